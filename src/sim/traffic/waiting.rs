//! The arrival times of the packets in a queue.

use std::collections::VecDeque;

use crate::radio::Micros;

/// The bits of an entry that count its packets. The rest hold the time, which 2⁴⁰ µs cover.
const COUNT_BITS: u32 = 24;
const COUNT: u64 = (1 << COUNT_BITS) - 1;

/// Oldest first. Packets that arrive together take one entry, so a long burst costs no memory.
#[derive(Clone, Default)]
pub(crate) struct Waiting {
    entries: VecDeque<u64>,
    packets: u32,
}

impl Waiting {
    pub fn len(&self) -> u32 {
        self.packets
    }

    /// The arrival time of the first.
    #[inline]
    pub fn oldest(&self) -> Option<Micros> {
        self.entries.front().map(|entry| Micros(entry >> COUNT_BITS))
    }

    /// The arrival time of the packet that follows the first so many.
    #[inline]
    pub fn arrival_after(&self, packets: u32) -> Option<Micros> {
        let mut passed = 0;
        let found = self.entries.iter().find(|&entry| {
            passed += entry & COUNT;
            passed > u64::from(packets)
        });
        found.map(|entry| Micros(entry >> COUNT_BITS))
    }

    #[inline]
    pub fn push(&mut self, arrived_at: Micros, packets: u32) {
        if packets > 0 {
            self.entries.push_back(arrived_at.0 << COUNT_BITS | u64::from(packets));
            self.packets += packets;
        }
    }

    /// Takes out the oldest `packets`, and tells `each` the arrival time and size of each batch.
    #[inline]
    pub fn take(&mut self, packets: u32, mut each: impl FnMut(Micros, u32)) {
        self.packets -= packets;
        let mut left = u64::from(packets);
        while left > 0 {
            let entry = self.entries.pop_front().expect("no more are taken than wait");
            let taken = (entry & COUNT).min(left);
            if taken < entry & COUNT {
                self.entries.push_front(entry - taken);
            }
            each(Micros(entry >> COUNT_BITS), taken as u32);
            left -= taken;
        }
    }

    /// Removes the packets that arrived before `time`, but for the first `spared`. Returns how many it removed.
    pub fn remove_before(&mut self, time: Micros, spared: u32) -> u32 {
        let (mut spared, mut removed, mut gone) = (u64::from(spared), 0, 0..0);
        for entry in self.entries.iter_mut().take_while(|entry| **entry >> COUNT_BITS < time.0) {
            let (kept, count) = (spared.min(*entry & COUNT), *entry & COUNT);
            (spared, removed, *entry) = (spared - kept, removed + count - kept, *entry - (count - kept));
            gone = gone.start + usize::from(kept > 0)..gone.end + 1;
        }
        self.entries.drain(gone);
        self.packets -= removed as u32;
        removed as u32
    }

    /// The packets that have waited longer than `patience`.
    pub fn overdue(&self, now: Micros, patience: Micros) -> u64 {
        let is_late = |entry: &&u64| now.since(Micros(**entry >> COUNT_BITS)) > patience;
        self.entries.iter().take_while(is_late).map(|entry| entry & COUNT).sum()
    }
}
