//! The summed power at every probe, kept by vector code.
//!
//! **Watched limits.** A frame's edge adds or subtracts whole blocks of probes, and compares them
//! with the CCA threshold and with what each reception can bear. Only a probe that someone watches,
//! and that is on the side they wait for, raises an alert. All other nodes cost no scalar work.

use std::hint::cold_path;

use fearless_simd::{Select, Simd, SimdBase, i32x16};

use super::footprint::{Footprint, HALF, LANES, Lanes, Mask, Stretch, VECTOR, bits, load, store};
use super::probes::ProbeId;
use crate::radio::{Micros, Receiver, Steps};

/// What an AP waits for at a probe.
#[derive(Clone, Copy)]
pub(super) enum Watch {
    /// It is busy: for a countdown.
    Busy,
    /// It is idle: for a frozen countdown. This alert may be late; see [`Medium::end`].
    Idle,
    /// It goes from busy to idle: for a blocked AP.
    Falls,
}

#[derive(Clone)]
#[repr(C)]
struct Block {
    sum: Lanes,
    /// A reception is safe below this.
    limit: Lanes,
    /// For the first half: the low 32 bits of the last instant at which a frame ended while the
    /// probe was busy.
    busy_at: [i32; HALF],
    /// The probes that are receiving a frame.
    ears: Mask,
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

/// What one pass finds in a block.
#[derive(Default)]
struct Findings {
    was_busy: Mask,
    /// Between the old frame's end and the new one's start.
    busy_between: Mask,
    busy: Mask,
    over_limit: Mask,
}

impl Block {
    /// Takes one frame's steps away and adds another's. Each caller leaves out what it does not
    /// need, and the compiler drops that part.
    #[inline(always)]
    fn pass<S: Simd>(&mut self, simd: S, old: Option<(&Lanes, Micros)>, new: Option<&Lanes>) -> Findings {
        let mut found = Findings::default();
        for vector in 0..LANES / VECTOR {
            let (at, senses) = (vector * VECTOR, vector * VECTOR < HALF);
            let mut sum = load(simd, &self.sum.0, at);
            if let Some((steps, now)) = old {
                let was_busy = sum.simd_ge(Receiver::BUSY);
                sum -= load(simd, &steps.0, at);
                if senses {
                    let stamps = was_busy.select(i32x16::splat(simd, now.0 as i32), load(simd, &self.busy_at, at));
                    store(stamps, &mut self.busy_at, at);
                    found.was_busy |= bits(was_busy, at);
                    found.busy_between |= bits(sum.simd_ge(Receiver::BUSY), at);
                }
            }
            if let Some(steps) = new {
                sum += load(simd, &steps.0, at);
                found.over_limit |= bits(sum.simd_ge(load(simd, &self.limit.0, at)), at);
                found.busy |= if senses { bits(sum.simd_ge(Receiver::BUSY), at) } else { 0 };
            }
            store(sum, &mut self.sum.0, at);
        }
        found
    }

    /// The lanes to alert once a frame has started.
    #[inline(always)]
    fn after_start(&self, found: &Findings) -> Mask {
        let [busy, idle, _] = self.watched;
        found.over_limit & self.ears | found.busy & busy | !found.busy & idle
    }

    #[inline(always)]
    fn fell(&self, found: &Findings) -> Mask {
        found.was_busy & !found.busy_between & self.watched[Watch::Falls as usize]
    }
}

pub(super) struct Medium {
    blocks: Vec<Block>,
    /// Filled by [`Self::start`], [`Self::end`] and [`Self::turn`], for the engine to empty.
    pub alerts: Vec<Alert>,
}

#[inline(always)]
fn raise(alerts: &mut Vec<Alert>, block: usize, lanes: Mask) {
    if lanes != 0 {
        cold_path();
        alerts.push(Alert { block: block as u32, lanes });
    }
}

impl Medium {
    /// The oldest that [`Self::refresh_stamps`] lets a stamp be, and the most time between its calls.
    pub const STAMP_LIFE: Micros = Micros(1 << 30);

    pub fn new(probes: usize) -> Self {
        let block =
            Block { sum: Lanes::default(), limit: Lanes::default(), busy_at: [0; HALF], ears: 0, watched: [0; 3] };
        Self { blocks: vec![block; probes.div_ceil(LANES)], alerts: Vec::new() }
    }

    /// Puts a frame on the air, and watches its addressee.
    #[inline(always)]
    pub fn start<S: Simd>(&mut self, simd: S, frame: &Footprint) {
        self.start_stretch(simd, &frame.first);
        for stretch in &frame.others {
            cold_path();
            self.start_stretch(simd, stretch);
        }
    }

    #[inline(always)]
    fn start_stretch<S: Simd>(&mut self, simd: S, frame: &Stretch) {
        let (blocks, ears) = (&mut self.blocks[frame.blocks()], &frame.ears[..frame.steps.len()]);
        for (index, steps) in frame.steps.iter().enumerate() {
            let block = &mut blocks[index];
            let found = block.pass(simd, None, Some(steps));
            block.ears |= ears[index];
            raise(&mut self.alerts, frame.first_block + index, block.after_start(&found));
        }
    }

    /// Takes a frame off the air.
    ///
    /// **Silent gaps.** If the exchange goes on, frozen APs are not told. The next frame starts a
    /// SIFS later on the same blocks, before any DIFS can pass. Most are then busy again and have
    /// missed nothing; the rest are told then, and read from the stamp when they turned idle.
    #[inline(always)]
    pub fn end<S: Simd>(&mut self, simd: S, frame: &Footprint, now: Micros, is_last: bool) {
        let thaw = if is_last { Mask::MAX } else { 0 };
        self.end_stretch(simd, &frame.first, now, thaw);
        for stretch in &frame.others {
            cold_path();
            self.end_stretch(simd, stretch, now, thaw);
        }
    }

    #[inline(always)]
    fn end_stretch<S: Simd>(&mut self, simd: S, frame: &Stretch, now: Micros, thaw: Mask) {
        let (blocks, ears) = (&mut self.blocks[frame.blocks()], &frame.ears[..frame.steps.len()]);
        for (index, steps) in frame.steps.iter().enumerate() {
            let block = &mut blocks[index];
            let found = block.pass(simd, Some((steps, now)), None);
            block.ears &= !ears[index];
            let thawed = thaw & !found.busy_between & block.watched[Watch::Idle as usize];
            raise(&mut self.alerts, frame.first_block + index, thawed | block.fell(&found));
        }
    }

    /// Does [`Self::end`] for one frame and [`Self::start`] for its answer, in one pass.
    ///
    /// **Turnaround.** That is the same as two passes if no other event falls in the gap. An AP
    /// that is unblocked by the gap hears of it only now, but could not have counted a slot since.
    #[inline(always)]
    pub fn turn<S: Simd>(&mut self, simd: S, frame: &Footprint, now: Micros, answer: &Footprint) {
        self.turn_stretch(simd, &frame.first, now, &answer.first);
        for (stretch, answer) in frame.others.iter().zip(&answer.others) {
            cold_path();
            self.turn_stretch(simd, stretch, now, answer);
        }
    }

    #[inline(always)]
    fn turn_stretch<S: Simd>(&mut self, simd: S, frame: &Stretch, now: Micros, answer: &Stretch) {
        let (blocks, count) = (&mut self.blocks[frame.blocks()], frame.steps.len());
        let (old_ears, steps, ears) = (&frame.ears[..count], &answer.steps[..count], &answer.ears[..count]);
        for (index, old_steps) in frame.steps.iter().enumerate() {
            let block = &mut blocks[index];
            let found = block.pass(simd, Some((old_steps, now)), Some(&steps[index]));
            block.ears = block.ears & !old_ears[index] | ears[index];
            raise(&mut self.alerts, frame.first_block + index, block.fell(&found) | block.after_start(&found));
        }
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

    /// For how long an AP's probe that is idle has been so, up to [`Self::STAMP_LIFE`].
    #[inline(always)]
    pub fn idle_for(&self, probe: ProbeId, now: Micros) -> Micros {
        let (block, lane) = Self::locate(probe);
        Micros((now.0 as u32).wrapping_sub(self.blocks[block].busy_at[lane % HALF] as u32).into())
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

    /// Stops alerts about a reception that is already lost.
    pub fn give_up(&mut self, probe: ProbeId) {
        let (block, lane) = Self::locate(probe);
        self.blocks[block].ears &= !(1 << lane);
    }

    /// Moves very old stamps forward, so that their 32 bits never wrap round to look new.
    pub fn refresh_stamps(&mut self, now: Micros) {
        let (now, life) = (now.0 as u32, Self::STAMP_LIFE.0 as u32);
        for stamp in self.blocks.iter_mut().flat_map(|block| &mut block.busy_at) {
            *stamp = now.wrapping_sub(now.wrapping_sub(*stamp as u32).min(life)) as i32;
        }
    }
}
