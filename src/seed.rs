//! Stable derivation of seeds, so that a result depends on nothing but its inputs.

use rand::SeedableRng;
use rand_xoshiro::Xoshiro256PlusPlus;
use xxhash_rust::xxh3::xxh3_64_with_seed;

/// The generator behind every random draw.
pub(crate) type Stream = Xoshiro256PlusPlus;

/// The seed of the `index`th thing of a `kind` under `parent`.
///
/// It has 48 bits, so it survives TOML, spreadsheets and R, which lack 64-bit unsigned integers.
pub(crate) fn derive(parent: u64, kind: &str, index: u64) -> u64 {
    let name = [kind.as_bytes(), &index.to_le_bytes()].concat();
    xxh3_64_with_seed(&name, parent) >> 16
}

/// A random stream of its own for the `index`th thing of a `kind` under `parent`.
pub(crate) fn stream(parent: u64, kind: &str, index: usize) -> Stream {
    Stream::seed_from_u64(derive(parent, kind, index as u64))
}
