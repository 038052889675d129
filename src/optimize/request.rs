//! What the user asks of the planner.

use super::goal::{GOALS, Goal};
use crate::radio::{Band, ChannelList, Country, Width};
use crate::scenario::Value;
use crate::scenario::settings::rules::{Channels, Or, Real, Rule, Switch, Whole};
use crate::scenario::settings::{BANDS, WIDTHS, settings_group};

/// The member states of the EU, by ISO 3166.
const MEMBERS: [&str; 27] = [
    "AT", "BE", "BG", "CY", "CZ", "DE", "DK", "EE", "ES", "FI", "FR", "GR", "HR", "HU", "IE", "IT", "LT", "LU", "LV",
    "MT", "NL", "PL", "PT", "RO", "SE", "SI", "SK",
];

/// Where a site is.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Territory {
    pub rules: Country,
    /// The EU has none, since it is no country.
    pub code: Option<&'static str>,
}

struct Territories;

impl Rule<Territory> for Territories {
    fn read(&self, value: &Value) -> Option<Territory> {
        match &*value.to_string().to_uppercase() {
            "US" => Some(Territory { rules: Country::Us, code: Some("US") }),
            "EU" => Some(Territory { rules: Country::Eu, code: None }),
            code => Some(Territory { rules: Country::Eu, code: Some(MEMBERS.into_iter().find(|&own| own == code)?) }),
        }
    }
    fn write(&self, value: &Territory) -> Value {
        value.code.unwrap_or("EU").into()
    }
    fn describe(&self) -> String {
        "US, EU, or the two letters of a member state of the EU; elsewhere leave it out and list the legal `channels`"
            .to_owned()
    }
}

settings_group! {
    /// `docs/planning.md` lists these.
    struct Request {
        /// Limits the channels and the power.
        country: Option<Territory> = None, Or(Territories, "none");
        /// The band to plan. `auto` is the one that most APs are in.
        band_ghz: Option<Band> = None, Or(BANDS, "auto");
        /// The channels of 20 MHz that may be used.
        channels: Option<ChannelList> = None, Or(Channels, "all");
        /// Whether channels that are shared with radar may be used.
        dfs: bool = true, Switch;
        /// `auto` is 20 in 2.4 GHz, 320 for Wi-Fi 7, and else 160.
        max_width_mhz: Option<Width> = None, Or(WIDTHS, "auto");
        /// Whether to choose powers too.
        power: bool = false, Switch;
        /// The lowest to choose from.
        min_power_dbm: f64 = 5.0, Real(-20.0, 36.0);
        /// The highest. Those between are 3 dB apart.
        max_power_dbm: f64 = 20.0, Real(-20.0, 36.0);
        /// What to maximise.
        goal: Goal = Goal::ProportionalFairness, GOALS;
        /// The most APs that may differ from today's plan.
        max_changes: Option<u32> = None, Or(Whole(0, 1_000_000), "any");
        /// The seed of the search and of the verdict.
        seed: u64 = 1, Whole::SEED;
        /// Scales the number of simulations.
        effort: f64 = 1.0, Real(0.05, 100.0);
    }
}

impl Request {
    /// A number of trials at this effort.
    pub fn scaled(&self, usual: usize, least: usize) -> usize {
        self.scaled_for(1, usual, least)
    }

    /// The same, where each trial has this many APs. Beyond 50, their number averages out so much noise that fewer do.
    pub fn scaled_for(&self, aps: usize, usual: usize, least: usize) -> usize {
        ((usual as f64 * self.effort * (50.0 / aps as f64).min(1.0)).round() as usize).max(least)
    }
}
