//! Keeps the frames of a run, for a table or a timeline.

use super::capture::{capture, traced_unit};
use crate::radio::Ticks;
use crate::sim::standard::frame::{FlowId, Modulation, RadioId, Sharing};
use crate::sim::standard::mac::{Got, MacLayer, Reaction};
use crate::sim::standard::phy::Transmission;
use crate::sim::trace::{Capture, Kind, Shared, Traced};

#[derive(Clone, Default)]
pub(crate) struct Trace {
    /// In the order in which they ended.
    frames: Vec<Traced>,
    limit: usize,
    /// By radio, the captures of its PPDU on the air: one, or one for each user of an MU PPDU, the last first. It is empty
    /// unless captures are wanted.
    captures: Vec<Vec<Capture>>,
    /// By flow, the number after the highest that it has put on the air.
    sent_before: Vec<u64>,
    /// How many more MPDUs may be captured.
    room: usize,
}

impl Trace {
    /// Each frame is to have its capture, until those hold this many MPDUs.
    pub fn capture_up_to(&mut self, mpdus: usize, mac: &MacLayer) {
        (self.captures, self.sent_before) = (vec![Vec::new(); mac.radios.len()], vec![0; mac.flows.len()]);
        self.room = mpdus;
    }

    /// A PPDU has just begun, and any answers that it leads. What they hold is known now, and may not be by their end.
    #[inline]
    pub(super) fn note_start(&mut self, mac: &MacLayer, sender: RadioId) {
        if self.room > 0 {
            self.capture_start(mac, sender);
        }
    }

    #[cold]
    fn capture_start(&mut self, mac: &MacLayer, sender: RadioId) {
        for on_air in mac.phy.sent_with(sender) {
            let is_mu = on_air.ppdu.is_ofdma();
            let ppdus = if is_mu { mac.parts_of(on_air).collect() } else { vec![on_air.ppdu] };
            let captures =
                ppdus.into_iter().rev().filter_map(|ppdu| capture(mac, &on_air.part(ppdu), &mut self.sent_before));
            self.captures[on_air.sender()] = captures.collect();
        }
    }

    pub(super) fn keep_up_to(&mut self, frames: usize) {
        self.limit = frames;
    }

    pub fn in_order_of_start(mut self) -> Vec<Traced> {
        self.frames.sort_by_key(|frame| (frame.starts_at, frame.wlan));
        self.frames
    }

    #[inline]
    fn has_room(&self) -> bool {
        self.frames.len() < self.limit
    }

    /// A PPDU has ended, of which this many MPDUs reached its addressee.
    #[inline]
    pub(super) fn note_ppdu(&mut self, mac: &MacLayer, ended: &Transmission, arrived: u32, reaction: Reaction) {
        if self.has_room() {
            let frame = traced(mac, ended, arrived, 1);
            self.keep(ended, Traced { loss: frame.loss.or((reaction == Reaction::Refused).then_some("nav")), ..frame });
        }
    }

    /// A frame for the members of a round has ended, and each has got this.
    #[inline]
    pub(super) fn note_frame_to_many(&mut self, mac: &MacLayer, ended: &Transmission, got: &[Got]) {
        if !self.has_room() {
            return;
        }
        let stations = mac.parts_of(ended).count();
        if ended.ppdu.kind != Kind::Data {
            return self.keep(ended, traced(mac, ended, got.iter().map(|own| own.mpdus).sum(), stations));
        }
        for (part, got) in mac.parts_of(ended).map(|part| ended.part(part)).zip(got) {
            self.keep(&part, traced(mac, &part, got.mpdus, stations));
        }
    }

    /// Answers have ended, and so many MPDUs of each have reached their AP.
    #[inline]
    pub(super) fn note_answers(&mut self, mac: &MacLayer, answers: &[Transmission], arrived: &[u32]) {
        for (answer, &arrived) in answers.iter().zip(arrived).take(self.limit - self.frames.len()) {
            self.keep(answer, traced(mac, answer, arrived, answers.len()));
        }
    }

    fn keep(&mut self, ended: &Transmission, frame: Traced) {
        if self.has_room() {
            let capture = self.captures.get_mut(ended.sender().0 as usize).and_then(Vec::pop).filter(|_| self.room > 0);
            self.room = self.room.saturating_sub(ended.ppdu.user.mpdus as usize);
            self.frames.push(Traced { capture: capture.map(Box::new), ..frame });
        }
    }

    /// A radio has moved to its NPCA channel. Only the stays of APs are kept.
    pub(super) fn note_npca_stay(&mut self, mac: &MacLayer, radio: RadioId, until: Ticks) {
        let role = mac.radios[radio].role;
        if role.is_ap && self.has_room() {
            let (band, number) = mac.phy.air().spectrum.number_of(mac.phy.config(radio).channel.primary.into());
            self.frames.push(Traced::stay(role.bss, role.link, Kind::Npca, mac.now..until, band, number));
        }
    }
}

/// `stations` are those that the frame is for, or that have sent at once.
#[cold]
fn traced(mac: &MacLayer, ended: &Transmission, arrived: u32, stations: usize) -> Traced {
    let (role, ppdu, channel) = (mac.radios[ended.sender()].role, &ended.ppdu, ended.channel());
    let numbered = |subchannel| {
        let (band, number) = mac.phy.air().spectrum.number_of(subchannel);
        (Some(band), number, channel.contains(subchannel as u8))
    };
    let is_between_aps = role.is_ap && matches!(ppdu.vector.sharing, Sharing::BetweenAps | Sharing::FromMany);
    let partner = match ppdu.vector.pair {
        Some(_) => mac.radios[ended.sender()].paired_with(),
        None => Some(ppdu.user.to).filter(|&to| is_between_aps && to != ended.sender()),
    };
    Traced {
        wlan: role.bss,
        station: (ppdu.user.flow != FlowId::NONE && !is_between_aps).then(|| mac.flows[ppdu.user.flow].station),
        is_from_ap: role.is_ap,
        link: role.link,
        kind: ppdu.kind,
        starts_at: ended.starts_at(),
        ends_at: ended.ends_at(),
        channels: channel.range().map(numbered).collect(),
        loss: (arrived == 0 && !ppdu.kind.is_broadcast()).then_some("undecoded"),
        data: match ppdu.user.modulation {
            Modulation::Data(scheme) if ppdu.kind == Kind::Data => Some((scheme, ppdu.user.mpdus, arrived)),
            _ => None,
        },
        power: Some(mac.phy.radiated(ended)),
        partner: partner.map(|ap| (mac.radios[ap].role.bss, mac.radios[ap].role.link)),
        shared: (ppdu.vector.sharing != Sharing::Single && !is_between_aps)
            .then(|| Shared { stations: stations as u32, unit: traced_unit(mac, ppdu) }),
        capture: None,
    }
}
