//! A buffer status report poll (BSRP), which each station answers with a QoS null that gives the length of its queue.
//!
//! ```text
//! AP         BSRP ===|                         |SIFS its next turn ...
//! station 1          SIFS QoS null, on unit 1 =|
//! station 2          SIFS QoS null, on unit 2 =|
//! ```

use super::Exchange;
use super::round::{Member, Round, Setting, to_many};
use crate::radio::{Ampdu, BasicRate, Ticks};
use crate::sim::standard::control::Allocation;
use crate::sim::standard::frame::timing::{MULTI_STA_HEADER_BYTES, QOS_NULL_BYTES, SIFS, bitmap_ack_bytes, poll_bytes};
use crate::sim::standard::mac::flow::Flow;
use crate::sim::trace::Kind;

/// What ns-3 reserves for the data that may follow.
const GUESSED_DATA: Ticks = Ticks::micros(2_000);

/// Says whether the poll and its answers fit the budget.
pub(in crate::sim::standard::mac) fn plan(
    round: &mut Round,
    allocation: &Allocation,
    flows: &[Flow],
    setting: &Setting<'_>,
) -> bool {
    let (channel, (mode, preamble)) = (allocation.channel(), round.begin_uplink(allocation, flows, setting));
    let null = |member: &Member| {
        mode.timing_on_unit(member.scheme, member.size, preamble).duration(Ampdu { mpdus: 1, bytes: QOS_NULL_BYTES })
    };
    let nulls = round.members.iter().map(null).fold(Ticks::ZERO, Ticks::max);
    round.expect_answers(Kind::QosNull, channel, preamble, nulls);

    let poll = to_many(Kind::BufferPoll, setting.ap, channel, BasicRate::Mbps6, poll_bytes(round.members.len() as u32));
    let (needed, mut reserved) = (poll.vector.duration + SIFS + nulls, SIFS + nulls);
    if setting.ns3.generous_triggers {
        let bitmaps: u32 = round.members.iter().map(|member| bitmap_ack_bytes(member.user.response_bytes.into())).sum();
        let ack = BasicRate::answering(round.members[0].scheme).duration(MULTI_STA_HEADER_BYTES + bitmaps);
        reserved += SIFS * 3 + poll.vector.duration + GUESSED_DATA + ack;
    }
    round.exchange = Exchange::shared(poll, reserved.min(setting.budget.since(poll.vector.duration)));
    needed <= setting.budget
}
