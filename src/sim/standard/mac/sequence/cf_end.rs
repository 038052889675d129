//! A CF-End, which gives back the rest of a TXOP. Those who decode it clear their NAV.
//!
//! ```text
//! holder  ... SIFS CF-End ===|
//! others  NAV ===============| . . . the TXOP's limit
//! ```

use super::{Exchange, Sequence};
use crate::radio::{BasicRate, Ticks};
use crate::sim::standard::frame::timing::{RTS, RTS_BYTES};
use crate::sim::standard::frame::{FlowId, OccupiedChannel, Ppdu, RadioId};
use crate::sim::trace::Kind;

/// A CF-End, if the time that is `left` of the TXOP is longer than one. `flow` is the last that the TXOP served.
pub(in crate::sim::standard::mac) fn within(
    left: Ticks,
    holder: RadioId,
    flow: FlowId,
    channel: OccupiedChannel,
) -> Option<Exchange> {
    let frame = Ppdu::control(Kind::CfEnd, holder, flow, channel, BasicRate::Mbps6, RTS_BYTES);
    (left > RTS).then_some(Exchange { frame, response_time: Ticks::ZERO, sequence: Sequence::CfEnd })
}
