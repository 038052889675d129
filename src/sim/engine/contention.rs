//! Rules 1 to 3: the backoff, the choice of channel, and being blocked.
//!
//! **Backoff as a deadline.** A countdown is one event at its end. If the channel turns busy first,
//! the slots that passed are worked out then.

use super::medium::Watch;
use super::{Engine, State};
use crate::radio::{ChannelSet, Micros};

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
            time if time == self.now => self.contend(wlan),
            Micros::NEVER => self.aps[wlan].state = State::Silent,
            wakes_at => {
                self.aps[wlan].state = State::Asleep;
                self.calendar.schedule(wlan, wakes_at);
            }
        }
    }

    /// Starts to wait for a DIFS from now.
    #[inline(always)]
    fn contend(&mut self, wlan: usize) {
        let ap = &mut self.aps[wlan];
        ap.ready_at = self.now.max(ap.listens_at);
        if self.medium.is_busy(ap.primary) { self.hold(wlan) } else { self.count_down(wlan) }
    }

    #[inline(always)]
    fn hold(&mut self, wlan: usize) {
        let ap = &mut self.aps[wlan];
        ap.state = State::Frozen;
        self.medium.set_watch(ap.primary, Watch::Over, false);
        self.medium.set_watch(ap.primary, Watch::Under, true);
    }

    /// The primary is idle. The NAV needs no event: a frame that extends it also freezes the AP.
    #[inline(always)]
    fn count_down(&mut self, wlan: usize) {
        let (ap, timing) = (&mut self.aps[wlan], &self.network.timing);
        let idle_since = self.now - self.medium.idle_for(ap.primary, self.now);
        let nav_ends_at = self.nav_ends_at[self.network.cells[wlan].ap.index()];
        ap.state = State::Counting;
        ap.counts_at = idle_since.max(nav_ends_at).max(ap.ready_at) + timing.difs;
        self.calendar.schedule(wlan, ap.counts_at + timing.slot * ap.slots);
        self.medium.set_watch(ap.primary, Watch::Over, true);
        self.medium.set_watch(ap.primary, Watch::Under, false);
    }

    /// A probe that this AP watches has raised an alert.
    #[inline(always)]
    pub(super) fn follow_carrier(&mut self, wlan: usize) {
        let ap = &mut self.aps[wlan];
        match (ap.state, self.medium.is_busy(ap.primary)) {
            (State::Frozen, false) => self.count_down(wlan),
            (State::Counting, true) => {
                ap.slots -= (self.now.since(ap.counts_at).0 / self.network.timing.slot.0) as u32;
                self.calendar.cancel(wlan);
                self.hold(wlan);
            }
            (State::Blocked, _) => {
                self.watch_allocation(wlan, false);
                self.contend(wlan);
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
        self.medium.set_watch(self.aps[wlan].primary, Watch::Over, false);
        let free = self.free_channels(wlan);
        let attempt = self.senders[wlan].attempt(self.now, free);
        match attempt {
            Some(attempt) => self.begin_exchange(wlan, attempt),
            None => self.block(wlan),
        }
        attempt.is_some()
    }

    /// Rule 2. The primary passes too, since it has been idle for a DIFS.
    #[inline(always)]
    fn free_channels(&self, wlan: usize) -> ChannelSet {
        let cell = &self.network.cells[wlan];
        let least_idle = if cell.settings.pifs { self.network.timing.pifs + Micros(1) } else { Micros::ZERO };
        ChannelSet::matching(cell.sensed(), |basic| {
            let probe = self.probes.id(cell.ap, basic);
            !self.medium.is_busy(probe) & (self.medium.idle_for(probe, self.now) >= least_idle)
        })
    }

    /// Rule 3.
    #[inline(always)]
    fn block(&mut self, wlan: usize) {
        if self.senders[wlan].locks_up {
            self.aps[wlan].state = State::Silent;
            return;
        }
        self.aps[wlan].slots = self.senders[wlan].draw_backoff();
        let cell = &self.network.cells[wlan];
        if ChannelSet::matching(cell.sensed(), |basic| self.medium.is_busy(self.probes.id(cell.ap, basic))).is_empty() {
            self.contend(wlan);
        } else {
            self.aps[wlan].state = State::Blocked;
            self.watch_allocation(wlan, true);
        }
    }

    #[inline(always)]
    fn watch_allocation(&mut self, wlan: usize, on: bool) {
        let cell = &self.network.cells[wlan];
        for basic in cell.sensed().basics() {
            self.medium.set_watch(self.probes.id(cell.ap, basic), Watch::Falls, on);
        }
    }

    /// Withdraws the event and the watches of an AP that is in no exchange.
    pub(super) fn stop_contending(&mut self, wlan: usize) {
        if matches!(self.aps[wlan].state, State::Counting | State::Asleep) {
            self.calendar.cancel(wlan);
        }
        self.watch_allocation(wlan, false);
        self.medium.set_watch(self.aps[wlan].primary, Watch::Over, false);
        self.medium.set_watch(self.aps[wlan].primary, Watch::Under, false);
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
