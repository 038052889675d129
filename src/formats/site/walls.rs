//! Reads the rows of a table of walls.

use super::aps::{Level, List, read_level, read_place, value};
use super::columns::Column;
use super::options::SiteOptions;
use super::table::Table;
use super::units::Unit;
use crate::error::Result;
use crate::radio::Wall;
use crate::scenario::settings::rules::Real;

/// Each wall, with the level that it names. With no unit of their own, walls have that of the APs.
pub(super) fn read(table: &Table<'_>, list: &List, options: &SiteOptions) -> Result<Vec<(Wall, Level)>> {
    let [x1, y1, x2, y2] = [Column::X1, Column::Y1, Column::X2, Column::Y2].map(|column| table.require(column));
    let (ends, loss) = ([[x1?, y1?], [x2?, y2?]], table.find(Column::Loss)?);
    let unit = Unit::of(ends.as_flattened(), options, list.unit)?;
    if let Some(column) = loss.filter(|column| !["", "db"].contains(&column.unit)) {
        return Err(column.odd_unit("dB"));
    }
    let mut walls = Vec::new();
    for row in &table.rows {
        let ([from, to], level) = (ends.map(|axes| read_place(axes, row, unit, list.origin)), read_level(table, row)?);
        let is_on_it =
            |own: &Level| own.map == level.map && level.floor.is_none_or(|floor| own.floor.unwrap_or(floor) == floor);
        if !list.aps.iter().any(|ap| is_on_it(&ap.level))
            && list.aps.iter().any(|ap| !ap.level.map.is_empty() || ap.level.floor.is_none())
        {
            return Err(row[0].error("this wall is on no map that has an AP", "give it the `map` of its APs"));
        }
        if level.floor.is_some_and(|floor| floor != 0) && list.aps[0].level.floor.is_none() {
            return Err(row[0]
                .error("this wall has a `floor`, but the APs have none", "give both tables that column, or neither"));
        }
        walls.push((
            Wall { ends: [from?, to?], loss: value(loss, row, &["db"], &Real(0.0, 200.0), |db| db)?, floor: None },
            level,
        ));
    }
    Ok(walls)
}
