//! The DATA frames on the air, laid out for adding up their powers 16 WLANs at a time.
//!
//! **DATA in bulk.** In a large network hundreds of WLANs are sending DATA at once, and always from the
//! AP. So their sum at a node is a product of vectors: the start of its row of gains, masked by who is
//! sending, times what each AP radiates on a basic channel.

use fearless_simd::{Select, Simd, SimdBase, SimdFloat, SimdSplit, f32x8, f32x16, i32x16};

use super::event::{Edge, Event};
use super::lanes::GROUP;
use super::lanes::VECTOR;
use crate::scenario::{Gains, Network};
use crate::sim::FrameKind;

/// One value for each of 16 WLANs.
#[derive(Clone, Copy, Default)]
#[repr(align(64))]
struct Values([f32; VECTOR]);

impl Values {
    #[inline(always)]
    fn load<S: Simd>(&self, simd: S) -> f32x16<S> {
        f32x16::load_array_ref(simd, &self.0)
    }
}

pub(super) struct DataFrames {
    /// For each WLAN, the number of its latest edge.
    edges: Box<[i32]>,
    /// What its AP radiates on each basic channel of a group, in mW. By group of the band, then by WLANs.
    spectra: Box<[Box<[[Values; GROUP]]>]>,
}

impl DataFrames {
    pub fn new(network: &Network) -> Self {
        let (vectors, groups) = (network.cells.len().div_ceil(VECTOR), network.settings.band_channels as usize);
        Self {
            edges: vec![0; vectors * VECTOR].into(),
            spectra: vec![vec![[Values::default(); GROUP]; vectors].into(); groups.div_ceil(GROUP)].into(),
        }
    }

    /// Sets what a WLAN's next DATA radiates in one group of the band.
    #[inline(always)]
    pub fn prepare(&mut self, wlan: usize, group: usize, spectrum_mw: [f32; GROUP]) {
        for (values, mw) in self.spectra[group][wlan / VECTOR].iter_mut().zip(spectrum_mw) {
            values.0[wlan % VECTOR] = mw;
        }
    }

    #[inline(always)]
    pub fn record(&mut self, edge: Event) {
        self.edges[edge.wlan()] = edge.edge().index() as i32;
    }

    /// The most additions that a term of [`Self::sum`] goes through.
    #[inline(always)]
    pub fn depth(&self) -> u32 {
        (self.edges.len() / VECTOR) as u32 + VECTOR.ilog2()
    }

    /// Their power on each basic channel of a group, at the node that has these gains.
    #[inline(always)]
    pub fn sum<S: Simd>(&self, simd: S, gains: &[f32], group: usize) -> f32x8<S> {
        let mut sums = [f32x16::splat(simd, 0.0); GROUP];
        const { assert!(Gains::ROW_MULTIPLE.is_multiple_of(VECTOR)) };
        let senders = self.edges.as_chunks().0.iter().zip(gains.as_chunks().0);
        for ((edges, gains), spectra) in senders.zip(&self.spectra[group]) {
            let is_on = i32x16::load_array_ref(simd, edges).simd_eq(Edge::start_of(FrameKind::Data).index() as i32);
            let gains = is_on.select(f32x16::load_array_ref(simd, gains), f32x16::splat(simd, 0.0));
            for (sum, spectrum) in sums.iter_mut().zip(spectra) {
                *sum = spectrum.load(simd).mul_add(gains, *sum);
            }
        }
        let [a, b, c, d, e, f, g, h] = sums;
        let pairs = fold(fold(fold(a, b), fold(c, d)), fold(fold(e, f), fold(g, h)));
        fold(pairs, pairs).split().0
    }
}

/// Adds neighbouring lanes: those of `first` into the first half, those of `second` into the other.
#[inline(always)]
fn fold<S: Simd>(first: f32x16<S>, second: f32x16<S>) -> f32x16<S> {
    first.unzip_low(second) + first.unzip_high(second)
}
