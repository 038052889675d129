//! A run that its caller advances, reads and changes.

use std::time::Duration;

use super::change::Change;
use super::outcome::Outcome;
use super::reading::Reading;
use super::standard::Stepper;
use crate::error::{Error, Result};
use crate::radio::Micros;
use crate::scenario::Scenario;
use crate::scenario::settings::PROFILES;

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
        if !scenario.is_standard() {
            let profile = PROFILES.name(scenario.settings.network.profile);
            return Err(Error::input(format!("a run under profile `{profile}` cannot pause"))
                .help("set `profile = \"standard\"`"));
        }
        Ok(Self { stepper: Stepper::new(scenario, seed)?, scenario: scenario.clone() })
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
        self.stepper.read()
    }

    /// Changes the WLAN at this index, as soon as it is in no exchange. Another channel or width silences it for
    /// `switch_time_us`. That, or another power, makes its rate control start afresh.
    ///
    /// # Errors
    /// If there is no such WLAN, or it would not be valid. The run is then as it was.
    pub fn change(&mut self, wlan: usize, change: Change) -> Result<&mut Self> {
        let wlans = &mut self.scenario.wlans;
        let missing =
            || Error::input(format!("there is no WLAN {wlan}")).help(format!("count from 0 to {}", wlans.len() - 1));
        let old = wlans.get(wlan).ok_or_else(missing)?;
        let new = change.applied_to(old).map_err(|error| error.about(format_args!("WLAN {}", old.name)))?;
        if new != *old {
            new.validate(&self.scenario.settings)?;
            wlans[wlan] = new;
            self.stepper.reconfigure(wlan, &self.scenario)?;
        }
        Ok(self)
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
