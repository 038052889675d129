//! The simulator of the paper's rules. `docs/model.md` states them, and the comments here cite them by number.
//!
//! Within one instant, first frames end; then all timers fire, each seeing the same medium; then
//! the new frames start together. Each WLAN draws from random streams of its own, so the order of
//! WLANs within those steps changes nothing.

mod engine;
mod queue;
mod schedule;
mod sender;
#[cfg(test)]
mod tests;
mod thresholds;

use super::schedule::Watcher;
use super::trace::Keep;
use super::{Outcome, VectorLevel};
use crate::error::Result;
use crate::scenario::{Network, Scenario};

pub(super) fn run(
    scenario: &Scenario,
    seed: u64,
    level: VectorLevel,
    keep: Keep,
    progress: Watcher<'_>,
) -> Result<Outcome> {
    let network = Network::new(scenario)?;
    schedule::run(engine::Engine::new(&network, seed, level, engine::Tuning::default()), &network, keep, progress)
}
