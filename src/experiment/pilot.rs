//! Chooses the lengths of a point's runs from a few runs of its own. `docs/lengths.md` explains the method.
//!
//! Both lengths come from runs that are doubled until they suffice. The warm-up is found by [`mser`](super::mser), and the
//! duration by the halves of the runs.

use std::sync::Mutex;

use rayon::prelude::*;

use super::mser::truncation;
use crate::error::Result;
use crate::plan::{Finding, Length, Lengths, Metric, Pilot, Plan, Run};
use crate::runner::{Journal, Progress, RunRecord, perform, reporter, simulate};
use crate::scenario::Scenario;
use crate::sim::{Settling, Stock, Stocktaking};
use crate::tables::{Halved, Halves, SLIGHT_BIAS, Stats, bias, mean, scale};

const LONGEST_S: f64 = 16.0;
/// The lengths of the runs in which the end of the start-up is looked for, in turn.
const WARMUP_TRIALS_S: [f64; 6] = [0.5, 1.0, 2.0, 4.0, 8.0, LONGEST_S];
/// The durations that are tried, in turn.
pub(crate) const DURATIONS_S: [f64; 5] = [1.0, 2.0, 4.0, 8.0, LONGEST_S];
/// MSER cuts where what is left of a start-up sinks into the noise of the pilot. Rate control has a long tail beyond that, so
/// the warm-up is this many times as long.
const MARGIN: f64 = 2.0;
/// A trial of the warm-up is a series of so many values.
const BATCHES: usize = 40;
/// A warm-up is a multiple of a twentieth of a second.
const STEPS_PER_S: f64 = 20.0;
/// The bias that is allowed, over the deviation between deployments. It is a third of the half width that the default of 20 give.
const BIAS: f64 = 0.156;
/// The same for the noise of a run. So much widens an interval by 5%.
const NOISE: f64 = 1.0 / 3.0;
/// However alike the deployments are, this share of a metric is allowed as noise.
const SLIGHT_NOISE: f64 = 0.01;
/// So many standard errors of a drift are put down to noise, of which a small pilot has much.
const ERRORS: f64 = 2.0;

struct Trials<'p> {
    plan: &'p Plan,
    point: usize,
    pilot: Pilot,
    progress: &'p dyn Progress,
}

/// Runs the pilots of some points, and stores each choice after the last runs of its pilot, which are runs of the
/// experiment like any other.
pub(super) fn choose(plan: &Plan, points: &[usize], journal: &mut Journal, progress: &dyn Progress) -> Result<()> {
    let shared = Mutex::new(&mut *journal);
    let done = points.iter().par_bridge().try_for_each(|&point| {
        let trials = Trials { plan, point, pilot: plan.pilot(point), progress };
        let (lengths, records) = trials.choose().map_err(|error| plan.blame(error))?;
        let mut journal = shared.lock().unwrap_or_else(|poisoned| poisoned.into_inner());
        for (&run, record) in trials.pilot.runs.iter().chain(&trials.pilot.twins).zip(&records) {
            journal.append(plan.key_with(run, lengths), record)?;
        }
        journal.append_lengths(plan.pilot_key(point), &lengths)
    });
    done.and(journal.sync())
}

impl Trials<'_> {
    /// Also returns the records of the pilot's runs and of their twins, at those lengths.
    fn choose(&self) -> Result<(Lengths, Vec<RunRecord>)> {
        let (auto, [warmup_s, duration_s]) = (&self.plan.points[self.point].auto, self.plan.lengths_s(self.point));
        let (mut lengths, mut records) = (Lengths { warmup_s, duration_s, finding: Finding::Content }, Vec::new());
        let [start_up_s, cycle_s] = self.settling_s()?;
        if auto.contains(&Length::Warmup) {
            (lengths.warmup_s, lengths.finding) = self.warmup()?;
            lengths.warmup_s = lengths.warmup_s.max(start_up_s);
        }
        if auto.contains(&Length::Duration) {
            let mut are_enough = false;
            for duration_s in DURATIONS_S.into_iter().filter(|&own| own >= cycle_s.min(LONGEST_S)) {
                lengths.duration_s = duration_s.max(cycle_s);
                records = self.records(&self.pilot.runs, lengths)?;
                are_enough = self.are_long_enough(&records);
                if are_enough {
                    break;
                }
            }
            if !are_enough && lengths.finding == Finding::Content {
                lengths.finding = Finding::Imprecise;
            }
        } else {
            records = self.records(&self.pilot.runs, lengths)?;
        }
        records.extend(self.records(&self.pilot.twins, lengths)?);
        Ok((lengths, records))
    }

    /// The least warm-up and duration that the scenarios' slow loops need, in whole seconds.
    fn settling_s(&self) -> Result<[f64; 2]> {
        self.pilot.runs.iter().try_fold([0.0_f64; 2], |[start_up_s, cycle_s], &run| {
            let own = Settling::of(&self.plan.scenario(run)?);
            Ok([start_up_s.max(own.start_up.as_secs_f64().round()), cycle_s.max(own.cycle.as_secs_f64().round())])
        })
    }

    fn warmup(&self) -> Result<(f64, Finding)> {
        for trial_s in WARMUP_TRIALS_S {
            let lengths = |scenario: &mut Scenario| {
                (scenario.settings.network.warmup_s, scenario.settings.network.duration_s) = (0.0, trial_s);
            };
            let stocks = self.each(&self.pilot.runs, lengths, |run, scenario, report| {
                let stocktaking = Stocktaking::Series(BATCHES as u32);
                Ok(simulate(self.plan, run, scenario, stocktaking, report, self.progress)?.interim.series)
            })?;
            let total = |batch: usize| stocks.iter().map(|series| series[batch]).sum::<Stock>();
            let before = |batch: usize| batch.checked_sub(1).map_or(0, |earlier| total(earlier).delivered_bits);
            let delivered =
                Vec::from_iter((0..BATCHES).map(|batch| (total(batch).delivered_bits - before(batch)) as f64));
            let queued = Vec::from_iter((0..BATCHES).map(|batch| total(batch).queued_packets as f64));
            if let Some((one, other)) = end_of_start_up(&delivered).zip(end_of_start_up(&queued)) {
                let warmup_s = MARGIN * trial_s * one.max(other) as f64 / BATCHES as f64;
                return Ok(((warmup_s * STEPS_PER_S).ceil().max(1.0) / STEPS_PER_S, Finding::Content));
            }
        }
        Ok((LONGEST_S, Finding::Unsettled))
    }

    fn records(&self, runs: &[Run], lengths: Lengths) -> Result<Vec<RunRecord>> {
        let auto = &self.plan.points[self.point].auto;
        let lengths = |scenario: &mut Scenario| lengths.apply(auto, &mut scenario.settings.network);
        self.each(runs, lengths, |run, scenario, report| perform(self.plan, run, scenario, report, self.progress))
    }

    /// Does some runs side by side, each once `lengths` has changed its scenario.
    fn each<T: Send>(
        &self,
        runs: &[Run],
        lengths: impl Fn(&mut Scenario) + Sync,
        work: impl Fn(Run, &Scenario, &dyn Fn(f64)) -> Result<T> + Sync,
    ) -> Result<Vec<T>> {
        let one = |&run: &Run| {
            let mut scenario = self.plan.scenario(run)?;
            lengths(&mut scenario);
            let settings = &scenario.settings.network;
            let weight = (settings.warmup_s + settings.duration_s) * self.plan.weight_of_a_second(run);
            self.progress.expect(0, weight);
            work(run, &scenario, &reporter(self.progress, weight))
        };
        runs.par_iter().map(one).collect()
    }

    /// The same few metrics decide for every manifest, so that asking for another figure never changes the runs.
    fn are_long_enough(&self, records: &[RunRecord]) -> bool {
        let halved = Vec::from_iter(records.iter().filter_map(Halved::of));
        let deciding =
            [Metric::MeanThroughput, Metric::CentralThroughput, Metric::Jain, Metric::MeanDelay, Metric::OnTimeShare];
        deciding.into_iter().all(|metric| {
            let runs = Vec::from_iter(halved.iter().filter_map(|run| run.measure(self.plan, self.point, metric)));
            runs.is_empty() || self.is_precise(metric, &runs)
        })
    }

    fn is_precise(&self, metric: Metric, runs: &[Halves]) -> bool {
        let spread = Stats::spread_of(runs.iter().map(|run| run.whole)).deviation.unwrap_or(0.0);
        let within = mean(runs.iter().map(|run| run.drift.powi(2))).unwrap_or(0.0).sqrt();
        // The runs of one deployment differ by noise alone, even where their halves agree.
        let (between, noise) = if self.pilot.has_one_deployment { (0.0, spread.max(within)) } else { (spread, within) };
        let scale = scale(metric, runs);
        noise <= (SLIGHT_NOISE * scale).max(NOISE * between)
            && bias(runs, ERRORS) <= (SLIGHT_BIAS * scale).max(BIAS * between)
    }
}

/// The batches that a start-up takes, if it ends within the first half of the series. What is left of it in the second half
/// may be a trifle.
fn end_of_start_up(series: &[f64]) -> Option<usize> {
    let (dropped, middle) = (truncation(series), series.len() / 2);
    let (third, fourth) = series[middle..].split_at(middle / 2);
    let [third, fourth] = [third, fourth].map(|quarter| quarter.iter().sum::<f64>());
    (dropped <= middle || (third - fourth).abs() <= SLIGHT_BIAS * fourth).then_some(dropped.min(middle))
}
