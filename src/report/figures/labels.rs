//! Places the labels of a map's APs, so that each is plainly its own AP's.

use crate::radio::Position;
use crate::report::picture::Picture;
use crate::report::style::{INK, PAPER};
use crate::report::text::{SMALL, text_width};
use crate::scenario::{Scenario, Wlan};

/// A place in pixels from the top left.
type Pixel = (f64, f64);

/// A label that is farther than this from its AP gets a line to it. A shorter line could hardly be seen.
const NEAR: f64 = 12.0;
const GAPS: [f64; 5] = [7.0, 14.0, 26.0, 40.0, 56.0];
const DIRECTIONS: [(i8, i8); 8] = [(0, -1), (0, 1), (1, 0), (-1, 0), (1, -1), (-1, -1), (1, 1), (-1, 1)];

/// A rectangle of pixels.
#[derive(Clone, Copy)]
struct Room {
    middle: Pixel,
    /// Half its width and height.
    reach: Pixel,
}

impl Room {
    fn overlaps(self, other: Self) -> bool {
        (self.middle.0 - other.middle.0).abs() < self.reach.0 + other.reach.0
            && (self.middle.1 - other.middle.1).abs() < self.reach.1 + other.reach.1
    }

    fn corners(self) -> [Pixel; 2] {
        [-1.0, 1.0].map(|side| (self.middle.0 + side * self.reach.0, self.middle.1 + side * self.reach.1))
    }

    /// Small rooms that cover the line from a place to this room.
    fn leader_from(self, from: Pixel) -> impl Iterator<Item = Self> {
        let to = self.nearest_to(from);
        let steps = (distance(from, to) / 3.0).ceil();
        (0..steps as u32).map(move |step| f64::from(step) / steps).map(move |share| Self {
            middle: (from.0 + share * (to.0 - from.0), from.1 + share * (to.1 - from.1)),
            reach: (1.0, 1.0),
        })
    }

    fn nearest_to(self, (x, y): Pixel) -> Pixel {
        let [least, most] = self.corners();
        (x.clamp(least.0, most.0), y.clamp(least.1, most.1))
    }
}

fn distance(one: Pixel, other: Pixel) -> f64 {
    (one.0 - other.0).hypot(one.1 - other.1)
}

/// Each label takes the best free place around its AP: one that is nearer to that AP than to any other, and then one
/// that covers no station. Any other place needs a line to the AP, and a label that finds no place is left out.
pub(super) fn add_labels(picture: &mut Picture, scenario: &Scenario, text_of: impl Fn(&Wlan) -> String) {
    let (left, top, per_pixel, size) =
        (picture.x.range.start, picture.y.range.end, picture.x_per_pixel(), picture.size);
    let pixel = |place: Position| ((place.x_m - left) / per_pixel, (top - place.y_m) / per_pixel);
    let place = |(x, y): Pixel| (left + x * per_pixel, top - y * per_pixel);
    let aps: Vec<_> = scenario.wlans.iter().map(|wlan| pixel(wlan.ap.position)).collect();
    let stations = scenario.wlans.iter().flat_map(|wlan| &wlan.stations);
    let stations: Vec<_> = stations.map(|node| Room { middle: pixel(node.position), reach: (3.0, 3.0) }).collect();
    let mut taken: Vec<_> = aps.iter().map(|&middle| Room { middle, reach: (5.0, 5.0) }).collect();
    let (mut labels, mut left_out) = (Vec::<Room>::new(), 0);
    for (index, (wlan, &ap)) in scenario.wlans.iter().zip(&aps).enumerate() {
        let text = text_of(wlan);
        let reach = (text_width(&text, SMALL).min(200.0) / 2.0 + 2.0, SMALL / 2.0);
        let rooms = GAPS.into_iter().flat_map(|gap| {
            DIRECTIONS.map(|(dx, dy)| Room {
                middle: (ap.0 + f64::from(dx) * (reach.0 + gap), ap.1 + f64::from(dy) * (reach.1 + gap)),
                reach,
            })
        });
        let is_free = |room: &Room| {
            let [least, most] = room.corners();
            let is_inside = least.0 >= 0.0 && least.1 >= 0.0 && most.0 <= size.0 && most.1 <= size.1;
            is_inside && taken.iter().all(|other| !other.overlaps(*room))
        };
        let is_near = |room: &Room| distance(room.nearest_to(ap), ap) <= NEAR;
        let is_own = |room: &Room| {
            let mut others = aps.iter().enumerate().filter(|&(other, _)| other != index);
            others.all(|(_, &other)| distance(room.middle, other) > 1.1 * distance(room.middle, ap))
        };
        let is_clear = |room: &Room| room.leader_from(ap).all(|part| labels.iter().all(|label| !label.overlaps(part)));
        let covers_station = |room: &Room| stations.iter().any(|station| station.overlaps(*room));
        let fitting = rooms.filter(is_free).filter(|room| if is_near(room) { is_own(room) } else { is_clear(room) });
        let best = fitting.min_by_key(|room| (!is_own(room), covers_station(room)));
        let Some(room) = best else {
            left_out += 1;
            continue;
        };
        if !is_near(&room) {
            picture.line([place(ap), place(room.nearest_to(ap))], INK, 0.7);
            taken.extend(room.leader_from(ap));
        }
        // A label may hide walls and lines, but not a station.
        if !covers_station(&room) {
            picture.area(room.corners().map(place), PAPER, None);
        }
        picture.text(place(ap), (room.middle.0 - ap.0, room.middle.1 - ap.1), text);
        taken.push(room);
        labels.push(room);
    }
    picture.notes.extend((left_out > 0).then(|| format!("{left_out} labels found no room.")));
}

#[cfg(test)]
mod tests {
    use super::distance;
    use crate::Experiment;
    use crate::report::deployment_map;
    use crate::report::picture::Mark;
    use crate::report::style::INK;

    #[test]
    fn the_ap_nearest_to_a_label_is_its_own_or_a_line_joins_the_two() {
        for (manifest, fewest) in
            [("kind = 'enterprise'", 32), ("wlans = 50", 45), ("wlans = 20\nkind = 'central'", 20)]
        {
            let study = Experiment::from_toml(&format!("profile = 'standard'\ndeployments = 1\n{manifest}"));
            let scenario = study.scenarios().unwrap().remove(0);
            let (map, mut labels) = (deployment_map(&scenario, None).unwrap(), 0);
            for mark in &map.marks {
                let Mark::Text { at, shift, text, .. } = mark else { continue };
                let middle = (at.0 + shift.0 * map.x_per_pixel(), at.1 - shift.1 * map.x_per_pixel());
                let mut aps = scenario.wlans.iter().map(|wlan| (wlan.ap.position.x_m, wlan.ap.position.y_m));
                let is_own = aps.all(|ap| distance(ap, middle) >= distance(*at, middle) - 1e-9);
                let is_leader = |mark: &Mark| matches!(mark, Mark::Line { through, colour: INK, .. } if distance(through[0], *at) < 1e-9);
                assert!(is_own || map.marks.iter().any(is_leader), "{manifest}: {text}");
                labels += 1;
            }
            assert!(labels >= fewest, "{manifest}: {labels}");
        }
    }
}
