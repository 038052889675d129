//! The frame sequences. Each is in a file of its own, and knows of no other.
//!
//! A new one implements [`FrameSequence`] for its initiator, gets a variant of [`Sequence`], and has a line in [`plan`]
//! and in [`respond`]. Those of OFDMA have several responders, and each plan a [`round::Round`] instead.

pub(super) mod basic_trigger;
pub(super) mod between_aps;
mod block_ack_req;
pub(super) mod buffer_poll;
pub(super) mod cf_end;
mod data_ack;
pub(super) mod mu_data;
pub(super) mod mu_rts;
pub(super) mod paired_data;
pub(super) mod round;
pub(super) mod rts_cts;

use super::bonding::Bonding;
use super::flow::Flow;
use crate::radio::Ticks;
use crate::sim::standard::frame::{FlowId, OccupiedChannel, OperatingChannel, Ppdu, RadioId, Subchannel, Subchannels};
use crate::sim::standard::ns3::Departures;
use crate::sim::trace::Kind;
use crate::sim::{FrameKind, Loss};

/// The initiator's side of a sequence, after its frame has gone.
trait FrameSequence {
    fn on_response(&self, frame: &Ppdu, response: &Ppdu, flow: &mut Flow, turn: &Turn<'_>) -> Progress;
    fn on_failure(&self, frame: &Ppdu, failure: Failure, flow: &mut Flow, turn: &Turn<'_>);
}

#[derive(Clone, Copy)]
enum Sequence {
    RtsCts(rts_cts::RtsCts),
    DataAck(data_ack::DataAck),
    BlockAckReq(block_ack_req::BlockAckReq),
    PairedData(paired_data::PairedData),
    /// It has no response, so nothing can follow it or fail.
    CfEnd,
    /// A step of a round, which keeps track of its stations itself.
    Round,
    /// A frame to other APs, which `coordination` follows up.
    BetweenAps,
}

/// One run of a sequence.
#[derive(Clone, Copy)]
pub(super) struct Exchange {
    pub frame: Ppdu,
    /// Of the response, with the SIFS before it.
    response_time: Ticks,
    sequence: Sequence,
}

/// What a response leads to.
pub(super) enum Progress {
    /// The exchange that was protected may go on this channel.
    Cleared(OccupiedChannel),
    Done,
}

#[derive(Clone, Copy, PartialEq)]
pub(super) enum Failure {
    /// The frame went, and no response came.
    NoResponse,
    /// The RTS before it got no CTS.
    NoCts,
    /// It was given up for an exchange on a narrower channel.
    Withdrawn,
}

/// What the initiator's side knows, beside its flow.
pub(super) struct Turn<'t> {
    pub flow: FlowId,
    pub link: usize,
    pub primary: Subchannel,
    pub now: Ticks,
    pub ns3: &'t Departures,
}

/// The time that an exchange may take.
#[derive(Clone, Copy)]
pub(super) struct Budget {
    pub time: Ticks,
    /// What an exchange of one packet may take. The first of a TXOP may overrun its limit.
    pub for_one: Ticks,
}

/// What the responder's side knows.
pub(super) struct Responder<'r> {
    pub to: RadioId,
    pub bonding: Bonding,
    pub channel: OperatingChannel,
    /// Whether its NAV lets it send a CTS to this initiator.
    pub is_nav_clear: bool,
    pub idle_before_rts: Subchannels,
    /// Works out whether the initiator's policy allows a narrower channel than that of its frame.
    pub takes_narrower: &'r dyn Fn() -> bool,
    pub ns3: &'r Departures,
}

impl Responder<'_> {
    /// A response is as wide as the frame that it answers, if the responder's channel holds that.
    #[inline]
    fn channel_for(&self, frame: &Ppdu) -> OccupiedChannel {
        let is_narrow = self.ns3.narrow_responses || !self.channel.whole.encloses(frame.vector.channel);
        if is_narrow { self.channel.primary_20() } else { frame.vector.channel }
    }
}

/// The next exchange of a flow, if one fits the budget.
#[inline]
pub(super) fn plan(flow: &mut Flow, turn: &Turn<'_>, channel: OccupiedChannel, budget: Budget) -> Option<Exchange> {
    let (scheme, most_mpdus) = flow.links[turn.link].choose_rate(channel.width, turn.now);
    if flow.owes_block_ack_req {
        block_ack_req::plan(flow, turn, channel, scheme, budget)
    } else {
        data_ack::plan(flow, turn, channel, scheme, most_mpdus, budget)
    }
}

/// The response to a frame, if it gets one.
#[inline]
pub(super) fn respond(frame: &Ppdu, responder: &Responder<'_>) -> Option<Ppdu> {
    let response = match frame.kind {
        Kind::Rts => rts_cts::respond(frame, responder),
        Kind::Data => data_ack::respond(frame, responder),
        Kind::BlockAckRequest => block_ack_req::respond(frame, responder),
        _ => None,
    };
    response.map(|response| response.reserving(frame.reserves_until))
}

impl Exchange {
    #[inline(always)]
    fn with_sequence<T>(&self, act: impl FnOnce(&dyn FrameSequence) -> T) -> Option<T> {
        match &self.sequence {
            Sequence::RtsCts(sequence) => Some(act(sequence)),
            Sequence::DataAck(sequence) => Some(act(sequence)),
            Sequence::BlockAckReq(sequence) => Some(act(sequence)),
            Sequence::PairedData(sequence) => Some(act(sequence)),
            Sequence::CfEnd | Sequence::Round | Sequence::BetweenAps => None,
        }
    }

    #[inline]
    pub fn is_of_round(&self) -> bool {
        matches!(self.sequence, Sequence::Round)
    }

    #[inline]
    pub fn is_between_aps(&self) -> bool {
        matches!(self.sequence, Sequence::BetweenAps)
    }

    #[inline]
    pub fn has_response(&self) -> bool {
        self.response_time > Ticks::ZERO
    }

    /// To the end of its response.
    #[inline]
    pub fn duration(&self) -> Ticks {
        self.frame.vector.duration + self.response_time
    }

    #[must_use]
    #[inline]
    pub fn reserving(self, until: Ticks) -> Self {
        Self { frame: self.frame.reserving(until), ..self }
    }

    /// How the results count it if its frame is not decoded.
    #[inline]
    pub fn loss_of_frame(&self) -> Loss {
        Loss::Undecoded(if self.frame.kind == Kind::Rts || self.is_between_aps() {
            FrameKind::Rts
        } else {
            FrameKind::Data
        })
    }

    #[inline]
    pub fn on_response(&self, response: &Ppdu, flow: &mut Flow, turn: &Turn<'_>) -> Progress {
        self.with_sequence(|sequence| sequence.on_response(&self.frame, response, flow, turn)).unwrap_or(Progress::Done)
    }

    #[inline]
    pub fn on_failure(&self, failure: Failure, flow: &mut Flow, turn: &Turn<'_>) {
        self.with_sequence(|sequence| sequence.on_failure(&self.frame, failure, flow, turn));
    }
}
