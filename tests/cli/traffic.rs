//! Deadlines, traces and TCP, from the files to the tables.

use std::fs;

use crate::support::{Lab, column, mean, source};

const TRACE: &str = "time_ms,bytes\n0,3000\n5,1000\n";
const LINK: &str = "profile = 'standard'\n[[wlan]]\nap = [0, 0]\nstations = [[1, 0]]";
const STUDY: &str = "profile = 'standard'\nwlans = 2\ndeployments = 2\nduration_s = 0.2\n";

/// The second station's video has a deadline that no frame can meet, and the third station has none.
#[test]
fn a_user_is_satisfied_only_if_each_of_its_flows_is_on_time() {
    let scenario = "profile = 'standard'; duration_s = 1; [[wlan]]; channel = 36; width_mhz = 80; ap = [0, 0]
        stations = [[1, 0], [0, 1], [1, 1]]
        flows = [{ station = 1, traffic = 'cloud-gaming' }, { station = 2, traffic = 'xr', direction = 'up' },
            { station = 2, name = 'late', traffic = 'cloud-gaming', deadline_ms = 0.01 }, { station = 3, traffic = 'poisson', load_mbps = 1 }]";
    let lab = Lab::with("one.toml", &scenario.replace(';', "\n"));
    let flows = lab.rows(&["simulate", "one.toml", "--flows"]);
    assert_eq!(Vec::from_iter(flows.iter().map(|flow| flow.text("on_time_share"))), ["1.0", "1.0", "0.0", ""]);

    lab.write(
        "s.toml",
        "scenario = 'one.toml'\ndeployments = 2\nmetrics = ['uplink.satisfied_share', 'late.on_time_share']",
    );
    lab.ok(&["run", "s.toml"]);
    let runs = lab.table("results/s/runs.csv");
    let of = |metric| mean(&column(&runs, metric));
    assert_eq!(["satisfied_share", "uplink.satisfied_share", "late.on_time_share"].map(of), [0.5, 1.0, 0.0]);
    assert!((of("on_time_share") - (60.0 + 250.0) / 370.0).abs() < 0.005);
}

/// A trace is named in a manifest, and in a scenario file that lies elsewhere.
#[test]
fn results_keep_their_traces_and_an_edited_trace_reuses_no_run() {
    let played = "traffic = 'trace'\ntrace_repeats = true\n";
    let scenario =
        format!("profile = 'standard'\n{played}trace_file = '../t.csv'\n[[wlan]]\nap = [0, 0]\nstations = [[1, 0]]");
    for manifest in
        [format!("{STUDY}{played}trace_file = 't.csv'"), "scenario = 'own/one.toml'\ndeployments = 2".to_owned()]
    {
        let lab = Lab::with("in/s.toml", &manifest);
        lab.write("in/own/one.toml", &scenario);
        for (trace, mbps) in [(TRACE.to_owned(), 3.2), (TRACE.replace("3000", "7000"), 6.4)] {
            lab.write("in/t.csv", trace);
            lab.exits(0, &["run", "in/s.toml"], "did 2 runs");
            assert!(
                (mean(&column(&lab.table("results/s/runs.csv"), "mean_throughput_mbps")) / mbps - 1.0).abs() < 0.05
            );
        }
        let tables = lab.tables("s");
        fs::remove_dir_all(lab.path("in")).unwrap();
        lab.ok(&["run", "results/s", "--fresh"]);
        assert!(lab.tables("s") == tables);
        lab.ok(&["export", "results/s", "--run", "0"]);
        lab.ok(&["simulate", "results/s/exports/run-0.toml"]);
    }
}

#[test]
fn a_converted_scenario_finds_its_trace_wherever_it_is_written() {
    let lab = Lab::with("in/one.toml", &format!("traffic = 'trace'\ntrace_file = 't.csv'\n{LINK}"));
    lab.write("in/t.csv", TRACE);
    lab.ok(&["convert", "in/one.toml", "in/two.toml"]);
    assert_eq!(lab.list("in"), ["one.toml", "t.csv", "two.toml"]);
    lab.ok(&["convert", "in/one.toml", "out/two.toml"]);
    fs::remove_dir_all(lab.path("in")).unwrap();
    lab.ok(&["simulate", "out/two.toml", "--time", "0.01"]);
}

/// A list of APs has an option of the same name.
#[test]
fn a_load_in_mbps_can_be_set_on_a_scenario_file() {
    let lab = Lab::with("one.toml", LINK);
    let rows = lab.rows(&["simulate", "one.toml", "--set", "traffic=constant", "--set", "load_mbps=12"]);
    assert!((rows[0].number("throughput_mbps") - 12.0).abs() < 0.01);
}

#[test]
fn a_bad_trace_is_refused_at_its_own_row() {
    let lab = Lab::with("s.toml", &format!("{STUDY}traffic = 'trace'\ntrace_file = 't.csv'"));
    lab.exits(2, &["run", "s.toml"], "t.csv");
    lab.write("t.csv", format!("{TRACE}6,many"));
    assert!(lab.exits(2, &["run", "s.toml"], "t.csv:4").err.contains("many"));
}

/// The default of other traffic is no default of TCP, in a study or in the file of one of its runs.
#[test]
fn tcp_gets_the_queue_that_it_is_given() {
    let lab =
        Lab::with("s.toml", &format!("{STUDY}allocation_mhz = 80\ntraffic = 'tcp'\nsweep.queue_packets = [150, 500]"));
    lab.ok(&["run", "s.toml"]);
    let mbps = column(&lab.table("results/s/summary.csv"), "mean_throughput_mbps_mean");
    assert!(mbps[0] < mbps[1], "{mbps:?}");
    lab.ok(&["export", "s.toml", "--run", "0"]);
    assert!(lab.read("results/s/exports/run-0.toml").contains("queue_packets = 150"));
}

#[test]
fn in_the_study_of_xr_more_users_are_less_often_satisfied() {
    let (lab, study) = (Lab::new(), source("experiments/xr.toml"));
    lab.ok(&["run", &study, "--set", "deployments=2", "--set", "duration_s=0.5", "--set", "stations=[1, 8]"]);
    let summary = lab.table("results/xr/summary.csv");
    let of = |users| {
        Vec::from_iter(
            summary.iter().filter(|row| row.text("stations") == users).map(|row| row.number("satisfied_share_mean")),
        )
    };
    assert!(of("1").len() == 3 && of("1").iter().zip(of("8")).all(|(few, many)| *few > many + 0.2));
}
