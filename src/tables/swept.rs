//! The swept keys of each point, and their join onto other rows.

use polars::prelude::*;

use super::Cell;
use super::rows::column;
use crate::plan::Plan;

/// A row for each point, and a column for each swept key.
pub(super) fn swept(plan: &Plan) -> PolarsResult<DataFrame> {
    let of_key = |(index, key): (usize, _)| {
        let values: Vec<_> = plan.points.iter().map(|point| point.values[index].value()).collect();
        column(key, &Cell::column(&values))
    };
    DataFrame::new(plan.points.len(), plan.keys().into_iter().enumerate().map(of_key).collect())
}

/// The same frame, with fractions spelt in full rather than rounded for reading.
pub(super) fn for_reading(swept: &DataFrame) -> DataFrame {
    let spell = |key: &Column| match key.try_f64() {
        Some(numbers) => {
            let texts = numbers.into_no_null_iter().map(|number| number.to_string());
            StringChunked::from_iter_values(key.name().clone(), texts).into_column()
        }
        None => key.clone(),
    };
    DataFrame::new(swept.height(), swept.apply_columns(spell)).expect("the columns keep their names and lengths")
}

/// Row numbers for `take`. A point's number is its row in [`swept`], so joining on it needs no hash table.
pub(super) fn rows_at(points: impl Iterator<Item = Option<usize>>) -> IdxCa {
    IdxCa::from_iter_options(PlSmallStr::EMPTY, points.map(|point| point.map(|point| point as IdxSize)))
}
