//! What APs hear of each other and of their neighbours, from tables and from scans.

use super::columns::Column;
use super::found::Found;
use super::list::{Ap, List, some_of};
use super::options::SiteOptions;
use super::scans::{self, Bss, Scan};
use super::spellings::{Address, Written, band_in};
use super::table::{Kind, Table};
use crate::error::{Error, Result, shorten};
use crate::formats::cells::{Cell, plain_name};
use crate::formats::source::Source;
use crate::radio::Band;
use crate::scenario::measured::{Heard, Signals};

/// Each neighbour slows every simulation, and the faint ones matter least.
const MOST_NEIGHBOURS: usize = 40;
/// The SSIDs of one radio are heard at the same level, within this.
const SAME_RADIO_DB: f64 = 3.0;
/// Finding places for more APs than this would take minutes.
const MOST_APS: usize = 1_000;

/// The level in a row of signals or of a survey.
pub(super) fn read_level_dbm(column: Found<'_, '_>, row: &[Cell<'_>]) -> Result<f64> {
    if !["", "dbm"].contains(&column.unit) {
        return Err(column.odd_unit("dBm"));
    }
    let cell = column.filled(row)?;
    match column.number(cell, &["dbm"])? {
        dbm if (-110.0..0.0).contains(&dbm) => Ok(dbm),
        dbm => Err(cell.error(
            format!("a level cannot be {dbm} dBm"),
            "give -110 to -1 dBm, with the sign that some controllers leave out; remove the row of an AP that was not heard",
        )),
    }
}

/// Whether a row of signals or of a survey can be of a band, by its band, its frequency or its channel.
pub(super) fn is_of_band(table: &Table<'_>, row: &[Cell<'_>], band: Band) -> bool {
    table.header.iter().zip(row).all(|(heading, cell)| {
        let of_channel =
            || Written::read(&cell.text).map(|own| own.band.map_or(band.has(own.numbers[0]), |own| own == band));
        let of_band = || band_in(&cell.text).flatten().map(|own| own == band);
        match plain_name(&heading.text).trim_end_matches("mhz").trim_end_matches("ghz") {
            "band" | "radio" | "radioband" | "frequencyband" => of_band(),
            "frequency" | "freq" => of_band().or_else(of_channel),
            "channel" | "chan" | "ch" => of_channel(),
            _ => None,
        }
        .unwrap_or(true)
    })
}

impl List {
    /// The index of the AP that a cell names, by its name or by a BSSID. It is `None` for an AP that is left out, and for
    /// an address that is none of the site's.
    pub(super) fn ap_in(&self, cell: &Cell<'_>) -> Result<Option<usize>> {
        let own = self.own();
        let named = own
            .iter()
            .position(|ap| ap.name == cell.text)
            .or_else(|| own.iter().position(|ap| ap.name.eq_ignore_ascii_case(&cell.text)));
        match (named, Address::read(&cell.text)) {
            (Some(index), _) => Ok(Some(index)),
            (None, Some(address)) if own.iter().any(|ap| !ap.addresses.is_empty()) => {
                Ok(own.iter().position(|ap| ap.addresses.contains(&address)))
            }
            _ if self.left_out.iter().any(|ap| ap.name == cell.text) => Ok(None),
            _ => Err(cell.blame(Error::unknown("AP", &cell.text, own.iter().map(|ap| ap.name.as_str())))),
        }
    }
}

/// Adds the neighbours that scans have heard to the list.
pub(super) fn read(files: &[(String, Vec<Source>)], list: &mut List, options: &SiteOptions) -> Result<Signals> {
    if list.aps.len() > MOST_APS {
        let error = Error::input(format!("signals are read for up to {MOST_APS} APs")).help("split the site");
        return Err(error.at(files[0].1[0].whole()));
    }
    let (mut signals, mut strangers) =
        (Signals { has_listened: vec![false; list.aps.len()], ..Signals::default() }, Vec::new());
    for (stem, sheets) in files {
        match &sheets[..] {
            [source] if scans::is_scan(source) => {
                for scan in scans::read(source)? {
                    let listener = listener_of(&scan, stem, source, list)?;
                    check_addresses(source, list)?;
                    take_scan(&scan, listener, list, &mut signals, &mut strangers);
                }
            }
            _ => read_tables(sheets, list, &mut signals)?,
        }
    }
    let is_known = |&ap: &usize| signals.heard.iter().any(|heard| heard.from == ap || heard.to == ap);
    let silent = Vec::from_iter((0..list.aps.len()).filter(|ap| !is_known(ap)));
    if !silent.is_empty() && list.aps.len() > 1 {
        let names = some_of(silent.iter().map(|&ap| &list.aps[ap].name), ", ");
        let doubt = Error::input(format!("the signals have no other AP of the site near these: {names}"));
        list.doubts.push(doubt.help("a pair that is absent counts as not heard, so add what is missing"));
    }
    add_neighbours(strangers, list, &mut signals, options);
    signals.has_listened.resize(list.aps.len(), false);
    signals.is_placed = list.aps.iter().map(|ap| ap.place.is_some()).collect();
    Ok(signals)
}

/// A table has every pair that was heard, so all APs count as having listened.
fn read_tables(sheets: &[Source], list: &mut List, signals: &mut Signals) -> Result<()> {
    let mut passed_over = 0;
    for table in Table::all_in(sheets, Kind::Signals)? {
        let (from, to, level) =
            (table.require(Column::From)?, table.require(Column::To)?, table.require(Column::Rssi)?);
        if table.rows.is_empty() {
            return Err(
                table.header[0].error("there is no row under this header", "add what the APs hear of each other")
            );
        }
        for row in &table.rows {
            let level_dbm = read_level_dbm(level, row)?;
            match (list.ap_in(from.filled(row)?)?, list.ap_in(to.filled(row)?)?) {
                (Some(from), _) if !is_of_band(&table, row, list.aps[from].band) => passed_over += 1,
                (Some(from), Some(to)) if from != to => signals.heard.push(Heard { from, to, level_dbm }),
                (Some(_), Some(_)) => return Err(row[0].error("an AP cannot hear itself", "remove the row")),
                _ => passed_over += 1,
            }
        }
    }
    list.note_count(
        passed_over,
        "Signals of another band, or of APs that are left out or not the site's, are passed over",
    );
    signals.has_listened.fill(true);
    Ok(())
}

/// The AP that a line before the scan names, or else the file's name, or else the only one.
fn listener_of(scan: &Scan<'_>, stem: &str, source: &Source, list: &List) -> Result<usize> {
    let (name, place) = match scan.listener {
        Some((start, name)) => (name, source.place(start..start + 1)),
        None => (stem, source.whole()),
    };
    let alike = Vec::from_iter((0..list.aps.len()).filter(|&ap| plain_name(&list.aps[ap].name) == plain_name(name)));
    match (list.aps.iter().position(|ap| ap.name == name), &alike[..]) {
        (Some(ap), _) | (None, &[ap]) => Ok(ap),
        _ if list.aps.len() == 1 => Ok(0),
        _ => Err(Error::input(format!("cannot tell which AP made this scan: none is named `{}`", shorten(name)))
            .help("name the file after its AP, or put a line `# NAME` before each scan")
            .at(place)),
    }
}

fn check_addresses(source: &Source, list: &List) -> Result<()> {
    if let Some(ap) = list.aps.iter().find(|ap| ap.addresses.is_empty() && !ap.is_locked).filter(|_| list.aps.len() > 1)
    {
        let error = Error::input(format!("`{}` has no BSSID, so a scan could not tell it from a neighbour", ap.name));
        return Err(error.help("give the list of APs a column `bssid`").at(source.whole()));
    }
    Ok(())
}

/// A radio that is not the site's, with each AP that hears it and the level there.
type Stranger = (Bss, Vec<(usize, f64)>);

fn take_scan(scan: &Scan<'_>, to: usize, list: &List, signals: &mut Signals, strangers: &mut Vec<Stranger>) {
    signals.has_listened[to] = true;
    for &bss @ Bss { address, channel, level_dbm } in
        scan.heard.iter().filter(|bss| bss.channel.band == list.aps[to].band)
    {
        let is_akin = |ap: &Ap| {
            ap.channel.is_some_and(|own| own.primary == channel.primary)
                && ap.addresses.iter().any(|own| own.is_akin_to(address))
        };
        let own = list
            .aps
            .iter()
            .position(|ap| ap.addresses.contains(&address))
            .or_else(|| list.aps.iter().position(is_akin));
        let is_same = |(other, levels): &&mut Stranger| {
            let is_as_loud = levels.iter().all(|&(ap, dbm)| ap != to || (dbm - level_dbm).abs() <= SAME_RADIO_DB);
            other.address == address || (other.address.is_akin_to(address) && other.channel == channel && is_as_loud)
        };
        match (own, strangers.iter_mut().find(is_same)) {
            (Some(from), _) => signals.heard.extend((from != to).then_some(Heard { from, to, level_dbm })),
            (None, Some((_, levels))) => levels.push((to, level_dbm)),
            (None, None) => strangers.push((bss, vec![(to, level_dbm)])),
        }
    }
}

/// Each becomes a locked AP with one client.
fn add_neighbours(mut strangers: Vec<Stranger>, list: &mut List, signals: &mut Signals, options: &SiteOptions) {
    let loudest =
        |(_, levels): &Stranger| levels.iter().copied().max_by(|a, b| a.1.total_cmp(&b.1)).unwrap_or_default();
    strangers.sort_by(|a, b| loudest(b).1.total_cmp(&loudest(a).1));
    list.note_count(strangers.len().saturating_sub(MOST_NEIGHBOURS), "The faintest neighbours are left out");
    for stranger @ (Bss { address, channel, .. }, levels) in strangers.iter().take(MOST_NEIGHBOURS) {
        signals.heard.extend(levels.iter().map(|&(to, level_dbm)| Heard { from: list.aps.len(), to, level_dbm }));
        list.aps.push(Ap {
            level: list.aps[loudest(stranger).0].level.clone(),
            channel: Some(*channel),
            width: Some(channel.width),
            clients: Some(1),
            load_mbps: Some(options.neighbour_load_mbps),
            is_locked: true,
            ..Ap::new(format!("neighbour {address}"), channel.band)
        });
        list.neighbours += 1;
    }
    let sentence = format!(
        "Neighbours' radios that the scans have heard are each taken to carry {} Mb/s",
        options.neighbour_load_mbps
    );
    list.note_count(list.neighbours, &sentence);
}
