//! Does runs on a pool of threads.

use std::cell::Cell;
use std::sync::Mutex;

use rayon::prelude::*;
use rayon::{ThreadPool, ThreadPoolBuilder};

use super::{Journal, RunRecord};
use crate::error::{Error, Result};
use crate::markov::analyze;
use crate::plan::{Engine, Plan, Run};
use crate::scenario::Scenario;
use crate::sim::{Outcome, Simulation, Stocktaking};

/// Hears how the work goes. Work is measured in any unit that is in proportion to time.
pub(crate) trait Progress: Sync {
    fn expect(&self, _runs: usize, _work: f64) {}
    fn advance(&self, _work: f64) {}
    fn finish_run(&self) {}

    /// Whether the user has asked for the work to end.
    fn is_stopped(&self) -> bool {
        false
    }
}

/// Turns the share that is done of one run, whose whole work is `weight`, into progress.
pub(crate) fn reporter(progress: &dyn Progress, weight: f64) -> impl Fn(f64) {
    let reported = Cell::new(0.0);
    move |share| progress.advance(weight * (share - reported.replace(share)))
}

pub(crate) struct Silent;

impl Progress for Silent {}

/// By default one thread for each core that the process may use.
pub(crate) fn thread_pool(jobs: Option<usize>) -> Result<ThreadPool> {
    let pool = ThreadPoolBuilder::new().num_threads(jobs.unwrap_or(0)).build();
    pool.map_err(|cause| Error::failure(format!("cannot start the threads: {cause}")).help("ask for fewer with --jobs"))
}

/// Does the runs and stores each as it ends. Each free thread takes the next one.
pub(crate) fn execute(
    plan: &Plan,
    runs: &[Run],
    journal: &mut Journal,
    pool: &ThreadPool,
    progress: &dyn Progress,
) -> Result<()> {
    progress.expect(runs.len(), runs.iter().map(|&run| plan.weight(run)).sum());
    let shared = Mutex::new(&mut *journal);
    let done = pool.install(|| {
        runs.iter().par_bridge().try_for_each(|&run| {
            let report = reporter(progress, plan.weight(run));
            let record = plan.scenario(run).and_then(|scenario| perform(plan, run, &scenario, &report, progress));
            let record = record.map_err(|error| plan.blame(error))?;
            shared.lock().unwrap_or_else(|poisoned| poisoned.into_inner()).append(plan.key(run), &record)?;
            report(1.0);
            progress.finish_run();
            Ok(())
        })
    });
    done.and(journal.sync())
}

/// `scenario` is that of the run, though perhaps with other lengths.
pub(crate) fn simulate(
    plan: &Plan,
    run: Run,
    scenario: &Scenario,
    stocktaking: Stocktaking,
    report: &dyn Fn(f64),
    progress: &dyn Progress,
) -> Result<Outcome> {
    let is_stopped = || progress.is_stopped();
    let simulation = Simulation::new(scenario, plan.seed(run)).with_stocktaking(stocktaking);
    simulation.with_progress(report).with_stop(&is_stopped).run().map_err(|error| plan.about(run, error))
}

/// The same, with either engine, for what is stored of the run.
pub(crate) fn perform(
    plan: &Plan,
    run: Run,
    scenario: &Scenario,
    report: &dyn Fn(f64),
    progress: &dyn Progress,
) -> Result<RunRecord> {
    let point = &plan.points[run.point];
    if progress.is_stopped() {
        return Err(Error::stopped());
    } else if point.engine == Engine::Markov {
        return match analyze(scenario) {
            Err(error) if error.is_too_large() => Ok(RunRecord::REFUSED),
            Err(error) => Err(plan.about(run, error)),
            Ok(analysis) => Ok(RunRecord::analysed(scenario, &analysis)),
        };
    }
    let stocktaking = if scenario.timed_traffic().is_none() { Stocktaking::Halfway } else { Stocktaking::None };
    let outcome = simulate(plan, run, scenario, stocktaking, report, progress)?;
    let record = |wlans| match RunRecord::simulated(scenario, wlans, outcome.warnings.len()) {
        record if plan.manifest.keeps_delays() => record.with_delays(wlans),
        record => record,
    };
    // Lengths that were given are judged by throughput and delay alone, and those that were chosen by every metric.
    Ok(match (record(&outcome.wlans), &outcome.interim.first_half[..]) {
        (whole, []) => whole,
        (whole, first_half) if point.auto.is_empty() => whole.with_first_half(&record(first_half).in_outline()),
        (whole, first_half) => whole.with_first_half(&record(first_half)),
    })
}
