//! The sheets of an `.xlsx` file, as text with tabs between the cells and a line for each row.

use std::io::Cursor;
use std::path::Path;

use calamine::{DataRef, Reader, Xlsx, XlsxError};

use super::archive::Archive;
use crate::error::{Error, Place, Result};
use crate::formats::cells::MOST_COLUMNS;
use crate::formats::source::Source;

/// Of all sheets together, with a byte for each empty row and cell before a filled one.
const MOST_TEXT_BYTES: usize = 64 << 20;
/// Calamine unpacks all of a workbook's strings as it opens that.
const MOST_UNPACKED_BYTES: u64 = 256 << 20;

/// There is at least one.
pub(in crate::formats) fn sheets(origin: &Path, bytes: &[u8]) -> Result<Vec<Source>> {
    let refuse = |cause: &dyn std::fmt::Display| {
        Error::input(format!("cannot read it as a workbook: {cause}"))
            .help("save it as .xlsx or as CSV")
            .at(Place::whole(origin.display()))
    };
    let too_large = |what: String, help: &str| {
        Error::input(format!("the workbook is too large: {what}")).help(help).at(Place::whole(origin.display()))
    };
    Archive::open(origin, bytes)?.check_size(MOST_UNPACKED_BYTES)?;
    let mut workbook = Xlsx::new(Cursor::new(bytes)).map_err(|cause| refuse(&cause))?;
    let (mut sheets, mut room) = (Vec::new(), MOST_TEXT_BYTES);
    for name in workbook.sheet_names() {
        match text_of(&mut workbook, &name, room) {
            Ok(text) if text.len() > room => {
                return Err(too_large(
                    format!(
                        "up to sheet {name} it has more than {} MiB of cells and empty rows",
                        MOST_TEXT_BYTES >> 20
                    ),
                    "delete the sheets that are not needed, and any stray cells far below a table",
                ));
            }
            Ok(text) => {
                room -= text.len();
                sheets.push(Source { origin: format!("{}, sheet {name}", origin.display()), text });
            }
            Err(XlsxError::NotAWorksheet(_)) => {}
            Err(cause) => return Err(refuse(&cause)),
        }
    }
    if sheets.is_empty() { Err(refuse(&"it has no sheet")) } else { Ok(sheets) }
}

/// It goes cell by cell, since one stray cell far out would make the whole range huge, and stops once the text is
/// longer than `room`.
fn text_of(workbook: &mut Xlsx<Cursor<&[u8]>>, sheet: &str, room: usize) -> Result<String, XlsxError> {
    let (mut cells, mut text, (mut row, mut column)) = (workbook.worksheet_cells_reader(sheet)?, String::new(), (0, 0));
    while let Some(cell) = cells.next_cell()?.filter(|_| text.len() <= room) {
        let shown = match cell.get_value() {
            DataRef::Int(number) => number.to_string(),
            // With a fourth decimal, 1.255 cannot be taken for 1,255.
            DataRef::Float(number)
                if number.fract() != 0.0
                    && (number * 1e3).round() / 1e3 == *number
                    && (number * 1e2).round() / 1e2 != *number =>
            {
                format!("{number}0")
            }
            DataRef::Float(number) => number.to_string(),
            DataRef::Bool(flag) => flag.to_string(),
            DataRef::String(own) => quoted(own),
            DataRef::SharedString(own) => quoted(own),
            DataRef::Empty => continue,
            DataRef::Error(error) => error.to_string(),
            _ => "(a date)".to_owned(),
        };
        let (own_row, own_column) = cell.get_position();
        if (own_column as usize) < MOST_COLUMNS {
            if own_row > row {
                text.extend(std::iter::repeat_n('\n', (own_row - row).min(1 << 20) as usize));
                (row, column) = (own_row, 0);
            }
            text.extend(std::iter::repeat_n('\t', own_column.saturating_sub(column) as usize));
            column = own_column;
            text += &shown;
        }
    }
    Ok(text)
}

fn quoted(text: &str) -> String {
    let plain = text.replace(char::is_control, " ");
    if plain.contains('"') { format!("\"{}\"", plain.replace('"', "\"\"")) } else { plain }
}
