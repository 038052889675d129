//! Reads a survey, and the places at which levels are to be predicted.

use super::columns::Column;
use super::levels::read_level;
use super::list::{List, some_of};
use super::options::SiteOptions;
use super::signals::{is_of_band, read_level_dbm};
use super::table::{Kind, Table};
use super::units::Units;
use crate::error::{Error, Result};
use crate::formats::cells::Cell;
use crate::formats::source::Source;
use crate::radio::Position;
use crate::scenario::CLIENT_HEIGHT_M;
use crate::scenario::measured::{Reading, Spot, Survey};

/// Fewer cannot show a law of distance and its error.
const FEWEST_READINGS: usize = 5;
/// No AP is heard indoors from farther.
const FARTHEST_M: f64 = 300.0;

/// Visits each row with its spot, which is `None` if its AP is not one that is read.
fn each_spot(
    table: &Table<'_>,
    list: &List,
    options: &SiteOptions,
    mut visit: impl FnMut(&[Cell<'_>], Option<Spot>) -> Result<()>,
) -> Result<()> {
    let (name, axes) = (table.require(Column::Name)?, [table.require(Column::X)?, table.require(Column::Y)?]);
    let (units, storeys) = (Units::of(table, &axes, options, list.unit)?, list.storeys());
    let has_floors = list.own().iter().any(|ap| ap.level.floor != list.aps[0].level.floor);
    let mut first_floor = None;
    for row in &table.rows {
        let Some(wlan) = list.ap_in(name.filled(row)?)?.filter(|&ap| is_of_band(table, row, list.aps[ap].band)) else {
            visit(row, None)?;
            continue;
        };
        let (mut level, own) = (read_level(table, row)?, &list.aps[wlan].level);
        if level.floor.is_none() && has_floors {
            return Err(
                row[0].error("this point has no `floor`, but the site has several", "give the floor that it is on")
            );
        }
        if own.floor.is_none() && *first_floor.get_or_insert(level.floor) != level.floor {
            return Err(row[0].error(
                "the points are on several floors, but the APs have none",
                "give the list of APs a column `floor`",
            ));
        }
        let floor = level.floor;
        // An AP is heard only on its own map.
        (level.map, level.floor) = (own.map.clone(), level.floor.filter(|_| own.floor.is_some()).or(own.floor));
        list.check_level(&level, "point", &row[0])?;
        let at = Position {
            z_m: storeys.floor_m(&level) + CLIENT_HEIGHT_M,
            ..units.of_row(row)?.read_place(axes, row, list.origin)?
        };
        visit(row, Some(Spot { wlan, at, given: Units::read_pair(axes, row)?, floor }))?;
    }
    Ok(())
}

pub(super) fn read(sheets: &[Source], points: &[Source], list: &mut List, options: &SiteOptions) -> Result<Survey> {
    let (mut survey, mut passed_over) = (Survey::default(), 0);
    for table in Table::all_in(sheets, Kind::Survey)? {
        let level = table.require(Column::Rssi)?;
        each_spot(&table, list, options, |row, spot| {
            let level_dbm = read_level_dbm(level, row)?;
            let away_m = |spot: Spot| {
                list.aps[spot.wlan].place.map_or(0.0, |ap| ap.distance_m(Position { z_m: 0.0, ..spot.at }))
            };
            if let Some(metres) = spot.map(away_m).filter(|&metres| metres > FARTHEST_M) {
                let help = "give the survey the unit and the origin of the APs' positions";
                return Err(row[0].error(format!("this point is {metres:.0} m from the AP that it hears"), help));
            }
            passed_over += usize::from(spot.is_none());
            survey.readings.extend(spot.map(|spot| Reading { spot, level_dbm }));
            Ok(())
        })?;
    }
    if survey.readings.len() < FEWEST_READINGS {
        let error = Error::input(format!("the survey has {} readings of the site's APs", survey.readings.len()));
        return Err(error
            .help(format!("give at least {FEWEST_READINGS}, and better those of 20 places"))
            .at(sheets[0].whole()));
    }
    for table in if points.is_empty() { Vec::new() } else { Table::all_in(points, Kind::Points)? } {
        each_spot(&table, list, options, |row, spot| {
            let absent = || {
                row[0].error("this AP is down, in another band or not the site's, so it has no level", "remove the row")
            };
            survey.asked.push(spot.ok_or_else(absent)?);
            Ok(())
        })?;
    }
    list.note_count(
        passed_over,
        "Readings of another band, or of APs that are left out or not the site's, are passed over",
    );
    let storeys = list.storeys();
    let is_on_ap_floor =
        |own: &Reading| list.own().iter().any(|ap| storeys.floor_m(&ap.level) + CLIENT_HEIGHT_M == own.spot.at.z_m);
    if !survey.readings.iter().all(is_on_ap_floor) {
        let doubt = Error::input("some points of the survey are on a floor that has no AP")
            .help("check that both tables count their floors alike");
        list.doubts.push(doubt.at(sheets[0].whole()));
    }
    let unheard = (0..list.own().len()).filter(|&ap| survey.readings.iter().all(|own| own.spot.wlan != ap));
    let unheard = some_of(unheard.map(|ap| &list.aps[ap].name), ", ");
    list.notes.extend(
        (!unheard.is_empty())
            .then(|| format!("The survey never heard these APs, whose levels follow from distance alone: {unheard}.")),
    );
    Ok(survey)
}
