//! A map of one deployment.

use indexmap::IndexSet;

use crate::radio::{Band, RealChannel, Width};
use crate::report::axis::{Axis, extent};
use crate::report::picture::{Key, Picture};
use crate::report::style::{BRICK, GREY, INK, Look, Marker};
use crate::report::text::{SMALL, text_width};
use crate::scenario::{Scenario, Wlan};

const SIDE: f64 = 560.0;
/// Past this many WLANs, labels would hide the map.
const MOST_LABELS: usize = 100;

/// A rectangle in pixels from the top left: its centre, and half its width and height.
#[derive(Clone, Copy)]
struct Room((f64, f64), (f64, f64));

impl Room {
    fn overlaps(self, Self((x, y), (reach_x, reach_y)): Self) -> bool {
        (self.0.0 - x).abs() < self.1.0 + reach_x && (self.0.1 - y).abs() < self.1.1 + reach_y
    }
}

/// The axes and the walls.
fn ground(scenario: &Scenario, caption: &str) -> Picture {
    let walls = || scenario.walls.iter().flat_map(|wall| wall.ends);
    let places = || scenario.wlans.iter().flat_map(Wlan::nodes).map(|node| node.position).chain(walls());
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

/// One floor of a site, with each AP marked by its width. Clients are left out, since they are drawn anew each time.
pub(crate) fn plan_map(scenario: &Scenario, floor: i32, name: String) -> Picture {
    let mut scenario = on_floor(scenario, floor);
    scenario.wlans.iter_mut().for_each(|wlan| wlan.stations.clear());
    let mut picture = ground(&scenario, "Each AP has its name, its channels and, in brackets, its primary.");
    let locked = Look { colour: GREY, marker: Marker::Cross };
    let mut legend = std::collections::BTreeMap::new();
    for wlan in &scenario.wlans {
        let width = Some(wlan.allocation.width()).filter(|_| !wlan.is_locked);
        let look = width.map_or(locked, |width| Look::nth(width.doublings()));
        picture.point((wlan.ap.position.x_m, wlan.ap.position.y_m), look, 5.0);
        legend.insert(
            width,
            (Key::Point(look), width.map_or("Locked".to_owned(), |width| format!("{} MHz", width.mhz()))),
        );
    }
    picture.legend = legend
        .into_values()
        .chain((!scenario.walls.is_empty()).then(|| (Key::Area(BRICK), "Wall".to_owned())))
        .collect();
    picture.notes.push(name.clone());
    picture.name = name;
    add_labels(&mut picture, &scenario);
    picture
}

pub(crate) fn deployment_map(scenario: &Scenario) -> Picture {
    let (scenario, floor_note) = lowest_floor(scenario);
    let scenario = &scenario;
    let caption =
        "One deployment. Each AP is labelled with its name, its allocation and, in brackets, its primary channel.";
    let mut picture = ground(scenario, caption);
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
    picture.legend.extend((!scenario.walls.is_empty()).then(|| (Key::Area(BRICK), "Wall".to_owned())));
    if scenario.wlans.len() <= MOST_LABELS {
        picture.notes.push("Labels: WLAN, allocated channels (primary)".to_owned());
        add_labels(&mut picture, scenario);
    }
    picture
}

fn on_floor(scenario: &Scenario, floor: i32) -> Scenario {
    let mut shown = scenario.clone();
    shown.wlans.retain(|wlan| scenario.floor_at(wlan.ap.position.z_m) == floor);
    shown.walls.retain(|wall| wall.floor.is_none_or(|own| own as i32 == floor));
    shown
}

/// Floors would hide each other, so only the lowest that has an AP is drawn.
fn lowest_floor(scenario: &Scenario) -> (Scenario, Option<String>) {
    let lowest = scenario.wlans.iter().map(|wlan| scenario.floor_at(wlan.ap.position.z_m)).min().unwrap_or(0);
    let shown = on_floor(scenario, lowest);
    let hidden = scenario.wlans.len() - shown.wlans.len();
    (shown, (hidden > 0).then(|| format!("Floor {lowest} only; {hidden} WLANs are on other floors.")))
}

fn channels(scenario: &Scenario, wlan: &Wlan) -> String {
    let link = |link: &RealChannel| {
        let band = if link.band == Band::Ghz5 { String::new() } else { format!("{} ", link.band) };
        if link.width == Width::Mhz20 { format!("{band}{link}") } else { format!("{band}{link} ({})", link.primary) }
    };
    match &scenario.links_of(wlan)[..] {
        [] => format!("{} ({})", wlan.allocation, wlan.primary),
        links => links.iter().map(link).collect::<Vec<_>>().join(" + "),
    }
}

/// Each label takes the nearest free place around its AP. One that finds none is left out.
fn add_labels(picture: &mut Picture, scenario: &Scenario) {
    let (left, top, per_pixel, size) =
        (picture.x.range.start, picture.y.range.end, picture.x_per_pixel(), picture.size);
    let pixel = |place: crate::radio::Position| ((place.x_m - left) / per_pixel, (top - place.y_m) / per_pixel);
    let mut taken: Vec<_> =
        scenario.wlans.iter().flat_map(Wlan::nodes).map(|node| Room(pixel(node.position), (4.0, 4.0))).collect();
    let mut left_out = 0;
    for wlan in &scenario.wlans {
        let text = format!("{}: {}", wlan.name, channels(scenario, wlan));
        let (reach, (x, y)) = ((text_width(&text, SMALL).min(200.0) / 2.0 + 1.0, SMALL / 2.0), pixel(wlan.ap.position));
        let directions = [(0, -1), (0, 1), (1, 0), (-1, 0), (1, -1), (-1, -1), (1, 1), (-1, 1)];
        let shifts = [6.0, 14.0, 26.0, 40.0].into_iter().flat_map(|gap| {
            directions.map(|(dx, dy)| (f64::from(dx) * (reach.0 + gap), f64::from(dy) * (reach.1 + gap)))
        });
        let is_free = |room: &Room| {
            let is_inside =
                (reach.0..size.0 - reach.0).contains(&room.0.0) && (reach.1..size.1 - reach.1).contains(&room.0.1);
            is_inside && taken.iter().all(|other| !other.overlaps(*room))
        };
        if let Some(room) = shifts.map(|(dx, dy)| Room((x + dx, y + dy), reach)).find(is_free) {
            picture.text((wlan.ap.position.x_m, wlan.ap.position.y_m), (room.0.0 - x, room.0.1 - y), text);
            taken.push(room);
            // A label that had to move away gets a line to its AP.
            let nearest =
                (x.clamp(room.0.0 - reach.0, room.0.0 + reach.0), y.clamp(room.0.1 - reach.1, room.0.1 + reach.1));
            if (nearest.0 - x).hypot(nearest.1 - y) > 12.0 {
                let place = |(x, y): (f64, f64)| (left + x * per_pixel, top - y * per_pixel);
                picture.line([place((x, y)), place(nearest)], INK, 0.4);
            }
        } else {
            left_out += 1;
        }
    }
    picture.notes.extend((left_out > 0).then(|| format!("{left_out} labels found no room.")));
}
