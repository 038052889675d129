//! Choices that change no result. Tests set them to reach the paths that are rare otherwise.

use crate::scenario::Network;

#[derive(Clone, Copy, Debug)]
pub(in crate::sim) struct Tuning {
    /// For the routes that are kept.
    pub route_budget_bytes: usize,
    /// Estimates of a power are taken to be off by this share at least.
    pub least_doubt: f32,
    /// From this many WLANs up, a network is large: see `layout`, `data_frames` and `lookahead`.
    pub large_from_wlans: usize,
}

impl Tuning {
    pub(super) fn is_large(self, network: &Network) -> bool {
        network.cells.len() >= self.large_from_wlans
    }
}

impl Default for Tuning {
    fn default() -> Self {
        Self { route_budget_bytes: 900 << 20, least_doubt: 0.0, large_from_wlans: 150 }
    }
}
