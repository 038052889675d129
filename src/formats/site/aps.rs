//! Reads the rows of a list of APs.

use std::collections::{HashMap, HashSet};

use super::columns::Column;
use super::dialect::Dialect;
use super::found::Found;
use super::levels::read_level;
use super::list::{Ap, HEIGHTS_M, Level, List, some_of};
use super::options::SiteOptions;
use super::radios::RadioColumns;
use super::spellings::Address;
use super::table::Table;
use super::units::{Unit, Units};
use crate::error::{Error, Result, shorten};
use crate::formats::cells::{Cell, plain_name};
use crate::scenario::settings::WlanSettings;
use crate::scenario::settings::rules::{Real, Whole};
use crate::scenario::{check_name, limits};

const DOWN: [&str; 9] =
    ["down", "dormant", "offline", "off", "disconnected", "disabled", "inactive", "unreachable", "notjoined"];

fn read_lock(cell: Option<&Cell<'_>>) -> Result<bool> {
    let Some(cell) = cell else { return Ok(false) };
    match &*cell.text.to_lowercase() {
        "1" | "true" | "yes" | "y" | "x" | "locked" => Ok(true),
        "0" | "false" | "no" | "n" => Ok(false),
        other => Err(cell.error(format!("`locked` cannot be \"{}\"", shorten(other)), "write yes or no")),
    }
}

/// The Mb/s in one unit of the column of loads, and whether that is a packet a second.
fn load_unit(column: Option<Found<'_, '_>>, dialect: Dialect) -> Result<(f64, bool)> {
    let Some(column) = column else { return Ok((1.0, false)) };
    if dialect == Dialect::Current && column.heading.text.contains("MB/s") {
        return Err(column
            .heading
            .error("MB/s could be megabytes or megabits", "give the load in Mb/s, and write that"));
    }
    Ok(match &*column.unit.replace([' ', '/'], "") {
        "" | "mbps" | "mbs" | "mbits" => (1.0, false),
        "kbps" | "kbs" | "kbits" => (1e-3, false),
        "gbps" | "gbs" | "gbits" => (1e3, false),
        "pps" | "packetspers" | "packetss" => (f64::from(WlanSettings::default().packet_bits) / 1e6, true),
        _ => return Err(column.odd_unit("Mb/s or packets/s")),
    })
}

pub(super) fn read(table: &Table<'_>, options: &SiteOptions) -> Result<List> {
    let name = table.require(Column::Name)?;
    let [height, clients, load, locked] =
        [Column::Height, Column::Clients, Column::Load, Column::Locked].map(|column| table.find(column));
    let (height, clients, load, locked) = (height?, clients?, load?, locked?);
    let (status, addresses) = (table.find(Column::Status)?, table.find(Column::Bssid)?);
    let axes = match [table.find(Column::X)?, table.find(Column::Y)?] {
        [None, None] => None,
        _ => Some([table.require(Column::X)?, table.require(Column::Y)?]),
    };
    let units = axes.map(|axes| Units::of(table, &axes, options, Unit::Unstated)).transpose()?;
    let ((load_mbps, has_loads_in_packets), mut radio) =
        (load_unit(load, table.dialect)?, RadioColumns::of(table, options.band_ghz)?);

    let (mut list, mut names) = (List { has_loads_in_packets, ..List::default() }, HashSet::new());
    let (mut first_cells, mut nodes) = (HashMap::new(), 0);
    for row in &table.rows {
        let own = name.filled(row)?;
        let may_sum_up = axes.is_none_or(|[x, _]| x.cell(row).is_none())
            || (!list.aps.is_empty() && table.rows.last().is_some_and(|last| std::ptr::eq(last, row)));
        if table.dialect == Dialect::Current
            && may_sum_up
            && ["total", "totals", "sum", "grandtotal", "average"].contains(&&*plain_name(&own.text))
        {
            list.notes.push(format!("The row `{}` is passed over.", own.text));
            continue;
        }
        let mut ap = radio.read(&own.text, row)?;
        check_name("an AP's name", &own.text).map_err(|error| own.blame(error))?;
        let listed = addresses.and_then(|column| column.cell(row)).map(|cell| cell.text.split([' ', ',', ';', '|']));
        ap.addresses = listed.into_iter().flatten().filter_map(Address::read).collect();
        if status.and_then(|column| column.cell(row)).is_some_and(|cell| DOWN.contains(&&*plain_name(&cell.text))) {
            list.left_out.push(ap);
            continue;
        }
        if !names.insert((&own.text, ap.band)) {
            return Err(own.error(
                format!("a second AP is named `{}`", own.text),
                "give each radio of one band a name of its own",
            ));
        }
        first_cells.entry(&own.text).or_insert(own);
        let mut unit = Unit::Unstated;
        if let Some((axes, units)) = axes.zip(units.as_ref()) {
            unit = units.of_row(row)?;
            if list.aps.is_empty() {
                (list.unit, list.origin) = (unit, Units::read_pair(axes, row)?);
            }
            (ap.place, ap.level) = (Some(unit.read_place(axes, row, list.origin)?), read_level(table, row)?);
        }
        ap.height_m = unit.read_height(height, row, &HEIGHTS_M)?;
        ap.clients = Found::value(clients, row, &[], &Whole(0, 2_000), |count| count)?;
        ap.load_mbps = Found::value(load, row, &[], &Real(0.0, 100_000.0), |load| load * load_mbps)?;
        ap.is_locked = read_lock(locked.and_then(|column| column.cell(row)))?;
        nodes += 1 + ap.stations(options);
        limits::check_size(names.len(), nodes).map_err(|error| own.blame(error))?;
        if ap.is_locked && ap.channel.is_none() {
            return Err(own.error(format!("`{}` is locked, but has no channel", own.text), "give its `channel`"));
        }
        list.aps.push(ap);
    }
    if list.aps.is_empty() {
        return Err(table.header[0].error("no AP under this header is up", "add one, or correct the column `status`"));
    }
    if list.aps.iter().any(|ap| ap.level.floor.is_some())
        && let Some(Ap { name, .. }) = list.aps.iter().find(|ap| matches!(ap.level, Level { floor: None, .. }))
    {
        return Err(first_cells[name].error(format!("`{name}` has no `floor`, where others have one"), "fill it in"));
    }
    if !list.left_out.is_empty() {
        let down = some_of(list.left_out.iter().map(|ap| &ap.name), ", ");
        list.notes.push(format!("The APs that are down are left out: {down}."));
    }
    // A list with a row for each radio names an AP in several bands.
    if first_cells.len() < list.aps.len() {
        list.keep_one_band(options.band_ghz);
    }
    if table.dialect == Dialect::Current {
        list.settle_heights(height.is_some_and(|column| plain_name(&column.heading.text).starts_with('z')));
    }
    list.notes.extend(radio.notes().chain(table.notes.iter().cloned()));
    list.doubts.extend(radio.doubt_about_levels(&table.rows));
    note_unused_columns(table, &mut list);
    Ok(list)
}

fn note_unused_columns(table: &Table<'_>, list: &mut List) {
    let unused = table.unused();
    let lacks = |has: fn(&Ap) -> bool| !list.aps.iter().any(has);
    let wanted: [(&str, &[&str], bool); 4] = [
        ("width", &["width", "bw"], lacks(|ap| ap.width.is_some())),
        ("channel", &["chan", "freq"], lacks(|ap| ap.channel.is_some())),
        ("power", &["power", "pwr", "eirp"], lacks(|ap| ap.power_dbm.is_some())),
        ("floor", &["floor", "storey"], list.has_positions() && lacks(|ap| ap.level.floor.is_some())),
    ];
    for heading in &unused {
        let resembled = wanted.iter().find(|(_, parts, _)| parts.iter().any(|part| plain_name(heading).contains(part)));
        if let Some((column, _, true)) = resembled {
            let doubt = Error::input(format!("the column `{heading}` is not used, and the list gives no {column}"));
            list.doubts.push(doubt.help(format!("if that is the {column}, name it `{column}`")));
        }
    }
    list.notes.extend((!unused.is_empty()).then(|| format!("These columns are not used: {}.", unused.join(", "))));
}
