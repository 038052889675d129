//! OFDMA in results, traces and manifests.

use std::fs;

use crate::support::{Lab, source};

const FOUR: &str = r#"
profile = "standard"
duration_s = 0.2
ofdma = "down"
ofdma_scheduler = "round-robin"
[[wlan]]
ap = [0, 0]
stations = [[1, 0], [0, 1], [-1, 0], [0, -1]]
"#;

#[test]
fn a_row_counts_the_multi_user_exchanges_and_their_stations() {
    let lab = Lab::with("s.toml", FOUR);
    let row = |change| lab.rows(&["simulate", "s.toml", "--set", change]).remove(0);
    let (four, two) = (row("ofdma_max_stations=4"), row("ofdma_max_stations=2"));
    assert_eq!([four.number("multi_user_share"), four.number("stations_per_multi_user")], [1.0, 4.0]);
    assert_eq!([two.number("stations_per_multi_user"), two.number("triggered_exchanges")], [2.0, 0.0]);
}

#[test]
fn a_trace_lists_and_draws_each_resource_unit() {
    let lab = Lab::with("s.toml", FOUR);
    lab.ok(&["simulate", "s.toml", "--draw", "out", "--trace=10"]);
    let trace = lab.table("out/s-trace.csv");
    let data = trace.iter().filter(|frame| frame.text("frame") == "DATA").take(4);
    let units = Vec::from_iter(data.map(|frame| [frame.number("ru_tones"), frame.number("ru_position")]));
    assert_eq!(units, [[52.0, 1.0], [52.0, 3.0], [52.0, 6.0], [52.0, 8.0]]);
    assert!(fs::read_to_string(lab.path("out/s-timeline.svg")).unwrap().contains("station 4, 52 tones"));
}

#[test]
fn what_cannot_act_is_refused_or_named() {
    let lab = Lab::with("s.toml", FOUR);
    lab.exits(2, &["simulate", "s.toml", "--set", "generation=5"], "OFDMA");
    lab.exits(0, &["simulate", "s.toml", "--set", "mu_edca=true"], "`mu_edca` has no effect");
    let held = |change| {
        [
            "simulate",
            "s.toml",
            "--set=ofdma=both",
            "--set=direction=up",
            "--set=mu_edca=true",
            "--set=ofdma_scheduler=adaptive",
            "--set",
            change,
        ]
    };
    lab.exits(0, &held("trigger_interval_us=1000000"), "may wait for up to two seconds");
    lab.exits(0, &held("traffic=tcp"), "triggers no TCP");
}

#[test]
fn in_the_shipped_study_ofdma_cuts_the_delay_of_short_packets() {
    let (lab, file) = (Lab::new(), source("experiments/ofdma.toml"));
    let changes = ["deployments=2", "warmup_s=0.1", "duration_s=0.3", "load_mbps=[1, 4]"];
    lab.ok(&Vec::from_iter(["run", &file].into_iter().chain(changes.iter().flat_map(|&change| ["--set", change]))));
    let summary = lab.table("results/ofdma/summary.csv");
    let [off, on] = ["off", "both"].map(|ofdma| {
        let point = [("ofdma", ofdma), ("policy", "AM"), ("direction", "down"), ("packet_bits", "800")];
        summary.iter().rfind(|row| point.iter().all(|&(key, value)| row.text(key) == value)).unwrap()
    });
    assert!(off.number("multi_user_share_mean") == 0.0 && on.number("multi_user_share_mean") > 0.5);
    assert!(on.number("mean_delay_ms_mean") < 0.7 * off.number("mean_delay_ms_mean"));
}

#[test]
fn a_point_without_ofdma_is_the_control_for_the_share_of_multi_user_exchanges() {
    let study = "profile = 'standard'\nwlans = 1\nstations = 6\ndeployments = 3\nduration_s = 0.1\npacket_bits = 800\n\
                 sweep.ofdma = ['down', 'off']\n[[compare]]\nby = 'ofdma'\nmetric = 'multi_user_share'";
    let lab = Lab::with("m.toml", study);
    lab.ok(&["run", "m.toml"]);
    let pair = lab.table("results/m/pairs.csv").remove(0);
    assert!(pair.number("count") == 3.0 && pair.number("mean_difference").abs() > 0.9, "{pair:?}");
}
