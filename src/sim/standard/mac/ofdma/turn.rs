//! Which turn an AP with OFDMA takes when it has the medium, and when it asks for the medium to trigger its stations.

use std::time::Duration;

use super::{Ofdma, SharedQueues};
use crate::radio::Ticks;
use crate::sim::standard::control::{OfdmaTurn, Outlook};
use crate::sim::standard::frame::{FlowId, OccupiedChannel};
use crate::sim::standard::mac::Mac;
use crate::sim::standard::mac::selection::Selection;
use crate::sim::standard::mac::sequence::round::{Round, Setting};
use crate::sim::standard::mac::sequence::{Exchange, basic_trigger, buffer_poll, mu_data, mu_rts};

/// A moment at which a radio may begin an exchange.
#[derive(Clone, Copy)]
pub(crate) struct Occasion {
    pub category: usize,
    /// The channel of its TXOP, unless it is about to open one.
    pub held: Option<OccupiedChannel>,
    /// The exchange must be over by then.
    pub ends_by: Ticks,
    /// The end of the TXOP, or zero if that has no limit.
    pub limit_at: Ticks,
    /// What its frames reserve beyond their own exchange: that end, unless the time is borrowed.
    pub reserves_until: Ticks,
    /// Whether the TXOP has carried no data yet, or else has no limit.
    pub is_first: bool,
}

/// What a radio does on an occasion.
pub(in crate::sim::standard::mac) enum Choice {
    Nothing,
    Alone(Selection),
    /// A round, or the poll of Co-TDMA, with its first frame.
    Round(Exchange),
}

impl From<Option<Selection>> for Choice {
    #[inline]
    fn from(selection: Option<Selection>) -> Self {
        selection.map_or(Self::Nothing, Self::Alone)
    }
}

/// What an AP has found that it could ask of its stations.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Offer {
    Candidates,
    Nobody,
    /// The WLAN's policy would use none of the idle channels.
    Blocked,
}

impl Mac<'_> {
    /// When a category next needs the medium for a poll or a trigger.
    pub(in crate::sim::standard::mac) fn next_trigger_at(&self, category: usize) -> Ticks {
        let Some(queues) = self.own.ofdma.as_ref().map(|ofdma| &ofdma.queues[category]) else { return Ticks::NEVER };
        if !queues.scheduler.is_informed() {
            return queues.tick_at();
        }
        let wanted_at = |(index, &id): (usize, &FlowId)| {
            let flow = &self.flows[id];
            let reported_at = flow.report.map_or(Ticks::ZERO, |report| report.at);
            queues.wanted_at(index, reported_at, flow.has_reported_packets()).max(self.triggerable_at(id))
        };
        queues.uplink.iter().enumerate().map(wanted_at).fold(Ticks::NEVER, Ticks::min)
    }

    /// From when the station of an uplink flow can be asked on this radio's channel.
    #[inline]
    pub(super) fn triggerable_at(&self, flow: FlowId) -> Ticks {
        let follows = |flow: FlowId| {
            self.flows[flow].links[self.own.role.link].ofdma.as_ref().is_some_and(|own| own.station_has_npca)
        };
        let reachable_at = self.emlsr_reachable_at(flow).max(self.held_by_periods_until(flow));
        if self.own.npca.is_away() && !follows(flow) { Ticks::NEVER } else { reachable_at }
    }

    #[inline]
    pub(super) fn is_stale(&self, queues: &SharedQueues, index: usize) -> bool {
        let flow = &self.flows[queues.uplink[index]];
        !flow.has_reported_packets()
            && queues.stale_at(index, flow.report.map_or(Ticks::ZERO, |report| report.at)) <= self.now
    }

    /// The flows that are ready must be listed. A BlockAckReq that is owed goes before any round.
    #[inline(never)]
    pub(in crate::sim::standard::mac) fn choose_with_ofdma(&mut self, occasion: Occasion) -> Choice {
        if self.own.categories[occasion.category].ready().iter().any(|ready| ready.owes_block_ack_req) {
            return self.select_alone(occasion).into();
        }
        if occasion.held.is_none() {
            self.begin_ofdma_txop();
        }
        let mut ofdma = self.own.ofdma.take().expect("this radio has OFDMA");
        let choice = match self.try_uplink(&mut ofdma, occasion) {
            Some(first) => {
                ofdma.is_narrowed |= occasion.held.is_none() && self.has_narrow_member(&ofdma.round);
                Choice::Round(first)
            }
            None if ofdma.is_narrowed => Choice::Nothing,
            None => self.take_downlink(&mut ofdma, occasion),
        };
        self.own.ofdma = Some(ofdma);
        choice
    }

    #[inline]
    pub(in crate::sim::standard::mac) fn begin_ofdma_txop(&mut self) {
        if let Some(ofdma) = &mut self.own.ofdma {
            ofdma.idle_for = self.now.since(self.own.access.idle_at());
            (ofdma.has_polled, ofdma.is_narrowed) = (false, false);
        }
    }

    /// Whether a round keeps to a part of the radio's channel because a station can use no more.
    fn has_narrow_member(&self, round: &Round) -> bool {
        let width = round.exchange.frame.vector.channel.width;
        let mut links = round.members.iter().map(|member| &self.flows[member.user.flow].links[self.own.role.link]);
        width < self.phy.config(self.id).channel.whole.width
            && links.any(|link| link.bonding.widest.min(link.widest_useful) == width)
    }

    /// The first frame of a poll or of a Basic trigger, if the scheduler wants either.
    fn try_uplink(&mut self, ofdma: &mut Ofdma, occasion: Occasion) -> Option<Exchange> {
        let category = occasion.category;
        if ofdma.queues[category].uplink.is_empty() {
            return None;
        }
        let outlook = self.outlook(ofdma, category);
        // Stations that only wait for the downlink's turn must be asked after that, even if it empties the AP's queue.
        let has_reports = || ofdma.queues[category].uplink.iter().any(|&flow| self.flows[flow].has_reported_packets());
        let mut is_final = self.has_all_the_room(occasion) && (outlook.is_uplink_due || !has_reports());
        let mut first = None;
        for turn in [OfdmaTurn::Poll, OfdmaTurn::Uplink] {
            if first.is_some() || !ofdma.queues[category].scheduler.get().wants(turn, &outlook) {
                continue;
            }
            match self.offer_uplink(ofdma, turn, occasion) {
                Offer::Candidates => first = self.plan_round(ofdma, occasion),
                Offer::Nobody => continue,
                Offer::Blocked => {
                    is_final = false;
                    continue;
                }
            }
            self.release_candidates(ofdma, category);
        }
        ofdma.queues[category].on_access(self.now);
        if first.is_none() && is_final {
            ofdma.queues[category].on_declined(self.now);
        }
        first
    }

    /// To decline a trigger for lack of time, late in a TXOP, on the NPCA channel or near a service period, says nothing
    /// against the next.
    pub(super) fn has_all_the_room(&self, occasion: Occasion) -> bool {
        occasion.is_first
            && !self.own.npca.is_away()
            && self.own.twt.as_ref().is_none_or(|twt| twt.has_ample_gap(self.now))
    }

    fn outlook(&mut self, ofdma: &Ofdma, category: usize) -> Outlook {
        let has_downlink = !self.own.categories[category].ready().is_empty();
        let (queues, settings) = (&ofdma.queues[category], &self.bss.settings);
        let mut informed = (0..queues.uplink.len()).filter(|_| queues.scheduler.is_informed());
        let is_due = |index: usize| {
            let is_first = !has_downlink || ofdma.has_polled || queues.is_behind_downlink(index);
            is_first && self.flows[queues.uplink[index]].has_reported_packets()
        };
        let is_held = |index: usize| self.flows[queues.uplink[index]].links[self.own.role.link].held_until > self.now;
        Outlook {
            now: self.now.into(),
            idle_for: ofdma.idle_for.into(),
            has_buffer_reports: settings.buffer_reports,
            has_downlink,
            has_polled: ofdma.has_polled,
            has_stale: informed.clone().any(|index| self.is_stale(queues, index)),
            has_stale_held: informed.clone().any(|index| is_held(index) && self.is_stale(queues, index)),
            is_uplink_due: informed.any(is_due),
        }
    }

    /// The stations that the scheduler has released may contend again.
    fn release_candidates(&mut self, ofdma: &Ofdma, category: usize) {
        let (queues, allocation) = (&ofdma.queues[category], &ofdma.allocation);
        for candidate in allocation.released.iter().map(|&index| &allocation.candidates()[index]) {
            for &flow in &queues.uplink {
                if self.flows[flow].station + 1 == candidate.station {
                    self.flows[flow].links[self.own.role.link].held_until = Ticks::ZERO;
                    self.news.has_released = true;
                }
            }
        }
    }

    /// The station that the category's own scheduler picks is served, alone or with others.
    fn take_downlink(&mut self, ofdma: &mut Ofdma, occasion: Occasion) -> Choice {
        let Some(selection) = self.select_alone(occasion) else { return Choice::Nothing };
        ofdma.queues[occasion.category].on_first(None);
        if self.offer_downlink(ofdma, selection, occasion) == Offer::Candidates
            && let Some(first) = self.plan_round(ofdma, occasion)
        {
            return Choice::Round(first);
        }
        // What is left of a TXOP may be too short for the packet, and so does not count as the downlink's turn.
        if occasion.is_first {
            let queues = &mut ofdma.queues[occasion.category];
            queues.scheduler.get().on_turn(OfdmaTurn::Downlink, &[], Duration::ZERO);
            queues.charge(None, 1.0);
        }
        Choice::Alone(selection)
    }

    /// The padding of the MU-RTS that must open a round for these flows, if one must. A trigger needs none for its own
    /// sake, since it reserves the medium around the receiver.
    pub(super) fn call_for(
        &self,
        turn: OfdmaTurn,
        occasion: Occasion,
        flows: impl Iterator<Item = FlowId>,
    ) -> Option<Ticks> {
        occasion.held.is_none().then_some(())?;
        let is_protected = turn == OfdmaTurn::Downlink && (self.bss.settings.rts_cts || self.own.npca.is_away());
        let has_emlsr = self.own.role.device.len() > 1;
        let padding = flows.filter(|_| has_emlsr).filter_map(|flow| self.emlsr_padding(flow)).max();
        padding.or(is_protected.then_some(Ticks::ZERO))
    }

    /// Lets the scheduler allocate what is on offer, and plans that round. Returns its first frame.
    fn plan_round(&mut self, ofdma: &mut Ofdma, occasion: Occasion) -> Option<Exchange> {
        let Ofdma { queues, allocation, round, stations, .. } = ofdma;
        let (queues, turn, now) = (&mut queues[occasion.category], allocation.turn(), self.now);
        queues.scheduler.get().allocate(allocation);
        allocation.placed().next()?;
        let flows =
            if turn == OfdmaTurn::Downlink { self.own.categories[occasion.category].flows() } else { &queues.uplink };
        let call = self.call_for(turn, occasion, allocation.placed().map(|(own, ..)| flows[own.source.index]));
        let starts_at = now + call.map_or(Ticks::ZERO, |padding| mu_rts::overhead(allocation.placed().len(), padding));
        let budget = occasion.ends_by.since(starts_at);
        let setting = Setting { ap: self.id, link: self.own.role.link, flows, budget, ns3: self.ns3 };
        let is_planned = match turn {
            OfdmaTurn::Poll => buffer_poll::plan(round, allocation, self.flows, &setting),
            OfdmaTurn::Uplink => basic_trigger::plan(round, allocation, self.flows, &setting),
            OfdmaTurn::Downlink => mu_data::plan(round, allocation, self.flows, &setting),
        };
        is_planned.then_some(())?;
        round.exchange = round.exchange.reserving(occasion.reserves_until.max(starts_at + round.exchange.duration()));

        stations.clear();
        stations.extend(round.members.iter().map(|member| self.flows[member.user.flow].station + 1));
        queues.scheduler.get().on_turn(turn, stations, round.payload_duration().into());
        if turn != OfdmaTurn::Downlink {
            round.members.iter().for_each(|member| queues.on_asked(member.index, now));
            // The first candidate has decided the channel, and must not go on doing so if it is never served.
            let first = allocation.candidates()[0].source.index;
            if turn == OfdmaTurn::Uplink && round.members.iter().all(|member| member.index != first) {
                queues.charge(Some(first), 1.0);
            }
        }
        let is_blind = queues.scheduler.is_informed() && allocation.placed().all(|(own, ..)| !own.has_packets());
        round.is_poll = turn == OfdmaTurn::Poll || (turn == OfdmaTurn::Uplink && is_blind && !ofdma.has_polled);
        ofdma.has_polled |= round.is_poll;
        let Some(padding) = call else { return Some(round.exchange) };
        round.members.iter().for_each(|member| self.emlsr_call(member.user.flow));
        Some(mu_rts::before(round, padding))
    }
}
