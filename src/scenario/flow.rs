//! The packets that one node has for another.

use super::settings::{Assignment, Direction, Overrides, Settings, Traffic, WlanSettings};
use crate::error::{Error, Result};

/// A flow as a scenario gives it.
#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Flow {
    /// Counted from 1.
    pub station: usize,
    pub overrides: Overrides,
}

const KEYS: [&str; 8] = [
    "direction",
    "access_category",
    "traffic",
    "load_packets_per_s",
    "burst_packets",
    "packet_bits",
    "queue_packets",
    "lifetime_ms",
];

impl Flow {
    pub fn set(&mut self, assignment: Assignment) -> Result<()> {
        if !KEYS.contains(&assignment.setting.key()) {
            return Err(Error::input(format!("a flow cannot have its own `{}`", assignment.setting.key()))
                .help(format!("move it up to the WLAN; a flow takes {}", KEYS.join(", "))));
        }
        self.overrides.insert(assignment);
        Ok(())
    }
}

/// A flow in one direction, with all its settings. The load is its own.
pub(crate) struct FlowSpec {
    /// Counted from 0.
    pub station: usize,
    pub direction: Direction,
    pub settings: WlanSettings,
}

/// The `given` flows of a WLAN with these settings or, if there are none, those of each station.
pub(crate) fn specs(given: &[Flow], stations: usize, around: &Settings) -> Vec<FlowSpec> {
    let none = Overrides::default();
    let by_default = (1..=if given.is_empty() { stations } else { 0 }).map(|station| (station, &none));
    let (mut specs, mut sharing) = (Vec::new(), Vec::new());
    for (station, overrides) in given.iter().map(|flow| (flow.station, &flow.overrides)).chain(by_default) {
        let settings = around.with(overrides).wlan;
        for &direction in settings.direction {
            if settings.traffic != Traffic::Saturated && !overrides.has("load_packets_per_s") {
                sharing.push(specs.len());
            }
            specs.push(FlowSpec { station: station.wrapping_sub(1), direction, settings });
        }
    }
    for &index in &sharing {
        specs[index].settings.load_packets_per_s =
            around.wlan.load_packets_per_s.map(|load| load / sharing.len() as f64);
    }
    specs
}
