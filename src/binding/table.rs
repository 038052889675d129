//! A table by columns, as a dataframe wants it.

use crate::tables::{Cell, Grid};

/// The values of one column.
#[allow(missing_docs)]
pub enum Column {
    Text(Vec<Option<String>>),
    Whole(Vec<Option<i64>>),
    Real(Vec<Option<f64>>),
    Flag(Vec<Option<bool>>),
}

/// Each column with its name.
pub struct Table(pub Vec<(String, Column)>);

impl From<Grid> for Table {
    fn from(Grid { columns, rows }: Grid) -> Self {
        let column = |(index, name): (usize, String)| {
            macro_rules! typed {
                ($variant:ident($cell:ident) => $value:expr) => {
                    Column::$variant(
                        rows.iter()
                            .map(|row| if let Cell::$variant($cell) = &row[index] { $value } else { None })
                            .collect(),
                    )
                };
            }
            let values = match rows[0][index] {
                Cell::Text(_) => typed!(Text(text) => Some(text.clone())),
                Cell::Whole(_) => typed!(Whole(number) => *number),
                Cell::Real(_) => typed!(Real(number) => *number),
                Cell::Flag(_) => typed!(Flag(flag) => *flag),
            };
            (name, values)
        };
        Self(columns.into_iter().enumerate().map(column).collect())
    }
}
