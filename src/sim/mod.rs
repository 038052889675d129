//! The packet-level simulators, one for the paper's rules and one for the standard's, and what they share.

mod adaptive;
mod frame;
mod learn;
mod outcome;
mod paper;
mod schedule;
mod standard;
pub(crate) mod trace;
mod traffic;
mod vector;

pub(crate) use frame::{Frame, FrameKind, Loss};
pub use outcome::{FlowOutcome, Losses, Outcome, StationOutcome, TrafficOutcome, Usage, WlanOutcome};
pub use vector::VectorLevel;

use crate::error::Result;
use crate::scenario::Scenario;

/// Simulates a scenario. The result depends on nothing but the scenario and the seed.
///
/// # Errors
/// If the scenario is not valid, or a policy of your own picks a channel that it was not offered.
pub fn simulate(scenario: &Scenario, seed: u64) -> Result<Outcome> {
    Simulation::new(scenario, seed).run()
}

/// A simulation with options that do not change its result.
pub struct Simulation<'a> {
    scenario: &'a Scenario,
    seed: u64,
    vector_level: VectorLevel,
    progress: Option<&'a dyn Fn(f64)>,
    traced_frames: usize,
}

impl<'a> Simulation<'a> {
    /// The same as [`simulate`], until an option is set.
    pub fn new(scenario: &'a Scenario, seed: u64) -> Self {
        Self { scenario, seed, vector_level: VectorLevel::best(), progress: None, traced_frames: 0 }
    }

    /// Uses these vector instructions in place of the best that the machine has.
    #[must_use]
    pub fn with_vector_level(mut self, level: VectorLevel) -> Self {
        self.vector_level = level;
        self
    }

    /// Reports the share of the run that is done, from 0 to 1, as it goes.
    #[must_use]
    pub fn with_progress(mut self, report: &'a dyn Fn(f64)) -> Self {
        self.progress = Some(report);
        self
    }

    /// Keeps the first `frames` frames that end after the warm-up.
    pub(crate) fn with_trace(mut self, frames: usize) -> Self {
        self.traced_frames = frames;
        self
    }

    /// Runs it.
    ///
    /// # Errors
    /// As for [`simulate`].
    pub fn run(self) -> Result<Outcome> {
        let run = if self.scenario.is_standard() { standard::run } else { paper::run };
        run(self.scenario, self.seed, self.vector_level, self.traced_frames, self.progress.unwrap_or(&|_| ()))
    }
}
