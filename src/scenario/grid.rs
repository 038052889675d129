//! Places all over a floor, at which to look at the coverage.

use super::Scenario;
use super::listing::usual_radius_m;
use crate::radio::Position;

/// The middles of square cells, at the height of a client.
pub(crate) struct Grid {
    pub places: Vec<Position>,
    pub cell_m: f64,
}

impl Scenario {
    /// How far from their AP clients are taken to be.
    pub(crate) fn client_reach_m(&self) -> f64 {
        self.listing.as_ref().and_then(|listing| listing.radius_m).unwrap_or(usual_radius_m(None))
    }

    /// It spans the floor's own APs with the reach of their clients, and some more places. Its longer side has so many cells.
    pub(crate) fn grid_on(&self, floor: i32, more: &[Position], cells: usize) -> Grid {
        let reach_m = self.client_reach_m();
        let aps = self.wlans.iter().filter(|wlan| !wlan.is_locked).map(|wlan| (wlan.ap.position, reach_m));
        let all =
            aps.chain(more.iter().map(|&place| (place, 1.0))).filter(|(place, _)| self.floor_at(place.z_m) == floor);
        let [[west, east], [south, north]] = [0, 1].map(|axis| {
            let ends =
                all.clone().flat_map(|(place, reach_m)| [-reach_m, reach_m].map(|m| place.coordinates()[axis] + m));
            [ends.clone().reduce(f64::min), ends.reduce(f64::max)].map(Option::unwrap_or_default)
        });
        let (cell_m, z_m) = ((east - west).max(north - south).max(1.0) / cells as f64, self.client_height_m(floor));
        let middles = |from: f64, to: f64| {
            (0..cells).map(move |nth| from + (nth as f64 + 0.5) * cell_m).take_while(move |&m| m < to)
        };
        let places =
            middles(south, north).flat_map(|y_m| middles(west, east).map(move |x_m| Position { x_m, y_m, z_m }));
        Grid { places: places.collect(), cell_m }
    }
}
