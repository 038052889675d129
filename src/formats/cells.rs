//! The cells of a table in a text file: how a line splits into them, and the numbers in them.

use std::ops::Range;

use csv_core::ReadFieldResult;

use super::source::Source;
use crate::error::{Error, Result, shorten};

/// In order of preference: a file with semicolons may have as many commas inside its numbers.
pub(super) const SEPARATORS: [char; 4] = [';', '\t', '|', ','];
pub(super) const MOST_COLUMNS: usize = 256;

/// One value.
pub(super) struct Cell<'s> {
    source: &'s Source,
    span: Range<usize>,
    /// Counted from 1; 0 in a file without columns.
    column: usize,
    pub text: String,
}

/// The lines that hold more than separators, with where each starts.
pub(super) fn filled_lines(source: &Source) -> impl Iterator<Item = (usize, &str)> {
    let lines =
        source.text.split('\n').scan(0, |start, line| Some((std::mem::replace(start, *start + line.len() + 1), line)));
    lines.filter(|(_, line)| line.contains(|c: char| !c.is_whitespace() && !SEPARATORS.contains(&c) && c != '"'))
}

/// A column's name without its unit, case or punctuation.
pub(super) fn plain_name(name: &str) -> String {
    name.split(['(', '['])
        .next()
        .unwrap_or("")
        .chars()
        .filter(|c| c.is_alphanumeric())
        .collect::<String>()
        .to_lowercase()
}

/// With commas for separators, a row that is longer than its header may have decimal commas.
pub(super) fn check_length(row: &[Cell<'_>], columns: usize, separator: char) -> Result<()> {
    match row.get(columns).filter(|_| separator == ',') {
        Some(cell) => Err(cell.error(
            format!("this row has {} values under a header of {columns}", row.len()),
            "commas may be both separators and decimal marks here; save the file with semicolons or decimal points",
        )),
        None => Ok(()),
    }
}

/// The cells of a line, without the empty ones at its end.
pub(super) fn split<'s>(
    source: &'s Source,
    splitter: &mut csv_core::Reader,
    start: usize,
    line: &str,
    separator: char,
) -> Vec<Cell<'s>> {
    // A spreadsheet that expects another separator keeps the whole row in one quoted cell.
    let whole = line.trim_end_matches([',', ' ']).strip_prefix('"').and_then(|rest| rest.strip_suffix('"'));
    let (start, line) = whole.filter(|inner| !inner.contains('"')).map_or((start, line), |inner| (start + 1, inner));

    splitter.reset();
    let (mut cells, mut buffer) = (Vec::new(), vec![0; line.len() + 1]);
    let (mut field_start, mut read, mut written) = (0, 0, 0);
    while cells.len() < MOST_COLUMNS {
        let (result, more_read, more_written) = splitter.read_field(&line.as_bytes()[read..], &mut buffer[written..]);
        (read, written) = (read + more_read, written + more_written);
        match result {
            ReadFieldResult::InputEmpty => {}
            ReadFieldResult::Field { .. } => {
                let raw = line.get(field_start..read).unwrap_or("");
                let span = start + field_start..start + field_start + raw.trim_end_matches(separator).len();
                cells.push(Cell::new(source, span, cells.len() + 1, &String::from_utf8_lossy(&buffer[..written])));
                (field_start, written) = (read, 0);
            }
            ReadFieldResult::OutputFull | ReadFieldResult::End => break,
        }
    }
    while cells.len() > 1 && cells.pop_if(|cell| cell.text.trim_matches(SEPARATORS).is_empty()).is_some() {}
    if cells.is_empty() {
        cells.push(Cell::new(source, start..start + line.len(), 1, line));
    }
    cells
}

impl<'s> Cell<'s> {
    pub fn new(source: &'s Source, span: Range<usize>, column: usize, text: &str) -> Self {
        let text = text.trim_matches(|c: char| c.is_whitespace() || matches!(c, '"' | '\'' | '\u{200B}'));
        Self { source, span, column, text: text.to_owned() }
    }

    pub fn blame(&self, error: Error) -> Error {
        let place = self.source.place(self.span.clone());
        match &place.line {
            Some(line) if self.column > 0 => {
                error.about(format_args!("row {}, column {}", line.number, self.column)).at(place)
            }
            _ => error.at(place),
        }
    }

    pub fn error(&self, message: impl Into<String>, help: impl Into<String>) -> Error {
        self.blame(Error::input(message).help(help))
    }

    /// The number here, with a decimal point or comma, if it is one.
    pub fn parse(&self) -> Option<f64> {
        self.text.replace(',', ".").replace('\u{2212}', "-").parse().ok().filter(|number: &f64| number.is_finite())
    }

    pub fn number(&self, name: &str) -> Result<f64> {
        self.parse().ok_or_else(|| match self.text.as_str() {
            "" => self.error(format!("`{name}` is empty"), "fill it in"),
            text => self.error(
                format!("`{name}` is \"{}\", which is not a finite number", shorten(text)),
                "write a plain number, with no unit or thousands separator",
            ),
        })
    }

    /// A number in a column whose values run into the thousands, where 12,000 can be read two ways.
    pub fn large_number(&self, name: &str) -> Result<f64> {
        if self.could_be_thousands() { Err(self.blame(self.ambiguity())) } else { self.number(name) }
    }

    pub fn whole(&self, name: &str) -> Result<i32> {
        match self.text.to_lowercase().as_str() {
            "true" => return Ok(1),
            "false" => return Ok(0),
            _ => {}
        }
        let number = self.number(name)?;
        if number != f64::from(number as i32) {
            return Err(self.error(format!("`{name}` cannot be {}", shorten(&self.text)), "write a small whole number"));
        }
        Ok(number as i32)
    }

    pub fn could_be_thousands(&self) -> bool {
        let digits = |text: &str| text.bytes().all(|byte| byte.is_ascii_digit());
        self.text.trim_start_matches('-').split_once([',', '.']).is_some_and(|(before, after)| {
            (1..=3).contains(&before.len())
                && !before.starts_with('0')
                && after.len() == 3
                && digits(before)
                && digits(after)
        })
    }

    pub fn ambiguity(&self) -> Error {
        let (thousands, decimal) = (self.text.replace([',', '.'], ""), self.text.replace(',', "."));
        Error::input(format!("{} is ambiguous: its mark may separate thousands or decimals", self.text))
            .help(format!("write {thousands} or {decimal}0"))
    }
}
