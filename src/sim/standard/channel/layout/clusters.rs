//! Sorts WLANs by where they are, into a k-d tree: a cluster is halved again and again across its longest side.

use std::ops::Range;

use crate::radio::Position;

/// A box with its sides along the axes.
#[derive(Clone, Copy)]
pub(super) struct Bounds {
    low: [f64; 3],
    high: [f64; 3],
}

impl Bounds {
    pub fn around(positions: impl Iterator<Item = Position>) -> Self {
        Self::joined(positions.map(|position| Self { low: position.coordinates(), high: position.coordinates() }))
    }

    fn joined(boxes: impl Iterator<Item = Self>) -> Self {
        boxes.fold(Self { low: [f64::MAX; 3], high: [f64::MIN; 3] }, |all, next| Self {
            low: std::array::from_fn(|axis| all.low[axis].min(next.low[axis])),
            high: std::array::from_fn(|axis| all.high[axis].max(next.high[axis])),
        })
    }

    fn side_m(&self, axis: usize) -> f64 {
        self.high[axis] - self.low[axis]
    }

    fn diagonal_m(&self) -> f64 {
        (0..3).map(|axis| self.side_m(axis).powi(2)).sum::<f64>().sqrt()
    }

    /// Between the nearest points of the two.
    fn gap_m(&self, other: &Self) -> f64 {
        let gap = |axis: usize| (self.low[axis] - other.high[axis]).max(other.low[axis] - self.high[axis]).max(0.0);
        (0..3).map(|axis| gap(axis).powi(2)).sum::<f64>().sqrt()
    }
}

pub(super) struct Cluster {
    /// Those of its WLANs.
    pub ranks: Range<usize>,
    /// Around all their nodes.
    bounds: Bounds,
    /// A single WLAN has none.
    halves: Option<Box<[Cluster; 2]>>,
}

impl Cluster {
    /// The cluster of some WLANs, which it sorts by rank. `bounds` are by WLAN. All [parts](Self::parts) of `unit` WLANs are
    /// full, but for the last.
    pub fn of(wlans: &mut [usize], first_rank: usize, bounds: &[Bounds], unit: usize) -> Self {
        let (count, whole) = (wlans.len(), Bounds::joined(wlans.iter().map(|&wlan| bounds[wlan])));
        let halves = (count > 1).then(|| {
            let axis = (0..3).max_by(|&one, &other| whole.side_m(one).total_cmp(&whole.side_m(other))).unwrap_or(0);
            let middle = |wlan: usize| bounds[wlan].low[axis] + bounds[wlan].high[axis];
            wlans.sort_by(|&one, &other| middle(one).total_cmp(&middle(other)));
            let half = if count > unit { count.div_ceil(unit) / 2 * unit } else { count / 2 };
            let (first, second) = wlans.split_at_mut(half);
            Box::new([Self::of(first, first_rank, bounds, unit), Self::of(second, first_rank + half, bounds, unit)])
        });
        Self { ranks: first_rank..first_rank + count, bounds: whole, halves }
    }

    /// The largest clusters within it that pass a test, and the single WLANs that are left over, by rank.
    fn cut<'c>(&'c self, is_whole: &impl Fn(&Self) -> bool, found: &mut Vec<&'c Self>) {
        match &self.halves {
            Some(halves) if !is_whole(self) => halves.iter().for_each(|half| half.cut(is_whole, found)),
            _ => found.push(self),
        }
    }

    /// The largest clusters within it that have no more than so many WLANs.
    pub fn parts(&self, most: usize) -> Vec<&Self> {
        let mut parts = Vec::new();
        self.cut(&|cluster| cluster.ranks.len() <= most, &mut parts);
        parts
    }

    /// The ranks of the WLANs that come within this distance of a part, and the clusters of all others. A cluster is
    /// no larger across than its distance from the part.
    pub fn seen_from(&self, part: &Self, reach_m: f64) -> (Vec<usize>, Vec<Range<usize>>) {
        let (gap_m, mut found) = (|cluster: &Self| cluster.bounds.gap_m(&part.bounds), Vec::new());
        self.cut(&|cluster| gap_m(cluster) > reach_m.max(cluster.bounds.diagonal_m()), &mut found);
        let (near, far): (Vec<_>, Vec<_>) = found.into_iter().partition(|cluster| gap_m(cluster) <= reach_m);
        (near.iter().map(|wlan| wlan.ranks.start).collect(), far.iter().map(|cluster| cluster.ranks.clone()).collect())
    }
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;

    use super::*;
    use crate::testing::seeded;

    proptest! {
        #![proptest_config(seeded(100))]

        #[test]
        fn each_wlan_is_near_a_part_or_in_one_far_cluster(
            places in prop::collection::vec((0..30_u8, 0..30_u8), 1..80),
            unit in 1..9_usize,
            reach_m in 0.0..20.0,
        ) {
            let places = Vec::from_iter(places.iter().map(|&(x, y)| Position::new(x.into(), y.into())));
            let bounds = Vec::from_iter(places.iter().map(|&place| Bounds::around([place].into_iter())));
            let mut wlans = Vec::from_iter(0..places.len());
            let all = Cluster::of(&mut wlans, 0, &bounds, unit);
            prop_assert_eq!(all.parts(unit).len(), places.len().div_ceil(unit));
            for part in all.parts(unit) {
                let (mut ranks, far) = all.seen_from(part, reach_m);
                for (far, own) in far.iter().cloned().flatten().flat_map(|far| part.ranks.clone().map(move |own| (far, own))) {
                    prop_assert!(places[wlans[far]].distance_m(places[wlans[own]]) > reach_m);
                }
                ranks.extend(far.into_iter().flatten());
                ranks.sort_unstable();
                prop_assert_eq!(ranks, Vec::from_iter(0..places.len()));
            }
        }
    }
}
