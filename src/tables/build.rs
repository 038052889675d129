//! Sums up the stored runs of an experiment. Memory holds only their metrics.

use super::pairs::compare;
use super::sample::Sample;
use super::{Pair, Stats};
use crate::error::Result;
use crate::plan::{Metric, Plan, Run};
use crate::runner::{Journal, RunRecord};

/// Each WLAN's own statistics are kept for scenarios up to this size.
const FEW_WLANS: usize = 12;

/// All that the summary and the figures show of an experiment.
pub(crate) struct Tables {
    pub metrics: Vec<Metric>,
    pub points: Vec<PointResults>,
    /// For each comparison, its pairs.
    pub pairs: Vec<Vec<Pair>>,
    /// The runs that have a link which loses frames even alone.
    pub weak_runs: Vec<Run>,
    /// The runs that were too large for the Markov model.
    pub refused_runs: Vec<Run>,
}

#[derive(Default)]
pub(crate) struct PointResults {
    pub deployments: u32,
    pub runs: usize,
    stats: Vec<(Metric, Stats)>,
    /// Of every WLAN in every run, in ascending order.
    pub wlan_throughputs_mbps: Vec<f32>,
    /// Each WLAN's name and its throughput in each run, if the WLANs are few.
    pub by_wlan: indexmap::IndexMap<String, Vec<f64>>,
}

impl PointResults {
    /// The metric must be one of the experiment's.
    pub fn stats(&self, metric: Metric) -> &Stats {
        &self.stats.iter().find(|(own, _)| *own == metric).expect("the plan checks that metrics apply").1
    }

    fn add(&mut self, record: &RunRecord) {
        self.runs += 1;
        self.wlan_throughputs_mbps.extend(record.wlans.iter().map(|wlan| wlan.throughput_mbps as f32));
        for wlan in record.wlans.iter().filter(|_| record.wlans.len() <= FEW_WLANS) {
            self.by_wlan.entry(wlan.name.clone()).or_default().push(wlan.throughput_mbps);
        }
    }
}

/// The statistics of one metric over a point's first deployments.
pub(crate) fn stats_of(
    plan: &Plan,
    journal: &mut Journal,
    metric: Metric,
    point: usize,
    deployments: u32,
) -> Result<Stats> {
    let mut sample = Sample::new(&[metric]);
    for run in plan.runs_of(point, deployments) {
        sample.push(plan, point, &journal.read(plan.key(run))?);
    }
    Ok(sample.stats(metric, deployments))
}

impl Tables {
    /// All the runs must be stored.
    pub fn build(plan: &Plan, deployments: &[u32], journal: &mut Journal) -> Result<Self> {
        let metrics = plan.metrics();
        let (mut points, mut samples, mut weak_runs, mut refused_runs) = (vec![], vec![], vec![], vec![]);
        for (point, &deployments) in deployments.iter().enumerate() {
            let (mut results, mut sample) = (PointResults { deployments, ..Default::default() }, Sample::new(&metrics));
            for run in plan.runs_of(point, deployments) {
                let record = journal.read(plan.key(run))?;
                sample.push(plan, point, &record);
                results.add(&record);
                weak_runs.extend((record.dead_links > 0).then_some(run));
                refused_runs.extend(record.is_refused().then_some(run));
            }
            results.stats = metrics.iter().map(|&metric| (metric, sample.stats(metric, deployments))).collect();
            results.wlan_throughputs_mbps.sort_unstable_by(f32::total_cmp);
            points.push(results);
            samples.push(sample);
        }
        let units = |point: usize, metric| samples[point].units(metric, deployments[point]);
        let pairs = plan.comparisons().into_iter().map(|comparison| compare(plan, comparison, units)).collect();
        Ok(Self { metrics, points, pairs, weak_runs, refused_runs })
    }
}
