//! The EDCA function of one access category (IEEE 802.11-2016, 10.22.2).
//!
//! Backoff slots take no events: they are counted when the medium turns busy.

use rand::RngExt;

use crate::radio::Ticks;
use crate::scenario::AccessCategory;
use crate::scenario::settings::WlanSettings;
use crate::seed::Stream;
use crate::sim::standard::frame::timing::{SIFS, SLOT};

/// The shortest AIFS.
pub(super) const LEAST_AIFS: Ticks = Ticks(SIFS.0 + SLOT.0);

/// The state of a backoff, which NPCA sets aside while it is away.
#[derive(Clone, Copy, Default)]
pub(super) struct Backoff {
    slots: u32,
    /// Timeouts in a row: the QSRC.
    failures: u32,
}

impl Backoff {
    /// With the window doubled this often, and no slot drawn yet.
    pub fn at_stage(failures: u32) -> Self {
        Self { slots: 0, failures }
    }
}

/// Contention windows here are CW + 1.
#[derive(Clone)]
pub(super) struct Edcaf {
    backoff: Backoff,
    /// No slot before this counts.
    counts_from: Ticks,
    aifs: Ticks,
    /// When it got, or will get, something to send.
    ready_at: Ticks,
    /// Whether it has nothing to send before `ready_at`.
    is_waiting: bool,
    least_window: u32,
    largest_window: u32,
    retry_limit: u32,
    txop_limit: Option<Ticks>,
    category: AccessCategory,
}

impl Edcaf {
    /// `settings` are those of its node.
    pub fn new(category: AccessCategory, settings: &WlanSettings) -> Self {
        let edca = settings.edca(category);
        Self {
            backoff: Backoff::default(),
            counts_from: Ticks::ZERO,
            aifs: SIFS + SLOT * edca.aifsn,
            ready_at: Ticks::ZERO,
            is_waiting: false,
            least_window: edca.least_window,
            largest_window: if settings.cw_doubling { edca.largest_window } else { edca.least_window },
            retry_limit: settings.retry_limit,
            txop_limit: Some(settings.txop_limit(category).into()).filter(|&limit| limit > Ticks::ZERO),
            category,
        }
    }

    /// Takes the windows that these settings give it. The backoff that is under way runs on.
    pub fn set_windows(&mut self, settings: &WlanSettings) {
        let new = Self::new(self.category, settings);
        (self.least_window, self.largest_window) = (new.least_window, new.largest_window);
    }

    /// `None` if a TXOP is one exchange.
    #[inline]
    pub fn txop_limit(&self) -> Option<Ticks> {
        self.txop_limit
    }

    #[inline]
    fn window(&self) -> u32 {
        (self.least_window << self.backoff.failures.min(15)).min(self.largest_window)
    }

    /// Starts a new backoff, of which no slot counts before `from`.
    #[inline]
    pub fn draw_backoff(&mut self, from: Ticks, random: &mut Stream) {
        (self.backoff.slots, self.counts_from) = (random.random_range(0..self.window()), from);
    }

    pub fn swap_backoff(&mut self, other: Backoff) -> Backoff {
        std::mem::replace(&mut self.backoff, other)
    }

    /// A response brings the window back to its least, and so does giving up on a peer.
    #[inline]
    pub fn reset_window(&mut self) {
        self.backoff.failures = 0;
    }

    /// A timeout or an internal collision doubles the window, which starts over at the retry limit.
    pub fn on_failure(&mut self) {
        self.backoff.failures = if self.backoff.failures >= self.retry_limit { 0 } else { self.backoff.failures + 1 };
    }

    /// Its queues have nothing to send before this instant.
    #[inline]
    pub fn on_queues_empty(&mut self, until: Ticks) {
        (self.ready_at, self.is_waiting) = (until, true);
    }

    /// Its queues have something to send. A packet that finds them empty, no backoff and a busy medium starts a new
    /// backoff.
    #[inline]
    pub fn on_queues_ready(&mut self, now: Ticks, busy_until: Ticks, random: &mut Stream) {
        if self.is_waiting {
            if self.backoff.slots == 0 && self.ready_at.min(now) < busy_until {
                self.draw_backoff(now, random);
            }
            (self.ready_at, self.is_waiting) = (now, false);
        }
    }

    /// What it has waited for is back at this instant. If its backoff runs out before, it draws a new one.
    pub fn on_peer_back(&mut self, at: Ticks, idle_at: Ticks, random: &mut Stream) {
        if self.has_run_out_by(at, idle_at) {
            self.draw_backoff(at, random);
        }
    }

    /// A service period has ended. If that has held it back, it draws a new backoff, or all who were held would collide.
    pub fn on_period_end(&mut self, now: Ticks, idle_at: Ticks, random: &mut Stream) {
        if self.is_waiting && self.has_run_out_by(now, idle_at) {
            self.draw_backoff(now + self.aifs, random);
        }
    }

    /// Whether it has waited for this instant, with no backoff left.
    fn has_run_out_by(&self, at: Ticks, idle_at: Ticks) -> bool {
        self.ready_at == at && self.first_boundary(idle_at) + SLOT * self.backoff.slots <= at
    }

    /// The medium, idle since `idle_at`, turns busy. EDCA counts a slot at its start, so the broken one counts too.
    #[inline]
    pub fn on_medium_busy(&mut self, idle_at: Ticks, now: Ticks) {
        if let Some(elapsed) = now.0.checked_sub(self.first_boundary(idle_at).0) {
            self.backoff.slots -= (elapsed / SLOT.0 + 1).min(self.backoff.slots.into()) as u32;
        }
    }

    #[inline]
    fn first_boundary(&self, idle_at: Ticks) -> Ticks {
        (idle_at + self.aifs).max(self.counts_from)
    }

    /// When it next needs attention, if the medium stays idle: to send, or to look at a packet that has come.
    #[inline]
    pub fn next_event_at(&self, idle_at: Ticks) -> Ticks {
        let first = self.first_boundary(idle_at);
        match first + SLOT * self.backoff.slots {
            _ if self.is_waiting => self.ready_at,
            at if at >= self.ready_at => at,
            _ => first + Ticks((self.ready_at - first).0.next_multiple_of(SLOT.0)),
        }
    }

    /// Whether it has something to send, and its backoff has ended.
    #[inline]
    pub fn is_due(&self, idle_at: Ticks, now: Ticks) -> bool {
        !self.is_waiting && self.next_event_at(idle_at) <= now
    }

    pub fn has_packet_before(&self, time: Ticks) -> bool {
        self.ready_at < time
    }

    #[cfg(test)]
    pub fn slots_mut(&mut self) -> &mut u32 {
        &mut self.backoff.slots
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn best_effort(slots: u32) -> Edcaf {
        let mut edcaf = Edcaf::new(AccessCategory::BestEffort, &WlanSettings::default());
        *edcaf.slots_mut() = slots;
        edcaf
    }

    /// AIFS is 43 µs, so at 55 µs one slot has passed and the second has begun.
    #[test]
    fn a_broken_slot_counts() {
        let mut edcaf = best_effort(5);
        assert_eq!(edcaf.next_event_at(Ticks::ZERO), Ticks::micros(43 + 5 * 9));
        edcaf.on_medium_busy(Ticks::ZERO, Ticks::micros(55));
        assert_eq!(edcaf.next_event_at(Ticks::micros(1_000)), Ticks::micros(1_043 + 3 * 9));
    }

    #[test]
    fn the_window_doubles_up_to_its_limit_and_starts_over_after_the_last_retry() {
        let mut edcaf = best_effort(0);
        let windows = [(); 8].map(|()| {
            edcaf.on_failure();
            edcaf.window()
        });
        assert_eq!(windows, [32, 64, 128, 256, 512, 1_024, 1_024, 16]);
    }

    #[test]
    fn a_packet_that_finds_the_medium_idle_goes_at_the_next_slot_boundary() {
        let (mut edcaf, now) = (best_effort(0), Ticks::micros(100));
        edcaf.on_queues_empty(now);
        assert!(!edcaf.is_due(Ticks::ZERO, now));
        edcaf.on_queues_ready(now, Ticks::ZERO, &mut crate::seed::stream(1, "test", 0));
        assert_eq!(edcaf.next_event_at(Ticks::ZERO), Ticks::micros(43 + 7 * 9));
    }
}
