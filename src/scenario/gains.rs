//! The path gain between every two nodes, worked out once per scenario.

use rand::RngExt;
use rand_distr::StandardNormal;

use super::network::{NodeId, Radio};
use super::settings::NetworkSettings;
use crate::radio::Db;
use crate::seed;

/// A symmetric table of power ratios, with zero from a node to itself.
///
/// The APs' columns come first. Nearly all frames on the air are theirs, so adding those up reads
/// only the start of a row.
pub(crate) struct Gains {
    /// For each node.
    columns: Vec<Column>,
    /// Each row is filled up with zeros to a multiple of [`Self::ROW_MULTIPLE`].
    table: Vec<f32>,
    row_length: usize,
}

/// A node's place in a row of gains.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(crate) struct Column(u16);

impl Column {
    #[inline(always)]
    pub fn index(self) -> usize {
        self.0.into()
    }
}

impl Gains {
    /// So that a row can be read in whole vectors.
    pub const ROW_MULTIPLE: usize = 16;

    pub(super) fn new(radios: &[Radio], settings: &NetworkSettings) -> Self {
        let nodes = radios.len();
        let loss = settings.loss();
        let range_m = settings.interference_range_m.unwrap_or(f64::INFINITY);
        let Db(deviation) = settings.shadowing_db;
        const { assert!(super::limits::NODES <= 1 << u16::BITS) };
        let wlans = radios.last().map_or(0, |radio| radio.cell + 1);
        let column = |(node, radio): (usize, &Radio)| {
            let is_ap = node == 0 || radios[node - 1].cell != radio.cell;
            Column(if is_ap { radio.cell } else { wlans + node - radio.cell - 1 } as u16)
        };
        let columns: Vec<_> = radios.iter().enumerate().map(column).collect();
        let row_length = nodes.next_multiple_of(Self::ROW_MULTIPLE);
        let mut table = vec![0.0; nodes * row_length];
        for (a, one) in radios.iter().enumerate() {
            let mut shadows = seed::stream(settings.shadowing_seed, "shadowing", a);
            for (b, other) in radios[..a].iter().enumerate() {
                let shadow = if deviation > 0.0 { deviation * shadows.sample::<f64, _>(StandardNormal) } else { 0.0 };
                let distance_m = one.position.distance_m(other.position);
                if distance_m <= range_m || one.cell == other.cell {
                    let gain = (Db(shadow - loss.over(distance_m).0).ratio() as f32).min(f32::MAX);
                    (table[a * row_length + columns[b].index()], table[b * row_length + columns[a].index()]) =
                        (gain, gain);
                }
            }
        }
        Self { columns, table, row_length }
    }

    #[inline]
    pub fn column(&self, node: NodeId) -> Column {
        self.columns[node.index()]
    }

    /// The gain between one node and each node, by column.
    #[inline]
    pub fn around(&self, node: NodeId) -> &[f32] {
        &self.table[node.index() * self.row_length..][..self.row_length]
    }

    #[inline]
    pub fn between(&self, a: NodeId, b: NodeId) -> f64 {
        self.around(a)[self.column(b).index()].into()
    }
}
