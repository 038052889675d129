//! Komondor's global settings: a system file of 2018 or 2019, or `config_models`.

use super::codes::{self, Reading};
use super::generation::Generation;
use super::layout::{Layout, models};
use super::sheet::Sheet;
use crate::error::{Error, Result};
use crate::formats::cells::{Cell, filled_lines};
use crate::formats::{Remarks, Source};
use crate::scenario::settings::Profile;

/// Names that only the header of a system file has.
pub(super) const ANCHORS: [&str; 3] = ["numchannels", "pathlossmodel", "noiselevel"];

pub(crate) struct System {
    pub reading: Reading,
    /// Whether the file says how many channels the band has.
    pub fixes_band: bool,
}

pub(crate) fn read(source: &Source, profile: Option<Profile>, remarks: &mut Remarks) -> Result<System> {
    match Sheet::find(source, &ANCHORS)? {
        Some(sheet) => Ok(System { reading: read_table(&sheet, profile, remarks)?, fixes_band: true }),
        None => Ok(System { reading: read_models(source, remarks)?, fixes_band: false }),
    }
}

fn read_table(sheet: &Sheet<'_>, profile: Option<Profile>, remarks: &mut Remarks) -> Result<Reading> {
    if let Some(extra) = sheet.rows.get(1) {
        return Err(extra[0].error("a system file has one row of values", "remove this row"));
    }
    let row = &sheet.rows[0];
    let layout = Layout::of_systems().into_iter().find(|layout| layout.required == row.len()).ok_or_else(|| {
        row[0].error(
            format!("this row has {} values", row.len()),
            "a system file has 20 values in 2018, and 16 or 17 in 2019",
        )
    })?;
    layout.check_header(sheet)?;
    let mut reading = Reading::default();
    let usual = reading.settings.network.profile;
    reading.settings.network.profile = profile.unwrap_or(usual);
    for (cell, column) in row.iter().zip(&layout.columns) {
        codes::apply(cell, column, &mut reading, remarks)?;
    }
    reading.settings.network.profile = usual;
    if layout.required == Layout::of_systems()[0].required {
        reading.date_to_2018();
    }
    Ok(reading)
}

/// Komondor reads the lines by position, whatever their keys say. Keys that we know are taken at their
/// word, with a warning if Komondor would not; a file of other keys must have all its lines.
fn read_models(source: &Source, remarks: &mut Remarks) -> Result<Reading> {
    let lines = keys_and_values(source)?;
    let all = models(Generation::Y2020);
    let by_position = Generation::ALL.into_iter().map(models).find(|layout| layout.len() == lines.len());
    let (mut reading, mut seen) = (Reading::default(), Vec::new());
    for (index, (key, value)) in lines.iter().enumerate() {
        let named = all.iter().find(|(names, _)| names[0].eq_ignore_ascii_case(&key.text));
        let placed = by_position.as_ref().map(|layout| &layout[index]);
        let unknown = || key.blame(Error::unknown("key", &key.text, all.iter().map(|(names, _)| names[0])));
        let column = named.or(placed).ok_or_else(unknown)?;
        if seen.contains(&column) {
            return Err(key.error(format!("`{}` is set twice", column.0[0]), "keep one of the lines"));
        }
        if let Some(placed) = placed.filter(|&placed| named != Some(placed)) {
            let message = format!("Komondor goes by position, and reads this line as `{}`", placed.0[0]);
            remarks.warn(&key.error(message, format!("going on with it as `{}`", column.0[0])));
        }
        seen.push(column);
        codes::apply(value, column, &mut reading, remarks)?;
    }
    Ok(reading)
}

/// Lines without `=` may stand before the first setting, as a title.
fn keys_and_values(source: &Source) -> Result<Vec<(Cell<'_>, Cell<'_>)>> {
    let not_a_system = || {
        Error::input("this is neither a system file nor config_models")
            .help("give a table whose header starts with `num_channels`, or lines such as `path_loss_model=11`")
    };
    let mut lines = Vec::new();
    for (start, line) in filled_lines(source) {
        let line = line.split('#').next().unwrap_or("");
        match line.split_once('=') {
            Some((key, value)) if key.contains(char::is_alphanumeric) => lines.push((
                Cell::new(source, start..start + key.len(), 0, key),
                Cell::new(source, start + key.len() + 1..start + line.len(), 0, value),
            )),
            _ if line.trim().is_empty() || (lines.is_empty() && !line.trim_start().starts_with("path_loss")) => {}
            _ => return Err(not_a_system().at(source.place(start..start + line.len()))),
        }
    }
    if lines.is_empty() { Err(not_a_system().at(source.whole())) } else { Ok(lines) }
}
