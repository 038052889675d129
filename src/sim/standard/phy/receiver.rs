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
}

const NOBODY: RadioId = RadioId(u32::MAX);

#[repr(C)]
pub(super) struct Receiver {
    /// It misses the preambles that start before this: it is sending, locked or deaf.
    listens_from: Ticks,
    /// When it starts to decode a payload, if ever.
    decodes_from: Ticks,
    /// Whose PPDU it is locked on.
    sender: RadioId,
    lock: Lock,
}

impl Default for Receiver {
    fn default() -> Self {
        Self { listens_from: Ticks::ZERO, decodes_from: Ticks::NEVER, sender: NOBODY, lock: Lock::default() }
    }
}

impl Receiver {
    #[inline]
    pub fn on_preamble(&mut self, sender: RadioId, lock: Lock, ends_at: Ticks) {
        let decodes_from = if lock.decodes { lock.payload_at } else { Ticks::NEVER };
        *self = Self { listens_from: ends_at, decodes_from, sender, lock };
    }

    /// A PPDU has ended. Returns the lock, if it was on that PPDU.
    #[inline]
    pub fn on_ppdu_end(&mut self, sender: RadioId) -> Option<Lock> {
        let lock = self.lock_on(sender)?;
        self.drop_lock_until(self.listens_from);
        Some(lock)
    }

    pub fn listen_from(&mut self, at: Ticks) {
        self.listens_from = at;
    }

    /// Gives up any PPDU, and listens again from this instant on.
    #[inline]
    pub fn drop_lock_until(&mut self, listens_from: Ticks) {
        (self.listens_from, self.decodes_from, self.sender) = (listens_from, Ticks::NEVER, NOBODY);
    }

    #[inline]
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
        receiver.on_preamble(one, lock, Ticks(1_000));
        assert!(!receiver.is_free_at(Ticks(999)) && receiver.is_free_at(Ticks(1_000)));
        assert_eq!([439, 440].map(|now| receiver.payload_ends_at(Ticks(now))), [None, Some(Ticks(1_000))]);
        assert!(receiver.on_ppdu_end(other).is_none() && receiver.on_ppdu_end(one).is_some() && !receiver.is_locked());

        receiver.on_preamble(one, lock, Ticks(1_000));
        receiver.drop_lock_until(Ticks(320));
        assert!(receiver.is_free_at(Ticks(320)) && receiver.on_ppdu_end(one).is_none());
    }
}
