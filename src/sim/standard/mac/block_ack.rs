//! A block-ack agreement, with both of its ends: what is to be sent again, and what may be handed up.

use std::ops::Range;

use crate::sim::standard::frame::seq_set::{SeqSet, WINDOW, first, words};
use crate::sim::vector::ones;

/// All links of a flow share one.
pub(super) struct BlockAckAgreement {
    window: u64,
    /// The oldest number that the sender has not had confirmed.
    start: u64,
    /// The first number that has never been sent.
    next: u64,
    /// The receiver has handed up all before this, in order.
    handed_up: u64,
    /// To be sent again.
    pending: SeqSet,
    pending_count: u32,
    /// Sent, and not received.
    missing: SeqSet,
    /// By link: in the exchange under way.
    flying: Vec<SeqSet>,
    /// By number within the window. It is empty until the first loss.
    failures: Vec<u8>,
}

impl BlockAckAgreement {
    pub fn new(window: u32, links: usize) -> Self {
        Self {
            window: window.into(),
            start: 0,
            next: 0,
            handed_up: 0,
            pending: SeqSet::default(),
            pending_count: 0,
            missing: SeqSet::default(),
            flying: vec![SeqSet::default(); links],
            failures: Vec::new(),
        }
    }

    #[inline]
    pub fn start(&self) -> u64 {
        self.start
    }

    #[inline]
    pub fn handed_up(&self) -> u64 {
        self.handed_up
    }

    /// Whether the window lets nothing new be sent, however much has arrived.
    pub fn is_full(&self) -> bool {
        self.next == self.start + self.window
    }

    /// The packets that could go now, if this many have ever arrived.
    #[inline]
    pub fn sendable(&self, arrived: u64) -> u32 {
        self.pending_count + (arrived.min(self.start + self.window) - self.next) as u32
    }

    /// Puts that many or fewer into an A-MPDU on a link, lost ones first.
    #[inline]
    pub fn take(&mut self, link: usize, packets: u32) {
        let (flying, mut left) = (&mut self.flying[link], packets);
        if self.pending_count > 0 {
            for word in words(self.start..self.next) {
                for number in word.numbers(self.pending.0[word.index]).take(left as usize) {
                    self.pending.remove(number);
                    flying.insert(number);
                    left -= 1;
                }
            }
            self.pending_count -= packets - left;
        }
        let fresh = self.next..self.next + u64::from(left);
        self.next = fresh.end;
        for word in words(fresh.clone()) {
            flying.0[word.index] |= word.mask;
            self.missing.0[word.index] |= word.mask;
        }
        if !self.failures.is_empty() {
            fresh.for_each(|number| self.failures[number as usize % WINDOW] = 0);
        }
    }

    /// The receiver has got a link's A-MPDU, but for the MPDUs at the `lost` places.
    #[inline]
    pub fn receive_all_but(&mut self, link: usize, lost: Option<&SeqSet>) {
        let mut place = 0;
        for word in words(self.start..self.next) {
            let mut received = self.flying[link].0[word.index] & word.mask;
            if let Some(lost) = lost {
                for bit in ones(received) {
                    received ^= u64::from(lost.contains(place)) << bit;
                    place += 1;
                }
            }
            self.missing.0[word.index] &= !received;
        }
    }

    /// The first number from `from` on in a link's A-MPDU.
    #[inline]
    pub fn flying_from(&self, link: usize, from: u64) -> u64 {
        first(from..self.next, |index| self.flying[link].0[index])
    }

    #[inline]
    pub fn receive(&mut self, number: u64) {
        self.missing.remove(number);
    }

    /// The numbers that the receiver can hand up now.
    #[inline]
    pub fn hand_up(&mut self) -> Range<u64> {
        let from = self.handed_up;
        self.handed_up = first(from..self.next, |index| self.missing.0[index]);
        from..self.handed_up
    }

    /// An answer on a link tells the sender all that the receiver has. Returns how many of its A-MPDU arrived.
    /// With a `retry_limit`, the others count as failed, and `drop` hears of those that reach it.
    #[inline]
    pub fn confirm(&mut self, link: usize, retry_limit: Option<u32>, drop: impl FnMut(u64)) -> u32 {
        let mut arrived = 0;
        for word in words(self.start..self.next) {
            let received = word.mask & !self.missing.0[word.index];
            let (flying, pending) = (&mut self.flying[link].0[word.index], &mut self.pending.0[word.index]);
            arrived += (*flying & received).count_ones();
            self.pending_count -= (*pending & received).count_ones();
            (*flying, *pending) = (*flying & !received, *pending & !received);
        }
        self.give_back(link, retry_limit, drop);
        arrived
    }

    /// What is left of a link's A-MPDU is to be sent again, as far as the `retry_limit` allows.
    #[inline]
    pub fn give_back(&mut self, link: usize, retry_limit: Option<u32>, mut drop: impl FnMut(u64)) {
        for word in words(self.start..self.next) {
            let lost = self.flying[link].0[word.index] & word.mask;
            self.flying[link].0[word.index] &= !lost;
            self.pending.0[word.index] |= lost;
            self.pending_count += lost.count_ones();
            let Some(limit) = retry_limit.filter(|_| lost != 0) else { continue };
            self.failures.resize(WINDOW, 0);
            for number in word.numbers(lost) {
                let failures = &mut self.failures[number as usize % WINDOW];
                *failures += 1;
                if u32::from(*failures) >= limit {
                    self.pending.remove(number);
                    self.pending_count -= 1;
                    if self.missing.remove(number) {
                        drop(number);
                    }
                }
            }
        }
        let unconfirmed =
            |index: usize| self.flying.iter().fold(self.pending.0[index], |all, link| all | link.0[index]);
        self.start = first(self.start..self.next, unconfirmed);
    }
}
