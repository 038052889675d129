//! A block-ack agreement, with both of its ends: what is to be sent again, and what may be handed up.
//!
//! All links of a flow share one. A block ack on any link confirms all that has arrived on any link, even the first part
//! of an A-MPDU that is still on the air. The standard allows that, and ns-3 does it.

use std::ops::Range;

use crate::sim::standard::frame::seq_set::{SeqSet, WINDOW, first, words};
use crate::sim::vector::ones;

/// The A-MPDU of one link, from when it is put together until its exchange ends.
#[derive(Clone, Default)]
struct InFlight {
    /// Those of its packets that are not confirmed. It holds them in the order of their numbers.
    numbers: SeqSet,
    /// Those before this number have reached the receiver, or been lost on the way.
    judged_before: u64,
    /// The number of its first packet.
    first: u64,
    /// Those that a block ack on another link has confirmed.
    confirmed: u32,
}

#[derive(Clone)]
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
    /// Given up by the sender, and not yet passed over by the receiver.
    given_up: SeqSet,
    given_up_count: u32,
    /// By link.
    in_flight: Vec<InFlight>,
    /// The timeouts of each number within the window. It is empty until the first that counts.
    timeouts: Vec<u8>,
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
            given_up: SeqSet::default(),
            given_up_count: 0,
            in_flight: vec![InFlight::default(); links],
            timeouts: Vec::new(),
        }
    }

    pub fn window(&self) -> u32 {
        self.window as u32
    }

    #[inline]
    pub fn start(&self) -> u64 {
        self.start
    }

    #[inline]
    pub fn next(&self) -> u64 {
        self.next
    }

    #[inline]
    pub fn handed_up(&self) -> u64 {
        self.handed_up
    }

    /// Whether the window lets nothing new be sent, however much has arrived.
    #[inline]
    pub fn is_full(&self) -> bool {
        self.next == self.start + self.window
    }

    #[inline]
    pub fn has_retries(&self) -> bool {
        self.pending_count > 0
    }

    #[inline]
    pub fn has_given_up(&self) -> bool {
        self.given_up_count > 0
    }

    /// The numbers that the window leaves for new MPDUs.
    #[inline]
    pub fn fresh(&self) -> Range<u64> {
        self.next..self.start + self.window
    }

    /// The MPDUs that could go now, if there are this many new ones.
    #[inline]
    pub fn sendable(&self, unsent: u64) -> u32 {
        self.pending_count + unsent.min(self.start + self.window - self.next) as u32
    }

    /// The numbers that are to be sent again, lowest first.
    pub fn retries(&self) -> impl Iterator<Item = u64> {
        self.numbers_in(&self.pending).take(self.pending_count as usize)
    }

    /// The numbers of the A-MPDU that a link has just put on the air.
    pub fn in_flight(&self, link: usize) -> impl Iterator<Item = u64> {
        self.numbers_in(&self.in_flight[link].numbers)
    }

    fn numbers_in(&self, set: &SeqSet) -> impl Iterator<Item = u64> {
        words(self.start..self.next).flat_map(|word| word.numbers(set.0[word.index]))
    }

    /// For a number from the start of the window on.
    pub fn has_arrived(&self, number: u64) -> bool {
        number < self.next && !self.missing.contains(number)
    }

    /// Puts that many or fewer into an A-MPDU on a link, lost ones first.
    #[inline(always)]
    pub fn on_sending(&mut self, link: usize, packets: u32) {
        let (InFlight { numbers, judged_before, confirmed, first: head }, mut left) =
            (&mut self.in_flight[link], packets);
        (*judged_before, *confirmed, *head) = (0, 0, self.next);
        if self.pending_count > 0 {
            for word in words(self.start..self.next) {
                for number in word.numbers(self.pending.0[word.index]).take(left as usize) {
                    self.pending.remove(number);
                    numbers.insert(number);
                    *head = number.min(*head);
                    left -= 1;
                }
            }
            self.pending_count -= packets - left;
        }
        let fresh = self.next..self.next + u64::from(left);
        self.next = fresh.end;
        for word in words(fresh.clone()) {
            numbers.0[word.index] |= word.mask;
            self.missing.0[word.index] |= word.mask;
        }
        if !self.timeouts.is_empty() {
            fresh.for_each(|number| self.timeouts[number as usize % WINDOW] = 0);
        }
    }

    /// The receiver has got a link's whole A-MPDU, but for the MPDUs at the `lost` places.
    #[inline(always)]
    pub fn on_ampdu_received(&mut self, link: usize, lost: Option<&SeqSet>) {
        let (in_flight, mut place) = (&mut self.in_flight[link], 0);
        in_flight.judged_before = self.next;
        for word in words(self.start..self.next) {
            let mut received = in_flight.numbers.0[word.index] & word.mask;
            if let Some(lost) = lost {
                for bit in ones(received) {
                    received ^= u64::from(lost.contains(place)) << bit;
                    place += 1;
                }
            }
            self.missing.0[word.index] &= !received;
        }
    }

    /// The next MPDU of a link's A-MPDU has arrived, or is lost. Says whether the receiver was waiting for it.
    #[inline]
    pub fn on_next_mpdu(&mut self, link: usize, has_arrived: bool) -> bool {
        let in_flight = &mut self.in_flight[link];
        let number = first(in_flight.judged_before.max(self.start)..self.next, |index| in_flight.numbers.0[index]);
        in_flight.judged_before = number + 1;
        has_arrived && self.missing.remove(number) && number == self.handed_up
    }

    /// The numbers that the receiver can hand up now, with those that it is to [pass over](Self::pass_over).
    #[inline]
    pub fn hand_up(&mut self) -> Range<u64> {
        let from = self.handed_up;
        self.handed_up = first(from..self.next, |index| self.missing.0[index]);
        from..self.handed_up
    }

    /// Says whether a number that is handed up was given up.
    pub fn pass_over(&mut self, number: u64) -> bool {
        let was_given_up = self.given_up.remove(number);
        self.given_up_count -= u32::from(was_given_up);
        was_given_up
    }

    /// A response on a link tells the sender all that the receiver has. What is left of that link's A-MPDU is to be sent
    /// again. Returns how many of that A-MPDU arrived.
    #[inline]
    pub fn on_block_ack(&mut self, link: usize) -> u32 {
        for (index, in_flight) in self.in_flight.iter_mut().enumerate() {
            let end = if index == link { self.next } else { in_flight.judged_before.clamp(self.start, self.next) };
            for word in words(self.start..end) {
                let received = in_flight.numbers.0[word.index] & word.mask & !self.missing.0[word.index];
                in_flight.numbers.0[word.index] &= !received;
                in_flight.confirmed += received.count_ones();
            }
        }
        if self.pending_count > 0 {
            for word in words(self.start..self.next) {
                let received = self.pending.0[word.index] & word.mask & !self.missing.0[word.index];
                self.pending.0[word.index] &= !received;
                self.pending_count -= received.count_ones();
            }
        }
        self.on_timeout(link, None, |_| 1);
        self.in_flight[link].confirmed
    }

    /// Whether the first packet of a link's latest A-MPDU has arrived.
    #[inline]
    pub fn has_first_arrived(&self, link: usize) -> bool {
        let first = self.in_flight[link].first;
        first < self.handed_up || !self.missing.contains(first)
    }

    /// A link's A-MPDU is to be sent again, as far as the `retry_limit` allows. Returns how many packets are lost for good,
    /// given those in the MPDU of each number.
    #[inline]
    pub fn on_timeout(&mut self, link: usize, retry_limit: Option<u32>, packets_in: impl Fn(u64) -> u32) -> u64 {
        let mut dropped = 0;
        for word in words(self.start..self.next) {
            let lost @ 1.. = self.in_flight[link].numbers.0[word.index] & word.mask else { continue };
            self.in_flight[link].numbers.0[word.index] &= !lost;
            self.pending.0[word.index] |= lost;
            self.pending_count += lost.count_ones();
            let Some(limit) = retry_limit else { continue };
            self.timeouts.resize(WINDOW, 0);
            for number in word.numbers(lost) {
                let timeouts = &mut self.timeouts[number as usize % WINDOW];
                *timeouts += 1;
                if u32::from(*timeouts) >= limit {
                    dropped += self.give_up(number, packets_in(number));
                }
            }
        }
        self.move_window();
        dropped
    }

    /// Gives up the MPDUs before a number that are to be sent again. Returns how many packets are lost for good.
    pub fn give_up_before(&mut self, end: u64, packets_in: impl Fn(u64) -> u32) -> u64 {
        let mut dropped = 0;
        for word in words(self.start..end.clamp(self.start, self.next)) {
            dropped += word
                .numbers(self.pending.0[word.index])
                .map(|number| self.give_up(number, packets_in(number)))
                .sum::<u64>();
        }
        self.move_window();
        dropped
    }

    /// Returns its packets if they are lost, and 0 if only their confirmation was.
    fn give_up(&mut self, number: u64, packets: u32) -> u64 {
        self.pending.remove(number);
        self.pending_count -= 1;
        let is_lost = self.missing.remove(number);
        if is_lost {
            self.given_up.insert(number);
            self.given_up_count += 1;
        }
        if is_lost { packets.into() } else { 0 }
    }

    #[inline]
    fn move_window(&mut self) {
        let unconfirmed =
            |index: usize| self.in_flight.iter().fold(self.pending.0[index], |all, link| all | link.numbers.0[index]);
        self.start = first(self.start..self.next, unconfirmed);
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    const ENDLESS: u64 = u64::MAX;

    #[test]
    fn a_lost_packet_holds_back_the_window_and_what_is_handed_up() {
        let (mut agreement, mut lost) = (BlockAckAgreement::new(8, 1), SeqSet::default());
        lost.insert(2);
        agreement.on_sending(0, 8);
        agreement.on_ampdu_received(0, Some(&lost));
        assert_eq!((agreement.hand_up(), agreement.on_block_ack(0), agreement.sendable(ENDLESS)), (0..2, 7, 3));

        assert_eq!(
            (agreement.give_up_before(5, |_| 1), agreement.hand_up(), agreement.sendable(ENDLESS)),
            (1, 2..8, 8)
        );
        assert_eq!([2, 3].map(|number| agreement.pass_over(number)), [true, false]);
    }

    #[test]
    fn a_block_ack_confirms_the_first_part_of_another_links_ampdu() {
        let mut agreement = BlockAckAgreement::new(8, 2);
        agreement.on_sending(0, 4);
        agreement.on_sending(1, 4);
        agreement.on_ampdu_received(0, None);
        (0..3).for_each(|_| _ = agreement.on_next_mpdu(1, true));
        assert_eq!((agreement.on_block_ack(0), agreement.sendable(ENDLESS)), (4, 7));
        agreement.on_next_mpdu(1, false);
        assert_eq!((agreement.on_block_ack(1), agreement.start()), (3, 7));
    }

    #[test]
    fn only_a_retry_limit_drops_packets_at_timeouts() {
        for (limit, dropped) in [(None, [0, 0, 0]), (Some(2), [0, 3, 0])] {
            let mut agreement = BlockAckAgreement::new(3, 1);
            let attempt = |()| {
                agreement.on_sending(0, 3);
                agreement.on_timeout(0, limit, |_| 1)
            };
            assert_eq!([(); 3].map(attempt), dropped);
        }
    }
}
