//! The noise and interference over one PPDU, worked out in loops without a branch that would often be guessed wrong.

use crate::sim::hints::rarely;
use crate::sim::standard::channel::Edge;
use crate::sim::vector::ones;

/// Numbers that agree in the bits from this one up, the exponent and eight more, differ by under 0.02 dB.
const STEP: u64 = 1 << (52 - 8);

/// It is used again for each PPDU, to spare an allocation.
#[derive(Clone, Default)]
pub(super) struct NoiseProfile {
    /// The level before each edge, and after the last. What follows that is stale.
    levels: Vec<f64>,
    edges: usize,
}

impl NoiseProfile {
    /// Follows the level through the edges of a new PPDU, and returns its greatest.
    #[inline(always)]
    pub fn follow(&mut self, mut level: f64, edges: &[Edge], effect: impl Fn(&Edge) -> f64) -> f64 {
        if rarely(self.levels.len() <= edges.len()) {
            self.levels.resize(2 * edges.len() + 1, 0.0);
        }
        let mut worst = level;
        for (edge, before) in edges.iter().zip(&mut self.levels) {
            *before = level;
            level += effect(edge);
            worst = if level > worst { level } else { worst };
        }
        (self.levels[edges.len()], self.edges) = (level, edges.len());
        worst
    }

    #[inline]
    pub fn before(&self, edge: usize) -> f64 {
        self.levels[edge]
    }

    /// The greatest level before an edge.
    #[inline]
    pub fn worst_through(&self, edge: usize) -> f64 {
        self.levels[..=edge].iter().copied().fold(0.0, f64::max)
    }

    /// Visits the edges from `first` on that change the level, with the level before each. Most edges are far away, and
    /// one counts only if it takes the level to another step of 0.02 dB.
    #[inline]
    pub fn each_change(&self, first: usize, mut visit: impl FnMut(usize, f64)) {
        let levels = &self.levels[..=self.edges];
        for first in (first..self.edges).step_by(u64::BITS as usize) {
            let pairs = levels[first..].array_windows().take(u64::BITS as usize).rev();
            let changes = pairs
                .fold(0, |bits, [one, next]: &[f64; 2]| bits << 1 | u64::from(one.to_bits() ^ next.to_bits() >= STEP));
            ones(changes).for_each(|offset| visit(first + offset, levels[first + offset]));
        }
    }
}
