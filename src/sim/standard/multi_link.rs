//! Multi-link operation. The links of a device share its flows, so STR needs only that they hear of each other's
//! outcomes. An EMLSR station is in one TXOP at a time, and deaf on its other links meanwhile.

use super::bss::SingleRadio;
use super::medium::Medium;
use super::radio::{Receiver, Resync, State};
use super::world::World;
use crate::radio::Ticks;
use crate::sim::{FrameKind, Loss};

/// After it was deaf on a link, a station gets one attempt there within this time, unless it decodes a frame first.
const MEDIUM_SYNC_DELAY: Ticks = Ticks::micros(5_472);

impl<M: Medium> World<M> {
    #[inline]
    fn single_radio(&self, flow: usize) -> Option<&SingleRadio> {
        self.bsss[self.flows[flow].bss].stations[self.flows[flow].station].as_ref()
    }

    /// An exchange has moved the window, or given packets back.
    #[inline]
    pub(super) fn tell_other_links(&mut self, radio: usize) {
        for other in self.radios[radio].device.clone().filter(|&other| other != radio) {
            self.stir(other);
        }
    }

    fn stir(&mut self, radio: usize) {
        if matches!(self.radios[radio].state, State::Idle) {
            self.rest(radio);
        }
    }

    /// From when a flow's station can be in a new TXOP on this radio's link.
    #[inline]
    pub(super) fn reachable_at(&self, radio: usize, flow: usize) -> Ticks {
        let own = &self.radios[radio];
        match self.single_radio(flow) {
            None => Ticks::ZERO,
            Some(station) if station.txops > 0 && station.link != own.link => Ticks::NEVER,
            Some(_) if own.txop.is_some() => Ticks::ZERO,
            Some(station) if own.resync.has_tried => station.free_at.max(own.resync.until),
            Some(station) => station.free_at,
        }
    }

    /// An EMLSR station takes part only in a TXOP that began with it, and has that to itself.
    #[inline]
    pub(super) fn may_go_on_with(&self, radio: usize, flow: usize) -> bool {
        let last = self.radios[radio].txop.as_ref().map_or(flow, |txop| txop.attempt.ppdu.flow);
        last == flow || (self.single_radio(flow).is_none() && self.single_radio(last).is_none())
    }

    /// An AP calls an EMLSR station with a padded MU-RTS, which gives it time to turn to the link.
    #[inline]
    pub(super) fn call_padding(&self, radio: usize, flow: usize) -> Option<Ticks> {
        let own = &self.radios[radio];
        self.single_radio(flow).filter(|_| own.is_ap).map(|_| self.bsss[own.bss].settings.emlsr_padding_us)
    }

    /// A TXOP begins.
    #[inline]
    pub(super) fn engage(&mut self, radio: usize, flow: usize) {
        let (link, flow) = (self.radios[radio].link, &self.flows[flow]);
        let Some(station) = &mut self.bsss[flow.bss].stations[flow.station] else { return };
        (station.link, station.txops) = (link, station.txops + 1);
        self.radios[radio].resync.has_tried = true;
        for other in station.radios.clone() {
            if self.radios[other].link != link {
                self.radios[other].receiver = Receiver::FREE;
                self.radios[other].occupy(self.now, Ticks::NEVER);
                self.rearm(other);
            }
        }
    }

    /// A TXOP has ended. If the station took part, it needs the transition delay before it listens on all links.
    #[inline]
    pub(super) fn release(&mut self, radio: usize, flow: usize, last: Loss) {
        let (now, bss) = (self.now, &mut self.bsss[self.flows[flow].bss]);
        let Some(station) = &mut bss.stations[self.flows[flow].station] else { return };
        let took_part = !self.radios[radio].is_ap || last != Loss::Undecoded(FrameKind::Rts);
        station.txops -= 1;
        station.free_at =
            station.free_at.max(now + if took_part { bss.settings.emlsr_transition_us } else { Ticks::ZERO });
        let (SingleRadio { radios, link, txops, free_at }, ap) = (station.clone(), bss.radios.start);
        if txops > 0 {
            return;
        }
        for other in radios.clone().filter(|other| other - radios.start != link) {
            let own = &mut self.radios[other];
            own.occupy(now, free_at);
            own.resync = Resync { until: free_at + MEDIUM_SYNC_DELAY, has_tried: false };
            let threshold = own.levels.mid_packet;
            self.test_primary(other, threshold);
        }
        radios.chain(self.radios[ap].device.clone()).for_each(|other| self.stir(other));
    }
}
