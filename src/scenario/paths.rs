//! The gain of the path between two nodes, worked out when it is asked for.

use rand::RngExt;
use rand_distr::StandardNormal;

use super::Scenario;
use super::measured::{End, Surroundings};
use super::node::{NodeId, Radio};
use super::settings::NetworkSettings;
use crate::radio::{Db, Position};
use crate::seed;

/// Nodes are numbered as [`lay_out`](super::lay_out) lists them. Gains are power ratios, and the same in both directions.
pub(crate) struct Paths<'s> {
    nodes: &'s [Radio],
    settings: &'s NetworkSettings,
    surroundings: Surroundings<'s>,
}

impl<'s> Paths<'s> {
    pub fn new(scenario: &'s Scenario, nodes: &'s [Radio]) -> Self {
        Self { nodes, settings: &scenario.settings.network, surroundings: scenario.surroundings() }
    }

    pub fn nodes(&self) -> usize {
        self.nodes.len()
    }

    pub fn wlans(&self) -> usize {
        self.nodes.last().map_or(0, |node| node.cell + 1)
    }

    pub fn wlan_of(&self, node: usize) -> usize {
        self.nodes[node].cell
    }

    pub fn position(&self, node: usize) -> Position {
        self.nodes[node].position
    }

    /// An AP is the first node of its WLAN.
    #[inline]
    pub fn is_ap(&self, node: usize) -> bool {
        node == 0 || self.nodes[node - 1].cell != self.nodes[node].cell
    }

    /// Gives the gain between a node and any that is listed before it.
    pub fn to_earlier(&self, node: usize) -> impl Fn(usize) -> f32 {
        let shadows = Vec::from_iter(self.shadows(node).take(if self.has_shadowing() { node } else { 0 }));
        move |earlier| self.gain(node, earlier, shadows.get(earlier).copied().unwrap_or(Db(0.0)))
    }

    /// The gain between two nodes, of which the first is listed first, whatever `interference_range_m` says.
    pub fn of_link(&self, earlier: NodeId, later: NodeId) -> f64 {
        let shadow = self.shadows(later.index()).nth(if self.has_shadowing() { earlier.index() } else { 0 });
        self.at_any_range(self.end(later.index()), self.end(earlier.index()), shadow.unwrap_or(Db(0.0))).into()
    }

    /// The mean of a path's gain over the draws of shadowing.
    pub fn mean(&self, one: usize, other: usize) -> f32 {
        let deviation = self.settings.shadowing_db.0;
        self.gain(one, other, Db(deviation * deviation * std::f64::consts::LN_10 / 20.0))
    }

    /// A distance beyond which paths lose more than this, even with no wall in the way and with three deviations of
    /// shadowing in their favour. It is found to 5%.
    pub fn reach_m(&self, loss: Db) -> f64 {
        let loss = loss.0 + 3.0 * self.settings.shadowing_db.0;
        let longest_m = self.settings.interference_range_m.unwrap_or(4.0 * super::limits::COORDINATE_M);
        let mut distances = std::iter::successors(Some(1.0), |metres| Some(1.05 * metres));
        distances
            .find(|&metres| metres > longest_m || self.surroundings.model.over(metres).0 > loss)
            .unwrap_or(longest_m)
    }

    #[inline]
    fn gain(&self, one: usize, other: usize, shadow: Db) -> f32 {
        let (one, other) = (self.end(one), self.end(other));
        let is_beyond = |range_m: f64| one.wlan != other.wlan && one.position.distance_m(other.position) > range_m;
        if self.settings.interference_range_m.is_some_and(is_beyond) {
            0.0
        } else {
            self.at_any_range(one, other, shadow)
        }
    }

    #[inline]
    fn at_any_range(&self, one: End, other: End, shadow: Db) -> f32 {
        let loss = self.surroundings.model.over(one.position.distance_m(other.position));
        (Db(self.surroundings.offset(one, other, shadow).0 - loss.0).ratio() as f32).min(f32::MAX)
    }

    #[inline]
    fn end(&self, node: usize) -> End {
        End { wlan: self.wlan_of(node), position: self.position(node), is_ap: self.is_ap(node) }
    }

    fn has_shadowing(&self) -> bool {
        self.settings.shadowing_db.0 > 0.0
    }

    /// The shadowing between a node and each earlier one.
    fn shadows(&self, node: usize) -> impl Iterator<Item = Db> + use<> {
        let Db(deviation) = self.settings.shadowing_db;
        let mut random = seed::stream(self.settings.shadowing_seed, "shadowing", node);
        std::iter::repeat_with(move || {
            Db(if deviation > 0.0 { deviation * random.sample::<f64, _>(StandardNormal) } else { 0.0 })
        })
    }
}
