//! The tables with a row per run, WLAN, station, flow and link. They are made from the stored runs, a batch at a time.

use std::path::Path;

use polars::io::parquet::write::BatchedWriter;
use polars::prelude::*;

use super::columns::{self, Groups};
use super::forms::write_csv;
use super::measure::measure;
use super::pool::with_polars;
use super::rows::Batch;
use super::swept::rows_at;
use super::{BATCH_ROWS, Row, Tables, failed, frame, row};
use crate::error::Result;
use crate::output::{Draft, Outputs};
use crate::plan::{Engine, Metric, Plan, Run};
use crate::runner::{Journal, WlanRecord};

/// A table that goes to a Parquet file.
#[derive(Clone, Copy)]
pub(crate) struct LargeTable {
    file: &'static str,
    /// Whether only an experiment with the standard's rules writes the file.
    needs_standard: bool,
    /// Whether the swept keys, the deployment and the repeat follow the number of the run.
    has_place: bool,
    /// The rows that a WLAN gives. The table without this has a row per run.
    of_wlan: Option<fn(&WlanRecord, Groups) -> Vec<Row>>,
}

impl LargeTable {
    pub const RUNS: Self = Self { file: "runs.parquet", needs_standard: false, has_place: true, of_wlan: None };
    pub const WLANS: Self = Self {
        file: "wlans.parquet",
        of_wlan: Some(|wlan, groups| vec![columns::of_wlan(wlan, groups)]),
        ..Self::RUNS
    };
    pub const STATIONS: Self = Self {
        file: "stations.parquet",
        has_place: false,
        of_wlan: Some(|wlan, groups| columns::of_stations(wlan, groups).collect()),
        ..Self::RUNS
    };
    pub const FLOWS: Self =
        Self { file: "flows.parquet", needs_standard: true, of_wlan: Some(columns::of_flows), ..Self::RUNS };
    pub const LINKS: Self = Self { file: "links.parquet", of_wlan: Some(columns::of_links), ..Self::FLOWS };

    const ALL: &[Self] = &[Self::RUNS, Self::WLANS, Self::STATIONS, Self::FLOWS, Self::LINKS];

    /// Whether this experiment writes the table to its file.
    fn is_written(self, has_standard: bool) -> bool {
        has_standard || !self.needs_standard
    }

    /// What each file holds, in the order of `ALL`. One that is not written gives an empty frame.
    pub fn gather_files(plan: &Plan, tables: &Tables, journal: &mut Journal) -> Result<Vec<DataFrame>> {
        let gather = |table: &Self| match table.is_written(plan.has_standard()) {
            true => table.gather(plan, tables, journal),
            false => Ok(DataFrame::empty()),
        };
        Self::ALL.iter().map(gather).collect()
    }

    /// The whole table, in memory. All the runs must be stored.
    pub fn gather(self, plan: &Plan, tables: &Tables, journal: &mut Journal) -> Result<DataFrame> {
        with_polars(|| {
            let mut whole = DataFrame::empty();
            in_batches(plan, tables, journal, &[self], |_, batch| whole.vstack_mut_owned(batch).map(drop))?;
            whole.rechunk_mut();
            Ok(whole)
        })
    }
}

/// The runs are written as CSV too.
const RUNS_CSV: &str = "runs.csv";

/// The files that an experiment writes, with or without the standard's rules.
pub(crate) fn large_files(has_standard: bool) -> impl Iterator<Item = &'static str> {
    let written = LargeTable::ALL.iter().filter(move |table| table.is_written(has_standard));
    [RUNS_CSV].into_iter().chain(written.map(|table| table.file))
}

/// All the runs must be stored.
pub(crate) fn write_large_tables(
    plan: &Plan,
    tables: &Tables,
    journal: &mut Journal,
    outputs: &Outputs,
    folder: &Path,
) -> Result<()> {
    let (written, stale): (Vec<LargeTable>, Vec<_>) =
        LargeTable::ALL.iter().partition(|table| table.is_written(plan.has_standard()));
    let mut csv = outputs.draft(&folder.join(RUNS_CSV))?;
    let mut drafts = written.iter().map(|table| outputs.draft(&folder.join(table.file))).collect::<Result<Vec<_>>>()?;
    with_polars(|| {
        // A file is opened by its first batch, which tells its schema.
        let mut files: Vec<(_, Option<BatchedWriter<&mut Draft>>)> =
            drafts.iter_mut().map(|draft| (Some(draft), None)).collect();
        in_batches(plan, tables, journal, &written, |table, batch| {
            let (unopened, parquet) = &mut files[table];
            if written[table].of_wlan.is_none() {
                write_csv(&batch, &mut csv, parquet.is_none())?;
            }
            if let Some(draft) = unopened.take() {
                *parquet = Some(
                    ParquetWriter::new(draft).with_statistics(StatisticsOptions::empty()).batched(batch.schema())?,
                );
            }
            parquet.iter_mut().try_for_each(|parquet| parquet.write_batch(&batch))
        })?;
        files.iter().flat_map(|(_, parquet)| parquet).try_for_each(|parquet| parquet.finish().map(drop)).map_err(failed)
    })?;
    stale.iter().try_for_each(|table| outputs.remove(&folder.join(table.file)))?;
    drafts.into_iter().chain([csv]).try_for_each(|draft| outputs.finish(draft))
}

/// Reads each run once, and hands `take` each batch with the index of its table. A table without rows gives one
/// batch without columns.
fn in_batches(
    plan: &Plan,
    tables: &Tables,
    journal: &mut Journal,
    wanted: &[LargeTable],
    mut take: impl FnMut(usize, DataFrame) -> PolarsResult<()>,
) -> Result<()> {
    let Tables { metrics, swept, .. } = tables;
    let groups = Groups {
        simulator: metrics.contains(&Metric::LossRatio),
        traffic: metrics.contains(&Metric::MeanDelay),
        deadlines: metrics.contains(&Metric::OnTimeShare),
        ofdma: metrics.contains(&Metric::MultiUserShare),
        coordination: metrics.contains(&Metric::RtwtShare),
        standard: plan.has_standard(),
        lifetimes: plan.has_standard(),
        classes: plan.manifest.names_classes(),
    };
    let has_markov = plan.points.iter().any(|point| point.engine == Engine::Markov);
    let mut flush = |table: usize, (rows, runs): &mut (Batch, Vec<_>)| {
        take(table, placed(plan, swept, wanted[table], &std::mem::take(runs), rows.take()?)?)
    };
    let mut batches: Vec<_> = wanted.iter().map(|_| (Batch::default(), Vec::new())).collect();
    for (number, run) in plan.runs(&tables.deployments()).enumerate() {
        let record = journal.read(plan.key(run))?;
        for (table, batch) in batches.iter_mut().enumerate() {
            let rows = if let Some(of_wlan) = wanted[table].of_wlan {
                record.wlans.iter().flat_map(|wlan| of_wlan(wlan, groups)).collect()
            } else {
                let mut own = row!["seed" => plan.seed(run)];
                let reading = |metric| measure(plan, run.point, metric, &record);
                own.extend(metrics.iter().map(|&metric| (metric.key().into(), reading(metric).into())));
                own.extend(has_markov.then(|| ("states".into(), record.states.into())));
                vec![own]
            };
            for row in rows {
                if batch.0.height() == BATCH_ROWS {
                    flush(table, batch).map_err(failed)?;
                }
                batch.0.push(row);
                batch.1.push((number, run));
            }
        }
    }
    batches.iter_mut().enumerate().try_for_each(|(table, batch)| flush(table, batch)).map_err(failed)
}

/// Joins each row of `own` to its run, which is in `runs` with its number. A swept key that `own` has a column for,
/// such as `policy`, becomes `sweep_policy`.
fn placed(
    plan: &Plan,
    swept: &DataFrame,
    table: LargeTable,
    runs: &[(usize, Run)],
    own: DataFrame,
) -> PolarsResult<DataFrame> {
    let mut place = frame(runs.iter().map(|&(number, _)| row!["run" => number])).into_columns();
    if table.has_place && !runs.is_empty() {
        place.extend(swept.take(&rows_at(runs.iter().map(|(_, run)| Some(run.point))))?.into_columns());
        let within_point = |&(_, run): &(usize, Run)| {
            let mut row = Row::from_iter(plan.file_of(run).map(|file| ("scenario".into(), file.into())));
            row.extend(row!["deployment" => run.deployment, "repeat" => run.repeat]);
            row
        };
        place.extend(frame(runs.iter().map(within_point)).into_columns());
    }
    for key in place.iter_mut().filter(|key| own.get_column_index(key.name()).is_some()) {
        key.rename(format!("sweep_{}", key.name()).into());
    }
    DataFrame::new(runs.len(), [place, own.into_columns()].concat())
}
