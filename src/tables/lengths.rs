//! What the tables and the notes say of the lengths of the runs.

use polars::prelude::*;

use super::verdict::Verdict;
use super::{PointResults, Tables, failed, frame, row, swept};
use crate::error::Result;
use crate::plan::{Finding, Metric, Plan};

/// A note names no more metrics than this.
const MOST_NAMED: usize = 6;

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
        let found = |finding| move |point: usize| plan.points[point].chosen.is_some_and(|own| own.finding == finding);
        let warning = |has: &dyn Fn(usize) -> bool, text: &str| {
            let points = Vec::from_iter((0..self.points.len()).filter(|&point| has(point)));
            Some(format!("{}{text}", self.place_of(plan, points.len(), *points.first()?)))
        };
        let notes = [
            self.note_on_choice(plan),
            warning(
                &found(Finding::Unsettled),
                "the start-up outlasted the pilot's longest runs, so no metric is vouched for; give a longer `warmup_s`",
            ),
            warning(
                &found(Finding::Imprecise),
                "the pilot stopped at its longest runs, in which throughput, fairness or delay was still noisy; if you need a \
                 metric that is not vouched for, give a longer `duration_s`",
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
        let everywhere = if self.points.len() > 1 { " at every point" } else { "" };
        let verdict = match (&vouched[..], &doubted[..]) {
            _ if self.chosen().all(|(point, ..)| self.points[point].runs == 1) => {
                "one run has no interval, so no metric is vouched for; raise `deployments` or `repeats`".to_owned()
            }
            (_, []) => "that is long enough for every metric".to_owned(),
            ([], _) => format!("no metric is vouched for{everywhere} (see lengths.csv)"),
            _ => format!(
                "that is long enough for {}, but not{everywhere} for {} (see lengths.csv)",
                named(&vouched),
                named(&doubted)
            ),
        };
        Some(format!("the runs warm up for {} and measure {}; {verdict}", range(0)?, range(1)?))
    }

    fn note_on_start_up(&self, plan: &Plan) -> Option<String> {
        let shifted =
            Vec::from_iter(self.points.iter().enumerate().filter_map(|(point, results)| match results.verdict {
                Verdict::StartUp(metric, share) => Some((point, metric, share)),
                _ => None,
            }));
        let &(point, metric, share) = shifted.iter().max_by(|one, other| one.2.abs().total_cmp(&other.2.abs()))?;
        Some(format!(
            "the warm-up is too short: {}the start-up still shows, and `{}` is {:.1}% {} than over the runs' second halves; raise \
             `warmup_s`, or set it to \"auto\"",
            self.place_of(plan, shifted.len(), point),
            metric.key(),
            100.0 * share.abs(),
            if share < 0.0 { "lower" } else { "higher" },
        ))
    }
}
