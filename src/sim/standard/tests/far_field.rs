//! A network that is divided into areas: exact where all is near, and close to exact with a far field.

use std::time::Duration;

use proptest::prelude::*;

use super::random::any_scenario;
use super::{assert_near, run};
use crate::Experiment;
use crate::scenario::Scenario;
use crate::sim::standard::channel::{Division, Form};
use crate::sim::trace::Keep;
use crate::sim::{Outcome, PausedRun, VectorLevel, simulate};
use crate::testing::{city, seeded};

fn divided_run(scenario: &Scenario, level: Option<VectorLevel>, wlans_in_area: usize, reach_m: f64) -> Outcome {
    let division = Some(Division { wlans_in_area, reach_m, audible_gain: 0.0, least_near: 1, most_near_share: 1.0 });
    let keep = Keep { frames: usize::MAX, ..Keep::default() };
    super::super::run_on(scenario, 1, Form { level, division }, Default::default(), keep, &|_| Ok(())).unwrap()
}

proptest! {
    #![proptest_config(seeded(100))]

    #[test]
    fn areas_change_nothing_if_all_is_near(scenario in any_scenario(), wlans_in_area in 1..4_usize) {
        let divided = divided_run(&scenario, Some(VectorLevel::best()), wlans_in_area, 1e6);
        prop_assert!(divided == run(&scenario), "{}", scenario.to_toml());
    }

    #[test]
    fn the_plain_and_the_fast_medium_agree_on_a_far_field(
        scenario in any_scenario(),
        wlans_in_area in 1..3_usize,
        reach_m in 0.0..20.0,
    ) {
        let [plain, fast] = [None, Some(VectorLevel::best())].map(|level| divided_run(&scenario, level, wlans_in_area, reach_m));
        prop_assert!(plain == fast, "{}", scenario.to_toml());
    }
}

fn total_mbps(scenario: &Scenario) -> f64 {
    simulate(scenario, 1).unwrap().wlans.iter().map(|wlan| wlan.throughput_mbps).sum()
}

/// Leaving the far signals out, in place of adding them up, would be far off.
#[test]
fn a_far_field_keeps_the_throughput_of_a_city() {
    let mut scenario = city(700, "warmup_s = 0.05\nduration_s = 0.25");
    let with_far_field = total_mbps(&scenario);
    let exact = total_mbps(scenario.set("far_field", false).unwrap());
    assert_ne!(with_far_field, exact);
    assert_near(with_far_field, exact, 1.0);
    assert!(total_mbps(scenario.set("interference_range_m", 40).unwrap()) > 1.03 * exact);
}

/// In free space the far signals alone can add up to the threshold of a secondary channel.
#[test]
fn far_signals_keep_secondary_channels_busy() {
    let manifest =
        "profile = 'standard'\ndeployments = 1\nwlans = 700\nside_m = 3700\npath_loss = 'free-space'\nmcs = 4";
    let mut scenario = Experiment::from_toml(manifest).scenarios().unwrap().remove(0);
    scenario.set("duration_s", 0.15).unwrap();
    let with_far_field = total_mbps(&scenario);
    let exact = total_mbps(scenario.set("far_field", false).unwrap());
    assert_ne!(with_far_field, exact);
    assert_near(with_far_field, exact, 2.0);
}

#[test]
fn a_small_network_and_one_that_is_mostly_near_are_exact() {
    for (wlans, lines) in [(400, ""), (700, "path_loss = 'free-space'")] {
        let mut scenario = city(wlans, &format!("duration_s = 0.01\n{lines}"));
        assert!(simulate(&scenario, 1).unwrap() == simulate(scenario.set("far_field", false).unwrap(), 1).unwrap());
    }
}

#[test]
fn a_city_gives_the_same_when_it_is_paused() {
    let scenario = city(700, "duration_s = 0.02\nfading = 'rician'\nrician_k_db = 20");
    let mut paused = PausedRun::new(&scenario, 1).unwrap();
    for step_us in [251, 2_999, 1, 7_000] {
        paused.advance(Duration::from_micros(step_us)).read();
    }
    assert!(paused.advance(Duration::MAX).outcome().unwrap() == simulate(&scenario, 1).unwrap());
}
