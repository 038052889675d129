//! Rows of typed cells, and their forms: dataframe, CSV, JSON and aligned text.

use std::io::Write;

use polars::prelude::*;

use super::failed;
use crate::error::Result;
use crate::scenario::Value;

/// What pandas and R read as a missing value, even in quotes.
const READ_AS_MISSING: [&str; 15] = [
    "NA", "N/A", "n/a", "<NA>", "#NA", "#N/A", "#N/A N/A", "NaN", "nan", "-NaN", "-nan", "NULL", "null", "None",
    "1.#QNAN",
];

/// A missing value keeps its type, so that a column's type does not depend on the data.
#[derive(Clone, Debug, PartialEq)]
pub(crate) enum Cell {
    Text(String),
    Whole(Option<i64>),
    Real(Option<f64>),
    Flag(Option<bool>),
}

macro_rules! cell_from {
    ($($type:ty => $variant:ident $(as $stored:ty)?),*) => {$(
        impl From<$type> for Cell {
            fn from(value: $type) -> Self {
                Some(value).into()
            }
        }
        impl From<Option<$type>> for Cell {
            fn from(value: Option<$type>) -> Self {
                Self::$variant(value $(.map(|value| value as $stored))?)
            }
        }
    )*};
}
cell_from!(f64 => Real, bool => Flag, u8 => Whole as i64, u32 => Whole as i64, u64 => Whole as i64, usize => Whole as i64);

impl From<String> for Cell {
    fn from(text: String) -> Self {
        Self::Text(text)
    }
}

impl From<&str> for Cell {
    fn from(text: &str) -> Self {
        Self::Text(text.to_owned())
    }
}

impl Cell {
    /// A statistic, cut to ten digits so that the order of a sum cannot show.
    pub fn statistic(value: Option<f64>) -> Self {
        Self::Real(value.and_then(|value| format!("{value:.9e}").parse().ok()))
    }

    /// The values of one swept key, as cells of one type.
    pub fn column(values: &[Value]) -> Vec<Self> {
        let all = |cell: fn(&Value) -> Option<Self>| values.iter().map(cell).collect::<Option<Vec<_>>>();
        all(|value| matches!(value, Value::Bool(_)).then(|| (*value == Value::Bool(true)).into()))
            .or_else(|| {
                all(|value| {
                    value
                        .number()
                        .filter(|n| n.fract() == 0.0 && n.abs() < 2f64.powi(53))
                        .map(|n| Self::Whole(Some(n as i64)))
                })
            })
            .or_else(|| all(|value| value.number().map(Self::from)))
            .unwrap_or_else(|| values.iter().map(|value| value.to_string().into()).collect())
    }

    /// No value, of the same type.
    pub fn blank(&self) -> Self {
        match self {
            Self::Text(_) => Self::Text(String::new()),
            Self::Whole(_) => Self::Whole(None),
            Self::Real(_) => Self::Real(None),
            Self::Flag(_) => Self::Flag(None),
        }
    }

    pub fn is_text(&self) -> bool {
        matches!(self, Self::Text(_))
    }

    /// For people to read.
    pub fn shown(&self) -> String {
        match *self {
            Self::Text(ref text) => crate::error::printable(text),
            Self::Whole(Some(number)) => number.to_string(),
            Self::Flag(Some(flag)) => if flag { "yes" } else { "no" }.to_owned(),
            Self::Real(Some(number)) => match number.abs() {
                0.0 => "0".to_owned(),
                size if !(1e-3..1e9).contains(&size) => format!("{number:.2e}"),
                size if size <= 1.0 => format!("{number:.4}"),
                _ => format!("{number:.2}"),
            },
            _ => "-".to_owned(),
        }
    }

    fn json(&self) -> serde_json::Value {
        match self {
            Self::Text(text) => text.as_str().into(),
            Self::Whole(number) => (*number).into(),
            Self::Real(number) => (*number).into(),
            Self::Flag(flag) => (*flag).into(),
        }
    }
}

/// One row: each cell with the name of its column.
pub(crate) type Row = Vec<(std::borrow::Cow<'static, str>, Cell)>;

/// A table whose rows all have the same columns, of the same types.
#[derive(Clone, Debug, Default)]
pub(crate) struct Grid {
    pub columns: Vec<String>,
    pub rows: Vec<Vec<Cell>>,
}

impl FromIterator<Row> for Grid {
    fn from_iter<I: IntoIterator<Item = Row>>(rows: I) -> Self {
        let mut grid = Self::default();
        rows.into_iter().for_each(|row| grid.push(row));
        grid
    }
}

/// Builds a [`Row`] from `"column" => value` pairs.
macro_rules! row {
    ($($name:expr => $value:expr),* $(,)?) => {
        vec![$((std::borrow::Cow::<'static, str>::from($name), $crate::tables::Cell::from($value))),*]
    };
}
pub(crate) use row;

impl Grid {
    pub fn push(&mut self, row: Row) {
        if self.columns.is_empty() {
            self.columns = row.iter().map(|(name, _)| name.to_string()).collect();
        }
        debug_assert_eq!(row.len(), self.columns.len());
        self.rows.push(row.into_iter().map(|(_, cell)| cell).collect());
    }

    /// Only the columns that pass `test`.
    #[must_use]
    pub fn keep(mut self, test: impl Fn(&str) -> bool) -> Self {
        for row in &mut self.rows {
            let mut names = self.columns.iter();
            row.retain(|_| names.next().is_some_and(|name| test(name)));
        }
        self.columns.retain(|name| test(name));
        self
    }

    pub(super) fn frame(&self) -> Result<DataFrame> {
        self.frame_with(|text| text.into())
    }

    fn frame_with<'g>(&'g self, show: impl Fn(&'g str) -> std::borrow::Cow<'g, str>) -> Result<DataFrame> {
        let column = |(index, name): (usize, &String)| {
            let (name, cells) = (name.into(), self.rows.iter().map(move |row| &row[index]));
            macro_rules! typed {
                ($chunked:ty, $pattern:pat => $value:expr) => {
                    <$chunked>::from_iter_options(
                        name,
                        cells.map(|cell| if let $pattern = cell { $value } else { None }),
                    )
                    .into_column()
                };
            }
            match self.rows[0][index] {
                Cell::Text(_) => typed!(StringChunked, Cell::Text(text) => Some(show(text))),
                Cell::Whole(_) => typed!(Int64Chunked, Cell::Whole(number) => *number),
                Cell::Real(_) => typed!(Float64Chunked, Cell::Real(number) => *number),
                Cell::Flag(_) => typed!(BooleanChunked, Cell::Flag(flag) => *flag),
            }
        };
        DataFrame::new(self.rows.len(), self.columns.iter().enumerate().map(column).collect()).map_err(failed)
    }

    /// Text that a spreadsheet would take for a formula, or R or pandas for a missing value, gets a leading apostrophe.
    pub fn write_csv(&self, to: &mut dyn Write, with_header: bool) -> Result<()> {
        let is_misread = |text: &str| {
            text.trim_start().starts_with(['=', '+', '-', '@']) && text.parse::<f64>().is_err()
                || READ_AS_MISSING.contains(&text)
        };
        // Where a spreadsheet splits at semicolons, a formula can also start after one.
        let guard = |text: &str| {
            text.split(';')
                .map(|part| format!("{}{part}", if is_misread(part) { "'" } else { "" }))
                .collect::<Vec<_>>()
                .join(";")
        };
        let mut frame =
            self.frame_with(|text| if text.split(';').any(is_misread) { guard(text).into() } else { text.into() })?;
        CsvWriter::new(to).include_header(with_header).finish(&mut frame).map_err(failed)
    }

    pub fn csv(&self) -> Result<String> {
        let mut bytes = Vec::new();
        self.write_csv(&mut bytes, true)?;
        Ok(String::from_utf8_lossy(&bytes).into_owned())
    }

    /// An array with an object for each row. JSON has no infinity, so that is `null`.
    pub fn json(&self) -> String {
        let object = |row: &Vec<Cell>| self.columns.iter().cloned().zip(row.iter().map(Cell::json)).collect();
        format!(
            "{:#}\n",
            serde_json::Value::Array(self.rows.iter().map(object).map(serde_json::Value::Object).collect())
        )
    }

    /// Aligned columns, with numbers to the right.
    pub fn text(&self) -> String {
        let Some(first) = self.rows.first() else { return String::new() };
        let shown = self.rows.iter().map(|row| row.iter().map(Cell::shown).collect());
        let lines: Vec<Vec<String>> = std::iter::once(self.columns.clone()).chain(shown).collect();
        let width = |column: usize| lines.iter().map(|line| line[column].chars().count()).max().unwrap_or(0);
        let widths: Vec<_> = (0..self.columns.len()).map(width).collect();
        let pad = |((text, &width), cell): ((&String, &usize), &Cell)| {
            if cell.is_text() { format!("{text:<width$}") } else { format!("{text:>width$}") }
        };
        let line = |line: &Vec<String>| line.iter().zip(&widths).zip(first).map(pad).collect::<Vec<_>>().join("  ");
        lines.iter().map(|cells| line(cells).trim_end().to_owned() + "\n").collect()
    }
}
