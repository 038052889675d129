//! All that an engine holds. The other files give it its methods.

use super::ap::Ap;
use super::event::Edges;
use super::headroom::Claim;
use super::world::World;
use crate::radio::{Micros, Milliwatts};
use crate::sim::VectorLevel;
use crate::sim::paper::schedule::Trace;

pub(in crate::sim::paper) struct Engine<'n> {
    pub(super) aps: Box<[Ap<'n>]>,
    pub(super) world: World<'n>,
    pub(super) risks: Vec<Risk<'n>>,
    /// The edges that need a closer look, whichever exchange they belong to.
    pub(super) notable: Edges,
    /// Those of them that always do.
    pub(super) ever_notable: Edges,
    pub(super) trace: Trace,
    pub(super) level: VectorLevel,
    pub(super) paused_at: Micros,
    pub(super) refreshes_at: Micros,
}

/// An exchange whose frames might be lost.
#[derive(Clone, Copy)]
pub(super) struct Risk<'n> {
    pub(super) wlan: usize,
    pub(super) claim: Claim,
    /// Around the addressee of its latest frame.
    pub(super) gains: &'n [f32],
    /// How much more power at its antenna that frame surely bears.
    pub(super) slack: Milliwatts,
}
