//! The tuned engine gives exactly the frames and results of the plain one.

use proptest::prelude::*;

use super::{ALL_FRAMES, Tweak, clockwork, plain_run, run, wlan};
use crate::radio::{BasicChannel, Micros, Width};
use crate::scenario::{AccessPoint, Agent, Network, Observation, Offer, Policy, Scenario};
use crate::sim::engine::{Engine, Tuning};
use crate::sim::{Simulation, VectorLevel, schedule};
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
            ("profile", values(["archive"])),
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
    recipe.scenarios().prop_map(|mut scenario| {
        scenario.settings.network.duration_s = 0.06;
        scenario.settings.wlan.load_packets_per_s = Some(3_000.0);
        scenario
    })
}

proptest! {
    #![proptest_config(seeded(300))]

    #[test]
    fn every_vector_level_gives_the_plain_result(scenario in scenarios(8), seed: u64) {
        let expected = plain_run(&scenario, seed);
        for level in VectorLevel::available() {
            let found = Simulation::new(&scenario, seed).with_vector_level(level).with_trace(ALL_FRAMES).run().unwrap();
            let differs = found.frames.iter().zip(&expected.frames).find(|(found, expected)| found != expected);
            prop_assert_eq!(differs, None, "{}", level);
            prop_assert!(found == expected, "{}", level);
        }
    }
}

proptest! {
    #![proptest_config(seeded(20))]

    #[test]
    fn crowded_maps_give_the_plain_result_even_if_routes_must_be_rebuilt(scenario in scenarios(40), seed: u64) {
        let expected = run(&scenario, seed);
        let network = Network::new(&scenario).unwrap();
        let engine = Engine::new(&network, seed, VectorLevel::best(), Tuning { route_budget_bytes: 10_000, least_doubt: 1.0, ..Tuning::default() });
        prop_assert!(schedule::run(engine, &network, ALL_FRAMES, &|_| ()).unwrap() == expected);
    }
}

/// The medium keeps 32 bits of time. Channel 2 is never busy, so its stamp stays at 0, and the load is
/// chosen so that A's first backoff ends less than a PIFS after the clock's low bits wrap.
#[test]
fn a_channel_that_has_been_idle_for_over_an_hour_is_still_free() {
    let a = wlan("A", 0.0, 1.0).on(1, Width::Mhz40, Policy::AlwaysMax).with("aggregation_packets", 1);
    let mut scenario = clockwork([a.with("traffic", "constant").with("load_packets_per_s", 0.001)], 6_000.0);
    let first_at = run(&scenario, 1).frames[0].starts_at;
    let wanted_at = Micros((1 << 32) + 10);
    let period_s = 1_000.0 * (wanted_at.0 - 43) as f64 / (first_at.0 - 43) as f64;
    let nudged = |step| period_s * (1.0 + f64::from(step) * 2e-9);
    let landed = (-10..10).map(nudged).find_map(|period_s| {
        scenario.set("load_packets_per_s", 1.0 / period_s).unwrap();
        let first = run(&scenario, 1).frames[0];
        (wanted_at.0 - 10..wanted_at.0 + 15).contains(&first.starts_at.0).then_some(first)
    });
    assert_eq!(landed.unwrap().channel.width(), Width::Mhz40);
}
