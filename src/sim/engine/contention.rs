//! Rules 1 to 3: the backoff, the choice of channel, and being blocked.
//!
//! **Backoff as a deadline.** A countdown is one event at its end. If the channel turns busy first,
//! the slots that passed are worked out then.

use super::medium::Watch;
use super::{Engine, State};
use crate::radio::{ChannelSet, Micros, Width};

impl Engine<'_> {
    /// Rule 1: draws a backoff, with its added slot. A change of primary that is wanted comes first.
    #[inline(always)]
    pub(super) fn begin_backoff(&mut self, wlan: usize) {
        if self.senders[wlan].wants_to_switch() {
            self.switch_primary(wlan);
        }
        self.aps[wlan].slots = self.senders[wlan].draw_backoff() + 1;
        self.contend_or_sleep(wlan);
    }

    #[inline(always)]
    fn contend_or_sleep(&mut self, wlan: usize) {
        match self.senders[wlan].has_packets_at(self.now) {
            time if time == self.now => self.contend(wlan, self.now),
            Micros::NEVER => self.aps[wlan].state = State::Silent,
            wakes_at => {
                self.aps[wlan].state = State::Asleep;
                self.calendar.pencil_in(self.now, wlan, wakes_at);
            }
        }
    }

    /// Starts to wait for a DIFS, from an instant that is less than a DIFS ago.
    #[inline(always)]
    fn contend(&mut self, wlan: usize, from: Micros) {
        let ap = &mut self.aps[wlan];
        ap.ready_at = from.max(ap.listens_at);
        if self.medium.is_busy(ap.primary) { self.hold(wlan) } else { self.count_down(wlan) }
    }

    #[inline(always)]
    fn hold(&mut self, wlan: usize) {
        let ap = &mut self.aps[wlan];
        ap.state = State::Frozen;
        self.medium.set_watch(ap.primary, Watch::Busy, false);
        self.medium.set_watch(ap.primary, Watch::Idle, true);
    }

    /// The primary is idle. The NAV needs no event: a frame that extends it also freezes the AP.
    #[inline(always)]
    fn count_down(&mut self, wlan: usize) {
        let (ap, timing) = (&mut self.aps[wlan], &self.network.timing);
        let idle_since = self.now - self.medium.idle_for(ap.primary, self.now);
        let nav_ends_at = self.nav_ends_at[self.network.cells[wlan].ap.index()];
        ap.state = State::Counting;
        ap.counts_at = idle_since.max(nav_ends_at).max(ap.ready_at) + timing.difs;
        self.calendar.pencil_in(self.now, wlan, ap.counts_at + timing.slot * ap.slots);
        self.medium.set_watch(ap.primary, Watch::Busy, true);
        self.medium.set_watch(ap.primary, Watch::Idle, false);
    }

    /// A probe that this AP watches has raised an alert.
    #[inline(always)]
    pub(super) fn follow_carrier(&mut self, wlan: usize, fell_at: Micros) {
        let ap = &mut self.aps[wlan];
        match (ap.state, self.medium.is_busy(ap.primary)) {
            (State::Frozen, false) => self.count_down(wlan),
            (State::Counting, true) => {
                ap.slots -= (self.now.since(ap.counts_at).0 / self.network.timing.slot.0) as u32;
                self.calendar.cancel(self.now, wlan);
                self.hold(wlan);
            }
            (State::Blocked, _) => {
                self.set_blocked(wlan, false);
                self.contend(wlan, fell_at);
            }
            // Another of the same AP's probes got here first.
            _ => {}
        }
    }

    /// The AP wakes, or its backoff ends. Returns whether a frame is to start.
    #[inline(always)]
    pub(super) fn fire_timer(&mut self, wlan: usize) -> bool {
        if self.aps[wlan].state == State::Asleep {
            self.contend_or_sleep(wlan);
            return false;
        }
        self.medium.set_watch(self.aps[wlan].primary, Watch::Busy, false);
        let (free, is_any_busy) = self.sense(wlan);
        let attempt = self.senders[wlan].attempt(self.now, free);
        match attempt {
            Some(attempt) => self.begin_exchange(wlan, attempt),
            None => self.block(wlan, is_any_busy),
        }
        attempt.is_some()
    }

    /// Rule 2: the free channels, and whether any is busy right now. The primary is free, since it
    /// has been idle for a DIFS.
    #[inline(always)]
    fn sense(&self, wlan: usize) -> (ChannelSet, bool) {
        let cell = &self.network.cells[wlan];
        let sensed = cell.sensed();
        if sensed.width() == Width::Mhz20 {
            return (sensed.set(), false);
        }
        let least_idle = if cell.settings.pifs { self.network.timing.pifs + Micros(1) } else { Micros::ZERO };
        let (mut free, mut is_any_busy) = (0, false);
        for (index, &probe) in self.aps[wlan].sensors.iter().enumerate().take(sensed.width().channels().into()) {
            let is_busy = self.medium.is_busy(probe);
            is_any_busy |= is_busy;
            free |= u64::from(!is_busy & (self.medium.idle_for(probe, self.now) >= least_idle)) << index;
        }
        (ChannelSet::within(sensed, free), is_any_busy)
    }

    /// Rule 3.
    #[inline(always)]
    fn block(&mut self, wlan: usize, is_any_busy: bool) {
        if self.senders[wlan].locks_up {
            self.aps[wlan].state = State::Silent;
            return;
        }
        self.aps[wlan].slots = self.senders[wlan].draw_backoff();
        if is_any_busy {
            self.aps[wlan].state = State::Blocked;
            self.set_blocked(wlan, true);
        } else {
            self.contend(wlan, self.now);
        }
    }

    #[inline(always)]
    fn set_blocked(&mut self, wlan: usize, on: bool) {
        for &probe in &self.aps[wlan].sensors {
            self.medium.set_watch(probe, Watch::Falls, on);
        }
    }

    /// Withdraws the event and the watches of an AP that is in no exchange.
    pub(super) fn stop_contending(&mut self, wlan: usize) {
        match self.aps[wlan].state {
            State::Counting | State::Asleep => self.calendar.cancel(self.now, wlan),
            State::Blocked => self.set_blocked(wlan, false),
            _ => {}
        }
        self.medium.set_watch(self.aps[wlan].primary, Watch::Busy, false);
        self.medium.set_watch(self.aps[wlan].primary, Watch::Idle, false);
    }

    /// The whole WLAN moves, and leaves the NAVs of the old channel behind.
    #[cold]
    fn switch_primary(&mut self, wlan: usize) {
        let (ap, sender) = (&mut self.aps[wlan], &mut self.senders[wlan]);
        sender.switch();
        ap.primary = self.probes.id(sender.cell.ap, sender.primary);
        ap.listens_at = ap.listens_at.max(self.now) + self.network.settings.switch_time_us;
        sender.cell.nodes().for_each(|node| self.nav_ends_at[node.index()] = Micros::ZERO);
    }
}
