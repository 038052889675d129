//! How much power is where. This is all that the MAC asks of the medium, and speed lives below it.
//!
//! Each signal's power on a lane is rounded to 2⁻⁴⁴ mW, which is -132 dBm. Sums of such numbers are exact, so they
//! do not depend on the order of their terms, and the fast form gives the very results of the plain one.

mod fast;
#[cfg(test)]
mod plain;

pub(in crate::sim) use fast::Fast;
#[cfg(test)]
pub(super) use plain::Plain;

use super::air::{Air, Antenna, Signal};
use super::spectrum::Span;

/// A radio that detects a preamble, with the power on its primary.
#[derive(Clone, Copy, Default)]
pub(super) struct Hearer {
    pub radio: usize,
    pub power: f64,
}

pub(super) trait Medium {
    /// A signal has been put on the air.
    fn start(&mut self, air: &Air, signal: &Signal);
    /// It has been taken off.
    fn end(&mut self, air: &Air, signal: &Signal);
    /// The summed power of all signals on some lanes.
    fn level(&self, air: &Air, at: Antenna, lanes: Span) -> f64;
    /// Lists, in any order, the radios whose primary the signal covers at their sensitivity or above.
    fn hearers(&mut self, air: &Air, signal: &Signal, found: &mut Vec<Hearer>);
}

/// Adding 256 leaves a number below that just 44 bits after the point.
#[inline(always)]
fn rounded(power: f64) -> f64 {
    (power + 256.0) - 256.0
}
