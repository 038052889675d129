//! The pending events: at most one per WLAN.
//!
//! **Timing wheel.** Each microsecond of the near future has a slot, and two levels of bit masks
//! say which slots are taken. Finding the next event takes two counts of trailing zeros, whatever
//! the number of WLANs. An event beyond the wheel's reach makes stopovers on its way.

use std::hint::cold_path;

use crate::radio::Micros;

const WORD: usize = u64::BITS as usize;
/// The slots under one word of the upper mask.
const GROUP: usize = WORD * WORD;
const GROUPS: usize = 8;
const SLOTS: usize = GROUP * GROUPS;
/// One group short of a full turn, so that the present group never holds a slot of the next turn.
const REACH: Micros = Micros((SLOTS - GROUP - 1) as u64);
/// The head of a slot in which only one WLAN is due is that WLAN. With this bit added, it starts a
/// list that has several WLANs or a stopover.
const LISTED: u16 = 1 << 15;
const NOBODY: u16 = LISTED - 1;

/// Kept only for an event that is in a list, or may be cancelled.
#[derive(Clone, Copy)]
struct Entry {
    due_at: Micros,
    slot: u16,
    /// The next WLAN in the same slot.
    next: u16,
}

/// The WLANs whose events are due at one instant.
pub(super) enum Due {
    One(usize),
    /// They are in the list that was handed in, which is empty if all were stopovers.
    Listed,
}

struct Wheel {
    groups: [u64; GROUPS],
    words: [u64; SLOTS / WORD],
    /// Only those of taken slots mean anything.
    heads: [u16; SLOTS],
}

pub(super) struct Calendar {
    /// The instant of the first taken slot.
    next_at: Micros,
    wheel: Box<Wheel>,
    entries: Vec<Entry>,
}

impl Calendar {
    pub fn new(wlans: usize) -> Self {
        Self {
            next_at: Micros::NEVER,
            wheel: Box::new(Wheel { groups: [0; GROUPS], words: [0; SLOTS / WORD], heads: [NOBODY; SLOTS] }),
            entries: vec![Entry { due_at: Micros::NEVER, slot: 0, next: NOBODY }; wlans],
        }
    }

    /// No event is due before this.
    #[inline(always)]
    pub fn next_at(&self) -> Micros {
        self.next_at
    }

    /// [`Self::schedule`], for an event that may be cancelled.
    #[inline(always)]
    pub fn pencil_in(&mut self, now: Micros, wlan: usize, due_at: Micros) {
        self.entries[wlan] = Entry { due_at, slot: (due_at.0 as usize % SLOTS) as u16, next: NOBODY };
        self.schedule(now, wlan, due_at);
    }

    /// The WLAN must have no event yet.
    #[inline(always)]
    pub fn schedule(&mut self, now: Micros, wlan: usize, due_at: Micros) {
        debug_assert!(due_at > now);
        let (wheel, slot) = (&mut *self.wheel, due_at.0 as usize % SLOTS);
        if due_at - now > REACH || wheel.is_taken(slot) {
            return self.enlist(now, wlan, due_at);
        }
        wheel.take(slot, wlan as u16);
        self.next_at = self.next_at.min(due_at);
    }

    #[cold]
    #[inline(never)]
    fn enlist(&mut self, now: Micros, wlan: usize, due_at: Micros) {
        let stops_at = due_at.min(now + REACH);
        let slot = stops_at.0 as usize % SLOTS;
        let head = if self.wheel.is_taken(slot) { self.wheel.heads[slot] } else { NOBODY | LISTED };
        if head & LISTED == 0 {
            self.entries[usize::from(head)] = Entry { due_at: stops_at, slot: slot as u16, next: NOBODY };
        }
        self.entries[wlan] = Entry { due_at, slot: slot as u16, next: head & !LISTED };
        self.wheel.take(slot, wlan as u16 | LISTED);
        self.next_at = self.next_at.min(stops_at);
    }

    /// The WLAN must have an event from [`Self::pencil_in`].
    #[inline(always)]
    pub fn cancel(&mut self, now: Micros, wlan: usize) {
        let Entry { slot, next, .. } = self.entries[wlan];
        let slot = usize::from(slot) % SLOTS;
        let mut before = usize::from(self.wheel.heads[slot] & !LISTED);
        if before == wlan {
            self.wheel.heads[slot] = next | LISTED;
            if next == NOBODY {
                self.vacate(now, slot);
            }
            return;
        }
        while usize::from(self.entries[before].next) != wlan {
            before = self.entries[before].next.into();
        }
        self.entries[before].next = next;
    }

    #[inline(always)]
    fn vacate(&mut self, now: Micros, slot: usize) {
        let wheel = &mut *self.wheel;
        wheel.words[slot / WORD] &= !(1 << (slot % WORD));
        wheel.groups[slot / GROUP] &= !(u64::from(wheel.words[slot / WORD] == 0) << (slot / WORD % WORD));
        self.next_at = wheel.first_taken(now);
    }

    /// Takes out the events of [`Self::next_at`].
    #[inline(always)]
    pub fn pop(&mut self, list: &mut Vec<usize>) -> Due {
        let now = self.next_at;
        let slot = now.0 as usize % SLOTS;
        let head = self.wheel.heads[slot];
        self.vacate(now, slot);
        if head & LISTED == 0 {
            return Due::One(head.into());
        }
        cold_path();
        list.clear();
        let mut wlan = head & !LISTED;
        while wlan != NOBODY {
            let Entry { due_at, next, .. } = self.entries[usize::from(wlan)];
            if due_at == now {
                list.push(wlan.into())
            } else {
                self.enlist(now, wlan.into(), due_at)
            }
            wlan = next;
        }
        Due::Listed
    }
}

impl Wheel {
    #[inline(always)]
    fn is_taken(&self, slot: usize) -> bool {
        self.words[slot / WORD] >> (slot % WORD) & 1 == 1
    }

    #[inline(always)]
    fn take(&mut self, slot: usize, head: u16) {
        self.heads[slot] = head;
        self.words[slot / WORD] |= 1 << (slot % WORD);
        self.groups[slot / GROUP] |= 1 << (slot / WORD % WORD);
    }

    #[inline(always)]
    fn first_taken(&self, now: Micros) -> Micros {
        let present = now.0 / GROUP as u64;
        let mut group = present;
        while self.groups[group as usize % GROUPS] == 0 {
            cold_path();
            group += 1;
            if group == present + GROUPS as u64 {
                return Micros::NEVER;
            }
        }
        let word = group * WORD as u64 + u64::from(self.groups[group as usize % GROUPS].trailing_zeros());
        Micros(word * WORD as u64 + u64::from(self.words[word as usize % (SLOTS / WORD)].trailing_zeros()))
    }
}
