//! What is valid in a list of APs, but probably not what its author meant.

use super::aps::List;
use super::units::Unit;
use crate::error::Error;

/// Two APs nearer than this are in one place.
const SAME_PLACE_M: f64 = 1e-6;
/// APs on a floor are seldom this far from their nearest neighbour.
const FAR_APART_M: f64 = 60.0;

/// The median distance from an AP to the nearest other on its floor.
pub(super) fn spacing_m(list: &List) -> Option<f64> {
    let nearest = list.aps.iter().filter_map(|ap| {
        let others =
            list.aps.iter().filter(|other| other.level == ap.level).map(|other| other.place.distance_m(ap.place));
        others.filter(|&metres| metres > SAME_PLACE_M).reduce(f64::min)
    });
    let mut all: Vec<_> = nearest.collect();
    all.sort_by(f64::total_cmp);
    all.get(all.len() / 2).copied()
}

pub(super) fn about(list: &List) -> Vec<Error> {
    about_unit(list).into_iter().chain(about_places(list)).collect()
}

fn about_unit(list: &List) -> Option<Error> {
    let spacing_m = spacing_m(list).filter(|_| list.unit == Unit::Unstated)?;
    let values = || list.aps.iter().flat_map(|ap| [ap.place.x_m, ap.place.y_m]);
    let (least, most) = (values().fold(f64::MAX, f64::min), values().fold(f64::MIN, f64::max));
    let scale = "pass --scale with the metres in one unit, or head the columns `x (m)` and `y (m)` if they are metres";
    let (likeness, help) = match () {
        () if spacing_m < 0.01 && least >= -180.0 && most <= 180.0 => {
            ("latitudes and longitudes", "head the columns `longitude` and `latitude`")
        }
        () if least >= 0.0 && most <= 1.0 => ("fractions of a picture", scale),
        () if spacing_m > FAR_APART_M => ("pixels or centimetres", scale),
        () if least >= 0.0 && (75.0..=100.0).contains(&most) && list.aps.len() >= 8 => {
            ("percentages of a picture", scale)
        }
        () => return None,
    };
    Some(Error::input(format!("the positions look like {likeness}, and are read as metres")).help(help))
}

fn about_places(list: &List) -> Option<Error> {
    const MOST_NAMED: usize = 5;
    let pairs = list.aps.iter().enumerate().filter_map(|(index, ap)| {
        let is_there = |other: &&super::aps::Ap| {
            (&other.level, other.band) == (&ap.level, ap.band) && other.place.distance_m(ap.place) <= SAME_PLACE_M
        };
        Some(format!("{} and {}", list.aps[..index].iter().find(is_there)?.name, ap.name))
    });
    let mut pairs: Vec<_> = pairs.collect();
    if pairs.len() > MOST_NAMED {
        pairs.splice(MOST_NAMED.., [format!("{} more", pairs.len() - MOST_NAMED)]);
    }
    (!pairs.is_empty()).then(|| {
        Error::input(format!("some APs are in one place: {}", pairs.join("; ")))
            .help("check their positions, or give their `floor`")
    })
}
