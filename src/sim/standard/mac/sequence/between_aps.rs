//! The frames that coordinating APs send to each other. `coordination` has their timelines. Their lengths are assumed.
//!
//! Each carries the id of a flow of its sender's, as every frame of a TXOP does, but says nothing of that.

use super::{Exchange, Sequence};
use crate::radio::{BasicRate, Ticks};
use crate::sim::standard::frame::timing::{ACK_BYTES, AP_RESPONSE_BYTES, AP_TRIGGER_BYTES, SIFS, TXOP_RETURN_BYTES};
use crate::sim::standard::frame::{FlowId, OccupiedChannel, Ppdu, RadioId, Sharing};
use crate::sim::trace::Kind;

/// A poll names its own sender as `to`.
pub(in crate::sim::standard::mac) fn frame(kind: Kind, to: RadioId, flow: FlowId, channel: OccupiedChannel) -> Ppdu {
    let (bytes, sharing) = match kind {
        Kind::ApResponse => (AP_RESPONSE_BYTES, Sharing::FromMany),
        Kind::Cts => (ACK_BYTES, Sharing::FromMany),
        Kind::TxopReturn => (TXOP_RETURN_BYTES, Sharing::BetweenAps),
        _ => (AP_TRIGGER_BYTES, Sharing::BetweenAps),
    };
    Ppdu::control(kind, to, flow, channel, BasicRate::Mbps6, bytes).shared(sharing)
}

/// The kind of the frame that answers one, if any does.
pub(in crate::sim::standard::mac) fn answer_to(kind: Kind) -> Option<Kind> {
    match kind {
        Kind::Invite | Kind::ApPoll => Some(Kind::ApResponse),
        Kind::TxopShare => Some(Kind::Cts),
        _ => None,
    }
}

/// A step of a TXOP that is such a frame, with any answer.
pub(in crate::sim::standard::mac) fn exchange(frame: Ppdu) -> Exchange {
    let answer =
        answer_to(frame.kind).map(|kind| self::frame(kind, frame.user.to, frame.user.flow, frame.vector.channel));
    let response_time = answer.map_or(Ticks::ZERO, |answer| SIFS + answer.vector.duration);
    Exchange { frame, response_time, sequence: Sequence::BetweenAps }
}
