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
use crate::sim::Simulation;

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
            let record =
                record.map_err(|error| if error.is_bad_input() { error.at(plan.file.clone()) } else { error })?;
            shared.lock().unwrap_or_else(|poisoned| poisoned.into_inner()).append(plan.key(run), &record)?;
            report(1.0);
            progress.finish_run();
            Ok(())
        })
    });
    done.and(journal.sync())
}

pub(super) fn perform(
    plan: &Plan,
    run: Run,
    scenario: &Scenario,
    report: &dyn Fn(f64),
    progress: &dyn Progress,
) -> Result<RunRecord> {
    let is_stopped = || progress.is_stopped();
    if is_stopped() {
        return Err(Error::stopped());
    }
    let record = match plan.points[run.point].engine {
        Engine::Simulator => {
            let outcome = Simulation::new(scenario, plan.seed(run)).with_progress(report).with_stop(&is_stopped).run();
            outcome.map(|outcome| match RunRecord::simulated(scenario, &outcome) {
                record if plan.manifest.keeps_delays() => record.with_delays(&outcome),
                record => record,
            })
        }
        Engine::Markov => match analyze(scenario) {
            Err(error) if error.is_too_large() => Ok(RunRecord::REFUSED),
            analysis => analysis.map(|analysis| RunRecord::analysed(scenario, &analysis)),
        },
    };
    record.map_err(|error| plan.about(run, error))
}
