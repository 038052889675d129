//! The small tables: a row per point, and a row per pair of points.

use indexmap::IndexMap;
use polars::prelude::*;

use super::pool::with_polars;
use super::swept::{self, rows_at};
use super::{Cell, Pair, PointResults, Stats, Tables, failed, frame, quantile, row};
use crate::error::Result;
use crate::plan::{Metric, Plan};

/// The overview has no more of a manifest's own metrics than this.
const MOST_FEATURED: usize = 6;

fn interval(stats: &Stats) -> [Cell; 2] {
    let (low, high) = stats.interval().unzip();
    [low, high].map(Cell::statistic)
}

impl PointResults {
    fn pooled_p5_mbps(&self) -> Cell {
        // The throughputs are kept to seven digits.
        quantile(&self.wlan_throughputs_mbps, 0.05).and_then(|mbps| format!("{mbps:.5e}").parse::<f64>().ok()).into()
    }
}

impl Tables {
    /// `summary.csv`
    pub fn summary(&self, plan: &Plan) -> Result<DataFrame> {
        let sizes = self.points.iter().map(|point| row!["deployments" => point.deployments, "runs" => point.runs]);
        let mut columns = frame(sizes).into_columns();
        for &metric in &self.metrics {
            let row = |point: &PointResults| {
                let stats = point.stats(metric);
                let ([low, high], [q1, median, q3]) = (interval(stats), stats.quartiles.map(Cell::statistic));
                row![
                    "count" => stats.values.len(),
                    "undefined" => stats.undefined,
                    "mean" => Cell::statistic(stats.mean),
                    "sd" => Cell::statistic(stats.deviation),
                    "ci95_low" => low,
                    "ci95_high" => high,
                    "q1" => q1,
                    "median" => median,
                    "q3" => q3,
                ]
            };
            let prefixed = |own: &Column| own.clone().with_name(format!("{}_{}", metric.key(), own.name()).into());
            columns.extend(frame(self.points.iter().map(row)).apply_columns(prefixed));
        }
        let ending = |point: &PointResults| {
            let mut row = row!["pooled_p5_throughput_mbps" => point.pooled_p5_mbps()];
            row.extend(self.precision_met(plan, point).map(|is_met| ("precision_met".into(), is_met.into())));
            row
        };
        columns.extend(frame(self.points.iter().map(ending)).into_columns());
        self.swept.hstack(&columns).map_err(failed)
    }

    /// `None` if the manifest sets no target.
    pub fn precision_met(&self, plan: &Plan, point: &PointResults) -> Option<bool> {
        plan.manifest.precision.map(|precision| {
            let stats = point.stats(precision.metric.unwrap_or(plan.headline()));
            precision.is_met(stats.mean, stats.doubt())
        })
    }

    /// The main columns of the summary, few enough to read.
    pub fn overview(&self, plan: &Plan) -> Result<DataFrame> {
        let headline = plan.headline();
        let usual = [
            Metric::NeighbourThroughput,
            Metric::Jain,
            Metric::StarvedShare,
            Metric::MeanDelay,
            Metric::DropRatio,
            Metric::ServedShare,
            Metric::OnTimeShare,
            Metric::SatisfiedShare,
        ];
        let extras: Vec<_> = usual.into_iter().chain(plan.manifest.featured_metrics().take(MOST_FEATURED)).collect();
        let shown =
            std::iter::once(headline).chain(extras.iter().copied()).filter(|metric| self.metrics.contains(metric));
        let gapped: Vec<_> = shown.filter(|&metric| self.left_out(plan, metric) > 0).collect();
        let row = |point: &PointResults| {
            let stats = point.stats(headline);
            let mut row = row![
                "deployments" => point.deployments,
                headline.key() => stats.mean,
                "± 95%" => stats.half_width(),
                "pooled_p5_mbps" => point.pooled_p5_mbps(),
            ];
            let extras = extras.iter().filter(|metric| self.metrics.contains(metric));
            row.extend(extras.map(|&metric| (metric.key().into(), point.stats(metric).mean.into())));
            for &metric in &gapped {
                row.extend(row![format!("{}_left_out", metric.key()) => point.stats(metric).undefined]);
            }
            row
        };
        swept::for_reading(&self.swept).hstack(frame(self.points.iter().map(row)).columns()).map_err(failed)
    }

    /// `pairs.csv`, or with `for_reading` the same for a page. A compared key's own column is blank.
    pub fn pair_table(&self, plan: &Plan, for_reading: bool) -> Result<DataFrame> {
        let pairs = || self.pairs.iter().flatten();
        let swept = if for_reading { swept::for_reading(&self.swept) } else { self.swept.clone() };
        let keys = swept.columns().iter().filter(|key| pairs().any(|pair| key.name() != pair.by));
        let of_pairs = |key: &Column| {
            let values = key.take(&rows_at(pairs().map(|pair| (key.name() != pair.by).then_some(pair.a))))?;
            Ok(match values.try_str() {
                Some(texts) => texts.apply(|text| Some(text.unwrap_or_default().into())).into_column(),
                None => values,
            })
        };
        let mut columns = with_polars(|| keys.map(of_pairs).collect::<PolarsResult<Vec<_>>>().map_err(failed))?;
        let has_delays = pairs().any(|pair| pair.metric.is_delay());
        let row = |pair: &Pair| {
            let label = |point: usize| self.side_name(pair.by, point).to_owned();
            let ([low, high], [wins, losses, draws]) = (interval(&pair.differences), pair.wins_losses_draws);
            let mut row = row![
                "metric" => pair.metric.key(),
                "by" => pair.by,
                "a" => label(pair.a),
                "b" => label(pair.b),
                "count" => pair.differences.size(),
                "mean_difference" => Cell::statistic(pair.differences.mean),
                "ci95_low" => low,
                "ci95_high" => high,
                "ratio_of_means" => Cell::statistic(pair.ratio_of_means),
                "margin" => pair.margin,
                "wins" => wins,
                "losses" => losses,
                "draws" => draws,
                "left_out_of_means" => pair.differences.undefined,
            ];
            if has_delays && (for_reading || plan.has_standard()) {
                let dropped =
                    |point: usize| pair.metric.drops_beside().and_then(|drops| self.points[point].stats(drops).mean);
                row.extend(row!["drop_ratio_a" => Cell::statistic(dropped(pair.a)), "drop_ratio_b" => Cell::statistic(dropped(pair.b))]);
            }
            row
        };
        columns.extend(frame(pairs().map(row)).into_columns());
        DataFrame::new_infer_height(columns).map_err(failed)
    }

    /// The deployments, over all points that have the metric, in which it is not finite.
    fn left_out(&self, plan: &Plan, metric: Metric) -> usize {
        let points = self.points.iter().enumerate().filter(|&(point, _)| plan.has_metric(point, metric));
        points.map(|(_, point)| point.stats(metric).undefined).sum()
    }

    /// The greatest share of packets that a delay leaves out at any of these points, if that is worth a word.
    fn most_dropped(&self, metric: Metric, points: impl Iterator<Item = usize>) -> Option<f64> {
        let drops = metric.drops_beside().filter(|drops| self.metrics.contains(drops))?;
        points.filter_map(|point| self.points[point].stats(drops).mean).reduce(f64::max).filter(|&share| share >= 0.001)
    }

    /// For a figure of a metric at these points.
    pub fn note_on_drops(&self, metric: Metric, points: impl Iterator<Item = usize>) -> Option<String> {
        let percent = 100.0 * self.most_dropped(metric, points)?;
        Some(format!("Delivered packets only: up to {percent:.1}% of a point's packets were dropped."))
    }

    /// What a reader of the aggregates should know.
    pub fn caveats(&self, plan: &Plan) -> Vec<String> {
        let mut caveats =
            Vec::from_iter(plan.manifest.note_on_model().into_iter().chain(plan.manifest.note_on_lists()));
        caveats.extend(self.notes_on_lengths(plan));
        let delays =
            self.metrics.iter().filter_map(|&metric| Some((self.most_dropped(metric, 0..self.points.len())?, metric)));
        if let Some((share, drops)) = delays
            .reduce(|most, next| if next.0 > most.0 { next } else { most })
            .and_then(|(share, metric)| Some((share, metric.drops_beside()?)))
        {
            caveats.push(format!(
                "delays are of delivered packets only, and `{}` reaches {:.1}% at one point; read the two together",
                drops.key(),
                100.0 * share
            ));
        }
        let mut by_count = IndexMap::<usize, Vec<&str>>::new();
        for &metric in &self.metrics {
            by_count.entry(self.left_out(plan, metric)).or_default().push(metric.key());
        }
        for (undefined, keys) in by_count.into_iter().filter(|&(undefined, _)| undefined > self.refused_runs.len()) {
            let (key, others) = (keys[0], keys[1..].join("`, `"));
            let others = if others.is_empty() { others } else { format!("; the same holds for `{others}`") };
            let cases = if undefined == 1 { "case" } else { "cases" };
            caveats.push(format!("`{key}` is infinite or undefined in {undefined} {cases}; its aggregates leave them out, and `{key}_undefined` counts them{others}"));
        }
        if self.runs_without_links > 0 {
            caveats.push(format!(
                "`links.parquet` leaves out {} runs, which an earlier release stored without results by link; `bondlab run --fresh` does them again",
                self.runs_without_links
            ));
        }
        if let Some(&first) = self.weak_runs.first() {
            let cause = plan.scenario(first).ok().and_then(|scenario| scenario.weak_links().into_iter().next());
            caveats.push(format!(
                "in {} runs a link loses frames even with no other WLAN about; the first is {}: {}",
                self.weak_runs.len(),
                plan.describe(first),
                cause.unwrap_or_default()
            ));
        }
        if let Some(&first) = self.refused_runs.first() {
            caveats.push(format!(
                "{} runs are too large for the Markov model, so their cells are empty; the first is {}",
                self.refused_runs.len(),
                plan.describe(first)
            ));
        }
        let short = self.points.iter().filter(|point| self.precision_met(plan, point) == Some(false)).count();
        if short > 0 {
            caveats.push(format!(
                "{short} points reached `max_deployments`, or the end of their stored runs, before the target precision"
            ));
        }
        caveats
    }
}
