//! The medium that runs use.
//!
//! The power on each lane at each node is a running sum, kept up to date by one vector pass per lane when a signal
//! starts or ends. The sums are exact, so taking a signal off leaves no residue.

use fearless_simd::{Level, Simd, dispatch};

use super::audiences::Audiences;
use super::interface::{Audience, BASE, Medium, add_share};
use crate::radio::Width;
use crate::scenario::Gains;
use crate::sim::standard::air::Air;
use crate::sim::standard::signal::{Antenna, Signal, arriving};
use crate::sim::standard::spectrum::{LANES, Span};
use crate::sim::vector::VectorLevel;

const BLOCK: usize = Gains::ROW_MULTIPLE;
/// Some lanes to spare keep the blocks from falling on the same lines of the cache.
const ROOM: usize = LANES + 9;

/// The sums of some columns of the table of gains, on one lane.
#[derive(Clone, Copy)]
#[repr(align(64))]
struct Sums([f64; BLOCK]);

pub(in crate::sim) struct Fast {
    level: Level,
    /// By block of columns, then by lane.
    sums: Vec<[Sums; ROOM]>,
    audiences: Audiences,
}

impl Fast {
    pub(in crate::sim::standard) fn new(air: &Air, level: VectorLevel) -> Self {
        let blocks = air.ears.iter().map(|ear| ear.antenna.column.index() + 1).fold(1, usize::max).div_ceil(BLOCK);
        Self {
            level: level.level,
            sums: vec![[Sums([BASE; BLOCK]); ROOM]; blocks],
            audiences: Audiences::new(air.ears.len()),
        }
    }

    #[inline]
    fn add<const IS_START: bool>(&mut self, air: &Air, signal: &Signal) {
        let (gains, shares, sums) =
            (air.gains.around(signal.from.node), &air.shape(signal).shares[..], &mut self.sums[..]);
        dispatch!(self.level, simd => pass::<_, IS_START>(simd, sums, gains, signal.power, shares));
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
    for (lanes, gains) in sums.iter_mut().zip(gains.as_chunks::<BLOCK>().0) {
        let mut arrived = [0.0; BLOCK];
        for column in 0..BLOCK {
            arrived[column] = arriving(power, gains[column]);
        }
        for &(lane, share) in shares {
            let Sums(sums) = &mut lanes[usize::from(lane) % LANES];
            for column in 0..BLOCK {
                sums[column] =
                    add_share(sums[column], if IS_START { arrived[column] } else { -arrived[column] }, share);
            }
        }
    }
}

impl Medium for Fast {
    #[inline]
    fn start(&mut self, air: &Air, signal: &Signal) {
        self.add::<true>(air, signal);
    }

    #[inline]
    fn end(&mut self, air: &Air, signal: &Signal) {
        self.add::<false>(air, signal);
    }

    #[inline(always)]
    fn level(&self, _: &Air, at: Antenna, lanes: Span) -> f64 {
        let (block, column) = (&self.sums[at.column.index() / BLOCK], at.column.index() % BLOCK);
        let on = |place: u8| block[usize::from(lanes.first + place) % LANES].0[column] - BASE;
        match lanes {
            Span { width: Width::Mhz20, .. } => on(0),
            Span { width, holes: 0, .. } => (0..width.channels()).map(on).sum(),
            Span { width, holes, .. } => (0..width.channels()).filter(|place| holes >> place & 1 == 0).map(on).sum(),
        }
    }

    #[inline]
    fn lend_audience(&mut self, air: &Air, signal: &Signal, lent: &mut Audience) {
        self.audiences.lend(air, signal, lent);
    }

    #[inline]
    fn take_back(&mut self, lent: &mut Audience) {
        self.audiences.take_back(lent);
    }

    fn note_retuning(&mut self, radio: usize) {
        self.audiences.note_retuning(radio);
    }
}
