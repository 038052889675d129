//! What an AP shows its coordinator: the partners' stations under Co-SR, and their demands under Co-TDMA.
//!
//! It is assumed that an AP knows its partners' queues as they are, and the rates that they would use alone.

use std::time::Duration;

use crate::radio::{Ampdu, BasicRate, LONGEST_PPDU, Milliwatts, Ticks, Width, WidthSet, puncturing};
use crate::sim::standard::control::{Chosen, Demand, PairLink, PairOutcome, PartnerStation};
use crate::sim::standard::frame::timing::{
    BLOCK_ACK_HEADER_BYTES, MEAN_ACCESS, PAIR_OPENING, PAIR_REQUEST_BYTES, PROTECTION, SIFS,
};
use crate::sim::standard::frame::{FlowId, OccupiedChannel, OperatingChannel};
use crate::sim::standard::mac::flow::Flow;
use crate::sim::standard::mac::ofdma::Occasion;
use crate::sim::standard::mac::selection::Selection;
use crate::sim::standard::mac::{Mac, PeerLink};
use crate::sim::standard::phy::Transmission;

/// What a block ack mostly takes, and the second with its request.
const RESPONSE: Ticks = Ticks(SIFS.0 + BasicRate::Mbps24.duration(BLOCK_ACK_HEADER_BYTES + 8).0);
const REQUESTED_RESPONSE: Ticks = Ticks(SIFS.0 + BasicRate::Mbps24.duration(PAIR_REQUEST_BYTES).0 + RESPONSE.0);
/// About that of an EHT PPDU.
const PREAMBLE: Ticks = Ticks::micros(52);

/// The channel that a link would take within another AP's, if its policy allows it any and it could work there.
fn channel_within(link: &PeerLink, own: OperatingChannel, shared: OccupiedChannel) -> Option<OccupiedChannel> {
    let widths = link.coordinated.as_ref()?.widths;
    let channel = if shared.width == Width::Mhz20 {
        widths.contains(Width::Mhz20).then_some(shared)?
    } else {
        let candidates = link.bonding.candidates(own, shared.used());
        candidates.up_to((candidates.widths & widths & WidthSet::up_to(shared.width)).widest()?)
    };
    (!link.hopeless_widths.contains(channel.width)).then_some(channel)
}

/// `None` if the flow has no packets, or cannot be paired. Its interference is yet to be filled in. `power` is that of its AP on
/// each subchannel, and `access` what goes before an exchange that it has alone.
fn pair_link(
    flow: &mut Flow,
    link: usize,
    channel: OccupiedChannel,
    power: Milliwatts,
    access: Ticks,
    now: Ticks,
) -> Option<PairLink> {
    let seen = flow.links[link].coordinated.as_ref()?.seen.filter(|&(at, _)| at == now);
    let seen @ (_, [queued_bytes, packet_bytes]) =
        seen.or_else(|| (flow.sendable(now) > 0).then(|| (now, flow.waiting_bytes())))?;
    let has_bar = flow.owes_block_ack_req;
    let (most_bytes, link) = (flow.longest_ampdu_bytes(link), &mut flow.links[link]);
    let alone = link.settled_scheme(channel.width, now);
    let own = link.coordinated.as_mut().filter(|_| link.mode.generation.has_eht() && !has_bar)?;
    own.seen = Some(seen);
    let signal = power.0 as f32 * own.gain;
    Some(PairLink {
        signal,
        interference: 0.0,
        least_signal: own.least_snr,
        ladder: own.rates.ladder(channel.width, alone, signal),
        margin_db: own.rates.margin_db(),
        mbps_per_bit: puncturing::data_tones(channel.width, channel.punctured) as f32
            / link.mode.he_symbol().as_micros() as f32,
        queued_bits: 8.0 * queued_bytes.min(most_bytes).max(packet_bytes) as f32,
        packet_bits: 8.0 * packet_bytes as f32,
        overhead_us: (access + PREAMBLE + RESPONSE).as_micros() as f32,
    })
}

/// Adds what a flow would take of a channel to an AP's demand. It must be up to date, and have packets.
fn add_demand(demand: &mut Demand, flow: &mut Flow, link: usize, channel: OccupiedChannel, now: Ticks) {
    let ([bytes, _], most_bytes) = (flow.waiting_bytes(), flow.longest_ampdu_bytes(link));
    let (scheme, _) = flow.links[link].choose_rate(channel.width, now);
    let own = &flow.links[link];
    let timing = own.mode.timing(scheme, channel.width, channel.punctured);
    let response = SIFS + BasicRate::answering(scheme).duration(flow.next_block_ack_bytes(own));
    let exchanges = bytes.div_ceil(most_bytes).clamp(1, 1_000);
    let around = timing.preamble + timing.extension + own.mode.he_symbol() + response + SIFS;
    let all = timing.duration(Ampdu { mpdus: 2, bytes }) + response + around * (exchanges - 1);
    let least = Duration::from(flow.time_of_first_mpdu(link, scheme, channel) + response);
    let (oldest, is_first) = (flow.backlog(now).oldest_arrival, demand.needed.is_zero());
    demand.needed += Duration::from(all).max(least) + if is_first { Duration::ZERO } else { SIFS.into() };
    demand.least = demand.least.max(least);
    demand.oldest_arrival = if is_first { oldest } else { demand.oldest_arrival.min(oldest) };
}

impl Mac<'_> {
    /// Asks the coordinator for a station of a partner to serve together with a flow.
    pub(super) fn choose_pair(&mut self, selection: Selection, occasion: Occasion) -> Option<(Chosen, PartnerStation)> {
        let (Selection { flow, channel, .. }, link, now) = (selection, self.own.role.link, self.now);
        let access_with = |has_rts| MEAN_ACCESS + PROTECTION * u32::from(has_rts);
        let access = if occasion.held.is_some() { SIFS } else { access_with(self.bss.settings.rts_cts) };
        let power = self.phy.config(self.id).power.on_each(channel.count());
        self.tell_of_last_pair();
        let own = pair_link(&mut self.flows[flow], link, channel, power, access, now)?;
        let (station, full_bytes) = (self.flows[flow].station, self.flows[flow].longest_ampdu_bytes(link));
        let room = occasion.ends_by.since(now + PAIR_OPENING + RESPONSE + REQUESTED_RESPONSE).min(LONGEST_PPDU);
        let protection = if occasion.held.is_none() && self.bss.settings.rts_cts { PROTECTION } else { Ticks::ZERO };
        let extra = PAIR_OPENING + REQUESTED_RESPONSE - protection;
        let super::Coordination { pairing, partners, coordinator, .. } = self.own.coordination();
        pairing.begin(now, (station + 1, channel.width), &own, full_bytes, [room.since(PREAMBLE), extra]);

        let slot = station * Width::EVERY.len() + channel.width.doublings();
        for (index, partner) in partners
            .iter()
            .enumerate()
            .filter(|(_, partner)| partner.hears(channel) && !partner.moves_away_from(channel))
        {
            for (nth, theirs) in partner.flows.iter().enumerate() {
                let other = &mut self.flows[theirs.id];
                let Some(within) = channel_within(&other.links[partner.link], partner.channel, channel) else {
                    continue;
                };
                let their_power = self.phy.config(partner.radio).power.on_each(within.count());
                let access = access_with(partner.has_rts);
                let Some(second) = pair_link(other, partner.link, within, their_power, access, now) else { continue };
                pairing.candidates.push(PartnerStation {
                    wlan: partner.bss,
                    station: other.station + 1,
                    answer_rate: partner.answer_rate(),
                    last_chosen: theirs.last_chosen_at.into(),
                    links: [
                        PairLink { interference: their_power.0 as f32 * partner.gains[station], ..own },
                        PairLink { interference: power.0 as f32 * theirs.gain, ..second },
                    ],
                    source: (index, nth),
                    flow: theirs.id,
                    channel: within,
                    known: theirs.known.get(slot).copied().unwrap_or_default(),
                });
            }
        }
        pairing.candidates.first()?;
        coordinator.get().pair(pairing);
        for &PartnerStation { source: (index, nth), known, .. } in &pairing.candidates {
            let all = &mut partners[index].flows[nth].known;
            all.resize(all.len().max(slot + 1), Default::default());
            all[slot] = known;
        }
        pairing.chosen().map(|chosen| (chosen, pairing.candidates[chosen.candidate]))
    }

    fn tell_of_last_pair(&mut self) {
        let link = self.own.role.link;
        let coordination = self.own.coordination();
        if let Some((outcome, flow)) = coordination.last_pair.take() {
            let confirmed_bits =
                self.flows[flow].links[link].coordinated.as_ref().map_or([0; 2], |own| own.confirmed_bits);
            coordination.coordinator.get().on_pair(&PairOutcome { confirmed_bits, ..outcome });
        }
    }

    /// Lets the coordinator lend time to those that have answered the poll, if any of them has packets.
    pub(super) fn choose_loans(&mut self, answers: &[Transmission]) {
        let (now, operating, role) = (self.now, self.phy.config(self.id).channel, self.own.role);
        let (category, channel) = (self.own.own_txop().served().category, self.own.own_txop().channel());
        let length = self.own.coordination().shared_until.since(now + SIFS);
        let mut demand_of = |wlan, link, own, flows: &mut dyn Iterator<Item = FlowId>| {
            let mut demand = Demand { wlan, ..Demand::default() };
            for id in flows {
                let flow = &mut self.flows[id];
                let within = (flow.sendable(now) > 0).then(|| channel_within(&flow.links[link], own, channel));
                within.flatten().inspect(|&within| add_demand(&mut demand, flow, link, within, now));
            }
            demand
        };
        let own_flows = self.own.categories[category].flows();
        let super::Coordination { lending, partners, coordinator, most_lent, .. } =
            self.own.coordination.as_deref_mut().expect("an AP that polls coordinates");
        lending.demands.clear();
        for (index, partner) in partners.iter().enumerate() {
            if answers.iter().any(|answer| answer.sender() == partner.radio) && !partner.moves_away_from(channel) {
                let mut flows = partner.flows.iter().map(|own| own.id);
                let demand = demand_of(partner.bss, partner.link, partner.channel, &mut flows);
                let last_chosen = partner.record.last_lent_at.into();
                lending.demands.extend((!demand.needed.is_zero()).then_some(Demand {
                    partner: index,
                    last_chosen,
                    ..demand
                }));
            }
        }
        let mut own_flows = own_flows.iter().copied().filter(|_| !lending.demands.is_empty());
        let own = demand_of(role.bss, role.link, operating, &mut own_flows);
        lending.begin(now, length, *most_lent, own);
        if !lending.demands.is_empty() {
            coordinator.get().lend(lending);
        }
    }
}
