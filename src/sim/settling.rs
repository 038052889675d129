//! The slow loops of a scenario. They can look settled for seconds while they are not, so a short pilot cannot find them.

use std::time::Duration;

use super::{bandit, traffic};
use crate::scenario::settings::Traffic;
use crate::scenario::{Policy, Scenario};

/// Up to this round trip, the default queue of 500 segments keeps a link of 1 Gb/s busy after any cut of TCP's window.
const SHORT_ROUND_TRIP_MS: f64 = 10.0;

/// How long some parts of a scenario take by their design. Both times are zero if it has no such part.
#[derive(Clone, Copy, Default)]
pub(crate) struct Settling {
    /// Until they have forgotten how the run began.
    pub start_up: Duration,
    /// From one of their ups and downs to the next.
    pub cycle: Duration,
}

impl Settling {
    pub fn of(scenario: &Scenario) -> Self {
        let flows = || scenario.wlans.iter().flat_map(|wlan| scenario.flows_of(wlan)).map(|flow| flow.settings);
        if flows().any(|flow| flow.traffic == Traffic::Tcp && flow.wired_rtt_ms > SHORT_ROUND_TRIP_MS) {
            // The first climb of the window ends at a loss that is still marked by slow start.
            let climb = traffic::longest_tcp_climb();
            Self { start_up: 2 * climb, cycle: climb }
        } else if scenario.wlans.iter().any(|wlan| wlan.policy == Policy::Learn) {
            Self { start_up: bandit::memory(), ..Self::default() }
        } else {
            Self::default()
        }
    }
}
