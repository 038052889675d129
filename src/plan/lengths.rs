//! Run lengths that a manifest leaves to a pilot: `warmup_s = "auto"` and `duration_s = "auto"`.

use std::collections::BTreeSet;

use serde::{Deserialize, Serialize};

use crate::error::{Error, Result};
use crate::scenario::Scenario;
use crate::scenario::settings::NetworkSettings;

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum Length {
    Warmup,
    Duration,
}

impl Length {
    pub const AUTO: &str = "auto";

    pub fn named(key: &str) -> Option<Self> {
        [Self::Warmup, Self::Duration].into_iter().find(|length| length.key() == key)
    }

    pub fn key(self) -> &'static str {
        match self {
            Self::Warmup => "warmup_s",
            Self::Duration => "duration_s",
        }
    }
}

/// What a pilot has chosen. It is stored with the runs, by the names of its fields.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
pub(crate) struct Lengths {
    pub warmup_s: f64,
    pub duration_s: f64,
    pub finding: Finding,
}

/// How a pilot ended. Unless it was content, a length is the longest that it tries.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub(crate) enum Finding {
    Content,
    /// A deciding metric was still noisy or biased.
    Imprecise,
    /// The start-up was not seen to end.
    Unsettled,
}

impl Lengths {
    /// Sets those that are left to the pilot. Files keep their own values of any other.
    pub fn apply(self, auto: &BTreeSet<Length>, settings: &mut NetworkSettings) {
        for length in auto {
            match length {
                Length::Warmup => settings.warmup_s = self.warmup_s,
                Length::Duration => settings.duration_s = self.duration_s,
            }
        }
    }
}

/// Refuses to choose a length for a scenario that has no steady state, or for an environment.
pub(super) fn check(length: Length, scenario: &Scenario, is_steered: bool) -> Result<()> {
    let cause = match scenario.timed_traffic() {
        _ if is_steered => "an environment has no pilot".to_owned(),
        Some(key) => format!("`{key}` ties the traffic to the clock, so the runs have no steady state"),
        None => return Ok(()),
    };
    Err(Error::input(format!("`{}` cannot be \"auto\": {cause}", length.key()))
        .help("give `warmup_s` and `duration_s` in seconds"))
}
