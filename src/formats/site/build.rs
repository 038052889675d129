//! Makes a scenario of a list of APs, and says what it had to assume.

use std::collections::{BTreeMap, BTreeSet};

use super::aps::{Ap, Level, List};
use super::doubts::spacing_m;
use super::options::SiteOptions;
use super::units::Unit;
use crate::error::{Error, Result};
use crate::radio::{Palette, PathLossModel, Position, RealChannel, Wall, Width};
use crate::scenario::settings::{Assignment, Overrides, Profile};
use crate::scenario::{CLIENT_HEIGHT_M, ListedLoad, Listing, Scenario, Value, Wlan, limits};

const AP_HEIGHT_M: f64 = 2.5;
const STOREY_M: f64 = 3.0;
/// Maps that have no relation stand this many storeys apart, through which no signal gets.
const STOREYS_BETWEEN_MAPS: i32 = 30;

/// Numbers the levels of a list from 0, as storeys of one building.
struct Storeys<'l> {
    maps: Vec<&'l str>,
    lowest: i32,
    per_map: i32,
}

impl<'l> Storeys<'l> {
    fn of(aps: &'l [Ap]) -> Self {
        let floors = || aps.iter().map(|ap| ap.level.floor.unwrap_or(0));
        let (lowest, highest) = (floors().fold(0, i32::min), floors().fold(0, i32::max));
        let maps = aps.iter().map(|ap| ap.level.map.as_str()).collect::<BTreeSet<_>>().into_iter().collect();
        Self { maps, lowest, per_map: highest - lowest + STOREYS_BETWEEN_MAPS }
    }

    fn number(&self, level: &Level) -> i32 {
        self.maps.iter().position(|map| *map == level.map).unwrap_or(0) as i32 * self.per_map + level.floor.unwrap_or(0)
            - self.lowest
    }
}

fn label(level: &Level) -> String {
    let parts = [
        (!level.map.is_empty()).then(|| format!("map {}", level.map)),
        level.floor.map(|floor| format!("floor {floor}")),
    ];
    parts.into_iter().flatten().collect::<Vec<_>>().join(", ")
}

fn put(overrides: &mut Overrides, key: &str, value: impl Into<Value>) {
    overrides.insert(Assignment::new(key, &value.into()).expect("the list's ranges lie within those of the settings"));
}

pub(super) fn scenario(list: &List, walls: Vec<(Wall, Level)>, options: &SiteOptions) -> Result<Scenario> {
    let (aps, storeys, mut scenario) = (&list.aps, Storeys::of(&list.aps), Scenario::default());
    let floors: BTreeMap<_, _> = aps.iter().map(|ap| (storeys.number(&ap.level), label(&ap.level))).collect();
    let storey_m = aps.iter().filter_map(|ap| Some(ap.height_m? + 0.1)).fold(STOREY_M, f64::max);
    let network = &mut scenario.settings.network;
    network.profile = Profile::Standard;
    network.floor_height_m = floors.values().any(|label| !label.is_empty()).then_some(storey_m);
    if !walls.is_empty() {
        network.path_loss = PathLossModel::TgaxEnterprise;
    }
    for (wall, level) in walls {
        // A wall that names no floor goes through all of its map's.
        let is_on_it =
            |ap: &&Ap| ap.level.map == level.map && level.floor.is_none_or(|floor| ap.level.floor == Some(floor));
        let own: BTreeSet<_> = aps.iter().filter(is_on_it).map(|ap| storeys.number(&ap.level) as u32).collect();
        if floors.len() == 1 && (!own.is_empty() || aps[0].level.floor.is_none())
            || (level.floor.is_none() && storeys.maps.len() == 1)
        {
            scenario.walls.push(wall);
        } else {
            scenario.walls.extend(own.into_iter().map(|floor| Wall { floor: Some(floor), ..wall }));
        }
        if scenario.walls.len() > limits::WALLS {
            let message = format!("the walls of all floors are more than the limit of {}", limits::WALLS);
            return Err(Error::input(message).help("join walls that are in line, or split the site"));
        }
    }

    let mut loads = Vec::new();
    for (ap, channel) in aps.iter().zip(channels(aps)) {
        let z_m = f64::from(storeys.number(&ap.level)) * storey_m + ap.height_m.unwrap_or(AP_HEIGHT_M);
        let mut wlan = Wlan { is_locked: ap.is_locked, ..Wlan::new(&ap.name, Position { z_m, ..ap.place }) };
        wlan.set_links(vec![channel]);
        for _ in 0..ap.stations(options) {
            wlan = wlan.with_station(ap.place);
        }
        ap.power_dbm.inspect(|&dbm| put(&mut wlan.ap.overrides, "tx_power_dbm", dbm));
        if channel.width == Width::Mhz320 {
            put(&mut wlan.overrides, "generation", 7);
        }
        let mbps = if ap.clients == Some(0) { Some(0.0) } else { ap.load_mbps.or(options.load_mbps) };
        let load = mbps.map(|mbps| ListedLoad::new(mbps, scenario.settings.wlan.packet_bits));
        if let Some(load) = &load {
            put(&mut wlan.overrides, "traffic", "poisson");
            wlan.overrides.insert(load.setting.clone());
        }
        loads.push(load.filter(|_| ap.load_mbps.is_none() || !list.has_loads_in_packets));
        scenario.wlans.push(wlan);
    }
    let radius_m = options
        .client_radius_m
        .unwrap_or((6.0 * spacing_m(list).unwrap_or(f64::INFINITY)).clamp(30.0, 100.0).round() / 10.0);
    let assumptions =
        assumptions(list, options, radius_m, scenario.settings.network.floor_height_m.filter(|_| floors.len() > 1));
    scenario.listing =
        Some(Listing { radius_m, has_channels: aps.iter().all(|ap| ap.channel.is_some()), assumptions, floors, loads });
    Ok(scenario.with_clients_drawn(0))
}

/// An AP with no channel takes, of the usual ones, that whose nearest user is farthest away.
fn channels(aps: &[Ap]) -> Vec<RealChannel> {
    let mut all: Vec<_> = aps.iter().map(|ap| ap.channel).collect();
    for (index, ap) in aps.iter().enumerate().filter(|(_, ap)| ap.channel.is_none()) {
        let room_m = |block: RealChannel| {
            let users = aps
                .iter()
                .zip(&all)
                .filter(|(other, own)| other.level == ap.level && own.is_some_and(|own| own.overlaps(block)));
            users.map(|(other, _)| other.place.distance_m(ap.place)).fold(f64::MAX, f64::min)
        };
        let palette = Palette::new(ap.band, None).unwrap_or(Palette::whole(ap.band));
        let mut widths = Width::EVERY[..=ap.width.map_or(0, Width::doublings)].iter().rev();
        all[index] = widths.find_map(|&width| palette.blocks(width).min_by(|&a, &b| room_m(b).total_cmp(&room_m(a))));
    }
    all.into_iter().flatten().collect()
}

fn assumptions(list: &List, options: &SiteOptions, radius_m: f64, storey_m: Option<f64>) -> Vec<String> {
    let lacking =
        |what: &str, lacks: fn(&Ap) -> bool, taken: String| match list.aps.iter().filter(|ap| lacks(ap)).count() {
            0 => None,
            count if count == list.aps.len() => Some(format!("The list gives no {what}: {taken}.")),
            count => Some(format!("The list gives no {what} for {count} of its APs: {taken}.")),
        };
    let bands: BTreeSet<_> = list.aps.iter().map(|ap| ap.band).collect();
    let all = [
        (list.unit == Unit::Unstated).then(|| "Positions are in metres.".to_owned()),
        Some(format!(
            "The list's channels are in {}.",
            bands.iter().map(ToString::to_string).collect::<Vec<_>>().join(" and ")
        )),
        lacking(
            "channel",
            |ap| ap.channel.is_none(),
            "each takes the usual channel whose nearest user is farthest away".to_owned(),
        ),
        lacking("width", |ap| ap.width.is_none(), "20 MHz".to_owned()),
        lacking("power", |ap| ap.power_dbm.is_none(), "that of `tx_power_dbm`, which is 15 dBm unless set".to_owned()),
        lacking("height", |ap| ap.height_m.is_none(), format!("{AP_HEIGHT_M} m")),
        lacking("number of clients", |ap| ap.clients.is_none(), format!("{} are active at each", options.clients)),
        lacking(
            "load",
            |ap| ap.load_mbps.is_none(),
            options.load_mbps.map_or("each always has more to send".to_owned(), |mbps| format!("{mbps} Mb/s each")),
        ),
        Some(format!(
            "Clients stand {CLIENT_HEIGHT_M} m above the floor, anywhere within {radius_m} m of their AP where no other AP of the site is stronger."
        )),
        storey_m
            .filter(|_| list.aps[0].level.floor.is_some())
            .map(|metres| format!("Floors are {metres} m apart, and the first one crossed takes 18 dB.")),
        list.aps
            .iter()
            .any(|ap| ap.level.map != list.aps[0].level.map)
            .then(|| "APs on different maps do not hear each other.".to_owned()),
        (!list.unused_columns.is_empty())
            .then(|| format!("These columns are not used: {}.", list.unused_columns.join(", "))),
    ];
    all.into_iter().flatten().collect()
}
