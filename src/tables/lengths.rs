//! Judges whether a point's runs were long enough, and says so.
//!
//! Where a pilot chose the lengths, each metric is *vouched for* or not. Where they were given, the report warns if the
//! start-up shows.

use polars::prelude::*;

use super::halves::{Halved, Halves, SLIGHT_BIAS, beyond_noise, bias, scale, shortness_by_twins};
use super::{PointResults, Tables, failed, frame, mean, row, students_t, swept};
use crate::error::Result;
use crate::plan::{Metric, Plan};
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
/// A note names no more metrics than this.
const MOST_NAMED: usize = 6;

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
    pub fn vouch(&self, plan: &Plan, point: usize, results: &PointResults, journal: &mut Journal) -> Result<Verdict> {
        let (pilot, mut twins) = (plan.pilot(point), Vec::new());
        for keys in pilot.runs.iter().zip(&pilot.twins).map(|(&run, &twin)| [plan.key(run), plan.key(twin)]) {
            if keys.iter().all(|&key| journal.contains(key)) {
                twins.push([journal.read(keys[0])?, journal.read(keys[1])?]);
            }
        }
        // Among many deployments, the patterns that single ones are caught in average out of a plain mean.
        let has_slow_pattern =
            results.deployments == 1 && is_slow(&twins, if pilot.has_one_deployment { usize::MAX } else { 1 });
        let is_vouched_for = |(metric, runs): &(Metric, Vec<Halves>)| {
            let by_twins = twins.iter().filter_map(|pair| shortness_by_twins(plan, point, *metric, pair.each_ref()));
            let by_twins = if metric.is_of_throughputs() { beyond_noise(by_twins, 1.0) } else { 0.0 };
            let stats = results.stats(*metric);
            let half_width = stats.half_width().filter(|_| stats.undefined == 0 || !metric.is_of_throughputs());
            let allowed = |half_width: f64| (WELL_INSIDE * half_width).max(SLIGHT_BIAS * scale(*metric, runs));
            !has_slow_pattern && half_width.is_some_and(|half| bias(runs, 1.0).max(by_twins) <= allowed(half))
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

fn keys(metrics: &[Metric]) -> String {
    Vec::from_iter(metrics.iter().map(|metric| metric.key())).join(" ")
}

fn named(metrics: &[Metric]) -> String {
    let names = Vec::from_iter(metrics.iter().take(MOST_NAMED).map(|metric| format!("`{}`", metric.key()))).join(", ");
    if metrics.len() > MOST_NAMED { format!("{names} and {} more", metrics.len() - MOST_NAMED) } else { names }
}

impl Tables {
    /// The points whose lengths were chosen, each with the metrics that are vouched for and the others.
    fn chosen(&self) -> impl Iterator<Item = (usize, &[Metric], &[Metric])> {
        self.points.iter().enumerate().filter_map(|(point, results)| match &results.verdict {
            Verdict::Chosen { vouched, doubted, .. } => Some((point, &vouched[..], &doubted[..])),
            _ => None,
        })
    }

    /// `lengths.csv`, or with `for_reading` the same for a page, without the list of what is vouched for.
    pub fn length_table(&self, plan: &Plan, for_reading: bool) -> Result<DataFrame> {
        let row = |(point, results): (usize, &PointResults)| {
            let (lengths, [warmup_s, duration_s]) = (plan.points[point].chosen, plan.lengths_s(point));
            let lists = match &results.verdict {
                Verdict::Chosen { vouched, doubted, .. } => Some((keys(vouched), keys(doubted))),
                _ => None,
            };
            let (vouched, doubted) = lists.unwrap_or_default();
            let mut row = row![
                "chosen_warmup_s" => lengths.map(|_| warmup_s),
                "chosen_duration_s" => lengths.map(|_| duration_s),
                "not_vouched_for" => doubted,
            ];
            row.extend((!for_reading).then(|| ("vouched_for".into(), vouched.into())));
            row
        };
        let swept = if for_reading { swept::for_reading(&self.swept) } else { self.swept.clone() };
        swept.hstack(frame(self.points.iter().enumerate().map(row)).columns()).map_err(failed)
    }

    /// What a reader should know of the lengths of the runs.
    pub(super) fn notes_on_lengths(&self, plan: &Plan) -> Vec<String> {
        let slow = |point: usize| matches!(self.points[point].verdict, Verdict::Chosen { has_slow_pattern: true, .. });
        let unsettled = |point: usize| plan.points[point].chosen.is_some_and(|lengths| !lengths.are_enough);
        let warning = |has: &dyn Fn(usize) -> bool, text: &str| {
            let points = Vec::from_iter((0..self.points.len()).filter(|&point| has(point)));
            Some(format!("{}{text}", self.place_of(plan, points.len(), *points.first()?)))
        };
        let notes = [
            self.note_on_choice(plan),
            warning(
                &unsettled,
                "the pilot reached its longest runs, and still found them short; give longer ones by hand",
            ),
            warning(
                &slow,
                "runs stay in patterns that outlast them, so no metric is vouched for; give a much longer `duration_s`",
            ),
            self.note_on_start_up(plan),
        ];
        notes.into_iter().flatten().collect()
    }

    /// Opens a note on so many points, of which it names one.
    fn place_of(&self, plan: &Plan, count: usize, point: usize) -> String {
        let values = Vec::from_iter(plan.points[point].values.iter().map(ToString::to_string)).join(", ");
        match count {
            _ if values.is_empty() => String::new(),
            1 => format!("with {values}, "),
            _ => format!("at {count} of {} points, such as {values}, ", self.points.len()),
        }
    }

    fn note_on_choice(&self, plan: &Plan) -> Option<String> {
        let range = |which: usize| {
            let all = || self.chosen().map(|(point, ..)| plan.lengths_s(point)[which]);
            let (least, most) = (all().reduce(f64::min)?, all().reduce(f64::max)?);
            Some(if least == most { format!("{least} s") } else { format!("{least} to {most} s") })
        };
        let is_doubted = |metric: &Metric| self.chosen().any(|(_, _, doubted)| doubted.contains(metric));
        let is_judged =
            |metric: &Metric| is_doubted(metric) || self.chosen().any(|(_, vouched, _)| vouched.contains(metric));
        let (doubted, vouched): (Vec<_>, Vec<_>) = self.metrics.iter().copied().filter(is_judged).partition(is_doubted);
        let verdict = match (&vouched[..], &doubted[..]) {
            _ if self.chosen().all(|(point, ..)| self.points[point].runs == 1) => {
                "one run has no interval, so no metric is vouched for; raise `deployments` or `repeats`".to_owned()
            }
            (_, []) => "that is long enough for every metric".to_owned(),
            ([], _) => "no metric is vouched for at every point (see lengths.csv)".to_owned(),
            _ => format!(
                "that is long enough for {}, but not at every point for {} (see lengths.csv)",
                named(&vouched),
                named(&doubted)
            ),
        };
        Some(format!("by their pilots, the runs warm up for {} and measure {}; {verdict}", range(0)?, range(1)?))
    }

    fn note_on_start_up(&self, plan: &Plan) -> Option<String> {
        let shifted =
            Vec::from_iter(self.points.iter().enumerate().filter_map(|(point, results)| match results.verdict {
                Verdict::StartUp(metric, share) => Some((point, metric, share)),
                _ => None,
            }));
        let &(point, metric, share) = shifted.iter().max_by(|one, other| one.2.abs().total_cmp(&other.2.abs()))?;
        Some(format!(
            "the runs are too short: {}their start-up still shows, and `{}` is {:.1}% {} than over their second halves; raise \
             `warmup_s`, or set it to \"auto\"",
            self.place_of(plan, shifted.len(), point),
            metric.key(),
            100.0 * share.abs(),
            if share < 0.0 { "lower" } else { "higher" },
        ))
    }
}
