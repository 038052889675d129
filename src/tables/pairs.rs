//! Compares the values of a swept key in pairs, on the same deployments.

use polars::prelude::*;

use super::groups::{group_by_sorted, indices, reals, split};
use super::{BATCH_ROWS, Stats, frame, mean, row};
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

/// `swept` has a row for each point, and `units` one for each of its units.
pub(super) fn compare(
    plan: &Plan,
    comparison: Comparison,
    swept: &DataFrame,
    units: &DataFrame,
) -> PolarsResult<Vec<Pair>> {
    let metric = comparison.metric.unwrap_or(plan.headline());
    let margin = comparison.margin.unwrap_or(if metric.is_throughput() { THROUGHPUT_MARGIN_MBPS } else { 0.0 });
    let pair = |(&(a, b), both): (&(usize, usize), Vec<(f64, f64)>)| {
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

    let mut readings = units.select(["point", "unit", metric.key()])?;
    readings.rename(metric.key(), "reading".into())?;
    let point_of_row: Vec<_> = indices(units.column("point")?)?.collect();
    let mut sizes = vec![0; swept.height()];
    point_of_row.iter().for_each(|&point| sizes[point] += 1);

    // There can be several times as many pairs as points, so they are joined a batch at a time.
    let batch_pairs = (4 * BATCH_ROWS).div_ceil(sizes.iter().copied().max().unwrap_or(1));
    let mut pairs = Vec::new();
    for rivals in rivals(swept, &plan.moving_with(comparison.by))?.chunks(batch_pairs) {
        let mut is_wanted = vec![false; swept.height()];
        rivals.iter().flat_map(|&(a, b)| [a, b]).for_each(|point| is_wanted[point] = plan.has_metric(point, metric));
        let wanted = readings.filter(&point_of_row.iter().map(|&point| is_wanted[point]).collect())?;
        pairs.extend(rivals.iter().zip(side_by_side(rivals, &wanted, &sizes)?).map(pair));
    }
    Ok(pairs)
}

/// For each pair, the readings of the units that both sides measured. `sizes` counts the units of each point.
fn side_by_side(
    rivals: &[(usize, usize)],
    readings: &DataFrame,
    sizes: &[usize],
) -> PolarsResult<Vec<Vec<(f64, f64)>>> {
    let in_order = || JoinArgs { maintain_order: MaintainOrderJoin::LeftRight, ..JoinArgs::new(JoinType::Left) };
    let mut both = vec![Vec::new(); rivals.len()];
    // A point of one unit meets every unit of the other, as the Markov model's answer meets each simulated repeat.
    for (is_lone, keys) in [(false, 2), (true, 1)] {
        let own = rivals.iter().enumerate().filter(|&(_, &(a, b))| is_lone == (sizes[a] == 1 || sizes[b] == 1));
        let pairs = frame(own.map(|(pair, &(a, b))| row!["pair" => pair, "a" => a, "b" => b]));
        if pairs.height() == 0 {
            continue;
        }
        let with_a = pairs.join(readings, ["a"], ["point"], in_order(), None)?;
        let joined = with_a.join(readings, &["b", "unit"][..keys], &["point", "unit"][..keys], in_order(), None)?;
        let sides = reals(&joined, "reading")?.into_iter().zip(reals(&joined, "reading_right")?);
        let groups = group_by_sorted(&joined, "pair")?;
        for (pair, sides) in indices(&groups.keys()[0])?.zip(split(&groups, sides.map(|(a, b)| a.zip(b)).collect())) {
            both[pair] = sides.into_iter().flatten().collect();
        }
    }
    Ok(both)
}

/// A metric is infinite or undefined only where something starved, so any finite value beats that.
fn tally(both: &[(f64, f64)], metric: Metric, margin: f64) -> [usize; 3] {
    let sign = if metric.is_better_lower() { -1.0 } else { 1.0 };
    let merit = |value: f64| if value.is_finite() { sign * value } else { f64::NEG_INFINITY };
    let wins = both.iter().filter(|&&(a, b)| merit(a) - merit(b) > margin).count();
    let losses = both.iter().filter(|&&(a, b)| merit(b) - merit(a) > margin).count();
    [wins, losses, both.len() - wins - losses]
}

/// The pairs of points that agree in every other key, with the later point first. `moving` are the keys that may differ.
fn rivals(swept: &DataFrame, moving: &[&str]) -> PolarsResult<Vec<(usize, usize)>> {
    let mut others = swept.clone();
    for &key in moving {
        others.with_column(Column::new(key.into(), [0]))?;
    }
    let mut pairs = Vec::new();
    for points in split(&others.group_by_stable(others.get_column_names())?, (0..swept.height()).collect()) {
        let baselines = if points.len() <= ALL_PAIRS_UP_TO { points.len() } else { 1 };
        for (place, &b) in points.iter().enumerate().take(baselines) {
            pairs.extend(points[place + 1..].iter().map(|&a| (a, b)));
        }
    }
    Ok(pairs)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn sides_meet_unit_by_unit_and_a_lone_unit_meets_all() {
        let readings = df![
            "point" => [0_i64, 0, 0, 1, 1, 2],
            "unit" => [0_i64, 1, 2, 0, 1, 0],
            "reading" => [Some(1.0), Some(2.0), Some(3.0), None, Some(20.0), Some(100.0)],
        ];
        let both = side_by_side(&[(2, 0), (1, 0), (0, 1), (1, 2), (3, 0)], &readings.unwrap(), &[3, 2, 1, 3]).unwrap();
        assert_eq!(both[0], [(100.0, 1.0), (100.0, 2.0), (100.0, 3.0)]);
        assert_eq!(both[1..], [vec![(20.0, 2.0)], vec![(2.0, 20.0)], vec![(20.0, 100.0)], vec![]]);
    }

    #[test]
    fn a_finite_value_beats_one_that_is_not_and_two_of_those_draw() {
        let (starved, undefined) = (f64::NEG_INFINITY, f64::NAN);
        let both = [(1.0, starved), (1.0, starved), (1.0, 2.0), (starved, starved)];
        assert_eq!(tally(&both, Metric::ProportionalFairness, 0.0), [2, 1, 1]);
        assert_eq!(tally(&[(9.0, undefined), (1.0, 2.0), (undefined, undefined)], Metric::MeanDelay, 0.0), [2, 0, 1]);
    }
}
