//! Estimates for a scheduler: what a round would cost beside its payload, and what each flow would take alone.

use super::Occasion;
use crate::radio::{BasicRate, LONGEST_PPDU, Mcs, Ticks};
use crate::sim::standard::control::{Allocation, Alone, Candidate, Costs, OfdmaTurn};
use crate::sim::standard::frame::timing::{
    ALL_ACK_BYTES, MEAN_ACCESS, MU_BAR_BYTES, MULTI_STA_HEADER_BYTES, PROTECTION, SIFS, SLOT, basic_trigger_bytes,
    bitmap_ack_bytes, block_ack_bytes,
};
use crate::sim::standard::frame::{FlowId, OccupiedChannel, Subchannels};
use crate::sim::standard::mac::Mac;
use crate::sim::standard::mac::sequence::{mu_data, mu_rts};

/// AIFS and a mean backoff, for one of several contenders.
const SHARED_ACCESS: Ticks = Ticks(SIFS.0 + 6 * SLOT.0);
/// The service field and the tail, and the padding of an A-MPDU's last MPDU.
const FRAMING_BYTES: u32 = 3 + 2;

fn us(time: Ticks) -> f32 {
    time.as_micros() as f32
}

/// About how long a station's own exchange takes, whose data lasts this long.
pub(super) fn contended_exchange_us(data: Ticks, has_rts: bool) -> f32 {
    us(SHARED_ACCESS + data + SIFS + BasicRate::Mbps24.duration(block_ack_bytes(1)) + PROTECTION * u32::from(has_rts))
}

impl Mac<'_> {
    /// `flows` has the flow of each index.
    pub(super) fn costs(&self, allocation: &Allocation, flows: &[FlowId], occasion: Occasion) -> Costs {
        let (turn, candidates, width) = (allocation.turn(), allocation.candidates(), allocation.width());
        let first = &self.flows[flows[candidates[0].source.index]];
        let link = &first.links[self.own.role.link];
        let (mode, block_ack_bytes) = (link.mode, first.next_block_ack_bytes(link));
        let (answers, most) = (mode.when_triggered(), candidates.len().min(allocation.most_stations()) as f32);
        let call = self.call_for(turn, occasion, candidates.iter().map(|own| flows[own.source.index]));
        let at_6_mbps = |bytes: u32| bytes as f32 * 8.0 / 6.0;
        let (call_us, per_call_us) =
            call.map_or((0.0, 0.0), |padding| (us(mu_rts::overhead(0, padding)), at_6_mbps(5)));

        // These are: the PPDU without its payload, the rest, what each station adds, and more time that must be left for acks.
        let (frame_us, rest_us, per_station_us, spare_us, ack_tone_us, tail_bytes);
        if turn == OfdmaTurn::Downlink {
            let lowest =
                candidates.iter().filter_map(|own| own.source.choice).map(|(own, _)| own.mcs).min().unwrap_or(Mcs(0));
            let preamble_us = |users| us(mode.multi_user_preamble(width, users, lowest, mode.streams));
            let ack_mcs = lowest.min(mu_data::highest_ack_mcs(self.ns3));
            (frame_us, per_station_us) =
                (preamble_us(1) + us(mode.extension), (preamble_us(33) - preamble_us(1)) / 32.0);
            rest_us = us(SIFS + answers.trigger_based_preamble(1) + mode.extension);
            ack_tone_us = (8 * (block_ack_bytes + 3)) as f32 / ack_mcs.bits_per_tone() * us(answers.he_symbol());
            (spare_us, tail_bytes) = (ack_tone_us / 24.0 + us(answers.he_symbol()), MU_BAR_BYTES + FRAMING_BYTES);
        } else {
            let rate = link.unit_rates().basic_rate(width);
            let ack = if turn == OfdmaTurn::Poll { Ticks::ZERO } else { SIFS + rate.duration(MULTI_STA_HEADER_BYTES) };
            let ack_us = |bytes: u32| (8 * bytes) as f32 / rate.mbps() as f32;
            frame_us = us(answers.trigger_based_preamble(mode.streams) + mode.extension);
            rest_us = us(BasicRate::Mbps6.duration(basic_trigger_bytes(0)) + SIFS + ack);
            per_station_us = at_6_mbps(6) + ack_us(ALL_ACK_BYTES);
            (spare_us, ack_tone_us, tail_bytes) =
                (most * ack_us(bitmap_ack_bytes(block_ack_bytes)), 0.0, FRAMING_BYTES);
        }
        let symbol_us = us(if turn == OfdmaTurn::Downlink { mode.he_symbol() } else { answers.he_symbol() });
        let around_us = call_us + rest_us + spare_us + most * (per_station_us + per_call_us);
        let in_ppdu_us = if turn == OfdmaTurn::Downlink { frame_us + most * per_station_us } else { frame_us };
        let room_us = (us(LONGEST_PPDU) - in_ppdu_us).min(us(occasion.ends_by.since(self.now)) - around_us - frame_us);
        // The access and the protection of a downlink TXOP with a limit are the same with OFDMA and without.
        let is_within_txop =
            occasion.held.is_some() || (turn == OfdmaTurn::Downlink && occasion.limit_at > Ticks::ZERO);
        let (opening_us, per_opening_us) =
            if is_within_txop { (us(SIFS), 0.0) } else { (us(MEAN_ACCESS) + call_us, per_call_us) };
        Costs {
            fixed_us: opening_us + frame_us + rest_us + symbol_us / 2.0,
            per_station_us: per_station_us + per_opening_us,
            ack_tone_us,
            tail_bytes,
            binds_radios: false,
            is_all_the_room: self.has_all_the_room(occasion),
            room_us: (room_us / symbol_us).floor() * symbol_us,
        }
    }

    /// The exchange that a candidate would have by itself. A link that is like the `first` would take the same channel, and
    /// any other the widest that it could. `idle` keeps the subchannels for that, once they are known.
    pub(super) fn alone(
        &mut self,
        id: FlowId,
        candidate: &Candidate,
        (first, channel): (FlowId, OccupiedChannel),
        occasion: Occasion,
        idle: &mut Option<Subchannels>,
    ) -> Alone {
        let index = self.own.role.link;
        let [own, first] =
            [id, first].map(|flow| &self.flows[flow].links[index]).map(|link| (link.bonding, link.widest_useful));
        let channel = if own == first {
            channel
        } else {
            let find =
                || occasion.held.map_or_else(|| self.phy.idle_subchannels(self.id, self.now), OccupiedChannel::used);
            let usable = *idle.get_or_insert_with(find);
            self.widest_within(id, usable).unwrap_or(self.phy.config(self.id).channel.primary_20())
        };
        let is_emlsr = self.emlsr_padding(id).is_some();
        let (flow, settings) = (&mut self.flows[id], &self.bss.settings);
        let scheme = flow.links[index].usual_scheme(channel.width, self.now);
        let link = &flow.links[index];
        let (is_downlink, timing) =
            (link.sender == self.id, link.mode.timing(scheme, channel.width, channel.punctured));
        let response = SIFS + BasicRate::answering(scheme).duration(flow.next_block_ack_bytes(link));
        let protection = if settings.rts_cts || (is_emlsr && is_downlink) { PROTECTION } else { Ticks::ZERO };
        let limit = self.own.access.edcafs[occasion.category].txop_limit();

        let each = candidate.bytes.unwrap_or(0).min(link.most.bytes) as f32 / candidate.mpdus as f32;
        let each = each.min(flow.full_mpdu().bytes_in_ampdu() as f32);
        let room = timing.bytes_in(limit.map_or(Ticks::NEVER, |limit| limit.since(protection + response)));
        let mpdus = ((room as f32 / each) as u32).clamp(1, candidate.mpdus);
        let is_full = mpdus < candidate.mpdus || mpdus == link.most.mpdus || flow.is_window_the_limit();
        let payload_us = mpdus as f32 * each * 8.0 / timing.mbps() as f32;
        let exchange_us = us(timing.preamble + timing.extension + response + Ticks(link.mode.he_symbol().0 / 2));
        let opening_us = match (is_downlink, limit) {
            (true, _) if limit.is_some() || occasion.held.is_some() => us(SIFS),
            (true, _) => us(MEAN_ACCESS + protection),
            (false, Some(limit)) if is_full => {
                us(SHARED_ACCESS + protection) * ((payload_us + exchange_us) / us(limit)).min(1.0)
            }
            (false, _) => us(SHARED_ACCESS + protection),
        };
        // A link that is hopeless alone gains from any unit that it can use.
        let tries = if link.hopeless_widths.contains(channel.width) { 100.0 } else { 1.0 };
        let shared_delivery = link.unit_rates().shared_delivery() * tries;
        Alone { mpdus, payload_us, overhead_us: exchange_us + opening_us, is_full, shared_delivery }
    }
}
