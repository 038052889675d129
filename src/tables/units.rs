//! Groups runs into units, and units into points.
//!
//! Runs of one deployment are alike, so its repeats are averaged first and count once. A single
//! deployment has no spread of its own, so there the repeats are the units.
//!
//! The frames here have the columns `point` and `unit`, and one for each metric. A reading is NaN where its metric
//! is undefined, as Jain's index is when all starve, and null where it was not measured at all.

use polars::prelude::*;

use super::groups::{group_by_sorted, reals, split};
use super::measure::measure;
use super::pool::with_polars;
use super::rows::Batch;
use super::{BATCH_ROWS, Stats, failed, mean, row};
use crate::error::Result;
use crate::plan::{Metric, Plan, Run};
use crate::runner::{Journal, RunRecord};

/// The statistics of one metric at some points, each given with the number of its deployments.
pub(crate) fn stats_of(
    plan: &Plan,
    journal: &mut Journal,
    metric: Metric,
    points: &[(usize, u32)],
) -> Result<Vec<Stats>> {
    with_polars(|| {
        let units = gather_units(plan, journal, &[metric], points, |_, _| Ok(()))?;
        Ok(stats_by_point(&units, &[metric]).map_err(failed)?.remove(0))
    })
}

/// A row for each unit of `points`, which must be in ascending order. `visit` sees each run as it is read.
pub(super) fn gather_units(
    plan: &Plan,
    journal: &mut Journal,
    metrics: &[Metric],
    points: &[(usize, u32)],
    mut visit: impl FnMut(Run, &RunRecord) -> PolarsResult<()>,
) -> Result<DataFrame> {
    let (mut runs, mut units) = (Batch::default(), DataFrame::empty());
    let mut flush = |runs: &mut Batch| units.vstack_mut_owned(average_repeats(&runs.take()?)?).map(drop);
    for &(point, deployments) in points {
        for run in plan.runs_of(point, deployments) {
            let (unit, is_new) = if deployments == 1 { (run.repeat, true) } else { (run.deployment, run.repeat == 0) };
            if is_new && runs.height() >= BATCH_ROWS {
                flush(&mut runs).map_err(failed)?;
            }
            let record = journal.read(plan.key(run))?;
            let reading =
                |metric| (!record.is_refused()).then(|| measure(plan, point, metric, &record).unwrap_or(f64::NAN));
            let mut row = row!["point" => point, "unit" => unit];
            row.extend(metrics.iter().map(|&metric| (metric.key().into(), reading(metric).into())));
            runs.push(row);
            visit(run, &record).map_err(failed)?;
        }
    }
    flush(&mut runs).map_err(failed)?;
    Ok(units)
}

/// One repeat that is infinite, undefined or not measured makes its unit so.
pub(super) fn average_repeats(runs: &DataFrame) -> PolarsResult<DataFrame> {
    let units = runs.group_by_stable(["point", "unit"])?;
    let mut columns = units.keys();
    for metric in &runs.columns()[columns.len()..] {
        let means =
            split(&units, metric.f64()?.to_vec()).map(|repeats| mean(repeats.into_iter().collect::<Option<Vec<_>>>()?));
        columns.push(Float64Chunked::from_iter_options(metric.name().clone(), means).into_column());
    }
    DataFrame::new_infer_height(columns)
}

/// For each metric, its statistics at each point.
pub(super) fn stats_by_point(units: &DataFrame, metrics: &[Metric]) -> PolarsResult<Vec<Vec<Stats>>> {
    let points = group_by_sorted(units, "point")?;
    let of_metric = |metric: &Metric| {
        let stats = |sample: Vec<Option<f64>>| {
            Stats::of(sample.into_iter().map(|reading| reading.unwrap_or(f64::NAN)), metric.domain())
        };
        Ok(split(&points, reals(units, metric.key())?).map(stats).collect())
    };
    metrics.iter().map(of_metric).collect()
}
