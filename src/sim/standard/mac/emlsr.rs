//! Enhanced multi-link single radio (EMLSR, IEEE 802.11be): a station listens on all its links, and exchanges frames on one.
//!
//! ```text
//! AP, link 1       MU-RTS, padding|       data ======|
//! station, link 1                  CTS ==|            block ack =|
//! station, link 2  listens        |deaf =========================|transition delay|listens, medium sync delay ...
//! ```
//!
//! These choices are assumed. A station starts no TXOP while a call for it is arriving. Its AP knows at once when it
//! has started one. Whoever has waited for the other with no backoff left draws a new one, so that neither end always
//! wins. `Departures::emlsr_station_is_never_deaf` has ns-3's choices.

use super::sequence::rts_cts::Opening;
use super::{Mac, MacLayer};
use crate::radio::Ticks;
use crate::scenario::settings::NodeSettings;
use crate::sim::standard::frame::{FlowId, Ids, RadioId};

/// After it was deaf on a link, a station gets one attempt there within this time, unless it decodes a frame first.
const MEDIUM_SYNC_DELAY: Ticks = Ticks::micros(5_472);

/// The medium synchronisation delay of one radio.
#[derive(Clone, Copy, Default)]
pub(super) struct MediumSync {
    until: Ticks,
    has_tried: bool,
}

impl MediumSync {
    #[inline]
    pub fn on_frame_decoded(&mut self) {
        self.until = Ticks::ZERO;
    }
}

/// The link that a station's radio has turned to, and why.
#[derive(Clone, Copy, PartialEq)]
enum Engagement {
    Called(usize),
    Sending(usize),
}

/// What an EMLSR station and its AP know of each other.
#[derive(Clone, Copy)]
pub(crate) struct EmlsrStation {
    radios: Ids<RadioId>,
    padding: Ticks,
    transition: Ticks,
    engagement: Option<Engagement>,
    /// The link on which the AP is calling it, or in a TXOP with it.
    ap_link: Option<usize>,
    /// The link of its last TXOP.
    last_link: usize,
    /// The end of its last transition delay.
    listens_at: Ticks,
}

impl EmlsrStation {
    pub fn new(radios: Ids<RadioId>, settings: &NodeSettings) -> Self {
        let (padding, transition) = (settings.emlsr_padding_us, settings.emlsr_transition_us);
        Self { radios, padding, transition, engagement: None, ap_link: None, last_link: 0, listens_at: Ticks::ZERO }
    }

    #[inline]
    fn is_engaged_off(&self, link: usize) -> bool {
        matches!(self.engagement, Some(Engagement::Called(own) | Engagement::Sending(own)) if own != link)
    }
}

impl Mac<'_> {
    #[inline]
    fn emlsr_station(&self, flow: FlowId) -> Option<&EmlsrStation> {
        self.bss.emlsr[self.flows[flow].station].as_ref()
    }

    /// From when a flow's station can be in a new TXOP on this radio's link.
    #[inline(always)]
    pub(super) fn emlsr_reachable_at(&self, flow: FlowId) -> Ticks {
        if self.own.role.device.len() == 1 { Ticks::ZERO } else { self.reachable_on_link_at(flow) }
    }

    fn reachable_on_link_at(&self, flow: FlowId) -> Ticks {
        let Some(station) = self.emlsr_station(flow) else { return Ticks::ZERO };
        let (role, sync) = (self.own.role, self.own.medium_sync);
        let call_elsewhere = station.ap_link.filter(|&link| link != role.link);
        let is_arriving = |link: usize| {
            let ends = &self.flows[flow].links[link];
            self.phy.is_locked_on(ends.sender, ends.peer)
        };
        match () {
            () if station.is_engaged_off(role.link) => Ticks::NEVER,
            () if self.own.txop.is_some() => Ticks::ZERO,
            () if role.is_ap => call_elsewhere.map_or(station.listens_at, |_| Ticks::NEVER),
            () if self.ns3.emlsr_station_is_never_deaf => Ticks::ZERO,
            () if call_elsewhere.is_some_and(is_arriving) => Ticks::NEVER,
            () if sync.has_tried => station.listens_at.max(sync.until),
            () => station.listens_at,
        }
    }

    /// An EMLSR station takes part only in a TXOP that began with it. Unless that was with a round, it has it to itself.
    #[inline(always)]
    pub(super) fn may_go_on_with(&self, flow: FlowId) -> bool {
        let Some(last) = self.own.txop.as_ref().map(|txop| txop.flow()) else { return true };
        if last == FlowId::NONE {
            return self.emlsr_station(flow).is_none_or(|station| station.ap_link == Some(self.own.role.link));
        }
        last == flow || (self.emlsr_station(flow).is_none() && self.emlsr_station(last).is_none())
    }

    /// An EMLSR station answers a call unless it has turned to another link, and any other frame only after a call.
    #[inline]
    pub(super) fn emlsr_lets_respond(&self, flow: FlowId, is_call: bool) -> bool {
        let link = self.own.role.link;
        if self.own.role.device.len() == 1 || self.own.role.is_ap {
            return true;
        }
        self.emlsr_station(flow).is_none_or(|station| match is_call {
            true => !station.is_engaged_off(link),
            false => station.engagement == Some(Engagement::Called(link)),
        })
    }

    /// The padding that a flow's station needs in a call, if it uses EMLSR.
    #[inline]
    pub(super) fn emlsr_padding(&self, flow: FlowId) -> Option<Ticks> {
        self.emlsr_station(flow).map(|station| station.padding)
    }

    /// The AP opens a TXOP with a round that a flow is in.
    pub(super) fn emlsr_call(&mut self, flow: FlowId) {
        self.bss.emlsr[self.flows[flow].station]
            .iter_mut()
            .for_each(|station| station.ap_link = Some(self.own.role.link));
    }

    /// The frame with which EMLSR makes this radio open a TXOP for a flow, if any.
    #[inline]
    pub(super) fn emlsr_opening(&self, flow: FlowId) -> Option<Opening> {
        let station = self.emlsr_station(flow)?;
        let must_turn = self.ns3.emlsr_station_is_never_deaf && station.last_link != self.own.role.link;
        match self.own.role.is_ap {
            true => Some(Opening::MuRts { padding: station.padding }),
            false => (must_turn || self.now < self.own.medium_sync.until).then_some(Opening::Rts),
        }
    }
}

impl MacLayer {
    fn emlsr_station(&mut self, radio: RadioId, flow: FlowId) -> Option<&mut EmlsrStation> {
        self.bsss[self.radios[radio].role.bss].emlsr[self.flows[flow].station].as_mut()
    }

    pub(super) fn emlsr_on_txop_start(&mut self, radio: RadioId, flow: FlowId) {
        let role = self.radios[radio].role;
        if !role.is_ap {
            self.radios[radio].medium_sync.has_tried = true;
            self.engage(radio, flow, Engagement::Sending(role.link));
        } else if let Some(station) = self.emlsr_station(radio, flow) {
            station.ap_link = Some(role.link);
        }
    }

    /// A radio is about to send a CTS.
    pub(super) fn emlsr_on_call(&mut self, radio: RadioId, flow: FlowId) {
        let role = self.radios[radio].role;
        if !role.is_ap {
            self.engage(radio, flow, Engagement::Called(role.link));
        }
    }

    /// A station turns to the link of one of its radios.
    fn engage(&mut self, radio: RadioId, flow: FlowId, engagement: Engagement) {
        let link = self.radios[radio].role.link;
        let Some(station) = self.emlsr_station(radio, flow) else { return };
        (station.engagement, station.last_link) = (Some(engagement), link);
        let others = station.radios.iter().filter(|&other| other != radio);
        if !self.ns3.emlsr_station_is_never_deaf {
            others.for_each(|other| self.radio(other).lend_radio(Ticks::NEVER));
        }
    }

    /// `flow` is the last that the TXOP served. An AP with OFDMA may have called other stations too.
    pub(super) fn emlsr_on_txop_end(&mut self, radio: RadioId, flow: FlowId) {
        let role = self.radios[radio].role;
        if self.radios[radio].ofdma.is_none() {
            return self.emlsr_release(radio, self.flows[flow].station);
        }
        for station in 0..self.bsss[role.bss].emlsr.len() {
            if self.bsss[role.bss].emlsr[station].is_some_and(|own| own.ap_link == Some(role.link)) {
                self.emlsr_release(radio, station);
            }
        }
    }

    /// If the station took part in a radio's TXOP, it needs the transition delay before it listens on all links.
    fn emlsr_release(&mut self, radio: RadioId, station: usize) {
        let (role, is_deaf) = (self.radios[radio].role, !self.ns3.emlsr_station_is_never_deaf);
        let Some(station) = &mut self.bsss[role.bss].emlsr[station] else { return };
        // An AP that has missed the answers to its trigger gives up while they are still on the air.
        let answer = station.radios.iter().nth(role.link).and_then(|own| self.phy.sending(own));
        let now = answer.filter(|own| own.ppdu.is_ofdma()).map_or(self.now, |own| own.ends_at());
        station.ap_link.take_if(|_| role.is_ap);
        let ended = if role.is_ap { Engagement::Called(role.link) } else { Engagement::Sending(role.link) };
        let took_part = station.engagement.take_if(|engagement| *engagement == ended).is_some();
        if took_part {
            station.listens_at = now + station.transition;
        }
        let EmlsrStation { radios, listens_at, .. } = *station;
        for (_, other) in radios.iter().enumerate().filter(|&(link, _)| took_part && is_deaf && link != role.link) {
            self.radios[other].medium_sync = MediumSync { until: listens_at + MEDIUM_SYNC_DELAY, has_tried: false };
            self.radio(other).lend_radio(listens_at);
        }
        for end in radios.iter().chain(self.radios[self.bsss[role.bss].radios.first()].role.device.iter()) {
            self.radio(end).look_again((took_part && is_deaf).then_some(listens_at));
        }
    }
}
