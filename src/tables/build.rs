//! Turns stored runs into tables. Rows go to disk in batches, so memory holds only the metrics.

use std::io::Write;
use std::path::Path;

use polars::io::parquet::write::BatchedWriter;
use polars::prelude::*;

use super::columns::{self, Groups};
use super::measure::measure;
use super::pairs::compare;
use super::statistics::{Sample, describe};
use super::summary::swept_cells;
use super::{Grid, Pair, Row, Stats, failed, row};
use crate::error::Result;
use crate::plan::{Engine, Metric, Plan, Run};
use crate::runner::{Journal, RunRecord, write_with};

const BATCH_ROWS: usize = 50_000;
/// Each WLAN's own statistics are kept for scenarios up to this size.
const FEW_WLANS: usize = 12;

/// All that is known of an experiment once its tables are written.
pub(crate) struct Tables {
    pub metrics: Vec<Metric>,
    pub points: Vec<PointResults>,
    /// For each comparison, its pairs.
    pub pairs: Vec<Vec<Pair>>,
    /// The runs that have a link which can carry nothing.
    pub runs_with_dead_links: usize,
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
}

/// A single deployment has no spread of its own, so there the seeds are the sample.
fn unit(run: Run, deployments: u32) -> u32 {
    if deployments == 1 { run.repeat } else { run.deployment }
}

fn measure_all(plan: &Plan, run: Run, record: &RunRecord, metrics: &[Metric]) -> Vec<Option<f64>> {
    let (has_centre, starvation_mbps) = (plan.points[run.point].has_centre(), plan.manifest.head.starvation_mbps);
    metrics.iter().map(|&metric| measure(metric, record, has_centre, starvation_mbps)).collect()
}

/// The statistics of one metric at some points, each given with its number of deployments.
pub(crate) fn precision_of(
    plan: &Plan,
    journal: &mut Journal,
    metric: Metric,
    points: &[(usize, u32)],
) -> Result<Vec<Stats>> {
    let mut sample = Sample::new(&[metric]);
    for (group, &(point, deployments)) in points.iter().enumerate() {
        for run in plan.runs_of(point, deployments) {
            sample.push(group, run.deployment, &measure_all(plan, run, &journal.read(plan.key(run))?, &[metric]));
        }
    }
    describe(&sample.by_unit()?, metric.key(), points.len())
}

impl Tables {
    /// Writes the tables with a row per run, WLAN and station. All the runs must be stored.
    pub fn build(plan: &Plan, deployments: &[u32], journal: &mut Journal, folder: &Path) -> Result<Self> {
        let path = |name| folder.join(name);
        write_with(&path("runs.csv"), |csv| {
            write_with(&path("runs.parquet"), |runs| {
                write_with(&path("wlans.parquet"), |wlans| {
                    write_with(&path("stations.parquet"), |stations| {
                        let sinks = [Sink::new(runs, Some(csv)), Sink::new(wlans, None), Sink::new(stations, None)];
                        Self::fill(plan, deployments, journal, sinks)
                    })
                })
            })
        })
    }

    fn fill(plan: &Plan, deployments: &[u32], journal: &mut Journal, mut sinks: [Sink<'_>; 3]) -> Result<Self> {
        let metrics = plan.metrics();
        let groups =
            Groups { simulator: metrics.contains(&Metric::LossRatio), traffic: metrics.contains(&Metric::MeanDelay) };
        let has_markov = plan.points.iter().any(|point| point.engine == Engine::Markov);
        let swept = swept_cells(plan);
        let mut points: Vec<_> =
            deployments.iter().map(|&deployments| PointResults { deployments, ..Default::default() }).collect();
        let (mut sample, mut runs_with_dead_links) = (Sample::new(&metrics), 0);

        let [runs, wlans, stations] = &mut sinks;
        for (index, run) in plan.runs(deployments).enumerate() {
            let record = journal.read(plan.key(run))?;
            let values = measure_all(plan, run, &record, &metrics);
            sample.push(run.point, unit(run, deployments[run.point]), &values);
            points[run.point].add(&record);
            runs_with_dead_links += usize::from(record.dead_links > 0);

            let mut place = [row!["run" => index], swept[run.point].clone()].concat();
            place.extend(plan.file_of(run).map(|file| ("scenario".into(), file.into())));
            place.extend(row!["deployment" => run.deployment, "repeat" => run.repeat]);
            let mut own = [place.clone(), row!["seed" => plan.seed(run)]].concat();
            own.extend(metrics.iter().zip(values).map(|(metric, value)| (metric.key().into(), value.into())));
            own.extend(has_markov.then(|| ("states".into(), record.states.into())));
            runs.push(own)?;

            // Each WLAN has a `policy` of its own.
            place.iter_mut().filter(|(name, _)| name == "policy").for_each(|(name, _)| *name = "sweep_policy".into());
            for wlan in &record.wlans {
                wlans.push(place.iter().cloned().chain(columns::of_wlan(wlan, groups)).collect())?;
                for station in columns::of_stations(wlan, groups) {
                    stations.push(place[..1].iter().cloned().chain(station).collect())?;
                }
            }
        }
        sinks.into_iter().try_for_each(Sink::finish)?;

        let units = sample.by_unit()?;
        for &metric in &metrics {
            let stats = describe(&units, metric.key(), points.len())?;
            points.iter_mut().zip(stats).for_each(|(point, stats)| point.stats.push((metric, stats)));
        }
        points.iter_mut().for_each(|point| point.wlan_throughputs_mbps.sort_unstable_by(f32::total_cmp));
        let pairs = plan
            .comparisons()
            .into_iter()
            .map(|comparison| compare(plan, &units, comparison))
            .collect::<Result<_>>()?;
        Ok(Self { metrics, points, pairs, runs_with_dead_links })
    }
}

impl PointResults {
    fn add(&mut self, record: &RunRecord) {
        self.runs += 1;
        self.wlan_throughputs_mbps.extend(record.wlans.iter().map(|wlan| wlan.throughput_mbps as f32));
        for wlan in record.wlans.iter().filter(|_| record.wlans.len() <= FEW_WLANS) {
            self.by_wlan.entry(wlan.name.clone()).or_default().push(wlan.throughput_mbps);
        }
    }
}

type Output<'w> = &'w mut (dyn Write + Send);

/// A table on its way to a Parquet file, and perhaps to a CSV file too.
struct Sink<'w> {
    batch: Grid,
    /// The file, until the first batch tells its schema.
    unopened: Option<Output<'w>>,
    parquet: Option<BatchedWriter<Output<'w>>>,
    csv: Option<Output<'w>>,
}

impl<'w> Sink<'w> {
    fn new(parquet: Output<'w>, csv: Option<Output<'w>>) -> Self {
        Self { batch: Grid::default(), unopened: Some(parquet), parquet: None, csv }
    }

    fn push(&mut self, row: Row) -> Result<()> {
        if self.batch.rows.len() == BATCH_ROWS {
            self.flush()?;
        }
        self.batch.push(row);
        Ok(())
    }

    fn flush(&mut self) -> Result<()> {
        if let Some(csv) = &mut self.csv {
            self.batch.write_csv(csv, self.parquet.is_none())?;
        }
        let frame = self.batch.frame()?;
        if let Some(file) = self.unopened.take() {
            self.parquet = Some(
                ParquetWriter::new(file)
                    .with_statistics(StatisticsOptions::empty())
                    .batched(frame.schema())
                    .map_err(failed)?,
            );
        }
        self.batch.rows.clear();
        self.parquet.iter_mut().try_for_each(|parquet| parquet.write_batch(&frame)).map_err(failed)
    }

    fn finish(mut self) -> Result<()> {
        self.flush()?;
        self.parquet.iter().try_for_each(|parquet| parquet.finish().map(drop)).map_err(failed)
    }
}
