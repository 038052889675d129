//! The summed power at every probe, kept by vector code.
//!
//! **Watched limits.** Each probe has a limit: the CCA threshold at an AP, or what a reception can
//! bear. A frame's edge adds or subtracts whole blocks of probes and compares them with their
//! limits. Only a probe that someone watches, and that is on the side they wait for, raises an
//! alert. All other nodes cost no scalar work.

use fearless_simd::{Select, Simd, SimdBase, SimdMask, i32x16};

use super::probes::ProbeId;
use crate::radio::{Micros, Receiver, Steps};

/// The probes in a block.
pub(super) const LANES: usize = 32;
/// One bit for each of them.
type Mask = u32;
const VECTOR: usize = 16;

/// One value for each probe of a block.
#[derive(Clone, Copy, PartialEq)]
#[repr(align(64))]
pub(super) struct Lanes(pub [i32; LANES]);

impl Default for Lanes {
    fn default() -> Self {
        Self([0; LANES])
    }
}

impl Lanes {
    #[inline(always)]
    fn load<S: Simd>(&self, simd: S, at: usize) -> i32x16<S> {
        i32x16::from_slice(simd, &self.0[at..at + VECTOR])
    }

    #[inline(always)]
    fn store<S: Simd>(&mut self, at: usize, vector: i32x16<S>) {
        vector.store_slice(&mut self.0[at..at + VECTOR]);
    }
}

/// A block that a frame reaches.
#[derive(Clone, Copy)]
pub(super) struct Patch {
    pub block: u32,
    /// The addressee's probes inside the frame's channel.
    pub ears: Mask,
}

/// What a frame adds to the probes.
#[derive(Default)]
pub(super) struct Footprint {
    patches: Vec<Patch>,
    steps: Vec<Lanes>,
}

impl Footprint {
    pub fn push(&mut self, patch: Patch, steps: Lanes) {
        self.patches.push(patch);
        self.steps.push(steps);
    }

    pub fn shrink_to_fit(&mut self) {
        self.patches.shrink_to_fit();
        self.steps.shrink_to_fit();
    }

    pub fn bytes(&self) -> usize {
        size_of_val(&self.patches[..]) + size_of_val(&self.steps[..])
    }
}

/// What a watcher of a probe waits for.
#[derive(Clone, Copy)]
pub(super) enum Watch {
    /// It is at or over its limit: for a countdown or a reception.
    Over,
    /// It is under its limit: for a frozen countdown. This alert may be late; see [`Medium::end`].
    Under,
    /// It goes from over to under: for a blocked AP.
    Falls,
}

#[derive(Clone)]
struct Block {
    sum: Lanes,
    limit: Lanes,
    /// The low 32 bits of the last instant at which a frame ended while the probe was over.
    over_at: Lanes,
    watched: [Mask; 3],
}

/// The probes of one block that need attention.
#[derive(Clone, Copy, Default)]
pub(super) struct Alert {
    block: u32,
    lanes: Mask,
}

impl Iterator for Alert {
    type Item = ProbeId;

    #[inline(always)]
    fn next(&mut self) -> Option<ProbeId> {
        let lane = (self.lanes != 0).then(|| self.lanes.trailing_zeros())?;
        self.lanes &= self.lanes - 1;
        Some(ProbeId(self.block * LANES as u32 + lane))
    }
}

pub(super) struct Medium {
    blocks: Vec<Block>,
    /// Scratch space, filled by [`Self::start`] and [`Self::end`].
    pub alerts: Vec<Alert>,
}

impl Medium {
    /// The oldest that [`Self::refresh_stamps`] lets a stamp be, and the most time between its calls.
    pub const STAMP_LIFE: Micros = Micros(1 << 30);

    pub fn new(probes: usize) -> Self {
        let count = probes.div_ceil(LANES);
        let block = Block {
            sum: Lanes::default(),
            limit: Lanes([Receiver::BUSY; LANES]),
            over_at: Lanes::default(),
            watched: [0; 3],
        };
        Self { blocks: vec![block; count], alerts: vec![Alert::default(); count + 1] }
    }

    /// Puts a frame on the air and watches its addressee. Returns the number of alerts.
    #[inline(always)]
    pub fn start<S: Simd>(&mut self, simd: S, frame: &Footprint) -> usize {
        let mut alerts = 0;
        for (patch, steps) in frame.patches.iter().zip(&frame.steps) {
            let block = &mut self.blocks[patch.block as usize];
            let mut over = 0;
            for at in (0..LANES).step_by(VECTOR) {
                let sum = block.sum.load(simd, at) + steps.load(simd, at);
                block.sum.store(at, sum);
                over |= (sum.simd_ge(block.limit.load(simd, at)).to_bitmask() as Mask) << at;
            }
            block.watched[Watch::Over as usize] |= patch.ears;
            let lanes = over & block.watched[Watch::Over as usize] | !over & block.watched[Watch::Under as usize];
            self.alerts[alerts] = Alert { block: patch.block, lanes };
            alerts += usize::from(lanes != 0);
        }
        alerts
    }

    /// Takes a frame off the air. Returns the number of alerts.
    ///
    /// **Silent gaps.** If the exchange goes on, frozen APs are not told. The next frame starts a
    /// SIFS later on the same blocks, before any DIFS can pass. Most are then busy again and have
    /// missed nothing; the rest are told then, and read from the stamp when they turned idle.
    #[inline(always)]
    pub fn end<S: Simd>(&mut self, simd: S, frame: &Footprint, now: Micros, is_last: bool) -> usize {
        let stamp = i32x16::splat(simd, now.0 as i32);
        let thaw = if is_last { Mask::MAX } else { 0 };
        let mut alerts = 0;
        for (patch, steps) in frame.patches.iter().zip(&frame.steps) {
            let block = &mut self.blocks[patch.block as usize];
            let (mut was_over, mut over) = (0, 0);
            for at in (0..LANES).step_by(VECTOR) {
                let (before, limit) = (block.sum.load(simd, at), block.limit.load(simd, at));
                let sum = before - steps.load(simd, at);
                block.sum.store(at, sum);
                let stamped = before.simd_ge(limit);
                block.over_at.store(at, stamped.select(stamp, block.over_at.load(simd, at)));
                was_over |= (stamped.to_bitmask() as Mask) << at;
                over |= (sum.simd_ge(limit).to_bitmask() as Mask) << at;
            }
            block.watched[Watch::Over as usize] &= !patch.ears;
            let waiting = thaw & block.watched[Watch::Under as usize] | was_over & block.watched[Watch::Falls as usize];
            let lanes = !over & waiting;
            self.alerts[alerts] = Alert { block: patch.block, lanes };
            alerts += usize::from(lanes != 0);
        }
        alerts
    }

    #[inline(always)]
    fn locate(ProbeId(probe): ProbeId) -> (usize, usize) {
        (probe as usize / LANES, probe as usize % LANES)
    }

    #[inline(always)]
    pub fn sum(&self, probe: ProbeId) -> Steps {
        let (block, lane) = Self::locate(probe);
        self.blocks[block].sum.0[lane]
    }

    #[inline(always)]
    pub fn is_busy(&self, probe: ProbeId) -> bool {
        self.sum(probe) >= Receiver::BUSY
    }

    /// For how long a probe that is under its limit has been so, up to [`Self::STAMP_LIFE`].
    #[inline(always)]
    pub fn idle_for(&self, probe: ProbeId, now: Micros) -> Micros {
        let (block, lane) = Self::locate(probe);
        Micros((now.0 as u32).wrapping_sub(self.blocks[block].over_at.0[lane] as u32).into())
    }

    #[inline(always)]
    pub fn set_limit(&mut self, probe: ProbeId, limit: Steps) {
        let (block, lane) = Self::locate(probe);
        self.blocks[block].limit.0[lane] = limit;
    }

    #[inline(always)]
    pub fn set_watch(&mut self, probe: ProbeId, watch: Watch, on: bool) {
        let (block, lane) = Self::locate(probe);
        let watched = &mut self.blocks[block].watched[watch as usize];
        *watched = *watched & !(1 << lane) | Mask::from(on) << lane;
    }

    /// Moves very old stamps forward, so that their 32 bits never wrap round to look new.
    pub fn refresh_stamps(&mut self, now: Micros) {
        let (now, life) = (now.0 as u32, Self::STAMP_LIFE.0 as u32);
        for stamp in self.blocks.iter_mut().flat_map(|block| &mut block.over_at.0) {
            *stamp = now.wrapping_sub(now.wrapping_sub(*stamp as u32).min(life)) as i32;
        }
    }
}
