//! Komondor's global settings: a system file of 2018 or 2019, or `config_models`.

use super::codes;
use super::layout::{Layout, MODELS};
use super::sheet::{Cell, Sheet, filled_lines};
use crate::error::{Error, Result};
use crate::formats::{Remarks, Source};
use crate::scenario::settings::Settings;

/// Names that only the header of a system file has.
pub(super) const ANCHORS: [&str; 3] = ["numchannels", "pathlossmodel", "noiselevel"];

pub(crate) struct System {
    pub settings: Settings,
    /// Whether the file says how many channels the band has.
    pub fixes_band: bool,
}

pub(crate) fn read(source: &Source, remarks: &mut Remarks) -> Result<System> {
    match Sheet::find(source, &ANCHORS)? {
        Some(sheet) => Ok(System { settings: read_table(&sheet, remarks)?, fixes_band: true }),
        None => Ok(System { settings: read_models(source, remarks)?, fixes_band: false }),
    }
}

fn read_table(sheet: &Sheet<'_>, remarks: &mut Remarks) -> Result<Settings> {
    if let Some(extra) = sheet.rows.get(1) {
        return Err(extra[0].error("a system file has one row of values", "remove this row"));
    }
    let row = &sheet.rows[0];
    let layout = Layout::of_systems().into_iter().find(|layout| layout.required == row.len()).ok_or_else(|| {
        row[0].error(format!("this row has {} values", row.len()), "a system file has 20 values in 2018 and 17 in 2019")
    })?;
    layout.check_header(sheet)?;
    let mut settings = Settings::default();
    for (cell, column) in row.iter().zip(&layout.columns) {
        codes::apply(cell, column, &mut settings, remarks)?;
    }
    Ok(settings)
}

fn read_models(source: &Source, remarks: &mut Remarks) -> Result<Settings> {
    let mut settings = Settings::default();
    let mut seen = Vec::new();
    let not_a_system = || {
        Error::input("this is neither a system file nor config_models")
            .help("give a table whose header starts with `num_channels`, or lines such as `path_loss_model=11`")
    };
    for (start, line) in filled_lines(source) {
        let line = line.split('#').next().unwrap_or("");
        if line.trim().is_empty() {
            continue;
        }
        let (key, value) =
            line.split_once('=').ok_or_else(|| not_a_system().at(source.place(start..start + line.len())))?;
        let value = Cell::new(source, start + key.len() + 1..start + line.len(), 0, value);
        let key = Cell::new(source, start..start + key.len(), 0, key);
        let unknown = || key.blame(Error::unknown("key", &key.text, MODELS.map(|(names, _)| names[0])));
        let column = MODELS.iter().find(|(names, _)| names[0].eq_ignore_ascii_case(&key.text)).ok_or_else(unknown)?;
        if seen.contains(&column) {
            return Err(key.error(format!("`{}` is set twice", key.text), "keep one of the lines"));
        }
        seen.push(column);
        codes::apply(&value, column, &mut settings, remarks)?;
    }
    if seen.is_empty() { Err(not_a_system().at(source.whole())) } else { Ok(settings) }
}
