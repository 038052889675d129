//! Which packets each MPDU of a flow holds.
//!
//! Mostly that is one packet of one size, and nothing need be remembered. With A-MSDUs, or packets of several sizes, an
//! MPDU is made up when it is first sent, and stays as it is through its retries. It takes what is queued, and waits for
//! nothing.

use std::ops::Range;

use crate::radio::{Ampdu, Mpdu};

/// One sequence number.
#[derive(Clone, Copy, Default)]
struct Entry {
    /// In all MPDUs with lower numbers.
    packets_before: u64,
    mpdu: Mpdu,
}

#[derive(Clone)]
pub(super) struct Packing {
    /// An MPDU with as many packets of the usual size as it may have.
    full: Mpdu,
    most_amsdu_bytes: u32,
    /// A ring that is longer than the block-ack window. It is empty if every MPDU is `full`, with one packet.
    entries: Vec<Entry>,
}

/// What an A-MPDU could be made of.
pub(super) struct Supply<Retries, Sizes> {
    /// The numbers of the MPDUs that are to be sent again, which go first.
    pub retries: Retries,
    /// The numbers that the window leaves for new ones.
    pub fresh: Range<u64>,
    /// The bits of each packet that was never sent.
    pub unsent: Sizes,
}

impl Packing {
    /// `are_equal` says whether all packets have one size.
    pub fn new(full: Mpdu, most_amsdu_bytes: u32, are_equal: bool, window: u32) -> Self {
        let length = if are_equal && full.packets == 1 { 0 } else { (window as usize + 1).next_power_of_two() };
        Self { full, most_amsdu_bytes, entries: vec![Entry::default(); length] }
    }

    #[inline]
    pub fn is_uniform(&self) -> bool {
        self.entries.is_empty()
    }

    #[inline]
    pub fn full(&self) -> Mpdu {
        self.full
    }

    #[inline]
    fn place(&self, number: u64) -> usize {
        number as usize & (self.entries.len() - 1)
    }

    /// For a number within the window, or the next to be sent.
    #[inline]
    pub fn packets_before(&self, number: u64) -> u64 {
        if self.is_uniform() { number } else { self.entries[self.place(number)].packets_before }
    }

    /// For a number within the window that has been sent.
    #[inline]
    pub fn mpdu(&self, number: u64) -> Mpdu {
        if self.is_uniform() { self.full } else { self.entries[self.place(number)].mpdu }
    }

    /// Makes up the fullest A-MPDU within `most`, of MPDUs that differ. With `is_forced` it has one packet or one
    /// retry whatever its length. The new MPDUs count only once they are sent; until then another call replaces them.
    pub fn fill(
        &mut self,
        supply: Supply<impl Iterator<Item = u64>, impl Iterator<Item = u32>>,
        most: Ampdu,
        is_forced: bool,
    ) -> Ampdu {
        let fits = |ampdu: Ampdu, mpdu| ampdu.with(mpdu).is_within(most);
        let may_begin = |ampdu: Ampdu, mpdu| fits(ampdu, mpdu) || (is_forced && ampdu.mpdus == 0);
        let (mut ampdu, mut unsent) = (Ampdu::default(), supply.unsent.peekable());
        for retry in supply.retries.map(|number| self.mpdu(number)) {
            if !may_begin(ampdu, retry) {
                return ampdu;
            }
            ampdu = ampdu.with(retry);
        }
        for number in supply.fresh {
            let Some(mut mpdu) = unsent.next().map(Mpdu::of_one).filter(|&first| may_begin(ampdu, first)) else {
                break;
            };
            let has_room = |longer: Mpdu| longer.amsdu_bytes <= self.most_amsdu_bytes && fits(ampdu, longer);
            while let Some(bits) = unsent.next_if(|&bits| has_room(mpdu.with(bits))) {
                mpdu = mpdu.with(bits);
            }
            let (own, next) = (self.place(number), self.place(number + 1));
            self.entries[own].mpdu = mpdu;
            self.entries[next].packets_before = self.entries[own].packets_before + u64::from(mpdu.packets);
            ampdu = ampdu.with(mpdu);
        }
        ampdu
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_last_amsdu_is_cut_to_fit_and_a_retry_keeps_its_packets() {
        let mut packing = Packing::new(Mpdu::fullest(12_000, 7_935), 7_935, true, 64);
        let supply = |retries: Range<u64>, fresh| Supply { retries, fresh, unsent: std::iter::repeat(12_000) };
        let first = packing.fill(supply(0..0, 0..64), Ampdu { mpdus: 64, bytes: 19_000 }, false);
        assert_eq!((first.mpdus, [0, 1, 2, 3].map(|number| packing.packets_before(number))), (3, [0, 5, 10, 12]));

        let most = Ampdu { mpdus: 64, bytes: 2_000 };
        assert_eq!(packing.fill(supply(2..3, 3..64), most, false), Ampdu::default());
        assert_eq!(packing.fill(supply(2..3, 3..64), most, true), Ampdu { mpdus: 1, bytes: 4 + 30 + 2 * 1_524 - 2 });
    }
}
