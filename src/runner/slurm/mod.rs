//! Submits an experiment to Slurm: arrays of shards, and a job that merges them.
//!
//! The scripts are fixed text. Paths reach them as arguments and options reach `sbatch` as
//! arguments, so nothing that a user typed is ever read by a shell.

mod commands;
mod options;

pub(crate) use options::Options;

use std::ffi::OsString;
use std::path::{Path, PathBuf};

use crate::error::{Error, Result};
use crate::output::{Outputs, Replace};
use commands::Job;

/// Slurm sets `SLURM_CPUS_PER_TASK` only on request, and a job may get more than it asked for.
const SHARD_SCRIPT: &str = r#"#!/bin/sh
# Arguments: the bondlab program, the manifest, the output folder, the number of shards, the shards before this array.
exec "$1" run "$2" --out "$3" --wait --shard "$((SLURM_ARRAY_TASK_ID + ${5:-0}))/$4" \
    --jobs "${SLURM_CPUS_PER_TASK:-${SLURM_CPUS_ON_NODE:-1}}"
"#;

const MERGE_SCRIPT: &str = r#"#!/bin/sh
# Arguments: the bondlab program, the manifest, the output folder, and perhaps --force.
exec "$1" merge "$2" --out "$3" --wait ${4:+"$4"}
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
    pub options: Options,
    pub replace: Replace,
}

#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Kind {
    Array,
    Merge,
}

impl Submission {
    /// `queued` hears of each job as Slurm takes it.
    pub fn submit(&self, outputs: &Outputs, queued: impl Fn(Kind, &str) -> Result<()>) -> Result<()> {
        if self.folder.to_str().is_none_or(|folder| folder.contains('\\')) {
            return Err(Error::input(format!("Slurm cannot write logs to {}", self.folder.display()))
                .help("choose an --out whose path is UTF-8 and has no backslash"));
        }
        outputs.write(&self.folder.join("shard.sh"), SHARD_SCRIPT)?;
        outputs.write(&self.folder.join("merge.sh"), MERGE_SCRIPT)?;
        // Job ids mean nothing across clusters. There the jobs wait for the experiment's locks instead.
        let clusters = self.options.clusters.as_deref();
        let has_choice = clusters.is_some_and(|names| names.contains(',') || names == "all");
        let earlier = if has_choice { Vec::new() } else { commands::jobs_in(&self.folder, clusters) };
        let mut has_arrays = false;
        self.queue(earlier, |kind, arguments| {
            let help = "some shards are queued; when they end, `bondlab submit` does the rest";
            let job =
                commands::sbatch(&arguments).map_err(|error| if has_arrays { error.help(help) } else { error })?;
            has_arrays = true;
            queued(kind, &job.id).map(|()| job)
        })
    }

    /// The arguments of each call of `sbatch`, with a word in place of a job's id.
    pub fn rehearse(&self) -> Result<Vec<Vec<OsString>>> {
        let mut calls = Vec::new();
        self.queue(Vec::new(), |_, arguments| {
            calls.push(arguments);
            Ok(Job { id: "ARRAY".to_owned(), cluster: None })
        })?;
        Ok(calls)
    }

    /// The first jobs wait for the `earlier` ones of this experiment, and the merge waits for the arrays however
    /// they end, so that its log says what is missing.
    fn queue(&self, earlier: Vec<String>, mut sbatch: impl FnMut(Kind, Vec<OsString>) -> Result<Job>) -> Result<()> {
        let Options { throttle, dependency, clusters, .. } = &self.options;
        let (mut cluster, per_array) = (clusters.clone(), commands::highest_index(clusters.as_deref()));
        let after = |jobs: &[String]| (!jobs.is_empty()).then(|| format!("afterany:{}", jobs.join(":")));
        // Slurm cannot mix "any of" with "all of".
        let earlier = after(&earlier).filter(|_| dependency.as_ref().is_none_or(|own| !own.contains('?')));
        let first =
            Some(Vec::from_iter(dependency.iter().cloned().chain(earlier)).join(",")).filter(|all| !all.is_empty());

        let mut arrays = Vec::new();
        for shards in self.wanted.chunk_by(|a, b| (a - 1) / per_array == (b - 1) / per_array) {
            let offset = (shards[0] - 1) / per_array * per_array;
            let tasks = ranges(&shards.iter().map(|shard| shard - offset).collect::<Vec<_>>());
            let array = format!("--array={tasks}{}", throttle.map(|most| format!("%{most}")).unwrap_or_default());
            // A throttle holds within one array, so throttled arrays take turns.
            let waits_for = after(&arrays).filter(|_| throttle.is_some()).or(first.clone());
            let mut arguments = self.arguments(Kind::Array, Some(array), waits_for, cluster.as_deref());
            arguments.extend([self.shards, offset].map(|number| number.to_string().into()));
            let job = sbatch(Kind::Array, arguments)?;
            cluster = cluster.map(|asked| job.cluster.unwrap_or(asked));
            arrays.push(job.id);
        }
        let mut arguments = self.arguments(Kind::Merge, None, after(&arrays).or(first), cluster.as_deref());
        arguments.extend((self.replace == Replace::Anything).then(|| "--force".into()));
        sbatch(Kind::Merge, arguments).map(drop)
    }

    /// The user's options come after the name and the log, which they may change, and before the rest.
    fn arguments(
        &self,
        kind: Kind,
        array: Option<String>,
        after: Option<String>,
        cluster: Option<&str>,
    ) -> Vec<OsString> {
        let (job, log, own) = match kind {
            Kind::Array => ("shard", "shard-%A-%a.log", &self.options.shards_only),
            Kind::Merge => ("merge", "merge-%j.log", &self.options.merge_only),
        };
        // Slurm reads the whole path as a pattern, so a `%` in the folder is doubled.
        let log = format!("--output={}/{log}", self.folder.to_string_lossy().replace('%', "%%"));
        let options = (["--parsable".to_owned(), format!("--job-name={}-{job}", self.name), log].into_iter())
            .chain(self.options.both.iter().chain(own).cloned())
            .chain(array)
            .chain(after.map(|jobs| format!("--dependency={jobs}")))
            .chain(cluster.map(|name| format!("--clusters={name}")));
        let script = self.folder.join(format!("{job}.sh"));
        let paths = [Path::new("--chdir"), &self.folder, &script, &self.program, &self.manifest, &self.out];
        options.map(OsString::from).chain(paths.map(OsString::from)).collect()
    }
}

/// `1-3,7`
fn ranges(numbers: &[u32]) -> String {
    let range = |run: &[u32]| match run {
        [first, .., last] => format!("{first}-{last}"),
        _ => run[0].to_string(),
    };
    numbers.chunk_by(|a, b| a + 1 == *b).map(range).collect::<Vec<_>>().join(",")
}
