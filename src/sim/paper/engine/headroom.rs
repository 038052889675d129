//! Which exchanges are surely safe from interference, as nearly all are.
//!
//! **Headroom.** An exchange begins with what its two nodes can bear, less the most that all the
//! exchanges under way could put on either. Each later exchange takes off the most that it could.
//! While something is left, no frame of it can be lost, and none of their edges needs a look. These
//! are only bounds, all rounded to the safe side: a frame is never judged lost by them.

use fearless_simd::{Select, Simd, SimdBase, SimdFloat, SimdMask, f32x16, i32x16};

use super::lanes::{VECTOR, ones};
use crate::radio::{Channel, Milliwatts};
use crate::scenario::Network;
use crate::sim::paper::sender::Scale;

/// What an exchange takes up and what it can bear. Sets of channels are folded into 32 bits, which
/// can only make more of them seem to overlap.
#[derive(Clone, Copy, Default)]
pub(super) struct Claim {
    inside: i32,
    flanks: i32,
    /// Of its power, at most, on each basic channel inside.
    share: f32,
    tolerance: f32,
}

impl Claim {
    pub fn new(network: &Network, channel: Channel, tolerance: Milliwatts) -> Self {
        Self {
            inside: channel.set().folded() as i32,
            flanks: channel.flanks().folded() as i32,
            share: (network.spectrum.inside(channel.width()) * Scale::of_response(network, channel.width()).factor())
                as f32,
            // A coupling that was cut at its highest must not pass for bearable, even as a faint leak.
            tolerance: (tolerance.0 as f32).min(Couplings::HIGHEST * 1e-30),
        }
    }

    /// Covers a narrower claim inside this one too.
    #[inline(always)]
    pub fn as_dense_as(self, narrower: &Self) -> Self {
        Self { share: narrower.share, ..self }
    }

    /// The highest share of its power that it puts on a basic channel of `other`.
    #[inline(always)]
    pub fn share_on(&self, other: &Self, leakage: f64) -> f64 {
        let reaches = |channels: i32| f64::from(channels & other.inside != 0);
        f64::from(self.share) * (reaches(self.inside) + reaches(self.flanks) * leakage)
    }
}

/// Powers in mW, as the upper halves of `f32`s and rounded up. That halves what a pass reads.
#[derive(Clone, Copy)]
#[repr(align(32))]
pub(super) struct Couplings([u16; VECTOR]);

impl Couplings {
    /// Some processors are very slow with numbers that are much smaller.
    const LOWEST: f32 = 1e-30;
    const HIGHEST: f32 = 1e38;

    fn raise(&mut self, lane: usize, Milliwatts(power): Milliwatts) {
        let halved = ((power as f32).clamp(Self::LOWEST, Self::HIGHEST).to_bits() >> u16::BITS) as u16 + 1;
        self.0[lane] = self.0[lane].max(halved);
    }

    #[inline(always)]
    fn load<S: Simd>(&self, simd: S) -> f32x16<S> {
        f32x16::load_array(simd, self.0.map(|half| f32::from_bits(u32::from(half) << u16::BITS)))
    }
}

/// One lane for each of some WLANs.
#[derive(Clone)]
#[repr(align(64))]
struct Group {
    /// Empty outside an exchange.
    inside: [i32; VECTOR],
    share: [f32; VECTOR],
    /// Infinite if it is not kept track of.
    left: [f32; VECTOR],
}

pub(super) struct Headroom {
    groups: Vec<Group>,
    /// For each WLAN, by group: the most that a node of one WLAN receives from a node of the other.
    couplings: Vec<Couplings>,
    leakage: f32,
    /// The WLANs that have run out, for the engine to empty.
    pub exhausted: Vec<usize>,
}

/// Makes a subtraction round down.
const SHRINK: f32 = 1.0 - 2.0 * f32::EPSILON;

impl Headroom {
    pub fn new(network: &Network) -> Self {
        let groups = network.cells.len().div_ceil(VECTOR);
        let mut couplings = vec![Couplings([0; VECTOR]); network.cells.len() * groups];
        for node in network.nodes() {
            let (own, gains) = (network.radio(node), network.gains.around(node));
            for other in network.nodes().filter(|&other| network.radio(other).cell != own.cell) {
                let (radio, gain) = (network.radio(other), gains[network.gains.column(other).index()]);
                let louder = (own.radiated.0 * radio.rx_gain).max(radio.radiated.0 * own.rx_gain);
                let group = &mut couplings[own.cell * groups + radio.cell / VECTOR];
                group.raise(radio.cell % VECTOR, Milliwatts(louder) * gain.into());
            }
        }
        let group = Group { inside: [0; VECTOR], share: [0.0; VECTOR], left: [f32::INFINITY; VECTOR] };
        Self { groups: vec![group; groups], couplings, leakage: network.spectrum.leakage as f32, exhausted: Vec::new() }
    }

    #[inline(always)]
    pub fn couplings(&self, wlan: usize) -> &[Couplings] {
        &self.couplings[wlan * self.groups.len()..][..self.groups.len()]
    }

    /// An exchange begins.
    #[inline(always)]
    pub fn enter<S: Simd>(&mut self, simd: S, wlan: usize, claim: &Claim) {
        let left = self.pass(simd, wlan, claim, claim.share);
        let (group, lane) = (&mut self.groups[wlan / VECTOR], wlan % VECTOR);
        (group.inside[lane], group.share[lane], group.left[lane]) = (claim.inside, claim.share, left);
        if left < 0.0 {
            group.left[lane] = f32::INFINITY;
            self.exhausted.push(wlan);
        }
    }

    /// Works a WLAN's headroom out afresh, which gives back what past exchanges took. Returns
    /// whether there is any.
    #[inline(always)]
    pub fn renew<S: Simd>(&mut self, simd: S, wlan: usize, claim: &Claim) -> bool {
        let left = self.pass(simd, wlan, claim, 0.0);
        if left >= 0.0 {
            self.groups[wlan / VECTOR].left[wlan % VECTOR] = left;
        }
        left >= 0.0
    }

    /// An exchange ends.
    #[inline(always)]
    pub fn leave(&mut self, wlan: usize) {
        let (group, lane) = (&mut self.groups[wlan / VECTOR], wlan % VECTOR);
        (group.inside[lane], group.left[lane]) = (0, f32::INFINITY);
    }

    /// Charges the other exchanges for `share` of this WLAN's power, and returns its own headroom.
    #[inline(always)]
    fn pass<S: Simd>(&mut self, simd: S, wlan: usize, claim: &Claim, share: f32) -> f32 {
        let zero = f32x16::splat(simd, 0.0);
        let couplings = &self.couplings[wlan * self.groups.len()..];
        let (mut suffered, mut lowest) = (zero, zero);
        for (group, coupling) in self.groups.iter_mut().zip(couplings) {
            let (inside, coupling) = (i32x16::load_array_ref(simd, &group.inside), coupling.load(simd));
            let leaked = (inside & claim.flanks).simd_eq(0).select(zero, coupling * self.leakage);
            let reach = (inside & claim.inside).simd_eq(0).select(leaked, coupling);
            suffered = reach.mul_add(f32x16::load_array_ref(simd, &group.share), suffered);
            let left = f32x16::load_array_ref(simd, &group.left).mul_sub(SHRINK, reach * share);
            left.store_array(&mut group.left);
            lowest = lowest.min(left);
        }
        let suffered = suffered.reduce_sum();
        if lowest.simd_lt(0.0).any_true() {
            self.collect_exhausted(simd);
        }
        claim.tolerance - suffered
    }

    #[inline(always)]
    fn collect_exhausted<S: Simd>(&mut self, simd: S) {
        std::hint::cold_path();
        for (number, group) in self.groups.iter_mut().enumerate() {
            for lane in ones(f32x16::load_array_ref(simd, &group.left).simd_lt(0.0).to_bitmask()) {
                group.left[lane] = f32::INFINITY;
                self.exhausted.push(number * VECTOR + lane);
            }
        }
    }
}
