//! The tables with a row per run, WLAN, station and flow. Rows go to disk in batches.

use std::io::Write;
use std::path::Path;

use polars::io::parquet::write::BatchedWriter;
use polars::prelude::*;

use super::columns::{self, Groups};
use super::measure::measure;
use super::summary::swept_cells;
use super::{Grid, Row, failed, row};
use crate::error::Result;
use crate::output::Outputs;
use crate::plan::{Engine, Metric, Plan};
use crate::runner::Journal;

const BATCH_ROWS: usize = 50_000;

pub(crate) const LARGE_TABLES: [&str; 4] = ["runs.csv", "runs.parquet", "wlans.parquet", "stations.parquet"];
/// Only an experiment with the standard's rules has it.
pub(crate) const FLOW_TABLE: &str = "flows.parquet";

/// All the runs must be stored.
pub(crate) fn write_large_tables(
    plan: &Plan,
    deployments: &[u32],
    journal: &mut Journal,
    outputs: &Outputs,
    folder: &Path,
) -> Result<()> {
    let [csv, runs, wlans, stations] = LARGE_TABLES.map(|name| outputs.draft(&folder.join(name)));
    let (mut csv, mut drafts) = (csv?, [runs?, wlans?, stations?]);
    let mut sinks = drafts.each_mut().map(|draft| Sink::new(draft));
    sinks[0].csv = Some(&mut csv);
    let mut flows = plan.has_standard().then(|| outputs.draft(&folder.join(FLOW_TABLE))).transpose()?;
    fill(plan, deployments, journal, sinks, flows.as_mut().map(|draft| Sink::new(draft)))?;
    if flows.is_none() {
        outputs.remove(&folder.join(FLOW_TABLE))?;
    }
    drafts.into_iter().chain([csv]).chain(flows).try_for_each(|draft| outputs.finish(draft))
}

fn fill(
    plan: &Plan,
    deployments: &[u32],
    journal: &mut Journal,
    mut sinks: [Sink<'_>; 3],
    mut flows: Option<Sink<'_>>,
) -> Result<()> {
    let metrics = plan.metrics();
    let groups = Groups {
        simulator: metrics.contains(&Metric::LossRatio),
        traffic: metrics.contains(&Metric::MeanDelay),
        standard: plan.has_standard(),
        lifetimes: plan.has_standard(),
    };
    let has_markov = plan.points.iter().any(|point| point.engine == Engine::Markov);
    let swept = swept_cells(plan);
    let [runs, wlans, stations] = &mut sinks;
    for (index, run) in plan.runs(deployments).enumerate() {
        let record = journal.read(plan.key(run))?;
        let mut place = [row!["run" => index], swept[run.point].clone()].concat();
        place.extend(plan.file_of(run).map(|file| ("scenario".into(), file.into())));
        place.extend(row!["deployment" => run.deployment, "repeat" => run.repeat]);
        let mut own = [place.clone(), row!["seed" => plan.seed(run)]].concat();
        own.extend(
            metrics.iter().map(|&metric| (metric.key().into(), measure(plan, run.point, metric, &record).into())),
        );
        own.extend(has_markov.then(|| ("states".into(), record.states.into())));
        runs.push(own)?;

        for wlan in &record.wlans {
            wlans.push(placed(&place, columns::of_wlan(wlan, groups)))?;
            if let Some(flows) = &mut flows {
                columns::of_flows(wlan).into_iter().try_for_each(|flow| flows.push(placed(&place, flow)))?;
            }
            for station in columns::of_stations(wlan, groups) {
                stations.push(place[..1].iter().cloned().chain(station).collect())?;
            }
        }
    }
    flows.map_or(Ok(()), Sink::finish)?;
    sinks.into_iter().try_for_each(Sink::finish)
}

/// A swept key that the row has a column of its own for, such as `policy`, becomes `sweep_policy`.
fn placed(place: &Row, own: Row) -> Row {
    let mut row = place.clone();
    for (name, _) in row.iter_mut().filter(|(name, _)| own.iter().any(|(other, _)| other == name)) {
        *name = format!("sweep_{name}").into();
    }
    row.extend(own);
    row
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
    fn new(parquet: Output<'w>) -> Self {
        Self { batch: Grid::default(), unopened: Some(parquet), parquet: None, csv: None }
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
