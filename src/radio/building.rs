//! Walls and floors, and what they take from a signal that crosses them.

use super::{Db, Position};

/// A straight wall, seen from above.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Wall {
    pub ends: [Position; 2],
    /// `None` for the scenario's `wall_loss_db`.
    pub loss: Option<Db>,
    /// Counted from 0. `None` for a wall through all floors.
    pub floor: Option<u32>,
}

impl Wall {
    /// How far along the path it is crossed. Of two walls that meet on the path, only one is.
    fn crossed_at(&self, from: Position, to: Position) -> Option<f64> {
        let side = |a: Position, b: Position, c: Position| {
            (b.x_m - a.x_m) * (c.y_m - a.y_m) - (b.y_m - a.y_m) * (c.x_m - a.x_m)
        };
        let [one, other] = self.ends;
        let (before, after) = (side(one, other, from), side(one, other, to));
        let is_crossed =
            (before > 0.0) != (after > 0.0) && (side(from, to, one) > 0.0) != (side(from, to, other) > 0.0);
        is_crossed.then(|| before / (before - after))
    }
}

pub(crate) struct Building<'w> {
    pub walls: &'w [Wall],
    pub wall_loss: Db,
    /// `None` if there are no floors.
    pub floor_height_m: Option<f64>,
}

impl Building<'_> {
    #[inline]
    pub fn loss(&self, from: Position, to: Position) -> Db {
        let floor = |z_m: f64| self.floor_height_m.map_or(0.0, |height_m| (z_m / height_m).floor());
        let loss = |wall: &Wall| {
            let height_m = from.z_m + wall.crossed_at(from, to)? * (to.z_m - from.z_m);
            wall.floor
                .is_none_or(|own| f64::from(own) == floor(height_m))
                .then(|| wall.loss.unwrap_or(self.wall_loss).0)
        };
        Db(self.walls.iter().filter_map(loss).sum::<f64>() + floor_loss((floor(from.z_m) - floor(to.z_m)).abs()))
    }
}

/// In dB, as in the TGax residential scenario.
pub(super) fn floor_loss(floors: f64) -> f64 {
    if floors == 0.0 { 0.0 } else { 18.3 * floors.powf((floors + 2.0) / (floors + 1.0) - 0.46) }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn only_walls_and_floors_that_are_crossed_count_and_a_joint_counts_once() {
        let wall =
            |from, to, floor| Wall { ends: [Position::new(5.0, from), Position::new(5.0, to)], loss: None, floor };
        let walls = [wall(-5.0, 0.0, None), wall(0.0, 5.0, None), wall(-5.0, 5.0, Some(1))];
        let building = Building { walls: &walls, wall_loss: Db(5.0), floor_height_m: Some(3.0) };
        let loss = |from_z_m, x_m, y_m, z_m| {
            building.loss(Position { x_m: 0.0, y_m: 0.0, z_m: from_z_m }, Position { x_m, y_m, z_m }).0
        };
        assert_eq!([loss(1.0, 4.0, 0.0, 1.0), loss(1.0, 10.0, 20.0, 1.0)], [0.0, 0.0]);
        assert_eq!([loss(1.0, 10.0, 0.0, 1.0), loss(4.0, 10.0, 0.0, 4.0), loss(1.0, 1.0, 0.0, 4.0)], [5.0, 10.0, 18.3]);
    }
}
