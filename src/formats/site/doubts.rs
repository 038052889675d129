//! What is valid in a list of APs, but probably not what its author meant.

use std::collections::BTreeSet;

use super::list::{Ap, List, some_of};
use super::options::SiteOptions;
use super::units::Unit;
use crate::error::Error;
use crate::formats::cells::plain_name;
use crate::radio::Position;
use crate::scenario::usual_radius_m;

/// Two APs nearer than this are in one place.
const SAME_PLACE_M: f64 = 1e-6;
/// APs on a floor are seldom this far from their nearest neighbour.
const FAR_APART_M: f64 = 60.0;
/// Seldom do more floors than this in a row have no AP.
const MOST_EMPTY_FLOORS: i32 = 4;

fn apart_m(one: &Ap, other: &Ap) -> Option<f64> {
    Some(one.place?.distance_m(other.place?)).filter(|_| one.level == other.level)
}

/// The median distance from an AP to the nearest other on its floor.
fn spacing_m(list: &List) -> Option<f64> {
    let nearest = list.aps.iter().filter_map(|ap| {
        list.aps.iter().filter_map(|other| apart_m(ap, other)).filter(|&metres| metres > SAME_PLACE_M).reduce(f64::min)
    });
    let mut all: Vec<_> = nearest.collect();
    all.sort_by(f64::total_cmp);
    all.get(all.len() / 2).copied()
}

/// How far clients are from their AP. It is `None` if that has to follow from signals.
pub(super) fn radius_m(list: &List, options: &SiteOptions) -> Option<f64> {
    options.client_radius_m.or_else(|| list.has_positions().then(|| usual_radius_m(spacing_m(list))))
}

/// Adds to the list's doubts, and drops walls that can have no effect.
pub(super) fn raise(list: &mut List, options: &SiteOptions) {
    let doubts = [
        about_unit(list),
        about_places(list),
        about_floors(list),
        about_maps(list),
        about_spellings(list),
        drop_far_walls(list, options),
    ];
    list.doubts.extend(doubts.into_iter().flatten());
}

/// The least and the greatest x, and the same of y.
fn bounds(places: impl Iterator<Item = Position> + Clone) -> [[f64; 2]; 2] {
    [0, 1].map(|axis| {
        let values = places.clone().map(|place| place.coordinates()[axis]);
        [values.clone().fold(f64::MAX, f64::min), values.fold(f64::MIN, f64::max)]
    })
}

fn about_unit(list: &List) -> Option<Error> {
    let spacing_m = spacing_m(list).filter(|_| list.unit == Unit::Unstated)?;
    let [[west, east], [south, north]] = bounds(list.aps.iter().filter_map(|ap| ap.place));
    let (least, most) = (west.min(south), east.max(north));
    let scale = "pass --scale with the metres in one unit, or head the columns `x (m)` and `y (m)` if they are metres";
    let (likeness, help) = match () {
        () if spacing_m < 0.01 && least >= -180.0 && most <= 180.0 => {
            ("latitudes and longitudes", "head the columns `longitude` and `latitude`")
        }
        () if least >= 0.0 && most <= 1.0 => ("fractions of a picture", scale),
        () if spacing_m > FAR_APART_M => ("pixels or centimetres", scale),
        // Percentages fill a square, whatever the shape of the building.
        () if least >= 0.0 && (75.0..=100.0).contains(&most) && east.min(north) >= 60.0 && list.own().len() >= 8 => {
            ("percentages of a picture", scale)
        }
        () => return None,
    };
    Some(Error::input(format!("the positions look like {likeness}, and are read as metres")).help(help))
}

fn about_places(list: &List) -> Option<Error> {
    let pairs = list.aps.iter().enumerate().filter_map(|(index, ap)| {
        let is_there =
            |other: &&Ap| other.band == ap.band && apart_m(ap, other).is_some_and(|metres| metres <= SAME_PLACE_M);
        Some(format!("{} and {}", list.aps[..index].iter().find(is_there)?.name, ap.name))
    });
    let pairs = some_of(pairs, "; ");
    (!pairs.is_empty()).then(|| {
        Error::input(format!("some APs are in one place: {pairs}")).help("check their positions, or give their `floor`")
    })
}

fn about_floors(list: &List) -> Option<Error> {
    let floors =
        Vec::from_iter(BTreeSet::from_iter(list.own().iter().filter_map(|ap| Some((&ap.level.map, ap.level.floor?)))));
    let &[(_, below), (_, above)] =
        floors.array_windows().find(|[one, next]| one.0 == next.0 && next.1 - one.1 > MOST_EMPTY_FLOORS + 1)?;
    let doubt =
        format!("floors {below} and {above} are read as {} storeys apart, with no AP between them", above - below);
    Some(Error::input(doubt).help("if these are identifiers, give the floors' numbers instead"))
}

fn about_maps(list: &List) -> Option<Error> {
    let is_floor = |map: &&String| ["floor", "level", "storey"].iter().any(|word| map.to_lowercase().contains(word));
    let maps = BTreeSet::from_iter(list.own().iter().map(|ap| &ap.level.map).filter(is_floor));
    (maps.len() > 1).then(|| {
        Error::input(format!(
            "the maps {} look like floors, but APs on different maps do not hear each other",
            some_of(maps, "; ")
        ))
        .help("give the `building` and the `floor` of each AP in place of its map")
    })
}

fn about_spellings(list: &List) -> Option<Error> {
    let maps = BTreeSet::from_iter(list.own().iter().map(|ap| ap.level.map.as_str()));
    let plain = BTreeSet::from_iter(
        maps.iter().map(|map| plain_name(&map.replace(['(', '['], ""))).filter(|map| !map.is_empty()),
    );
    (maps.len() > 1 && plain.len() < maps.len()).then(|| {
        let names = some_of(maps.iter().map(|map| format!("\"{map}\"")), ", ");
        Error::input(format!("APs on different maps do not hear each other, and these all count as different: {names}"))
            .help("write each building or map in one way, and in every row")
    })
}

/// Walls change the model of path loss, which they must not do if no path can cross any of them.
fn drop_far_walls(list: &mut List, options: &SiteOptions) -> Option<Error> {
    let (radius_m, site) = (radius_m(list, options)?, bounds(list.aps.iter().filter_map(|ap| ap.place)));
    let is_near = |wall: [[f64; 2]; 2]| {
        (0..2).all(|axis| wall[axis][0] <= site[axis][1] + radius_m && wall[axis][1] >= site[axis][0] - radius_m)
    };
    if list.walls.is_empty() || list.walls.iter().any(|(wall, _)| is_near(bounds(wall.ends.into_iter()))) {
        return None;
    }
    list.walls.clear();
    Some(
        Error::input("every wall is beyond the APs and their clients, so none is used")
            .help("give the walls the unit and the origin of the APs"),
    )
}
