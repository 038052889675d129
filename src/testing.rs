//! What the property tests share: a fixed seed, and random scenarios.

use proptest::prelude::*;
use proptest::sample::select;
use proptest::test_runner::RngSeed;

use crate::radio::{BasicChannel, Position, Width};
use crate::scenario::settings::Assignment;
use crate::scenario::{Node, Policy, Scenario, Value, Wlan, default_name};

/// The same `cases` on every run. `PROPTEST_CASES` asks for more.
pub fn seeded(cases: u32) -> ProptestConfig {
    let cases = std::env::var("PROPTEST_CASES").ok().and_then(|cases| cases.parse().ok()).unwrap_or(cases);
    ProptestConfig {
        cases,
        // Features that do not go together are drawn again, so more cases need more such draws.
        max_global_rejects: 1_024 + 4 * cases,
        rng_seed: RngSeed::Fixed(1992),
        failure_persistence: None,
        ..ProptestConfig::default()
    }
}

/// Settings with the values to try.
pub type Menu = Vec<(&'static str, Vec<Value>)>;

pub fn values<T: Into<Value>, const N: usize>(values: [T; N]) -> Vec<Value> {
    values.into_iter().map(Into::into).collect()
}

/// Up to `most` settings from the menu.
fn assignments(menu: &Menu, most: usize) -> impl Strategy<Value = Vec<Assignment>> + use<> {
    let all = menu.iter().flat_map(|(key, values)| values.iter().map(|value| Assignment::new(key, value).unwrap()));
    let mut all: Vec<_> = all.map(Some).collect();
    all.push(None);
    prop::collection::vec(select(all), 0..=most).prop_map(|picks| picks.into_iter().flatten().collect())
}

/// What a random scenario is made from.
#[derive(Default)]
pub struct Recipe {
    pub most_wlans: usize,
    pub most_stations: usize,
    pub policies: Vec<Policy>,
    pub for_scenario: Menu,
    pub for_wlans: Menu,
    pub for_nodes: Menu,
}

impl Recipe {
    /// Maps from one spot to 120 m, with stations from on top of their AP to out of its reach.
    pub fn scenarios(&self) -> impl Strategy<Value = Scenario> + use<> {
        let reach_m = select(vec![0.0, 0.05, 1.0, 4.0, 4.0, 4.0, 12.0, 40.0]);
        let station = (reach_m, -1.0..1.0, -1.0..1.0, assignments(&self.for_nodes, 1));
        let wlan = (
            (0.0..1.0, 0.0..1.0),
            (1..=8_u8, select(Width::ALL.to_vec()), select(self.policies.clone())),
            prop::collection::vec(station, 1..=self.most_stations),
            (assignments(&self.for_wlans, 3), assignments(&self.for_nodes, 1)),
        );
        let side_m = select(vec![0.0, 0.5, 10.0, 30.0, 30.0, 60.0, 120.0]);
        let wlans = prop::collection::vec(wlan, 1..=self.most_wlans);
        (side_m, wlans, assignments(&self.for_scenario, 4)).prop_map(|(side_m, wlans, settings)| {
            let node = |position, settings: Vec<Assignment>| {
                let mut node = Node::at(position);
                settings.into_iter().for_each(|setting| node.overrides.insert(setting));
                node
            };
            let mut scenario = Scenario::default();
            settings.iter().for_each(|setting| scenario.impose(setting));
            for (index, ((x, y), (primary, width, policy), stations, (own, of_ap))) in wlans.into_iter().enumerate() {
                let (x, y) = (x * side_m, y * side_m);
                let mut wlan = Wlan::new(default_name(index), Position::new(x, y))
                    .with_channels(BasicChannel::new(primary).unwrap(), width)
                    .with_policy(policy);
                own.into_iter().for_each(|setting| wlan.overrides.insert(setting));
                wlan.ap = node(wlan.ap.position, of_ap);
                for (reach_m, dx, dy, own) in stations {
                    wlan.stations.push(node(Position::new(x + reach_m * dx, y + reach_m * dy), own));
                }
                scenario.wlans.push(wlan);
            }
            scenario
        })
    }
}
