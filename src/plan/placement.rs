//! Where APs stand on a square map.

use std::collections::HashMap;

use rand::RngExt;

use crate::error::{Error, Result};
use crate::radio::Position;
use crate::seed::Stream;

/// After this many misses in a row, the APs so far are taken to leave no room, and we start again.
const MISSES: u32 = 5_000;
/// The draws for one deployment, over all fresh starts: a fraction of a second.
const DRAWS: u32 = 1_000_000;

/// To a tenth of a millimetre, which keeps scenario files short.
pub(super) fn rounded(x_m: f64, y_m: f64) -> Position {
    let round = |metres: f64| (metres * 1e4).round() / 1e4 + 0.0;
    Position::new(round(x_m), round(y_m))
}

pub(super) fn anywhere(side_m: f64, random: &mut Stream) -> Position {
    rounded(side_m * random.random::<f64>(), side_m * random.random::<f64>())
}

/// The centres of the cells of the smallest square grid that has enough, row by row.
pub(super) fn grid(count: usize, side_m: f64) -> Vec<Position> {
    let columns = (count - 1).isqrt() + 1;
    let centre = |cell: usize| (cell as f64 + 0.5) * side_m / columns as f64;
    (0..count).map(|index| rounded(centre(index % columns), centre(index / columns))).collect()
}

/// Uniform places at least `separation_m` apart, by rejection, after `first` if there is one.
pub(super) fn scatter(
    count: usize,
    side_m: f64,
    separation_m: f64,
    first: Option<Position>,
    random: &mut Stream,
) -> Result<Vec<Position>> {
    let fresh_map = || {
        let mut map = Map { separation_m, places: Vec::new(), cells: HashMap::new() };
        first.into_iter().for_each(|place| map.add(place));
        map
    };
    let (mut map, mut misses) = (fresh_map(), 0);
    let mut most = 0;
    for _ in 0..DRAWS {
        if map.places.len() == count {
            return Ok(map.places);
        }
        let place = anywhere(side_m, random);
        if map.has_room_at(place) {
            map.add(place);
            misses = 0;
        } else if misses == MISSES {
            (map, misses) = (fresh_map(), 0);
        } else {
            misses += 1;
        }
        most = map.places.len().max(most);
    }
    Err(Error::input(format!(
        "{count} APs do not fit {separation_m} m apart on a map of side {side_m} m; random placing reached {most}"
    ))
    .help("lower `wlans` or `ap_separation_m`, or raise `side_m`"))
}

/// The places so far, filed by square cells one separation wide.
struct Map {
    separation_m: f64,
    places: Vec<Position>,
    cells: HashMap<(i64, i64), Vec<Position>>,
}

impl Map {
    fn cell(&self, place: Position) -> (i64, i64) {
        let index = |metres: f64| (metres / self.separation_m.max(0.001)) as i64;
        (index(place.x_m), index(place.y_m))
    }

    fn add(&mut self, place: Position) {
        self.places.push(place);
        self.cells.entry(self.cell(place)).or_default().push(place);
    }

    fn has_room_at(&self, place: Position) -> bool {
        let (x, y) = self.cell(place);
        let around = [0, -1, 1].into_iter().flat_map(|dx| [0, -1, 1].map(|dy| (x + dx, y + dy)));
        around
            .filter_map(|cell| self.cells.get(&cell))
            .flatten()
            .all(|other| other.distance_m(place) >= self.separation_m)
    }
}
