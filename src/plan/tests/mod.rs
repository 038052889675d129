mod classes;
mod unused;

use proptest::prelude::*;

use super::*;
use crate::radio::{Position, Width};
use crate::scenario::Policy;
use crate::testing::seeded;

const FILES: &[(&str, &str)] = &[
    ("near.toml", "cca_dbm = -70\n[[wlan]]\nap = [0, 0]\nstations = [[0, 1]]"),
    ("own.toml", OWN_VALUES),
    ("far.toml", "[[wlan]]\nap = [0, 0]\nstations = [[0, 4]]"),
];

/// A WLAN, a node and a flow, each with a value of its own.
const OWN_VALUES: &str = r#"
profile = "standard"
[[wlan]]
name = "Flat 1.2"
obss_pd_dbm = "off"
ap = { at = [0, 0], tx_power_dbm = 20 }
stations = [[0, 1], { at = [1, 0], class = "phone" }]
flows = [{ station = 1 }, { station = 2, name = "call", traffic = "constant", load_packets_per_s = 50 }]
[[wlan]]
ap = [9, 0]
stations = [[9, 1]]
"#;

const RICH: &str = r#"
name = "rich"
description = "Says \"this\"."
deployments = 3
repeats = 2
shadowing_db = 2

[deployment]
kind = "central"
neighbour_policy = { AM = 1, OP = 3 }

[[lockstep]]
wlans = [4, 16]
side_m = [50, 100]

[sweep]
packet_error_rate = { from = 0.1, to = 0.3, step = 0.1 }
policy = ["am", { weights = [1, 2] }]

[[exclude]]
wlans = 16
packet_error_rate = [0.2, 0.3]

[precision]
relative = 0.1

[[compare]]
metric = "jain"
margin = 0.01

[[figure]]
kind = "heat"
y = "wlans"
only = { policy = "AM" }
"#;

fn plan_with(text: &str, changes: &[&str]) -> Result<Plan> {
    let mut recipe = Recipe::new("test.toml", text, Origin::Embedded(FILES));
    recipe.changes = changes.iter().map(|&change| change.to_owned()).collect();
    Plan::new(&recipe)
}

fn plan(text: &str) -> Plan {
    plan_with(text, &[]).unwrap()
}

fn labels(plan: &Plan) -> Vec<String> {
    let label =
        |point: &Point| point.values.iter().map(|param| param.value().to_string()).collect::<Vec<_>>().join(" ");
    plan.points.iter().map(label).collect()
}

fn keys(plan: &Plan) -> Vec<RunKey> {
    plan.runs(&plan.first_round()).map(|run| plan.key(run)).collect()
}

fn scenarios(plan: &Plan) -> Vec<Scenario> {
    plan.runs(&plan.first_round()).map(|run| plan.scenario(run).unwrap()).collect()
}

#[test]
fn lists_and_ranges_cross_lockstep_does_not_and_exclusions_drop_points() {
    let plan = plan_with(RICH, &["policy=AM"]).unwrap();
    assert_eq!(labels(&plan), ["4 50 0.1 AM", "4 50 0.2 AM", "4 50 0.3 AM", "16 100 0.1 AM"]);
    assert_eq!(plan.count_runs(&plan.first_round()), 4 * 3 * 2);
}

#[test]
fn set_fixes_a_key_or_sweeps_it() {
    let plan =
        plan_with("cca_dbm = -80", &["cca_dbm=[-82, -62]", "policy=[op,pu]", "deployment.wlans=2", "seed=7"]).unwrap();
    assert_eq!(labels(&plan), ["-82 OP", "-82 PU", "-62 OP", "-62 PU"]);
    assert_eq!((plan.manifest.head.seed, scenarios(&plan)[0].wlans.len()), (7, 2));
}

#[test]
fn the_stored_manifest_plans_the_same_runs_and_is_stored_the_same() {
    let (first, text) = (plan(RICH), plan(RICH).manifest.to_toml(""));
    let second = plan(&text);
    assert_eq!(
        (keys(&first), scenarios(&first), text),
        (keys(&second), scenarios(&second), second.manifest.to_toml(""))
    );
}

#[test]
fn every_policy_meets_the_same_deployments_and_repeats_differ_only_in_seed() {
    let found = scenarios(&plan("deployments = 2\nrepeats = 2\nshadowing_db = 3\n[sweep]\npolicy = ['OP', 'PU']"));
    let layout = |index: usize| {
        let places: Vec<_> =
            found[index].wlans.iter().map(|w| (w.ap.clone(), w.stations.clone(), w.allocation)).collect();
        (places, found[index].settings)
    };
    assert!(
        layout(0) == layout(1) && layout(0) == layout(4) && layout(0).0 != layout(2).0 && layout(0).1 != layout(2).1
    );
    assert!(found[0].seed != found[1].seed && found[0].seed == found[4].seed);
}

#[test]
fn extending_a_sweep_keeps_every_key_and_changing_a_setting_keeps_none() {
    let small = keys(&plan("deployments = 2\nwlans = 5\npolicy = 'PU'"));
    let large =
        keys(&plan("deployments = 4\nrepeats = 2\ncca_dbm = -82\n[sweep]\npolicy = ['AM', 'PU']\nwlans = [3, 5]"));
    assert!(small.iter().all(|key| large.contains(key)));
    for change in ["seed=2", "cca_dbm=-81", "duration_s=19", "side_m=99", "engine=markov", "profile=archive"] {
        let changed = keys(&plan_with("deployments = 2\nwlans = 5\npolicy = 'PU'", &[change]).unwrap());
        assert!(small.iter().all(|key| !changed.contains(key)), "{change}");
    }
}

#[test]
fn runs_of_another_model_version_are_looked_for_only_by_a_report() {
    let mut recipe = Recipe::new("test.toml", "model_version = 7", Origin::Embedded(&[]));
    assert_eq!(keys(&Plan::new(&recipe).unwrap()), keys(&plan("seed = 1")));
    recipe.is_for_stored_runs = true;
    assert_ne!(keys(&Plan::new(&recipe).unwrap())[0], keys(&plan("seed = 1"))[0]);
}

#[test]
fn files_keep_their_settings_unless_the_manifest_sets_them() {
    let cca = |text| scenarios(&plan(text)).iter().map(|scenario| scenario.settings.node.cca_dbm.0).collect::<Vec<_>>();
    assert_eq!(cca("files = ['near.toml', 'far.toml']"), [-70.0, -82.0]);
    assert_eq!(cca("cca_dbm = -82\nengine = 'both'\n[sweep]\nscenario = ['near.toml']"), [-82.0, -82.0]);
}

#[test]
fn a_mix_gives_each_policy_its_share_of_the_wlans() {
    for scenario in scenarios(&plan("wlans = 12\npolicy = { AM = 3, PU = 1 }")) {
        assert_eq!(scenario.wlans.iter().filter(|wlan| wlan.policy == Policy::Uniform).count(), 3);
    }
}

#[test]
fn generated_deployments_follow_the_laws_of_the_paper() {
    let all = scenarios(&plan("deployments = 400\nkind = 'central'"));
    let mean = |values: Vec<f64>| values.iter().sum::<f64>() / values.len() as f64;
    let others = || all.iter().flat_map(|scenario| &scenario.wlans[1..]);
    assert!(
        all.iter()
            .all(|s| s.wlans[0].ap.position == Position::new(50.0, 50.0)
                && s.wlans[0].allocation.width() == Width::Mhz160)
    );
    assert!((mean(all.iter().map(|s| s.wlans[0].stations.len() as f64).collect()) - 10.5).abs() < 1.0);
    assert!(
        (mean(others().map(|w| w.ap.position.distance_m(w.stations[0].position)).collect()) - 11.0 / 3.0).abs() < 0.04
    );
    assert!((mean(others().map(|w| w.allocation.width().channels().into()).collect()) - 3.75).abs() < 0.1);
    assert!((mean(others().map(|w| w.primary.number().into()).collect()) - 4.5).abs() < 0.1);
    assert!((mean(others().map(|w| (w.policy == Policy::Static).into()).collect()) - 0.25).abs() < 0.02);
}

#[test]
fn a_grid_fills_the_map_row_by_row() {
    let scenario = scenarios(&plan("kind = 'grid'\nwlans = 3\nside_m = 40")).remove(0);
    let places: Vec<_> = scenario.wlans.iter().map(|wlan| (wlan.ap.position.x_m, wlan.ap.position.y_m)).collect();
    assert_eq!(places, [(10.0, 10.0), (30.0, 10.0), (10.0, 30.0)]);
}

#[test]
fn a_bad_manifest_is_refused_with_the_place_and_the_fix() {
    for (text, expected) in [
        ("\n[sweep]\nwlanz = [2]", ["test.toml:3:1", "did you mean `wlans`"]),
        ("# nothing", ["is empty", "bondlab init"]),
        ("[swep]", ["unknown key", "did you mean `sweep`"]),
        ("duration_s = inf", ["test.toml:1:14", "to 100000"]),
        ("wlans = 30001", ["cannot be 30001", "to 30000"]),
        ("\nwlans = 200", ["test.toml:2:1", "do not fit"]),
        ("wlans = 8000\nstations = 9\nside_m = 9000", ["80000 nodes", "limit"]),
        ("wlans = [2, 3]", ["single value", "[sweep]"]),
        ("wlans = 2\n[sweep]\nwlans = [3]", ["given twice", "test.toml:3:1"]),
        ("[sweep]\nwlans = [3, 3]", ["twice", "repeats"]),
        ("[sweep]\nwlans = []", ["at least one", "test.toml:2:"]),
        ("[sweep]\nseed = [1, 2]", ["cannot be swept", "repeats"]),
        ("[sweep]\nwlans = { from = 1, to = 5, step = 0 }", ["step of 0", "test.toml:2:"]),
        ("[sweep]\ncca_dbm = { from = -90, to = -60, step = 1e-9 }", ["does not suit", "100000"]),
        ("[sweep]\ncw_min = { from = 1, to = 999 }\npacket_bits = { from = 1, to = 999 }", ["more points", "limit"]),
        ("deployments = 5000000\nrepeats = 1000000", ["runs are more than the limit", "test.toml:1:1"]),
        ("[[lockstep]]\nwlans = [1, 2]\nside_m = [10, 20, 30]", ["has 2 values", "equally many"]),
        ("[sweep]\nwlans = [2]\n[[exclude]]\nwlans = 3", ["never has", "test.toml:4:"]),
        ("[sweep]\nwlans = [2]\n[[exclude]]\nwlans = 2", ["leave no point", "exclude"]),
        ("name = '../up'", ["cannot be a name", "letters"]),
        ("[[figure]]\nkind = 'box'\nname = '/etc/x'", ["cannot be a name", "test.toml:3:"]),
        ("[[figure]]\nkind = 'box'\nmetric = 'jane'", ["did you mean `jain`", "test.toml:3:"]),
        ("[[figure]]\nkind = 'box'\nmetric = 'mean_delay_ms'", ["has no `mean_delay_ms`", "use one of"]),
        ("[sweep]\nwlans = [2, 3]\n[[compare]]\nby = 'side_m'", ["is not swept", "use one of: wlans"]),
        ("policy = 'AM-PU'", ["2 policies for 25 WLANs", "one for each"]),
        ("engine = 'markov'\ntraffic = 'poisson'\nload_packets_per_s = 5", ["full buffers", "simulate"]),
        ("files = ['near.toml']\nwlans = 3", ["has no effect", "test.toml:2:1"]),
        ("format_version = 3\nnovelty = 1", ["newer bondlab", "upgrade"]),
    ] {
        let error = plan_with(text, &[]).err().expect(text);
        assert!(
            error.is_bad_input() && expected.iter().all(|part| error.to_string().contains(part)),
            "{text}\n{error}"
        );
    }
}

proptest! {
    #![proptest_config(seeded(50))]

    #[test]
    fn aps_keep_their_distance_and_channels_stay_in_the_band(wlans in 1..60_u32, band in 1..20_u32, seed in 0..1_000_000) {
        let scenario = scenarios(&plan(&format!("deployments = 1\nwlans = {wlans}\nband_channels = {band}\nseed = {seed}"))).remove(0);
        prop_assert!(scenario.validate().is_ok());
        for (index, wlan) in scenario.wlans.iter().enumerate() {
            prop_assert!(scenario.wlans[..index].iter().all(|other| other.ap.position.distance_m(wlan.ap.position) >= 10.0));
        }
    }
}

proptest! {
    #![proptest_config(seeded(500))]

    #[test]
    fn no_damage_to_a_manifest_causes_a_panic(at in 0..RICH.len(), removed in 0..9_usize, inserted in "[-,.\"\n=09e\\[\\]{}]{0,3}") {
        let text = format!("{}{inserted}{}", &RICH[..at], &RICH[(at + removed).min(RICH.len())..]);
        match plan_with(&text, &[]) {
            Ok(first) => prop_assert_eq!(labels(&plan(&first.manifest.to_toml(""))), labels(&first)),
            Err(error) => prop_assert!(error.is_bad_input() && error.to_string().contains("test.toml"), "{}", error),
        }
    }
}
