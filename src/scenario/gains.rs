//! The path gain between every two nodes, worked out once per scenario.

use rand::RngExt;
use rand_distr::StandardNormal;

use super::network::{NodeId, Radio};
use super::settings::NetworkSettings;
use crate::radio::Db;
use crate::seed;

/// A symmetric table of power ratios, with zero from a node to itself.
pub(super) struct Gains {
    nodes: usize,
    table: Vec<f32>,
}

impl Gains {
    pub fn new(radios: &[Radio], settings: &NetworkSettings) -> Self {
        let nodes = radios.len();
        let loss = settings.loss();
        let range_m = settings.interference_range_m.unwrap_or(f64::INFINITY);
        let Db(deviation) = settings.shadowing_db;
        let mut table = vec![0.0; nodes * nodes];
        for (a, one) in radios.iter().enumerate() {
            let mut shadows = seed::stream(settings.shadowing_seed, "shadowing", a);
            for (b, other) in radios[..a].iter().enumerate() {
                let shadow = if deviation > 0.0 { deviation * shadows.sample::<f64, _>(StandardNormal) } else { 0.0 };
                let distance_m = one.position.distance_m(other.position);
                if distance_m <= range_m || one.cell == other.cell {
                    let gain = (Db(shadow - loss.over(distance_m).0).ratio() as f32).min(f32::MAX);
                    (table[a * nodes + b], table[b * nodes + a]) = (gain, gain);
                }
            }
        }
        Self { nodes, table }
    }

    /// The gain between one node and each node.
    #[inline]
    pub fn around(&self, node: NodeId) -> &[f32] {
        &self.table[node.index() * self.nodes..][..self.nodes]
    }

    #[inline]
    pub fn between(&self, a: NodeId, b: NodeId) -> f64 {
        self.table[a.index() * self.nodes + b.index()].into()
    }
}
