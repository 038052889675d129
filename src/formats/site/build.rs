//! Makes a scenario of a list of APs, and says what it had to assume.

use std::collections::{BTreeMap, BTreeSet};

use super::doubts::radius_m;
use super::list::{Ap, Level, List};
use super::options::SiteOptions;
use super::units::Unit;
use crate::error::{Error, Result};
use crate::radio::{Palette, PathLossModel, Position, RealChannel, Wall, Width};
use crate::scenario::settings::{Assignment, Overrides, Profile};
use crate::scenario::{CLIENT_HEIGHT_M, ListedLoad, Listing, Scenario, Value, Wlan, limits};

const AP_HEIGHT_M: f64 = 2.5;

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

pub(super) fn scenario(list: &List, options: &SiteOptions) -> Result<Scenario> {
    let (aps, storeys, mut scenario) = (&list.aps, list.storeys(), Scenario::default());
    let floors: BTreeMap<_, _> = aps.iter().map(|ap| (storeys.number(&ap.level), label(&ap.level))).collect();
    let network = &mut scenario.settings.network;
    network.profile = Profile::Standard;
    network.floor_height_m = floors.values().any(|label| !label.is_empty()).then_some(storeys.height_m);
    if !list.walls.is_empty() {
        network.path_loss = PathLossModel::TgaxEnterprise;
    }
    for &(wall, ref level) in &list.walls {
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
        let (place, z_m) = (
            ap.place.unwrap_or(Position::new(0.0, 0.0)),
            storeys.floor_m(&ap.level) + ap.height_m.unwrap_or(AP_HEIGHT_M),
        );
        let mut wlan = Wlan { is_locked: ap.is_locked, ..Wlan::new(&ap.name, Position { z_m, ..place }) };
        wlan.set_links(vec![channel]);
        for _ in 0..ap.stations(options) {
            wlan = wlan.with_station(place);
        }
        ap.power_dbm.inspect(|&dbm| put(&mut wlan.ap.overrides, "tx_power_dbm", dbm));
        for key in ["tx_gain_db", "rx_gain_db"] {
            ap.gain_db.inspect(|&db| put(&mut wlan.ap.overrides, key, db));
        }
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
    let radius_m = radius_m(list, options);
    let storey_m = scenario.settings.network.floor_height_m.filter(|_| floors.len() > 1);
    scenario.listing = Some(Listing {
        radius_m,
        has_channels: aps.iter().all(|ap| ap.channel.is_some()),
        assumptions: assumptions(list, options, radius_m, storey_m),
        floors,
        loads,
        has_widths: aps.iter().map(|ap| ap.width.is_some()).collect(),
        signals: None,
        survey: None,
    });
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
            users
                .map(|(other, _)| other.place.zip(ap.place).map_or(0.0, |(one, other)| one.distance_m(other)))
                .fold(f64::MAX, f64::min)
        };
        let palette = Palette::new(ap.band, None).unwrap_or(Palette::whole(ap.band));
        let mut widths = Width::EVERY[..=ap.width.map_or(0, Width::doublings)].iter().rev();
        all[index] = widths.find_map(|&width| palette.blocks(width).min_by(|&a, &b| room_m(b).total_cmp(&room_m(a))));
    }
    all.into_iter().flatten().collect()
}

fn assumptions(list: &List, options: &SiteOptions, radius_m: Option<f64>, storey_m: Option<f64>) -> Vec<String> {
    let lacking =
        |what: &str, lacks: fn(&Ap) -> bool, taken: String| match list.own().iter().filter(|ap| lacks(ap)).count() {
            0 => None,
            count if count == list.own().len() => Some(format!("The list gives no {what}: {taken}.")),
            count => Some(format!("The list gives no {what} for {count} of its APs: {taken}.")),
        };
    let bands: BTreeSet<_> = list.aps.iter().map(|ap| ap.band).collect();
    let all = [
        (list.unit == Unit::Unstated && list.has_positions()).then(|| "Positions are in metres.".to_owned()),
        (!list.has_positions()).then(|| "The list gives no positions: the APs are put on one floor, as far apart as their signals suggest.".to_owned()),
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
        radius_m.map(|radius_m| format!(
            "Clients stand {CLIENT_HEIGHT_M} m above the floor, anywhere within {radius_m} m of their AP where no other AP of the site is stronger."
        )),
        storey_m
            .filter(|_| list.aps[0].level.floor.is_some())
            .map(|metres| format!("Floors are {metres} m apart, and the first one crossed takes 18 dB.")),
        list.aps
            .iter()
            .any(|ap| ap.level.map != list.aps[0].level.map)
            .then(|| "APs on different maps do not hear each other.".to_owned()),
    ];
    all.into_iter().flatten().chain(list.notes.iter().cloned()).collect()
}
