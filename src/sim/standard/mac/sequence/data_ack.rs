//! An A-MPDU and its block ack, or a lone MPDU and its Ack.
//!
//! ```text
//! initiator  data ==================|
//! responder                         SIFS block ack ===|
//! ```
//!
//! One MPDU that arrives earns the response, whatever the responder senses.

use super::{Budget, Exchange, Failure, FrameSequence, Progress, Responder, Sequence, Turn};
use crate::radio::{BasicRate, LONGEST_PPDU, Mcs, Ticks};
use crate::sim::standard::control::{Attempt, RateChoice, Verdict};
use crate::sim::standard::frame::timing::{ACK_BYTES, SIFS};
use crate::sim::standard::frame::{Modulation, OccupiedChannel, Ppdu, TxVector, User};
use crate::sim::standard::mac::flow::Flow;
use crate::sim::trace::Kind;

#[derive(Clone, Copy)]
pub(super) struct DataAck {
    mcs: Mcs,
}

/// Fills an A-MPDU as far as the queue, the window, the longest PPDU and the budget allow.
#[inline]
pub(super) fn plan(
    flow: &mut Flow,
    turn: &Turn<'_>,
    channel: OccupiedChannel,
    choice: RateChoice,
    budget: Budget,
) -> Option<Exchange> {
    let mcs = Mcs(choice.mcs);
    let (sendable, basic) = (flow.sendable(turn.now), BasicRate::answering(mcs));
    let link = &flow.links[turn.link];
    let block_ack_bytes = flow.next_block_ack_bytes(link);
    let (ack, block_ack) = (SIFS + basic.duration(ACK_BYTES), SIFS + basic.duration(block_ack_bytes));
    let (format, rate) = link.timing(channel, mcs, turn.ns3);
    let fitting = |response| format.packets_in(budget.time.since(response).min(LONGEST_PPDU), rate);
    let most = link.most_packets.min(choice.most_packets).min(sendable);
    let mpdus = match fitting(block_ack).min(most) {
        0 if most > 0 && (budget.is_soft || fitting(ack) > 0) => 1,
        0 => return None,
        mpdus => mpdus,
    };
    let frame = Ppdu {
        kind: Kind::Data,
        vector: TxVector {
            format: link.ppdu_format(),
            channel,
            preamble: format.preamble,
            extension: format.extension,
            duration: format.duration(mpdus, rate),
        },
        user: User {
            to: link.peer,
            flow: turn.flow,
            resource_unit: channel,
            modulation: Modulation::Mcs(mcs),
            mpdus,
            mpdu_bytes: format.mpdu_bytes,
            response_bytes: if mpdus == 1 { ACK_BYTES } else { block_ack_bytes },
        },
        reserves_until: Ticks::ZERO,
    };
    flow.on_sending(turn.link, mpdus);
    let response_time = if mpdus == 1 { ack } else { block_ack };
    Some(Exchange { frame, response_time, sequence: Sequence::DataAck(DataAck { mcs }) })
}

#[inline]
pub(super) fn respond(data: &Ppdu, responder: &Responder<'_>) -> Option<Ppdu> {
    let Modulation::Mcs(mcs) = data.user.modulation else { return None };
    let (kind, bytes) = (if data.user.mpdus == 1 { Kind::Ack } else { Kind::BlockAck }, data.user.response_bytes);
    Some(Ppdu::control(
        kind,
        responder.to,
        data.user.flow,
        responder.channel_for(data),
        BasicRate::answering(mcs),
        bytes,
    ))
}

impl DataAck {
    #[inline]
    fn tell_rate_control(self, data: &Ppdu, verdict: Verdict, confirmed: u32, flow: &mut Flow, turn: &Turn<'_>) {
        let (width, packets) = (data.vector.channel.width, data.user.mpdus);
        let is_first_confirmed = confirmed > 0 && flow.has_first_arrived(turn.link);
        flow.links[turn.link].on_attempt(|| Attempt {
            time: turn.now.into(),
            width,
            mcs: self.mcs.0,
            packets,
            confirmed,
            is_first_confirmed,
            verdict,
        });
    }
}

impl FrameSequence for DataAck {
    #[inline]
    fn on_response(&self, data: &Ppdu, _: &Ppdu, flow: &mut Flow, turn: &Turn<'_>) -> Progress {
        let confirmed = flow.on_acknowledged(turn.link, data.user.mpdus, turn.now);
        self.tell_rate_control(data, Verdict::Answered, confirmed, flow, turn);
        Progress::Done
    }

    fn on_failure(&self, data: &Ppdu, failure: Failure, flow: &mut Flow, turn: &Turn<'_>) {
        let verdict = match failure {
            Failure::Withdrawn => return flow.on_withdrawn(turn.link),
            Failure::NoCts => Verdict::NoCts,
            Failure::NoResponse => Verdict::NoResponse,
        };
        flow.on_timeout(turn.link, turn.now);
        flow.owes_block_ack_req |= turn.ns3.block_ack_requests && verdict == Verdict::NoResponse && data.user.mpdus > 1;
        self.tell_rate_control(data, verdict, 0, flow, turn);
    }
}
