//! The backoff of one access category. Slots take no events: they are counted when the medium turns busy.

use rand::RngExt;

use super::timing::{SIFS, SLOT};
use crate::radio::Ticks;
use crate::scenario::AccessCategory;
use crate::scenario::settings::WlanSettings;
use crate::seed::Stream;

/// The shortest AIFS.
pub(super) const LEAST_AIFS: Ticks = Ticks(SIFS.0 + 2 * SLOT.0);
/// aCWmax + 1.
const LARGEST_WINDOW: u32 = 1_024;

#[derive(Clone, Copy, Default)]
pub(super) struct Backoff {
    pub slots: u32,
    /// Timeouts in a row.
    pub failures: u32,
}

/// An EDCA function. Windows here are CW + 1.
pub(super) struct Edcaf {
    pub backoff: Backoff,
    /// No slot before this counts.
    counts_from: Ticks,
    aifs: Ticks,
    /// When it got, or will get, something to send.
    pub ready_at: Ticks,
    /// Whether that is still to come.
    pub is_waiting: bool,
    least_window: u32,
    largest_window: u32,
    retry_limit: u32,
    pub txop_limit: Ticks,
    pub flows: Vec<usize>,
}

impl Edcaf {
    /// The default EDCA parameters, with `cw_min` for aCWmin + 1.
    pub fn new(category: AccessCategory, settings: &WlanSettings, flows: Vec<usize>) -> Self {
        let window = settings.cw_min;
        let (least, largest, aifsn, txop_limit) = match category {
            AccessCategory::Voice => (window / 4, window / 2, 2, settings.vo_txop_us),
            AccessCategory::Video => (window / 2, window, 2, settings.vi_txop_us),
            AccessCategory::BestEffort => (window, LARGEST_WINDOW, 3, settings.be_txop_us),
            AccessCategory::Background => (window, LARGEST_WINDOW, 7, settings.bk_txop_us),
        };
        let least_window = least.max(1);
        Self {
            backoff: Backoff::default(),
            counts_from: Ticks::ZERO,
            aifs: SIFS + SLOT * aifsn,
            ready_at: Ticks::ZERO,
            is_waiting: false,
            least_window,
            largest_window: if settings.cw_doubling { largest.max(least_window) } else { least_window },
            retry_limit: settings.retry_limit,
            txop_limit: txop_limit.into(),
            flows,
        }
    }

    #[inline]
    pub fn draw(&mut self, from: Ticks, random: &mut Stream) {
        let window = (self.least_window << self.backoff.failures.min(10)).min(self.largest_window);
        (self.backoff.slots, self.counts_from) = (random.random_range(0..window), from);
    }

    /// Doubles the window, or starts over at the retry limit.
    pub fn fail(&mut self) {
        self.backoff.failures = if self.backoff.failures >= self.retry_limit { 0 } else { self.backoff.failures + 1 };
    }

    #[inline]
    fn first_boundary(&self, idle_at: Ticks) -> Ticks {
        (idle_at + self.aifs).max(self.counts_from)
    }

    /// The medium, idle since `idle_at`, turns busy. EDCA counts a slot at its start, so the broken one counts too.
    #[inline]
    pub fn freeze(&mut self, idle_at: Ticks, now: Ticks) {
        if let Some(elapsed) = now.0.checked_sub(self.first_boundary(idle_at).0) {
            self.backoff.slots -= (elapsed / SLOT.0 + 1).min(self.backoff.slots.into()) as u32;
        }
    }

    /// When it next needs attention, if the medium stays idle: to send, or to look at a packet that has come.
    #[inline]
    pub fn wakes_at(&self, idle_at: Ticks) -> Ticks {
        let first = self.first_boundary(idle_at);
        match first + SLOT * self.backoff.slots {
            _ if self.is_waiting => self.ready_at,
            at if at >= self.ready_at => at,
            _ => first + Ticks((self.ready_at - first).0.next_multiple_of(SLOT.0)),
        }
    }
}
