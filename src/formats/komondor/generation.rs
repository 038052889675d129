//! Which Komondor a nodes file is for.

use super::sheet::Sheet;
use crate::error::{Error, Result};
use crate::formats::cells::Cell;
use crate::formats::document::Item;

/// The shapes of nodes file.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Generation {
    Y2018,
    Y2020,
    Y2024,
    Y2026,
}

/// The most values in a row of 2024.
const COLUMNS_OF_2024: usize = 30;

impl Generation {
    pub const ALL: [Self; 4] = [Self::Y2018, Self::Y2020, Self::Y2024, Self::Y2026];

    pub fn year(self) -> &'static str {
        ["2018", "2020", "2024", "2026"][self as usize]
    }

    pub fn read(item: &Item) -> Result<Self> {
        let year = item.scalar()?.to_string();
        Self::ALL.into_iter().find(|known| known.year() == year).ok_or_else(|| item.must_be("2018, 2020, 2024 or 2026"))
    }

    /// A value with no name that stands where 2026 has its last OBSS-PD level, and 2024 has no column.
    pub(super) fn level_past_2024<'r, 's>(sheet: &'r Sheet<'s>) -> Option<&'r Cell<'s>> {
        let is_unnamed = sheet.names.len() <= COLUMNS_OF_2024;
        let mut cells = sheet.rows.iter().filter_map(|row| row.get(COLUMNS_OF_2024));
        cells.find(|cell| is_unnamed && cell.parse().is_some_and(|dbm| dbm < -1.0))
    }

    /// Those that a header fits, the likeliest first.
    pub(super) fn fitting(sheet: &Sheet<'_>) -> Result<&'static [Self]> {
        let has = |wanted: &[&str]| sheet.names.iter().any(|name| wanted.contains(&name.as_str()));
        let name = |index: usize| sheet.names.get(index).map_or("", String::as_str);
        if name(3).starts_with("dest") {
            return Ok(&[Self::Y2018]);
        }
        // Komondor's own headers lack a name here and there, so the order of the names tells more than their places.
        let after_window = sheet.names.iter().skip_while(|name| !["cwmin", "cwmax"].contains(&name.as_str()));
        let next = after_window.filter_map(|name| name.get(..3)).find(|&start| start == "rts" || start == "bss");
        match (name(3).starts_with('x'), has(&["cw", "contwind"]), has(&["cwmin", "cwmax"])) {
            (true, true, false) => Ok(&[Self::Y2020]),
            (true, false, true) if next == Some("rts") => Ok(&[Self::Y2026]),
            (true, false, true) if next == Some("bss") && Self::level_past_2024(sheet).is_none() => Ok(&[Self::Y2024]),
            (true, false, true) => Ok(&[Self::Y2026, Self::Y2024]),
            _ => Err(sheet.blame_header(
                Error::input("the header does not tell which generation of Komondor this file is for").help(
                    "the fourth column is `destination_id` in 2018-19 and `x` later; \
                     the window is `cw` in 2020 and `cw_min`, `cw_max` since 2024",
                ),
            )),
        }
    }
}
