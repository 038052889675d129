//! The pending events: at most one per WLAN.
//!
//! **Timing wheel.** Each microsecond of the near future has a slot, and two levels of bit masks
//! say which slots are taken. Finding the next event takes two counts of trailing zeros, whatever
//! the number of WLANs. An event beyond the wheel's reach makes stopovers on its way.

use crate::radio::Micros;

const WORD: usize = u64::BITS as usize;
/// The slots under one word of the upper mask.
const GROUP: usize = WORD * WORD;
const GROUPS: usize = 8;
const SLOTS: usize = GROUP * GROUPS;
/// One group short of a full turn, so that the present group never holds a slot of the next turn.
const REACH: Micros = Micros((SLOTS - GROUP - 1) as u64);
const NOBODY: u16 = u16::MAX;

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

pub(super) struct Calendar {
    /// No event is earlier.
    cursor: Micros,
    groups: [u64; GROUPS],
    words: Box<[u64; SLOTS / WORD]>,
    heads: Box<[u16; SLOTS]>,
    entries: Vec<Entry>,
}

impl Calendar {
    pub fn new(wlans: usize) -> Self {
        Self {
            cursor: Micros::ZERO,
            groups: [0; GROUPS],
            words: Box::new([0; SLOTS / WORD]),
            heads: Box::new([NOBODY; SLOTS]),
            entries: vec![Entry { due_at: Micros::NEVER, slot: 0, next: NOBODY }; wlans],
        }
    }

    /// The WLAN must have no event yet.
    #[inline(always)]
    pub fn schedule(&mut self, wlan: usize, due_at: Micros) {
        debug_assert!(due_at >= self.cursor);
        let slot = due_at.min(self.cursor + REACH).0 as usize % SLOTS;
        let next = std::mem::replace(&mut self.heads[slot], wlan as u16);
        self.entries[wlan] = Entry { due_at, slot: slot as u16, next };
        self.words[slot / WORD] |= 1 << (slot % WORD);
        self.groups[slot / GROUP] |= 1 << (slot / WORD % WORD);
    }

    /// The WLAN must have an event.
    #[inline(always)]
    pub fn cancel(&mut self, wlan: usize) {
        let Entry { slot, next, .. } = self.entries[wlan];
        let slot = usize::from(slot) % SLOTS;
        let mut before = usize::from(self.heads[slot]);
        if before == wlan {
            self.heads[slot] = next;
            if next == NOBODY {
                self.vacate(slot);
            }
            return;
        }
        while usize::from(self.entries[before].next) != wlan {
            before = self.entries[before].next.into();
        }
        self.entries[before].next = next;
    }

    #[inline(always)]
    fn vacate(&mut self, slot: usize) {
        self.words[slot / WORD] &= !(1 << (slot % WORD));
        self.groups[slot / GROUP] &= !(u64::from(self.words[slot / WORD] == 0) << (slot / WORD % WORD));
    }

    /// Takes out the events of the next instant, if that is before `stop_at`.
    #[inline(always)]
    pub fn pop_before(&mut self, stop_at: Micros, list: &mut Vec<usize>) -> Option<(Micros, Due)> {
        let now = self.next_instant(stop_at);
        self.cursor = now.min(stop_at);
        if now >= stop_at {
            return None;
        }
        let slot = now.0 as usize % SLOTS;
        self.vacate(slot);
        let mut wlan = std::mem::replace(&mut self.heads[slot], NOBODY);
        let first = self.entries[usize::from(wlan)];
        if first.next == NOBODY && first.due_at == now {
            return Some((now, Due::One(wlan.into())));
        }
        list.clear();
        while wlan != NOBODY {
            let Entry { due_at, next, .. } = self.entries[usize::from(wlan)];
            if due_at == now {
                list.push(wlan.into())
            } else {
                self.schedule(wlan.into(), due_at)
            }
            wlan = next;
        }
        Some((now, Due::Listed))
    }

    /// The instant of the first taken slot, or any from `stop_at` on if there is none before.
    #[inline(always)]
    fn next_instant(&self, stop_at: Micros) -> Micros {
        let mut group = self.cursor.0 / GROUP as u64;
        while self.groups[group as usize % GROUPS] == 0 {
            group += 1;
            if group * GROUP as u64 >= stop_at.0 {
                return stop_at;
            }
        }
        let word = group * WORD as u64 + u64::from(self.groups[group as usize % GROUPS].trailing_zeros());
        Micros(word * WORD as u64 + u64::from(self.words[word as usize % (SLOTS / WORD)].trailing_zeros()))
    }
}
