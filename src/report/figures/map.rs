//! A map of one deployment.

use std::collections::BTreeMap;

use indexmap::IndexSet;

use super::labels::add_labels;
use crate::error::{Error, Result};
use crate::radio::{Band, Position, RealChannel, Width};
use crate::report::axis::{Axis, extent};
use crate::report::picture::{Key, Picture};
use crate::report::style::{BRICK, GREY, Look, Marker};
use crate::scenario::{Scenario, Wlan};

const SIDE: f64 = 560.0;
/// Past this many WLANs, labels would hide the map.
const MOST_LABELS: usize = 100;
/// No more floors than this are drawn.
pub(crate) const MOST_FLOORS: usize = 20;

/// The storeys that have an AP, each with its name in a list of APs or else with its number.
pub(crate) fn floors(scenario: &Scenario) -> BTreeMap<i32, String> {
    let named = |wlan: &Wlan| {
        let floor = scenario.floor_at(wlan.ap.position.z_m);
        let listed = scenario.listing.as_ref().and_then(|listing| listing.floors.get(&floor));
        (floor, listed.filter(|name| !name.is_empty()).cloned().unwrap_or_else(|| format!("floor {floor}")))
    };
    scenario.wlans.iter().map(named).collect()
}

/// The axes and the walls. The axes have room for some `more` places too.
pub(super) fn ground(scenario: &Scenario, caption: &str, more: &[Position]) -> Picture {
    let walls = || scenario.walls.iter().flat_map(|wall| wall.ends);
    let places = || {
        scenario.wlans.iter().flat_map(Wlan::nodes).map(|node| node.position).chain(walls()).chain(more.iter().copied())
    };
    let (west, east) = extent(places().map(|place| place.x_m)).unwrap_or_default();
    let (south, north) = extent(places().map(|place| place.y_m)).unwrap_or_default();
    // Both axes have one scale; a flat deployment gets a flat figure.
    let span = (east - west).max(north - south).max(2.0);
    let (width_m, height_m) = (span * 1.2, (north - south + span * 0.2).max(span * 0.4));
    let axis = |label, low: f64, high: f64, length: f64| {
        Axis::linear(label, (low + high - length) / 2.0..(low + high + length) / 2.0)
    };
    let mut picture =
        Picture::new(caption.to_owned(), axis("x (m)", west, east, width_m), axis("y (m)", south, north, height_m));
    picture.size = (SIDE, SIDE * height_m / width_m);
    for wall in &scenario.walls {
        picture.line(wall.ends.map(|end| (end.x_m, end.y_m)), BRICK, 2.0);
    }
    picture
}

pub(super) fn wall_key(scenario: &Scenario) -> Option<(Key, String)> {
    (!scenario.walls.is_empty()).then(|| (Key::Area(BRICK), "Wall".to_owned()))
}

/// A map for each floor, since floors would hide each other. The lowest is named `map`, and the others after their storey.
pub(crate) fn deployment_maps(scenario: &Scenario) -> Vec<Picture> {
    let floors = floors(scenario);
    let draw = |(index, (&floor, name)): (usize, (&i32, &String))| {
        let mut picture = floor_map(scenario, floor, name);
        if index > 0 {
            picture.name = format!("map-floor-{floor}");
        }
        let cut = || format!("Only the lowest {MOST_FLOORS} of {} floors are drawn.", floors.len());
        picture.notes.extend((floors.len() > MOST_FLOORS).then(cut));
        picture
    };
    floors.iter().take(MOST_FLOORS).enumerate().map(draw).collect()
}

/// One floor, or else the lowest, for where there is room for one picture.
pub(crate) fn deployment_map(scenario: &Scenario, floor: Option<i32>) -> Result<Picture> {
    let floors = floors(scenario);
    let Some((&floor, name)) = floors.iter().find(|&(&own, _)| floor.is_none_or(|floor| floor == own)) else {
        let known: Vec<_> = floors.keys().take(MOST_FLOORS).map(i32::to_string).collect();
        return Err(Error::input("that floor has no AP").help(format!("give one of {}", known.join(", "))));
    };
    Ok(floor_map(scenario, floor, name))
}

fn floor_map(whole: &Scenario, floor: i32, name: &str) -> Picture {
    let scenario = &on_floor(whole, floor);
    let (shown, all) = (scenario.wlans.len(), whole.wlans.len());
    let floor_note = (shown < all).then(|| format!("This is {name}, with {shown} of the {all} WLANs."));
    let caption =
        "One deployment. Each AP is labelled with its name, its allocation and, in brackets, its primary channel.";
    let mut picture = ground(scenario, caption, &[]);
    picture.name = "map".to_owned();
    let policies: IndexSet<_> = {
        let mut names: Vec<_> = scenario.wlans.iter().map(|wlan| wlan.policy.to_string()).collect();
        names.sort_by_key(|name| {
            crate::scenario::Policy::NAMES.iter().position(|known| known == name).unwrap_or(usize::MAX)
        });
        names.into_iter().collect()
    };
    let looks = Look::of_all(policies.iter().map(String::as_str));
    let radius = if scenario.wlans.len() > MOST_LABELS { 2.0 } else { 4.5 };
    let at = |node: &crate::scenario::Node| (node.position.x_m, node.position.y_m);
    picture.notes.extend(floor_note);
    for wlan in &scenario.wlans {
        let look = looks[policies.get_index_of(&wlan.policy.to_string()).unwrap_or(0)];
        for station in &wlan.stations {
            picture.line([at(&wlan.ap), at(station)], GREY, 0.7);
            picture.point(at(station), Look { marker: Marker::Dot, ..look }, radius);
        }
        picture.point(at(&wlan.ap), look, radius);
    }
    picture.legend =
        looks.into_iter().zip(policies).map(|(look, name)| (Key::Point(look), format!("AP on {name}"))).collect();
    picture.legend.push((Key::Point(Look { colour: GREY, marker: Marker::Dot }), "Station".to_owned()));
    picture.legend.extend(wall_key(scenario));
    if scenario.wlans.len() <= MOST_LABELS {
        picture.notes.push("Labels: WLAN, allocated channels (primary)".to_owned());
        add_labels(&mut picture, scenario, |wlan| label(scenario, wlan));
    }
    picture
}

pub(super) fn on_floor(scenario: &Scenario, floor: i32) -> Scenario {
    let mut shown = scenario.clone();
    shown.wlans.retain(|wlan| scenario.floor_at(wlan.ap.position.z_m) == floor);
    shown.walls.retain(|wall| wall.floor.is_none_or(|own| own as i32 == floor));
    shown
}

pub(super) fn label(scenario: &Scenario, wlan: &Wlan) -> String {
    let link = |link: &RealChannel| {
        let band = if link.band == Band::Ghz5 { String::new() } else { format!("{} ", link.band) };
        if link.width == Width::Mhz20 { format!("{band}{link}") } else { format!("{band}{link} ({})", link.primary) }
    };
    let channels = match &scenario.links_of(wlan)[..] {
        [] => format!("{} ({})", wlan.allocation, wlan.primary),
        links => links.iter().map(link).collect::<Vec<_>>().join(" + "),
    };
    format!("{}: {channels}", wlan.name)
}
