//! The A-MPDU of one AP in a Co-SR pair, and its block ack. The stations answer in turn, the second on request (assumed).
//!
//! ```text
//! coordinating AP  data ==========|
//! its station                     SIFS block ack =|
//! coordinated AP   data ====, pad |               SIFS MU-BAR =|
//! its station                                                  SIFS block ack =|
//! ```

use super::{Budget, Exchange, Failure, FrameSequence, Progress, Sequence, Turn, data_ack};
use crate::radio::{BasicRate, Scheme, Ticks};
use crate::sim::standard::frame::timing::{PAIR_REQUEST_BYTES, SIFS};
use crate::sim::standard::frame::{Modulation, OccupiedChannel, PairRole, Ppdu};
use crate::sim::standard::mac::flow::Flow;
use crate::sim::trace::Kind;

#[derive(Clone, Copy)]
pub(super) struct PairedData;

/// How one AP is to send its part.
#[derive(Clone, Copy)]
pub(in crate::sim::standard::mac) struct Part {
    pub role: PairRole,
    pub channel: OccupiedChannel,
    pub scheme: Scheme,
    pub backoff_db: u8,
    /// Its PPDU is padded to last the first at least, and is filled for the second at most. One packet may take the third.
    pub lengths: [Ticks; 3],
}

/// From the end of the first block ack to that of the second, which is for a flow's next A-MPDU on a link.
pub(in crate::sim::standard::mac) fn time_for_request(flow: &Flow, link: usize, scheme: Scheme) -> Ticks {
    let rate = BasicRate::answering(scheme);
    SIFS + rate.duration(PAIR_REQUEST_BYTES) + SIFS + rate.duration(flow.next_block_ack_bytes(&flow.links[link]))
}

/// The longest that the first block ack takes, with the SIFS before it.
pub(in crate::sim::standard::mac) fn time_for_response(flow: &Flow, link: usize, scheme: Scheme) -> Ticks {
    SIFS + BasicRate::answering(scheme).duration(flow.next_block_ack_bytes(&flow.links[link]))
}

pub(in crate::sim::standard::mac) fn plan(flow: &mut Flow, turn: &Turn<'_>, part: Part) -> Option<Exchange> {
    let (Part { role, channel, scheme, backoff_db, lengths: [least, most, for_one] }, link) = (part, turn.link);
    let (response, block_ack_bytes) =
        (time_for_response(flow, link, scheme), flow.next_block_ack_bytes(&flow.links[link]));
    let budget = Budget { time: most + response, for_one: for_one + response };
    let mut exchange = data_ack::plan(flow, turn, channel, scheme, flow.links[link].most.mpdus, budget)?;
    let Ppdu { vector, user, .. } = &mut exchange.frame;
    // The budget allowed for a block ack, so one packet with its shorter Ack may have taken too long.
    if vector.duration > for_one {
        flow.on_withdrawn(link);
        return None;
    }
    let padding = least.since(vector.duration);
    (vector.duration, vector.extension) = (vector.duration + padding, vector.extension + padding);
    (vector.pair, vector.backoff_db) = (Some(role), backoff_db);
    if role == PairRole::Coordinated {
        user.response_bytes = block_ack_bytes as u8;
    }
    Some(Exchange { sequence: Sequence::PairedData(PairedData), ..exchange })
}

/// The coordinated AP's request for the block ack of its data.
pub(in crate::sim::standard::mac) fn request(data: &Ppdu) -> Ppdu {
    let Modulation::Data(scheme) = data.user.modulation else { unreachable!("data has a scheme") };
    let (user, rate) = (data.user, BasicRate::answering(scheme));
    let mut frame =
        Ppdu::control(Kind::BlockAckRequest, user.to, user.flow, data.vector.channel, rate, PAIR_REQUEST_BYTES);
    frame.user.response_bytes = user.response_bytes;
    frame.reserving(data.reserves_until)
}

impl FrameSequence for PairedData {
    fn on_response(&self, data: &Ppdu, _: &Ppdu, flow: &mut Flow, turn: &Turn<'_>) -> Progress {
        let confirmed = flow.on_acknowledged(turn.link, data.user.mpdus, turn.now);
        flow.links[turn.link].coordinated.iter_mut().for_each(|own| own.on_paired(&data.user, confirmed));
        Progress::Done
    }

    fn on_failure(&self, data: &Ppdu, failure: Failure, flow: &mut Flow, turn: &Turn<'_>) {
        flow.on_timeout(turn.link, turn.now);
        let link = flow.links[turn.link].coordinated.iter_mut().filter(|_| failure == Failure::NoResponse);
        link.for_each(|own| own.on_paired(&data.user, 0));
    }
}
