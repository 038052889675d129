//! From a table's positions to metres.

use super::options::SiteOptions;
use super::table::Found;
use crate::error::Result;

const FOOT_M: f64 = 0.3048;
/// Of latitude.
const DEGREE_M: f64 = 111_195.0;

#[derive(Clone, Copy, PartialEq)]
pub(super) enum Unit {
    /// Nothing says what it is, so it is taken for metres.
    Unstated,
    Metres(f64),
    Degrees,
}

/// The metres in "ft", or in "0.05 m", or in "0.05 m/px".
fn metres_in(unit: &str) -> Option<f64> {
    let unit = unit.split('/').next()?.trim();
    let (count, word) = unit.split_at(unit.find(char::is_alphabetic)?);
    let metres = match word {
        "m" | "metre" | "metres" | "meter" | "meters" => 1.0,
        "cm" => 0.01,
        "mm" => 0.001,
        "ft" | "feet" | "foot" => FOOT_M,
        "in" | "inch" | "inches" => 0.0254,
        _ => return None,
    };
    let count: f64 = if count.is_empty() { 1.0 } else { count.trim().replace(',', ".").parse().ok()? };
    (count > 0.0).then_some(count * metres)
}

impl Unit {
    /// Of some columns of positions. One that names no unit has that of the others, or else `usual`.
    pub fn of(columns: &[Found<'_, '_>], options: &SiteOptions, usual: Self) -> Result<Self> {
        let flagged = options
            .scale_m
            .map(|scale| scale * if options.feet { FOOT_M } else { 1.0 })
            .or(options.feet.then_some(FOOT_M));
        let mut found = None;
        for column in columns.iter().filter(|column| !column.unit.is_empty()) {
            let own = match (metres_in(column.unit), column.unit, flagged) {
                (Some(own), _, Some(flagged)) if own != flagged && usual == Self::Unstated => {
                    return Err(column
                        .heading()
                        .error("the header and the flags give different units", "leave out --feet and --scale"));
                }
                (Some(own), ..) => Self::Metres(own),
                (_, "degrees", None) => Self::Degrees,
                (_, "px" | "pixels" | "%" | "pct" | "percent", _) => Self::Metres(flagged.ok_or_else(|| {
                    column.heading().error(
                        format!("`{}` is in {}, and has no scale", column.name, column.unit),
                        "pass --scale with the metres in one unit, or name it as in `x (0.05 m)`",
                    )
                })?),
                _ => return Err(column.odd_unit("m, cm, mm, ft or in")),
            };
            if found.replace(own).is_some_and(|other| other != own) {
                return Err(column.heading().error("the positions have different units", "give all in one"));
            }
        }
        Ok(found.or(flagged.map(Self::Metres)).unwrap_or(usual))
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

    /// The metres in one unit of a height, which is in feet if the positions are.
    pub fn of_height(self, column: Found<'_, '_>) -> Result<f64> {
        match column.unit {
            "" => Ok(if self == Self::Metres(FOOT_M) { FOOT_M } else { 1.0 }),
            unit => metres_in(unit).ok_or_else(|| column.odd_unit("m, cm, mm, ft or in")),
        }
    }
}
