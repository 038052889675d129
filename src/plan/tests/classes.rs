//! Settings, sweeps and comparisons by class.

use proptest::prelude::*;
use proptest::sample::subsequence;

use super::{keys, plan, plan_with, scenarios};
use crate::plan::{Origin, Plan, Recipe};
use crate::radio::{Band, Dbm, Position, Width};
use crate::scenario::{Direction, Scenario, Wlan};
use crate::testing::seeded;

fn first(text: &str) -> Scenario {
    scenarios(&plan(&format!("profile = 'standard'; deployments = 1; {text}").replace(';', "\n"))).remove(0)
}

fn refusal(text: &str) -> String {
    plan_with(&format!("profile = 'standard'; {text}").replace(';', "\n"), &[]).err().expect(text).to_string()
}

fn stations_in(wlan: &Wlan, class: &str) -> usize {
    wlan.stations.iter().filter(|station| station.classes.iter().any(|own| own == class)).count()
}

fn places(scenario: &Scenario) -> Vec<Position> {
    scenario.wlans.iter().flat_map(Wlan::nodes).map(|node| node.position).collect()
}

fn powers(scenario: &Scenario, wlan: usize) -> Vec<f64> {
    let wlan = &scenario.wlans[wlan];
    wlan.nodes()
        .map(|node| scenario.settings.with(&wlan.overrides).with(&node.overrides).node.tx_power_dbm)
        .map(|Dbm(dbm)| dbm)
        .collect()
}

#[test]
fn classes_of_wlans_take_their_counts_then_their_shares_and_one_takes_the_rest() {
    let scenario = first(
        "wlans = 14; [class]; rest.of = 'wlans'; some = { of = 'wlans', share = 0.25 }; two = { of = 'wlans', count = 2 }",
    );
    let count = |class: &str| scenario.wlans.iter().filter(|wlan| wlan.classes == [class]).count();
    assert_eq!([count("two"), count("some"), count("rest")], [2, 3, 9]);
}

#[test]
fn shares_of_stations_are_met_over_the_deployment_and_as_nearly_as_can_be_in_each_wlan() {
    let classes = "[class]; a = { of = 'stations', share = 0.25 }; b = { of = 'stations', share = 0.75 }";
    let scenario = first(&format!("wlans = 8; {classes}"));
    assert_eq!(
        ["a", "b"].map(|class| scenario.wlans.iter().map(|wlan| stations_in(wlan, class)).sum::<usize>()),
        [2, 6]
    );
    assert!(first(&format!("wlans = 5; stations = 4; {classes}")).wlans.iter().all(|wlan| stations_in(wlan, "a") == 1));
}

#[test]
fn a_count_adds_the_stations_that_it_lacks_and_leaves_the_others_where_they_were() {
    let [few, many] = [2, 5].map(|count| first(&format!("wlans = 3; [class.a]; of = 'stations'; count = {count}")));
    assert!(many.wlans.iter().all(|wlan| stations_in(wlan, "a") == 5));
    assert!(places(&first("wlans = 3")).iter().all(|place| places(&few).contains(place)));
    assert!(places(&few).iter().all(|place| places(&many).contains(place)));
}

#[test]
fn the_narrower_class_has_the_last_word_in_any_order() {
    let mut lines = [
        "tx_power_dbm = 1",
        "central.tx_power_dbm = 2",
        "station.tx_power_dbm = 3",
        "central.station.tx_power_dbm = 4",
    ];
    for _ in 0..lines.len() {
        lines.rotate_left(1);
        let scenario = first(&format!("kind = 'central'; wlans = 2; central_stations_max = 1; {}", lines.join(";")));
        assert_eq!([powers(&scenario, 0), powers(&scenario, 1)], [[2.0, 4.0], [1.0, 3.0]]);
    }
}

#[test]
fn a_class_has_its_own_flows_and_one_direction_can_be_named() {
    let scenario = first(
        "wlans = 1; stations = 2; direction = 'both'; uplink.packet_bits = 800
         [class.a]; of = 'stations'; count = 1; flows = [{ direction = 'up', access_category = 'VO' }]",
    );
    let flows = scenario.flows_of(&scenario.wlans[0]);
    let found = Vec::from_iter(flows.iter().map(|flow| (flow.station, flow.direction, flow.settings.packet_bits)));
    assert_eq!(found, [(0, Direction::Up, 800), (1, Direction::Down, 12_000), (1, Direction::Up, 800)]);
}

#[test]
fn links_are_drawn_at_their_own_widths_and_the_first_keeps_its_primary() {
    let (plain, scenario) = (
        first("wlans = 9"),
        first(
            "wlans = 9; generation = 7; links = [{ width_mhz = 40 }, { band_ghz = 6, width_mhz = 160 }, { width_mhz = 80 }]",
        ),
    );
    for (before, wlan) in plain.wlans.iter().zip(&scenario.wlans) {
        let links = Vec::from_iter(wlan.links.iter().map(|link| (link.band, link.width)));
        assert_eq!(links, [(Band::Ghz5, Width::Mhz40), (Band::Ghz6, Width::Mhz160), (Band::Ghz5, Width::Mhz80)]);
        assert_eq!(wlan.links[0].primary, before.real_links()[0].primary);
    }
}

#[test]
fn a_sweep_leaves_a_node_or_a_flow_its_own_value_unless_it_names_it() {
    let with = |text: &str| scenarios(&plan(&format!("scenario = 'own.toml'\n{text}"))).remove(0);
    let call_load = |scenario: Scenario| scenario.flows_of(&scenario.wlans[0])[1].settings.load_packets_per_s;
    assert_eq!(powers(&with("sweep.tx_power_dbm = [5]"), 0), [20.0, 5.0, 5.0]);
    assert_eq!(powers(&with("sweep.ap.tx_power_dbm = [5]"), 0), [5.0, 15.0, 15.0]);
    assert_eq!(powers(&with("sweep.'Flat 1.2'.phone.tx_power_dbm = [5]"), 0), [20.0, 15.0, 5.0]);
    assert_eq!(call_load(with("traffic = 'poisson'\nsweep.load_packets_per_s = [900]")), Some(50.0));
    assert_eq!(call_load(with("sweep.call.load_packets_per_s = [900]")), Some(900.0));
}

/// Release 0.1 replaced the AP's own power, so its runs must not be reused, and must still be found for a report.
#[test]
fn runs_that_replaced_a_nodes_own_value_are_kept_apart() {
    let stored = |key: &str, is_for_stored_runs| {
        let text = format!("program_version = '0.1.0'\nmodel_version = 4\nscenario = 'own.toml'\n{key} = -5");
        Plan::new(&Recipe { is_for_stored_runs, ..Recipe::new("test.toml", text, Origin::Embedded(super::FILES)) })
            .unwrap()
    };
    assert_ne!(keys(&stored("tx_power_dbm", true)), keys(&stored("tx_power_dbm", false)));
    assert_eq!(powers(&scenarios(&stored("tx_power_dbm", true))[0], 0), [-5.0; 3]);
    assert_eq!(keys(&stored("rx_gain_db", true)), keys(&stored("rx_gain_db", false)));
}

#[test]
fn a_comparison_along_width_or_band_meets_the_same_places() {
    for (key, values) in [("allocation_mhz", "[20, 80]"), ("band_ghz", "[5, 6]"), ("channels", "['36-48', '36-64']")] {
        let sweep = format!("profile = 'standard'\ndeployments = 1\nwlans = 4\nsweep.{key} = {values}");
        let [apart, paired] = [sweep.clone(), format!("{sweep}\ncompare.by = '{key}'")].map(|text| plan(&text));
        assert_ne!(places(&scenarios(&apart)[0]), places(&scenarios(&apart)[1]));
        assert_eq!(places(&scenarios(&paired)[0]), places(&scenarios(&paired)[1]));
        assert_ne!(keys(&paired)[0], keys(&paired)[1]);
    }
}

#[test]
fn a_slip_in_a_class_is_refused_with_its_fix() {
    for (text, fix) in [
        ("[class.a]; of = 'wlans'; [sweep]; b.cw_min = [4, 8]", "class or table `b`"),
        ("[sweeep]; policy = ['AM']", "did you mean `sweep`?"),
        ("central.cw_min = 4", "kind = \"central\""),
        ("[class.headset]; count = 1", "declare it under [class.NAME]"),
        ("[class.link]; of = 'wlans'", "is taken"),
        ("[class.a]; of = 'uplink'", "\"wlans\", \"stations\""),
        ("[class]; a.of = 'wlans'; b.of = 'wlans'", "give one of them a `count`"),
        ("[class.a]; of = 'wlans'; count = 1; share = 0.5", "remove one"),
        ("wlans = 2; [class.a]; of = 'wlans'; count = 3", "lower a `count`"),
        ("station.rts_cts = false", "holds for a whole WLAN"),
        ("ap.mcs = 3", "`downlink`"),
        ("station.cw_mim = 3", "did you mean `cw_min`?"),
        ("station.count = 3", "declare a class of your own"),
        ("metrics = ['ap.jain']", "`downlink`"),
        ("metrics = ['station.p95_delay_ms']", "not saturated"),
        ("generation = 7; links = [{ width_mhz = 160 }, { width_mhz = 160 }]", "more `channels`"),
        ("features = 'STR'; links = [{}, { band_ghz = 6 }]", "both give a second link"),
        ("multi_link = 'NSTR'", "not modelled"),
    ] {
        assert!(refusal(text).contains(fix), "{text}: {}", refusal(text));
    }
}

const CLAUSES: &[&str] = &[
    "class.few = { of = 'wlans', share = 0.5, policy = { AM = 1, PU = 2 }, stations = 3, width_mhz = 40 }",
    "class.far = { of = 'stations', count = 2, distance_m = { min = 8, max = 9 }, mcs = 3 }",
    "class.half = { of = 'stations', share = 0.5, flows = [{ name = 'v', direction = 'both' }, { access_category = 'VO' }] }",
    "links = [{ width_mhz = 80, channels = '100-128' }, { band_ghz = 6, channel = 5 }]",
    "wall = [{ from = [0, 50], to = [100, 50], loss_db = 7 }]",
    "ap.height_m = 2.5",
    "B.uplink.load_steps = [[1, 2.5], [2, 0]]",
    "sweep.station.be_aifsn = [2, 5]",
    "sweep.C.flows = [[{ direction = 'up' }], [{ station = 1, packet_bits = 800 }]]",
    "metrics = ['station.jain']",
];

proptest! {
    #![proptest_config(seeded(40))]

    #[test]
    fn a_stored_manifest_plans_the_same_runs_and_each_run_exports_exactly(lines in subsequence(CLAUSES, 1..=CLAUSES.len())) {
        let given = plan(&format!("profile = 'standard'\ngeneration = 7\ndeployments = 2\nwlans = 4\n{}", lines.join("\n")));
        let stored = plan(&given.manifest.to_toml(""));
        prop_assert_eq!(keys(&given), keys(&stored));
        prop_assert_eq!(given.metrics(), stored.metrics());
        for (scenario, again) in scenarios(&given).iter().zip(scenarios(&stored)) {
            prop_assert_eq!(scenario, &again);
            prop_assert_eq!(Scenario::from_toml(&scenario.to_toml()).unwrap().to_toml(), scenario.to_toml());
        }
    }
}

#[test]
fn a_key_for_a_built_in_class_finds_those_whom_other_keys_have_moved_into_it() {
    let scenario = first(
        "wlans = 2; allocation_mhz = 80; B.generation = 7; wifi6.mcs = 1; upgraded.mcs = 2; upgraded.width_mhz = 20
         flows = [{ name = 'call' }, { name = 'bulk' }]; call.access_category = 'VO'; call.direction = 'up'
         vo.packet_bits = 800; uplink.start_s = 1",
    );
    for (wlan, (mcs, width)) in scenario.wlans.iter().zip([(1, Width::Mhz80), (2, Width::Mhz20)]) {
        let of_flow = |flow: &crate::scenario::FlowSpec| {
            (flow.settings.mcs.unwrap().0, flow.settings.packet_bits, flow.settings.start_s)
        };
        assert_eq!(Vec::from_iter(scenario.flows_of(wlan).iter().map(of_flow)), [(mcs, 800, 1.0), (mcs, 12_000, 0.0)]);
        assert_eq!(wlan.widest(), width);
    }
}
