//! Remembers the faded gains from each sender to the members of an area. They hold for a block of time, which is many PPDUs.

use fearless_simd::{Level, Simd, dispatch};

use crate::scenario::Column;
use crate::scenario::limits::LINKS;
use crate::sim::standard::channel::area::Area;
use crate::sim::standard::channel::fading::{FadeKey, Fading};
use crate::sim::standard::channel::signal::{Seat, Signal};

/// In a large area several radios share a row, to keep the gains this few.
const MOST_GAINS: usize = 1 << 20;

#[derive(Clone)]
pub(super) struct FadedRows {
    /// The sender and the fading that each row is for.
    holds: Vec<Option<(Column, FadeKey)>>,
    gains: Vec<f32>,
}

impl FadedRows {
    pub fn new(area: &Area) -> Self {
        let rows = (LINKS * area.gains.to(Seat::default()).len()).min(MOST_GAINS.div_ceil(area.columns.len()));
        Self { holds: vec![None; rows], gains: vec![0.0; rows * area.columns.len()] }
    }

    /// `seat` is the sender's in the area. The radios of a node have numbers that follow each other, and so get a row each.
    #[inline(never)]
    pub fn of(&mut self, level: Level, fading: &Fading, signal: &Signal, area: &Area, seat: Seat) -> &[f32] {
        let index = (LINKS * seat.local() + signal.radio.0 as usize % LINKS) % self.holds.len();
        let (row, wanted) =
            (&mut self.gains[index * area.columns.len()..][..area.columns.len()], (signal.from.column, signal.fade));
        if self.holds[index].replace(wanted) != Some(wanted) {
            dispatch!(level, simd => fade(simd, fading, signal, area, seat, row));
        }
        row
    }
}

#[inline(always)]
fn fade<S: Simd>(_: S, fading: &Fading, signal: &Signal, area: &Area, seat: Seat, faded: &mut [f32]) {
    fading.fade_row(signal.fade, signal.from.column, &area.columns, area.gains.from(seat), faded);
}
