//! Lists of APs and of walls, as people keep them in spreadsheets. `docs/planning.md` describes them.

mod aps;
mod build;
mod columns;
mod doubts;
mod options;
mod table;
mod units;
mod walls;
mod workbook;

pub(crate) use options::SiteOptions;
pub(super) use table::looks_like_a_list;
pub(super) use workbook::{is_workbook, sheets};

use super::remarks::Remarks;
use super::source::Source;
use crate::error::Result;
use crate::scenario::Scenario;
use table::{Kind, Table};

/// `sheets` are those of the list's own file, any of which may hold a table of walls; `more_walls` are those of another.
pub(super) fn read(
    sheets: &[Source],
    more_walls: &[Source],
    options: &SiteOptions,
    remarks: &mut Remarks,
) -> Result<Scenario> {
    let tables = Table::all_in(sheets, Kind::Aps)?;
    let (lists, mut wall_tables): (Vec<_>, Vec<_>) = tables.into_iter().partition(|table| table.kind == Kind::Aps);
    if let Some(second) = lists.get(1) {
        return Err(
            second.header[0].error("this is a second list of APs", "make one table of them, with a column `floor`")
        );
    }
    if !more_walls.is_empty() {
        wall_tables
            .extend(Table::all_in(more_walls, Kind::Walls)?.into_iter().filter(|table| table.kind == Kind::Walls));
    }
    let list = aps::read(&lists[0], options)?;
    let walls = wall_tables.iter().map(|table| walls::read(table, &list, options)).collect::<Result<Vec<_>>>()?;
    doubts::about(&list).into_iter().for_each(|doubt| remarks.warn(&doubt.at(sheets[0].whole())));
    build::scenario(&list, walls.concat(), options).map_err(|error| error.at(sheets[0].whole()))
}
