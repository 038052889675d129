//! The packets that one node has for another.

use super::settings::{Direction, Overrides, Settings, Traffic, WlanSettings};

/// A flow as a scenario gives it.
#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Flow {
    /// Counted from 1.
    pub station: usize,
    /// Several flows may have one name.
    pub name: Option<String>,
    pub overrides: Overrides,
}

impl Flow {
    /// With no settings of its own.
    pub fn to(station: usize) -> Self {
        Self { station, name: None, overrides: Overrides::default() }
    }
}

/// A flow in one direction, with all its settings. The load is its own.
pub(crate) struct FlowSpec {
    /// Counted from 0.
    pub station: usize,
    pub direction: Direction,
    pub settings: WlanSettings,
    /// Its place among the flows that its WLAN lists, if that lists any.
    pub listed: Option<usize>,
}

const LOAD: &str = "load_packets_per_s";

/// The `given` flows of a WLAN with these settings or, if there are none, those of each station. `stations` has each
/// station's own settings.
pub(super) fn specs(given: &[Flow], stations: &[&Overrides], around: &Settings) -> Vec<FlowSpec> {
    let none = Overrides::default();
    let listed =
        given.iter().enumerate().map(|(index, flow)| (flow.station.wrapping_sub(1), &flow.overrides, Some(index)));
    let by_default = (0..if given.is_empty() { stations.len() } else { 0 }).map(|station| (station, &none, None));
    // The flows that share each station's load, and last those that share the WLAN's.
    let (mut specs, mut sharing) = (Vec::new(), vec![Vec::new(); stations.len() + 1]);
    for (station, overrides, listed) in listed.chain(by_default) {
        let of_station = stations.get(station).copied().unwrap_or(&none);
        let settings = around.with(of_station).with(overrides).wlan;
        for &direction in settings.direction {
            if settings.traffic != Traffic::Saturated && !overrides.has(LOAD) {
                sharing[if of_station.has(LOAD) { station } else { stations.len() }].push(specs.len());
            }
            specs.push(FlowSpec { station, direction, settings, listed });
        }
    }
    for flows in &sharing {
        for &index in flows {
            let load = &mut specs[index].settings.load_packets_per_s;
            *load = load.map(|load| load / flows.len() as f64);
        }
    }
    specs
}
