//! The CSV of arrivals that `trace_file` names.

use std::path::{Path, PathBuf};

use csv_core::ReaderBuilder;

use super::cells::{Cell, SEPARATORS, check_length, filled_lines, split};
use super::{Remarks, Source, file_name, read_bytes};
use crate::error::{Error, Place, Result};
use crate::radio::Micros;
use crate::scenario::settings::{Arrival, Trace};
use crate::scenario::{Value, limits};

/// Names are compared by their letters alone, so `Time (ms)` is `timems`. The last two are tshark's.
const TIMES: [(&str, Unit); 5] = [
    ("times", Unit::Seconds),
    ("timems", Unit::Millis),
    ("timeus", Unit::Micros),
    ("frametimerelative", Unit::Seconds),
    ("frametimeepoch", Unit::Seconds),
];
const SIZES: [&str; 5] = ["bytes", "sizebytes", "lengthbytes", "length", "framelen"];
/// Wireshark exports these columns, and counts its `Time` in seconds.
const WIRESHARK: [&str; 3] = ["no", "time", "length"];
const MOST_TITLE_LINES: usize = 200;
const MOST_BYTES: f64 = 1e8;

#[derive(Clone, Copy, PartialEq)]
enum Unit {
    Seconds = 1_000_000,
    Millis = 1_000,
    Micros = 1,
}

/// What a header says of the rows below it.
struct Header {
    separator: char,
    columns: usize,
    time: usize,
    unit: Unit,
    size: usize,
}

/// Reads a CSV of arrivals, and gives the value that `trace_file` takes for it in [`Scenario::set`](crate::Scenario::set).
///
/// # Errors
/// If the file cannot be read, or is no list of times and sizes.
pub fn read_trace(path: impl AsRef<Path>) -> Result<Value> {
    read(path.as_ref()).map(|trace| trace.handle().into())
}

/// The trace that a file in `folder` means by a path or a handle. That of a handle is looked for beside the file, and
/// among the copies of the results that the file is part of.
pub(super) fn named(text: &str, folder: &Path) -> Result<&'static Trace> {
    let Some((name, _)) = Trace::parts_of(text) else { return read(&folder.join(text)) };
    Trace::kept(text).or_else(|| found_from(folder, text)).ok_or_else(|| {
        Error::input(format!("no {name} with the arrivals that this was written for is beside it"))
            .help(format!("put that file here, or write the path of a trace in place of \"{text}\""))
    })
}

fn found_from(folder: &Path, handle: &str) -> Option<&'static Trace> {
    let (whole, copy) = (std::path::absolute(folder.join(Trace::parts_of(handle)?.0)).ok()?, Trace::copy_path(handle)?);
    let places = whole.ancestors().map(|above| above.join(&copy)).chain([whole.clone()]);
    places.filter_map(|path| read(&path).ok()).find(|trace| trace.handle() == handle)
}

/// Where a file that names a trace needs a copy of it, unless it can already find one.
pub(crate) fn missing_copy(trace: &Trace, file: &Path) -> Option<PathBuf> {
    let folder = file.parent().filter(|folder| found_from(folder, trace.handle()).is_none())?;
    Some(folder.join(Trace::copy_path(trace.handle())?))
}

fn read(path: &Path) -> Result<&'static Trace> {
    let (name, bytes) = (file_name(path), read_bytes(path)?);
    if let Some(trace) = Trace::of_file(&name, &bytes) {
        return Ok(trace);
    }
    let source = Source::decode(path, &bytes, &mut Remarks::default())?;
    Ok(Trace::keep(&name, arrivals(&source)?, bytes))
}

fn arrivals(source: &Source) -> Result<Vec<Arrival>> {
    let mut lines = filled_lines(source);
    let header = lines.by_ref().take(MOST_TITLE_LINES).find_map(|line| Header::read(source, line).transpose());
    let header = header.unwrap_or_else(|| Err(no_header(source)))?;
    let mut splitter = splitter(header.separator);
    let (mut arrivals, mut first_us) = (Vec::<Arrival>::new(), None);
    // A comment has a space after its mark, and a spreadsheet's `#N/A` has none.
    for (start, line) in lines.filter(|(_, line)| !line.trim_start_matches([' ', '"']).starts_with("# ")) {
        let row = split(source, &mut splitter, start, line, header.separator);
        check_length(&row, header.columns, header.separator)?;
        let (Some(time), Some(size)) = (row.get(header.time), row.get(header.size)) else {
            return Err(row[row.len() - 1].error("this row ends too early", "give each row a time and a size"));
        };
        let us = header.micros(time)?;
        // Only a clock shows so late a time.
        let since_us = us - *first_us.get_or_insert(if us > limits::DURATION_S * 1e6 { us } else { 0.0 });
        let at = Micros(since_us.round() as u64);
        if since_us < 0.0 || arrivals.last().is_some_and(|last| at < last.at) {
            return Err(time.error(
                "this time is negative, or before that of the row above",
                "sort the rows by their times; if these are the gaps between arrivals, add them up",
            ));
        }
        if at.seconds() > limits::DURATION_S {
            return Err(time.error("this time is after the end of the longest run", "check the unit in the header"));
        }
        arrivals.push(Arrival { at, bytes: bytes(size)? });
    }
    if arrivals.is_empty() {
        return Err(Error::input("this trace has no arrivals").help("add a row for each").at(source.whole()));
    }
    Ok(arrivals)
}

fn splitter(separator: char) -> csv_core::Reader {
    ReaderBuilder::new().delimiter(separator as u8).build()
}

fn no_header(source: &Source) -> Error {
    let first_line = |(start, line): (usize, &str)| source.place(start..start + line.len());
    let place: Place = filled_lines(source).next().map_or_else(|| source.whole(), first_line);
    Error::input("no line names the columns of a trace")
        .help("start with the header `time_s,bytes`; the time may also be `time_ms` or `time_us`")
        .at(place)
}

fn bytes(cell: &Cell<'_>) -> Result<u32> {
    match cell.large_number("bytes")? {
        bytes if bytes.fract() == 0.0 && (1.0..=MOST_BYTES).contains(&bytes) => Ok(bytes as u32),
        _ => {
            Err(cell
                .error("this cannot be the size of an arrival", "write a whole number of bytes, from 1 to 100000000"))
        }
    }
}

impl Header {
    /// `None` if the line is not one.
    fn read(source: &Source, (start, line): (usize, &str)) -> Result<Option<Self>> {
        for separator in SEPARATORS.into_iter().filter(|&separator| line.contains(separator)) {
            let cells = split(source, &mut splitter(separator), start, line, separator);
            let letters = |cell: &Cell<'_>| -> String {
                cell.text.to_lowercase().replace(['µ', 'μ'], "u").chars().filter(|c| c.is_alphanumeric()).collect()
            };
            let names: Vec<_> = cells.iter().map(letters).collect();
            let is_wiresharks = WIRESHARK.iter().all(|own| names.iter().any(|name| name == own));
            let unit = |name: &String| match TIMES.iter().find(|(own, _)| own == name) {
                None => (is_wiresharks && name == "time").then_some(Unit::Seconds),
                Some(&(_, unit)) => Some(unit),
            };
            let times: Vec<_> = names.iter().enumerate().filter_map(|(at, name)| Some((at, unit(name)?))).collect();
            let sizes: Vec<_> = (0..names.len()).filter(|&at| SIZES.contains(&&*names[at])).collect();
            match (&times[..], &sizes[..]) {
                (&[(time, unit)], &[size]) => {
                    return Ok(Some(Self { separator, columns: cells.len(), time, unit, size }));
                }
                (&[_, (again, _), ..], [_, ..]) | ([_], &[_, again, ..]) => {
                    return Err(cells[again].error("an earlier column says the same", "keep one time and one size"));
                }
                _ => {}
            }
        }
        Ok(None)
    }

    fn micros(&self, cell: &Cell<'_>) -> Result<f64> {
        let may_be_grouped = self.unit == Unit::Micros || (self.separator == ',' && cell.text.contains(','));
        let number = if may_be_grouped { cell.large_number("time") } else { cell.number("time") };
        Ok(number? * f64::from(self.unit as u32))
    }
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;

    use super::*;
    use crate::testing::seeded;

    fn parsed(text: &str) -> Result<Vec<(u64, u32)>> {
        let found = arrivals(&Source { origin: "t.csv".to_owned(), text: text.to_owned() })?;
        Ok(found.iter().map(|arrival| (arrival.at.0, arrival.bytes)).collect())
    }

    #[test]
    fn the_usual_ways_to_save_a_trace_read_the_same() {
        for text in [
            "time_s,bytes\n0,1200\n0.0165,80\n",
            "A title\n\nSize (bytes);Time (ms);note\n1200;0;a\n# a comment\n80;16,5;b",
            "time_µs\tbytes\n0\t1200\n16500\t80",
            "\"No.\",\"Time\",\"Length\",\"Info\"\n\"1\",\"0.000000\",\"1200\",\"a, b\"\n\"2\",\"0.016500\",\"80\",\"\"",
            "frame.time_epoch,frame.len\n1700000000.25,1200\n1700000000.2665,80",
        ] {
            assert_eq!(parsed(text).unwrap(), [(0, 1_200), (16_500, 80)], "{text}");
        }
    }

    #[test]
    fn what_could_be_misread_is_refused() {
        for (text, wanted) in [
            ("0,1200\n1,80", "time_s,bytes"),
            ("time,bytes\n0,1200", "time_ms"),
            ("time_s,time_ms,bytes\n0,0,1", "one time"),
            ("time_s,bytes", "no arrivals"),
            ("time_s,bytes\n0.2,10\n0.1,10", "row 3, column 1"),
            ("time_s,bytes\n0,5,10", "decimal"),
            ("time_s;bytes\n0;1,200", "ambiguous"),
            ("time_s,bytes\n0,0", "whole number of bytes"),
            ("time_s,bytes\n0,1\n1e9,1", "unit"),
            ("time_s,bytes\n0", "too early"),
            ("time_s,bytes\n#N/A,10\n1,10", "#N/A"),
        ] {
            let error = parsed(text).unwrap_err().to_string();
            assert!(error.contains(wanted) && error.contains("t.csv"), "{error}");
        }
    }

    proptest! {
        #![proptest_config(seeded(300))]

        #[test]
        fn any_rows_give_an_error_or_arrivals_in_order(rows in "([-0-9e.,;\" ]{0,9}\n){0,5}") {
            if let Ok(found) = parsed(&format!("time_ms,bytes\n{rows}")) {
                prop_assert!(found.is_sorted_by_key(|arrival| arrival.0) && found.iter().all(|arrival| arrival.1 > 0));
            }
        }
    }
}
