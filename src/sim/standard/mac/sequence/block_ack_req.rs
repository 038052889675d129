//! A BlockAckReq, which asks again for a block ack that was missed.
//!
//! ```text
//! initiator  BlockAckReq ===|
//! responder                 SIFS block ack ===|
//! ```
//!
//! A flow that owes one sends no data until it is answered.

use super::{Budget, Exchange, Failure, FrameSequence, Progress, Responder, Sequence, Turn};
use crate::radio::{BasicRate, Scheme};
use crate::sim::standard::frame::timing::{BLOCK_ACK_REQ_BYTES, SIFS};
use crate::sim::standard::frame::{Modulation, OccupiedChannel, Ppdu};
use crate::sim::standard::mac::flow::Flow;
use crate::sim::trace::Kind;

#[derive(Clone, Copy)]
pub(super) struct BlockAckReq;

/// It goes at the rate that would answer data of this scheme.
pub(super) fn plan(
    flow: &Flow,
    turn: &Turn<'_>,
    channel: OccupiedChannel,
    scheme: Scheme,
    budget: Budget,
) -> Option<Exchange> {
    let (rate, link) = (BasicRate::answering(scheme), &flow.links[turn.link]);
    let channel = if turn.ns3.narrow_responses { OccupiedChannel::single(turn.primary) } else { channel };
    let mut frame = Ppdu::control(Kind::BlockAckRequest, link.peer, turn.flow, channel, rate, BLOCK_ACK_REQ_BYTES);
    let response_bytes = flow.next_block_ack_bytes(link);
    frame.user.response_bytes = response_bytes as u8;
    let response_time = SIFS + rate.duration(response_bytes);
    let exchange = Exchange { frame, response_time, sequence: Sequence::BlockAckReq(BlockAckReq) };
    (exchange.duration() <= budget.for_one).then_some(exchange)
}

pub(super) fn respond(request: &Ppdu, responder: &Responder<'_>) -> Option<Ppdu> {
    let Modulation::Basic(rate) = request.user.modulation else { return None };
    let (channel, bytes) = (responder.channel_for(request), request.user.response_bytes.into());
    Some(Ppdu::control(Kind::BlockAck, responder.to, request.user.flow, channel, rate, bytes))
}

impl FrameSequence for BlockAckReq {
    fn on_response(&self, _: &Ppdu, _: &Ppdu, flow: &mut Flow, turn: &Turn<'_>) -> Progress {
        flow.on_acknowledged(turn.link, 0, turn.now);
        Progress::Done
    }

    /// It holds no packets, and stays owed.
    fn on_failure(&self, _: &Ppdu, _: Failure, _: &mut Flow, _: &Turn<'_>) {}
}
