//! Calls Slurm's programs, and reads their answers.

use std::ffi::OsString;
use std::path::Path;
use std::process::Command;

use crate::error::{Error, Result, shorten};

/// Slurm's default.
const MAX_ARRAY_SIZE: u32 = 1_001;

pub(crate) struct Job {
    pub id: String,
    /// Where it went, if there was a choice.
    pub cluster: Option<String>,
}

pub(super) fn sbatch(arguments: &[OsString]) -> Result<Job> {
    let output = Command::new("sbatch").args(arguments).output().map_err(|cause| {
        Error::failure(format!("cannot run `sbatch`: {cause}"))
            .help("submit from a Slurm login node; with another scheduler, use `run --shard I/N` and `merge`")
    })?;
    let [printed, complaint] = [&output.stdout, &output.stderr].map(|bytes| String::from_utf8_lossy(bytes));
    if !output.status.success() {
        return Err(Error::failure(format!("Slurm refused the job: {}", complaint.trim()))
            .help("check --partition, --account, --time, --cpus and --sbatch"));
    }
    let job = printed.lines().rev().find_map(|line| {
        let (id, cluster) =
            line.trim().split_once(';').map_or((line.trim(), None), |(id, name)| (id, Some(name.into())));
        id.parse::<u64>().is_ok().then(|| Job { id: id.to_owned(), cluster })
    });
    job.ok_or_else(|| {
        Error::failure(format!("sbatch gave no job id, but said `{}`", shorten(printed.trim())))
            .help("check --sbatch, and see with `squeue` whether a job was queued")
    })
}

/// What a program prints, or nothing if it fails.
fn ask(program: &str, clusters: Option<&str>, arguments: &[&str]) -> String {
    let output =
        Command::new(program).args(clusters.map(|names| format!("--clusters={names}"))).args(arguments).output();
    output.map(|output| String::from_utf8_lossy(&output.stdout).into_owned()).unwrap_or_default()
}

/// The highest index that a task of an array may have.
pub(super) fn highest_index(clusters: Option<&str>) -> u32 {
    let size = |cluster| {
        let config = ask("scontrol", cluster, &["show", "config"]);
        let size =
            config.lines().find_map(|line| line.strip_prefix("MaxArraySize")?.trim_matches([' ', '=']).parse().ok());
        size.unwrap_or(MAX_ARRAY_SIZE)
    };
    let sizes = clusters.map_or(vec![None], |names| names.split(',').map(Some).collect()).into_iter().map(size);
    sizes.min().unwrap_or(MAX_ARRAY_SIZE).max(2) - 1
}

/// The ids of the jobs that are queued or running in this folder.
pub(super) fn jobs_in(folder: &Path, cluster: Option<&str>) -> Vec<String> {
    let listed = ask("squeue", cluster, &["--noheader", "--format=%F %Z"]);
    let here = listed.lines().filter_map(|line| line.split_once(' ')).filter(|(_, own)| Path::new(own) == folder);
    here.map(|(id, _)| id.to_owned()).collect::<std::collections::BTreeSet<_>>().into_iter().collect()
}
