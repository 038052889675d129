//! Ekahau's `.esx`: a ZIP archive in which `NAME.json` holds the list `NAME`. It goes by the fields that are there, not by the
//! version of the schema.

use std::collections::HashMap;

use serde::Deserialize;
use serde::de::DeserializeOwned;

use super::archive::Archive;
use super::levels::checked_floor;
use super::list::{Ap, Level, List};
use super::options::SiteOptions;
use super::project::{no_scale, unreadable};
use super::spellings::{Address, Written};
use super::units::Unit;
use crate::error::{Error, Place, Result, shorten};
use crate::radio::{Band, Db, Position, RealChannel, Wall, Width};

/// Every kind of object, with the fields that only its kind has.
#[derive(Deserialize)]
struct Object<T> {
    #[serde(default)]
    id: String,
    status: Option<String>,
    name: Option<String>,
    #[serde(flatten)]
    own: T,
}

macro_rules! objects {
    ($(struct $name:ident { $($(#[$about:meta])* $field:ident: $type:ty),* $(,)? })*) => {$(
        #[derive(Clone, Default, Deserialize)]
        #[serde(default, rename_all = "camelCase")]
        struct $name { $($(#[$about])* $field: $type),* }
    )*};
}

objects! {
    struct Nothing {}
    struct FloorPlan { height: f64, meters_per_unit: Option<f64> }
    struct BuildingFloor { floor_plan_id: String, building_id: String, floor_number: f64, height: f64, thickness: f64 }
    struct Location { floor_plan_id: String, coord: Option<Coord> }
    struct Placed { location: Option<Location>, mine: Option<bool> }
    struct Radio {
        access_point_id: String,
        radio_technology: Option<String>,
        enabled: Option<bool>,
        channel: Option<Vec<f64>>,
        #[serde(rename = "channelByCenterFrequencyDefinedNarrowChannels")]
        frequencies: Option<Vec<f64>>,
        transmit_power: Option<f64>,
        antenna_height: Option<f64>,
        antenna_type_id: Option<String>,
        mac: Option<String>,
    }
    struct MeasuredRadio { access_point_id: String, access_point_measurement_ids: Vec<String> }
    struct Antenna { frequency_band: Option<String> }
    struct Segment { wall_type_id: String, point1_id: String, point2_id: String, wall_points: Vec<String> }
    struct Material { thickness: f64, total_attenuation: Option<f64>, propagation_properties: Vec<Propagation> }
    struct Propagation { band: String, attenuation_factor: f64 }
}

#[derive(Clone, Copy, Deserialize)]
struct Coord {
    x: f64,
    y: f64,
}

const BANDS: [(&str, Band); 3] = [("TWO", Band::Ghz2_4), ("FIVE", Band::Ghz5), ("SIX", Band::Ghz6)];

fn band_named(name: &str) -> Option<Band> {
    BANDS.iter().find(|own| own.0 == name).map(|own| own.1)
}

pub(super) fn is_in(archive: &Archive<'_>) -> bool {
    archive.files.iter().any(|(name, _)| ["accessPoints.json", "floorPlans.json"].contains(&name.as_str()))
}

/// Those that are not deleted. A file with nothing to hold is absent.
fn all<T: DeserializeOwned>(archive: &mut Archive<'_>, kind: &str) -> Result<Vec<Object<T>>> {
    let Some(bytes) = archive.read(&format!("{kind}.json"))? else { return Ok(Vec::new()) };
    let refuse = |cause| unreadable(&format!("{}, {kind}.json", archive.origin), "a part of an Ekahau project", &cause);
    let mut file: HashMap<String, serde_json::Value> = serde_json::from_slice(&bytes).map_err(refuse)?;
    let mut objects: Vec<Object<T>> = serde_json::from_value(file.remove(kind).unwrap_or_default()).map_err(refuse)?;
    objects.retain(|object| object.status.as_deref() != Some("DELETED"));
    Ok(objects)
}

fn by_id<T: DeserializeOwned>(archive: &mut Archive<'_>, kind: &str) -> Result<HashMap<String, Object<T>>> {
    Ok(all(archive, kind)?.into_iter().map(|object| (object.id.clone(), object)).collect())
}

struct Floors {
    plans: HashMap<String, Object<FloorPlan>>,
    /// By the plan's id.
    stacked: HashMap<String, BuildingFloor>,
    buildings: HashMap<String, Object<Nothing>>,
    usual_scale_m: Option<f64>,
}

impl Floors {
    /// `None` if it was never placed. Ekahau counts pixels from the top, and we count metres from the bottom.
    fn place(&self, placed: &Placed) -> Result<Option<(Position, Level)>> {
        let Some(Location { floor_plan_id: id, coord: Some(Coord { x, y }) }) = &placed.location else {
            return Ok(None);
        };
        let Some(Object { name, own: plan, .. }) = self.plans.get(id) else { return Ok(None) };
        let name = name.as_ref().unwrap_or(id);
        let scale_m =
            plan.meters_per_unit.filter(|&metres| metres > 0.0).or(self.usual_scale_m).ok_or_else(|| no_scale(name))?;
        let [x_m, y_m] = Unit::Metres(scale_m).in_metres([*x, plan.height - y], [0.0; 2]);
        let level = match self.stacked.get(id) {
            Some(BuildingFloor { building_id, floor_number, .. }) => {
                let building = self.buildings.get(building_id).and_then(|own| own.name.as_ref()).unwrap_or(building_id);
                let map = if self.buildings.len() > 1 || self.stacked.len() < self.plans.len() {
                    building.as_str()
                } else {
                    ""
                };
                Level { map: map.to_owned(), floor: Some(checked_floor(*floor_number)?) }
            }
            None => Level { map: name.clone(), floor: (!self.stacked.is_empty()).then_some(0) },
        };
        Ok(Some((Position::new(x_m, y_m), level)))
    }
}

/// A design's radios, or those of a survey with the channel of their first BSSID. Each comes with its BSSIDs.
fn radios(archive: &mut Archive<'_>) -> Result<Vec<(Radio, Vec<Address>)>> {
    let measurements = by_id::<Radio>(archive, "accessPointMeasurements")?;
    let of_survey = |Object { own: MeasuredRadio { access_point_id, access_point_measurement_ids: ids }, .. }| {
        let own = Vec::from_iter(ids.iter().filter_map(|id| Some(&measurements.get(id)?.own)));
        let addresses = own.iter().filter_map(|own| Address::read(own.mac.as_ref()?)).collect();
        Some((Radio { access_point_id, ..(*own.first()?).clone() }, addresses))
    };
    let simulated = all::<Radio>(archive, "simulatedRadios")?.into_iter().map(|radio| (radio.own, Vec::new()));
    Ok(simulated.chain(all(archive, "measuredRadios")?.into_iter().filter_map(of_survey)).collect())
}

fn channel_of(radio: &Radio, by_antenna: Option<Band>) -> Result<Option<RealChannel>> {
    let Some(parts) = [&radio.frequencies, &radio.channel].into_iter().flatten().find(|parts| !parts.is_empty()) else {
        return Ok(None);
    };
    let written = Written::of_parts(parts).ok_or_else(|| {
        Error::input(format!("{} is no channel", shorten(&format!("{parts:?}")))).help("give the radio another")
    })?;
    let likely =
        by_antenna.into_iter().chain([Band::Ghz5, Band::Ghz2_4, Band::Ghz6]).find(|band| band.has(written.numbers[0]));
    written
        .in_band(written.band.or(likely).unwrap_or(Band::Ghz5), written.width.unwrap_or(Width::Mhz20))
        .map(|own| Some(own.0))
}

pub(super) fn read(archive: &mut Archive<'_>, options: &SiteOptions) -> Result<List> {
    read_list(archive, options).map_err(|error| error.at(Place::whole(&archive.origin)))
}

fn read_list(archive: &mut Archive<'_>, options: &SiteOptions) -> Result<List> {
    let stacked = all::<BuildingFloor>(archive, "buildingFloors")?
        .into_iter()
        .map(|own| (own.own.floor_plan_id.clone(), own.own));
    let floors = Floors {
        plans: by_id(archive, "floorPlans")?,
        stacked: stacked.collect(),
        buildings: by_id(archive, "buildings")?,
        usual_scale_m: options.scale_m,
    };
    let (aps, antennas) = (by_id::<Placed>(archive, "accessPoints")?, by_id::<Antenna>(archive, "antennaTypes")?);
    let storeys =
        floors.stacked.values().map(|own| own.height + own.thickness).filter(|metres| (2.0..=100.0).contains(metres));
    let (mut list, mut unplaced) = (List { storey_m: storeys.reduce(f64::max), ..List::default() }, 0);
    for (radio, addresses) in radios(archive)? {
        let is_on =
            radio.enabled != Some(false) && radio.radio_technology.as_deref().is_none_or(|own| own == "IEEE802_11");
        let Some(Object { id, name, own, .. }) = aps.get(&radio.access_point_id).filter(|_| is_on) else { continue };
        let name = name.as_ref().filter(|name| !name.trim().is_empty()).unwrap_or(id);
        let Some((place, level)) = floors.place(own)? else {
            unplaced += 1;
            continue;
        };
        let by_antenna =
            radio.antenna_type_id.as_ref().and_then(|id| band_named(antennas.get(id)?.own.frequency_band.as_ref()?));
        let channel =
            channel_of(&radio, by_antenna).map_err(|error| error.about(format_args!("AP `{}`", shorten(name))))?;
        list.aps.push(Ap {
            place: Some(place),
            level,
            height_m: radio.antenna_height,
            channel,
            width: channel.map(|own| own.width),
            power_dbm: radio.transmit_power,
            is_locked: own.mine == Some(false) && channel.is_some(),
            addresses,
            ..Ap::new(name.clone(), channel.map(|own| own.band).or(by_antenna).unwrap_or(Band::Ghz5))
        });
    }
    list.aps.sort_by(|a, b| a.name.cmp(&b.name));
    list.keep_one_band(options.band_ghz);
    if let Some(band) = list.aps.first().map(|ap| ap.band) {
        list.walls = walls(archive, &floors, band)?;
    }
    list.note_count(unplaced, "Radios that are on no floor plan are left out");
    list.note_count(
        all::<Nothing>(archive, "attenuationAreas")?.len(),
        "Attenuation areas, such as pillars and shelves, are left out",
    );
    let bonded = list.aps.iter().filter(|ap| ap.width > Some(Width::Mhz20)).count();
    list.note_count(
        bonded,
        "The file does not tell the primary of a bonded channel, so the first that it lists is assumed",
    );
    list.finish_project(options)
}

fn walls(archive: &mut Archive<'_>, floors: &Floors, band: Band) -> Result<Vec<(Wall, Level)>> {
    let (points, materials) = (by_id::<Placed>(archive, "wallPoints")?, by_id::<Material>(archive, "wallTypes")?);
    let loss_of = |Material { thickness, total_attenuation, propagation_properties: all }: &Material| {
        let own = all.iter().find(|own| band_named(&own.band) == Some(band)).or(all.first());
        own.map(|own| thickness * own.attenuation_factor).or(*total_attenuation)
    };
    let mut walls = Vec::new();
    for Object { own: segment, .. } in all::<Segment>(archive, "wallSegments")? {
        let ids = if let [one, other] = &segment.wall_points[..] {
            [one, other]
        } else {
            [&segment.point1_id, &segment.point2_id]
        };
        // A floor without a scale is refused only if it has an AP.
        let [Some((from, level)), Some((to, _))] = ids.map(|id| floors.place(&points.get(id)?.own).ok()?) else {
            continue;
        };
        let loss = materials.get(&segment.wall_type_id).and_then(|own| loss_of(&own.own));
        walls.push((
            Wall { ends: [from, to], loss: loss.map(|db| Db((db * 100.0).round() / 100.0)), floor: None },
            level,
        ));
    }
    Ok(walls)
}
