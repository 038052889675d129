//! Single scenarios, from their files to a table: what `simulate` and `analyze` do, in the program and in Python.

mod load;
mod tables;

pub use load::Input;
pub(crate) use load::{Loading, Named, distinct_stems, make_independent};
pub use tables::Rows;
pub(crate) use tables::{analysis_table, fairness, outcome_table, simulate_all, state_counts};
