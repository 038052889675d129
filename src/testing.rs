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

/// So many WLANs under the standard's rules, 50 to the hectare, with these lines of a manifest.
pub(crate) fn city(wlans: u32, lines: &str) -> Scenario {
    let side_m = 100.0 * (f64::from(wlans) / 50.0).sqrt();
    let manifest = format!("profile = 'standard'\ndeployments = 1\nwlans = {wlans}\nside_m = {side_m}\n{lines}");
    crate::Experiment::from_toml(&manifest).scenarios().unwrap().remove(0)
}

/// What a run tells of the time before its end agrees with runs that end there, and asking changes nothing.
pub(crate) fn assert_stock_is_right(mut scenario: Scenario) {
    use crate::sim::{Simulation, Stocktaking, TrafficOutcome, WlanOutcome};
    let [plain, halved, series] = [Stocktaking::None, Stocktaking::Halfway, Stocktaking::Series(4)]
        .map(|asked| Simulation::new(&scenario, 1).with_stocktaking(asked).run().unwrap());
    for (one, other) in plain.wlans.iter().cycle().zip(halved.wlans.iter().chain(&series.wlans)) {
        assert_eq!(one, other, "{}", scenario.to_toml());
    }

    scenario.settings.network.duration_s /= 2.0;
    let short = Simulation::new(&scenario, 1).run().unwrap().wlans;
    // A frame is due only if its deadline is within the run, so the counts of frames may differ.
    let packets = |own: &TrafficOutcome| (own.offered, own.dropped, own.delays.clone());
    let of = |own: &WlanOutcome| (own.throughput_mbps, own.traffic.as_ref().map(packets));
    let delivery = |wlans: &[WlanOutcome]| Vec::from_iter(wlans.iter().map(of));
    assert_eq!(delivery(&halved.interim.first_half), delivery(&short), "{}", scenario.to_toml());
    let (stock, short_us) = (series.interim.series[1], 1e6 * scenario.settings.network.duration_s);
    let bits = short.iter().map(|wlan| wlan.throughput_mbps * short_us).sum::<f64>();
    assert!(scenario.has_tcp() || (stock.delivered_bits as f64 - bits).abs() < 1.0);
    assert_eq!(
        stock.queued_packets,
        short.iter().flat_map(|wlan| &wlan.traffic).map(|own| own.queued_at_end).sum::<u64>()
    );
}
