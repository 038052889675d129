//! The band, the channel and the power of a row.

use super::columns::Column;
use super::dialect::Dialect;
use super::found::Found;
use super::list::{Ap, POWERS_DBM};
use super::spellings::{Written, band_in};
use super::table::Table;
use crate::error::{Error, Result, shorten};
use crate::formats::cells::Cell;
use crate::radio::{Band, Db, RealChannel, Width};
use crate::scenario::settings::WIDTHS;
use crate::scenario::settings::rules::{Real, Rule};

/// The columns of the radio. Of those that each band has, it takes the wanted band's, or else 5, 6 and 2.4 GHz's.
pub(super) struct RadioColumns<'t, 's> {
    band: Option<Band>,
    own_band: Option<Found<'t, 's>>,
    channel: Option<Found<'t, 's>>,
    width: Option<Found<'t, 's>>,
    power: Option<Found<'t, 's>>,
    eirp: Option<Found<'t, 's>>,
    /// The bands to try, in order, for a number that several have.
    likely: Vec<Band>,
    /// Whether some row gave a centre in place of a primary.
    has_centres: bool,
    dialect: Dialect,
}

fn is_auto(cell: &Cell<'_>) -> bool {
    cell.text.eq_ignore_ascii_case("auto")
}

/// In dBm, from `14`, `14 dBm`, `25 mW` or Cisco's `*3/8 (17 dBm)`.
fn read_power(column: Option<Found<'_, '_>>, row: &[Cell<'_>]) -> Result<Option<f64>> {
    let Some((column, cell)) = column.and_then(|column| Some((column, column.cell(row)?))) else { return Ok(None) };
    let text = cell.text.to_lowercase();
    let bracketed = text.split_once('(').and_then(|(_, rest)| rest.strip_suffix("dbm)")?.trim().parse::<f64>().ok());
    let dbm = match bracketed {
        Some(dbm) => dbm,
        None if is_auto(cell) => return Ok(None),
        None if text.contains('/') => {
            return Err(cell.error("this is a power level, whose dBm depend on the radio", LEVELS_HELP));
        }
        None if text.ends_with("mw") || (column.unit == "mw" && !text.ends_with("dbm")) => {
            Db::of(column.number(cell, &["mw"])?).0
        }
        None => column.number(cell, &["dbm"])?,
    };
    POWERS_DBM.check(column.name, &dbm.into()).map(Some).map_err(|error| cell.blame(error))
}

const LEVELS_HELP: &str =
    "give the power in dBm, which the controller shows beside the level, under the heading `power (dBm)`";

impl<'t, 's> RadioColumns<'t, 's> {
    pub fn of(table: &'t Table<'s>, wanted: Option<Band>) -> Result<Self> {
        let is_listed = |&band: &Band| table.find(Column::Channel(Some(band))).is_ok_and(|found| found.is_some());
        let band = wanted.into_iter().chain([Band::Ghz5, Band::Ghz6, Band::Ghz2_4]).find(is_listed);
        let find = |column: fn(Option<Band>) -> Column| -> Result<_> {
            Ok(table.find(column(band.or(wanted).or(Some(Band::Ghz5))))?.or(table.find(column(None))?))
        };
        let (channel, width) = (find(Column::Channel)?, find(Column::Width)?);
        let (power, eirp) = (find(Column::Power)?, find(Column::Eirp)?);
        for (column, units, known) in [
            (channel, &["", "mhz"][..], "channel numbers or MHz"),
            (width, &["", "mhz"], "MHz"),
            (power, &["", "dbm", "mw"], "dBm or mW"),
            (eirp, &["", "dbm", "mw"], "dBm or mW"),
        ] {
            if let Some(column) = column.filter(|column| !units.contains(&column.unit)) {
                return Err(column.odd_unit(known));
            }
        }
        let written = table.rows.iter().filter_map(|row| Written::read(&channel?.cell(row)?.text));
        let numbers = Vec::from_iter(written.filter(|own| own.band.is_none()).map(|own| own.numbers[0]));
        let holds_all = |band: &Band| numbers.iter().all(|&number| band.has(number));
        let is_6_ghz = numbers.iter().any(|&n| !Band::Ghz5.has(n) && !Band::Ghz2_4.has(n)) && holds_all(&Band::Ghz6);
        let first = wanted
            .filter(holds_all)
            .or(is_6_ghz.then_some(Band::Ghz6))
            .or([Band::Ghz5, Band::Ghz2_4].into_iter().find(holds_all));
        let likely = first.into_iter().chain([Band::Ghz5, Band::Ghz2_4, Band::Ghz6]).collect();
        Ok(Self {
            band,
            own_band: table.find(Column::Band)?,
            channel,
            width,
            power,
            eirp,
            likely,
            has_centres: false,
            dialect: table.dialect,
        })
    }

    fn stated_band(&self, row: &[Cell<'_>]) -> Result<Option<Band>> {
        let Some(cell) = self.own_band.and_then(|column| column.cell(row)) else { return Ok(self.band) };
        let unknown = || cell.error(format!("`band` cannot be {}", shorten(&cell.text)), "write 2.4, 5 or 6");
        Ok(band_in(&cell.text).ok_or_else(unknown)?.or(self.band))
    }

    /// An AP of this name, with all that the row says of its radio.
    pub fn read(&mut self, name: &str, row: &[Cell<'_>]) -> Result<Ap> {
        let mut ap = Ap::new(name.to_owned(), self.stated_band(row)?.unwrap_or(self.likely[0]));
        ap.width = Found::value(self.width, row, &["mhz", "eht", "vht", "he", "ht"], &WIDTHS, |mhz| mhz)?;
        if let Some(cell) = self.channel.and_then(|column| column.cell(row)).filter(|cell| !is_auto(cell)) {
            let written = Written::read(&cell.text).ok_or_else(|| {
                cell.error(
                    format!("`channel` cannot be {}", shorten(&cell.text)),
                    "write the primary's number, as in 36, or 36/80 with the width",
                )
            })?;
            if written.width.zip(ap.width).is_some_and(|(own, listed)| own != listed) {
                return Err(
                    cell.error("this channel has another width than the column `width` gives", "correct one of them")
                );
            }
            let stated = self.stated_band(row)?;
            if written.band.zip(stated).is_some_and(|(own, stated)| own != stated) {
                return Err(cell.error("this frequency is in another band than the row's", "correct one of them"));
            }
            let has_it = self.likely.iter().copied().find(|band| band.has(written.numbers[0]));
            (ap.band, ap.width) = (written.band.or(stated).or(has_it).unwrap_or(ap.band), written.width.or(ap.width));
            let (channel, is_centre) =
                written.in_band(ap.band, ap.width.unwrap_or(Width::Mhz20)).map_err(|error| cell.blame(error))?;
            self.has_centres |= is_centre;
            ap.channel = match self.dialect {
                Dialect::Current => Some(channel),
                Dialect::Release0_1 => RealChannel::around(channel.band, channel.primary, channel.width).next(),
            };
        }
        let (power, eirp) = (read_power(self.power, row)?, read_power(self.eirp, row)?);
        ap.power_dbm = power.or(eirp);
        if let Some(((power, eirp), column)) = power.zip(eirp).zip(self.eirp) {
            let gain = Real(-20.0, 30.0).check("EIRP less power", &(((eirp - power) * 100.0).round() / 100.0).into());
            ap.gain_db = Some(gain.map_err(|error| column.cell(row).unwrap_or(column.heading).blame(error))?);
        }
        Ok(ap)
    }

    /// Of the rows that were read.
    pub fn notes(&self) -> impl Iterator<Item = String> {
        let of_power = match (self.power, self.eirp) {
            (Some(_), Some(_)) => Some("The gain of an antenna is its EIRP less its power."),
            (None, Some(_)) => Some(
                "The powers are EIRPs, so they include the gain of the antenna. Take that off any power that a script sets.",
            ),
            _ => None,
        };
        let of_centres = self
            .has_centres
            .then_some("Some channels are given by their centres, and their lowest part is assumed to be the primary.");
        of_power.into_iter().chain(of_centres).map(str::to_owned)
    }

    /// Cisco numbers its powers from 1, which is the highest, to 8.
    pub fn doubt_about_levels(&self, rows: &[Vec<Cell<'_>>]) -> Option<Error> {
        let column = self.power.filter(|column| column.unit.is_empty())?;
        let mut cells = rows.iter().filter_map(|row| column.cell(row)).filter(|cell| !is_auto(cell)).peekable();
        cells.peek()?;
        cells.all(|cell| cell.parse().is_some_and(|level| level.fract() == 0.0 && (1.0..=8.0).contains(&level))).then(|| {
            Error::input("the powers look like a controller's levels from 1 to 8, of which 1 is the strongest, and are read as dBm").help(LEVELS_HELP)
        })
    }
}
