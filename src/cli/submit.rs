//! `bondlab submit`

use std::collections::BTreeSet;
use std::ffi::OsString;
use std::path::Path;

use super::options::{Target, absolute};
use super::output::{print, say};
use crate::error::{Error, Result};
use crate::experiment::Session;
use crate::runner::slurm::{Kind, Options, Submission};
use crate::runner::{Access, Shard};

#[derive(clap::Args)]
pub(super) struct Arguments {
    #[command(flatten)]
    target: Target,
    /// The number of tasks in the job array
    #[arg(long, value_name = "N", default_value_t = 16, value_parser = clap::value_parser!(u32).range(1..=i64::from(Shard::MOST)))]
    shards: u32,
    /// Slurm's --partition
    #[arg(long)]
    partition: Option<String>,
    /// Slurm's --account
    #[arg(long)]
    account: Option<String>,
    /// Slurm's --time, for each task
    #[arg(long)]
    time: Option<String>,
    /// Slurm's --cpus-per-task; each task uses that many threads
    #[arg(long, value_name = "N", value_parser = clap::value_parser!(u16).range(1..=4096))]
    cpus: Option<u16>,
    /// Any other option for sbatch, as in --sbatch=--mem=2G; may be given many times
    #[arg(long, value_name = "OPTION", allow_hyphen_values = true)]
    sbatch: Vec<String>,
    /// Only print what would be submitted
    #[arg(long)]
    dry_run: bool,
}

impl Arguments {
    pub fn run(self) -> Result<()> {
        let passed = [
            ("partition", self.partition),
            ("account", self.account),
            ("time", self.time),
            ("cpus-per-task", self.cpus.map(|cpus| cpus.to_string())),
        ];
        let passed = passed.into_iter().filter_map(|(option, value)| Some(format!("--{option}={}", value?)));
        let options = Options::sort(passed.chain(self.sbatch))?;
        let (plan, mut destination) = self.target.plan_to_run(self.dry_run)?;
        destination.out = absolute(&Path::new(".").join(destination.out))?;
        let mut session = if self.dry_run {
            Session::rehearse(plan, &destination)
        } else {
            Session::open(plan, &destination, Access::Submit)
        }?;
        let survey = session.survey()?;
        let Session { plan, mut folder, .. } = session;
        let wanted: BTreeSet<_> =
            survey.missing.iter().map(|&(index, run)| Shard::owner(self.shards, &plan, index, run)).collect();

        let submission = Submission {
            name: plan.manifest.name.clone(),
            program: crate::program::find(&crate::program::COMMAND)
                .map_err(|cause| Error::failure(format!("cannot find this program's own file: {cause}")))?,
            manifest: if self.dry_run {
                folder.kept_manifest(&plan.manifest)
            } else {
                folder.keep_manifest(&plan.manifest)?
            },
            out: destination.out,
            folder: folder.results.join("slurm"),
            shards: self.shards,
            wanted: wanted.into_iter().collect(),
            options,
            replace: destination.replace,
        };
        say(format_args!(
            "{}: {} of {} runs to do, in {} shards",
            submission.name,
            survey.missing.len(),
            survey.planned,
            submission.wanted.len()
        ));
        if self.dry_run {
            return submission.rehearse()?.iter().try_for_each(|arguments| print(command_line(arguments)));
        }
        // The merge needs the whole experiment, and may start at once.
        folder.unlock();
        submission.submit(&folder.outputs, |kind, job| {
            print(format_args!("{} job {job}\n", if kind == Kind::Array { "array" } else { "merge" }))
        })?;
        say(format_args!("the logs will be in {}", submission.folder.display()));
        Ok(())
    }
}

/// Quoted so that it can be pasted into a shell.
fn command_line(arguments: &[OsString]) -> String {
    let quote = |argument: &OsString| match argument.to_string_lossy() {
        plain if plain.chars().all(|c| c.is_ascii_alphanumeric() || "-_=/.:,%".contains(c)) => format!(" {plain}"),
        other => format!(" '{}'", other.replace('\'', r"'\''")),
    };
    format!("sbatch{}\n", arguments.iter().map(quote).collect::<String>())
}
