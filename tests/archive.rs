//! The simulator against the authors' archived runs, and the readers against Komondor's examples.
//!
//! Run with `cargo test --release --test archive -- --nocapture` to see the errors. It needs `../shared/data`.

mod support;

use std::collections::BTreeMap;

use support::{Lab, Row, column, mean, source};

fn data(path: &str) -> String {
    let path = source(&format!("../shared/data/{path}"));
    assert!(std::path::Path::new(&path).exists(), "{path} is missing, and these tests cannot run without it");
    path
}

/// Each row of a folder's `expected.csv`, with our rows for the same file.
fn replay(folder: &str, options: &[&str]) -> Vec<(Row, Vec<Row>)> {
    let (lab, nodes, system) = (Lab::new(), data(&format!("{folder}/nodes")), data(&format!("{folder}/system.csv")));
    let mut ours = BTreeMap::<String, Vec<Row>>::new();
    for row in lab.rows(&[&["simulate", &nodes, "--system", &system], options].concat()) {
        ours.entry(row.text("scenario").to_owned()).or_default().push(row);
    }
    let expected = lab.table(&data(&format!("{folder}/expected.csv")));
    expected.into_iter().map(|row| (row.clone(), ours[row.text("file")].clone())).collect()
}

fn median(mut values: Vec<f64>) -> f64 {
    values.sort_by(f64::total_cmp);
    (values[(values.len() - 1) / 2] + values[values.len() / 2]) / 2.0
}

#[track_caller]
fn assert_within(what: &str, error: f64, tolerance: f64) {
    println!("{what}: {error:.3} (at most {tolerance})");
    assert!(error <= tolerance, "{what}: {error} is more than {tolerance}");
}

fn percent(ours: f64, theirs: f64) -> f64 {
    100.0 * (ours / theirs - 1.0).abs()
}

#[test]
fn the_density_runs_are_reproduced() {
    let runs = replay("density", &["--profile", "archive"]);
    let our_mean = |wlans: &[Row], name| mean(&column(wlans, name));
    let errors = runs
        .iter()
        .map(|(theirs, ours)| percent(our_mean(ours, "throughput_mbps"), theirs.number("mean_throughput_mbps")));
    assert_within("density, median error of a scenario in %", median(errors.collect()), 0.5);

    let mut groups = BTreeMap::<_, Vec<_>>::new();
    for run in &runs {
        groups.entry((run.0.text("policy"), run.0.number("wlans") as u32)).or_default().push(run);
    }
    assert_eq!((runs.len(), groups.len()), (560, 28));
    for ((policy, wlans), runs) in groups {
        let means = |ours, theirs| {
            let (ours, theirs): (Vec<_>, Vec<_>) =
                runs.iter().map(|run| (our_mean(&run.1, ours), run.0.number(theirs))).unzip();
            (mean(&ours), mean(&theirs))
        };
        let (most_percent, most_jain) = if policy == "SCB" { (5.0, 0.03) } else { (1.5, 0.02) };
        for (name, theirs) in [("throughput_mbps", "mean_throughput_mbps"), ("bandwidth_mhz", "mean_bandwidth_mhz")] {
            let (ours, theirs) = means(name, theirs);
            assert_within(&format!("density, {wlans} on {policy}, {name} in %"), percent(ours, theirs), most_percent);
        }
        let (ours, theirs) = means("jain", "jain");
        assert_within(&format!("density, {wlans} on {policy}, jain"), (ours - theirs).abs(), most_jain);
    }
}

#[test]
fn the_central_runs_are_reproduced() {
    let runs = replay("central", &["--profile", "archive"]);
    for (side_m, tolerance) in [(75.0, 1.2), (100.0, 1.5), (150.0, 1.2)] {
        let here = runs.iter().filter(|(theirs, _)| theirs.number("side_m") == side_m);
        let errors = here
            .map(|(theirs, ours)| (ours[0].number("throughput_mbps") - theirs.number("central_throughput_mbps")).abs());
        assert_within(&format!("central, side {side_m}, median error in Mb/s"), median(errors.collect()), tolerance);
    }
}

#[test]
fn the_unsaturated_runs_are_reproduced() {
    let mut runs = replay("traffic", &["--profile", "paper", "--time", "100"]);
    runs.retain(|(theirs, _)| theirs.number("load_packets_per_s") >= 2_560.0);
    assert_eq!(runs.len(), 36);
    for (name, tolerance) in [("throughput_mbps", 2.0), ("mean_delay_ms", 10.0)] {
        let error = |(theirs, ours): &(Row, Vec<Row>)| {
            percent(
                ours.iter().find(|row| row.text("wlan") == theirs.text("wlan")).unwrap().number(name),
                theirs.number(name),
            )
        };
        assert_within(
            &format!("traffic, worst error of {name} in %"),
            runs.iter().map(error).fold(0.0, f64::max),
            tolerance,
        );
    }
}

#[test]
fn komondors_examples_run_or_are_refused_by_name() {
    let lab = Lab::new();
    for (nodes, system, refusal) in [
        ("2019_nodes.csv", "2019_system.csv", None),
        ("2020_nodes.csv", "2026_config_models", None),
        ("2026_nodes.csv", "2026_config_models", None),
        ("2026_nodes_short_rows.csv", "2026_config_models", None),
        ("2026_nodes_puncturing.csv", "2026_config_models", Some("preamble puncturing")),
        ("2026_nodes_short_names.csv", "2026_config_models", None),
        ("2026_nodes_three_wlans.csv", "2026_config_models", Some("capture rules")),
    ] {
        let (nodes, system) = (data(&format!("komondor/{nodes}")), data(&format!("komondor/{system}")));
        let arguments = ["simulate", &nodes, "--system", &system, "--time", "1"];
        lab.exits(if refusal.is_some() { 2 } else { 0 }, &arguments, refusal.unwrap_or(""));
        let rows = lab.rows(&[&arguments[..], &["--ignore-unsupported"]].concat());
        assert!(rows.len() >= 2 && rows.iter().all(|row| row.number("attempts") > 0.0), "{nodes}");
    }
}
