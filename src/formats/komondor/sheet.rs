//! A table of Komondor's, as people and spreadsheets save it: finds the header and the separator.

use std::ops::Range;

use csv_core::ReaderBuilder;

use crate::error::{Error, Result};
use crate::formats::cells::{Cell, MOST_COLUMNS, SEPARATORS, check_length, filled_lines, plain_name, split};
use crate::formats::source::Source;
use crate::scenario::limits;

/// Every Komondor table has more columns than this, and a title has fewer.
const FEWEST_COLUMNS: usize = 10;

pub(super) struct Sheet<'s> {
    source: &'s Source,
    header: Range<usize>,
    /// The header's names, made plain.
    pub names: Vec<String>,
    pub rows: Vec<Vec<Cell<'s>>>,
}

impl<'s> Sheet<'s> {
    /// The table under the first line that has a column named one of `anchors`, if there is one.
    pub fn find(source: &'s Source, anchors: &[&str]) -> Result<Option<Self>> {
        let mut lines = filled_lines(source);
        let is_header = |names: &[String]| {
            names.len() > FEWEST_COLUMNS && names.iter().any(|name| anchors.contains(&name.as_str()))
        };
        let found = lines
            .by_ref()
            .map(|(start, line)| (start..start + line.len(), names_in(line)))
            .find(|(_, names)| is_header(names));
        let Some((header, names)) = found else { return Ok(None) };

        let is_comment = |line: &str| line.trim_start().starts_with('#') && names_in(line).len() <= FEWEST_COLUMNS;
        let lines: Vec<_> = lines.filter(|(_, line)| !is_comment(line)).take(limits::NODES + 1).collect();
        let mut sheet = Self { source, header, names, rows: Vec::new() };
        if lines.is_empty() {
            return Err(sheet.blame_header(Error::input("there is no row under this header").help("add the rows")));
        }
        if lines.len() > limits::NODES {
            let message = format!("the file has more rows than the limit of {} nodes", limits::NODES);
            return Err(Error::input(message).help("use a smaller deployment").at(source.whole()));
        }
        let separator =
            SEPARATORS.into_iter().find(|&c| lines[0].1.matches(c).count() >= FEWEST_COLUMNS).unwrap_or(';');
        let mut splitter = ReaderBuilder::new().delimiter(separator as u8).build();
        for (start, line) in lines {
            let row = split(source, &mut splitter, start, line, separator);
            check_length(&row, sheet.names.len(), separator)?;
            sheet.rows.push(row);
        }
        sheet.check_decimal_marks()?;
        Ok(Some(sheet))
    }

    /// In a file that has both marks, one of them may be a thousands separator.
    fn check_decimal_marks(&self) -> Result<()> {
        let numbers = || self.rows.iter().flat_map(|row| row.iter().skip(3)).filter(|cell| cell.parse().is_some());
        let with = |mark| numbers().any(|cell| cell.text.contains(mark) && !cell.could_be_thousands());
        let (points, commas) = (with('.'), with(','));
        let is_odd = |cell: &&Cell| cell.could_be_thousands() && if cell.text.contains(',') { points } else { commas };
        numbers().find(is_odd).map_or(Ok(()), |cell| Err(cell.blame(cell.ambiguity())))
    }

    pub fn blame_header(&self, error: Error) -> Error {
        error.at(self.source.place(self.header.clone()))
    }
}

/// A header may mix separators, and have more of them inside a name's brackets.
fn names_in(line: &str) -> Vec<String> {
    let mut in_brackets = false;
    let names = line.split(|c| {
        in_brackets = matches!(c, '(' | '[') || (in_brackets && !matches!(c, ')' | ']'));
        !in_brackets && SEPARATORS.contains(&c)
    });
    names.map(plain_name).filter(|name| !name.is_empty()).take(MOST_COLUMNS).collect()
}
