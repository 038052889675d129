//! Finds the tables in a sheet: their headers, their separators and their rows.

use csv_core::ReaderBuilder;

use super::columns::{Column, Heading};
use crate::error::{Error, Result};
use crate::formats::cells::{Cell, SEPARATORS, check_length, plain_name, split};
use crate::formats::source::Source;
use crate::scenario::limits;

#[derive(Clone, Copy, PartialEq)]
pub(super) enum Kind {
    Aps,
    Walls,
}

impl Kind {
    fn needs(self) -> &'static [Column] {
        match self {
            Self::Aps => &[Column::Name, Column::X, Column::Y],
            Self::Walls => &[Column::X1, Column::Y1, Column::X2, Column::Y2],
        }
    }
}

pub(super) struct Table<'s> {
    pub kind: Kind,
    pub header: Vec<Cell<'s>>,
    headings: Vec<Option<Heading>>,
    separator: char,
    pub rows: Vec<Vec<Cell<'s>>>,
    /// Whether some number has a decimal point, and some a decimal comma, that cannot be a mark of thousands.
    marks: [bool; 2],
}

/// The records that hold more than separators, with where each starts. A quoted cell may span lines.
fn records(source: &Source) -> impl Iterator<Item = (usize, &str)> {
    let (mut start, mut is_quoted, mut previous) = (0, false, '\n');
    let all = source.text.char_indices().chain([(source.text.len(), '\n')]).filter_map(move |(at, c)| {
        let before = std::mem::replace(&mut previous, c);
        if c == '"' && (is_quoted || matches!(before, '\n' | '"') || SEPARATORS.contains(&before)) {
            is_quoted = !is_quoted;
        }
        let is_end = c == '\n' && (!is_quoted || at == source.text.len());
        is_end.then(|| std::mem::replace(&mut start, at + 1)).map(|start| (start, &source.text[start..at]))
    });
    all.filter(|(_, text)| text.contains(|c: char| !c.is_whitespace() && !SEPARATORS.contains(&c) && c != '"'))
}

fn cells<'s>(source: &'s Source, (start, text): (usize, &str), separator: char) -> Vec<Cell<'s>> {
    split(source, &mut ReaderBuilder::new().delimiter(separator as u8).build(), start, text, separator)
}

/// Whether a text is meant as a list of APs, and not as a file of Komondor's.
pub(in crate::formats) fn looks_like_a_list(source: &Source) -> bool {
    let is_komondors = |line: &str| {
        line.split(SEPARATORS).any(|name| ["nodecode", "nodetype", "wlancode"].contains(&&*plain_name(name)))
    };
    !source.text.lines().take(MOST_TITLE_LINES).any(is_komondors)
        && records(source).take(MOST_TITLE_LINES).any(|record| Table::headed_by(source, record).is_some())
}

const MOST_TITLE_LINES: usize = 200;
/// Of all the tables in one file, with their headers. It leaves room for the most APs and the most walls.
const MOST_ROWS: usize = 2 * limits::WALLS;

impl<'s> Table<'s> {
    /// A table with no rows so far, if the record names at least two known columns and has no number.
    fn headed_by(source: &'s Source, record: (usize, &str)) -> Option<Self> {
        let under = |separator: char| {
            let header = cells(source, record, separator);
            let headings: Vec<_> = header.iter().map(|cell| Heading::read(&cell.text)).collect();
            let is_of_walls = headings.iter().flatten().any(|heading| Kind::Walls.needs().contains(&heading.column));
            let kind = if is_of_walls { Kind::Walls } else { Kind::Aps };
            Self { kind, header, headings, separator, rows: Vec::new(), marks: [false; 2] }
        };
        let all = SEPARATORS.into_iter().rev().filter(|&separator| record.1.contains(separator)).map(under);
        let best = all.max_by_key(Self::known)?;
        (best.known() >= 2 && (best.missing().is_none() || best.header.iter().all(|cell| cell.parse().is_none())))
            .then_some(best)
    }

    fn known(&self) -> usize {
        self.headings.iter().flatten().count()
    }

    fn missing(&self) -> Option<Column> {
        let has = |column| self.headings.iter().flatten().any(|heading| heading.column == column);
        self.kind.needs().iter().copied().find(|&column| !has(column))
    }

    /// Those in some sheets, of which at least one is of the `wanted` kind.
    pub fn all_in(sheets: &'s [Source], wanted: Kind) -> Result<Vec<Self>> {
        let (mut tables, mut nearest): (Vec<Self>, Option<Self>) = (Vec::new(), None);
        let mut rows = 0;
        for source in sheets {
            let first = tables.len();
            for record in records(source) {
                let is_within = tables.len() > first;
                match Self::headed_by(source, record) {
                    Some(table) if table.missing().is_none() => tables.push(table),
                    Some(table) if table.kind == Kind::Walls && table.known() > 2 => return Err(table.lack()),
                    Some(table) if !is_within => {
                        nearest = nearest.filter(|own| own.known() >= table.known()).or(Some(table))
                    }
                    _ => tables[first..].last_mut().map_or(Ok(()), |table| table.push(source, record))?,
                }
                rows += usize::from(tables.len() > first);
                if rows > MOST_ROWS {
                    let message = format!("the tables have more than {MOST_ROWS} rows in all");
                    return Err(Error::input(message).help("split the site").at(source.whole()));
                }
            }
        }
        if tables.iter().all(|table| table.kind != wanted) {
            let names: Vec<_> = wanted.needs().iter().map(|column| column.name()).collect();
            let absent = Error::input(format!("no row names the columns {}", names.join(", "))).help("add that header");
            return Err(nearest.map_or(absent.at(sheets[0].whole()), |table| Self { kind: wanted, ..table }.lack()));
        }
        match tables.iter().find(|table| table.rows.is_empty() && table.kind == Kind::Aps) {
            Some(table) => Err(table.header[0].error("there is no row under this header", "add the APs")),
            None => Ok(tables),
        }
    }

    fn lack(&self) -> Error {
        let name = self.missing().map_or("", Column::name);
        self.header[0].error(
            format!("the header has no column `{name}`"),
            format!("add it, or rename the one that is meant to `{name}`"),
        )
    }

    fn push(&mut self, source: &'s Source, record: (usize, &str)) -> Result<()> {
        let separator = [self.separator]
            .into_iter()
            .chain(SEPARATORS)
            .find(|&own| record.1.contains(own))
            .unwrap_or(self.separator);
        let row = cells(source, record, separator);
        // A name may start with `#` too, but then its row has numbers.
        if record.1.trim_start().starts_with('#') && row.iter().filter(|cell| cell.parse().is_some()).count() < 2 {
            return Ok(());
        }
        check_length(&row, self.header.len(), separator)?;
        if self.rows.len() == limits::WALLS {
            return Err(row[0].error(format!("the table has more than {} rows", limits::WALLS), "split the site"));
        }
        let numbers = row.iter().zip(&self.headings).filter(|(cell, heading)| {
            heading.as_ref().is_some_and(|heading| heading.column != Column::Name)
                && cell.parse().is_some()
                && !cell.could_be_thousands()
        });
        for (cell, _) in numbers {
            self.marks = [self.marks[0] || cell.text.contains('.'), self.marks[1] || cell.text.contains(',')];
        }
        self.rows.push(row);
        Ok(())
    }

    /// The place and the unit of a column, if the table has it.
    pub fn find(&self, column: Column) -> Result<Option<Found<'_, 's>>> {
        let mut all = self.headings.iter().enumerate().filter_map(|(index, heading)| {
            heading.as_ref().filter(|heading| heading.column == column).map(|heading| Found {
                table: self,
                index,
                name: column.name(),
                unit: &heading.unit,
            })
        });
        match (all.next(), all.next()) {
            (Some(one), Some(other)) => Err(other.heading().error(
                format!(
                    "both `{}` and `{}` could be the column `{}`",
                    one.heading().text,
                    other.heading().text,
                    column.name()
                ),
                "remove or rename one of them",
            )),
            (found, _) => Ok(found),
        }
    }

    /// One of the columns that its kind needs.
    pub fn require(&self, column: Column) -> Result<Found<'_, 's>> {
        self.find(column)?.ok_or_else(|| self.lack())
    }

    /// The headings that are passed over.
    pub fn unused(&self) -> Vec<String> {
        let unknown =
            self.header.iter().zip(&self.headings).filter(|(cell, heading)| heading.is_none() && !cell.text.is_empty());
        unknown.map(|(cell, _)| crate::error::shorten(&cell.text)).collect()
    }
}

/// A column of a table.
#[derive(Clone, Copy)]
pub(super) struct Found<'t, 's> {
    table: &'t Table<'s>,
    index: usize,
    pub name: &'static str,
    pub unit: &'t str,
}

impl<'t, 's> Found<'t, 's> {
    pub fn heading(self) -> &'t Cell<'s> {
        &self.table.header[self.index]
    }

    /// `None` if it is empty.
    pub fn cell(self, row: &'t [Cell<'s>]) -> Option<&'t Cell<'s>> {
        row.get(self.index).filter(|cell| {
            !["", "-", "n/a", "na"].contains(&&*cell.text.to_lowercase())
                || (self.name == "name" && !cell.text.is_empty())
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
        let [has_points, has_commas] = self.table.marks;
        if cell.could_be_thousands() && if cell.text.contains(',') { has_points || !has_commas } else { has_commas } {
            return Err(cell.blame(cell.ambiguity()));
        }
        let text = cell.text.to_lowercase();
        let bare = words.iter().find_map(|word| {
            text.strip_suffix(word).or(text.strip_prefix(word))?.trim().replace(',', ".").parse().ok()
        });
        bare.filter(|number: &f64| number.is_finite()).map_or_else(|| cell.number(self.name), Ok)
    }

    pub fn odd_unit(self, known: &str) -> Error {
        self.heading().error(
            format!("`{}` cannot be in `{}`", self.name, crate::error::shorten(self.unit)),
            format!("give it in {known}"),
        )
    }
}
