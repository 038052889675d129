//! `bondlab submit` against a real Slurm. `.ci/with-slurm cargo test --release --test slurm` starts one.

mod support;

use std::process::Command;
use std::time::{Duration, Instant};

use support::{Lab, Printed};

const MANIFEST: &str = "name = 'far'\ndeployments = 6\nduration_s = 1\n[sweep]\nwlans = [4, 9]\npolicy = ['AM', 'PU']";
/// A shell or Slurm's file name patterns would make something of this.
const OUT: &str = "it's 100%j $(touch hit)";

fn slurm(program: &str, arguments: &[&str]) -> String {
    let printed = Printed::of(Command::new(program).args(arguments));
    assert_eq!(printed.code, Some(0), "{}", printed.err);
    printed.out
}

fn await_success(merge: &str) {
    let began = Instant::now();
    while !slurm("squeue", &["--noheader", "--jobs", merge]).is_empty() {
        assert!(began.elapsed() < Duration::from_secs(300), "the merge is stuck: {}", slurm("squeue", &[]));
        std::thread::sleep(Duration::from_millis(200));
    }
    let merged = slurm("scontrol", &["show", "job", merge]);
    assert!(merged.contains("JobState=COMPLETED"), "{merged}");
}

/// Submits, waits for the merge to succeed, and returns Slurm's account of the array's tasks.
fn submit(lab: &Lab) -> String {
    let options = ["--shards", "4", "--partition", "test", "--account", "wifi", "--time", "7", "--cpus", "1"];
    let printed = lab.ok(&[&["submit", "far.toml", "--out", OUT], &options[..]].concat()).out;
    let job = |label| printed.lines().find_map(|line| line.strip_prefix(label));
    let merge = job("merge job ").unwrap();
    await_success(merge);
    job("array job ").map_or(String::new(), |array| slurm("scontrol", &["show", "job", array]))
}

#[test]
fn a_submitted_experiment_equals_the_local_one_and_resubmitting_redoes_only_what_is_missing() {
    let lab = Lab::with("far.toml", MANIFEST);
    lab.ok(&["run", "far.toml"]);
    let (local, remote) = (lab.tables("far"), format!("../{OUT}/results/far"));

    let tasks = submit(&lab);
    for passed in ["JobState=COMPLETED", "Partition=test", "Account=wifi", "TimeLimit=00:07:00", "CPUs/Task=1"] {
        assert_eq!(tasks.matches(passed).count(), 4, "{passed}\n{tasks}");
    }
    assert!(lab.tables(&remote) == local);

    let store = format!("{OUT}/results/far/store");
    let lost = lab.list(&store).into_iter().find(|name| name.ends_with(".runs")).unwrap();
    std::fs::remove_file(lab.path(&store).join(lost)).unwrap();
    std::fs::remove_file(lab.path(format!("{OUT}/results/far/runs.csv"))).unwrap();
    assert_eq!(submit(&lab).matches("JobState=COMPLETED").count(), 1);
    assert!(lab.tables(&remote) == local);

    assert_eq!(submit(&lab), "");
    assert_eq!(
        lab.list(&format!("{OUT}/results/far/slurm")).iter().filter(|name| name.ends_with(".log")).count(),
        5 + 3
    );
    lab.exits(1, &["submit", "far.toml", "--partition", "nowhere"], "Slurm refused");
}

#[test]
fn an_extended_sweep_submitted_behind_the_first_loses_no_job() {
    let lab = Lab::with("far.toml", MANIFEST);
    let submit = |extra: &[&str]| {
        let printed = lab.ok(&[&["submit", "far.toml", "--sbatch=--quiet", "--sbatch=--array=%2"], extra].concat()).out;
        printed.lines().map(|line| line.rsplit(' ').next().unwrap().to_owned()).collect::<Vec<_>>()
    };
    let first = submit(&["--shards", "2", "--sbatch=--hold"]);
    let second = submit(&["--shards", "9", "--set", "deployments=9", "--sbatch=--exclusive"]);
    assert_eq!(second.len(), 3, "the test's Slurm holds 7 tasks in an array");
    slurm("scontrol", &["release", &first.join(",")]);
    await_success(&second[2]);
    assert_eq!(lab.table("results/far/runs.csv").len(), 36);
}
