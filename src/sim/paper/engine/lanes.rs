//! Blocks of lanes, and the vectors that they are worked on in.

use fearless_simd::{Simd, SimdBase, SimdMask, i32x16};

use crate::radio::Width;
pub(super) use crate::sim::vector::ones;

/// The basic channels of the widest frame. Powers are added up for such a group at once.
pub(super) const GROUP: usize = Width::MOST_CHANNELS;
/// The lanes in a block.
pub(super) const LANES: usize = Mask::BITS as usize;
/// The lanes in a vector.
pub(super) const VECTOR: usize = 16;
/// One bit for each lane of a block.
pub(super) type Mask = u32;

/// One value for each lane of a block.
#[derive(Clone, Copy, PartialEq)]
#[repr(align(64))]
pub(super) struct Lanes(pub [i32; LANES]);

impl Lanes {
    pub const ZERO: Self = Self([0; LANES]);

    /// The vector that starts at lane `at`.
    #[inline(always)]
    pub fn load<S: Simd>(&self, simd: S, at: usize) -> i32x16<S> {
        i32x16::from_slice(simd, &self.0[at..at + VECTOR])
    }

    #[inline(always)]
    pub fn store<S: Simd>(&mut self, at: usize, vector: i32x16<S>) {
        vector.store_slice(&mut self.0[at..at + VECTOR]);
    }
}

/// The result of a comparison.
#[inline(always)]
pub(super) fn bits<S: Simd>(compared: impl SimdMask<S>) -> Mask {
    compared.to_bitmask() as Mask
}
