//! Submits an experiment to Slurm: an array of shards, and a job that merges them.
//!
//! The scripts are fixed text. Paths reach them as arguments and options reach `sbatch` as
//! arguments, so nothing that a user typed is ever read by a shell.

use std::ffi::OsString;
use std::path::{Path, PathBuf};
use std::process::Command;

use super::write_file;
use crate::error::{Error, Result};

const SHARD_SCRIPT: &str = r#"#!/bin/sh
# Arguments: the bondlab program, the manifest, the output folder, the number of shards.
exec "$1" run "$2" --out "$3" --shard "$SLURM_ARRAY_TASK_ID/$4" --jobs "${SLURM_CPUS_PER_TASK:-1}"
"#;

const MERGE_SCRIPT: &str = r#"#!/bin/sh
# Arguments: the bondlab program, the manifest, the output folder.
exec "$1" merge "$2" --out "$3"
"#;

/// One submission. All paths are absolute.
pub(crate) struct Submission {
    pub name: String,
    pub program: PathBuf,
    pub manifest: PathBuf,
    pub out: PathBuf,
    /// Holds the scripts and the logs.
    pub folder: PathBuf,
    pub shards: u32,
    /// The numbers of the shards that have runs to do, in order.
    pub wanted: Vec<u32>,
    /// Options for both jobs, such as `--partition=short`.
    pub options: Vec<String>,
}

impl Submission {
    /// The arguments of `sbatch` for the array, if any shard is wanted.
    pub fn array_arguments(&self) -> Option<Vec<OsString>> {
        let own = [format!("--array={}", ranges(&self.wanted)), self.log("shard-%A-%a.log")];
        let mut arguments = self.arguments("shard", &own);
        arguments.push(self.shards.to_string().into());
        (!self.wanted.is_empty()).then_some(arguments)
    }

    /// The merge waits for the array however it ends, so that its log says what is missing.
    pub fn merge_arguments(&self, array: Option<&str>) -> Vec<OsString> {
        let mut own = vec![self.log("merge-%j.log")];
        own.extend(array.map(|job| format!("--dependency=afterany:{job}")));
        self.arguments("merge", &own)
    }

    /// Slurm reads the whole path as a pattern, so a `%` in the folder is doubled.
    fn log(&self, pattern: &str) -> String {
        format!("--output={}/{pattern}", self.folder.to_string_lossy().replace('%', "%%"))
    }

    fn arguments(&self, job: &str, own: &[String]) -> Vec<OsString> {
        let fixed = ["--parsable".to_owned(), format!("--job-name={}-{job}", self.name)];
        let options = fixed.iter().chain(&self.options).chain(own).map(OsString::from);
        let script = self.folder.join(format!("{job}.sh"));
        let paths = [Path::new("--chdir"), &self.folder, &script, &self.program, &self.manifest, &self.out];
        options.chain(paths.map(OsString::from)).collect()
    }

    /// Returns the job ids of the array and the merge.
    pub fn submit(&self) -> Result<(Option<String>, String)> {
        if self.folder.to_str().is_none_or(|folder| folder.contains('\\')) {
            return Err(Error::input(format!("Slurm cannot write logs to {}", self.folder.display()))
                .help("choose an --out whose path is UTF-8 and has no backslash"));
        }
        write_file(&self.folder.join("shard.sh"), SHARD_SCRIPT)?;
        write_file(&self.folder.join("merge.sh"), MERGE_SCRIPT)?;
        let array = self.array_arguments().map(|arguments| sbatch(&arguments)).transpose()?;
        let merge = sbatch(&self.merge_arguments(array.as_deref())).map_err(|error| match &array {
            Some(job) => error.help(format!("the shards are queued as job {job}; run `bondlab merge` when they end")),
            None => error,
        })?;
        Ok((array, merge))
    }
}

fn sbatch(arguments: &[OsString]) -> Result<String> {
    let output = Command::new("sbatch").args(arguments).output().map_err(|cause| {
        Error::failure(format!("cannot run `sbatch`: {cause}"))
            .help("submit from a Slurm login node; with another scheduler, use `run --shard I/N` and `merge`")
    })?;
    if !output.status.success() {
        return Err(Error::failure(format!(
            "Slurm refused the job: {}",
            String::from_utf8_lossy(&output.stderr).trim()
        ))
        .help("check --partition, --account, --time and --cpus"));
    }
    // The id may be followed by `;` and a cluster's name.
    let printed = String::from_utf8_lossy(&output.stdout);
    Ok(printed.lines().last().unwrap_or("").split(';').next().unwrap_or("").trim().to_owned())
}

/// `1-3,7`
fn ranges(numbers: &[u32]) -> String {
    let range = |run: &[u32]| match run {
        [first, .., last] => format!("{first}-{last}"),
        _ => run[0].to_string(),
    };
    numbers.chunk_by(|a, b| a + 1 == *b).map(range).collect::<Vec<_>>().join(",")
}
