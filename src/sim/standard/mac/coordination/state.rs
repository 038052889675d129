//! What an AP remembers of the coordination under way.

use super::partner::Partner;
use crate::radio::{Scheme, Ticks};
use crate::scenario::AccessCategory;
use crate::scenario::settings::{CoordinationKind, WlanSettings};
use crate::sim::standard::control::{AnyCoordinator, Lending, PairOutcome, Pairing};
use crate::sim::standard::frame::{FlowId, OccupiedChannel, RadioId};
use crate::sim::trace::Kind;

/// What the radio of an AP has for coordination.
#[derive(Clone)]
pub(crate) struct Coordination {
    pub(super) kind: CoordinationKind,
    pub(super) coordinator: AnyCoordinator,
    pub(super) partners: Vec<Partner>,
    /// In a row.
    pub(super) misses: u32,
    /// Whether a partner began in the same slot as its latest frame to APs.
    pub(super) has_collided: bool,
    /// What it is to do next for another AP.
    pub(super) step: Step,
    /// These three are of Co-SR: the offer, the terms of its latest Invite, and that pair with the winner's flow.
    pub(super) pairing: Pairing,
    pub(super) invitation: Option<Invitation>,
    pub(super) last_pair: Option<(PairOutcome, FlowId)>,
    /// These three are of Co-TDMA: the offer, the loans that are still to be made, the last first, and the end of the TXOP.
    pub(super) lending: Lending,
    pub(super) loans: Vec<(RadioId, Ticks)>,
    pub(super) shared_until: Ticks,
    /// The most that it lends of one TXOP.
    pub(super) most_lent: Ticks,
}

impl Coordination {
    /// `settings` are those of its AP.
    pub fn new(settings: &WlanSettings, coordinator: AnyCoordinator) -> Self {
        let of_video = Some(Ticks::from(settings.txop_limit(AccessCategory::Video)));
        Self {
            kind: settings.coordination,
            most_lent: of_video.filter(|&limit| limit > Ticks::ZERO).unwrap_or(Ticks::NEVER),
            coordinator,
            partners: Vec::new(),
            misses: 0,
            has_collided: false,
            step: Step::None,
            pairing: Pairing::default(),
            invitation: None,
            last_pair: None,
            lending: Lending::default(),
            loans: Vec::new(),
            shared_until: Ticks::ZERO,
        }
    }
}

/// A frame of a coordinating AP, as its addressee remembers that.
#[derive(Clone, Copy)]
pub(super) struct Request {
    pub kind: Kind,
    pub by: RadioId,
    /// That of the frame and, once it is answered, as much of that as this AP may use.
    pub channel: OccupiedChannel,
    pub reserves_until: Ticks,
    /// Only an Invite has this.
    pub invitation: Option<Invitation>,
}

/// What a coordinated AP does when its timer runs out, or its answer has ended.
#[derive(Clone, Copy)]
pub(super) enum Step {
    None,
    Answer(Request),
    AwaitTrigger(Request),
    /// It sends its part of a pair, or begins to use the time that it was lent.
    Join(Request),
}

/// What an Invite and its Trigger ask of the coordinated AP.
#[derive(Clone, Copy)]
pub(crate) struct Invitation {
    /// The invited AP or, once that has joined, the inviting one.
    pub(super) other_ap: RadioId,
    pub(super) flow: FlowId,
    pub(super) scheme: Scheme,
    /// The backoff holds for a PPDU on so many subchannels.
    pub(super) backoff_db: u8,
    pub(super) subchannels: u32,
    pub(super) duration: Ticks,
    /// When it is to ask for its block ack, and when that is over.
    pub(super) request_at: Ticks,
    pub(super) ends_at: Ticks,
    /// The winner's flow and link, where what was confirmed is noted for its coordinator.
    pub(super) reports_to: (FlowId, usize),
}
