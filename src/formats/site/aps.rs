//! Reads the rows of a list of APs.

use std::collections::HashSet;

use super::columns::Column;
use super::options::SiteOptions;
use super::table::{Found, Table};
use super::units::Unit;
use crate::error::{Result, shorten};
use crate::formats::cells::Cell;
use crate::radio::{Band, Db, Position, RealChannel, Width};
use crate::scenario::settings::rules::{Real, Rule, Whole};
use crate::scenario::settings::{BANDS, WIDTHS, WlanSettings};
use crate::scenario::{check_name, check_position, limits};

/// Where a row is, as the list has it.
#[derive(Clone, Debug, Default, PartialEq, Eq, PartialOrd, Ord)]
pub(super) struct Level {
    pub map: String,
    pub floor: Option<i32>,
}

/// One row. `None` is what it leaves open.
pub(super) struct Ap {
    pub name: String,
    /// On the ground.
    pub place: Position,
    pub level: Level,
    pub height_m: Option<f64>,
    pub band: Band,
    pub channel: Option<RealChannel>,
    pub width: Option<Width>,
    pub power_dbm: Option<f64>,
    pub clients: Option<u32>,
    pub load_mbps: Option<f64>,
    pub is_locked: bool,
}

impl Ap {
    /// An AP with no clients still has one station, to which it sends nothing.
    pub fn stations(&self, options: &SiteOptions) -> usize {
        self.clients.unwrap_or(options.clients).max(1) as usize
    }
}

pub(super) struct List {
    pub aps: Vec<Ap>,
    /// Whether the column of loads counts packets. They are then held as Mb/s of packets of the default size.
    pub has_loads_in_packets: bool,
    pub unit: Unit,
    /// The first row's position, in that unit.
    pub origin: [f64; 2],
    pub unused_columns: Vec<String>,
}

/// The value in a row's cell of a column, if there are both.
pub(super) fn value<T>(
    column: Option<Found<'_, '_>>,
    row: &[Cell<'_>],
    words: &[&str],
    rule: &impl Rule<T>,
    convert: impl Fn(f64) -> f64,
) -> Result<Option<T>> {
    let Some((column, cell)) = column.and_then(|column| Some((column, column.cell(row)?))) else { return Ok(None) };
    if cell.text.eq_ignore_ascii_case("auto") {
        return Ok(None);
    }
    rule.check(column.name, &convert(column.number(cell, words)?).into()).map(Some).map_err(|error| cell.blame(error))
}

pub(super) fn read_level(table: &Table<'_>, row: &[Cell<'_>]) -> Result<Level> {
    let map = table.find(Column::Map)?.and_then(|column| column.cell(row)).map(|cell| cell.text.clone());
    let column = table.find(Column::Floor)?;
    let floor = match column.and_then(|column| column.cell(row)) {
        Some(cell) if ["g", "gf", "ground"].contains(&&*cell.text.to_lowercase()) => Some(0),
        _ => value(column, row, &["floor", "level", "f", "l"], &Floor, |floor| floor)?,
    };
    Ok(Level { map: map.unwrap_or_default(), floor })
}

struct Floor;

impl Rule<i32> for Floor {
    fn read(&self, value: &crate::scenario::Value) -> Option<i32> {
        value.number().filter(|floor| floor.fract() == 0.0 && (-20.0..=200.0).contains(floor)).map(|floor| floor as i32)
    }
    fn write(&self, value: &i32) -> crate::scenario::Value {
        (*value).into()
    }
    fn describe(&self) -> String {
        "a whole number from -20 to 200".to_owned()
    }
}

pub(super) fn read_place(axes: [Found<'_, '_>; 2], row: &[Cell<'_>], unit: Unit, origin: [f64; 2]) -> Result<Position> {
    let [x_m, y_m] = unit.in_metres(read_pair(axes, row)?, origin);
    let (place, cell) = (Position::new(x_m, y_m), axes[0].filled(row)?);
    check_position(place).map(|()| place).map_err(|error| cell.blame(error))
}

fn read_pair(axes: [Found<'_, '_>; 2], row: &[Cell<'_>]) -> Result<[f64; 2]> {
    let [x, y] = axes.map(|axis| axis.number(axis.filled(row)?, &[]));
    Ok([x?, y?])
}

/// The columns of the radio. Of those that each band has, it takes the wanted band's, or else 5, 6 and 2.4 GHz's.
struct RadioColumns<'t, 's> {
    band: Option<Band>,
    own_band: Option<Found<'t, 's>>,
    channel: Option<Found<'t, 's>>,
    width: Option<Found<'t, 's>>,
    power: Option<Found<'t, 's>>,
}

impl<'t, 's> RadioColumns<'t, 's> {
    fn of(table: &'t Table<'s>, wanted: Option<Band>) -> Result<Self> {
        let is_listed = |&band: &Band| table.find(Column::Channel(Some(band))).is_ok_and(|found| found.is_some());
        let band = wanted.into_iter().chain([Band::Ghz5, Band::Ghz6, Band::Ghz2_4]).find(is_listed);
        let find = |column: fn(Option<Band>) -> Column| -> Result<_> {
            Ok(table.find(column(band.or(wanted).or(Some(Band::Ghz5))))?.or(table.find(column(None))?))
        };
        let (channel, width, power) = (find(Column::Channel)?, find(Column::Width)?, find(Column::Power)?);
        for (column, units) in [(channel, &[""][..]), (width, &["", "mhz"]), (power, &["", "dbm", "mw"])] {
            if let Some(column) = column.filter(|column| !units.contains(&column.unit)) {
                return Err(column
                    .odd_unit(if units.len() > 1 { &units[1..] } else { &["channel numbers"] }.join(" or ").as_str()));
            }
        }
        Ok(Self { band, own_band: table.find(Column::Band)?, channel, width, power })
    }

    fn number(&self, row: &[Cell<'_>]) -> Result<Option<u8>> {
        Ok(value::<u32>(self.channel, row, &["ch"], &Whole(1, 255), |number| number)?.map(|number| number as u8))
    }

    /// `likely` are the bands to try, in order, for a number that several have.
    fn read(&self, row: &[Cell<'_>], likely: &[Band]) -> Result<(Band, Option<RealChannel>, Option<Width>)> {
        let (number, stated) =
            (self.number(row)?, value(self.own_band, row, &["ghz", "g"], &BANDS, |ghz| ghz)?.or(self.band));
        let band = stated
            .or_else(|| likely.iter().copied().find(|band| number.is_some_and(|number| band.has(number))))
            .unwrap_or(likely[0]);
        let width = value(self.width, row, &["mhz", "eht", "vht", "he", "ht"], &WIDTHS, |mhz| mhz)?;
        let (Some(number), Some(cell)) = (number, self.channel.and_then(|column| column.cell(row))) else {
            return Ok((band, None, width));
        };
        let centre = RealChannel::around(band, number, width.unwrap_or(Width::Mhz20)).next().map(RealChannel::centre);
        let channel =
            RealChannel::new(band, number, width.unwrap_or(Width::Mhz20), centre).map_err(|error| cell.blame(error))?;
        Ok((band, Some(channel), width))
    }
}

fn read_lock(cell: Option<&Cell<'_>>) -> Result<bool> {
    let Some(cell) = cell else { return Ok(false) };
    match &*cell.text.to_lowercase() {
        "1" | "true" | "yes" | "y" | "x" | "locked" => Ok(true),
        "0" | "false" | "no" | "n" => Ok(false),
        other => Err(cell.error(format!("`locked` cannot be \"{}\"", shorten(other)), "write yes or no")),
    }
}

pub(super) fn read(table: &Table<'_>, options: &SiteOptions) -> Result<List> {
    let (name, axes) = (table.require(Column::Name)?, [table.require(Column::X)?, table.require(Column::Y)?]);
    let [height, clients, load, locked] =
        [Column::Height, Column::Clients, Column::Load, Column::Locked].map(|column| table.find(column));
    let (height, clients, load, locked) = (height?, clients?, load?, locked?);
    let (unit, origin) = (Unit::of(&axes, options, Unit::Unstated)?, read_pair(axes, &table.rows[0])?);
    let height_m = height.map_or(Ok(1.0), |column| unit.of_height(column))?;
    let load_unit = load.map(|column| column.unit.replace([' ', '/'], "")).unwrap_or_default();
    let has_loads_in_packets = matches!(&*load_unit, "pps" | "packetspers" | "packetss");
    let load_mbps = load.map_or(Ok(1.0), |column| match &*load_unit {
        "" | "mbps" | "mbs" | "mbits" => Ok(1.0),
        "kbps" | "kbs" | "kbits" => Ok(1e-3),
        "gbps" | "gbs" | "gbits" => Ok(1e3),
        _ if has_loads_in_packets => Ok(f64::from(WlanSettings::default().packet_bits) / 1e6),
        _ => Err(column.odd_unit("Mb/s or packets/s")),
    })?;

    let radio = RadioColumns::of(table, options.band_ghz)?;
    let numbers: Vec<_> = table.rows.iter().filter_map(|row| radio.number(row).ok()?).collect();
    let is_6_ghz = numbers.iter().any(|&n| !Band::Ghz5.has(n) && !Band::Ghz2_4.has(n))
        && numbers.iter().all(|&n| Band::Ghz6.has(n));
    let holds_all = |band: &Band| numbers.iter().all(|&number| band.has(number));
    let first = options
        .band_ghz
        .filter(holds_all)
        .or(is_6_ghz.then_some(Band::Ghz6))
        .or([Band::Ghz5, Band::Ghz2_4].into_iter().find(holds_all));
    let likely: Vec<_> = first.into_iter().chain([Band::Ghz5, Band::Ghz2_4, Band::Ghz6]).collect();

    let (mut aps, mut names, mut nodes) = (Vec::new(), HashSet::new(), 0);
    for row in &table.rows {
        let (own, (band, channel, width)) = (name.filled(row)?, radio.read(row, &likely)?);
        check_name("an AP's name", &own.text).map_err(|error| own.blame(error))?;
        if !names.insert(&own.text) {
            return Err(own.error(
                format!("a second AP is named `{}`", own.text),
                "give each row a name of its own, and each radio a row",
            ));
        }
        let is_in_mw = radio.power.is_some_and(|column| column.unit == "mw");
        let ap = Ap {
            name: own.text.clone(),
            place: read_place(axes, row, unit, origin)?,
            level: read_level(table, row)?,
            height_m: value(height, row, &[], &Real(0.0, 500.0), |height| height * height_m)?,
            band,
            channel,
            width,
            power_dbm: value(radio.power, row, &[if is_in_mw { "mw" } else { "dbm" }], &Real(-20.0, 36.0), |power| {
                if is_in_mw { Db::of(power).0 } else { power }
            })?,
            clients: value(clients, row, &[], &Whole(0, 2_000), |count| count)?,
            load_mbps: value(load, row, &[], &Real(0.0, 100_000.0), |load| load * load_mbps)?,
            is_locked: read_lock(locked.and_then(|column| column.cell(row)))?,
        };
        nodes += 1 + ap.stations(options);
        limits::check_size(names.len(), nodes).map_err(|error| own.blame(error))?;
        if ap.is_locked && ap.channel.is_none() {
            return Err(own.error(format!("`{}` is locked, but has no channel", own.text), "give its `channel`"));
        }
        if ap.level.floor.is_none()
            && let Some(column) = table.find(Column::Floor)?
            && table.rows.iter().any(|row| column.cell(row).is_some())
        {
            return Err(own.error(format!("`{}` has no `floor`, where others have one", own.text), "fill it in"));
        }
        aps.push(ap);
    }
    Ok(List { aps, has_loads_in_packets, unit, origin, unused_columns: table.unused() })
}
