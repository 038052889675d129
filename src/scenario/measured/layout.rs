//! Finds places in the plane whose distances match those that signal levels suggest.
//!
//! It minimises the stress by stochastic gradient descent, after Zheng, Pawar and Goodman, "Graph drawing by stochastic gradient
//! descent" (2019). Near pairs weigh most, since a level says less of a long path.

use std::f64::consts::TAU;

use rand::RngExt;
use rand::seq::SliceRandom;

use crate::seed;

const SWEEPS: i32 = 60;
/// Each start may end in another local minimum. A large site gets fewer.
const MOST_STARTS: usize = 8;
const MOST_MOVES: usize = 20_000_000;

/// How far apart two nodes should be.
#[derive(Clone, Copy)]
pub(super) struct Spring {
    pub ends: [usize; 2],
    pub length_m: f64,
    /// Whether they may as well be farther.
    pub is_least: bool,
}

impl Spring {
    /// By how much it is too long, and its direction.
    fn strain(&self, places: &[[f64; 2]]) -> (f64, [f64; 2]) {
        let [dx, dy] = [0, 1].map(|axis| places[self.ends[0]][axis] - places[self.ends[1]][axis]);
        let length_m = dx.hypot(dy);
        let excess_m = if self.is_least { (length_m - self.length_m).min(0.0) } else { length_m - self.length_m };
        (excess_m, if length_m > 0.0 { [dx / length_m, dy / length_m] } else { [1.0, 0.0] })
    }
}

/// The nodes that have a place keep it.
pub(super) fn lay_out(known: &[Option<[f64; 2]>], mut springs: Vec<Spring>) -> Vec<[f64; 2]> {
    springs.retain(|spring| spring.ends.iter().any(|&end| known[end].is_none()));
    let lengths = || springs.iter().map(|spring| spring.length_m);
    let (shortest_m, longest_m) = (lengths().fold(f64::MAX, f64::min), lengths().fold(1.0, f64::max));
    let middle = [0, 1].map(|axis| super::mean(known.iter().flatten().map(|place| place[axis])).unwrap_or(0.0));
    // At first every spring is put right at once. At last even the shortest moves only a little.
    let (first_step, last_step) = (longest_m.powi(2), 0.05 * shortest_m.min(longest_m).powi(2));
    let starts = (MOST_MOVES / (SWEEPS as usize * springs.len().max(1))).clamp(1, MOST_STARTS);
    let from_start = |start: usize| {
        let mut random = seed::stream(0, "layout", start);
        let mut scattered = || {
            let (angle, reach_m) = (TAU * random.random::<f64>(), longest_m * random.random::<f64>().sqrt());
            [middle[0] + reach_m * angle.cos(), middle[1] + reach_m * angle.sin()]
        };
        let mut places = Vec::from_iter(known.iter().map(|own| own.unwrap_or_else(&mut scattered)));
        for sweep in 0..SWEEPS {
            let step = first_step * (last_step / first_step).powf(f64::from(sweep) / f64::from(SWEEPS - 1));
            springs.shuffle(&mut random);
            for spring in &springs {
                let (excess_m, [dx, dy]) = spring.strain(&places);
                let free = spring.ends.map(|end| f64::from(known[end].is_none()));
                let pull_m = (step / spring.length_m.powi(2)).min(1.0) * excess_m / (free[0] + free[1]);
                for (end, sign) in spring.ends.into_iter().zip([-free[0], free[1]]) {
                    places[end] = [places[end][0] + sign * pull_m * dx, places[end][1] + sign * pull_m * dy];
                }
            }
        }
        (springs.iter().map(|spring| (spring.strain(&places).0 / spring.length_m).powi(2)).sum::<f64>(), places)
    };
    (0..starts).map(from_start).min_by(|a, b| a.0.total_cmp(&b.0)).expect("there is a start").1
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;

    use super::*;
    use crate::testing::seeded;

    proptest! {
        #![proptest_config(seeded(20))]

        #[test]
        fn true_distances_are_found_again_around_the_places_that_are_known(
            jitters in prop::collection::vec((0.0..8.0, 0.0..8.0), 4..12),
        ) {
            let place = |(nth, &(x, y)): (usize, &(f64, f64))| [x + 12.0 * (nth % 3) as f64, y + 12.0 * (nth / 3) as f64];
            let places = Vec::from_iter(jitters.iter().enumerate().map(place));
            let spring = |ends @ [a, b]: [usize; 2]| {
                Spring { ends, length_m: (places[a][0] - places[b][0]).hypot(places[a][1] - places[b][1]), is_least: false }
            };
            let springs = Vec::from_iter((0..places.len()).flat_map(|a| (0..a).map(move |b| [a, b])).map(spring));
            let known = Vec::from_iter((0..places.len()).map(|nth| (nth == 0).then_some(places[0])));
            let found = lay_out(&known, springs.clone());
            prop_assert_eq!(found[0], places[0]);
            prop_assert!(springs.iter().all(|spring| spring.strain(&found).0.abs() < 0.15 * spring.length_m));
        }
    }
}
