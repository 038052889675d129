//! Statistics count the cases that matter.

use crate::support::{Lab, case, column, mean};
use crate::{PAIR, SMALL};

#[test]
fn a_finite_value_beats_minus_infinity_and_the_mean_says_what_it_leaves_out() {
    let lab = Lab::new();
    lab.ok(&["run", &case("statistics/starved-pairs.toml")]);
    let pair = &lab.table("results/pairs/pairs.csv")[0];
    let cells = ["a", "count", "wins", "losses", "draws", "left_out_of_means"].map(|name| pair.text(name));
    assert_eq!(cells, ["PU", "40", "36", "3", "1", "37"]);
}

#[test]
fn figures_count_every_deployment_or_say_how_many_they_leave_out() {
    let lab = Lab::new();
    lab.ok(&["run", &case("statistics/starved-figures.toml")]);
    let figure = |name: &str| lab.read(&format!("plots/starved-figures/{name}.svg")).replace('\u{A0}', " ");
    assert!(
        ["line", "heat"].iter().all(|kind| figure(&format!("proportional_fairness-{kind}")).contains("18 of 20 at"))
    );
    assert!(figure("wins-PU-SCB").contains("85%"));
}

#[test]
fn a_rare_event_is_not_taken_for_none() {
    let lab = Lab::new();
    let summary = |extra: &[&str]| {
        lab.ok(&[&["run", &case("statistics/rare-event.toml")], extra].concat());
        lab.table("results/rare/summary.csv").remove(0)
    };
    let point = summary(&[]);
    assert!(point.number("deployments") == 400.0 && point.number("starved_share_ci95_low") > 0.0, "{point:?}");
    let first = summary(&["--set", "precision={metric='starved_share', half_width=0.002, max_deployments=10}"]);
    assert_eq!((first.number("starved_share_mean"), first.text("precision_met")), (0.0, "false"));
    assert!(first.number("starved_share_ci95_high") > point.number("starved_share_mean"));
}

#[test]
fn a_ratio_compares_the_same_deployments() {
    let lab = Lab::with("small.toml", &format!("{SMALL}\n[precision]\nrelative = 0.1\nmax_deployments = 30"));
    lab.ok(&["run", "small.toml", "--set", "wlans=8"]);
    let (runs, pair) = (lab.table("results/small/runs.csv"), lab.table("results/small/pairs.csv").remove(0));
    let (op, am): (Vec<_>, Vec<_>) = runs.into_iter().partition(|run| run.text("policy") == "OP");
    let shared = op.len().min(am.len());
    let [op_mean, am_mean] = [&op, &am].map(|runs| mean(&column(&runs[..shared], "mean_throughput_mbps")));
    assert!(op.len() != am.len() && (pair.number("ratio_of_means") - am_mean / op_mean).abs() < 1e-8);
}

#[test]
fn the_markov_model_meets_every_repeat() {
    let lab = Lab::with("pair.toml", PAIR);
    lab.write(
        "m.toml",
        "engine = 'both'\nrepeats = 6\nduration_s = 0.5\nscenario = 'pair.toml'\n[[compare]]\nby = 'engine'",
    );
    lab.ok(&["run", "m.toml"]);
    let (pair, means) = (lab.table("results/m/pairs.csv").remove(0), lab.table("results/m/summary.csv"));
    let means = column(&means, "mean_throughput_mbps_mean");
    assert!(pair.number("count") == 6.0 && (pair.number("mean_difference") - (means[1] - means[0])).abs() < 1e-6);
}

#[test]
fn a_light_load_that_is_served_is_no_starvation() {
    let lab = Lab::with(
        "m.toml",
        "deployments = 2\nduration_s = 1\nwlans = 3\ntraffic = 'poisson'\nload_packets_per_s = 20\nsweep.packet_error_rate = [0, 1]",
    );
    lab.ok(&["run", "m.toml"]);
    assert_eq!(column(&lab.table("results/m/summary.csv"), "starved_share_mean"), [0.0, 1.0]);
}

#[test]
fn a_quick_reproduction_of_the_archive_raises_no_alarm() {
    let lab = Lab::new();
    lab.ok(&["reproduce-paper", "--quick", "--profile", "archive", "--only", "density", "--only", "central"]);
    for study in ["density", "central"] {
        let rows = lab.table(&format!("results/{study}/published.csv"));
        assert!(rows.iter().all(|row| row.text("sampling_explains_it") != "false"), "{study}");
    }
}

#[test]
fn files_get_the_same_draws_unless_they_are_independent() {
    let lab = Lab::with("a.toml", PAIR);
    lab.write("b.toml", PAIR);
    let both = ["simulate", "a.toml", "b.toml", "--time", "1"];
    lab.exits(0, &both, "--independent");
    let is_alike = |extra: &[&str]| {
        let attempts = column(&lab.rows(&[&both, extra].concat()), "throughput_mbps");
        attempts[..2] == attempts[2..]
    };
    assert!(is_alike(&[]) && !is_alike(&["--independent"]));
}

#[test]
fn a_name_that_means_missing_is_guarded_in_csv() {
    let lab = Lab::with("pair.toml", &PAIR.replacen("[[wlan]]", "[[wlan]]\nname = 'NA'", 1));
    assert_eq!(lab.rows(&["analyze", "pair.toml"])[0].text("wlan"), "'NA");
}

#[test]
fn a_value_that_a_lockstep_has_twice_is_told_apart_in_the_pairs() {
    let axes = "[[lockstep]]\npolicy = ['OP', 'OP', 'AM']\ntx_power_dbm = [5, 20, 20]\n[[compare]]\nby = 'policy'";
    let lab = Lab::with("s.toml", &format!("wlans = 2\ndeployments = 2\nduration_s = 0.1\n{axes}"));
    lab.ok(&["run", "s.toml"]);
    let pairs = lab.table("results/s/pairs.csv");
    let sides = Vec::from_iter(pairs.iter().map(|row| [row.text("a"), row.text("b")]));
    assert_eq!(sides, [["OP / 20", "OP / 5"], ["AM", "OP / 5"], ["AM", "OP / 20"]]);
}

/// With more than a few values, each meets only the first, which is no point that was left out.
#[test]
fn a_control_that_a_lockstep_has_twice_is_not_counted_as_left_out() {
    let axes = "[[lockstep]]\ntx_power_dbm = [5, 5, 20]\ncw_min = [16, 32, 32]\n[[compare]]\nby = 'tx_power_dbm'";
    let figure = "[[figure]]\nname = 'gain'\nkind = 'differences'\nx = 'cw_min'\nby = 'tx_power_dbm'";
    let lab = Lab::with("s.toml", &format!("wlans = 2\ndeployments = 2\nduration_s = 0.1\n{axes}\n{figure}"));
    lab.ok(&["run", "s.toml"]);
    let svg = lab.read("plots/s/gain.svg");
    assert!(svg.contains("5 / 16") && !svg.contains("left out"));
}
