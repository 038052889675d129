//! Writes a dataframe as CSV, JSON or aligned text.

use std::borrow::Cow;
use std::io::Write;

use polars::prelude::*;

use super::failed;
use super::pool::with_polars;
use crate::error::{Result, printable};

/// What pandas and R read as a missing value, even in quotes.
const READ_AS_MISSING: [&str; 15] = [
    "NA", "N/A", "n/a", "<NA>", "#NA", "#N/A", "#N/A N/A", "NaN", "nan", "-NaN", "-nan", "NULL", "null", "None",
    "1.#QNAN",
];

/// The forms in which a table is printed or saved.
pub(crate) trait Forms {
    fn csv(&self) -> Result<String>;

    /// An array with an object for each row. JSON has no infinity, so that is `null`.
    fn json(&self) -> String;

    /// Aligned columns, with numbers to the right.
    fn text(&self) -> String;
}

impl Forms for DataFrame {
    fn csv(&self) -> Result<String> {
        let mut bytes = Vec::new();
        with_polars(|| write_csv(self, &mut bytes, true).map_err(failed))?;
        Ok(String::from_utf8_lossy(&bytes).into_owned())
    }

    fn json(&self) -> String {
        let mut objects = vec![serde_json::Map::new(); self.height()];
        for column in self.materialized_column_iter() {
            for (object, value) in objects.iter_mut().zip(column.iter()) {
                let value = match value {
                    AnyValue::String(text) => text.into(),
                    AnyValue::Int64(number) => number.into(),
                    AnyValue::Float64(number) => number.into(),
                    AnyValue::Boolean(flag) => flag.into(),
                    _ => serde_json::Value::Null,
                };
                object.insert(column.name().to_string(), value);
            }
        }
        format!("{:#}\n", serde_json::Value::from(objects))
    }

    fn text(&self) -> String {
        let mut lines = vec![Vec::new(); if self.height() == 0 { 0 } else { 1 + self.height() }];
        for column in self.columns() {
            let texts = [vec![column.name().to_string()], shown(column)].concat();
            let (width, is_text) = (texts.iter().map(|text| text.chars().count()).max().unwrap_or(0), is_text(column));
            for (line, text) in lines.iter_mut().zip(texts) {
                line.push(if is_text { format!("{text:<width$}") } else { format!("{text:>width$}") });
            }
        }
        lines.iter().map(|cells| cells.join("  ").trim_end().to_owned() + "\n").collect()
    }
}

pub(crate) fn is_text(column: &Column) -> bool {
    column.dtype().is_string()
}

/// A column's values, for people to read.
pub(crate) fn shown(column: &Column) -> Vec<String> {
    let show = |value| match value {
        AnyValue::String(text) => printable(text),
        AnyValue::Int64(number) => number.to_string(),
        AnyValue::Boolean(flag) => if flag { "yes" } else { "no" }.to_owned(),
        AnyValue::Float64(number) => match number.abs() {
            0.0 => "0".to_owned(),
            size if !(1e-3..1e9).contains(&size) => format!("{number:.2e}"),
            size if size <= 1.0 => format!("{number:.4}"),
            _ => format!("{number:.2}"),
        },
        _ => "-".to_owned(),
    };
    column.as_materialized_series().iter().map(show).collect()
}

pub(super) fn write_csv(frame: &DataFrame, to: &mut dyn Write, with_header: bool) -> PolarsResult<()> {
    let columns = frame.apply_columns(|column| match column.try_str() {
        Some(texts) => texts.apply_values(guarded).into_column(),
        None => column.clone(),
    });
    CsvWriter::new(to).include_header(with_header).finish(&mut DataFrame::new(frame.height(), columns)?)
}

/// Text that a spreadsheet would take for a formula, or R or pandas for a missing value, gets a leading apostrophe.
fn guarded(text: &str) -> Cow<'_, str> {
    let is_misread = |text: &str| {
        text.trim_start().starts_with(['=', '+', '-', '@']) && text.parse::<f64>().is_err()
            || READ_AS_MISSING.contains(&text)
    };
    // Where a spreadsheet splits at semicolons, a formula can also start after one.
    if !text.split(';').any(is_misread) {
        return text.into();
    }
    let parts = text.split(';').map(|part| format!("{}{part}", if is_misread(part) { "'" } else { "" }));
    parts.collect::<Vec<_>>().join(";").into()
}
