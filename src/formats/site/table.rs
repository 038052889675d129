//! Finds the tables in a sheet: their headers, their separators and their rows.

use csv_core::ReaderBuilder;

use super::columns::{Column, Heading};
use super::dialect::Dialect;
use super::found::Found;
use super::spellings::{band_in, floor_in, is_unit};
use crate::error::{Error, Result, shorten};
use crate::formats::cells::{Cell, SEPARATORS, check_length, plain_name, split};
use crate::formats::source::Source;
use crate::scenario::limits;

#[derive(Clone, Copy, PartialEq)]
pub(super) enum Kind {
    Aps,
    /// A list of APs that need not have positions.
    Names,
    Walls,
    Signals,
    Survey,
    /// Those of a survey, without levels.
    Points,
}

impl Kind {
    fn needs(self) -> &'static [Column] {
        match self {
            Self::Aps | Self::Points => &[Column::Name, Column::X, Column::Y],
            Self::Names => &[Column::Name],
            Self::Walls => &[Column::X1, Column::Y1, Column::X2, Column::Y2],
            Self::Signals => &[Column::From, Column::To, Column::Rssi],
            Self::Survey => &[Column::Name, Column::X, Column::Y, Column::Rssi],
        }
    }

    /// Whether it may share a file with a table of walls.
    fn is_of_site(self) -> bool {
        matches!(self, Self::Aps | Self::Names | Self::Walls)
    }

    /// Of all the tables in one file, with their headers. That of a site leaves room for the most APs and the most walls.
    fn most_rows(self) -> usize {
        if self.is_of_site() { 2 * limits::WALLS } else { 200_000 }
    }
}

pub(super) struct Table<'s> {
    pub kind: Kind,
    pub dialect: Dialect,
    pub header: Vec<Cell<'s>>,
    headings: Vec<Option<Heading>>,
    separator: char,
    pub rows: Vec<Vec<Cell<'s>>>,
    /// See [`Found::marks`].
    marks: [bool; 2],
    /// What was made of its headings, in sentences.
    pub notes: Vec<String>,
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
        && records(source)
            .take(MOST_TITLE_LINES)
            .any(|record| Table::headed_by(source, record, Kind::Aps, 2, Dialect::Current).is_some())
}

const MOST_TITLE_LINES: usize = 200;

impl<'s> Table<'s> {
    /// A table with no rows so far, if the record names at least so many known columns and has no number. It is of the
    /// `usual` kind, or of walls.
    fn headed_by(
        source: &'s Source,
        record: (usize, &str),
        usual: Kind,
        fewest: usize,
        dialect: Dialect,
    ) -> Option<Self> {
        let under = |separator: char| {
            let header = cells(source, record, separator);
            let mut headings: Vec<_> = header.iter().map(|cell| Heading::read(&cell.text, dialect)).collect();
            let is_of_walls = headings.iter().flatten().any(|heading| Kind::Walls.needs().contains(&heading.column));
            let kind = if is_of_walls && usual.is_of_site() { Kind::Walls } else { usual };
            let mut taken =
                Vec::from_iter(headings.iter().flatten().filter(|own| !own.is_second_best).map(|own| own.column));
            for heading in &mut headings {
                let is_foreign =
                    |own: &Heading| Kind::Signals.needs().contains(&own.column) && !kind.needs().contains(&own.column);
                heading.take_if(|own| is_foreign(own) || (own.is_second_best && taken.contains(&own.column)));
                taken.extend(heading.as_ref().map(|own| own.column));
            }
            Self { kind, dialect, header, headings, separator, rows: Vec::new(), marks: [false; 2], notes: Vec::new() }
        };
        let separators = SEPARATORS.into_iter().rev().filter(|&separator| record.1.contains(separator));
        let best = separators
            .chain((fewest == 1 && !record.1.contains(SEPARATORS)).then_some(','))
            .map(under)
            .max_by_key(Self::known)?;
        let has_no_number = || best.header.iter().all(|cell| cell.parse().is_none());
        (best.known() >= fewest && ((best.missing().is_none() && usual != Kind::Names) || has_no_number()))
            .then_some(best)
    }

    /// Some headings mean one thing or another, and only their cells tell which.
    fn settle_headings(&mut self) {
        let has_floor = self.headings.iter().flatten().any(|own| own.column == Column::Floor);
        for (index, heading) in self.headings.iter_mut().enumerate() {
            let cells = || self.rows.iter().filter_map(|row| row.get(index)).filter(|cell| !cell.text.is_empty());
            let is_floor_in_words = |cell: &Cell<'_>| {
                floor_in(&cell.text).is_some()
                    && ["floor", "level", "basement"].iter().any(|word| cell.text.to_lowercase().contains(word))
            };
            match heading {
                Some(Heading { column: Column::Unit, .. }) if !cells().all(|cell| is_unit(&cell.text)) => {
                    *heading = None
                }
                Some(Heading { column: Column::Scale, .. }) if !cells().all(|cell| cell.parse().is_some()) => {
                    *heading = None
                }
                Some(Heading { column: Column::Band, is_second_best: true, .. })
                    if !cells().all(|cell| band_in(&cell.text).is_some()) =>
                {
                    *heading = None;
                }
                Some(Heading { column: column @ Column::Map, .. })
                    if !has_floor && cells().count() > 0 && cells().all(is_floor_in_words) =>
                {
                    *column = Column::Floor;
                    self.notes.push(format!(
                        "`{}` names floors, which are taken to be above each other.",
                        shorten(&self.header[index].text)
                    ));
                }
                _ => {}
            }
        }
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
        Self::all_in_dialect(sheets, wanted, Dialect::Current)
    }

    pub fn all_in_dialect(sheets: &'s [Source], wanted: Kind, dialect: Dialect) -> Result<Vec<Self>> {
        let (mut tables, mut nearest): (Vec<Self>, Option<Self>) = (Vec::new(), None);
        let mut rows = 0;
        for source in sheets {
            let first = tables.len();
            for record in records(source) {
                let is_within = tables.len() > first;
                let usual = if wanted == Kind::Walls { Kind::Aps } else { wanted };
                let fewest = if is_within { 2 } else { usual.needs().len().min(2) };
                match Self::headed_by(source, record, usual, fewest, dialect) {
                    Some(table) if table.missing().is_none() => tables.push(table),
                    Some(table) if table.kind == Kind::Walls && table.known() > 2 => return Err(table.lack()),
                    Some(table) if !is_within => {
                        nearest = nearest.filter(|own| own.known() >= table.known()).or(Some(table))
                    }
                    _ => tables[first..].last_mut().map_or(Ok(()), |table| table.push(source, record))?,
                }
                rows += usize::from(tables.len() > first);
                if rows > wanted.most_rows() {
                    let message = format!("the tables have more than {} rows in all", wanted.most_rows());
                    return Err(Error::input(message).help("split the site").at(source.whole()));
                }
            }
        }
        if tables.iter().all(|table| table.kind != wanted) {
            let names: Vec<_> = wanted.needs().iter().map(|column| column.name()).collect();
            let absent = Error::input(format!("no row names the columns {}", names.join(", "))).help("add that header");
            return Err(nearest.map_or(absent.at(sheets[0].whole()), |table| Self { kind: wanted, ..table }.lack()));
        }
        if dialect == Dialect::Current {
            tables.iter_mut().for_each(Self::settle_headings);
        }
        match tables.iter().find(|table| table.rows.is_empty() && matches!(table.kind, Kind::Aps | Kind::Names)) {
            Some(table) => Err(table.header[0].error("there is no row under this header", "add the APs")),
            None => Ok(tables),
        }
    }

    fn lack(&self) -> Error {
        let name = self.missing().map_or("", Column::name);
        self.lack_of(name)
    }

    fn lack_of(&self, name: &str) -> Error {
        let instead =
            if self.kind == Kind::Aps && name == "x" { "; with --signals a list needs no positions" } else { "" };
        self.header[0].error(
            format!("the header has no column `{name}`"),
            format!("add it, or rename the one that is meant to `{name}`{instead}"),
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
        if self.kind.is_of_site() && self.rows.len() == limits::WALLS {
            return Err(row[0].error(format!("the table has more than {} rows", limits::WALLS), "split the site"));
        }
        let numbers = row.iter().zip(&self.headings).filter(|(cell, heading)| {
            heading.as_ref().is_some_and(|heading| match heading.column {
                Column::Name | Column::From | Column::To => false,
                Column::Channel(_) => self.dialect == Dialect::Release0_1,
                _ => true,
            }) && cell.parse().is_some()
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
                heading: &self.header[index],
                marks: self.marks,
                index,
                name: column.name(),
                unit: &heading.unit,
            })
        });
        match (all.next(), all.next()) {
            (Some(one), Some(other)) => Err(other.heading.error(
                format!(
                    "both `{}` and `{}` could be the column `{}`",
                    one.heading.text,
                    other.heading.text,
                    column.name()
                ),
                "remove or rename one of them",
            )),
            (found, _) => Ok(found),
        }
    }

    /// One of the columns that its kind needs.
    pub fn require(&self, column: Column) -> Result<Found<'_, 's>> {
        self.find(column)?.ok_or_else(|| self.lack_of(column.name()))
    }

    /// The headings that are passed over.
    pub fn unused(&self) -> Vec<String> {
        let unknown =
            self.header.iter().zip(&self.headings).filter(|(cell, heading)| heading.is_none() && !cell.text.is_empty());
        unknown.map(|(cell, _)| shorten(&cell.text)).collect()
    }
}
