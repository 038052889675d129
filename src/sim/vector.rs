//! The choice of vector instructions, made at run time.

use std::fmt;

use fearless_simd::{Level, Simd};

/// A set of vector instructions that this machine has. All give the same results.
#[derive(Clone, Copy, Debug)]
pub struct VectorLevel {
    name: &'static str,
    pub(super) level: Level,
}

impl VectorLevel {
    /// The fastest.
    pub fn best() -> Self {
        Self::available()[0]
    }

    /// All of them, fastest first. The last is portable code.
    pub fn available() -> Vec<Self> {
        let machine = Level::new();
        let levels = [
            #[cfg(any(target_arch = "x86", target_arch = "x86_64"))]
            ("AVX-512", machine.as_avx512().map(Simd::level)),
            #[cfg(any(target_arch = "x86", target_arch = "x86_64"))]
            ("AVX2", machine.as_avx2().map(Simd::level)),
            #[cfg(any(target_arch = "x86", target_arch = "x86_64"))]
            ("SSE4.2", machine.as_sse4_2().map(Simd::level)),
            #[cfg(target_arch = "aarch64")]
            ("NEON", machine.as_neon().map(Simd::level)),
            ("portable", Some(Level::fallback())),
        ];
        levels.into_iter().filter_map(|(name, level)| Some(Self { name, level: level? })).collect()
    }
}

impl fmt::Display for VectorLevel {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(self.name)
    }
}

/// The places of the bits that are set, lowest first.
#[inline(always)]
pub(crate) fn ones(mut bits: u64) -> impl Iterator<Item = usize> {
    std::iter::from_fn(move || {
        let place = (bits != 0).then(|| bits.trailing_zeros() as usize)?;
        bits &= bits - 1;
        Some(place)
    })
}
