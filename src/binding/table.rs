//! A table by columns, as a dataframe wants it.

use polars::prelude::{self, DataFrame};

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

impl From<DataFrame> for Table {
    fn from(frame: DataFrame) -> Self {
        let column = |own: &prelude::Column| {
            let texts = own.try_str().map(|texts| texts.iter().map(|text| text.map(str::to_owned)).collect());
            let values = (texts.map(Column::Text))
                .or_else(|| Some(Column::Whole(own.try_i64()?.to_vec())))
                .or_else(|| Some(Column::Real(own.try_f64()?.to_vec())))
                .or_else(|| Some(Column::Flag(own.try_bool()?.iter().collect())));
            (own.name().to_string(), values.expect("a row's cells are of these four types"))
        };
        Self(frame.columns().iter().map(column).collect())
    }
}
