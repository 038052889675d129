//! What one radio's receiver is doing: free, locked on a PPDU, or not listening.

use crate::radio::Ticks;
use crate::sim::standard::channel::Mark;
use crate::sim::standard::frame::RadioId;

/// A PPDU that a receiver has locked on. No later one takes over.
#[derive(Clone, Copy, Default)]
pub(super) struct Lock {
    /// On each subchannel.
    pub power: f64,
    pub payload_at: Ticks,
    /// Whether the receiver goes on past the header.
    pub decodes: bool,
    /// On the subchannels that it decodes, when it locked.
    pub interference: f64,
    /// That instant, in the history of the air.
    pub since: Mark,
    /// The MPDUs that have been judged before its end.
    pub judged: u32,
    /// How many of those arrived, or `None` if the header was lost.
    pub arrived: Option<u32>,
}

const NOBODY: RadioId = RadioId(u32::MAX);

#[derive(Clone)]
#[repr(C)]
pub(super) struct Receiver {
    /// It misses the preambles that start before this: it is sending, locked or deaf.
    listens_from: Ticks,
    /// When it starts to decode a payload, if ever.
    decodes_from: Ticks,
    /// While it is locked, the instant of that. A preamble that began earlier has collided with the one that it caught.
    locked_at: Ticks,
    /// Whose PPDU it is locked on.
    sender: RadioId,
    lock: Lock,
}

impl Default for Receiver {
    fn default() -> Self {
        Self {
            listens_from: Ticks::ZERO,
            decodes_from: Ticks::NEVER,
            locked_at: Ticks::ZERO,
            sender: NOBODY,
            lock: Lock::default(),
        }
    }
}

impl Receiver {
    #[inline(always)]
    pub fn on_preamble(&mut self, sender: RadioId, lock: Lock, now: Ticks, ends_at: Ticks) {
        let decodes_from = if lock.decodes { lock.payload_at } else { Ticks::NEVER };
        *self = Self { listens_from: ends_at, decodes_from, locked_at: now, sender, lock };
    }

    /// A PPDU has ended. Returns the lock, if it was on that PPDU.
    #[inline(always)]
    pub fn on_ppdu_end(&mut self, sender: RadioId) -> Option<Lock> {
        let lock = self.lock_on(sender)?;
        self.drop_lock_until(self.listens_from);
        Some(lock)
    }

    /// The MPDUs before this place have been judged. `arrived` is `None` if the header was lost.
    pub fn on_judged(&mut self, judged: u32, arrived: Option<u32>) {
        (self.lock.judged, self.lock.arrived) = (judged, arrived);
    }

    /// The sender and the lock, while it is in a payload.
    pub fn decoding(&self, now: Ticks) -> Option<(RadioId, Lock)> {
        (self.decodes_from <= now).then_some((self.sender, self.lock))
    }

    /// Gives up any PPDU, and listens again from this instant on.
    #[inline]
    pub fn drop_lock_until(&mut self, listens_from: Ticks) {
        (self.listens_from, self.decodes_from, self.sender) = (listens_from, Ticks::NEVER, NOBODY);
        self.locked_at = Ticks::ZERO;
    }

    #[inline(always)]
    pub fn lock_on(&self, sender: RadioId) -> Option<Lock> {
        (self.sender == sender).then_some(self.lock)
    }

    #[inline]
    pub fn is_locked(&self) -> bool {
        self.sender != NOBODY
    }

    /// Whether it catches a preamble that starts at this instant.
    #[inline]
    pub fn is_free_at(&self, at: Ticks) -> bool {
        self.listens_from <= at
    }

    /// Whether it was still free when a preamble started, though it has locked on another since.
    #[inline]
    pub fn has_locked_since(&self, starts_at: Ticks) -> bool {
        self.locked_at > starts_at
    }

    #[inline]
    pub fn has_locked_on_other_since(&self, sender: RadioId, starts_at: Ticks) -> bool {
        self.has_locked_since(starts_at) & (self.sender != sender)
    }

    #[inline]
    pub fn payload_ends_at(&self, now: Ticks) -> Option<Ticks> {
        (self.decodes_from <= now).then_some(self.listens_from)
    }

    /// Whether it notices another radio's signal: not if it is locked on that, or in the payload of another.
    #[inline]
    pub fn notices(&self, sender: RadioId, now: Ticks) -> bool {
        (self.sender != sender) & (self.decodes_from > now)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_lock_lasts_to_the_end_of_its_ppdu_unless_it_is_dropped() {
        let (mut receiver, [one, other]) = (Receiver::default(), [RadioId(1), RadioId(2)]);
        let lock = Lock { payload_at: Ticks(440), decodes: true, ..Lock::default() };
        receiver.on_preamble(one, lock, Ticks(40), Ticks(1_000));
        assert!(!receiver.is_free_at(Ticks(999)) && receiver.is_free_at(Ticks(1_000)));
        assert_eq!([439, 440].map(|now| receiver.payload_ends_at(Ticks(now))), [None, Some(Ticks(1_000))]);
        assert!(receiver.on_ppdu_end(other).is_none() && receiver.on_ppdu_end(one).is_some() && !receiver.is_locked());

        receiver.on_preamble(one, lock, Ticks(40), Ticks(1_000));
        receiver.drop_lock_until(Ticks(320));
        assert!(receiver.is_free_at(Ticks(320)) && receiver.on_ppdu_end(one).is_none());
    }
}
