//! The path gain between every two nodes, worked out once per scenario.

use rand::RngExt;
use rand_distr::StandardNormal;
use rayon::ThreadPoolBuilder;
use rayon::prelude::*;

use super::measured::{End, Surroundings};
use super::node::{NodeId, Radio};
use super::settings::NetworkSettings;
use crate::radio::{Db, PathLoss};
use crate::seed;

/// A symmetric table of power ratios, with zero from a node to itself.
///
/// The APs' columns come first. Nearly all frames on the air are theirs, so adding those up reads
/// only the start of a row.
#[derive(Clone)]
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

    pub fn new(radios: &[Radio], settings: &NetworkSettings, surroundings: &Surroundings<'_>) -> Self {
        let nodes = radios.len();
        let loss = settings.loss();
        let range_m = settings.interference_range_m.unwrap_or(f64::INFINITY);
        const { assert!(super::limits::NODES <= 1 << u16::BITS) };
        let wlans = radios.last().map_or(0, |radio| radio.cell + 1);
        let column = |(node, radio): (usize, &Radio)| {
            Column(if end_at(radios, node).is_ap { radio.cell } else { wlans + node - radio.cell - 1 } as u16)
        };
        let columns: Vec<_> = radios.iter().enumerate().map(column).collect();
        let row_length = nodes.next_multiple_of(Self::ROW_MULTIPLE);
        let mut table = vec![0.0; nodes * row_length];
        let fill_row = |(a, row): (usize, &mut [f32])| {
            let one = end_at(radios, a);
            for ((b, column), shadow) in (0..a).zip(&columns).zip(shadows(settings, a)) {
                let other = end_at(radios, b);
                let distance_m = one.position.distance_m(other.position);
                if distance_m <= range_m || one.wlan == other.wlan {
                    row[column.index()] = gain(&loss, distance_m, surroundings.offset(one, other, shadow));
                }
            }
        };
        // Outside any pool it makes one, since rayon's global pool has no threads in a forked process.
        let new_pool = || ThreadPoolBuilder::new().num_threads(rayon::current_num_threads()).build();
        let is_large = nodes >= PARALLEL_FROM_NODES;
        if is_large && rayon::current_thread_index().is_some() {
            table.par_chunks_mut(row_length).enumerate().for_each(fill_row);
        } else if is_large && let Ok(pool) = new_pool() {
            pool.install(|| table.par_chunks_mut(row_length).enumerate().for_each(fill_row));
        } else {
            table.chunks_mut(row_length).enumerate().for_each(fill_row);
        }
        // The other half is copied in tiles, which stay in the cache.
        for (top, left) in (0..nodes).step_by(TILE).flat_map(|top| (0..=top).step_by(TILE).map(move |left| (top, left)))
        {
            for b in left..(left + TILE).min(nodes) {
                for a in top.max(b + 1)..(top + TILE).min(nodes) {
                    table[b * row_length + columns[a].index()] = table[a * row_length + columns[b].index()];
                }
            }
        }
        Self { columns, table, row_length }
    }

    pub fn bytes(nodes: usize) -> usize {
        nodes * nodes * size_of::<f32>()
    }

    /// What the table would hold for an AP and one of its stations.
    pub(super) fn of_link(
        radios: &[Radio],
        settings: &NetworkSettings,
        surroundings: &Surroundings<'_>,
        ap: NodeId,
        station: NodeId,
    ) -> f64 {
        let earlier = if settings.shadowing_db.0 > 0.0 { ap.index() } else { 0 };
        let shadow = shadows(settings, station.index()).nth(earlier).unwrap_or(Db(0.0));
        let [from, to] = [station, ap].map(|node| end_at(radios, node.index()));
        gain(&settings.loss(), from.position.distance_m(to.position), surroundings.offset(from, to, shadow)).into()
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

const PARALLEL_FROM_NODES: usize = 4_000;
const TILE: usize = 64;

/// An AP is the first node of its WLAN.
#[inline]
fn end_at(radios: &[Radio], node: usize) -> End {
    let Radio { cell, position, .. } = radios[node];
    End { wlan: cell, position, is_ap: node == 0 || radios[node - 1].cell != cell }
}

/// The shadowing between a node and each earlier one.
fn shadows(settings: &NetworkSettings, node: usize) -> impl Iterator<Item = Db> + use<> {
    let (Db(deviation), mut random) = (settings.shadowing_db, seed::stream(settings.shadowing_seed, "shadowing", node));
    std::iter::repeat_with(move || {
        Db(if deviation > 0.0 { deviation * random.sample::<f64, _>(StandardNormal) } else { 0.0 })
    })
}

fn gain(loss: &PathLoss, distance_m: f64, offset: Db) -> f32 {
    (Db(offset.0 - loss.over(distance_m).0).ratio() as f32).min(f32::MAX)
}
