//! The results as Polars dataframes, and their statistics.

mod build;
pub(crate) mod columns;
mod forms;
mod groups;
mod halves;
mod large;
mod lengths;
mod measure;
mod members;
mod pairs;
mod pool;
mod rows;
mod statistics;
mod summary;
mod swept;
#[cfg(test)]
mod tests;
mod traffic;
mod units;
mod usage;
mod verdict;

pub(crate) use build::{PointResults, Tables};
pub(crate) use forms::{Forms, is_text, shown};
pub(crate) use halves::{Halved, Halves, SLIGHT_BIAS, bias, scale};
pub(crate) use large::{LargeTable, large_files, write_large_tables};
pub(crate) use pairs::Pair;
pub(crate) use polars::prelude::DataFrame;
pub(crate) use rows::{Cell, Row, frame, row};
pub(crate) use statistics::{Stats, mean, quantile, students_t};
pub(crate) use units::stats_of;

use polars::prelude::PolarsError;

use crate::error::Error;

/// Rows become a dataframe this many at a time, which bounds the memory that Polars works in. It is also the
/// size of a row group in the Parquet files.
const BATCH_ROWS: usize = 50_000;

fn failed(cause: PolarsError) -> Error {
    Error::failure(format!("cannot write the tables: {cause}"))
        .help("check the free space, then run the same command again; finished runs are kept")
}
