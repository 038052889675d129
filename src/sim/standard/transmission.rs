//! Puts PPDUs on the air, and takes them off.

use super::calendar::Stage;
use super::medium::Medium;
use super::ppdu::{Coding, Ppdu};
use super::radio::{Receiver, State};
use super::signal::Signal;
use super::timing::DETECTION;
use super::world::World;
use crate::radio::Ticks;
use crate::sim::trace::{Kind, Traced};

impl<M: Medium> World<M> {
    /// Sending ends any reception.
    pub(super) fn send(&mut self, radio: usize, ppdu: Ppdu) {
        let (own, now) = (&mut self.radios[radio], self.now);
        let is_non_ht = matches!(ppdu.coding, Coding::Control { .. });
        let signal = Signal {
            radio,
            from: own.antenna,
            span: ppdu.span,
            shape: self.air.spectrum.find(ppdu.span, is_non_ht),
            colour: if is_non_ht { 0 } else { own.colour },
            is_non_ht,
            power: own.power_for(ppdu.span.count(), now, self.rules.obss_pd_one_ppdu) * own.band_gain,
            starts_at: now,
            ends_at: now + ppdu.duration,
        };
        own.occupy(now, signal.ends_at);
        own.receiver = Receiver::FREE;
        (own.state, own.sending) = (State::Sending, Some((ppdu, signal)));
        if matches!(ppdu.kind, Kind::Rts | Kind::Data) {
            let [opens_at, closes_at] = [self.window.opens_at, self.window.closes_at].map(Ticks::from);
            let (time, counts) =
                (signal.ends_at.min(closes_at).since(now.max(opens_at)), &mut self.bsss[own.bss].counts);
            counts.airtime[ppdu.span.width.doublings()] += time;
            counts.lane_time += time * ppdu.span.count();
        }
        self.air.add(signal);
        self.medium.start(&self.air, &signal);
        self.calendar.set(radio, now + DETECTION, Stage::Detection);
    }

    pub(super) fn finish_sending(&mut self, sender: usize) {
        let (ppdu, signal) = self.radios[sender].sending.take().expect("this is the event of a PPDU on the air");
        self.air.remove_first();
        self.medium.end(&self.air, &signal);
        if self.radios[sender].contends() {
            self.test_channel(sender, None);
        }
        self.after_own_frame(sender, &ppdu);

        // The addressee comes last, since the end of its TXOP may retune the others.
        let (mut listeners, mut decoded) = (std::mem::take(&mut self.radios[sender].listeners), 0);
        for radio in listeners.drain(..) {
            let Some(lock) = self.radios[radio].receiver.lock_on(sender) else { continue };
            self.radios[radio].receiver = Receiver::FREE;
            decoded += self.finish_reception(radio, lock, &ppdu, &signal);
            if self.radios[radio].contends() {
                self.test_channel(radio, Some((&signal, 0)));
                self.rearm(radio);
            }
        }
        self.radios[sender].listeners = listeners;
        let is_refused = decoded > 0 && !self.take_frame(ppdu.to, sender, &ppdu);
        if self.trace.len() < self.trace_limit {
            self.keep(&ppdu, &signal, decoded, is_refused);
        }
    }

    #[cold]
    fn keep(&mut self, ppdu: &Ppdu, signal: &Signal, decoded: u32, is_refused: bool) {
        let (own, flow) = (&self.radios[signal.radio], &self.flows[ppdu.flow]);
        let lanes = ppdu.span.range().map(|lane| (self.air.spectrum.channel(lane), ppdu.span.contains(lane as u8)));
        let data = if let Coding::Data { mcs, packets, .. } = ppdu.coding { Some((mcs, packets)) } else { None };
        self.trace.push(Traced {
            wlan: own.bss,
            station: Some(flow.station),
            is_from_ap: own.is_ap,
            link: own.link,
            kind: ppdu.kind,
            starts_at: signal.starts_at,
            ends_at: signal.ends_at,
            channels: lanes.map(|((band, number), is_used)| (Some(band), number, is_used)).collect(),
            loss: match () {
                () if decoded == 0 && ppdu.kind != Kind::CfEnd => Some("undecoded"),
                () => is_refused.then_some("nav"),
            },
            data: data.map(|(mcs, packets)| (mcs, packets, decoded)),
            power: Some(crate::radio::Milliwatts(signal.power / own.band_gain * f64::from(ppdu.span.count()))),
        });
    }
}
