//! Rules 4 and 5: RTS, CTS, DATA and block ACK, and what comes of them.

use fearless_simd::Simd;

use super::route::RouteId;
use super::{Engine, State};
use crate::radio::{Micros, Receiver};
use crate::scenario::Cell;
use crate::sim::sender::Attempt;
use crate::sim::{Frame, FrameKind, Loss};

/// An exchange under way.
#[derive(Clone, Copy)]
pub(super) struct Exchange {
    pub attempt: Attempt,
    pub route: RouteId,
    /// The frame that is on the air, or about to be.
    pub kind: FrameKind,
    /// The length of each kind of frame.
    lengths: [Micros; 4],
    /// When the block ACK would end.
    pub ends_at: Micros,
    /// Set once the present frame cannot arrive.
    pub loss: Option<Loss>,
}

impl Exchange {
    /// A filler for an AP that has not sent yet.
    pub fn none(cell: &Cell) -> Self {
        let attempt = Attempt { link: 0, channel: cell.allocation, packets: 0, data: Micros::ZERO, is_corrupt: false };
        let (route, lengths) = (RouteId::default(), [Micros::ZERO; 4]);
        Self { attempt, route, kind: FrameKind::Rts, lengths, ends_at: Micros::ZERO, loss: None }
    }

    #[inline(always)]
    fn length(&self) -> Micros {
        self.lengths[self.kind as usize]
    }
}

impl Engine<'_> {
    /// Readies the first frame, which starts later in this instant.
    #[inline(always)]
    pub(super) fn begin_exchange(&mut self, wlan: usize, attempt: Attempt) {
        let (cell, timing) = (&self.network.cells[wlan], &self.network.timing);
        let (station, rts_cts) = (cell.links[attempt.link].station, cell.settings.rts_cts);
        let route = self.routes.find(self.network, &self.probes, station, &attempt);
        let ap = &mut self.aps[wlan];
        if route != ap.exchange.route || self.routes.is_rebuilt(wlan) {
            let down = self.routes[route].leg(FrameKind::Data);
            for probe in down.ears(&self.probes, attempt.channel) {
                self.medium.set_limit(probe, down.tolerance.safe_below);
            }
        }
        ap.state = State::Gap;
        ap.exchange = Exchange {
            attempt,
            route,
            kind: FrameKind::first(rts_cts),
            lengths: [timing.rts, timing.cts, attempt.data, timing.block_ack],
            ends_at: self.now + timing.exchange(attempt.data, rts_cts),
            loss: (rts_cts && self.nav_ends_at[station.index()] > self.now).then_some(Loss::Nav),
        };
        self.limit_ap(wlan, true);
    }

    /// An AP's probes keep the CCA threshold as their limit, unless the answers that it awaits can
    /// bear less. Stamps made meanwhile do no harm: a DIFS follows, which is longer than a PIFS.
    #[inline(always)]
    fn limit_ap(&mut self, wlan: usize, is_in_exchange: bool) {
        let exchange = &self.aps[wlan].exchange;
        let up = self.routes[exchange.route].leg(FrameKind::BlockAck);
        if up.tolerance.safe_below < Receiver::BUSY {
            let limit = if is_in_exchange { up.tolerance.safe_below } else { Receiver::BUSY };
            up.ears(&self.probes, exchange.attempt.channel).for_each(|probe| self.medium.set_limit(probe, limit));
        }
    }

    #[inline(always)]
    pub(super) fn start_frame<S: Simd>(&mut self, simd: S, wlan: usize) {
        let ap = &mut self.aps[wlan];
        let exchange = &ap.exchange;
        let ends_at = self.now + exchange.length();
        ap.state = State::OnAir;
        self.calendar.schedule(wlan, ends_at);
        let sends_until = if exchange.kind.is_from_ap() { ends_at } else { self.now };
        self.senders[wlan].transmits(exchange.attempt.channel.width(), self.now, sends_until);
        let alerts = self.medium.start(simd, &self.routes[exchange.route].leg(exchange.kind).footprint);
        self.attend(alerts);
    }

    #[inline(always)]
    pub(super) fn end_frame<S: Simd>(&mut self, simd: S, wlan: usize) {
        let ap = &mut self.aps[wlan];
        let exchange = &mut ap.exchange;
        let Exchange { attempt, kind, .. } = *exchange;
        let loss = exchange.loss.or((attempt.is_corrupt & (kind == FrameKind::Data)).then_some(Loss::PacketError));
        self.trace.keep(|| Frame {
            wlan,
            station: attempt.link,
            kind,
            channel: attempt.channel,
            starts_at: self.now - exchange.length(),
            ends_at: self.now,
            loss,
        });
        let next = kind.next().filter(|_| loss.is_none());
        let footprint = &self.routes[exchange.route].leg(kind).footprint;
        let alerts = self.medium.end(simd, footprint, self.now, next.is_none());
        if let Some(next) = next {
            (exchange.kind, ap.state) = (next, State::Gap);
            self.calendar.schedule(wlan, self.now + self.network.timing.sifs);
        } else {
            self.conclude(wlan, loss);
        }
        self.attend(alerts);
    }

    /// Rule 5. The wait for an answer that will not come needs no event: it only delays the DIFS.
    #[inline(always)]
    fn conclude(&mut self, wlan: usize, loss: Option<Loss>) {
        self.limit_ap(wlan, false);
        let (ap, timing) = (&mut self.aps[wlan], &self.network.timing);
        ap.listens_at = match ap.exchange.kind {
            FrameKind::Rts => self.now + timing.sifs + timing.cts,
            FrameKind::Data => self.now + timing.sifs,
            FrameKind::Cts | FrameKind::BlockAck => self.now,
        };
        match loss {
            None => self.senders[wlan].succeed(self.now, &ap.exchange.attempt),
            Some(loss) => self.senders[wlan].fail(loss),
        }
        self.begin_backoff(wlan);
    }
}
