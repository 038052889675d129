//! What holds for a whole experiment.

use crate::scenario::settings::rules::{Real, Whole};
use crate::scenario::settings::settings_group;

/// The most runs in one experiment.
pub(crate) const RUNS: u64 = 5_000_000;

settings_group! {
    /// The numbers that hold for a whole experiment.
    struct Head {
        /// The master seed, from which every deployment and run takes its own.
        seed: u64 = 1, Whole::SEED;
        /// The deployments at each point. With `scenario` the default is 1, and with `files` it is their number.
        deployments: u32 = 20, Whole(1, RUNS);
        /// The simulations of each deployment, each with another seed.
        repeats: u32 = 1, Whole(1, 1_000_000);
        /// A WLAN below this throughput counts as starved.
        starvation_mbps: f64 = 1.0, Real(0.0, 1e6);
    }
}
