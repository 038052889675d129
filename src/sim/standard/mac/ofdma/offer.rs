//! The candidates that an AP shows its scheduler of resource units.
//!
//! The first candidate decides the channel, as it would alone. Others can join if they have its guard interval and hear a PPDU
//! that wide. A narrower station has its unit within its own channel. One MU PPDU is either HE or EHT, so it takes only links of
//! one of those, but a trigger may ask for both (assumed).

use std::time::Duration;

use super::turn::Offer;
use super::{Occasion, Ofdma};
use crate::radio::{Ampdu, LinkMode, Mpdu, PerRuSize, RuSize, Scheme, Width};
use crate::sim::standard::control::{Allocation, Alone, Candidate, OfdmaTurn, Source};
use crate::sim::standard::frame::timing::QOS_NULL_BYTES;
use crate::sim::standard::frame::{FlowId, OccupiedChannel};
use crate::sim::standard::mac::Mac;
use crate::sim::standard::mac::peer_link::PeerLink;
use crate::sim::standard::mac::selection::Selection;

/// In bytes per µs, on each size that a station can have within a width.
#[inline]
fn rates_by(mode: &LinkMode, width: Width, bits_per_tone: &PerRuSize<f32>) -> PerRuSize<f32> {
    let (tones, per_bit) =
        (RuSize::tones_within(width, mode.generation.has_eht()), 1.0 / (8.0 * mode.he_symbol().as_micros() as f32));
    std::array::from_fn(|size| bits_per_tone[size] * tones[size] * per_bit)
}

/// Whether a link can be in one round with the first candidate's.
#[inline]
fn can_join(link: &PeerLink, first: &LinkMode, channel: OccupiedChannel) -> bool {
    link.ofdma.as_ref().is_some_and(|own| own.rates.is_in_reach(channel.width)) && link.mode.guard == first.guard
}

impl Mac<'_> {
    /// The part of a round's channel that a flow's station can use.
    #[inline]
    fn reach_of(&self, flow: FlowId, channel: OccupiedChannel) -> OccupiedChannel {
        let (bonding, own) = (self.flows[flow].links[self.own.role.link].bonding, self.phy.config(self.id).channel);
        match channel.punctured {
            0 => channel.around(own.primary, channel.width.min(bonding.widest)),
            _ => bonding.candidates(own, channel.used()).up_to(channel.width),
        }
    }

    /// The flows that are ready must be listed, and `first` picked from them.
    pub(super) fn offer_downlink(&mut self, ofdma: &mut Ofdma, first: Selection, occasion: Occasion) -> Offer {
        let (category, link, channel) = (occasion.category, self.own.role.link, first.channel);
        let (is_informed, allocation) = (ofdma.queues[category].scheduler.is_informed(), &mut ofdma.allocation);
        let mode = self.flows[first.flow].links[link].mode;
        if !can_join(&self.flows[first.flow].links[link], &mode, channel) {
            return Offer::Nobody;
        }
        allocation.begin(OfdmaTurn::Downlink, channel);
        self.own.categories[category].rank_after(first.index, is_informed);
        let (mut first_airtime, mut next_arrival, mut idle) = (Duration::ZERO, None, None);
        for nth in 0..self.own.categories[category].ready().len() {
            let index = self.own.categories[category].ready()[nth].index;
            let id = self.own.categories[category].flows()[index];
            let (station, own) = (self.flows[id].station + 1, &self.flows[id].links[link]);
            let is_alike = can_join(own, &mode, channel) && own.mode.generation.format() == mode.generation.format();
            let is_barred = self.own.categories[category].yields(index, self.now)
                || allocation.candidates().iter().any(|other| other.station == station);
            if nth > 0 && (!is_alike || is_barred) {
                continue;
            }
            let mut candidate = self.downlink_candidate(id, index, channel);
            if is_informed {
                candidate.alone = self.alone(id, &candidate, (first.flow, channel), occasion, &mut idle);
                if nth == 0 {
                    first_airtime = Duration::from_secs_f32(1e-6 * candidate.alone.time_us(candidate.alone.mpdus));
                    next_arrival = self.flows[id].arrival_after(candidate.alone.mpdus).map(Duration::from);
                }
                candidate.is_due = nth == 0 || self.own.categories[category].is_due(nth, first_airtime, next_arrival);
            }
            allocation.candidates.push(candidate);
        }
        self.finish_offer(allocation, self.own.categories[category].flows(), occasion);
        Offer::Candidates
    }

    /// An EMLSR station in a round is lost to the other links. So of the saturated ones only this link's share is due.
    fn finish_offer(&self, allocation: &mut Allocation, flows: &[FlowId], occasion: Occasion) {
        allocation.costs = self.costs(allocation, flows, occasion);
        let links = self.own.role.device.len();
        let is_single = |flow: FlowId| self.emlsr_padding(flow).is_some();
        let is_wanted = |own: &Candidate| own.alone.is_full && is_single(flows[own.source.index]);
        allocation.costs.binds_radios = links > 1 && allocation.candidates.iter().any(is_wanted);
        if !allocation.costs.binds_radios || occasion.held.is_some() {
            return;
        }
        let elsewhere =
            flows.iter().filter(|&&flow| is_single(flow) && self.emlsr_reachable_at(flow) > self.now).count();
        let share = (elsewhere + allocation.candidates.iter().filter(|own| is_wanted(own)).count()).div_ceil(links);
        allocation.candidates.iter_mut().filter(|own| is_wanted(own)).skip(share).for_each(|own| own.is_due = false);
    }

    #[inline]
    fn downlink_candidate(&mut self, id: FlowId, index: usize, channel: OccupiedChannel) -> Candidate {
        let (reach, flow) = (self.reach_of(id, channel), &mut self.flows[id]);
        let link = &mut flow.links[self.own.role.link];
        let choice = (channel.width <= link.widest_useful).then(|| link.choose_rate(channel.width, self.now));
        let scheme = choice.map(|(scheme, _)| scheme).or_else(|| link.unit_rates().downlink(channel.width));
        let is_hopeless = choice.is_some() && link.hopeless_widths.contains(channel.width) && !self.ns3.trusting_ofdma;
        let (mode, most) = (link.mode, Ampdu { mpdus: choice.map_or(link.most.mpdus, |(_, most)| most), ..link.most });
        let (first, all) = (flow.fill(Ampdu { mpdus: 1, bytes: 0 }, true).0, flow.fill(most, true).0);
        Candidate {
            station: flow.station + 1,
            bytes: Some(all.bytes),
            is_due: true,
            is_stale: false,
            is_held: false,
            bytes_per_us: rates_by(
                &mode,
                reach.width,
                &[scheme.filter(|_| !is_hopeless).map_or(0.0, Scheme::bits_per_tone); _],
            ),
            mpdus: all.mpdus,
            least_bytes: first.bytes,
            reach,
            has_eht: mode.generation.has_eht(),
            has_acks: flow.queue.has_acks(),
            alone: Alone::UNKNOWN,
            source: Source { index, choice },
        }
    }

    /// For a trigger, those with packets come first, by their accounts. For a poll, those that were asked longest ago do.
    pub(super) fn offer_uplink(&mut self, ofdma: &mut Ofdma, turn: OfdmaTurn, occasion: Occasion) -> Offer {
        let (queues, allocation, link) =
            (&mut ofdma.queues[occasion.category], &mut ofdma.allocation, self.own.role.link);
        let mut order = std::mem::take(&mut queues.order);
        let can_be_asked = |&index: &usize| {
            let flow = queues.uplink[index];
            self.triggerable_at(flow) <= self.now
                && self.may_go_on_with(flow)
                && self.flows[flow].links[link].unit_rates().is_in_reach(Width::Mhz20)
        };
        order.clear();
        order.extend((0..queues.uplink.len()).filter(can_be_asked));
        order.iter().for_each(|&index| _ = self.flows[queues.uplink[index]].sendable(self.now));
        order.sort_by_key(|&index| match self.flows[queues.uplink[index]].has_reported_packets() {
            true if turn == OfdmaTurn::Uplink => (0, queues.turns_of(index).to_bits()),
            _ => (1 + u8::from(!self.is_stale(queues, index)), queues.asked_at(index).0),
        });
        queues.order = order;
        let Some(&first) = queues.order.first() else { return Offer::Nobody };
        let first_flow = queues.uplink[first];
        let Some(channel) = self.channel_of_trigger(first_flow, occasion) else {
            self.bss.counts.blocked += u64::from(occasion.held.is_none());
            return Offer::Blocked;
        };
        allocation.begin(turn, channel);
        if turn == OfdmaTurn::Uplink && self.flows[first_flow].has_reported_packets() {
            queues.on_first(Some(first));
        }
        let (mode, mut idle) = (self.flows[first_flow].links[link].mode, None);
        for &index in &queues.order {
            let id = queues.uplink[index];
            let is_listed = allocation.candidates().iter().any(|other| other.station == self.flows[id].station + 1);
            if is_listed || !can_join(&self.flows[id].links[link], &mode, channel) {
                continue;
            }
            let mut candidate = self.uplink_candidate(id, index, turn, channel);
            if queues.scheduler.is_informed() {
                candidate.is_stale = self.is_stale(queues, index);
                candidate.is_due = queues.turns_of(index) <= queues.turns_of(first) + 1.0;
                if candidate.has_packets() {
                    candidate.alone = self.alone(id, &candidate, (first_flow, channel), occasion, &mut idle);
                }
            }
            allocation.candidates.push(candidate);
        }
        if allocation.candidates.is_empty() {
            return Offer::Nobody;
        }
        self.finish_offer(allocation, &queues.uplink, occasion);
        Offer::Candidates
    }

    /// An agent steers only its AP's own data, so under one a trigger takes the widest channel.
    fn channel_of_trigger(&mut self, flow: FlowId, occasion: Occasion) -> Option<OccupiedChannel> {
        match occasion.held {
            Some(held) => self.widest_within(flow, held.used()),
            None => self.channel_by(self.width_rule(flow), flow, self.phy.idle_subchannels(self.id, self.now)),
        }
    }

    /// The flow must be up to date.
    #[inline]
    fn uplink_candidate(&mut self, id: FlowId, index: usize, turn: OfdmaTurn, channel: OccupiedChannel) -> Candidate {
        let (reach, flow, link) = (self.reach_of(id, channel), &mut self.flows[id], self.own.role.link);
        let recent = flow.report.filter(|report| report.is_recent(self.now));
        let (mut known, mut least_bytes) = (Ampdu::default(), QOS_NULL_BYTES);
        let bytes = if self.ns3.coarse_reports {
            let bytes = recent.map(|report| report.coarse_bytes);
            let each = flow.full_mpdu().bytes_in_ampdu();
            known.mpdus = bytes.map_or(0, |bytes| (bytes / each).clamp(1, flow.links[link].most.mpdus));
            bytes
        } else if flow.has_reported_packets() {
            // A BlockAckReq that is owed takes the place of the data.
            let (unsent, most) = (flow.reported_unsent(), flow.links[link].most);
            known = flow.fill_from(unsent, most, true).0;
            known = if known.mpdus == 0 { known.with(Mpdu::default().with(0)) } else { known };
            let first = flow.fill_from(unsent, Ampdu { mpdus: 1, bytes: 0 }, true).0;
            least_bytes = if turn == OfdmaTurn::Uplink { first.bytes.max(least_bytes) } else { least_bytes };
            Some(known.bytes)
        } else {
            recent.map(|_| 0)
        };
        let (station, link) = (flow.station + 1, &flow.links[link]);
        Candidate {
            station,
            bytes,
            is_due: true,
            is_stale: false,
            is_held: link.held_until > self.now,
            bytes_per_us: rates_by(&link.mode.when_triggered(), reach.width, link.unit_rates().uplink_bits()),
            mpdus: known.mpdus,
            least_bytes,
            reach,
            has_eht: link.mode.generation.has_eht(),
            has_acks: flow.queue.has_acks(),
            alone: Alone::UNKNOWN,
            source: Source { index, choice: None },
        }
    }
}
