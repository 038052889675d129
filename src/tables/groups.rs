//! Applies our own statistics to the groups that Polars finds.
//!
//! Polars' mean compensates its sum, so its last digit differs from ours. That digit decides ties, and ties decide
//! the wins of a pair, the kind of an interval, and where a target precision stops.

use polars::prelude::*;
use polars::series::IsSorted;

/// Groups by a column that is in ascending order, for which Polars needs no hash table.
pub(super) fn group_by_sorted<'f>(frame: &'f DataFrame, name: &str) -> PolarsResult<GroupBy<'f>> {
    let mut key = frame.column(name)?.clone();
    key.set_sorted_flag(IsSorted::Ascending);
    frame.group_by_with_series(vec![key], false, true)
}

/// The values of each group in turn, in the order of their rows. `values` has one for each row of the frame.
pub(super) fn split<T: Copy>(groups: &GroupBy<'_>, values: Vec<T>) -> impl Iterator<Item = Vec<T>> {
    groups.get_groups().iter().map(move |group| match group {
        GroupsIndicator::Idx((_, rows)) => rows.iter().map(|&row| values[row as usize]).collect(),
        GroupsIndicator::Slice([first, count]) => values[first as usize..][..count as usize].to_vec(),
    })
}

pub(super) fn reals(frame: &DataFrame, name: &str) -> PolarsResult<Vec<Option<f64>>> {
    Ok(frame.column(name)?.f64()?.to_vec())
}

/// The values of a column that numbers points or pairs.
pub(super) fn indices(column: &Column) -> PolarsResult<impl Iterator<Item = usize>> {
    Ok(column.i64()?.into_no_null_iter().map(|index| index as usize))
}
