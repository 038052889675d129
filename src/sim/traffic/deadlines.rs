//! Which frames are on time. A *frame* is all the packets that arrive together, even if that is one.

use std::ops::Range;

use super::{Books, Label};
use crate::radio::Micros;
use crate::sim::schedule::Window;

#[derive(Clone)]
pub(in crate::sim) struct Deadlines {
    deadline: Micros,
    /// The arrivals that count: those in the measured time whose deadline is within it too.
    counted: Range<Micros>,
    /// Whether every packet so far of the frame under way was handed up. Packets are handed up in order.
    is_whole: bool,
}

impl Deadlines {
    pub fn new(deadline: Micros, window: Window) -> Self {
        Self { deadline, counted: window.opens_at..(window.closes_at + Micros(1)).since(deadline), is_whole: false }
    }

    #[inline]
    pub fn on_arrival(&self, at: Micros, books: &mut Books) {
        books.due_frames += u64::from(self.counted.contains(&at));
    }

    /// A frame that lost its last packets to a full queue or to their lifetime never gets here with its last.
    #[inline]
    pub fn on_handed_up(&mut self, packet: &Label, at: Micros, books: &mut Books) {
        self.is_whole |= packet.is_first;
        let is_in_time = at.since(packet.arrived_at) <= self.deadline && self.counted.contains(&packet.arrived_at);
        books.on_time_frames += u64::from(packet.is_last && self.is_whole && is_in_time);
    }

    pub fn on_passed_over(&mut self) {
        self.is_whole = false;
    }

    /// At a pause, how many of the frames that were counted as due still wait, and have time left.
    pub fn undecided<'l>(&self, waiting: impl Iterator<Item = &'l Label>, now: Micros) -> u64 {
        let has_time = |arrived_at: Micros| self.counted.contains(&arrived_at) && arrived_at + self.deadline > now;
        waiting.filter(|packet| packet.is_last && has_time(packet.arrived_at)).count() as u64
    }
}
