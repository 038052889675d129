//! Makes a dataframe of rows that are written out by name.

use std::borrow::Cow;

use polars::prelude::*;

use crate::scenario::Value;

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
cell_from!(f64 => Real, bool => Flag, u8 => Whole as i64, i32 => Whole as i64, u32 => Whole as i64, u64 => Whole as i64, usize => Whole as i64);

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
}

/// One row: each cell with the name of its column.
pub(crate) type Row = Vec<(Cow<'static, str>, Cell)>;

/// Builds a [`Row`] from `"column" => value` pairs.
macro_rules! row {
    ($($name:expr => $value:expr),* $(,)?) => {
        vec![$((std::borrow::Cow::<'static, str>::from($name), $crate::tables::Cell::from($value))),*]
    };
}
pub(crate) use row;

/// The rows must all have the same columns, of the same types. Without rows there are no columns.
pub(crate) fn frame(rows: impl IntoIterator<Item = Row>) -> DataFrame {
    let mut batch = Batch::default();
    rows.into_iter().for_each(|row| batch.push(row));
    batch.take().expect("the columns of a row have different names")
}

/// The cells must all be of the type of the first.
pub(super) fn column(name: &str, cells: &[Cell]) -> Column {
    macro_rules! typed {
        ($chunked:ty, $pattern:pat => $value:expr) => {{
            let values = cells.iter().map(|cell| if let $pattern = cell { $value } else { None });
            <$chunked>::from_iter_options(name.into(), values).into_column()
        }};
    }
    match cells[0] {
        Cell::Text(_) => typed!(StringChunked, Cell::Text(text) => Some(text)),
        Cell::Whole(_) => typed!(Int64Chunked, Cell::Whole(number) => *number),
        Cell::Real(_) => typed!(Float64Chunked, Cell::Real(number) => *number),
        Cell::Flag(_) => typed!(BooleanChunked, Cell::Flag(flag) => *flag),
    }
}

/// Rows on their way to a dataframe.
#[derive(Default)]
pub(super) struct Batch(Vec<(Cow<'static, str>, Vec<Cell>)>);

impl Batch {
    pub fn push(&mut self, row: Row) {
        if self.0.is_empty() {
            self.0.extend(row.iter().map(|(name, _)| (name.clone(), Vec::new())));
        }
        debug_assert_eq!(row.len(), self.0.len());
        self.0.iter_mut().zip(row).for_each(|((_, cells), (_, cell))| cells.push(cell));
    }

    pub fn height(&self) -> usize {
        self.0.first().map_or(0, |(_, cells)| cells.len())
    }

    /// The rows so far. The batch is empty afterwards.
    pub fn take(&mut self) -> PolarsResult<DataFrame> {
        DataFrame::new(self.height(), self.0.drain(..).map(|(name, cells)| column(&name, &cells)).collect())
    }
}
