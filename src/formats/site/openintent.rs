//! OpenIntent: one JSON file, bare or at the top of a ZIP archive. Any of its keys may be absent.

use std::path::Path;

use serde::Deserialize;

use super::archive::Archive;
use super::levels::checked_floor;
use super::list::{Ap, Level, List};
use super::options::SiteOptions;
use super::project::{no_scale, unreadable};
use super::spellings::{FOOT_M, Written, band_in, floor_in, width_of};
use super::units::Unit;
use crate::error::{Error, Result, shorten};
use crate::formats::{Remarks, Source};
use crate::radio::{Band, Db, Position, Wall, Width};

const MARK: &str = "openintent_version";

macro_rules! objects {
    ($(struct $name:ident { $($field:ident: $type:ty),* $(,)? })*) => {$(
        #[derive(Default, Deserialize)]
        #[serde(default)]
        struct $name { $($field: Option<$type>),* }
    )*};
}

objects! {
    struct File { floorplans: Vec<Plan>, accesspoints: Vec<Device>, wall_materials: Vec<Material> }
    struct Plan {
        name: String,
        floor_number: f64,
        dimensions: Vec<Size>,
        wall_segments: Vec<Segment>,
        attenuation_areas: Vec<serde::de::IgnoredAny>,
    }
    struct Size { width: f64, unit: String }
    struct Segment { wall_type: String, start_point: Point, end_point: Point }
    struct Point { x: f64, y: f64, z: f64, unit: String }
    struct Coordinate { coordinate_xyz: Point }
    struct Material { name: String, thickness_m: f64, rf_properties: Losses }
    struct Losses { attenuation_flat: f64, attenuation_per_m: f64 }
    struct Device { name: String, floorplan_name: String, coordinates: Vec<Coordinate>, dot11_radios: Vec<Radio> }
    struct Radio { radio_function: String, band: String, channel: f64, channel_width: String, transmit_power: f64, mimo_chains: f64 }
}

fn each<T>(list: &Option<Vec<T>>) -> std::slice::Iter<'_, T> {
    list.as_deref().unwrap_or_default().iter()
}

pub(super) fn text_in(archive: &mut Archive<'_>, remarks: &mut Remarks) -> Result<Option<Source>> {
    let is_at_top = |name: &&String| !name.contains('/') && name.to_lowercase().ends_with(".json");
    let Some(name) = archive.files.iter().map(|file| &file.0).find(is_at_top).cloned() else { return Ok(None) };
    let origin = format!("{}, {name}", archive.origin);
    archive.read(&name)?.map(|bytes| Source::decode(Path::new(&origin), &bytes, remarks)).transpose()
}

impl Plan {
    fn width_in(&self, unit: &str) -> Option<f64> {
        each(&self.dimensions).find(|size| size.unit.as_deref() == Some(unit))?.width.filter(|&width| width > 0.0)
    }

    fn pixel_m(&self, options: &SiteOptions) -> Result<f64> {
        let width_m = self.width_in("meters").or(self.width_in("feet").map(|feet| feet * FOOT_M));
        let stated = width_m.zip(self.width_in("pixels")).map(|(metres, pixels)| metres / pixels);
        stated.or(options.scale_m).ok_or_else(|| no_scale(self.name.as_deref().unwrap_or_default()))
    }

    fn floor(&self) -> Option<f64> {
        self.floor_number.or_else(|| floor_in(self.name.as_ref()?))
    }
}

impl Point {
    fn in_metres(&self, unit_m: f64) -> Option<Position> {
        let [x_m, y_m] = Unit::Metres(unit_m).in_metres([self.x?, self.y?], [0.0; 2]);
        Some(Position::new(x_m, y_m))
    }
}

impl Device {
    /// Its place and its height, from the best of the units that it has them in.
    fn place(&self, plan: &Plan, options: &SiteOptions) -> Result<Option<(Position, Option<f64>)>> {
        let points = || each(&self.coordinates).filter_map(|own| own.coordinate_xyz.as_ref());
        let in_unit = |unit: &str| points().find(|point| point.unit.as_deref() == Some(unit));
        let (point, unit_m) = match [in_unit("meters"), in_unit("feet"), in_unit("pixels")] {
            [Some(point), ..] => (point, 1.0),
            [_, Some(point), _] => (point, FOOT_M),
            [.., Some(point)] => (point, plan.pixel_m(options)?),
            _ => return Ok(None),
        };
        Ok(point.in_metres(unit_m).map(|place| (place, point.z.map(|z| (z * unit_m * 1e3).round() / 1e3))))
    }
}

impl Radio {
    /// `ap` has all that does not depend on the radio.
    fn of(&self, ap: &Ap) -> Result<Ap> {
        let odd =
            |what: &str, text: &str| Error::input(format!("its {what} cannot be {}", shorten(text))).help("correct it");
        let band = self
            .band
            .as_ref()
            .map(|text| band_in(text.trim_start_matches("FREQ_")).flatten().ok_or_else(|| odd("band", text)));
        // A channel of 80+80 MHz counts by its first part.
        let mhz = |text: &str| width_of(text.split(['_', '+']).next()?.parse().ok()?);
        let width = self.channel_width.as_ref().map(|text| mhz(text).ok_or_else(|| odd("width", text))).transpose()?;
        let written = self
            .channel
            .filter(|&number| number != 0.0)
            .map(|number| Written::of_parts(&[number]).ok_or_else(|| odd("channel", &number.to_string())));
        let written = written.transpose()?;
        let has_it = |band: &Band| written.as_ref().is_some_and(|own| band.has(own.numbers[0]));
        let band =
            band.transpose()?.or([Band::Ghz5, Band::Ghz2_4, Band::Ghz6].into_iter().find(has_it)).unwrap_or(ap.band);
        let channel = written.map(|own| own.in_band(band, width.unwrap_or(Width::Mhz20))).transpose()?.map(|own| own.0);
        let power_dbm =
            self.transmit_power.map(|of_chain| of_chain + Db::of(self.mimo_chains.unwrap_or(1.0).max(1.0)).0);
        Ok(Ap { band, channel, width, power_dbm, ..ap.clone() })
    }
}

impl Material {
    fn loss(&self) -> Option<Db> {
        let losses = self.rf_properties.as_ref()?;
        losses.attenuation_flat.or_else(|| Some(losses.attenuation_per_m? * self.thickness_m?)).map(Db)
    }
}

pub(super) fn read(source: &Source, options: &SiteOptions) -> Result<List> {
    let file: File =
        serde_json::from_str(&source.text).map_err(|cause| unreadable(&source.origin, "OpenIntent", &cause))?;
    if !source.text.contains(MARK) {
        let error = Error::input(format!("this is JSON, but not OpenIntent: it has no `{MARK}`"));
        return Err(error.help("export the site as OpenIntent, or as a list of APs in CSV").at(source.whole()));
    }
    read_list(&file, options).map_err(|error| error.at(source.whole()))
}

fn read_list(file: &File, options: &SiteOptions) -> Result<List> {
    let (mut list, mut unplaced, no_plan) = (List::default(), 0, Plan::default());
    let floors: Option<Vec<_>> = each(&file.floorplans).map(Plan::floor).collect();
    let are_stacked = floors.is_some_and(|all| all.iter().enumerate().all(|(nth, floor)| !all[..nth].contains(floor)));
    let level_of = |plan: &Plan| match plan.floor().filter(|_| are_stacked) {
        Some(floor) => Ok(Level { map: String::new(), floor: Some(checked_floor(floor)?) }),
        None => Ok::<_, Error>(Level { map: plan.name.clone().unwrap_or_default(), floor: None }),
    };
    for (device, number) in each(&file.accesspoints).zip(1..) {
        let name = device.name.clone().unwrap_or_else(|| format!("AP {number}"));
        let plan = match file.floorplans.as_deref().unwrap_or_default() {
            [] => Some(&no_plan),
            [only] if device.floorplan_name.is_none() => Some(only),
            all => all.iter().find(|plan| plan.name == device.floorplan_name),
        };
        let Some((plan, (place, height_m))) =
            plan.zip(plan.map(|plan| device.place(plan, options)).transpose()?.flatten())
        else {
            unplaced += 1;
            continue;
        };
        let ap = Ap {
            place: Some(place),
            height_m,
            level: level_of(plan)?,
            ..Ap::new(name, options.band_ghz.unwrap_or(Band::Ghz5))
        };
        for radio in each(&device.dot11_radios)
            .filter(|radio| radio.radio_function.as_deref().is_none_or(|own| own == "CLIENT_ACCESS"))
        {
            list.aps.push(radio.of(&ap).map_err(|error| error.about(format_args!("AP `{}`", shorten(&ap.name))))?);
        }
        list.aps.extend((each(&device.dot11_radios).len() == 0).then_some(ap));
    }
    for plan in each(&file.floorplans) {
        let level = level_of(plan)?;
        for segment in each(&plan.wall_segments).filter(|_| list.aps.iter().any(|ap| ap.level == level)) {
            // The ends of a wall name no unit.
            let unit_m = match ["pixels", "meters", "feet"].map(|unit| plan.width_in(unit).is_some()) {
                [true, ..] => plan.pixel_m(options)?,
                [false, false, true] => FOOT_M,
                _ => 1.0,
            };
            let [Some(from), Some(to)] =
                [&segment.start_point, &segment.end_point].map(|end| end.as_ref()?.in_metres(unit_m))
            else {
                continue;
            };
            let loss = each(&file.wall_materials).find(|own| own.name == segment.wall_type).and_then(Material::loss);
            list.walls.push((Wall { ends: [from, to], loss, floor: None }, level.clone()));
        }
    }
    list.note_count(unplaced, "APs that are on no floor plan are left out");
    let areas = each(&file.floorplans).map(|plan| each(&plan.attenuation_areas).len()).sum();
    list.note_count(areas, "Attenuation areas, such as pillars and shelves, are left out");
    list.finish_project(options)
}
