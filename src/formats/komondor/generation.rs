//! Which Komondor a nodes file is for.

use super::sheet::Sheet;
use crate::error::{Error, Result};
use crate::formats::document::Item;

/// The shapes of nodes file.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Generation {
    Y2018,
    Y2020,
    Y2024,
    Y2026,
}

/// The columns that 2024 and 2026 have in common.
const SHARED_COLUMNS: usize = 26;

impl Generation {
    pub const ALL: [Self; 4] = [Self::Y2018, Self::Y2020, Self::Y2024, Self::Y2026];

    pub fn year(self) -> &'static str {
        ["2018", "2020", "2024", "2026"][self as usize]
    }

    pub fn read(item: &Item) -> Result<Self> {
        let year = item.scalar()?.to_string();
        Self::ALL.into_iter().find(|known| known.year() == year).ok_or_else(|| item.must_be("2018, 2020, 2024 or 2026"))
    }

    /// Those that a header fits, the likeliest first.
    pub(super) fn fitting(sheet: &Sheet<'_>) -> Result<&'static [Self]> {
        let has = |wanted: &[&str]| sheet.names.iter().any(|name| wanted.contains(&name.as_str()));
        let name = |index: usize| sheet.names.get(index).map_or("", String::as_str);
        if name(3).starts_with("dest") {
            return Ok(&[Self::Y2018]);
        }
        match (name(3).starts_with('x'), has(&["cw", "contwind"]), has(&["cwmin", "cwmax"])) {
            (true, true, false) => Ok(&[Self::Y2020]),
            (true, false, true) if name(SHARED_COLUMNS).starts_with("rts") => Ok(&[Self::Y2026]),
            (true, false, true) if name(SHARED_COLUMNS).starts_with("bss") => Ok(&[Self::Y2024]),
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
