//! Every command replaces only what it wrote and nobody has edited.

use std::fs;

use bondlab::{Agent, Experiment, Offer, Planner, Policy, Width};

use crate::support::{Lab, source};
use crate::{PAIR, SMALL};

/// The command is refused while the file is the user's, and with `--force` replaces it.
#[track_caller]
fn assert_guarded(lab: &Lab, file: &str, arguments: &[&str]) {
    lab.write(file, "mine");
    lab.exits(2, arguments, "--force");
    assert_eq!(lab.read(file), "mine");
    lab.ok(&[arguments, &["--force"]].concat());
    assert!(fs::read(lab.path(file)).unwrap() != b"mine");
}

#[test]
fn a_file_of_the_users_or_one_that_was_edited_needs_force() {
    let lab = Lab::with("small.toml", SMALL);
    lab.write("pair.toml", PAIR);
    for (file, arguments) in [
        ("results/small/summary.csv", "run small.toml"),
        ("results/small/summary.csv", "report small.toml"),
        ("plots/small/mean_throughput_mbps-line.png", "run small.toml"),
        ("results/small/exports/run-1.toml", "export small.toml --run 1"),
        ("results/toy/published.csv", "reproduce-paper --quick --only toy"),
        ("chain.dot", "analyze pair.toml --dot chain.dot"),
        ("out/pair-map.svg", "simulate pair.toml --time 0.1 --draw out"),
        ("out/pair-trace.csv", "simulate pair.toml --time 0.1 --draw out --trace"),
    ] {
        let arguments: Vec<_> = arguments.split(' ').collect();
        assert_guarded(&lab, file, &arguments);
        lab.ok(&arguments);
    }
    lab.ok(&["analyze", "pair.toml", "--dot", "chain.dot", "--set", "policy=OP"]);
    lab.exits(2, &["analyze", "pair.toml", "--dot", "pair.toml"], "already exists");
    assert_eq!(lab.read("pair.toml"), PAIR);
}

#[test]
fn an_edited_figure_is_kept_when_it_is_no_longer_drawn() {
    let lab = Lab::with("small.toml", SMALL);
    lab.ok(&["run", "small.toml"]);
    lab.write("plots/small/mean_throughput_mbps-line.svg", "mine");
    lab.write("small.toml", SMALL.replace("line", "box"));
    lab.ok(&["run", "small.toml"]);
    assert_eq!(lab.read("plots/small/mean_throughput_mbps-line.svg"), "mine");
    assert!(!lab.path("plots/small/mean_throughput_mbps-line.png").exists());
}

#[test]
fn another_study_of_the_same_name_does_not_take_the_report() {
    let lab = Lab::with("small.toml", SMALL);
    lab.ok(&["run", "small.toml"]);
    lab.write("copy.toml", SMALL.replace("[3, 8]", "[4]"));
    lab.exits(2, &["run", "copy.toml"], "holds the study of");
    fs::remove_file(lab.path("small.toml")).unwrap();
    lab.ok(&["run", "copy.toml"]);

    lab.ok(&["init"]);
    lab.write("second.toml", lab.read("study.toml"));
    assert!(lab.ok(&["run", "second.toml", "--dry-run"]).out.starts_with("second:"));
}

#[test]
fn a_finished_sweep_is_not_written_again_unless_a_file_is_missing() {
    let lab = Lab::with("small.toml", SMALL);
    let written_at = || fs::metadata(lab.path("results/small/runs.parquet")).unwrap().modified().unwrap();
    let printed = lab.ok(&["run", "small.toml"]).out;
    let first = written_at();
    assert!(lab.ok(&["run", "small.toml"]).out == printed && written_at() == first);
    fs::remove_file(lab.path("results/small/wlans.parquet")).unwrap();
    lab.ok(&["run", "small.toml"]);
    assert!(lab.path("results/small/wlans.parquet").exists());
}

#[test]
fn a_folder_of_the_first_release_is_ours_and_what_is_replaced_there_is_kept() {
    let lab = Lab::new();
    let fixture = |name: &str| fs::read(source(&format!("tests/fixtures/format-1/{name}"))).unwrap();
    lab.write("results/first/manifest.toml", fixture("manifest.toml"));
    lab.write("results/first/store/first.runs", fixture("first.runs"));
    lab.write("results/first/summary.csv", "older");
    lab.ok(&["report", "results/first"]);
    assert_eq!(lab.read("results/first/store/replaced/summary.csv"), "older");
}

#[test]
fn the_committed_results_are_ours() {
    let lab = Lab::new();
    for folder in ["results/toy", "plots/toy"] {
        let names = lab.list(&source(folder)).into_iter().map(|name| format!("{folder}/{name}"));
        names.for_each(|name| fs::read(source(&name)).into_iter().for_each(|bytes| lab.write(&name, bytes)));
    }
    assert!(lab.path("results/toy/summary.csv").exists());
    lab.ok(&["reproduce-paper", "--quick", "--only", "toy"]);
}

#[test]
fn a_study_of_a_policy_of_ones_own_can_be_reported_but_not_run() {
    struct Narrow;
    impl Agent for Narrow {
        fn choose(&mut self, _: &Offer) -> Option<Width> {
            Some(Width::Mhz20)
        }
    }
    let lab = Lab::new();
    let study = Experiment::from_toml(&SMALL.replace("OP", "NARROW"));
    study.with_policy(Policy::custom("NARROW", |_| Narrow)).run(lab.path("")).unwrap();
    let tables = lab.tables("small");
    fs::remove_file(lab.path("results/small/summary.csv")).unwrap();
    lab.ok(&["report", "results/small"]);
    assert!(lab.tables("small") == tables);
    lab.exits(2, &["run", "results/small"], "another program");
}

#[test]
fn a_file_and_a_text_of_one_name_do_not_replace_each_other() {
    let other = SMALL.replace("[3, 8]", "[4]");
    for is_file_first in [true, false] {
        let lab = Lab::with("small.toml", SMALL);
        let mut studies = [Experiment::from_toml(&other), Experiment::from_file(lab.path("small.toml")).unwrap()];
        studies.rotate_left(usize::from(is_file_first));
        let [first, second] = studies;
        first.run(lab.path("")).unwrap();
        let tables = lab.tables("small");
        let error = second.run(lab.path("")).err().expect("the second study is refused");
        assert!(error.is_bad_input() && error.to_string().contains("holds the study of"), "{error}");
        lab.ok(&["report", "results/small"]);
        assert!(lab.tables("small") == tables);

        second.with_force().run(lab.path("")).unwrap();
        assert!(lab.tables("small") != tables && first.run(lab.path("")).is_err());
    }
}

#[test]
fn a_changed_text_may_follow_a_text_and_anyone_may_take_a_folder_with_no_owner() {
    let lab = Lab::with("small.toml", SMALL);
    for wlans in ["[2]", "[4]"] {
        Experiment::from_toml(&SMALL.replace("[3, 8]", wlans)).run(lab.path("")).unwrap();
    }
    assert_eq!(lab.table("results/small/summary.csv")[0].text("wlans"), "4");
    fs::remove_file(lab.path("results/small/store/source.txt")).unwrap();
    lab.ok(&["run", "small.toml"]);
}

#[test]
fn the_papers_studies_and_exports_respect_an_owner() {
    let toy = ["reproduce-paper", "--quick", "--only", "toy"];
    let lab = Lab::with("mine.toml", &SMALL.replace("small", "toy"));
    lab.ok(&["export", "mine.toml", "--run", "0"]);
    lab.exits(2, &toy, "mine.toml");
    lab.ok(&[&toy[..], &["--force"]].concat());
    lab.exits(2, &["run", "mine.toml"], "reproduce-paper");
    lab.exits(2, &["export", "mine.toml", "--run", "0"], "reproduce-paper");
    lab.ok(&["export", &source("experiments/toy.toml"), "--run", "0"]);
}

/// Two sites whose files have one name.
fn two_sites() -> Lab {
    let lab = Lab::with("north/aps.csv", "name,x,y\nN1,0,0\n");
    lab.write("south/aps.csv", "name,x,y\nS1,0,0\n");
    lab
}

#[test]
fn a_plans_folder_belongs_to_its_site_even_if_an_earlier_release_made_it() {
    let lab = two_sites();
    let optimize = |site| ["optimize", site, "--effort", "0.05", "--channels", "36"];
    lab.ok(&optimize("north/aps.csv"));
    lab.exits(2, &optimize("south/aps.csv"), "north");
    assert!(Planner::from_toml(PAIR).with_change("channels=36").with_change("effort=0.05").run(lab.path("")).is_ok());

    fs::remove_file(lab.path("plans/aps/.bondlab-owner")).unwrap();
    lab.exits(2, &optimize("south/aps.csv"), "a site with other APs");
    lab.write("north/aps.csv", "name,x,y\nN1,5,0\n");
    lab.ok(&optimize("north/aps.csv"));
    lab.write("scenario.toml", PAIR);
    lab.exits(2, &optimize("scenario.toml"), "a dict or text");
    assert!(lab.path("plans/aps/hostapd/N1.conf").exists());

    lab.ok(&[&optimize("south/aps.csv")[..], &["--force"]].concat());
    lab.exits(2, &optimize("north/aps.csv"), "south");
}

#[test]
fn drawings_belong_to_the_file_that_they_show() {
    let lab = two_sites();
    let draw = |site| ["simulate", site, "--time", "0.01", "--draw", "out"];
    lab.ok(&draw("north/aps.csv"));
    lab.exits(2, &draw("south/aps.csv"), "is the map of");
    assert!(lab.read("out/aps-map.svg").contains("N1"));
    lab.ok(&[&draw("south/aps.csv")[..], &["--force"]].concat());
    lab.ok(&draw("south/aps.csv"));
}
