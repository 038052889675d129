//! The medium that runs use.
//!
//! **Running sums.** The power on each lane at each node is kept up to date, by one vector pass per lane when a
//! signal starts or ends. The sums are exact, so taking a signal off leaves no residue.
//!
//! **Neighbours by strength.** Each radio lists the others in the order in which they would stop hearing it, so the
//! search for a PPDU's hearers ends at the first that is too far.

use fearless_simd::{Level, Simd, dispatch};

use super::{Hearer, Medium, rounded};
use crate::radio::Width;
use crate::scenario::Gains;
use crate::sim::VectorLevel;
use crate::sim::standard::air::{Air, Antenna, Signal, arriving};
use crate::sim::standard::spectrum::{LANES, Span};

const BLOCK: usize = Gains::ROW_MULTIPLE / 2;

#[derive(Clone, Copy)]
struct Neighbour {
    radio: u32,
    gain: f32,
    /// A little less than the least power per lane that it would hear.
    needs: f32,
}

/// The neighbours that hear a radio at some power.
#[derive(Clone, Default)]
struct Neighbours {
    up_to_power: f64,
    list: Vec<Neighbour>,
}

pub(in crate::sim) struct Fast {
    level: Level,
    /// By lane, then by column of the table of gains.
    sums: Vec<f64>,
    columns: usize,
    /// By radio.
    neighbours: Vec<Neighbours>,
}

impl Fast {
    pub(in crate::sim::standard) fn new(air: &Air, level: VectorLevel) -> Self {
        let columns =
            air.ears.iter().map(|ear| ear.antenna.column.index() + 1).fold(1, usize::max).next_multiple_of(BLOCK);
        Self {
            level: level.level,
            sums: vec![0.0; LANES * columns],
            columns,
            neighbours: vec![Neighbours::default(); air.ears.len()],
        }
    }

    fn add<const IS_START: bool>(&mut self, air: &Air, signal: &Signal) {
        let (gains, shares) = (&air.gains.around(signal.from.node)[..self.columns], &air.shape(signal).shares[..]);
        let sums = &mut self.sums[..];
        dispatch!(self.level, simd => pass::<_, IS_START>(simd, sums, gains, signal.power, shares));
    }

    #[cold]
    fn list_neighbours(&mut self, air: &Air, signal: &Signal) {
        let gains = air.gains.around(signal.from.node);
        let all = air.ears.iter().zip(0..).map(|(ear, radio)| {
            let gain = gains[ear.antenna.column.index()];
            Neighbour { radio, gain, needs: (ear.sensitivity / f64::from(gain) * 0.999) as f32 }
        });
        let mut list: Vec<_> = all.filter(|neighbour| f64::from(neighbour.needs) <= signal.power).collect();
        list.sort_unstable_by(|a, b| a.needs.total_cmp(&b.needs));
        self.neighbours[signal.radio] = Neighbours { up_to_power: signal.power, list };
    }
}

/// The compiler turns the loops over a block into the vectors of `S`.
#[inline(always)]
fn pass<S: Simd, const IS_START: bool>(_: S, sums: &mut [f64], gains: &[f32], power: f64, shares: &[(u8, f64)]) {
    for (block, block_gains) in gains.as_chunks::<BLOCK>().0.iter().enumerate() {
        let mut arrived = [0.0; BLOCK];
        for column in 0..BLOCK {
            arrived[column] = arriving(power, block_gains[column]);
        }
        for &(lane, share) in shares {
            let sums = &mut sums[usize::from(lane) * gains.len() + block * BLOCK..][..BLOCK];
            for column in 0..BLOCK {
                let term = rounded(arrived[column] * share);
                sums[column] = if IS_START { sums[column] + term } else { sums[column] - term };
            }
        }
    }
}

impl Medium for Fast {
    fn start(&mut self, air: &Air, signal: &Signal) {
        self.add::<true>(air, signal);
    }

    fn end(&mut self, air: &Air, signal: &Signal) {
        self.add::<false>(air, signal);
    }

    #[inline]
    fn level(&self, _: &Air, at: Antenna, lanes: Span) -> f64 {
        let on = |place: u8| self.sums[usize::from(lanes.first + place) * self.columns + at.column.index()];
        match lanes {
            Span { width: Width::Mhz20, .. } => on(0),
            Span { width, holes, .. } => (0..width.channels()).filter(|place| holes >> place & 1 == 0).map(on).sum(),
        }
    }

    #[inline]
    fn hearers(&mut self, air: &Air, signal: &Signal, found: &mut Vec<Hearer>) {
        if signal.power > self.neighbours[signal.radio].up_to_power {
            self.list_neighbours(air, signal);
        }
        let list = &self.neighbours[signal.radio].list;
        found.resize(list.len(), Hearer::default());
        // Each is written, and kept only if it hears: that is quicker than a branch which is taken half of the time.
        let mut kept = 0;
        for neighbour in list.iter().take_while(|neighbour| f64::from(neighbour.needs) <= signal.power) {
            let (radio, power) = (neighbour.radio as usize, arriving(signal.power, neighbour.gain));
            found[kept] = Hearer { radio, power };
            kept += usize::from(signal.span.contains(air.ears[radio].primary) & (power >= air.ears[radio].sensitivity));
        }
        found.truncate(kept);
    }
}
