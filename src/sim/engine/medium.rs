//! Carrier sensing: the summed power at every probe, kept by vector code.
//!
//! **Alerts.** An edge adds or subtracts whole blocks of probes, and compares them with the CCA
//! threshold. Only a probe that has changed in a way that its AP waits for raises an alert. All
//! other APs cost no scalar work.

use fearless_simd::{Select, Simd, SimdBase, SimdMask, i16x32, i32x16, mask16x32};

use super::event::{Edge, Event};
use super::lanes::{LANES, Lanes, Mask, VECTOR, bits};
use super::layout::Probes;
use crate::radio::{Micros, Receiver, Steps};

/// What the frames of a route add to the probes, from a first block on.
#[derive(Default)]
pub(super) struct Footprint {
    pub first_block: usize,
    /// By direction. Both cover the same blocks.
    pub steps: [Box<[Lanes]>; 2],
}

#[derive(Clone)]
#[repr(C)]
struct Block {
    sum: Lanes,
    /// The low 16 bits of the instant of the last edge that found the probe busy.
    busy_at: [i16; LANES],
    busy: Mask,
    /// The primaries of APs that contend.
    contending: Mask,
    /// Those of them that were busy when their AP last looked.
    frozen: Mask,
    /// The probes of blocked APs.
    blocked: Mask,
    number: u32,
}

pub(super) struct Medium {
    blocks: Box<[Block]>,
    /// Has room for all blocks. The first `alerted` are yet to be attended to.
    alerts: Box<[Probes]>,
    alerted: usize,
}

impl Medium {
    /// The oldest that [`Self::refresh_stamps`] lets a stamp be. It is more than any SIFS or PIFS.
    const STAMP_LIFE: Micros = Micros(2_000);
    /// The most time between calls of [`Self::refresh_stamps`].
    pub const REFRESH_INTERVAL: Micros = Micros(i16::MAX as u64 - Self::STAMP_LIFE.0);

    pub fn new(blocks: usize) -> Self {
        let block = |number| Block {
            sum: Lanes::ZERO,
            busy_at: [0; LANES],
            busy: 0,
            contending: 0,
            frozen: 0,
            blocked: 0,
            number,
        };
        Self {
            blocks: (0..blocks as u32).map(block).collect(),
            alerts: vec![Probes::default(); blocks].into(),
            alerted: 0,
        }
    }

    /// Puts a frame on the air or takes it off. Returns whether that raised alerts.
    ///
    /// **Silent gaps.** When a frame ends and its exchange goes on, frozen APs are not told. The
    /// next frame starts a SIFS later on the same blocks, before any DIFS can pass. Most are then
    /// busy again and have missed nothing; the rest are told then, and read from the stamp when
    /// they turned idle.
    #[inline(always)]
    pub fn pass<S: Simd>(&mut self, simd: S, frame: &Footprint, event: Event, is_last: bool) -> bool {
        let sign = i32x16::splat(simd, event.edge().sign());
        let now = i16x32::splat(simd, event.at().0 as i16);
        // Looked up, since the compiler would turn a choice into a branch that cannot be predicted.
        const TOLD: [Mask; Edge::COUNT] = [!0, 0, !0, 0, !0, 0, !0, 0];
        let told = if is_last { !0 } else { TOLD[event.edge().index()] };
        let steps = &frame.steps[event.edge().direction()];
        let blocks = &mut self.blocks[frame.first_block..][..steps.len()];
        for (block, steps) in blocks.iter_mut().zip(steps) {
            let stamps = i16x32::load_array_ref(simd, &block.busy_at);
            mask16x32::from_bitmask(simd, block.busy.into()).select(now, stamps).store_array(&mut block.busy_at);
            let mut busy = 0;
            for at in (0..LANES).step_by(VECTOR) {
                let sum = block.sum.load(simd, at) + steps.load(simd, at) * sign;
                block.sum.store(at, sum);
                busy |= bits(sum.simd_ge(Receiver::BUSY), at);
            }
            let lanes = (busy ^ block.frozen) & block.contending & told | block.blocked & block.busy & !busy;
            block.busy = busy;
            if lanes != 0 {
                std::hint::cold_path();
                self.alerts[self.alerted] = Probes { block: block.number, lanes };
                self.alerted += 1;
            }
        }
        self.alerted != 0
    }

    #[inline(always)]
    pub fn next_alert(&mut self) -> Option<Probes> {
        self.alerted = self.alerted.checked_sub(1)?;
        Some(self.alerts[self.alerted])
    }

    /// Those of `probes` that are busy.
    #[inline(always)]
    pub fn busy(&self, probes: Probes) -> Mask {
        self.blocks[probes.block as usize].busy & probes.lanes
    }

    /// The sum at one probe.
    #[inline(always)]
    pub fn sum(&self, probe: Probes) -> Steps {
        self.blocks[probe.block as usize].sum.0[probe.lanes.trailing_zeros() as usize % LANES]
    }

    /// Those of `probes` that have been idle for `span` or longer.
    #[inline(always)]
    pub fn idle_for<S: Simd>(&self, simd: S, probes: Probes, now: Micros, span: Micros) -> Mask {
        let block = &self.blocks[probes.block as usize];
        let ages = i16x32::splat(simd, now.0 as i16) - i16x32::load_array_ref(simd, &block.busy_at);
        bits(ages.simd_ge(span.0 as i16), 0) & !block.busy & probes.lanes
    }

    /// From now on, alerts an AP to any change of its primary and to nothing else. Returns whether
    /// that is busy and, if not, for how long it has been idle, up to [`Self::STAMP_LIFE`].
    #[inline(always)]
    pub fn watch_primary(&mut self, probes: Probes, primary: Mask, now: Micros) -> (bool, Micros) {
        let block = &mut self.blocks[probes.block as usize];
        block.contending |= primary;
        block.frozen = block.frozen & !primary | block.busy & primary;
        block.blocked &= !probes.lanes;
        let stamp = block.busy_at[primary.trailing_zeros() as usize % LANES];
        (block.busy & primary != 0, Micros((now.0 as u16).wrapping_sub(stamp as u16).into()))
    }

    /// From now on, alerts an AP when any of its probes turns idle.
    #[inline(always)]
    pub fn watch_falls(&mut self, probes: Probes) {
        self.blocks[probes.block as usize].blocked |= probes.lanes;
    }

    #[inline(always)]
    pub fn stop_watching(&mut self, probes: Probes) {
        let block = &mut self.blocks[probes.block as usize];
        for watched in [&mut block.contending, &mut block.blocked] {
            *watched &= !probes.lanes;
        }
    }

    /// Moves old stamps forward, so that their 16 bits never wrap round to look new.
    pub fn refresh_stamps(&mut self, now: Micros) {
        let (now, life) = (now.0 as u16, Self::STAMP_LIFE.0 as u16);
        for block in &mut self.blocks {
            block.busy_at =
                block.busy_at.map(|stamp| now.wrapping_sub(now.wrapping_sub(stamp as u16).min(life)) as i16);
        }
    }
}
