//! A PPDU as mere power. Powers in the engine are plain numbers, in mW.

use super::spectrum::{ShapeId, Span};
use crate::radio::Ticks;
use crate::scenario::{Column, NodeId};

/// No receiver gets more than this on a lane. The cap keeps sums of powers exact; see `medium`.
pub(super) const LOUDEST_MW: f64 = 1.0;

/// A PPDU, as far as it is mere power.
#[derive(Clone, Copy, Debug)]
pub(super) struct Signal {
    pub radio: usize,
    pub from: Antenna,
    pub span: Span,
    pub shape: ShapeId,
    /// Zero for none.
    pub colour: u8,
    pub is_non_ht: bool,
    /// Radiated on each lane of the span, less what its band loses beyond the table of gains.
    pub power: f64,
    pub starts_at: Ticks,
    pub ends_at: Ticks,
}

/// A node's row and column in the table of gains.
#[derive(Clone, Copy, Debug)]
pub(super) struct Antenna {
    pub node: NodeId,
    pub column: Column,
}

#[inline(always)]
pub(super) fn arriving(power: f64, gain: f32) -> f64 {
    let power = power * f64::from(gain);
    if power < LOUDEST_MW { power } else { LOUDEST_MW }
}

/// A power as a whole number of steps of -132 dBm, for choices without a branch.
#[inline(always)]
pub(super) fn in_steps(power: f64) -> i64 {
    (power * (1_u64 << 44) as f64) as i64
}
