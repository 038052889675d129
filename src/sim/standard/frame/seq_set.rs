//! A set of sequence numbers that all lie within one window.

use std::ops::Range;

/// The largest window.
pub(crate) const WINDOW: usize = 1_024;
const WORDS: usize = WINDOW / 64;

/// A ring of bits.
#[derive(Clone, Default)]
pub(crate) struct SeqSet(pub [u64; WORDS]);

/// The part of a range that lies in one word of a set.
#[derive(Clone, Copy)]
pub(crate) struct Word {
    pub index: usize,
    pub mask: u64,
    /// The number of its bit 0.
    base: u64,
}

impl Word {
    /// The numbers of these bits, lowest first.
    #[inline]
    pub fn numbers(self, mut bits: u64) -> impl Iterator<Item = u64> {
        bits &= self.mask;
        std::iter::from_fn(move || {
            let number = (bits != 0).then(|| self.base + u64::from(bits.trailing_zeros()))?;
            bits &= bits - 1;
            Some(number)
        })
    }
}

#[inline]
pub(crate) fn words(Range { start, end }: Range<u64>) -> impl Iterator<Item = Word> {
    (start / 64..end.div_ceil(64)).map(move |word| {
        let base = 64 * word;
        let mask = u64::MAX << start.saturating_sub(base) & u64::MAX >> (base + 64).saturating_sub(end);
        Word { index: word as usize % WORDS, mask, base }
    })
}

/// The first number of a range whose bit is set in the words that `bits` gives, or else its end.
#[inline]
pub(crate) fn first(range: Range<u64>, bits: impl Fn(usize) -> u64) -> u64 {
    words(range.clone()).find_map(|word| word.numbers(bits(word.index)).next()).unwrap_or(range.end)
}

impl SeqSet {
    #[inline]
    pub fn insert(&mut self, number: u64) {
        self.0[number as usize / 64 % WORDS] |= 1 << (number % 64);
    }

    #[inline]
    pub fn contains(&self, number: u64) -> bool {
        self.0[number as usize / 64 % WORDS] >> (number % 64) & 1 == 1
    }

    /// Says whether it was there.
    #[inline]
    pub fn remove(&mut self, number: u64) -> bool {
        let (word, bit) = (&mut self.0[number as usize / 64 % WORDS], 1 << (number % 64));
        std::mem::replace(word, *word & !bit) & bit != 0
    }
}
