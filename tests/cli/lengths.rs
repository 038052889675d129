//! Run lengths that pilots choose, and the warning about lengths that are too short.

use bondlab::Experiment;

use crate::support::{Lab, Row, source};

const AUTO: &str = "warmup_s = 'auto'\nduration_s = 'auto'\n";

fn study() -> Lab {
    Lab::with("s.toml", &format!("{AUTO}deployments = 10\nsweep = {{ wlans = [5, 20], policy = ['OP', 'AM'] }}"))
}

fn lengths(lab: &Lab) -> Vec<[f64; 2]> {
    let of = |row: &Row| ["chosen_warmup_s", "chosen_duration_s"].map(|column| row.number(column));
    lab.table("results/s/lengths.csv").iter().map(of).collect()
}

#[test]
fn chosen_lengths_give_the_answer_of_long_runs_in_a_fifth_of_their_simulated_time() {
    let (short, long) = (study(), study());
    short.exits(0, &["run", "s.toml"], "long enough for `mean_throughput_mbps`");
    long.ok(&["run", "s.toml", "--set", "warmup_s=0", "--set", "duration_s=20"]);
    assert!(lengths(&short).iter().flatten().sum::<f64>() < 4.0 * 20.0 / 5.0);
    for (short, long) in short.table("results/s/summary.csv").iter().zip(long.table("results/s/summary.csv")) {
        for metric in ["mean_throughput_mbps", "jain"] {
            let [mean, low] = ["mean", "ci95_low"].map(|end| long.number(&format!("{metric}_{end}")));
            assert!((short.number(&format!("{metric}_mean")) - mean).abs() < (mean - low) / 2.0, "{metric}");
        }
    }
    assert!(
        short.read("results/s/report.html").contains("Run lengths") && !long.path("results/s/lengths.csv").exists()
    );
}

#[test]
fn the_choice_is_the_same_on_any_threads_in_shards_and_in_an_extended_sweep() {
    let (whole, sharded, extended) = (study(), study(), study());
    whole.ok(&["run", "s.toml", "--jobs", "1"]);
    sharded.exits(1, &["export", "s.toml", "--run", "0"], "not chosen yet");
    for shard in ["2/3", "3/3", "1/3"] {
        sharded.exits(1, &["merge", "s.toml"], "runs are not stored");
        sharded.ok(&["run", "s.toml", "--shard", shard]);
    }
    sharded.ok(&["merge", "s.toml"]);
    extended.exits(0, &["run", "s.toml", "--set", "wlans=20", "--set", "deployments=3"], "did 6 runs");
    // The first eight deployments of those two points were their pilots.
    let printed = extended.exits(0, &["run", "s.toml"], "did 24 runs");
    assert!(!printed.err.contains("other settings"), "{}", printed.err);
    assert!(whole.tables("s") == sharded.tables("s") && whole.tables("s") == extended.tables("s"));
    whole.exits(0, &["run", "results/s"], "did 0 runs");
}

#[test]
fn a_pilot_that_was_cut_short_is_done_again() {
    let lab = study();
    lab.ok(&["run", "s.toml"]);
    let before = lab.tables("s");
    let store = lab
        .list("results/s")
        .into_iter()
        .find(|name| lab.list(&format!("results/s/{name}")).iter().any(|own| own.ends_with(".runs")));
    let store = format!("results/s/{}", store.unwrap());
    for file in lab.list(&store).iter().filter(|name| name.ends_with(".runs")) {
        let bytes = std::fs::read(lab.path(&store).join(file)).unwrap();
        lab.write(&format!("{store}/{file}"), &bytes[..bytes.len() / 3]);
    }
    lab.exits(1, &["report", "s.toml"], "runs are not stored");
    lab.ok(&["run", "s.toml"]);
    assert!(lab.tables("s") == before);
}

#[test]
fn an_exported_run_and_the_scenarios_of_the_library_have_the_chosen_lengths() {
    let lab = study();
    lab.ok(&["run", "s.toml"]);
    lab.ok(&["export", "s.toml", "--run", "39"]);
    let wlans = lab.rows(&["simulate", "results/s/exports/run-39.toml"]);
    let total: f64 = wlans.iter().map(|wlan| wlan.number("throughput_mbps")).sum();
    assert!((total - lab.table("results/s/runs.csv")[39].number("total_throughput_mbps")).abs() < 1e-3);
    let scenarios = Experiment::from_file(lab.path("s.toml")).unwrap().scenarios().unwrap();
    assert_eq!(scenarios[39].to_toml(), lab.read("results/s/exports/run-39.toml"));
}

#[test]
fn one_length_may_be_given_and_a_queue_that_fills_slowly_gets_a_long_warm_up() {
    // A lone WLAN on one channel carries about 7,400 packets a second, so its queue is full after about 2.5 s.
    let overloaded = "traffic = 'poisson'\nload_packets_per_s = 9_400\nqueue_packets = 5_000\nwlans = 1\npolicy = 'OP'";
    let lab = Lab::with("s.toml", &format!("warmup_s = 'auto'\nduration_s = 0.3\n{overloaded}"));
    lab.ok(&["run", "s.toml"]);
    assert!(matches!(lengths(&lab)[..], [[2.0..=16.0, 0.3]]), "{:?}", lengths(&lab));
    lab.exits(0, &["run", "s.toml", "--set", "warmup_s=0"], "`mean_delay_ms` is");
}

#[test]
fn a_start_up_that_outlasts_the_pilot_leaves_nothing_vouched_for() {
    let filling = "traffic = 'poisson'\nload_packets_per_s = 7_900\nqueue_packets = 50_000\nwlans = 1\npolicy = 'OP'";
    let lab = Lab::with("s.toml", &format!("warmup_s = 'auto'\nduration_s = 0.3\n{filling}"));
    lab.exits(0, &["run", "s.toml"], "the start-up outlasted");
    assert_eq!(lab.table("results/s/lengths.csv")[0].text("vouched_for"), "\"\"");
}

#[test]
fn learning_and_tcp_over_a_long_path_get_the_time_that_they_need() {
    let learning = "wlans = 10\nside_m = 50\npolicy = 'LEARN'";
    let tcp = "profile = 'standard'\nwlans = 1\ntraffic = 'tcp'\nwired_rtt_ms = 100";
    for study in [learning, tcp] {
        let [chosen, long] = [AUTO, "warmup_s = 100\nduration_s = 30\n"].map(|lengths| {
            let lab = Lab::with("s.toml", &format!("{lengths}deployments = 8\n{study}"));
            lab.ok(&["run", "s.toml"]);
            lab.table("results/s/summary.csv")[0].number("mean_throughput_mbps_mean")
        });
        assert!((chosen / long - 1.0).abs() < 0.02, "{study}: {chosen} and {long}");
    }
}

#[test]
fn a_slow_pattern_is_not_vouched_for() {
    let scenario = format!("scenario = {:?}\nrepeats = 20", source("experiments/toy/IV.toml"));
    let lab = Lab::with("s.toml", &format!("{AUTO}{scenario}\nsweep.policy = ['PU-PU-PU', 'AM-PU-AM']"));
    lab.ok(&["run", "s.toml"]);
    let points = lab.table("results/s/lengths.csv");
    let has = |point: usize, column| points[point].text(column).split(' ').any(|metric| metric == "jain");
    assert!(has(0, "vouched_for") && has(1, "not_vouched_for"), "{points:?}");
    assert!(points[0].number("chosen_duration_s") < points[1].number("chosen_duration_s"));
    // With longer frames the pattern outlasts even the longest runs.
    let printed =
        lab.exits(0, &["run", "s.toml", "--set", "aggregation_packets=256"], "AM-PU-AM, runs stay in patterns");
    assert!(printed.err.contains("stopped at its longest runs"));
    assert_eq!(lab.table("results/s/lengths.csv")[1].text("vouched_for"), "\"\"");
}

#[test]
fn a_start_up_that_shows_earns_a_warning() {
    let lab = Lab::with("s.toml", "profile = 'standard'\nwlans = 30\nduration_s = 0.5\ndeployments = 10");
    lab.exits(0, &["run", "s.toml"], "the warm-up is too short");
    assert!(lab.read("results/s/report.html").contains("start-up still shows"));
    lab.exits(
        0,
        &["run", "s.toml", "--set", "deployments=1", "--set", "wlans=300", "--set", "side_m=300"],
        "too short",
    );
    // A load that changes on purpose is no start-up.
    for change in ["warmup_s=1", "start_s=0.2"] {
        assert!(!lab.ok(&["run", "s.toml", "--set", change]).err.contains("too short"), "{change}");
    }
}

#[test]
fn lengths_are_not_chosen_where_that_means_nothing() {
    let lab = study();
    lab.exits(
        2,
        &["run", "s.toml", "--set", "profile=standard", "--set", "stop_s=3"],
        "`stop_s` ties the traffic to the clock",
    );
    lab.exits(2, &["run", "s.toml", "--set", "duration_s=automatic"], "or \"auto\"");
    lab.exits(2, &["simulate", &source("experiments/toy/IV.toml"), "--set", "duration_s=auto"], "only a manifest");
    lab.exits(0, &["run", "s.toml", "--set", "engine=markov", "--set", "wlans=3"], "`duration_s` has no effect");
}
