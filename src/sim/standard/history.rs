//! The starts and ends of recent signals.
//!
//! No receiver follows its interference as it changes. When its PPDU ends it goes through what has happened since
//! it locked, in one short loop.

use super::signal::{Antenna, LOUDEST_MW, Signal};
use super::spectrum::{ShapeId, Span, Spectrum};
use crate::radio::{LONGEST_PPDU, Ticks};
use crate::scenario::{Column, Gains};

#[derive(Clone, Copy)]
pub(super) struct Edge {
    pub at: Ticks,
    /// Below zero at an end.
    power: f64,
    shape: ShapeId,
    from: Column,
}

/// A place in the history.
#[derive(Clone, Copy)]
pub(super) struct Mark(usize);

#[derive(Default)]
pub(super) struct History {
    edges: Vec<Edge>,
    forgotten: usize,
}

impl History {
    /// `sign` is 1 at a start, and -1 at an end.
    #[inline]
    pub fn note(&mut self, signal: &Signal, at: Ticks, sign: f64) {
        if self.edges.len() == self.edges.capacity() {
            self.forget_before(at.since(LONGEST_PPDU));
        }
        self.edges.push(Edge { at, power: sign * signal.power, shape: signal.shape, from: signal.from.column });
    }

    #[cold]
    fn forget_before(&mut self, time: Ticks) {
        self.forgotten += self.edges.drain(..self.edges.partition_point(|edge| edge.at < time)).len();
        self.edges.reserve(self.edges.len().max(128));
    }

    #[inline]
    pub fn mark(&self) -> Mark {
        Mark(self.forgotten + self.edges.len())
    }

    /// All since a mark of no more than a PPDU ago, but for the very last.
    #[inline]
    pub fn since(&self, Mark(mark): Mark) -> &[Edge] {
        &self.edges[mark - self.forgotten..self.edges.len() - 1]
    }
}

impl Edge {
    /// Gives the change that an edge makes to the power on some lanes at an antenna.
    #[inline]
    pub fn effects<'a>(
        gains: &'a Gains,
        spectrum: &'a Spectrum,
        at: Antenna,
        lanes: Span,
    ) -> impl Fn(&Self) -> f64 + 'a {
        let (gains, share) = (gains.around(at.node), spectrum.shares_on(lanes.range()));
        move |edge| {
            (edge.power * f64::from(gains[edge.from.index()])).clamp(-LOUDEST_MW, LOUDEST_MW)
                * if lanes.holes == 0 {
                    share(edge.shape)
                } else {
                    spectrum.shape(edge.shape).share_around_holes(lanes)
                }
        }
    }
}
