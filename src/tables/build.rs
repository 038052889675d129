//! Sums up the stored runs of an experiment. Memory holds only their metrics.

use std::collections::HashMap;

use polars::prelude::*;

use super::groups::{indices, reals, split};
use super::pairs::compare;
use super::pool::with_polars;
use super::rows::Batch;
use super::swept::swept;
use super::units::{gather_units, stats_by_point};
use super::verdict::{Evidence, Verdict};
use super::{BATCH_ROWS, Pair, Stats, failed, row};
use crate::error::Result;
use crate::plan::{Metric, Plan, Run};
use crate::runner::Journal;

/// Each WLAN's own statistics are kept for scenarios up to this size.
const FEW_WLANS: usize = 12;

/// All that the summary and the figures show of an experiment.
pub(crate) struct Tables {
    pub metrics: Vec<Metric>,
    /// A row for each point, and a column for each swept key.
    pub(super) swept: DataFrame,
    pub points: Vec<PointResults>,
    /// For each comparison, its pairs.
    pub pairs: Vec<Vec<Pair>>,
    /// By compared key, and then by point.
    side_names: HashMap<&'static str, Vec<String>>,
    /// The runs that have a link which loses frames even alone.
    pub weak_runs: Vec<Run>,
    /// The runs that were too large for the Markov model.
    pub refused_runs: Vec<Run>,
    /// The number of runs that were stored by a release without results by link.
    pub runs_without_links: usize,
}

#[derive(Default)]
pub(crate) struct PointResults {
    pub deployments: u32,
    pub runs: usize,
    stats: Vec<(Metric, Stats)>,
    /// On the lengths of its runs.
    pub(super) verdict: Verdict,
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
}

impl Tables {
    /// All the runs must be stored.
    pub fn build(plan: &Plan, deployments: &[u32], journal: &mut Journal) -> Result<Self> {
        with_polars(|| {
            let (metrics, swept) = (plan.metrics(), swept(plan).map_err(failed)?);
            let sizes: Vec<_> = deployments.iter().copied().enumerate().collect();
            let mut points: Vec<_> =
                deployments.iter().map(|&deployments| PointResults { deployments, ..Default::default() }).collect();
            let (mut wlans, mut weak_runs, mut refused_runs) = (Batch::default(), vec![], vec![]);
            let (mut runs_without_links, mut evidence) =
                (0, Vec::from_iter(points.iter().map(|_| Evidence::default())));
            let units = gather_units(plan, journal, &metrics, &sizes, |run, record| {
                let point = &mut points[run.point];
                point.runs += 1;
                evidence[run.point].add(plan, run.point, &metrics, record);
                point.wlan_throughputs_mbps.extend(record.wlans.iter().map(|wlan| wlan.throughput_mbps as f32));
                weak_runs.extend((record.dead_links > 0).then_some(run));
                refused_runs.extend(record.is_refused().then_some(run));
                runs_without_links += usize::from(record.lacks_links());
                for wlan in record.wlans.iter().filter(|_| record.wlans.len() <= FEW_WLANS) {
                    wlans
                        .push(row!["point" => run.point, "wlan" => wlan.name.as_str(), "mbps" => wlan.throughput_mbps]);
                }
                if wlans.height() >= BATCH_ROWS { add_wlans(&mut points, &mut wlans) } else { Ok(()) }
            })?;
            add_wlans(&mut points, &mut wlans).map_err(failed)?;

            for (&metric, stats) in metrics.iter().zip(stats_by_point(&units, &metrics).map_err(failed)?) {
                points.iter_mut().zip(stats).for_each(|(point, stats)| point.stats.push((metric, stats)));
            }
            for (point, (results, evidence)) in points.iter_mut().zip(evidence).enumerate() {
                results.verdict = match plan.points[point].chosen {
                    Some(_) => {
                        evidence.vouch(plan, point, results.deployments, |metric| results.stats(metric), journal)?
                    }
                    None => evidence.start_up(deployments.len()),
                };
            }
            points.iter_mut().for_each(|point| point.wlan_throughputs_mbps.sort_unstable_by(f32::total_cmp));
            let pairs = plan.comparisons().into_iter().map(|comparison| compare(plan, comparison, &swept, &units));
            let pairs = pairs.collect::<PolarsResult<_>>().map_err(failed)?;
            let side_names = plan.comparisons().iter().map(|own| (own.by, plan.side_names(own.by))).collect();
            Ok(Self { metrics, swept, points, pairs, side_names, weak_runs, refused_runs, runs_without_links })
        })
    }

    /// What a point is called in a comparison along a key.
    pub fn side_name(&self, by: &str, point: usize) -> &str {
        &self.side_names[by][point]
    }

    /// The number of deployments at each point.
    pub fn deployments(&self) -> Vec<u32> {
        self.points.iter().map(|point| point.deployments).collect()
    }
}

/// Groups a batch of throughputs by point and by the WLAN's name.
fn add_wlans(points: &mut [PointResults], batch: &mut Batch) -> PolarsResult<()> {
    let wlans = batch.take()?;
    if wlans.height() == 0 {
        return Ok(());
    }
    let groups = wlans.group_by_stable(["point", "wlan"])?;
    let keys = groups.keys();
    let names = keys[1].str()?.iter().flatten();
    for ((point, name), mbps) in indices(&keys[0])?.zip(names).zip(split(&groups, reals(&wlans, "mbps")?)) {
        points[point].by_wlan.entry(name.to_owned()).or_default().extend(mbps.into_iter().flatten());
    }
    Ok(())
}
