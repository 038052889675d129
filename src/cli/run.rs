//! `bondlab run`

use std::time::Instant;

use indicatif::HumanDuration;
use rayon::ThreadPool;

use super::options::{Jobs, Target};
use super::output::{print, say};
use super::progress::Bar;
use super::report;
use crate::error::Result;
use crate::experiment::{DURATIONS_S, Session};
use crate::plan::{Finding, Lengths};
use crate::runner::{Access, Shard, estimate};

#[derive(clap::Args)]
pub(super) struct Arguments {
    #[command(flatten)]
    target: Target,
    /// Only print the number of runs and an estimate of the time
    #[arg(long)]
    dry_run: bool,
    /// Do only part I of N, counted from 1; `bondlab merge` then makes the tables
    #[arg(long, value_name = "I/N")]
    shard: Option<Shard>,
    /// Delete this experiment's stored runs first
    #[arg(long, conflicts_with_all = ["shard", "dry_run"])]
    fresh: bool,
    #[command(flatten)]
    jobs: Jobs,
}

impl Arguments {
    pub fn run(self) -> Result<()> {
        let (plan, out) = self.target.plan_to_run(self.dry_run)?;
        let pool = self.jobs.pool()?;
        if self.dry_run {
            return dry_run(
                Session::rehearse(plan, &out)?,
                self.shard.unwrap_or(Shard::WHOLE),
                pool.current_num_threads(),
            );
        }
        if let Some(shard) = self.shard {
            return complete(&mut Session::open(plan, &out, Access::Shard(shard))?, shard, &pool);
        }
        let mut session =
            if self.fresh { Session::open_fresh(plan, &out) } else { Session::open(plan, &out, Access::Whole) }?;
        complete(&mut session, Shard::WHOLE, &pool)?;
        pool.install(|| report::publish(session))
    }
}

/// Does the missing runs under a progress bar, and says how many there were.
pub(super) fn complete(session: &mut Session, shard: Shard, pool: &ThreadPool) -> Result<()> {
    let (name, began) = (session.plan.manifest.name.clone(), Instant::now());
    let damaged = session.journal.damaged.len();
    let done = session.complete(shard, pool, &Bar::new(&name))?;
    if damaged > 0 && done > 0 {
        say(format_args!("note: {damaged} files of stored runs have a torn record, which was passed over"));
    }
    let planned = session.plan.count_runs(&session.deployments());
    let seconds = began.elapsed().as_secs_f64();
    say(match shard.count {
        1 => format!(
            "{name}: did {done} runs in {seconds:.1} s; {} were already stored",
            planned.saturating_sub(done as u64)
        ),
        count => format!("{name}: did {done} runs of shard {}/{count} in {seconds:.1} s", shard.number),
    });
    Ok(())
}

fn dry_run(mut session: Session, shard: Shard, threads: usize) -> Result<()> {
    let mut survey = session.survey()?;
    let pilots = session.plan.open_pilots();
    let shortest = Lengths { warmup_s: 0.0, duration_s: DURATIONS_S[0], finding: Finding::Content };
    pilots.iter().for_each(|&point| session.plan.points[point].chosen = Some(shortest));
    let (plan, stored) = (&session.plan, survey.planned - survey.missing.len() as u64);
    survey.missing.retain(|&(index, run)| shard.owns(plan, index, run));
    let (name, left) = (&plan.manifest.name, survey.missing.len());
    print(format_args!(
        "{name}: {} runs at {} points; {stored} stored, {left} to do\n",
        survey.planned,
        plan.points.len()
    ))?;
    if plan.points_tried < plan.points.len() {
        print(format_args!(
            "{} points were checked as a sample; the run itself checks them all first\n",
            plan.points_tried
        ))?;
    }
    if let Some(precision) = plan.manifest.precision {
        let most = plan.count_runs(&vec![precision.max_deployments; plan.points.len()]);
        print(format_args!("the target precision may raise that to {most} runs\n"))?;
    }
    let threads = threads.min(left).max(1);
    let time = estimate(plan, &survey.runs())? / threads as u32;
    if !pilots.is_empty() {
        print(format_args!(
            "pilots are yet to choose the lengths at {} points; the estimate is for the shortest runs that they try, and a study \
             often takes 2 to 10 times as long\n",
            pilots.len()
        ))?;
    }
    print(format_args!("estimated time: about {} with --jobs {threads}\n", HumanDuration(time)))
}
