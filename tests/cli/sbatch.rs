//! What `submit` asks of Slurm, seen through stand-ins for its programs.
#![cfg(unix)]

use std::os::unix::fs::PermissionsExt;

use crate::SMALL;
use crate::support::{Lab, Printed};

/// Submits to a cluster with arrays of up to 5 tasks, and returns each call of `sbatch`.
fn calls(options: &str) -> Vec<String> {
    let lab = Lab::with("small.toml", SMALL);
    for (program, script) in [
        ("sbatch", r#"echo "$*" >> calls; echo "$(($(wc -l < calls)));east""#),
        ("scontrol", "echo 'MaxArraySize            = 6'"),
        ("squeue", r#"echo "77 $PWD/results/small/slurm"; echo "78 /elsewhere""#),
    ] {
        lab.write(program, format!("#!/bin/sh\n{script}\n"));
        std::fs::set_permissions(lab.path(program), PermissionsExt::from_mode(0o755)).unwrap();
    }
    let mut command = lab.command(&[vec!["submit", "small.toml"], options.split(' ').collect()].concat());
    let printed = Printed::of(command.env("PATH", format!("{}:/usr/bin:/bin", lab.path("").display())));
    assert_eq!(printed.code, Some(0), "{}", printed.err);
    lab.read("calls").lines().map(str::to_owned).collect()
}

#[test]
fn more_shards_than_an_array_holds_make_several_arrays_after_the_jobs_under_way() {
    let calls = calls("--shards 7");
    assert!(calls[0].contains("--array=1-5 --dependency=afterany:77 ") && calls[0].ends_with(" 7 0"), "{calls:?}");
    assert!(calls[1].contains("--array=1-2 --dependency=afterany:77 ") && calls[1].ends_with(" 7 5"));
    assert!(calls[2].contains("--dependency=afterany:1:2 "));
}

#[test]
fn each_option_goes_to_the_job_that_it_suits() {
    let calls = calls("--shards 4 --sbatch=--array=%2 --sbatch=-Q --sbatch=--exclusive --sbatch=--clusters=west,east");
    let [array, merge] = &calls[..] else { panic!("{calls:?}") };
    assert!(array.contains("--exclusive --array=1-4%2 --clusters=west,east ") && !array.contains("-Q"));
    assert!(
        merge.contains("afterany:1 --clusters=east ") && !merge.contains("--array") && !merge.contains("--exclusive")
    );
    Lab::with("small.toml", SMALL).exits(2, &["submit", "small.toml", "--sbatch=--array=1-3"], "--shards");
}
