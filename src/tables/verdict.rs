//! Judges whether a point's runs were long enough.
//!
//! Where a pilot chose the lengths, each metric is *vouched for* or not. Where they were given, the report warns if the
//! start-up shows.

use super::halves::{Halved, Halves, SLIGHT_BIAS, beyond_noise, bias, scale, shortness_by_twins};
use super::{Stats, mean, students_t};
use crate::error::Result;
use crate::plan::{Finding, Metric, Plan};
use crate::runner::{Journal, RunRecord};

/// A metric is vouched for if its bias is within this share of its interval's half width. The interval then holds the true
/// mean nine times in ten.
const WELL_INSIDE: f64 = 1.0 / 3.0;
/// A start-up is worth a warning if it moves a mean by this share of it.
const NOTICEABLE: f64 = 0.01;
/// The chance that noise alone gives a warning, for each test and over all points.
const FALSE_ALARMS: f64 = 0.01;
/// Two runs of one deployment are in a slow pattern if their WLANs differ this many times more than their halves explain.
const SLOW: f64 = 3.0;

/// What the runs of one point have shown so far.
#[derive(Default)]
pub(super) struct Evidence {
    metrics: Vec<(Metric, Vec<Halves>)>,
    /// Of every WLAN in every run.
    wlan_drifts: Vec<f64>,
}

#[derive(Default)]
pub(crate) enum Verdict {
    /// The lengths were given, and nothing speaks against them.
    #[default]
    Silent,
    /// They were given, and the start-up moves a metric's mean by this share of it.
    StartUp(Metric, f64),
    /// A pilot chose them.
    Chosen { vouched: Vec<Metric>, doubted: Vec<Metric>, has_slow_pattern: bool },
}

impl Evidence {
    /// `metrics` are those of the experiment.
    pub fn add(&mut self, plan: &Plan, point: usize, metrics: &[Metric], record: &RunRecord) {
        let Some(halved) = Halved::of(record) else { return };
        if self.metrics.is_empty() {
            let is_judged = |metric: &&Metric| {
                !plan.points[point].auto.is_empty() || [plan.headline(), Metric::MeanDelay].contains(metric)
            };
            self.metrics = metrics.iter().filter(is_judged).map(|&metric| (metric, Vec::new())).collect();
        }
        self.metrics.iter_mut().for_each(|(metric, runs)| runs.extend(halved.measure(plan, point, *metric)));
        self.wlan_drifts.extend(halved.wlan_drifts());
    }

    /// For lengths that were given. Few deployments tell little, but the WLANs in them may be many.
    pub fn start_up(&self, points: usize) -> Verdict {
        let is_real = |sample: &[f64]| {
            let errors = students_t(sample.len().saturating_sub(1), 1.0 - FALSE_ALARMS / (2 * points) as f64);
            errors.is_some_and(|errors| beyond_noise(sample.iter().copied(), errors) > 0.0)
        };
        let shift = |(metric, runs): &(Metric, Vec<Halves>)| {
            let drifts = Vec::from_iter(runs.iter().map(|run| run.drift).filter(|drift| drift.is_finite()));
            let share = mean(drifts.iter().copied())? / scale(*metric, runs);
            let is_real = || is_real(&drifts) || (*metric == Metric::MeanThroughput && is_real(&self.wlan_drifts));
            (share.abs() >= NOTICEABLE && is_real()).then_some(Verdict::StartUp(*metric, share))
        };
        self.metrics.iter().find_map(shift).unwrap_or_default()
    }

    /// For lengths that were chosen.
    pub fn vouch<'s>(
        &self,
        plan: &Plan,
        point: usize,
        deployments: u32,
        stats_of: impl Fn(Metric) -> &'s Stats,
        journal: &mut Journal,
    ) -> Result<Verdict> {
        let (pilot, mut twins) = (plan.pilot(point), Vec::new());
        for keys in pilot.runs.iter().zip(&pilot.twins).map(|(&run, &twin)| [plan.key(run), plan.key(twin)]) {
            if keys.iter().all(|&key| journal.contains(key)) {
                twins.push([journal.read(keys[0])?, journal.read(keys[1])?]);
            }
        }
        // Among many deployments, the patterns that single ones are caught in average out of a plain mean.
        let has_slow_pattern =
            deployments == 1 && is_slow(&twins, if pilot.has_one_deployment { usize::MAX } else { 1 });
        let is_unsettled = plan.points[point].chosen.is_some_and(|lengths| lengths.finding == Finding::Unsettled);
        let is_vouched_for = |(metric, runs): &(Metric, Vec<Halves>)| {
            let by_twins = twins.iter().filter_map(|pair| shortness_by_twins(plan, point, *metric, pair.each_ref()));
            let by_twins = if metric.is_of_throughputs() { beyond_noise(by_twins, 1.0) } else { 0.0 };
            let stats = stats_of(*metric);
            // The interval of a rare share is lopsided, and its far end says nothing of where the true mean may be.
            let half_width = stats.nearer_half_width().filter(|_| stats.undefined == 0 || !metric.is_of_throughputs());
            let allowed = |half_width: f64| (WELL_INSIDE * half_width).max(SLIGHT_BIAS * scale(*metric, runs));
            !(has_slow_pattern || is_unsettled)
                && half_width.is_some_and(|half| bias(runs, 1.0).max(by_twins) <= allowed(half))
        };
        let present = self.metrics.iter().filter(|(metric, _)| plan.has_metric(point, *metric));
        let [vouched, doubted] = <[Vec<_>; 2]>::from(present.partition(|own| is_vouched_for(own)))
            .map(|list| list.iter().map(|(metric, _)| *metric).collect());
        Ok(Verdict::Chosen { vouched, doubted, has_slow_pattern })
    }
}

/// Compares the spread between some first pairs of runs with that within them, as Gelman and Rubin (1992) do for Markov
/// chains. A difference under 1% of the throughput is no pattern.
fn is_slow(twins: &[[RunRecord; 2]], pairs: usize) -> bool {
    let (mut between, mut within) = (0.0, 0.0);
    for [one, other] in twins.iter().take(pairs) {
        for (one, other) in one.wlans.iter().zip(&other.wlans) {
            between += (one.throughput_mbps - other.throughput_mbps).powi(2);
            within += (NOTICEABLE * one.throughput_mbps / SLOW).powi(2);
        }
        let squares = |halved: Halved<'_>| halved.wlan_drifts().map(|drift| drift * drift).sum::<f64>();
        within += [one, other].into_iter().filter_map(Halved::of).map(squares).sum::<f64>();
    }
    between > SLOW * SLOW * within
}
