//! The metrics of a point, with the deployment as the unit.
//!
//! Runs of one deployment are alike, so its repeats are averaged first and count once. A single
//! deployment has no spread of its own, so there the repeats are the units.

use super::measure::measure;
use super::{Stats, mean};
use crate::plan::{Metric, Plan};
use crate::runner::RunRecord;

/// What one unit gave. It is NaN where the metric is undefined, as Jain's index is when all starve, and
/// `None` where it was not measured at all.
pub(super) type Reading = Option<f64>;

/// The readings of one point's runs, in the order of the plan.
#[derive(Default)]
pub(super) struct Sample {
    /// For each metric.
    columns: Vec<(Metric, Vec<Reading>)>,
}

impl Sample {
    pub fn new(metrics: &[Metric]) -> Self {
        Self { columns: metrics.iter().map(|&metric| (metric, Vec::new())).collect() }
    }

    pub fn push(&mut self, plan: &Plan, point: usize, record: &RunRecord) {
        for (metric, column) in &mut self.columns {
            column.push((!record.is_refused()).then(|| measure(plan, point, *metric, record).unwrap_or(f64::NAN)));
        }
    }

    /// A reading for each unit.
    pub fn units(&self, metric: Metric, deployments: u32) -> Vec<Reading> {
        let (_, runs) =
            self.columns.iter().find(|(own, _)| *own == metric).expect("the plan checks that metrics apply");
        let repeats = if deployments == 1 { 1 } else { runs.len() / deployments as usize };
        runs.chunks(repeats).map(|runs| mean(runs.iter().copied().collect::<Option<Vec<_>>>()?)).collect()
    }

    pub fn stats(&self, metric: Metric, deployments: u32) -> Stats {
        Stats::of(self.units(metric, deployments).into_iter().map(|unit| unit.unwrap_or(f64::NAN)), metric.domain())
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn repeats_are_averaged_first_and_one_infinite_repeat_decides_its_deployment() {
        let runs = [1.0, 3.0, 4.0, f64::NEG_INFINITY, 8.0, 10.0].map(Some).to_vec();
        let sample = Sample { columns: vec![(Metric::Jain, runs)] };
        assert_eq!(sample.units(Metric::Jain, 3), [Some(2.0), Some(f64::NEG_INFINITY), Some(9.0)]);
        assert_eq!(sample.units(Metric::Jain, 1).len(), 6);
    }
}
