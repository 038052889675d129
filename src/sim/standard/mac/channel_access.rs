//! One radio's carrier sense, and the EDCA functions that count their slots by it.

use super::edca::{Edcaf, LEAST_AIFS};
use super::nav::Nav;
use crate::radio::Ticks;
use crate::sim::standard::frame::timing::EIFS_EXTRA;

#[derive(Clone)]
pub(super) struct ChannelAccess {
    /// The end of the radio's own frame, reception, timeout or deafness.
    held_until: Ticks,
    /// As the PHY last told it.
    cca_busy_until: Ticks,
    eifs_until: Ticks,
    /// The TXNAV: the end of the time that its own frames have reserved.
    txnav_until: Ticks,
    /// It changes only while the backoffs stand still: in a reception, or in a move to another channel.
    pub nav: Nav,
    /// The most urgent first. A radio has only those of the categories that it has flows in.
    pub edcafs: Vec<Edcaf>,
}

impl ChannelAccess {
    pub fn new(has_single_nav: bool) -> Self {
        let (zero, nav) = (Ticks::ZERO, Nav::new(has_single_nav));
        Self { held_until: zero, cca_busy_until: zero, eifs_until: zero, txnav_until: zero, nav, edcafs: Vec::new() }
    }

    /// By physical carrier sense.
    #[inline]
    pub fn sensed_busy_until(&self) -> Ticks {
        self.held_until.max(self.cca_busy_until)
    }

    /// By physical and virtual carrier sense.
    #[inline]
    pub fn busy_until(&self) -> Ticks {
        self.sensed_busy_until().max(self.nav.ends_at()).max(self.txnav_until)
    }

    /// The instant that AIFS counts from.
    #[inline]
    pub fn idle_at(&self) -> Ticks {
        self.busy_until().max(self.eifs_until)
    }

    /// When an EDCA function next needs attention, if the medium stays idle.
    #[inline(always)]
    pub fn next_event_at(&self) -> Ticks {
        let idle_at = self.idle_at();
        match &self.edcafs[..] {
            [only] => only.next_event_at(idle_at),
            all => all.iter().map(|edcaf| edcaf.next_event_at(idle_at)).fold(Ticks::NEVER, Ticks::min),
        }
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

    /// The backoff of a holder waits for the end of its own reservation (IEEE 802.11-2016, 10.22.2.2). It is assumed that
    /// the backoff of its responder does too, which would otherwise start ahead of all who have set their NAV.
    #[inline]
    pub fn on_own_reservation(&mut self, reserved_until: Ticks) {
        self.txnav_until = self.txnav_until.max(reserved_until);
    }

    /// A CF-End of its own BSS frees a responder.
    pub fn on_reservation_given_back(&mut self) {
        self.txnav_until = Ticks::ZERO;
    }

    /// What the radio sensed and reserved on its old channel no longer holds. It must already be deaf.
    pub fn on_retuning(&mut self) {
        (self.cca_busy_until, self.txnav_until) = (Ticks::ZERO, Ticks::ZERO);
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::scenario::AccessCategory;

    /// With no slot to count, best effort sends 43 µs after the medium turns idle.
    #[test]
    fn aifs_counts_from_the_latest_of_all_that_holds_the_medium() {
        let (us, mut access) = (Ticks::micros, ChannelAccess::new(false));
        access.edcafs.push(Edcaf::new(AccessCategory::BestEffort, &Default::default()));
        access.on_rx_start(us(0), us(300), Some(us(44)));
        assert_eq!(access.next_event_at(), us(343));
        access.on_rx_error(us(300));
        assert_eq!(access.next_event_at(), us(403));
        access.on_cca_busy(us(310), us(500));
        assert_eq!(access.next_event_at(), us(543));
        access.on_own_reservation(us(600));
        assert_eq!(access.next_event_at(), us(643));
    }
}
