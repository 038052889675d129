//! The building, the map and the floor of a row.

use super::columns::Column;
use super::list::{Level, List, STOREY_M};
use super::spellings::floor_in;
use super::table::Table;
use crate::error::{Error, Result, shorten};
use crate::formats::cells::Cell;

pub(super) fn checked_floor(number: f64) -> Result<i32> {
    if number.fract() == 0.0 && (-20.0..=200.0).contains(&number) {
        return Ok(number as i32);
    }
    Err(Error::input(format!("`floor` cannot be {number}")).help("`floor` must be a whole number from -20 to 200"))
}

pub(super) fn read_level(table: &Table<'_>, row: &[Cell<'_>]) -> Result<Level> {
    let [building, map, floor] = [Column::Building, Column::Map, Column::Floor].map(|column| table.find(column));
    let names = [building?, map?].into_iter().filter_map(|column| Some(column?.cell(row)?.text.as_str()));
    let read = |cell: &Cell<'_>| match floor_in(&cell.text) {
        Some(number) => checked_floor(number).map_err(|error| cell.blame(error)),
        None => Err(cell.error(
            format!("cannot tell which floor \"{}\" is", shorten(&cell.text)),
            "write its number, with 0 for the ground floor",
        )),
    };
    let floor = floor?.and_then(|column| column.cell(row)).map(read).transpose()?;
    Ok(Level { map: Vec::from_iter(names).join(", "), floor })
}

impl List {
    /// Refuses a level that a wall or a point of a survey cannot be on. `what` names that.
    pub(super) fn check_level(&self, level: &Level, what: &str, cell: &Cell<'_>) -> Result<()> {
        let is_on_it =
            |own: &Level| own.map == level.map && level.floor.is_none_or(|floor| own.floor.unwrap_or(floor) == floor);
        let levels = || self.own().iter().map(|ap| &ap.level);
        if !self.has_positions() {
            return Err(cell
                .error(format!("a {what} needs the APs' positions"), "give the list of APs the columns `x` and `y`"));
        }
        if !levels().any(is_on_it) && levels().any(|own| !own.map.is_empty() || own.floor.is_none()) {
            return Err(cell.error(
                format!("this {what} is on no map that has an AP"),
                "give it the `map` or the `building` of its APs",
            ));
        }
        if level.floor.is_some_and(|floor| floor != 0) && self.aps[0].level.floor.is_none() {
            return Err(cell.error(
                format!("this {what} has a `floor`, but the APs have none"),
                "give both tables that column, or neither",
            ));
        }
        Ok(())
    }

    /// Heights that rise from floor to floor count from the ground. If the column is named `z` and they fit storeys of one
    /// height, they are read so.
    pub(super) fn settle_heights(&mut self, is_z: bool) {
        let known = Vec::from_iter(self.aps.iter().filter_map(|ap| Some((f64::from(ap.level.floor?), ap.height_m?))));
        let by_floor = |a: &&(f64, f64), b: &&(f64, f64)| a.0.total_cmp(&b.0);
        let Some((low, high)) = known.iter().min_by(by_floor).zip(known.iter().max_by(by_floor)) else { return };
        let storey_m = ((high.1 - low.1) / (high.0 - low.0) * 100.0).round() / 100.0;
        if low.0 == high.0 || storey_m < 0.8 * STOREY_M {
            return;
        }
        let ground = low.0 - (low.1 / storey_m).floor();
        let above_floor = |floor: f64, z_m: f64| ((z_m - (floor - ground) * storey_m) * 1e4).round() / 1e4;
        if is_z && known.iter().all(|&(floor, z_m)| (0.0..storey_m - 0.1).contains(&above_floor(floor, z_m))) {
            for ap in &mut self.aps {
                ap.height_m = ap.height_m.zip(ap.level.floor).map(|(z_m, floor)| above_floor(floor.into(), z_m));
            }
            self.storey_m = Some(storey_m);
            self.notes.push("`z` rises with the floors, so it is taken to count from the ground.".to_owned());
        } else {
            let doubt =
                Error::input("the heights rise with the floors, and are read as heights above each AP's own floor");
            self.doubts.push(doubt.help("if they count from the ground, take off the height of each floor"));
        }
    }
}
