//! A table of the report, with a heading and an explanation.

use std::ops::Range;

use serde::Serialize;

use crate::tables::{DataFrame, is_text, shown};

/// A longer table is cut here; its file has the rest.
const MOST_ROWS: usize = 500;

#[derive(Clone, Serialize)]
pub(crate) struct Section {
    title: String,
    text: String,
    columns: Vec<Column>,
    /// The columns that were left out because they have one value: each name, with that value.
    constants: Vec<(String, String)>,
    rows: usize,
    rows_left_out: usize,
}

#[derive(Clone, Serialize)]
struct Column {
    name: String,
    is_number: bool,
    cells: Vec<String>,
    /// The characters of the longest cell, or of the longest word of the name.
    width: usize,
}

impl Section {
    pub fn new(title: &str, text: &str, table: &DataFrame) -> Self {
        Self::of_rows(title, text, table, 0..table.height(), |_| false)
    }

    /// Some rows of a table. A column that `may_go`, and has one value in all of them, is stated once above the table.
    pub fn of_rows(
        title: &str,
        text: &str,
        table: &DataFrame,
        rows: Range<usize>,
        may_go: impl Fn(&str) -> bool,
    ) -> Self {
        let (mut columns, mut constants) = (Vec::new(), Vec::new());
        for column in table.slice(rows.start as i64, rows.len()).columns() {
            let (name, cells) = (column.name().to_string(), shown(&column.head(Some(MOST_ROWS))));
            let is_constant = || !rows.is_empty() && column.equals_missing(&column.new_from_index(0, rows.len()));
            if !may_go(&name) || !is_constant() {
                let parts = cells.iter().map(String::as_str).chain(name.split_inclusive(['_', ' ']));
                let width = parts.map(|part| part.chars().count()).max().unwrap_or(0);
                columns.push(Column { name, is_number: !is_text(column), cells, width });
            } else if column.null_count() == 0 && !cells[0].is_empty() {
                constants.push((name, cells[0].clone()));
            }
        }
        let (title, text, shown) = (title.to_owned(), text.to_owned(), rows.len().min(MOST_ROWS));
        Self { title, text, columns, constants, rows: shown, rows_left_out: rows.len() - shown }
    }
}
