//! The residential and the enterprise scenario of IEEE 802.11 TGax (document 11-14/0980): two rows of square rooms.

use rand::RngExt;

use super::placement::rounded;
use crate::radio::{PathLossModel, Position, Wall};
use crate::scenario::Scenario;
use crate::seed::Stream;

const ROWS: u32 = 2;
pub(super) const STOREY_M: f64 = 3.0;

#[derive(Clone, Copy, PartialEq)]
pub(super) enum Use {
    /// Flats of 10 m, each with one AP anywhere in it.
    Residential,
    /// Offices of 20 m, each with 64 cubicles and four APs on the ceiling.
    Enterprise,
}

#[derive(Clone, Copy)]
pub(super) struct Block {
    kind: Use,
    floors: u32,
    rooms_per_row: u32,
}

impl Block {
    /// What is not given is as in TGax.
    pub fn new(kind: Use, floors: Option<u32>, rooms_per_row: Option<u32>) -> Self {
        let usual = if kind == Use::Residential { (5, 10) } else { (1, 4) };
        Self { kind, floors: floors.unwrap_or(usual.0), rooms_per_row: rooms_per_row.unwrap_or(usual.1) }
    }

    /// Each AP has a square of 10 m to itself. This many lie along the side of a room.
    fn squares_per_room(self) -> u32 {
        if self.kind == Use::Residential { 1 } else { 2 }
    }

    fn squares(self) -> [u32; 2] {
        [self.rooms_per_row, ROWS].map(|rooms| rooms * self.squares_per_room())
    }

    pub fn aps(self) -> usize {
        (self.floors * self.squares().iter().product::<u32>()) as usize
    }

    /// A place in an AP's square, given from its corner and its floor.
    fn within(self, ap: usize, [x_m, y_m, z_m]: [f64; 3]) -> Position {
        let ([across, deep], ap) = (self.squares(), ap as u32);
        let corner = rounded(10.0 * f64::from(ap % across) + x_m, 10.0 * f64::from(ap / across % deep) + y_m);
        Position { z_m: STOREY_M * f64::from(ap / across / deep) + z_m, ..corner }
    }

    pub fn ap(self, ap: usize, random: &mut Stream) -> Position {
        // An AP on the ceiling is still below the next floor.
        if self.kind == Use::Residential {
            self.station(ap, 0, random)
        } else {
            self.within(ap, [5.0, 5.0, STOREY_M - 0.01])
        }
    }

    /// In an office, an AP's stations take each of its 16 cubicles of 2 m in turn, in an order that spreads a few over all.
    pub fn station(self, ap: usize, nth: u32, random: &mut Stream) -> Position {
        let [x, y]: [f64; 2] = [random.random(), random.random()];
        let cubicle = |index: u32, share: f64| 2.5 * f64::from(index % 4) + 0.25 + 2.0 * share;
        let nth = (7 * nth + ap as u32) % 16;
        match self.kind {
            Use::Residential => self.within(ap, [10.0 * x, 10.0 * y, 1.5]),
            Use::Enterprise => self.within(ap, [cubicle(nth, x), cubicle(nth / 4, y), 1.0]),
        }
    }

    /// Gives a scenario the inner walls, the floors, and the path loss unless it has chosen one. A manifest that names
    /// the default model is refused.
    pub fn furnish(self, scenario: &mut Scenario) {
        let room_m = 10.0 * f64::from(self.squares_per_room());
        let wall = |ends: [(u32, u32); 2]| Wall {
            ends: ends.map(|(x, y)| Position::new(room_m * f64::from(x), room_m * f64::from(y))),
            loss: None,
            floor: None,
        };
        let across = (1..self.rooms_per_row).map(|x| wall([(x, 0), (x, ROWS)]));
        scenario.walls.extend(across.chain([wall([(0, 1), (self.rooms_per_row, 1)])]));
        let settings = &mut scenario.settings.network;
        settings.floor_height_m = Some(STOREY_M);
        if settings.path_loss == PathLossModel::RoomCorridor {
            settings.path_loss = if self.kind == Use::Residential {
                PathLossModel::TgaxResidential
            } else {
                PathLossModel::TgaxEnterprise
            };
        }
    }
}
