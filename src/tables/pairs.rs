//! Compares the values of a swept key in pairs, on the same deployments.

use indexmap::IndexMap;
use polars::prelude::*;

use super::statistics::describe;
use super::{Stats, failed};
use crate::error::Result;
use crate::plan::{Comparison, Metric, Plan};

/// With more values than this, each is compared with the first only.
const ALL_PAIRS_UP_TO: usize = 8;
/// The paper's margin for a draw.
const THROUGHPUT_MARGIN_MBPS: f64 = 1.0;

/// Point `a` against point `b`, which differ only in the key `by`.
pub(crate) struct Pair {
    pub metric: Metric,
    pub by: &'static str,
    pub margin: f64,
    pub a: usize,
    pub b: usize,
    /// `a` less `b`, deployment by deployment.
    pub differences: Stats,
}

impl Pair {
    /// The deployments in which `a` is better by more than the margin, worse, and neither.
    pub fn wins_losses_draws(&self) -> [usize; 3] {
        let sign = if self.metric.is_better_lower() { -1.0 } else { 1.0 };
        let count =
            |sign: f64| self.differences.values.iter().filter(|&&difference| sign * difference > self.margin).count();
        [count(sign), count(-sign), self.differences.values.len() - count(sign) - count(-sign)]
    }
}

pub(super) fn compare(plan: &Plan, units: &DataFrame, comparison: Comparison) -> Result<Vec<Pair>> {
    let metric = comparison.metric.unwrap_or(plan.headline());
    let margin = comparison.margin.unwrap_or(if metric.is_throughput() { THROUGHPUT_MARGIN_MBPS } else { 0.0 });
    let matches = rivals(plan, comparison.by);
    let column = |name: &str, value: fn(usize, &(usize, usize)) -> usize| {
        Column::new(
            name.into(),
            matches.iter().enumerate().map(|(index, pair)| value(index, pair) as u32).collect::<Vec<_>>(),
        )
    };
    let table = DataFrame::new_infer_height(vec![
        column("group", |index, _| index),
        column("a", |_, pair| pair.0),
        column("b", |_, pair| pair.1),
    ]);
    let side = |name: &str| {
        units.clone().lazy().select([
            col("group").alias(name),
            col("unit"),
            col(metric.key()).alias(format!("of {name}")),
        ])
    };
    let on = [col("b"), col("unit")];
    let differences = (table.map_err(failed)?.lazy())
        .inner_join(side("a"), col("a"), col("a"))
        .join(side("b"), &on, &on, JoinArgs::new(JoinType::Inner))
        .sort(["group", "unit"], SortMultipleOptions::default())
        .select([col("group"), (col("of a") - col("of b")).alias("difference")])
        .collect()
        .map_err(failed)?;
    let stats = describe(&differences, "difference", matches.len())?;
    let pair = |(&(a, b), differences)| Pair { metric, by: comparison.by, margin, a, b, differences };
    Ok(matches.iter().zip(stats).map(pair).collect())
}

/// The pairs of points that agree in every other key, with the later point first.
fn rivals(plan: &Plan, by: &str) -> Vec<(usize, usize)> {
    let mut groups = IndexMap::<Vec<String>, Vec<usize>>::new();
    for (index, point) in plan.points.iter().enumerate() {
        let others = point.values.iter().filter(|param| param.key() != by).map(ToString::to_string);
        groups.entry(others.collect()).or_default().push(index);
    }
    let mut pairs = Vec::new();
    for points in groups.values() {
        let baselines = if points.len() <= ALL_PAIRS_UP_TO { points.len() } else { 1 };
        for (place, &b) in points.iter().enumerate().take(baselines) {
            pairs.extend(points[place + 1..].iter().map(|&a| (a, b)));
        }
    }
    pairs
}
