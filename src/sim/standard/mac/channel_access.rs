//! One radio's carrier sense, and the EDCA functions that count their slots by it.

use super::edca::{Edcaf, LEAST_AIFS};
use super::nav::Nav;
use crate::radio::Ticks;
use crate::sim::standard::frame::timing::EIFS_EXTRA;

pub(super) struct ChannelAccess {
    /// The end of the radio's own frame, reception, timeout or deafness.
    held_until: Ticks,
    /// As the PHY last told it.
    cca_busy_until: Ticks,
    eifs_until: Ticks,
    /// It changes only while the backoffs stand still: in a reception, or in a move to another channel.
    pub nav: Nav,
    /// The most urgent first. A radio has only those of the categories that it has flows in.
    pub edcafs: Vec<Edcaf>,
}

impl ChannelAccess {
    pub fn new(has_single_nav: bool) -> Self {
        let (zero, nav) = (Ticks::ZERO, Nav::new(has_single_nav));
        Self { held_until: zero, cca_busy_until: zero, eifs_until: zero, nav, edcafs: Vec::new() }
    }

    /// By physical carrier sense.
    #[inline]
    pub fn sensed_busy_until(&self) -> Ticks {
        self.held_until.max(self.cca_busy_until)
    }

    /// By physical and virtual carrier sense.
    #[inline]
    pub fn busy_until(&self) -> Ticks {
        self.sensed_busy_until().max(self.nav.ends_at())
    }

    /// The instant that AIFS counts from.
    #[inline]
    pub fn idle_at(&self) -> Ticks {
        self.busy_until().max(self.eifs_until)
    }

    /// When an EDCA function next needs attention, if the medium stays idle.
    #[inline]
    pub fn next_event_at(&self) -> Ticks {
        let idle_at = self.idle_at();
        self.edcafs.iter().map(|edcaf| edcaf.next_event_at(idle_at)).fold(Ticks::NEVER, Ticks::min)
    }

    /// Stops the backoffs, just before anything makes the medium busy.
    #[inline]
    fn freeze(&mut self, now: Ticks) {
        let idle_at = self.idle_at();
        if now >= idle_at + LEAST_AIFS {
            self.edcafs.iter_mut().for_each(|edcaf| edcaf.on_medium_busy(idle_at, now));
        }
    }

    /// The radio sends, or is deaf. That ends an EIFS.
    #[inline]
    pub fn on_occupied(&mut self, now: Ticks, until: Ticks) {
        self.freeze(now);
        (self.held_until, self.eifs_until) = (until, Ticks::ZERO);
    }

    #[inline]
    pub fn on_rx_start(&mut self, now: Ticks, ends_at: Ticks, payload_at: Option<Ticks>) {
        self.on_occupied(now, ends_at);
        self.nav.on_rx_start(now, payload_at);
    }

    /// A PPDU has ended of which only the header was read, so EIFS takes the place of AIFS.
    #[inline]
    pub fn on_rx_error(&mut self, now: Ticks) {
        self.eifs_until = now + EIFS_EXTRA;
    }

    #[inline]
    pub fn on_cca_busy(&mut self, now: Ticks, until: Ticks) {
        self.freeze(now);
        self.cca_busy_until = until;
    }

    /// The PHY has dropped its PPDU, and takes the medium for idle.
    pub fn on_cca_reset(&mut self, now: Ticks) {
        (self.held_until, self.cca_busy_until) = (now, now);
    }

    /// AIFS counts from the end of the wait for a response.
    #[inline]
    pub fn on_timeout(&mut self, now: Ticks) {
        self.held_until = self.held_until.max(now);
    }

    /// What the radio sensed on its old channel no longer holds.
    pub fn on_retuning(&mut self, now: Ticks, ends_at: Ticks) {
        self.on_occupied(now, ends_at);
        self.cca_busy_until = Ticks::ZERO;
    }
}
