//! Studies of classes, from the manifest to the tables, and settings that have no effect.

use std::fs;

use crate::support::{Lab, Row, source};

/// Runs a shipped example on a few deployments. Returns its summary and its pairs, if it has any.
fn example(name: &str, changes: &[&str]) -> (Vec<Row>, Vec<Row>) {
    let (lab, file) = (Lab::new(), source(&format!("experiments/examples/{name}.toml")));
    let changes = ["deployments=4"].iter().chain(changes).flat_map(|&change| ["--set", change]);
    let printed = lab.ok(&Vec::from_iter(["run", &file].into_iter().chain(changes)));
    assert!(!printed.err.contains("no effect") && !printed.err.contains("nowhere"), "{}", printed.err);
    let pairs = format!("results/{name}/pairs.csv");
    (
        lab.table(&format!("results/{name}/summary.csv")),
        if lab.path(&pairs).exists() { lab.table(&pairs) } else { Vec::new() },
    )
}

fn mean(row: &Row, metric: &str) -> f64 {
    row.number(&format!("{metric}_mean"))
}

#[test]
fn headsets_get_their_load_and_wait_less_on_two_links() {
    let (summary, _) = example("headsets", &[]);
    let [one_link, str] = [&summary[0], &summary[1]];
    assert!((mean(str, "headset.mean_throughput_mbps") / 36.2 - 1.0).abs() < 0.1);
    assert!(mean(str, "headset.p50_delay_ms") < mean(str, "headset.p95_delay_ms"));
    assert!(mean(str, "headset.p95_delay_ms") < mean(one_link, "headset.p95_delay_ms"));
    assert!(mean(str, "video.on_time_share") > mean(one_link, "video.on_time_share"));
}

#[test]
fn the_older_a_station_is_the_more_it_costs_the_others_unless_airtime_is_fair() {
    let (summary, _) = example("older-station", &[]);
    let of = |scheduler| {
        let rows = summary.iter().filter(|row| row.text("scheduler") == scheduler);
        Vec::from_iter(rows.map(|row| mean(row, "newer.mean_throughput_mbps")))
    };
    let (by_age, fair) = (of("oldest-first"), of("airtime-fair"));
    assert!(by_age.len() == 4 && by_age.is_sorted() && by_age[0] < 0.5 * by_age[3], "{by_age:?}");
    assert!(fair.iter().all(|mbps| (mbps / fair[3] - 1.0).abs() < 0.2), "{fair:?}");
}

#[test]
fn of_three_modes_under_one_ap_str_gets_most_and_one_link_least() {
    let (summary, _) = example("multi-link-modes", &["wlans=2"]);
    let [str, emlsr, one_link] =
        ["str", "emlsr", "one-link"].map(|class| mean(&summary[0], &format!("{class}.mean_throughput_mbps")));
    assert!(str > emlsr && emlsr > one_link, "{str} {emlsr} {one_link}");
}

#[test]
fn the_legacy_wlan_and_the_others_make_up_the_mean() {
    let (summary, pairs) = example("legacy-wlan", &["wlans=10"]);
    for row in &summary {
        let parts = mean(row, "legacy.mean_throughput_mbps") + 9.0 * mean(row, "reusing.mean_throughput_mbps");
        assert!((parts / 10.0 / mean(row, "mean_throughput_mbps") - 1.0).abs() < 1e-6);
    }
    assert!(pairs.len() == 6 && pairs.iter().any(|pair| pair.number("mean_difference") != 0.0));
}

#[test]
fn the_flat_that_raises_its_threshold_takes_more_of_the_air() {
    let (summary, _) = example("one-wlan-cca", &["tuned.cca_dbm=[-82, -62]"]);
    assert!(mean(&summary[1], "tuned.mean_airtime") > 1.2 * mean(&summary[0], "tuned.mean_airtime"));
    assert!(mean(&summary[1], "tuned.mean_sinr_db") < mean(&summary[0], "tuned.mean_sinr_db"));
}

/// Five stations share the first half, and 25 the second.
#[test]
fn stations_that_join_late_get_their_share_of_the_second_half() {
    let (summary, _) = example("stations-join", &["cw_min=128"]);
    let ratio = mean(&summary[0], "early.mean_throughput_mbps") / mean(&summary[0], "late.mean_throughput_mbps");
    assert!((5.0..7.0).contains(&ratio), "{ratio}");
}

#[test]
fn a_smaller_window_and_a_shorter_wait_pay_for_whoever_has_them() {
    let (_, pairs) = example("edca-by-node", &[]);
    assert_eq!(pairs.len(), 2 * 3 + 3);
    assert!(pairs.iter().all(|pair| pair.number("wins") > pair.number("losses")), "{pairs:?}");
}

#[test]
fn airtime_fairness_gives_the_slow_station_a_quarter_of_the_air() {
    let (summary, _) = example("slow-station", &["slow.mcs=0"]);
    let share =
        |row| mean(row, "slow.mean_airtime") / (mean(row, "slow.mean_airtime") + 3.0 * mean(row, "fast.mean_airtime"));
    assert!(share(&summary[0]) > 0.4 && (share(&summary[1]) - 0.25).abs() < 0.03);
    assert_eq!(mean(&summary[0], "slow.mean_mcs"), 0.0);
}

#[test]
fn a_class_of_one_flow_has_that_flows_results_under_either_rules() {
    for profile in ["paper", "standard"] {
        let manifest = format!(
            "profile = '{profile}'\nwlans = 3\ndeployments = 1\nduration_s = 1\ntraffic = 'poisson'\nload_packets_per_s = 900
             metrics = ['B.flow.p99_delay_ms', 'B.station.mean_throughput_mbps', 'B.mean_delay_ms', 'p99.999_delay_ms']"
        );
        let lab = Lab::with("m.toml", &manifest);
        lab.exits(0, &["run", "m.toml"], "`p99.999_delay_ms` is infinite or undefined");
        lab.ok(&["export", "m.toml", "--run", "0"]);
        let (run, flow) = (
            &lab.table("results/m/runs.csv")[0],
            &lab.rows(&["simulate", "results/m/exports/run-0.toml", "--flows"])[1],
        );
        assert_eq!(run.number("B.flow.p99_delay_ms"), flow.number("p99_delay_ms"));
        assert_eq!(run.number("B.station.mean_throughput_mbps"), flow.number("throughput_mbps"));
        assert!((run.number("B.mean_delay_ms") - flow.number("mean_delay_ms")).abs() < 1e-9);
    }
}

const CALL: &str = r#"
profile = "standard"
duration_s = 1
[[wlan]]
ap = [0, 0]
stations = [[2, 0], { at = [0, 2], class = "laptop" }]
flows = [{ station = 1, name = "call", traffic = "constant", load_packets_per_s = 50 }, { station = 2 }]
"#;

#[test]
fn simulate_takes_a_setting_for_a_class_and_prints_its_links() {
    let lab = Lab::with("s.toml", CALL);
    let links = lab.rows(&["simulate", "s.toml", "--links", "--set", "laptop.mcs=2", "--set", "mcs=7"]);
    let shown = Vec::from_iter(
        links.iter().map(|link| (link.text("flow"), link.text("station_class"), link.number("mean_mcs"))),
    );
    assert_eq!(shown, [("call", "\"\"", 7.0), ("\"\"", "laptop", 2.0)]);
    lab.write("p.toml", crate::PAIR);
    lab.exits(2, &["simulate", "p.toml", "--links"], "no results by link");
}

#[test]
fn a_setting_with_no_effect_is_named_whether_a_file_or_a_flag_gives_it() {
    let lab = Lab::with("s.toml", &format!("burst_packets = 10\n{CALL}"));
    lab.exits(0, &["simulate", "s.toml"], "s.toml: `burst_packets` has no effect: it needs `traffic = \"bursty\"`");
    lab.exits(0, &["simulate", "s.toml", "--set", "vo_aifsn=3"], "`vo_aifsn` has no effect");
    assert_eq!(lab.ok(&["simulate", "s.toml", "--set", "call.traffic=bursty"]).err, "");
    lab.write("p.toml", crate::PAIR);
    lab.exits(0, &["analyze", "p.toml", "--set", "warmup_s=1"], "it needs the simulator");
}

#[test]
fn no_shipped_manifest_has_a_setting_without_effect() {
    let lab = Lab::new();
    lab.ok(&["init", "paper.toml"]);
    lab.ok(&["init", "standard.toml", "--profile", "standard"]);
    let folders = [source("experiments").into(), source("experiments/examples").into(), lab.path("")];
    for file in folders.iter().flat_map(|folder| fs::read_dir(folder).unwrap()).map(|entry| entry.unwrap().path()) {
        if file.extension().is_some_and(|extension| extension == "toml")
            && !fs::read_to_string(&file).unwrap().contains("[[wlan]]")
        {
            let said = crate::support::Printed::of(&mut lab.command(&["report", file.to_str().unwrap()])).err;
            assert!(
                said.contains("not stored") && !said.contains("no effect") && !said.contains("nowhere"),
                "{file:?}: {said}"
            );
        }
    }
}

#[test]
fn a_dry_run_of_a_large_sweep_checks_a_sample_and_says_so() {
    let sweep = "[sweep]\ncca_dbm = { from = -82, to = -63 }\ncw_min = { from = 1, to = 100 }";
    let lab = Lab::with("m.toml", &format!("wlans = 500\nside_m = 1000\ndeployments = 1\n{sweep}"));
    let out = lab.ok(&["run", "m.toml", "--dry-run"]).out;
    assert!(out.contains("2000 runs at 2000 points") && out.contains("checked as a sample"), "{out}");
}

#[test]
fn simulate_says_when_a_setting_replaces_the_own_value_of_a_flow() {
    let lab = Lab::with("s.toml", CALL);
    let remarks = |change| lab.ok(&["simulate", "s.toml", "--set", change]).err;
    assert!(remarks("traffic=saturated").contains("`traffic` replaces the values that some nodes or flows have"));
    assert!(!remarks("wlan.traffic=saturated").contains("replaces") && !remarks("mcs=3").contains("replaces"));
}

#[test]
fn a_share_of_nothing_is_no_control_and_the_report_names_an_idle_setting() {
    let study = "wlans = 4\ndeployments = 3\nduration_s = 0.1\nburst_packets = 5\nclass.x = { of = 'wlans', cw_min = 8 }\n\
                 sweep.x.share = [0, 0.5, 1]\n[[compare]]\nby = 'x.share'\nmetric = 'x.mean_throughput_mbps'";
    let lab = Lab::with("s.toml", study);
    lab.ok(&["run", "s.toml"]);
    let read = |path| fs::read_to_string(lab.path(path)).unwrap();
    assert!(read("plots/s/x.mean_throughput_mbps-differences.svg").contains("against 0.5"));
    assert!(read("results/s/report.html").contains("has no effect"));

    lab.write("t.toml", "name = 's'\nwlans = 2");
    lab.exits(2, &["run", "t.toml", "--dry-run"], "holds the study of");
}
