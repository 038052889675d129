//! What one frame adds to the probes, laid out as the medium's blocks are.

use std::ops::Range;

use fearless_simd::{Simd, SimdBase, SimdMask, i32x16};

/// The probes in a block. It has two halves, and carrier sensing is all in the first.
pub(super) const LANES: usize = Mask::BITS as usize;
pub(super) const HALF: usize = LANES / 2;
/// The probes in a vector.
pub(super) const VECTOR: usize = 16;
/// One bit for each probe of a block.
pub(super) type Mask = u32;

/// One value for each probe of a block.
#[derive(Clone, Copy, PartialEq)]
#[repr(align(64))]
pub(super) struct Lanes(pub [i32; LANES]);

impl Default for Lanes {
    fn default() -> Self {
        Self([0; LANES])
    }
}

/// The vector that starts at lane `at`.
#[inline(always)]
pub(super) fn load<S: Simd>(simd: S, lanes: &[i32], at: usize) -> i32x16<S> {
    i32x16::from_slice(simd, &lanes[at..at + VECTOR])
}

#[inline(always)]
pub(super) fn store<S: Simd>(vector: i32x16<S>, lanes: &mut [i32], at: usize) {
    vector.store_slice(&mut lanes[at..at + VECTOR]);
}

/// The result of comparing the vector that starts at lane `at`.
#[inline(always)]
pub(super) fn bits<S: Simd>(compared: impl SimdMask<S>, at: usize) -> Mask {
    (compared.to_bitmask() as Mask) << at
}

/// Blocks that lie next to each other, with what a frame adds to each.
#[derive(Default)]
pub(super) struct Stretch {
    pub first_block: usize,
    pub steps: Vec<Lanes>,
    /// For each block, the addressee's probes inside the frame's channel.
    pub ears: Vec<Mask>,
}

impl Stretch {
    #[inline(always)]
    pub fn blocks(&self) -> Range<usize> {
        self.first_block..self.first_block + self.steps.len()
    }
}

/// Nearly always one stretch, which is why that one needs no pointer. A limit on range makes more.
#[derive(Default)]
pub(super) struct Footprint {
    pub first: Stretch,
    pub others: Vec<Stretch>,
}

impl Footprint {
    /// Blocks must come in order.
    pub fn push(&mut self, block: usize, steps: Lanes, ears: Mask) {
        if self.first.steps.is_empty() {
            self.first.first_block = block;
        }
        if self.others.last().unwrap_or(&self.first).blocks().end != block {
            self.others.push(Stretch { first_block: block, ..Stretch::default() });
        }
        let stretch = self.others.last_mut().unwrap_or(&mut self.first);
        stretch.steps.push(steps);
        stretch.ears.push(ears);
    }

    /// Gives back spare memory, and returns the bytes that are left in use.
    pub fn shrink(&mut self) -> usize {
        let shrink = |stretch: &mut Stretch| {
            stretch.steps.shrink_to_fit();
            stretch.ears.shrink_to_fit();
            size_of_val(&stretch.steps[..]) + size_of_val(&stretch.ears[..])
        };
        std::iter::once(&mut self.first).chain(&mut self.others).map(shrink).sum()
    }
}
