//! One column of a table, and the values in it.

use crate::error::{Error, Result, shorten};
use crate::formats::cells::Cell;
use crate::scenario::settings::rules::Rule;

/// A column of a table.
#[derive(Clone, Copy)]
pub(super) struct Found<'t, 's> {
    pub heading: &'t Cell<'s>,
    pub index: usize,
    /// Whether some number of the table has a decimal point, and some a decimal comma, that cannot be a mark of thousands.
    pub marks: [bool; 2],
    pub name: &'static str,
    pub unit: &'t str,
}

impl<'t, 's> Found<'t, 's> {
    /// `None` if it is empty.
    pub fn cell(self, row: &'t [Cell<'s>]) -> Option<&'t Cell<'s>> {
        row.get(self.index).filter(|cell| {
            !["", "-", "n/a", "na"].contains(&&*cell.text.to_lowercase())
                || (["name", "from", "to"].contains(&self.name) && !cell.text.is_empty())
        })
    }

    pub fn filled(self, row: &'t [Cell<'s>]) -> Result<&'t Cell<'s>> {
        self.cell(row).ok_or_else(|| {
            row[self.index.min(row.len() - 1)]
                .error(format!("`{}` is empty", self.name), "fill it in, or remove the row")
        })
    }

    /// The number in a cell, which may have one of these `words` before or after it, as in "80 MHz".
    pub fn number(self, cell: &Cell<'_>, words: &[&str]) -> Result<f64> {
        let [has_points, has_commas] = self.marks;
        if cell.could_be_thousands() && if cell.text.contains(',') { has_points || !has_commas } else { has_commas } {
            return Err(cell.blame(cell.ambiguity()));
        }
        let text = cell.text.to_lowercase().replace('\u{2212}', "-");
        let bare = words.iter().find_map(|word| {
            text.strip_suffix(word).or(text.strip_prefix(word))?.trim().replace(',', ".").parse().ok()
        });
        bare.filter(|number: &f64| number.is_finite()).map_or_else(|| cell.number(self.name), Ok)
    }

    /// The value in a row's cell of a column, if there are both.
    pub fn value<T>(
        column: Option<Self>,
        row: &'t [Cell<'s>],
        words: &[&str],
        rule: &impl Rule<T>,
        convert: impl Fn(f64) -> f64,
    ) -> Result<Option<T>> {
        let Some((column, cell)) = column.and_then(|column| Some((column, column.cell(row)?))) else { return Ok(None) };
        if cell.text.eq_ignore_ascii_case("auto") {
            return Ok(None);
        }
        rule.check(column.name, &convert(column.number(cell, words)?).into())
            .map(Some)
            .map_err(|error| cell.blame(error))
    }

    pub fn odd_unit(self, known: &str) -> Error {
        self.heading
            .error(format!("`{}` cannot be in `{}`", self.name, shorten(self.unit)), format!("give it in {known}"))
    }
}
