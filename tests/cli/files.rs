//! Scenario files through `simulate`, `analyze`, `convert` and `run`.

use crate::PAIR;
use crate::support::{Lab, column};

#[test]
fn both_engines_print_the_promised_columns_in_every_format() {
    let lab = Lab::with("in/pair.toml", PAIR);
    let unsaturated = ["simulate", "in/pair.toml", "--set", "traffic=poisson", "--set", "load_packets_per_s=900"];
    for (arguments, own) in [
        (&unsaturated[..2], "bandwidth_mhz"),
        (&unsaturated, "mean_delay_ms"),
        (&["analyze", "in/pair.toml"], "states"),
    ] {
        let rows = lab.rows(arguments);
        assert_eq!(["scenario", "wlan", "policy"].map(|name| rows[1].text(name)), ["pair.toml", "B", "PU"]);
        let json: serde_json::Value =
            serde_json::from_str(&lab.ok(&[arguments, &["--format", "json"]].concat()).out).unwrap();
        let table = lab.ok(arguments).out;
        for name in ["throughput_mbps", own] {
            assert!((json[1][name].as_f64().unwrap() - rows[1].number(name)).abs() < 1e-9 && table.contains(name));
        }
    }
    let (stations, wlans) = (lab.rows(&[&unsaturated[..], &["--stations"]].concat()), lab.rows(&unsaturated));
    assert_eq!(column(&stations[..2], "offered_packets").iter().sum::<f64>(), wlans[0].number("offered_packets"));
}

#[test]
fn a_result_depends_on_the_seed_and_not_on_threads_or_other_files() {
    let lab = Lab::with("a.toml", PAIR);
    lab.write("b.toml", PAIR.replace("12", "25"));
    let alone = lab.rows(&["simulate", "b.toml", "--seed", "7", "--time", "1"]);
    assert_eq!(lab.rows(&["simulate", "a.toml", "b.toml", "--seed", "7", "--time", "1", "--jobs", "3"])[2..], alone);
    assert_ne!(lab.rows(&["simulate", "b.toml", "--seed", "8", "--time", "1"]), alone);
}

#[test]
fn a_scenario_converted_to_komondor_and_back_gives_the_same_result() {
    let lab = Lab::with("pair.toml", PAIR);
    let throughputs = |arguments: &[&str]| column(&lab.rows(arguments), "throughput_mbps");
    let expected = throughputs(&["simulate", "pair.toml"]);
    for (generation, system) in [("2018", "k.system.csv"), ("2020", "k.config_models"), ("2026", "k.config_models")] {
        lab.ok(&["convert", "pair.toml", "k.csv", "--generation", generation, "--force"]);
        lab.ok(&["convert", "k.csv", "back.toml", "--system", system, "--force"]);
        assert_eq!(throughputs(&["simulate", "k.csv", "--system", system]), expected);
        assert_eq!(throughputs(&["simulate", "back.toml"]), expected);
    }
    lab.exits(0, &["simulate", "k.csv"], "defaults apply");
    lab.exits(2, &["convert", "k.csv", "pair.toml"], "already exists");
    lab.exits(2, &["convert", "pair.toml", "s.csv", "--set", "shadowing_db=3"], "cannot carry `shadowing_db`");
    assert_eq!(lab.read("pair.toml"), PAIR);
}

#[test]
fn a_folder_of_nodes_files_is_one_experiment_and_a_bad_file_stops_it_before_any_run() {
    let lab = Lab::with("pair.toml", PAIR);
    for name in ["one", "two"] {
        lab.ok(&["convert", "pair.toml", &format!("my office/{name}.csv")]);
    }
    lab.write("my office/zoo.csv", lab.read("my office/one.csv").replace("AP_B;0", "AP_B;7"));
    let run = ["run", "my office", "--system", "my office/one.config_models", "--set", "duration_s=0.2"];
    lab.exits(2, &run, "zoo.csv:5:");
    assert!(lab.list("results").is_empty());

    std::fs::remove_file(lab.path("my office/zoo.csv")).unwrap();
    lab.ok(&run);
    let runs = lab.table("results/my-office/runs.csv");
    assert_eq!(runs.iter().map(|run| run.text("scenario")).collect::<Vec<_>>(), ["one.csv", "two.csv"]);

    // A new file adds its own run, an edited one is done again, and the results outlive the folder.
    lab.ok(&["convert", "pair.toml", "my office/a.csv"]);
    lab.write("my office/two.csv", lab.read("my office/two.csv").replace(";12;", ";13;"));
    lab.exits(0, &run, "did 2 runs");
    std::fs::remove_dir_all(lab.path("my office")).unwrap();
    lab.exits(0, &["run", "results/my-office"], "did 0 runs");
}

#[test]
fn shadowing_is_seeded_and_a_limit_on_range_beyond_the_map_changes_nothing() {
    let lab = Lab::with("pair.toml", PAIR);
    let with = |changes: &[&str]| {
        lab.rows(
            &[vec!["analyze", "pair.toml"], changes.iter().flat_map(|change| ["--set", change]).collect()].concat(),
        )
    };
    assert_eq!(with(&["shadowing_db=10"]), with(&["shadowing_db=10"]));
    assert_ne!(with(&["shadowing_db=10"]), with(&["shadowing_db=10", "shadowing_seed=1"]));
    assert_eq!(with(&["interference_range_m=13"]), with(&[]));
    assert!(with(&["interference_range_m=11"])[0].number("airtime") > 0.98);
}
