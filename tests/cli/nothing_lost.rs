//! However a run is stopped, the same command goes on to the tables of an unbroken one.

use std::fs;
use std::process::{Child, Command, Stdio};
use std::sync::OnceLock;
use std::time::Duration;

use crate::SMALL;
use crate::support::{Lab, PROGRAM, Printed, assert_opened_whole, source};

const RUN: [&str; 8] = ["run", "small.toml", "--set", "deployments=40", "--set", "duration_s=10", "--jobs", "1"];
const RUNS: usize = 160;

fn unbroken() -> &'static Vec<(String, Vec<u8>)> {
    static TABLES: OnceLock<Vec<(String, Vec<u8>)>> = OnceLock::new();
    TABLES.get_or_init(|| {
        let lab = Lab::with("small.toml", SMALL);
        lab.ok(&RUN);
        lab.tables("small")
    })
}

fn journals(lab: &Lab) -> Vec<std::path::PathBuf> {
    let names = lab.list("results/small/store").into_iter().filter(|name| name.ends_with(".runs"));
    names.map(|name| lab.path("results/small/store").join(name)).collect()
}

/// Starts the run, and returns once it has stored a few runs.
fn start(lab: &Lab) -> Child {
    let mut child = lab.command(&RUN).stdout(Stdio::null()).stderr(Stdio::null()).spawn().unwrap();
    while journals(lab).iter().all(|path| fs::metadata(path).unwrap().len() < 2_000) {
        assert!(child.try_wait().unwrap().is_none(), "the run ended before storing anything");
        std::thread::sleep(Duration::from_millis(1));
    }
    child
}

#[cfg(unix)]
fn signal(child: &Child, name: &str) {
    assert!(Command::new("sh").args(["-c", &format!("kill -{name} {}", child.id())]).status().unwrap().success());
}

/// Runs again, and returns the number of runs that were still to do.
fn resume(lab: &Lab) -> usize {
    let said = lab.ok(&RUN).err;
    assert!(lab.tables("small") == *unbroken());
    said.split("did ").nth(1).and_then(|rest| rest.split(' ').next()?.parse().ok()).unwrap()
}

#[cfg(unix)]
#[test]
fn a_run_goes_on_after_ctrl_c_or_kill_nine() {
    // A shell's background jobs ignore SIGINT, and so do their children; then the run just ends.
    for name in ["INT", "KILL"] {
        let lab = Lab::with("small.toml", SMALL);
        let mut child = start(&lab);
        signal(&child, name);
        let was_stopped = !child.wait().unwrap().success();
        let left = resume(&lab);
        assert!(left < RUNS && (left > 0) == was_stopped && (was_stopped || name == "INT"), "{name}: {left}");
    }
}

/// A limit on file size makes writes fail as a full disk does: one is cut short, and the next refused.
#[cfg(unix)]
#[test]
fn a_run_goes_on_after_a_full_disk_and_old_tables_survive_one() {
    let lab = Lab::with("small.toml", SMALL);
    let cramped = || {
        let mut command = Command::new("sh");
        command
            .args(["-c", r#"trap '' XFSZ; ulimit -f 16; exec "$0" "$@""#, PROGRAM])
            .args(RUN)
            .current_dir(lab.path(""));
        let printed = Printed::of(&mut command);
        assert!(printed.code == Some(1) && printed.err.contains("same command again"), "{}", printed.err);
    };
    cramped();
    assert!((1..RUNS).contains(&resume(&lab)));
    cramped();
    assert!(lab.tables("small") == *unbroken());
}

#[test]
fn a_torn_last_record_costs_one_run() {
    let lab = Lab::with("small.toml", SMALL);
    lab.ok(&RUN);
    let bytes = fs::read(&journals(&lab)[0]).unwrap();
    fs::write(&journals(&lab)[0], &bytes[..bytes.len() - 7]).unwrap();
    assert_eq!((resume(&lab), resume(&lab)), (1, 0));
}

#[cfg(unix)]
#[test]
fn a_second_process_is_turned_away_and_the_first_is_unharmed() {
    let lab = Lab::with("small.toml", SMALL);
    let mut first = start(&lab);
    signal(&first, "STOP");
    let refusals = [&[][..], &["--fresh"], &["--shard", "1/2"]]
        .map(|extra| Printed::of(&mut lab.command(&[&RUN, extra].concat())));
    signal(&first, "CONT");
    assert!(first.wait().unwrap().success());
    assert!(refusals.iter().all(|second| second.code == Some(1) && second.err.contains("another bondlab")));
    assert_eq!(resume(&lab), 0);
}

#[test]
fn shards_side_by_side_merge_into_the_local_result() {
    let lab = Lab::with("small.toml", SMALL);
    let shard = |part| lab.command(&[&RUN[..], &["--shard", part]].concat()).stderr(Stdio::null()).spawn().unwrap();
    let merge = [&["merge"], &RUN[1..6]].concat();
    assert!([shard("1/3"), shard("3/3")].iter_mut().all(|child| child.wait().unwrap().success()));
    lab.exits(1, &merge, "53 of 160 runs are not stored");
    assert!(shard("2/3").wait().unwrap().success());
    lab.ok(&merge);
    assert!(lab.tables("small") == *unbroken());
}

#[test]
fn extending_runs_only_what_is_new_and_changing_neither_reuses_nor_destroys() {
    let lab = Lab::with("small.toml", SMALL);
    let run = |extra: &[&str], said| drop(lab.exits(0, &[&["run", "small.toml"], extra].concat(), said));
    run(&[], "did 16 runs");
    let (first, kept) = (lab.tables("small"), lab.list("results/small/history").remove(0));
    run(&["--set", "wlans=[3,5,8]", "--set", "deployments=5"], "did 14 runs");
    run(&["--set", "cca_dbm=-70"], "did 16 runs");
    assert!(lab.tables("small") != first);

    lab.exits(0, &["report", &format!("results/small/history/{kept}")], "30 stored runs belong to other settings");
    assert!(lab.tables("small") == first);
    run(&["--fresh"], "did 16 runs");
    run(&["--set", "cca_dbm=-70"], "did 16 runs");
}

/// The fixture was stored by the first release. It must open for ever, and is never regenerated.
#[test]
fn results_of_format_one_open_whole() {
    let lab = Lab::new();
    let fixture = |name: &str| fs::read(source(&format!("tests/fixtures/format-1/{name}"))).unwrap();
    lab.write("results/first/manifest.toml", fixture("manifest.toml"));
    lab.write("results/first/store/first.runs", fixture("first.runs"));
    lab.ok(&["report", "results/first"]);
    let (stored, opened) =
        (lab.table(&source("tests/fixtures/format-1/runs.csv")), lab.table("results/first/runs.csv"));
    assert_opened_whole(&stored, &opened);

    // Either those runs are not reused, or the model still gives them.
    let is_reused = lab.ok(&["run", "results/first"]).err.contains("did 0 runs");
    lab.ok(&["run", "results/first", "--fresh"]);
    for (stored, fresh) in stored.iter().zip(lab.table("results/first/runs.csv")).filter(|_| is_reused) {
        let change = stored.number("mean_throughput_mbps") - fresh.number("mean_throughput_mbps");
        assert!(change.abs() < 1e-9, "the model has changed, so MODEL_VERSION must too");
    }
}
