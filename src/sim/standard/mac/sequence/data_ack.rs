//! An A-MPDU and its block ack, or a lone MPDU and its Ack.
//!
//! ```text
//! initiator  data ==================|
//! responder                         SIFS block ack ===|
//! ```
//!
//! One MPDU that arrives earns the response, whatever the responder senses.

use super::{Budget, Exchange, Failure, FrameSequence, Progress, Responder, Sequence, Turn};
use crate::radio::{BasicRate, LONGEST_PPDU, Ticks, puncturing};
use crate::sim::standard::control::Choice;
use crate::sim::standard::frame::timing::{ACK_BYTES, SIFS};
use crate::sim::standard::frame::{Modulation, OccupiedChannel, Ppdu, TxVector, User};
use crate::sim::standard::mac::peer_link::RateRule;
use crate::sim::standard::mac::queue::Flow;
use crate::sim::trace::Kind;

#[derive(Clone, Copy)]
pub(super) struct DataAck {
    choice: Choice,
}

/// Fills an A-MPDU as far as the queue, the window, the longest PPDU and the budget allow.
#[inline]
pub(super) fn plan(
    flow: &mut Flow,
    turn: &Turn,
    channel: OccupiedChannel,
    choice: Choice,
    budget: Budget,
) -> Option<Exchange> {
    let (sendable, basic) = (flow.sendable(turn.now), BasicRate::answering(choice.mcs));
    let (ack, block_ack) = (SIFS + basic.duration(ACK_BYTES), SIFS + basic.duration(flow.block_ack_bytes()));
    let link = &flow.links[turn.link];
    let (format, rate) =
        (&link.format, choice.mcs.rate_on(puncturing::data_tones(channel.width, channel.punctured) * link.streams));
    let fitting = |response| format.packets_in(budget.time.since(response).min(LONGEST_PPDU), rate);
    let most = if choice.is_probe { 1 } else { link.most_packets }.min(sendable);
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
            modulation: Modulation::Mcs(choice.mcs),
            mpdus,
            mpdu_bytes: format.mpdu_bytes,
        },
        reserves_until: Ticks::ZERO,
    };
    flow.on_sending(turn.link, mpdus);
    let response_time = if mpdus == 1 { ack } else { block_ack };
    Some(Exchange { frame, response_time, sequence: Sequence::DataAck(DataAck { choice }) })
}

#[inline]
pub(super) fn respond(data: &Ppdu, responder: &Responder<'_>) -> Option<Ppdu> {
    let Modulation::Mcs(mcs) = data.user.modulation else { return None };
    let (kind, bytes) =
        if data.user.mpdus == 1 { (Kind::Ack, ACK_BYTES) } else { (Kind::BlockAck, responder.flow.block_ack_bytes()) };
    Some(Ppdu::control(
        kind,
        responder.to,
        data.user.flow,
        responder.channel_for(data),
        BasicRate::answering(mcs),
        bytes,
    ))
}

impl FrameSequence for DataAck {
    #[inline]
    fn on_response(&self, data: &Ppdu, _: &Ppdu, flow: &mut Flow, turn: &Turn) -> Progress {
        let confirmed = flow.on_acknowledged(turn.link, data.user.mpdus, turn.now);
        if let RateRule::Adaptive(control) = &mut flow.links[turn.link].rate {
            control.report(self.choice, data.user.mpdus, confirmed);
        }
        Progress::Done
    }

    fn on_failure(&self, data: &Ppdu, failure: Failure, flow: &mut Flow, turn: &Turn) {
        if failure == Failure::Withdrawn {
            return flow.on_withdrawn(turn.link, turn.now);
        }
        flow.on_timeout(turn.link, turn.now);
        let was_sent = failure == Failure::NoResponse;
        flow.owes_block_ack_req |= turn.ns3.block_ack_requests && was_sent && data.user.mpdus > 1;
        match &mut flow.links[turn.link].rate {
            RateRule::Adaptive(control) if was_sent => control.report(self.choice, data.user.mpdus, 0),
            RateRule::Adaptive(control) => control.report_unanswered(self.choice),
            RateRule::Fixed(_) => {}
        }
    }
}
