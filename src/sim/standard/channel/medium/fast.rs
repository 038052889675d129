//! The medium that runs use.
//!
//! The power on each subchannel at each node is a running sum, kept up to date by one vector pass per subchannel when a signal
//! starts or ends. The sums are exact, so taking a signal off leaves no residue.

use fearless_simd::{Level, Simd, dispatch};

use super::exact_sums::{BASE, add_share};
use super::faded_rows::FadedRows;
use super::ranges::Ranges;
use crate::radio::Width;
use crate::scenario::Gains;
use crate::sim::standard::channel::air::Air;
use crate::sim::standard::channel::signal::{Antenna, Signal, arriving};
use crate::sim::standard::frame::{OccupiedChannel, SUBCHANNELS};
use crate::sim::vector::VectorLevel;

const BLOCK: usize = Gains::ROW_MULTIPLE;
/// Some subchannels to spare keep the blocks from falling on the same lines of the cache.
const ROOM: usize = SUBCHANNELS + 9;

/// The sums of some columns of the table of gains, on one subchannel.
#[derive(Clone, Copy)]
#[repr(align(64))]
struct Sums([f64; BLOCK]);

#[derive(Clone)]
pub(crate) struct Fast {
    level: Level,
    /// By block of columns, then by subchannel.
    sums: Vec<[Sums; ROOM]>,
    faded: FadedRows,
    pub(super) ranges: Ranges,
}

impl Fast {
    pub(crate) fn new(air: &Air, level: VectorLevel) -> Self {
        let blocks = air.receivers.iter().map(|own| own.antenna.column.index() + 1).fold(1, usize::max).div_ceil(BLOCK);
        Self {
            level: level.level,
            sums: vec![[Sums([BASE; BLOCK]); ROOM]; blocks],
            faded: FadedRows::new(air, blocks * BLOCK),
            ranges: Ranges::new(air.receivers.len()),
        }
    }

    #[inline]
    pub(super) fn add<const IS_START: bool>(&mut self, air: &Air, signal: &Signal) {
        let (mut gains, shares, sums) =
            (air.gains.around(signal.from.node), &air.shape(signal).shares[..], &mut self.sums[..]);
        if let Some(fading) = &air.fading {
            gains = self.faded.of(self.level, fading, signal, gains);
        }
        dispatch!(self.level, simd => pass::<_, IS_START>(simd, sums, gains, signal.power, shares));
    }

    #[inline(always)]
    pub(super) fn level(&self, at: Antenna, subchannels: OccupiedChannel) -> f64 {
        let (block, column) = (&self.sums[at.column.index() / BLOCK], at.column.index() % BLOCK);
        let on = |offset: u8| block[usize::from(subchannels.first + offset) % SUBCHANNELS].0[column] - BASE;
        match subchannels {
            OccupiedChannel { width: Width::Mhz20, .. } => on(0),
            OccupiedChannel { width, punctured: 0, .. } => (0..width.channels()).map(on).sum(),
            OccupiedChannel { width, punctured, .. } => {
                (0..width.channels()).filter(|offset| punctured >> offset & 1 == 0).map(on).sum()
            }
        }
    }
}

/// The compiler turns the loops over a block into the vectors of `S`.
#[inline(always)]
fn pass<S: Simd, const IS_START: bool>(
    _: S,
    sums: &mut [[Sums; ROOM]],
    gains: &[f32],
    power: f64,
    shares: &[(u8, f64)],
) {
    for (subchannels, gains) in sums.iter_mut().zip(gains.as_chunks::<BLOCK>().0) {
        let mut arrived = [0.0; BLOCK];
        for column in 0..BLOCK {
            arrived[column] = arriving(power, gains[column]);
        }
        for &(subchannel, share) in shares {
            let Sums(sums) = &mut subchannels[usize::from(subchannel) % SUBCHANNELS];
            for column in 0..BLOCK {
                sums[column] =
                    add_share(sums[column], if IS_START { arrived[column] } else { -arrived[column] }, share);
            }
        }
    }
}
