//! Dataframes and statistics. Polars is used here and nowhere else.

mod build;
pub(crate) mod columns;
mod grid;
mod large;
mod measure;
mod members;
mod pairs;
mod sample;
mod statistics;
mod summary;
mod traffic;

pub(crate) use build::{PointResults, Tables, stats_of};
pub(crate) use grid::{Cell, Grid, Row, row};
pub(crate) use large::{FLOW_TABLE, LARGE_TABLES, write_large_tables};
pub(crate) use pairs::Pair;
pub(crate) use statistics::{Stats, mean, quantile, students_t};

use polars::prelude::PolarsError;

use crate::error::Error;

fn failed(cause: PolarsError) -> Error {
    Error::failure(format!("cannot write the tables: {cause}"))
        .help("check the free space, then run the same command again; finished runs are kept")
}
