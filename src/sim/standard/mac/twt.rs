//! Restricted TWT (IEEE 802.11be), and its coordinated form in the draft of 802.11bn.
//!
//! ```text
//!                                  |service period ............|
//! served flow                      |backoff|data|ack|
//! any other flow    data, cut|ack| |held ......................|new backoff|data ...
//! ```
//!
//! Every exchange of a WLAN ends by the start of its own periods and of its partners'. That only the served flows then go
//! until the end of a period is assumed, as under a quiet interval. The edges of a period take no event.

use super::Mac;
use crate::radio::{LONGEST_PPDU, Ticks};
use crate::scenario::{Phase, Respected};
use crate::sim::standard::frame::FlowId;

/// Where one radio stands among the periods that it respects.
#[derive(Clone)]
pub(super) struct RestrictedTwt {
    periods: Respected,
    /// As of the latest [look](Self::catch_up).
    phase: Phase,
    /// The end of the phase before that one, if flows were held in it.
    released_at: Ticks,
    /// Half of the longest gap between periods, or a whole PPDU if that is less.
    ample_gap: Ticks,
}

impl RestrictedTwt {
    pub fn new(periods: Respected) -> Self {
        let ample_gap = Ticks(periods.longest_gap(false).0 / 2).min(LONGEST_PPDU);
        Self { periods, phase: Phase::default(), released_at: Ticks::NEVER, ample_gap }
    }

    pub fn periods(&self) -> &Respected {
        &self.periods
    }

    /// It must come before any question about this instant.
    #[inline]
    fn catch_up(&mut self, now: Ticks) {
        if now >= self.phase.until {
            self.released_at = if self.phase.is_any_period { self.phase.until } else { Ticks::NEVER };
            self.phase = self.periods.phase_at(now);
        }
    }

    /// Whether flows that were held may have been let go at this very instant.
    pub fn is_releasing(&self, now: Ticks) -> bool {
        self.released_at == now
    }

    pub fn is_in_own_period(&self) -> bool {
        self.phase.is_own_period
    }

    /// Whether any flow could go now, and no later gap would give it much more time.
    pub fn has_ample_gap(&self, now: Ticks) -> bool {
        !self.phase.is_any_period && self.phase.next_start.since(now) >= self.ample_gap
    }
}

impl Mac<'_> {
    #[inline(always)]
    pub(super) fn catch_up_with_periods(&mut self) {
        self.own.twt.iter_mut().for_each(|twt| twt.catch_up(self.now));
    }

    /// The start of the next service period, by which any exchange must be over.
    #[inline]
    pub(super) fn next_period_at(&mut self) -> Ticks {
        self.catch_up_with_periods();
        self.own.twt.as_ref().map_or(Ticks::NEVER, |twt| twt.phase.next_start)
    }

    #[inline]
    pub(super) fn is_in_any_period(&self) -> bool {
        self.own.twt.as_ref().is_some_and(|twt| twt.phase.is_any_period)
    }

    /// Until when the periods keep a flow from going, at least.
    #[inline(always)]
    pub(super) fn held_by_periods_until(&self, flow: FlowId) -> Ticks {
        match &self.own.twt {
            Some(twt) if !twt.phase.allows(self.flows[flow].is_served_by_periods) => twt.phase.until,
            _ => Ticks::ZERO,
        }
    }

    /// For a frame that belongs to no flow, and would last this long: until when it must wait, if it must.
    pub(super) fn waits_for_periods_until(&mut self, duration: Ticks) -> Option<Ticks> {
        self.catch_up_with_periods();
        let phase = self.own.twt.as_ref()?.phase;
        (phase.is_any_period || self.now + duration > phase.next_start).then_some(phase.until)
    }
}
