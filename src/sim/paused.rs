//! A run that its caller advances, reads and changes.

use std::time::Duration;

use super::change::Change;
use super::outcome::Outcome;
use super::reading::Reading;
use super::standard::Stepper;
use crate::error::{Error, Result};
use crate::radio::Micros;
use crate::scenario::settings::PROFILES;
use crate::scenario::{FlowSpec, Gains, Policy, Scenario, Wlan, limits};

/// A run under the standard's rules that goes on only when told. With no change it gives exactly the outcome of
/// [`simulate`](crate::simulate), wherever it pauses.
///
/// ```
/// use std::time::Duration;
/// use bondlab::{Change, PausedRun, Position, Scenario, Wlan};
///
/// let wlan = |name, x_m| Wlan::new(name, Position::new(x_m, 0.0)).with_station(Position::new(x_m, 1.0));
/// let mut scenario = Scenario::new([wlan("A", 0.0), wlan("B", 3.0)]);
/// scenario.set("profile", "standard")?;
///
/// let mut run = PausedRun::new(&scenario, 1)?;
/// let sharing = run.advance(Duration::from_secs(1)).read();
/// run.change(1, Change::new().with_channel(100))?;
/// let apart = run.advance(Duration::from_secs(1)).read();
/// assert!(apart[0].throughput_mbps > 1.5 * sharing[0].throughput_mbps);
/// # Ok::<(), bondlab::Error>(())
/// ```
///
/// It may move to another thread, unless it has an [`Agent`](crate::Agent) of your own, which then panics.
pub struct PausedRun {
    scenario: Scenario,
    stepper: Stepper,
}

impl PausedRun {
    /// Sets the run up. The warm-up is part of the first advance.
    ///
    /// # Errors
    /// If the scenario is not valid, or has the paper's rules.
    pub fn new(scenario: &Scenario, seed: u64) -> Result<Self> {
        Self::check_rules(scenario)?;
        Ok(Self { stepper: Stepper::new(scenario, seed)?, scenario: scenario.clone() })
    }

    pub(crate) fn check_rules(scenario: &Scenario) -> Result<()> {
        if !scenario.is_standard() {
            let profile = PROFILES.name(scenario.settings.network.profile);
            return Err(Error::input(format!("a run under profile `{profile}` cannot pause"))
                .help("set `profile = \"standard\"`"));
        }
        Ok(())
    }

    /// The time since the end of the warm-up.
    pub fn time(&self) -> Duration {
        self.stepper.elapsed().into()
    }

    /// Whether it has reached `duration_s`.
    pub fn is_over(&self) -> bool {
        self.stepper.left() == Micros::ZERO
    }

    /// Goes on for this long, to the nearest microsecond, or to the end of the run.
    pub fn advance(&mut self, by: Duration) -> &mut Self {
        self.advance_unless(by, &|| false)
    }

    /// The same, but it stops short once `is_stopped` says so.
    pub fn advance_unless(&mut self, by: Duration, is_stopped: &dyn Fn() -> bool) -> &mut Self {
        const STRIDE: Micros = Micros(20_000);
        let mut left = Micros::from_seconds(by.as_secs_f64()).min(self.stepper.left());
        while left > Micros::ZERO && !is_stopped() {
            if !self.stepper.warm_up(STRIDE) {
                self.stepper.advance(left.min(STRIDE));
                left = left.since(STRIDE);
            }
        }
        self
    }

    /// What each AP has measured since the last call, in the order of the scenario.
    pub fn read(&mut self) -> Vec<Reading> {
        self.stepper.read(&self.scenario)
    }

    /// Changes the WLAN at this index, each link as soon as that is in no exchange. Another channel or width silences
    /// the first link for `switch_time_us`. That, or another power or MCS, makes its rate control start afresh.
    ///
    /// # Errors
    /// If there is no such WLAN, or it would not be valid. The run is then as it was.
    pub fn change(&mut self, wlan: usize, change: Change) -> Result<&mut Self> {
        let wlans = &self.scenario.wlans;
        let missing =
            || Error::input(format!("there is no WLAN {wlan}")).help(format!("count from 0 to {}", wlans.len() - 1));
        let old = wlans.get(wlan).ok_or_else(missing)?;
        let new = change.applied_to(old).map_err(|error| error.about(format_args!("WLAN {}", old.name)))?;
        self.replace(wlan, new)?;
        Ok(self)
    }

    /// `new` differs from the WLAN at this index only in what a [`Change`] can set, and in features that are put to rest.
    pub(crate) fn replace(&mut self, wlan: usize, new: Wlan) -> Result<()> {
        if new != self.scenario.wlans[wlan] {
            new.validate(&self.scenario.settings)?;
            self.scenario.wlans[wlan] = new;
            self.stepper.reconfigure(wlan, &self.scenario)?;
        }
        Ok(())
    }

    /// The payload that a WLAN has delivered since the warm-up.
    pub(crate) fn delivered_bits(&self, wlan: usize) -> u64 {
        self.stepper.delivered_bits(wlan)
    }

    /// A second run in the same state, with the same random draws to come. From here the two are independent, so each
    /// can try another change.
    ///
    /// # Errors
    /// If it has an [`Agent`](crate::Agent) of your own, or there is no memory for a second.
    pub fn try_clone(&self) -> Result<Self> {
        if let Some(wlan) = self.scenario.wlans.iter().find(|wlan| matches!(wlan.policy, Policy::Custom(_))) {
            return Err(Error::input(format!(
                "the agent of policy {} in WLAN {} cannot be copied",
                wlan.policy, wlan.name
            ))
            .help("start a second run with the same seed, and make the same changes"));
        }
        let bytes = Self::bytes_for(&self.scenario);
        if !limits::is_available(bytes) {
            return Err(Error::input(format!(
                "a copy needs about {:.1} GB, more than this process may use",
                bytes / 1e9
            ))
            .help("drop earlier copies, or give it more memory"));
        }
        Ok(Self { scenario: self.scenario.clone(), stepper: self.stepper.clone() })
    }

    /// About the most memory that a run of this scenario takes.
    pub(crate) fn bytes_for(scenario: &Scenario) -> f64 {
        /// These five are measured. A pair of nodes takes places in the lists of who is in range.
        const FOR_RUN: f64 = 170e3;
        const FOR_NODE: f64 = 12e3;
        const FOR_PAIR: f64 = 20.0;
        const FOR_FLOW: f64 = 2e3;
        const FOR_DELAYS: f64 = 15e3;
        /// The lists of who is in range are forgotten beyond this, and only the gains grow on.
        const MOST_FOR_RANGES: f64 = 250e6;
        let nodes = scenario.nodes();
        let of_flow = |flow: FlowSpec| match flow.settings.most_queued_batches(&scenario.settings.network) {
            0.0 => FOR_FLOW,
            queued => FOR_FLOW + FOR_DELAYS + limits::queue_bytes(queued),
        };
        let flows: f64 = scenario.wlans.iter().flat_map(|wlan| scenario.flows_of(wlan)).map(of_flow).sum();
        let ranges = (FOR_PAIR * (nodes * nodes) as f64).min(MOST_FOR_RANGES);
        let gains = Gains::bytes(nodes) as f64;
        // With a far field, each node has gains to and from those that are near.
        let near_share = if scenario.may_have_far_field() {
            2.0 * limits::EXACT_WLANS as f64 / scenario.wlans.len() as f64
        } else {
            1.0
        };
        FOR_RUN + FOR_NODE * nodes as f64 + gains * near_share.min(1.0) + ranges + flows
    }

    /// The scenario, with the changes so far.
    pub fn scenario(&self) -> &Scenario {
        &self.scenario
    }

    /// The result from the end of the warm-up until now.
    ///
    /// # Errors
    /// If no time has passed, or a policy of your own has picked a channel that it was not offered.
    pub fn outcome(&mut self) -> Result<Outcome> {
        if self.time().is_zero() {
            return Err(Error::input("no time has passed yet").help("advance the run first"));
        }
        self.stepper.outcome()
    }
}
