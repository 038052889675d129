//! Carrier sensing: the summed power at every probe, kept by vector code.
//!
//! **Alerts.** An edge adds or subtracts whole blocks of probes, and compares them with the CCA
//! threshold. Only a probe that has changed in a way that its AP waits for raises an alert. All
//! other APs cost no scalar work.

use fearless_simd::{Select, Simd, SimdBase, SimdInt, SimdNarrow, SimdSplit, i16x32, i32x16};

use super::event::{Edge, Event};
use super::lanes::{LANES, Lanes, Mask, VECTOR, bits};
use super::layout::{Ears, Footprint, Probes};
use crate::radio::{Channel, ChannelSet, Micros, Receiver, Steps};

/// The highest sum at which a probe is idle.
const IDLE: Steps = Receiver::BUSY - 1;

#[derive(Clone)]
#[repr(C)]
struct Block {
    /// What each probe can still take before it is busy, so that the sign tells which are.
    spare: Lanes,
    /// The same, cut to 16 bits.
    signs: [i16; LANES],
    /// The low 16 bits of the instant of the last edge that found the probe busy.
    busy_at: [i16; LANES],
    busy: Mask,
    /// The primaries of APs that contend.
    contending: Mask,
    /// Those of them that were busy when their AP last looked.
    frozen: Mask,
    /// The probes of blocked APs.
    blocked: Mask,
}

impl Block {
    /// Returns the lanes that raise an alert.
    #[inline(always)]
    fn pass<S: Simd>(&mut self, simd: S, steps: &Lanes, sign: i32x16<S>, now: i16x32<S>, told: Mask) -> Mask {
        let was_busy = i16x32::load_array_ref(simd, &self.signs).simd_lt(0);
        was_busy.select(now, i16x32::load_array_ref(simd, &self.busy_at)).store_array(&mut self.busy_at);
        let low = self.spare.load(simd, 0) - steps.load(simd, 0) * sign;
        let high = self.spare.load(simd, VECTOR) - steps.load(simd, VECTOR) * sign;
        self.spare.store(0, low);
        self.spare.store(VECTOR, high);
        low.saturating_narrow(high).store_array(&mut self.signs);
        let busy = bits(low.simd_lt(0)) | bits(high.simd_lt(0)) << VECTOR;
        let fell = std::mem::replace(&mut self.busy, busy) & !busy;
        (busy ^ self.frozen) & self.contending & told | self.blocked & fell
    }
}

pub(super) struct Medium {
    blocks: Box<[Block]>,
    /// Has room for all blocks. The first `alerted` are yet to be attended to.
    alerts: Box<[Probes]>,
    alerted: usize,
}

impl Medium {
    /// The oldest that [`Self::refresh_stamps`] lets a stamp be. No age matters beyond a SIFS or a
    /// PIFS, and the settings keep both below this.
    const STAMP_LIFE: Micros = Micros(2_000);
    /// The most time between calls of [`Self::refresh_stamps`].
    pub const REFRESH_INTERVAL: Micros = Micros(i16::MAX as u64 - Self::STAMP_LIFE.0);

    pub fn new(blocks: usize) -> Self {
        let block = Block {
            spare: Lanes([IDLE; LANES]),
            signs: [0; LANES],
            busy_at: [0; LANES],
            busy: 0,
            contending: 0,
            frozen: 0,
            blocked: 0,
        };
        Self { blocks: vec![block; blocks].into(), alerts: vec![Probes::default(); blocks].into(), alerted: 0 }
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
        let mut alert = |number: usize, lanes| {
            if lanes != 0 {
                std::hint::cold_path();
                self.alerts[self.alerted] = Probes { block: number as u32, lanes };
                self.alerted += 1;
            }
        };
        // A frame that visits all blocks, as each does in a small network, need not look up which.
        if steps.len() == self.blocks.len() {
            for (number, (block, steps)) in self.blocks.iter_mut().zip(steps).enumerate() {
                alert(number, block.pass(simd, steps, sign, now, told));
            }
        } else {
            for (&number, steps) in frame.blocks.iter().zip(steps) {
                alert(number.into(), self.blocks[usize::from(number)].pass(simd, steps, sign, now, told));
            }
        }
        self.alerted != 0
    }

    /// Raises the alerts that a silent gap has held back.
    pub fn alert_the_thawed(&mut self, frame: &Footprint) {
        for &number in &frame.blocks {
            let block = &self.blocks[usize::from(number)];
            let lanes = (block.busy ^ block.frozen) & block.contending;
            self.alerts[self.alerted] = Probes { block: number.into(), lanes };
            self.alerted += usize::from(lanes != 0);
        }
    }

    #[inline(always)]
    pub fn next_alert(&mut self) -> Option<Probes> {
        self.alerted = self.alerted.checked_sub(1)?;
        Some(self.alerts[self.alerted])
    }

    /// The sum at one probe.
    #[inline(always)]
    pub fn sum(&self, probe: Probes) -> Steps {
        IDLE - self.blocks[probe.block as usize].spare.0[probe.lanes.trailing_zeros() as usize % LANES]
    }

    /// For an AP with probes on all of `channel`: the basic channels whose lanes `pick` picks.
    #[inline(always)]
    fn channels(&self, ears: Ears, channel: Channel, pick: impl Fn(&Block) -> Mask) -> ChannelSet {
        let mut picked = 0;
        ears.for_each_block(
            #[inline(always)]
            |block| picked = picked << 1 | u64::from(pick(&self.blocks[block]) & ears.lanes),
        );
        ChannelSet::within(channel, picked >> ears.lanes.trailing_zeros())
    }

    #[inline(always)]
    pub fn busy(&self, ears: Ears, channel: Channel) -> ChannelSet {
        self.channels(ears, channel, |block| block.busy)
    }

    /// The channels that have been idle for `span` or longer.
    #[inline(always)]
    pub fn idle_for<S: Simd>(&self, simd: S, ears: Ears, channel: Channel, now: Micros, span: Micros) -> ChannelSet {
        self.channels(
            ears,
            channel,
            #[inline(always)]
            |block| {
                let ages = i16x32::splat(simd, now.0 as i16) - i16x32::load_array_ref(simd, &block.busy_at);
                // The signs are taken from bytes: a mask of 16-bit lanes needs `pext`, which is very slow before Zen 3.
                let (low, high) = ages.saturating_sub(span.0 as i16).split();
                !(bits(low.saturating_narrow(high).simd_lt(0)) | block.busy)
            },
        )
    }

    /// From now on, alerts an AP to any change of its primary. Returns whether that is busy and, if
    /// not, for how long it has been idle, up to [`Self::STAMP_LIFE`].
    #[inline(always)]
    pub fn watch_primary(&mut self, Probes { block, lanes }: Probes, now: Micros) -> (bool, Micros) {
        let block = &mut self.blocks[block as usize];
        block.contending |= lanes;
        block.frozen = block.frozen & !lanes | block.busy & lanes;
        let stamp = block.busy_at[lanes.trailing_zeros() as usize % LANES];
        (block.busy & lanes != 0, Micros((now.0 as u16).wrapping_sub(stamp as u16).into()))
    }

    #[inline(always)]
    pub fn stop_watching_primary(&mut self, primary: Probes) {
        self.blocks[primary.block as usize].contending &= !primary.lanes;
    }

    /// From now on, alerts an AP when any of its probes turns idle.
    #[inline(always)]
    pub fn watch_falls(&mut self, ears: Ears) {
        ears.for_each_block(|block| self.blocks[block].blocked |= ears.lanes);
    }

    #[inline(always)]
    pub fn stop_watching_falls(&mut self, ears: Ears) {
        ears.for_each_block(|block| self.blocks[block].blocked &= !ears.lanes);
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
