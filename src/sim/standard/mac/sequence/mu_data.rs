//! An MU PPDU, and the block acks that it triggers.
//!
//! ```text
//! AP, unit 1  data ============ MU-BAR|
//! AP, unit 2  data ===== MU-BAR, pad  |
//! station 1                           SIFS block ack, on unit 1 ==|
//! station 2                           SIFS block ack, on unit 2 ==|
//! ```
//!
//! A station that loses its MU-BAR does not answer.

use super::Exchange;
use super::round::{Member, Round, Setting};
use crate::radio::{Ampdu, Mcs, Scheme, Ticks};
use crate::sim::standard::control::Allocation;
use crate::sim::standard::frame::timing::{MU_BAR_BYTES, SIFS};
use crate::sim::standard::frame::{FlowId, Modulation, Ppdu, ResourceUnit, Sharing, TxVector, User};
use crate::sim::standard::mac::flow::Flow;
use crate::sim::standard::ns3::Departures;
use crate::sim::trace::Kind;

/// The highest MCS of the block acks. MCS 3 is as robust as the 24 Mb/s of any other block ack (assumed).
#[inline]
pub(in crate::sim::standard::mac) fn highest_ack_mcs(ns3: &Departures) -> Mcs {
    Mcs(if ns3.trusting_ofdma { 5 } else { 3 })
}

/// Fills each station's A-MPDU as far as its queue, its window and the PPDU allow. Says whether any has an MPDU.
pub(in crate::sim::standard::mac) fn plan(
    round: &mut Round,
    allocation: &Allocation,
    flows: &mut [Flow],
    setting: &Setting<'_>,
) -> bool {
    let (channel, link) = (allocation.channel(), setting.link);
    round.begin(allocation, flows, setting, |rates, _| rates.downlink(channel.width).unwrap_or(rates.scheme_at(0.0)));
    let mode = flows[round.members[0].user.flow.0 as usize].links[link].mode;
    let (lowest, streams) = (round.members.iter()).fold((Mcs::HIGHEST_EHT, 1), |(mcs, streams), member| {
        (mcs.min(member.scheme.mcs), streams.max(member.scheme.streams))
    });
    let preamble = mode.multi_user_preamble(channel.width, round.members.len() as u32, lowest, streams);
    let acks = plan_block_acks(round, allocation, flows, setting);

    let timing = |member: &Member| {
        let Modulation::Data(scheme) = member.user.modulation else {
            unreachable!("a member has a scheme for its data")
        };
        mode.timing_on_unit(scheme, member.size, preamble)
    };
    let with_mu_bar = |bytes: u32| Ampdu { mpdus: 2, bytes: bytes.next_multiple_of(4) + MU_BAR_BYTES };
    let mut longest = setting.budget.since(SIFS + acks);
    if allocation.longest_payload() < longest {
        let least = round.members.iter().map(|member| timing(member).duration(with_mu_bar(member.user.mpdu_bytes)));
        longest = least.fold(preamble + allocation.longest_payload() + mode.extension, Ticks::max).min(longest);
    }
    let mut duration = Ticks::ZERO;
    round.members.retain_mut(|member| {
        let (flow, timing) = (&mut flows[member.user.flow.0 as usize], timing(member));
        let bytes = (timing.bytes_in(longest).saturating_sub(MU_BAR_BYTES) / 4 * 4).min(flow.links[link].most.bytes);
        let (ampdu, mpdu_bytes) = flow.fill(Ampdu { mpdus: member.user.mpdus, bytes }, false);
        if ampdu.mpdus > 0 {
            flow.on_sending(link, ampdu.mpdus);
            (member.user.mpdus, member.user.mpdu_bytes) = (ampdu.mpdus, mpdu_bytes);
            // Until the PPDU's length is known, this is the end of the member's data.
            member.padding = timing.time_to_byte(ampdu.bytes);
            duration = duration.max(timing.duration(with_mu_bar(ampdu.bytes)));
        }
        ampdu.mpdus > 0
    });
    let Some(&Member { user, .. }) = round.members.first() else { return false };
    round.members.iter_mut().for_each(|member| member.padding = duration - member.padding);
    round.share_airtime();
    let (format, extension, sharing) = (mode.generation.format(), mode.extension, Sharing::ToMany);
    let frame = Ppdu {
        kind: Kind::Data,
        vector: TxVector { format, channel, preamble, extension, duration, sharing, backoff_db: 0, pair: None },
        user: User { to: setting.ap, flow: FlowId::NONE, resource_unit: ResourceUnit::whole(channel), ..user },
        reserves_until: Ticks::ZERO,
    };
    round.exchange = Exchange::shared(frame, SIFS + acks);
    true
}

/// Each goes on its station's unit, with one stream. Returns how long they last.
fn plan_block_acks(round: &mut Round, allocation: &Allocation, flows: &[Flow], setting: &Setting<'_>) -> Ticks {
    for Member { scheme, .. } in &mut round.members {
        *scheme = Scheme { mcs: scheme.mcs.min(highest_ack_mcs(setting.ns3)), streams: 1, ..*scheme };
    }
    round.control_power(allocation.channel(), flows, setting, |_, _, _| ());
    let (mode, preamble) = round.answer_mode(flows, setting.link);
    let duration = |member: &Member| {
        let block_ack = Ampdu { mpdus: 1, bytes: member.user.response_bytes.into() };
        mode.timing_on_unit(member.scheme, member.size, preamble).duration(block_ack)
    };
    let longest = round.members.iter().map(duration).fold(Ticks::ZERO, Ticks::max);
    round.expect_answers(Kind::BlockAck, allocation.channel(), preamble, longest);
    longest
}
