//! From a table's positions to metres.

use super::columns::Column;
use super::found::Found;
use super::options::SiteOptions;
use super::spellings::{FOOT_M, is_unit, metres_in};
use super::table::Table;
use crate::error::{Error, Result};
use crate::formats::cells::Cell;
use crate::radio::Position;
use crate::scenario::check_position;
use crate::scenario::settings::rules::Real;

/// Of latitude.
const DEGREE_M: f64 = 111_195.0;

#[derive(Clone, Copy, Default, PartialEq)]
pub(super) enum Unit {
    /// Nothing says what it is, so it is taken for metres.
    #[default]
    Unstated,
    Metres(f64),
    Degrees,
}

/// The unit of each row of a table. A heading, a column, the cells themselves or a flag may say what that is.
pub(super) struct Units<'t, 's> {
    usual: Unit,
    /// The columns `unit` and `scale`.
    named: Option<Found<'t, 's>>,
    scale: Option<Found<'t, 's>>,
    /// In metres, by --feet and --scale.
    flagged: Option<f64>,
}

/// The unit after the number in a cell such as `50 ft`, in lower case.
fn unit_in(cell: &Cell<'_>) -> Option<String> {
    let unit = cell.text[cell.text.trim_end_matches(char::is_alphabetic).len()..].to_lowercase();
    metres_in(&unit).map(|_| unit)
}

fn no_scale(cell: &Cell<'_>, what: &str, unit: &str) -> Error {
    cell.error(
        format!("{what} is in {unit}, and has no scale"),
        "pass --scale with the metres in one unit, or name it as in `x (0.05 m)`",
    )
}

impl<'t, 's> Units<'t, 's> {
    /// Of some columns of positions. One that names no unit has that of the others, or else `usual`.
    pub fn of(table: &'t Table<'s>, columns: &[Found<'t, 's>], options: &SiteOptions, usual: Unit) -> Result<Self> {
        let (named, scale) = (table.find(Column::Unit)?, table.find(Column::Scale)?);
        let flagged = options
            .scale_m
            .map(|scale| scale * if options.feet { FOOT_M } else { 1.0 })
            .or(options.feet.then_some(FOOT_M));
        let in_headings =
            columns.iter().filter(|own| !own.unit.is_empty()).map(|&own| (own, own.heading, own.unit.to_owned()));
        let cells =
            table.rows.iter().flat_map(|row| columns.iter().filter_map(move |&own| Some((own, own.cell(row)?))));
        let mut found = None;
        for (column, cell, unit) in in_headings.chain(cells.filter_map(|(own, cell)| Some((own, cell, unit_in(cell)?))))
        {
            let own = match (metres_in(&unit), unit.as_str(), flagged) {
                (Some(own), _, Some(flagged)) if own != flagged && usual == Unit::Unstated => {
                    return Err(
                        cell.error("the header and the flags give different units", "leave out --feet and --scale")
                    );
                }
                (Some(own), ..) => Unit::Metres(own),
                (_, "degrees", None) => Unit::Degrees,
                _ if is_unit(&unit) && scale.is_some() => continue,
                _ if is_unit(&unit) => {
                    Unit::Metres(flagged.ok_or_else(|| no_scale(cell, &format!("`{}`", column.name), &unit))?)
                }
                _ => return Err(column.odd_unit("m, cm, mm, ft or in")),
            };
            if found.replace(own).is_some_and(|other| other != own) {
                return Err(cell.error("the positions have different units", "give all in one"));
            }
        }
        // Positions that name their unit need no scale, though an export may list that too.
        let (named, scale) = if found.is_some() { (None, None) } else { (named, scale) };
        Ok(Self { usual: found.or(flagged.map(Unit::Metres)).unwrap_or(usual), named, scale, flagged })
    }

    pub fn of_row(&self, row: &'t [Cell<'s>]) -> Result<Unit> {
        let named = self.named.map(|column| column.filled(row)).transpose()?;
        if let Some(metres) = named.and_then(|cell| metres_in(&cell.text.to_lowercase())) {
            return Ok(Unit::Metres(metres));
        }
        self.scale.map(|column| column.filled(row)).transpose()?;
        match (Found::value(self.scale, row, &[], &Real(1e-6, 1e6), |metres| metres)?.or(self.flagged), named) {
            (Some(metres), _) if named.is_some() || self.scale.is_some() => Ok(Unit::Metres(metres)),
            (None, Some(cell)) => Err(no_scale(cell, "this position", &cell.text)),
            _ => Ok(self.usual),
        }
    }

    /// As the row has them, in its own unit.
    pub fn read_pair(axes: [Found<'t, 's>; 2], row: &'t [Cell<'s>]) -> Result<[f64; 2]> {
        let [x, y] = axes
            .map(|axis| axis.filled(row).and_then(|cell| axis.number(cell, &Vec::from_iter(unit_in(cell).as_deref()))));
        Ok([x?, y?])
    }
}

impl Unit {
    pub fn read_place<'t, 's>(
        self,
        axes: [Found<'t, 's>; 2],
        row: &'t [Cell<'s>],
        origin: [f64; 2],
    ) -> Result<Position> {
        let [x_m, y_m] = self.in_metres(Units::read_pair(axes, row)?, origin);
        let (place, cell) = (Position::new(x_m, y_m), axes[0].filled(row)?);
        check_position(place).map(|()| place).map_err(|error| cell.blame(error))
    }

    /// Degrees are counted from `origin`, near which the earth is taken for flat.
    pub fn in_metres(self, [x, y]: [f64; 2], origin: [f64; 2]) -> [f64; 2] {
        let metres = match self {
            Self::Unstated => [x, y],
            Self::Metres(each) => [x * each, y * each],
            Self::Degrees => [(x - origin[0]) * DEGREE_M * origin[1].to_radians().cos(), (y - origin[1]) * DEGREE_M],
        };
        metres.map(|metres| (metres * 1e4).round() / 1e4 + 0.0)
    }

    /// In metres. A height that names no unit is in feet if the positions are.
    pub fn read_height<'t, 's>(
        self,
        column: Option<Found<'t, 's>>,
        row: &'t [Cell<'s>],
        rule: &Real,
    ) -> Result<Option<f64>> {
        let Some(own) = column else { return Ok(None) };
        let in_cell = own.cell(row).and_then(unit_in);
        let metres = match in_cell.as_deref().unwrap_or(own.unit) {
            "" if self == Self::Metres(FOOT_M) => FOOT_M,
            "" => 1.0,
            unit => metres_in(unit).ok_or_else(|| own.odd_unit("m, cm, mm, ft or in"))?,
        };
        Found::value(column, row, &Vec::from_iter(in_cell.as_deref()), rule, |height| height * metres)
    }
}
