//! A Basic trigger, the data that it asks for, and one block ack for all.
//!
//! ```text
//! AP         trigger ===|                            |SIFS Multi-STA block ack ==|
//! station 1             SIFS data, on unit 1 ========|
//! station 2             SIFS data, on unit 2, padding|
//! ```
//!
//! A station with nothing that fits answers with a QoS null. If only those come, no block ack follows.

use super::Exchange;
use super::round::{Member, Reply, Round, Setting, to_many};
use crate::radio::{Ampdu, BasicRate, LONGEST_PPDU, Ticks};
use crate::sim::standard::control::Allocation;
use crate::sim::standard::frame::timing::{
    ALL_ACK_BYTES, MULTI_STA_HEADER_BYTES, QOS_NULL_BYTES, SIFS, TRIGGERED_REQUEST_BYTES, basic_trigger_bytes,
    bitmap_ack_bytes,
};
use crate::sim::standard::frame::{AirShare, Modulation, OccupiedChannel, Ppdu, Subchannel, TxVector, User};
use crate::sim::standard::mac::flow::Flow;
use crate::sim::standard::ns3::Departures;
use crate::sim::trace::Kind;

/// What a trigger allows for where it knows of no packets.
const UNKNOWN_BYTES: u32 = 500;

/// The data lasts as long as the longest report needs. Says whether there is time for any answer.
pub(in crate::sim::standard::mac) fn plan(
    round: &mut Round,
    allocation: &Allocation,
    flows: &[Flow],
    setting: &Setting<'_>,
) -> bool {
    let (channel, (mode, preamble)) = (allocation.channel(), round.begin_uplink(allocation, flows, setting));
    let time_for = |member: &Member, bytes: u32| {
        mode.timing_on_unit(member.scheme, member.size, preamble).duration(Ampdu { mpdus: 1, bytes })
    };
    let (mut wanted, mut least, mut for_nulls) = (Ticks::ZERO, Ticks::ZERO, Ticks::ZERO);
    for (member, (candidate, ..)) in round.members.iter().zip(allocation.placed()) {
        wanted = wanted.max(time_for(member, candidate.bytes.filter(|&bytes| bytes > 0).unwrap_or(UNKNOWN_BYTES)));
        least = least.max(time_for(member, candidate.least_bytes));
        for_nulls = for_nulls.max(time_for(member, QOS_NULL_BYTES));
    }

    let trigger =
        to_many(Kind::Trigger, setting.ap, channel, BasicRate::Mbps6, basic_trigger_bytes(round.members.len() as u32));
    let rate = ack_rate(round, flows, setting.link, channel, setting.ns3);
    let bitmaps: u32 = round.members.iter().map(|member| bitmap_ack_bytes(member.user.response_bytes.into())).sum();
    let longest_ack = rate.duration(MULTI_STA_HEADER_BYTES + bitmaps);
    let room = setting.budget.since(trigger.vector.duration + SIFS + SIFS + longest_ack).min(LONGEST_PPDU);
    let (around, symbol) = (preamble + mode.extension, mode.he_symbol());
    let in_symbols = |time: Ticks| around + Ticks(time.since(around).0 / symbol.0 * symbol.0);
    let duration = in_symbols(wanted.min(around + allocation.longest_payload()).max(least).max(for_nulls).min(room));
    round.expect_answers(Kind::Data, channel, preamble, duration);
    let ack = match setting.ns3.generous_triggers {
        true => longest_ack,
        false => rate.duration(MULTI_STA_HEADER_BYTES + ALL_ACK_BYTES * round.members.len() as u32),
    };
    round.exchange = Exchange::shared(trigger, SIFS + duration + SIFS + ack);
    duration >= for_nulls
}

/// The station's side: puts into its answer a BlockAckReq that it owes, or else as many MPDUs as fit, or else a QoS null.
pub(in crate::sim::standard::mac) fn fill(
    asked: &Ppdu,
    flow: &mut Flow,
    link: usize,
    now: Ticks,
    ns3: &Departures,
) -> Ppdu {
    let (Ppdu { user, vector, .. }, own) = (*asked, &flow.links[link]);
    let Modulation::Data(scheme) = user.modulation else { unreachable!("a trigger gives each station a scheme") };
    let timing = own.mode.when_triggered().timing_on_unit(scheme, user.resource_unit.size(), vector.preamble);
    let most = Ampdu { bytes: timing.bytes_in(vector.duration).min(own.most.bytes), ..own.most };
    let without_data =
        |kind, mpdu_bytes| Ppdu { kind, user: User { mpdu_bytes, air_share: AirShare::WHOLE, ..user }, ..*asked };
    let has_data = flow.sendable(now) > 0 && asked.kind == Kind::Data;
    if flow.owes_block_ack_req && asked.kind == Kind::Data {
        return without_data(Kind::BlockAckRequest, TRIGGERED_REQUEST_BYTES);
    }
    let filled = has_data.then(|| flow.fill(most, false)).filter(|(ampdu, _)| ampdu.mpdus > 0);
    let Some((ampdu, mpdu_bytes)) = filled else { return without_data(Kind::QosNull, QOS_NULL_BYTES) };
    flow.on_sending(link, ampdu.mpdus);
    let padding = match ampdu.mpdus == 1 && ns3.lone_mpdu_lasts_through_padding {
        true => Ticks::ZERO,
        false => vector.duration - timing.duration(ampdu),
    };
    Ppdu {
        vector: TxVector { extension: timing.extension + padding, ..vector },
        user: User { mpdus: ampdu.mpdus, mpdu_bytes, ..user },
        ..*asked
    }
}

/// What a station adds to the Multi-STA block ack, if it is in that.
#[inline]
pub(crate) fn ack_bytes(member: &Member) -> Option<u32> {
    match member.reply {
        Reply::Heard { kind: Kind::Data, sent, arrived } if arrived == sent => Some(ALL_ACK_BYTES),
        Reply::Heard { kind: Kind::Data | Kind::BlockAckRequest, arrived: 1.., .. } => {
            Some(bitmap_ack_bytes(member.user.response_bytes.into()))
        }
        _ => None,
    }
}

/// The Multi-STA block ack for the replies that have come, if any needs one.
pub(in crate::sim::standard::mac) fn confirmation(
    round: &Round,
    flows: &[Flow],
    (link, primary): (usize, Subchannel),
    ns3: &Departures,
) -> Option<Exchange> {
    let (trigger, bytes) = (&round.exchange.frame, round.members.iter().filter_map(ack_bytes).reduce(|a, b| a + b)?);
    let channel = if ns3.narrow_responses { OccupiedChannel::single(primary) } else { trigger.vector.channel };
    let rate = ack_rate(round, flows, link, trigger.vector.channel, ns3);
    let frame = to_many(Kind::MultiStaBlockAck, trigger.user.to, channel, rate, MULTI_STA_HEADER_BYTES + bytes);
    Some(Exchange::shared(frame.reserving(trigger.reserves_until), Ticks::ZERO))
}

/// A station on a narrow unit can send faster than it hears, so its signal counts beside its MCS.
fn ack_rate(round: &Round, flows: &[Flow], link: usize, channel: OccupiedChannel, ns3: &Departures) -> BasicRate {
    let rate_for = |member: &Member| match (BasicRate::answering(member.scheme), ns3.trusting_ofdma) {
        (by_mcs, true) => by_mcs,
        (by_mcs, false) => {
            by_mcs.min(flows[member.user.flow.0 as usize].links[link].unit_rates().basic_rate(channel.width))
        }
    };
    round.members.iter().map(rate_for).min().unwrap_or(BasicRate::Mbps6)
}
