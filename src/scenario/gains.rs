//! The path gain between every two nodes, worked out once per scenario.

use rayon::ThreadPoolBuilder;
use rayon::prelude::*;

use super::node::NodeId;
use super::paths::Paths;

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
    /// That of each node.
    pub fn of_all(paths: &Paths<'_>) -> Vec<Self> {
        const { assert!(super::limits::NODES <= 1 << u16::BITS) };
        let column = |node| {
            let wlan = paths.wlan_of(node);
            Self(if paths.is_ap(node) { wlan } else { paths.wlans() + node - wlan - 1 } as u16)
        };
        (0..paths.nodes()).map(column).collect()
    }

    #[inline(always)]
    pub fn index(self) -> usize {
        self.0.into()
    }
}

impl Gains {
    /// So that a row can be read in whole vectors.
    pub const ROW_MULTIPLE: usize = 16;

    pub fn new(paths: &Paths<'_>) -> Self {
        let (nodes, columns) = (paths.nodes(), Column::of_all(paths));
        let row_length = nodes.next_multiple_of(Self::ROW_MULTIPLE);
        let mut table = vec![0.0; nodes * row_length];
        let fill_row = |(a, row): (usize, &mut [f32])| {
            let gain = paths.to_earlier(a);
            (0..a).zip(&columns).for_each(|(b, column)| row[column.index()] = gain(b));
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

    /// The table with its rows in the order of its columns, and the length of a row.
    pub fn into_rows_by_column(self) -> (Vec<f32>, usize) {
        let Self { mut columns, mut table, row_length } = self;
        for row in 0..columns.len() {
            // Each swap takes one row to where it belongs, which is further on.
            while let home = columns[row].index()
                && home != row
            {
                let (before, after) = table.split_at_mut(home * row_length);
                before[row * row_length..][..row_length].swap_with_slice(&mut after[..row_length]);
                columns.swap(row, home);
            }
        }
        (table, row_length)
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
