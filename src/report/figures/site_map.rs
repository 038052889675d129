//! Maps of one floor of a site: who shares a channel, and how strong the signal is.

use std::collections::BTreeMap;

use super::labels::add_labels;
use super::map::{ground, label, on_floor, wall_key};
use crate::radio::{Position, RealChannel};
use crate::report::axis::Axis;
use crate::report::picture::{Key, Mark, Picture};
use crate::report::render::heat;
use crate::report::style::{GREY, INK, Look, Marker, PAPER};
use crate::scenario::{Scenario, Wlan};

/// Walls farther than this from the APs' rectangle are not drawn.
const MARGIN_M: f64 = 25.0;
/// The ends of the scale of a coverage map.
const LEVELS_DBM: [f64; 2] = [-85.0, -35.0];
const CELLS: usize = 90;

fn at(wlan: &Wlan) -> (f64, f64) {
    (wlan.ap.position.x_m, wlan.ap.position.y_m)
}

/// Clients are left out, since they are drawn anew each time.
fn aps_on(scenario: &Scenario, floor: i32) -> Scenario {
    let mut shown = on_floor(scenario, floor);
    shown.wlans.iter_mut().for_each(|wlan| wlan.stations.clear());
    let places = Vec::from_iter(shown.wlans.iter().map(|wlan| wlan.ap.position.coordinates()));
    let is_beyond = |ends: [Position; 2], axis: usize, sign: f64| {
        ends.iter().all(|end| places.iter().all(|ap| sign * (end.coordinates()[axis] - ap[axis]) > MARGIN_M))
    };
    shown.walls.retain(|wall| {
        ![(0, 1.0), (0, -1.0), (1, 1.0), (1, -1.0)].iter().any(|&(axis, sign)| is_beyond(wall.ends, axis, sign))
    });
    shown
}

/// APs on one channel have one look, and a line joins each to the nearest whose channel overlaps its own.
pub(crate) fn plan_map(scenario: &Scenario, floor: i32, name: String) -> Picture {
    let scenario = aps_on(scenario, floor);
    let caption = "APs of one colour and shape share a channel. A line joins each AP to the nearest one whose channel overlaps its own, so \
                   short lines show where APs take turns. A label has the AP's name, its channels and, in brackets, its primary.";
    let mut picture = ground(&scenario, caption, &[]);
    let channel = |wlan: &Wlan| wlan.real_links()[0];
    let order = |own: RealChannel| (own.band, own.number_at(0), own.width);
    let channels = BTreeMap::from_iter(scenario.wlans.iter().map(|wlan| (order(channel(wlan)), channel(wlan))));
    let look_of = |own: RealChannel| Look::nth(channels.range(..order(own)).count());
    for (index, wlan) in scenario.wlans.iter().enumerate().filter(|(_, wlan)| !wlan.is_locked) {
        let sharing = scenario
            .wlans
            .iter()
            .enumerate()
            .filter(|&(nth, other)| nth != index && channel(other).overlaps(channel(wlan)));
        let away_m = |other: &Wlan| other.ap.position.distance_m(wlan.ap.position);
        if let Some((_, nearest)) = sharing.min_by(|a, b| away_m(a.1).total_cmp(&away_m(b.1))) {
            picture.line([at(wlan), at(nearest)], look_of(channel(wlan)).colour, 1.0);
        }
    }
    add_labels(&mut picture, &scenario, |wlan| label(&scenario, wlan));
    for wlan in &scenario.wlans {
        let look = look_of(channel(wlan));
        if wlan.is_locked { picture.hollow_point(at(wlan), look, 5.0) } else { picture.point(at(wlan), look, 6.0) }
    }
    let key = |&own: &RealChannel| (Key::Point(look_of(own)), own.to_string());
    (picture.legend, picture.legend_title) =
        (channels.values().map(key).chain(wall_key(&scenario)).collect(), Some("Channels".to_owned()));
    let hollow =
        if scenario.wlans.iter().any(|wlan| wlan.is_locked) { ". Hollow APs are locked, or neighbours'." } else { "" };
    picture.notes.insert(0, format!("{name}{hollow}"));
    picture.name = name;
    picture
}

/// The level of the strongest AP, within `reach_m` of the survey's `points`.
pub(crate) fn coverage_map(
    site: &Scenario,
    floor: i32,
    points: &[Position],
    reach_m: f64,
    name: Option<&String>,
) -> Picture {
    let (mut shown, grid) = (aps_on(site, floor), site.grid_on(floor, points, CELLS));
    shown.wlans.retain(|wlan| !wlan.is_locked);
    // Points that are closer than a cell look like one.
    let cell_of = |point: &Position| [point.x_m, point.y_m].map(|m| (m / grid.cell_m).floor() as i64);
    let on_it = points.iter().filter(|point| site.floor_at(point.z_m) == floor);
    let points = Vec::from_iter(BTreeMap::from_iter(on_it.map(|point| (cell_of(point), *point))).into_values());
    let places = Vec::from_iter(
        grid.places.into_iter().filter(|place| points.iter().any(|point| point.distance_m(*place) <= reach_m)),
    );
    let mut picture = ground(&shown, "The predicted level of the strongest AP, one metre above the floor.", &places);
    let ([low, high], half_m) = (LEVELS_DBM, 0.55 * grid.cell_m);
    let cell = |&place: &Position| {
        let own = (0..site.wlans.len()).filter(|&wlan| !site.wlans[wlan].is_locked);
        let dbm = own.map(|wlan| site.level_dbm(wlan, place)).fold(low, f64::max).min(high);
        let corners = [(place.x_m - half_m, place.y_m + half_m), (place.x_m + half_m, place.y_m - half_m)];
        Mark::Area { corners, fill: heat((dbm - low) / (high - low)), edge: None }
    };
    picture.marks.splice(..0, places.iter().map(cell));
    let (ap, dot) = (Look { colour: INK, marker: Marker::Triangle }, Look { colour: GREY, marker: Marker::Circle });
    for point in &points {
        picture.point((point.x_m, point.y_m), Look { colour: PAPER, ..dot }, 2.2);
        picture.point((point.x_m, point.y_m), dot, 1.4);
    }
    add_labels(&mut picture, &shown, |wlan| wlan.name.clone());
    shown.wlans.iter().for_each(|wlan| picture.point(at(wlan), ap, 5.0));
    picture.legend = [(Key::Point(ap), "AP".to_owned()), (Key::Point(dot), "Surveyed point".to_owned())]
        .into_iter()
        .chain(wall_key(&shown))
        .collect();
    picture.colour_bar = Some(Axis::linear("Strongest level (dBm)", low..high));
    picture.notes.extend(
        name.cloned().into_iter().chain([format!("Places more than {reach_m} m from a surveyed point are blank.")]),
    );
    picture
}
