//! Remembers the faded gains from each sender to all nodes. They hold for a block of time, which is many PPDUs.

use fearless_simd::{Level, Simd, dispatch};

use crate::scenario::Column;
use crate::sim::standard::channel::air::Air;
use crate::sim::standard::channel::fading::{FadeKey, Fading};
use crate::sim::standard::channel::signal::Signal;

/// In a large network several radios share a row, to keep the gains this few.
const MOST_GAINS: usize = 1 << 20;

#[derive(Clone)]
pub(super) struct FadedRows {
    /// The sender and the fading that each row is for.
    holds: Vec<Option<(Column, FadeKey)>>,
    gains: Vec<f32>,
    columns: usize,
}

impl FadedRows {
    pub fn new(air: &Air, columns: usize) -> Self {
        let rows = if air.fading.is_some() { air.receivers.len().min(MOST_GAINS.div_ceil(columns)) } else { 0 };
        Self { holds: vec![None; rows], gains: vec![0.0; rows * columns], columns }
    }

    /// `unfaded` are the gains of the paths from the signal's sender.
    #[inline(never)]
    pub fn of(&mut self, level: Level, fading: &Fading, signal: &Signal, unfaded: &[f32]) -> &[f32] {
        let (place, wanted) = (signal.radio.0 as usize % self.holds.len(), (signal.from.column, signal.fade));
        let row = &mut self.gains[place * self.columns..][..self.columns];
        if self.holds[place].replace(wanted) != Some(wanted) {
            dispatch!(level, simd => fade(simd, fading, signal, unfaded, row));
        }
        row
    }
}

#[inline(always)]
fn fade<S: Simd>(_: S, fading: &Fading, signal: &Signal, unfaded: &[f32], faded: &mut [f32]) {
    fading.fade_row(signal.fade, signal.from.column, unfaded, faded);
}
