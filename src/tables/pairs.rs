//! Compares the values of a swept key in pairs, on the same deployments.

use indexmap::IndexMap;

use super::sample::Reading;
use super::{Stats, mean};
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
    /// Of `a` over `b`, in the deployments that have a finite difference.
    pub ratio_of_means: Option<f64>,
    /// The deployments in which `a` is better by more than the margin, worse, and neither. All count.
    pub wins_losses_draws: [usize; 3],
}

/// `units` gives a point's readings of a metric.
pub(super) fn compare(plan: &Plan, comparison: Comparison, units: impl Fn(usize, Metric) -> Vec<Reading>) -> Vec<Pair> {
    let metric = comparison.metric.unwrap_or(plan.headline());
    let margin = comparison.margin.unwrap_or(if metric.is_throughput() { THROUGHPUT_MARGIN_MBPS } else { 0.0 });
    let units = |point| if plan.has_metric(point, metric) { units(point, metric) } else { Vec::new() };
    let pair = |(a, b)| {
        let both = side_by_side(units(a), units(b));
        let finite = || both.iter().filter(|(a, b)| (a - b).is_finite());
        let means = mean(finite().map(|pair| pair.0)).zip(mean(finite().map(|pair| pair.1)));
        Pair {
            metric,
            by: comparison.by,
            margin,
            a,
            b,
            differences: Stats::of(both.iter().map(|(a, b)| a - b), metric.domain().of_differences()),
            ratio_of_means: means.map(|(a, b)| a / b).filter(|ratio| ratio.is_finite()),
            wins_losses_draws: tally(&both, metric, margin),
        }
    };
    rivals(plan, comparison.by).into_iter().map(pair).collect()
}

/// The units that both sides measured. The Markov model's one answer meets each repeat of the simulator.
fn side_by_side(mut a: Vec<Reading>, mut b: Vec<Reading>) -> Vec<(f64, f64)> {
    match (&a[..], &b[..]) {
        (&[only], _) => a = vec![only; b.len()],
        (_, &[only]) => b = vec![only; a.len()],
        _ => {}
    }
    a.into_iter().zip(b).filter_map(|(a, b)| a.zip(b)).collect()
}

/// A metric is infinite or undefined only where something starved, so any finite value beats that.
fn tally(both: &[(f64, f64)], metric: Metric, margin: f64) -> [usize; 3] {
    let sign = if metric.is_better_lower() { -1.0 } else { 1.0 };
    let merit = |value: f64| if value.is_finite() { sign * value } else { f64::NEG_INFINITY };
    let wins = both.iter().filter(|&&(a, b)| merit(a) - merit(b) > margin).count();
    let losses = both.iter().filter(|&&(a, b)| merit(b) - merit(a) > margin).count();
    [wins, losses, both.len() - wins - losses]
}

/// The pairs of points that agree in every other key, with the later point first.
fn rivals(plan: &Plan, by: &str) -> Vec<(usize, usize)> {
    let mut groups = IndexMap::<Vec<String>, Vec<usize>>::new();
    let moving = plan.moving_with(by);
    for (index, point) in plan.points.iter().enumerate() {
        let others = point.values.iter().filter(|param| !moving.contains(&param.key())).map(ToString::to_string);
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

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_finite_value_beats_one_that_is_not_and_two_of_those_draw() {
        let (starved, undefined) = (f64::NEG_INFINITY, f64::NAN);
        let both = [(1.0, starved), (1.0, starved), (1.0, 2.0), (starved, starved)];
        assert_eq!(tally(&both, Metric::ProportionalFairness, 0.0), [2, 1, 1]);
        assert_eq!(tally(&[(9.0, undefined), (1.0, 2.0), (undefined, undefined)], Metric::MeanDelay, 0.0), [2, 0, 1]);
    }
}
