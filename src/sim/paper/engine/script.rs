//! The timeline of one exchange.
//!
//! **Scripts.** The instants of all its edges are known when an exchange begins, so handling one
//! takes the same few steps whichever it is. A loss only cuts the script short.

use super::event::{Edge, Event, Stage};
use crate::radio::Micros;
use crate::scenario::Timing;
use crate::sim::FrameKind;

/// An event for each edge. Without RTS/CTS the first four are never reached.
#[derive(Clone, Copy)]
#[repr(align(64))]
pub(super) struct Script([Event; Edge::COUNT]);

impl Script {
    /// For an exchange that begins at zero, and whose DATA takes no time.
    pub fn template(wlan: usize, timing: &Timing, rts_cts: bool) -> Self {
        let (mut events, mut starts_at) = ([Event::dawn_of(Micros::ZERO); Edge::COUNT], Micros::ZERO);
        for kind in FrameKind::ALL.into_iter().skip(FrameKind::first(rts_cts) as usize) {
            let ends_at = starts_at + [timing.rts, timing.cts, Micros::ZERO, timing.block_ack][kind as usize];
            let stage = if kind == FrameKind::BlockAck { Stage::ExchangeEnds } else { Stage::FrameEnds };
            let (start, end) = (Edge::start_of(kind), Edge::end_of(kind));
            events[start.index()] = Event::new(starts_at, Stage::FrameStarts, start, wlan);
            events[end.index()] = Event::new(ends_at, stage, end, wlan);
            starts_at = ends_at + timing.sifs;
        }
        Self(events)
    }

    /// Fills a template in.
    #[inline(always)]
    pub fn timed(&self, begins_at: Micros, data: Micros) -> Self {
        let is_after_data = |index| index >= Edge::end_of(FrameKind::Data).index();
        Self(std::array::from_fn(|index| self.0[index].delayed(begins_at + data * u32::from(is_after_data(index)))))
    }

    /// Makes this frame the last, if `is_last`.
    #[inline(always)]
    pub fn cut(&mut self, kind: FrameKind, is_last: bool) {
        let end = &mut self.0[Edge::end_of(kind).index()];
        *end = end.last_if(is_last);
    }

    #[inline(always)]
    pub fn after(&self, event: Event) -> Event {
        self.0[event.edge().next().index()]
    }

    #[inline(always)]
    pub fn start_of(&self, kind: FrameKind) -> Event {
        self.0[Edge::start_of(kind).index()]
    }

    /// When a frame starts and ends, if it is sent.
    #[inline(always)]
    pub fn span(&self, kind: FrameKind) -> (Micros, Micros) {
        (self.start_of(kind).at(), self.0[Edge::end_of(kind).index()].at())
    }
}
