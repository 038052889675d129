//! The packet-level simulators, one for the paper's rules and one for the standard's, and what they share.

mod adaptive;
pub(crate) mod bandit;
mod change;
mod foreign;
mod frame;
mod hints;
#[cfg(test)]
mod knobs;
mod learn;
mod outcome;
mod paper;
mod paused;
mod reading;
mod schedule;
mod settling;
mod standard;
mod stock;
pub(crate) mod trace;
mod traffic;
mod vector;

pub use change::Change;
pub(crate) use frame::{Frame, FrameKind, Loss};
pub use outcome::{FlowOutcome, LinkOutcome, Losses, Outcome, StationOutcome, TrafficOutcome, Usage, WlanOutcome};
pub use paused::PausedRun;
pub use reading::{ApReading, ChannelReading, Reading};
pub(crate) use settling::Settling;
pub use standard::{
    Allocation, Attempt, Backlog, Candidate, Coordinator, CoordinatorInfo, Demand, Lending, LinkInfo, OfdmaScheduler,
    OfdmaTurn, Outlook, PairEstimate, PairOutcome, Pairing, PartnerStation, QueueInfo, RateChoice, RateControl,
    Scheduler, Verdict,
};
pub(crate) use stock::{Stock, Stocktaking};
pub(crate) use traffic::DelayCounts;
pub use vector::VectorLevel;

use crate::error::{Error, Result};
use crate::scenario::Scenario;

/// Simulates a scenario. The result depends on nothing but the scenario and the seed.
///
/// # Errors
/// If the scenario is not valid, or a policy of your own picks a channel that it was not offered.
pub fn simulate(scenario: &Scenario, seed: u64) -> Result<Outcome> {
    Simulation::new(scenario, seed).run()
}

/// A simulation with options. Only controllers of your own change its result.
pub struct Simulation<'a> {
    scenario: &'a Scenario,
    seed: u64,
    vector_level: VectorLevel,
    progress: Option<&'a dyn Fn(f64)>,
    is_stopped: Option<&'a dyn Fn() -> bool>,
    keep: trace::Keep,
    custom: standard::Custom<'a>,
}

impl<'a> Simulation<'a> {
    /// The same as [`simulate`], until an option is set.
    pub fn new(scenario: &'a Scenario, seed: u64) -> Self {
        let (vector_level, custom) = (VectorLevel::best(), standard::Custom::default());
        Self { scenario, seed, vector_level, progress: None, is_stopped: None, keep: Default::default(), custom }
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

    /// Puts a [`RateControl`] of your own on the links whose `mcs` is `auto`. `new` is called once for each flow on each
    /// link, and leaves it the built-in one by returning `None`.
    #[must_use]
    pub fn with_rate_control(mut self, new: &'a dyn Fn(&LinkInfo) -> Option<Box<dyn RateControl>>) -> Self {
        self.custom.rate_control = Some(new);
        self
    }

    /// Gives APs a [`Scheduler`] of your own. `new` is called once for each link and access category in which an AP has
    /// several flows, and leaves those the built-in one by returning `None`.
    #[must_use]
    pub fn with_scheduler(mut self, new: &'a dyn Fn(&QueueInfo) -> Option<Box<dyn Scheduler>>) -> Self {
        self.custom.scheduler = Some(new);
        self
    }

    /// Gives APs whose `ofdma` is on an [`OfdmaScheduler`] of your own. `new` is called once for each of their links and
    /// access categories, and leaves those the built-in one by returning `None`.
    #[must_use]
    pub fn with_ofdma_scheduler(mut self, new: &'a dyn Fn(&QueueInfo) -> Option<Box<dyn OfdmaScheduler>>) -> Self {
        self.custom.ofdma_scheduler = Some(new);
        self
    }

    /// Gives APs whose `coordination` is on a [`Coordinator`] of your own. `new` is called once for each link on which such
    /// an AP sends, and leaves that the built-in one by returning `None`.
    #[must_use]
    pub fn with_coordinator(mut self, new: &'a dyn Fn(&CoordinatorInfo) -> Option<Box<dyn Coordinator>>) -> Self {
        self.custom.coordinator = Some(new);
        self
    }

    /// Asks as it goes whether to give up.
    pub(crate) fn with_stop(mut self, is_stopped: &'a dyn Fn() -> bool) -> Self {
        self.is_stopped = Some(is_stopped);
        self
    }

    pub(crate) fn with_stocktaking(mut self, stocktaking: Stocktaking) -> Self {
        self.keep.stocktaking = stocktaking;
        self
    }

    /// Keeps the first `frames` frames that end after the warm-up.
    pub(crate) fn with_trace(mut self, frames: usize) -> Self {
        self.keep.frames = frames;
        self
    }

    /// Gives those frames what a packet capture shows, until they hold this many MPDUs.
    pub(crate) fn with_capture(mut self, mpdus: usize) -> Self {
        self.keep.captured_mpdus = mpdus;
        self
    }

    /// Runs it.
    ///
    /// # Errors
    /// As for [`simulate`]. A controller of your own fails under the paper's rules, or if it picks what it may not.
    pub fn run(self) -> Result<Outcome> {
        let watcher = |share| {
            self.progress.inspect(|report| report(share));
            if self.is_stopped.is_some_and(|is_stopped| is_stopped()) { Err(Error::stopped()) } else { Ok(()) }
        };
        if self.scenario.is_standard() {
            standard::run(self.scenario, self.seed, self.vector_level, self.custom, self.keep, &watcher)
        } else if self.custom.has_any() {
            Err(Error::input("the paper's rules have no rate control or scheduler to replace")
                .help("set `profile = \"standard\"`"))
        } else {
            paper::run(self.scenario, self.seed, self.vector_level, self.keep, &watcher)
        }
    }
}
