//! Reads the rows of a table of walls.

use super::columns::Column;
use super::found::Found;
use super::levels::read_level;
use super::list::List;
use super::options::SiteOptions;
use super::table::Table;
use super::units::Units;
use crate::error::Result;
use crate::radio::Wall;
use crate::scenario::settings::rules::Real;

/// Adds them to the list. With no unit of their own, walls have that of the APs.
pub(super) fn read(table: &Table<'_>, list: &mut List, options: &SiteOptions) -> Result<()> {
    let [x1, y1, x2, y2] = [Column::X1, Column::Y1, Column::X2, Column::Y2].map(|column| table.require(column));
    let (ends, loss) = ([[x1?, y1?], [x2?, y2?]], table.find(Column::Loss)?);
    let units = Units::of(table, ends.as_flattened(), options, list.unit)?;
    if let Some(column) = loss.filter(|column| !["", "db"].contains(&column.unit)) {
        return Err(column.odd_unit("dB"));
    }
    for row in &table.rows {
        let (unit, level) = (units.of_row(row)?, read_level(table, row)?);
        let [from, to] = ends.map(|axes| unit.read_place(axes, row, list.origin));
        list.check_level(&level, "wall", &row[0])?;
        let loss = Found::value(loss, row, &["db"], &Real(0.0, 200.0), |db| db)?;
        list.walls.push((Wall { ends: [from?, to?], loss, floor: None }, level));
    }
    Ok(())
}
