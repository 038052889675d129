//! Multi-link operation. The links of a device share its flows, so STR needs only that they hear of each other's
//! outcomes. An EMLSR station is in one TXOP at a time, and deaf on its other links meanwhile.

use super::radio::State;
use super::sequence::rts_cts::Opening;
use super::{Mac, MacLayer, News};
use crate::radio::Ticks;
use crate::sim::standard::frame::{FlowId, Ids, RadioId};
use crate::sim::{FrameKind, Loss};

/// After it was deaf on a link, a station gets one attempt there within this time, unless it decodes a frame first.
const MEDIUM_SYNC_DELAY: Ticks = Ticks::micros(5_472);

/// The medium synchronisation delay of an EMLSR radio that has been deaf.
#[derive(Clone, Copy, Default)]
pub(super) struct MediumSync {
    until: Ticks,
    has_tried: bool,
}

impl MediumSync {
    /// While it runs, a TXOP must open with an RTS.
    #[inline]
    pub fn is_running(&self, now: Ticks) -> bool {
        now < self.until
    }

    #[inline]
    pub fn on_frame_decoded(&mut self) {
        self.until = Ticks::ZERO;
    }
}

/// A station that listens on all its links, and exchanges frames on one.
#[derive(Clone, Copy)]
pub(crate) struct EmlsrStation {
    radios: Ids<RadioId>,
    /// The link of the TXOPs that it is in. Its own and its AP's may collide.
    link: usize,
    txops: u32,
    /// When it listens on all links again.
    free_at: Ticks,
}

impl EmlsrStation {
    pub fn new(radios: Ids<RadioId>) -> Self {
        Self { radios, link: 0, txops: 0, free_at: Ticks::ZERO }
    }
}

impl Mac<'_> {
    #[inline]
    fn emlsr_station(&self, flow: FlowId) -> Option<&EmlsrStation> {
        self.bss.emlsr[self.flows[flow].station].as_ref()
    }

    /// From when a flow's station can be in a new TXOP on this radio's link.
    #[inline]
    pub(super) fn emlsr_reachable_at(&self, flow: FlowId) -> Ticks {
        match self.emlsr_station(flow) {
            None => Ticks::ZERO,
            Some(station) if station.txops > 0 && station.link != self.own.role.link => Ticks::NEVER,
            Some(_) if self.own.txop.is_some() => Ticks::ZERO,
            Some(station) if self.own.medium_sync.has_tried => station.free_at.max(self.own.medium_sync.until),
            Some(station) => station.free_at,
        }
    }

    /// An EMLSR station takes part only in a TXOP that began with it, and has that to itself.
    #[inline]
    pub(super) fn may_go_on_with(&self, flow: FlowId) -> bool {
        let last = self.own.txop.as_ref().map_or(flow, |txop| txop.flow());
        last == flow || (self.emlsr_station(flow).is_none() && self.emlsr_station(last).is_none())
    }

    /// The frame with which an AP must call a flow's station, if that uses EMLSR.
    #[inline]
    pub(super) fn emlsr_call(&self, flow: FlowId) -> Option<Opening> {
        let padding = self.bss.settings.emlsr_padding_us;
        self.emlsr_station(flow).filter(|_| self.own.role.is_ap).map(|_| Opening::MuRts { padding })
    }

    /// Something on another link has changed what this radio could send.
    fn look_again(&mut self) {
        if matches!(self.own.state, State::Idle) {
            self.return_to_contention();
        }
    }

    fn deafen(&mut self, until: Ticks) {
        self.phy.deafen(self.id, until);
        self.own.access.on_occupied(self.now, until);
    }
}

impl MacLayer {
    pub(super) fn tell_other_links(&mut self, radio: RadioId, news: News) {
        if let Some(flow) = news.txop_began {
            self.engage(radio, flow);
        }
        if news.exchange_ended {
            self.radios[radio]
                .role
                .device
                .iter()
                .filter(|&other| other != radio)
                .for_each(|other| self.radio(other).look_again());
        }
        if let Some((flow, last)) = news.txop_ended {
            self.release(radio, flow, last);
        }
    }

    /// A TXOP begins.
    fn engage(&mut self, radio: RadioId, flow: FlowId) {
        let (link, flow) = (self.radios[radio].role.link, &self.flows[flow]);
        let Some(station) = &mut self.bsss[self.radios[radio].role.bss].emlsr[flow.station] else { return };
        (station.link, station.txops) = (link, station.txops + 1);
        self.radios[radio].medium_sync.has_tried = true;
        for (_, other) in station.radios.iter().enumerate().filter(|&(other, _)| other != link) {
            let mut other = self.radio(other);
            other.deafen(Ticks::NEVER);
            other.schedule_access();
        }
    }

    /// A TXOP has ended. If the station took part, it needs the transition delay before it listens on all links.
    fn release(&mut self, radio: RadioId, flow: FlowId, last: Loss) {
        let (now, role) = (self.now, self.radios[radio].role);
        let bss = &mut self.bsss[role.bss];
        let Some(station) = &mut bss.emlsr[self.flows[flow].station] else { return };
        let took_part = !role.is_ap || last != Loss::Undecoded(FrameKind::Rts);
        station.txops -= 1;
        station.free_at =
            station.free_at.max(now + if took_part { bss.settings.emlsr_transition_us } else { Ticks::ZERO });
        let (EmlsrStation { radios, link, txops, free_at }, ap) = (*station, bss.radios.first());
        if txops > 0 {
            return;
        }
        for (_, other) in radios.iter().enumerate().filter(|&(other, _)| other != link) {
            let mut other = self.radio(other);
            other.phy.listen_from(other.id, free_at);
            other.own.access.on_occupied(now, free_at);
            other.own.medium_sync = MediumSync { until: free_at + MEDIUM_SYNC_DELAY, has_tried: false };
            let busy_until = other.phy.sense_mid_packet(other.id, now);
            other.note_cca(busy_until);
        }
        radios.iter().chain(self.radios[ap].role.device.iter()).for_each(|other| self.radio(other).look_again());
    }
}
