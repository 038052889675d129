//! Does runs on a pool of threads.

use std::cell::Cell;
use std::sync::Mutex;
use std::time::{Duration, Instant};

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
            let record = perform(plan, run, &plan.scenario(run)?, &report, progress)?;
            shared.lock().unwrap_or_else(|poisoned| poisoned.into_inner()).append(plan.key(run), &record)?;
            report(1.0);
            progress.finish_run();
            Ok(())
        })
    });
    done.and(journal.sync())
}

fn perform(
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

/// The time that the runs would take on one core, from the first part of a sample of them.
pub(crate) fn estimate(plan: &Plan, runs: &[Run]) -> Result<Duration> {
    const SAMPLES: usize = 24;
    /// The work, in the unit of [`Plan::weight`], that a sample is cut to: some hundredths of a second.
    const SAMPLE_WORK: f64 = 300.0;
    const PATIENCE: Duration = Duration::from_secs(2);

    let (mut seconds, mut sampled_work) = (0.0, 0.0);
    let began = Instant::now();
    // Steps of the golden ratio cover the sweep evenly, wherever patience runs out.
    let picks = (1..=SAMPLES.min(runs.len())).map(|step| (step as f64 * 0.618_034).fract() * runs.len() as f64);
    for run in picks.map(|index| runs[index as usize]).take_while(|_| began.elapsed() < PATIENCE) {
        let mut scenario = plan.scenario(run)?;
        let share = (SAMPLE_WORK / plan.weight(run)).min(1.0);
        let settings = &mut scenario.settings.network;
        (settings.duration_s, settings.warmup_s) = (((settings.duration_s + settings.warmup_s) * share).max(1e-6), 0.0);
        // The time up to the first report is set-up, which does not grow with the length of the run.
        let (started, set_up) = (Instant::now(), Cell::new(None));
        perform(plan, run, &scenario, &|_| set_up.set(set_up.get().or_else(|| Some(started.elapsed()))), &Silent)?;
        let total = started.elapsed();
        let set_up = set_up.get().unwrap_or(total);
        seconds += set_up.as_secs_f64() + (total - set_up).as_secs_f64() / share;
        sampled_work += plan.weight(run);
    }
    let work: f64 = runs.iter().map(|&run| plan.weight(run)).sum();
    Ok(Duration::try_from_secs_f64(seconds * work / sampled_work).unwrap_or_default())
}
