//! The tuned engine gives exactly the frames and results of the plain one.

use proptest::prelude::*;

use super::{plain_run, tuned_run};
use crate::radio::{BasicChannel, Width};
use crate::scenario::{AccessPoint, Agent, Observation, Offer, Policy, Scenario};
use crate::sim::paper::engine::Tuning;
use crate::sim::{Simulation, VectorLevel};
use crate::testing::{Recipe, seeded, values};

/// Stirs all that it is shown into its choices, so that any difference in what it sees shows.
struct Fickle {
    ap: AccessPoint,
    state: u64,
}

impl Fickle {
    fn stir(&mut self, seen: impl std::fmt::Debug) -> usize {
        self.state = crate::seed::derive(self.state, &format!("{seen:?}"), 0);
        self.state as usize
    }
}

impl Agent for Fickle {
    fn choose(&mut self, offer: &Offer) -> Option<Width> {
        offer.widths().nth(self.stir(offer) % 3)
    }

    fn observe(&mut self, seen: &Observation) -> Option<BasicChannel> {
        self.ap.allocation.basics().nth(self.stir(seen) % 24)
    }
}

fn scenarios(most_wlans: usize) -> impl Strategy<Value = Scenario> {
    let fickle = Policy::custom("FICKLE", |ap| Fickle { ap: *ap, state: ap.seed });
    let others = [Policy::Learn, Policy::weighted(&[0.0, 1.0, 2.0]).unwrap(), fickle];
    let recipe = Recipe {
        most_wlans,
        most_stations: 3,
        policies: Policy::PAPER.into_iter().chain(others).collect(),
        for_scenario: vec![
            ("profile", values(["archive", "komondor-2020"])),
            ("leakage", values([false])),
            ("leakage_db", values([0])),
            ("warmup_s", values([0.013])),
            ("shadowing_db", values([8])),
            ("path_loss", values(["free-space", "residential"])),
            ("interference_range_m", values([20])),
            ("noise_dbm", values([-200])),
            ("sifs_us", values([1, 33])),
            ("pifs_us", values([0, 33])),
            ("slot_us", values([1, 16])),
            ("observation_interval_us", values([100, 1_000])),
            ("switch_time_us", values([0, 200])),
            ("aggregation_packets", values([1, 4])),
            ("cw_min", values([1, 2])),
            ("tx_power_dbm", values([100])),
            ("cca_dbm", values([-150, -62])),
            ("capture_db", values([-10, 0, 5])),
        ],
        for_wlans: vec![
            ("aggregation_packets", values([1, 2, 8])),
            ("cw_min", values([1, 4, 4_096])),
            ("cw_doubling", values([false])),
            ("rts_cts", values([false])),
            ("pifs", values([false])),
            ("mcs", values([0])),
            ("packet_error_rate", values([0.0, 0.7])),
            ("traffic", values(["poisson", "bursty", "constant"])),
            ("load_packets_per_s", values([0, 100, 50_000])),
            ("queue_packets", values([3])),
        ],
        for_nodes: vec![
            ("tx_power_dbm", values([-10, 15, 15, 15, 30, 100])),
            ("cca_dbm", values([-110, -82, -82, -60])),
            ("rx_gain_db", values([0, 0, 50])),
            ("capture_db", values([-5, 20, 20, 40])),
        ],
    };
    (recipe.scenarios(), prop::bool::weighted(0.25)).prop_map(|(mut scenario, is_band_wide)| {
        scenario.settings.network.duration_s = 0.06;
        scenario.settings.wlan.load_packets_per_s = Some(3_000.0);
        if is_band_wide {
            spread_over_the_widest_band(&mut scenario);
        }
        scenario
    })
}

/// Onto groups of eight channels that leak into each other, and that are 32 channels apart.
fn spread_over_the_widest_band(scenario: &mut Scenario) {
    scenario.settings.network.band_channels = 64;
    for (wlan, offset) in scenario.wlans.iter_mut().zip([24, 32, 56, 24, 0, 32].into_iter().cycle()) {
        let primary = BasicChannel::new(wlan.primary.number() + offset).unwrap();
        *wlan = wlan.clone().with_channels(primary, wlan.allocation.width());
    }
}

/// With a large network's ways, with every estimate verified, and with routes that are rebuilt.
fn rare_tunings() -> [Tuning; 3] {
    let usual = Tuning::default();
    [
        Tuning { large_from_wlans: 0, ..usual },
        Tuning { least_doubt: 1.0, ..usual },
        Tuning { route_budget_bytes: 10_000, ..usual },
    ]
}

proptest! {
    #![proptest_config(seeded(300))]

    #[test]
    fn taking_stock_changes_nothing_and_a_first_half_is_a_run_of_half_the_length(scenario in scenarios(8)) {
        crate::testing::assert_stock_is_right(scenario);
    }

    #[test]
    fn every_vector_level_gives_the_plain_result(scenario in scenarios(8), seed: u64) {
        let mut expected = plain_run(&scenario, seed);
        for level in VectorLevel::available() {
            for tuning in rare_tunings().into_iter().chain([Tuning::default()]) {
                let found = tuned_run(&scenario, seed, level, tuning);
                let differs = found.frames.iter().zip(&expected.frames).find(|(found, expected)| found != expected);
                prop_assert_eq!(differs, None, "{}, {:?}", level, tuning);
                prop_assert!(found == expected, "{}, {:?}", level, tuning);
            }
        }
        expected.frames.clear();
        prop_assert!(Simulation::new(&scenario, seed).run().unwrap() == expected, "without a trace");
    }
}

proptest! {
    #![proptest_config(seeded(20))]

    #[test]
    fn crowded_maps_give_the_plain_result(scenario in scenarios(40), seed: u64) {
        let expected = super::run(&scenario, seed);
        for tuning in rare_tunings() {
            prop_assert!(tuned_run(&scenario, seed, VectorLevel::best(), tuning) == expected, "{:?}", tuning);
        }
    }
}
