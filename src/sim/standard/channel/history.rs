//! The starts and ends of recent signals, from which a receiver works out the interference over its PPDU.

use prefetch_index::prefetch_index;

use super::fading::FadeKey;
use super::signal::{Seat, Signal};
use super::spectrum::ShapeId;
use crate::radio::{LONGEST_PPDU, Ticks};
use crate::scenario::Column;

/// The start or the end of a signal.
#[derive(Clone, Copy)]
pub(crate) struct Edge {
    pub at: Ticks,
    /// The signal's power at a start, and its negative at an end.
    pub(super) power: f64,
    pub(super) fade: FadeKey,
    pub(super) shape: ShapeId,
    /// The sender's number in the whole network, and among the nodes near the area.
    pub(super) from: Column,
    pub(super) local: u16,
}

/// A point in the history of an area.
#[derive(Clone, Copy, Default)]
pub(crate) struct Mark {
    /// The edges before it. The count wraps around.
    edges: u32,
    area: u16,
}

impl Mark {
    #[inline(always)]
    pub(super) fn area(self) -> usize {
        self.area.into()
    }
}

#[derive(Clone, Default)]
pub(super) struct History {
    edges: Vec<Edge>,
    forgotten: u32,
}

impl History {
    /// `sign` is 1 at a start, and -1 at an end.
    #[inline(always)]
    pub fn note(&mut self, signal: &Signal, at: Ticks, sign: f64) {
        if self.edges.len() == self.edges.capacity() {
            self.forget_before(at.since(LONGEST_PPDU));
        }
        let Signal { power, fade, shape, from, .. } = *signal;
        self.edges.push(Edge { at, power: sign * power, fade, shape, from: from.column, local: from.seat.local });
    }

    /// Fetches the memory that a few edges on will be written to.
    #[inline(always)]
    pub fn fetch_next(&self) {
        prefetch_index(&self.edges, self.edges.len() + 6);
    }

    #[cold]
    fn forget_before(&mut self, time: Ticks) {
        let old = self.edges.drain(..self.edges.partition_point(|edge| edge.at < time)).len();
        self.forgotten = self.forgotten.wrapping_add(old as u32);
        self.edges.reserve_exact(self.edges.len().max(128));
    }

    /// The seat is any in this history's area.
    #[inline(always)]
    pub fn mark(&self, Seat { area, .. }: Seat) -> Mark {
        Mark { edges: self.forgotten.wrapping_add(self.edges.len() as u32), area }
    }

    #[inline(always)]
    pub fn since(&self, mark: Mark) -> &[Edge] {
        &self.edges[mark.edges.wrapping_sub(self.forgotten) as usize..]
    }
}
