//! Sites: lists of APs and of walls, the projects of planning tools, and what was measured there. `docs/sites.md` and
//! `docs/measurements.md` describe them.
//!
//! Every reader gives a `List`, of which `build` makes a scenario.

mod aps;
mod archive;
mod build;
mod columns;
mod controllers;
mod dialect;
mod doubts;
mod ekahau;
mod found;
mod levels;
mod list;
mod openintent;
mod options;
mod project;
mod radios;
mod scans;
mod signals;
mod spellings;
mod survey;
mod table;
mod units;
mod walls;
mod workbook;

pub(super) use archive::is_archive;
pub(crate) use dialect::Dialect;
pub(crate) use list::some_of;
pub(crate) use options::SiteOptions;
pub(super) use workbook::sheets;

use std::path::Path;

use super::remarks::Remarks;
use super::source::Source;
use crate::error::Result;
use crate::scenario::Scenario;
use archive::Archive;
use list::List;
use table::{Kind, Table};

/// The files that go with a list of APs.
#[derive(Default)]
pub(crate) struct Companions {
    pub walls: Vec<Source>,
    /// The sheets of each file, with its name less the ending.
    pub signals: Vec<(String, Vec<Source>)>,
    pub survey: Vec<Source>,
    /// The places at which levels are to be predicted.
    pub points: Vec<Source>,
}

/// Reads one site.
pub(super) struct SiteReader<'r> {
    pub companions: &'r Companions,
    pub options: &'r SiteOptions,
    pub remarks: &'r mut Remarks,
    /// An AP that was idle when the list was made needs a usable channel all the same.
    pub is_for_planning: bool,
    pub dialect: Dialect,
}

impl SiteReader<'_> {
    /// A workbook, or the project of a planning tool.
    pub fn read_archive(&mut self, origin: &Path, bytes: &[u8]) -> Result<Scenario> {
        let mut archive = Archive::open(origin, bytes)?;
        let list = if ekahau::is_in(&archive) {
            ekahau::read(&mut archive, self.options)?
        } else if let Some(text) = openintent::text_in(&mut archive, self.remarks)? {
            openintent::read(&text, self.options)?
        } else {
            self.list_in(&sheets(origin, bytes)?)?
        };
        self.complete(list, &origin.display().to_string())
    }

    /// `None` if the text is no site. With signals it can be nothing else.
    pub fn read_text(&mut self, source: &Source) -> Result<Option<Scenario>> {
        let list = if source.text.trim_start().starts_with('{') {
            openintent::read(source, self.options)?
        } else if self.dialect == Dialect::Current
            && let Some(table) = controllers::as_table(source)?
        {
            self.list_in(&[table])?
        } else if table::looks_like_a_list(source) || !self.companions.signals.is_empty() {
            self.list_in(std::slice::from_ref(source))?
        } else {
            return Ok(None);
        };
        self.complete(list, &source.origin).map(Some)
    }

    /// Any of the sheets may hold a table of walls too.
    fn list_in(&self, sheets: &[Source]) -> Result<List> {
        let kind = if self.companions.signals.is_empty() { Kind::Aps } else { Kind::Names };
        let (lists, wall_tables): (Vec<_>, Vec<_>) =
            Table::all_in_dialect(sheets, kind, self.dialect)?.into_iter().partition(|table| table.kind == kind);
        if let Some(second) = lists.get(1) {
            return Err(
                second.header[0].error("this is a second list of APs", "make one table of them, with a column `floor`")
            );
        }
        let mut list = aps::read(&lists[0], self.options)?;
        wall_tables.iter().try_for_each(|table| walls::read(table, &mut list, self.options))?;
        Ok(list)
    }

    fn complete(&mut self, mut list: List, origin: &str) -> Result<Scenario> {
        let (Companions { walls, signals, survey, points }, options) = (self.companions, self.options);
        let whole = || crate::error::Place::whole(origin);
        if self.is_for_planning {
            list.wake_idle_aps();
        }
        if !walls.is_empty() {
            let tables = Table::all_in(walls, Kind::Walls)?;
            let mut tables = tables.iter().filter(|table| table.kind == Kind::Walls);
            tables.try_for_each(|table| walls::read(table, &mut list, options))?;
        }
        let signals = (!signals.is_empty()).then(|| signals::read(signals, &mut list, options)).transpose()?;
        let survey = (!survey.is_empty()).then(|| survey::read(survey, points, &mut list, options)).transpose()?;
        if self.dialect == Dialect::Current {
            doubts::raise(&mut list, options);
        }
        std::mem::take(&mut list.doubts).into_iter().for_each(|doubt| self.remarks.warn(&doubt.at(whole())));
        let mut scenario = build::scenario(&list, options).map_err(|error| error.at(whole()))?;
        if let Some(listing) = &mut scenario.listing {
            (listing.signals, listing.survey) = (signals.map(Into::into), survey.map(Into::into));
            listing.assumptions.iter().for_each(|assumption| self.remarks.note(assumption));
        }
        Ok(scenario)
    }
}
