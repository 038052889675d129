//! The output of `iw dev X scan`.

use super::spellings::{Address, Written, channel_at, width_of};
use crate::error::{Error, Result};
use crate::formats::cells::filled_lines;
use crate::formats::source::Source;
use crate::radio::{Band, RealChannel, Width};

/// How `iw` begins an error.
const FAILURE: &str = "command failed";

/// One BSS that was heard.
#[derive(Clone, Copy)]
pub(super) struct Bss {
    pub address: Address,
    pub channel: RealChannel,
    pub level_dbm: f64,
}

/// What one AP has heard.
pub(super) struct Scan<'s> {
    /// From a line `# NAME` before it, with where that starts.
    pub listener: Option<(usize, &'s str)>,
    pub heard: Vec<Bss>,
}

fn address_in(line: &str) -> Option<Address> {
    Address::read(line.trim_start().strip_prefix("BSS ")?.get(..17)?)
}

/// A scan that has heard nothing is empty.
pub(super) fn is_scan(source: &Source) -> bool {
    let lines = || filled_lines(source).map(|(_, line)| line);
    lines().all(|line| line.starts_with('#'))
        || lines().any(|line| address_in(line).is_some() || line.starts_with(FAILURE))
}

/// The lines of one BSS, so far.
#[derive(Default)]
struct Record {
    primary: Option<(Band, u8)>,
    level_dbm: Option<f64>,
    width: Option<Width>,
    is_upward: Option<bool>,
    centre: Option<u8>,
}

impl Record {
    fn read(&mut self, line: &str) {
        let line = line.trim_matches([' ', '\t', '*']).to_lowercase();
        let Some((key, value)) = line.split_once(':').map(|(key, value)| (key, value.trim())) else { return };
        match key {
            "freq" => self.primary = value.parse().ok().and_then(channel_at),
            "signal" => {
                self.level_dbm = value
                    .strip_suffix("dbm")
                    .and_then(|dbm| dbm.trim().parse().ok())
                    .filter(|dbm| (-130.0..=0.0).contains(dbm))
            }
            "secondary channel offset" if ["above", "below"].contains(&value) => {
                (self.width, self.is_upward) = (self.width.max(Some(Width::Mhz40)), Some(value == "above"));
            }
            // Code 0 leaves the width to HT.
            "channel width" if !value.starts_with('0') => {
                let mhz = value
                    .split_once("mhz")
                    .and_then(|(before, _)| before.trim().rsplit(['(', '+', ' ']).next()?.parse().ok());
                self.width = self.width.max(mhz.and_then(width_of));
            }
            "center freq segment 1" => self.centre = value.parse().ok(),
            "center freq segment 2"
                if self.centre.zip(value.parse().ok()).is_some_and(|(one, other)| one.abs_diff(other) == 8) =>
            {
                self.width = self.width.max(Some(Width::Mhz160));
            }
            _ => {}
        }
    }

    /// An AP that announces a width which its channel cannot have gets the widest that it can.
    fn channel(&self) -> Option<RealChannel> {
        let (band, primary) = self.primary?;
        let written = Written {
            numbers: vec![primary],
            is_upward: self.is_upward.filter(|_| band == Band::Ghz2_4),
            ..Written::default()
        };
        let mut widths = Width::EVERY[..=self.width.map_or(0, Width::doublings)].iter().rev();
        widths
            .find_map(|&width| Some(written.in_band(band, width).ok()?.0))
            .or_else(|| RealChannel::around(band, primary, Width::Mhz20).next())
    }
}

/// A BSS on a channel that we do not model, such as 14, is passed over.
pub(super) fn read(source: &Source) -> Result<Vec<Scan<'_>>> {
    if let Some((start, line)) = filled_lines(source).find(|(_, line)| line.starts_with(FAILURE)) {
        let help = "scan again; a running AP may need `iw dev X scan ap-force`";
        return Err(Error::input("this scan has failed").help(help).at(source.place(start..start + line.len())));
    }
    let (mut scans, mut lines) = (vec![Scan { listener: None, heard: Vec::new() }], filled_lines(source).peekable());
    while let Some((start, line)) = lines.next() {
        if let Some(name) = line.strip_prefix('#') {
            scans.push(Scan { listener: Some((start, name.trim())), heard: Vec::new() });
        } else if let Some(address) = address_in(line) {
            let mut record = Record::default();
            while let Some((_, line)) = lines.next_if(|(_, line)| address_in(line).is_none() && !line.starts_with('#'))
            {
                record.read(line);
            }
            let level_dbm = record.level_dbm.ok_or_else(|| {
                let error =
                    Error::input("this BSS has no `signal` in dBm").help("give the whole output of `iw dev X scan`");
                error.at(source.place(start..start + line.len()))
            })?;
            let last = scans.len() - 1;
            scans[last].heard.extend(record.channel().map(|channel| Bss { address, channel, level_dbm }));
        }
    }
    if scans.len() > 1 && scans[0].heard.is_empty() {
        scans.remove(0);
    }
    Ok(scans)
}
