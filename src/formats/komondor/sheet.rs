//! A table as people and spreadsheets save it: finds the header, the separator and the numbers.

use std::ops::Range;

use csv_core::{ReadFieldResult, ReaderBuilder};

use crate::error::{Error, Result, shorten};
use crate::formats::Source;
use crate::scenario::limits;

/// In order of preference: a file with semicolons may have as many commas inside its numbers.
const SEPARATORS: [char; 4] = [';', '\t', '|', ','];
/// Every Komondor table has more columns than this, and a title has fewer.
const FEWEST_COLUMNS: usize = 10;
const MOST_COLUMNS: usize = 256;

pub(super) struct Sheet<'s> {
    source: &'s Source,
    header: Range<usize>,
    /// The header's names, made plain.
    pub names: Vec<String>,
    pub rows: Vec<Vec<Cell<'s>>>,
}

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
            if separator == ',' && row.len() > sheet.names.len() {
                let message = format!("this row has {} values under a header of {}", row.len(), sheet.names.len());
                return Err(row[sheet.names.len().min(row.len() - 1)].blame(Error::input(message).help(
                    "commas may be both separators and decimal marks here; save the file with semicolons or decimal points",
                )));
            }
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

/// A header may mix separators, and have more of them inside a name's brackets.
fn names_in(line: &str) -> Vec<String> {
    let mut in_brackets = false;
    let names = line.split(|c| {
        in_brackets = matches!(c, '(' | '[') || (in_brackets && !matches!(c, ')' | ']'));
        !in_brackets && SEPARATORS.contains(&c)
    });
    names.map(plain_name).filter(|name| !name.is_empty()).take(MOST_COLUMNS).collect()
}

/// The cells of a line, without the empty ones at its end.
fn split<'s>(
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

    fn could_be_thousands(&self) -> bool {
        let digits = |text: &str| text.bytes().all(|byte| byte.is_ascii_digit());
        self.text.trim_start_matches('-').split_once([',', '.']).is_some_and(|(before, after)| {
            (1..=3).contains(&before.len())
                && !before.starts_with('0')
                && after.len() == 3
                && digits(before)
                && digits(after)
        })
    }

    fn ambiguity(&self) -> Error {
        let (thousands, decimal) = (self.text.replace([',', '.'], ""), self.text.replace(',', "."));
        Error::input(format!("{} is ambiguous: its mark may separate thousands or decimals", self.text))
            .help(format!("write {thousands} or {decimal}0"))
    }
}
