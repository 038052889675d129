//! Rules 1 to 3: the backoff, the choice of channel, and being blocked.
//!
//! **Backoff as a deadline.** A countdown is one event at its end. If the channel turns busy first,
//! the slots that passed are worked out then.

use std::hint::select_unpredictable;

use fearless_simd::Simd;

use super::ap::{Ap, State};
use super::event::Event;
use super::world::World;
use crate::radio::{ChannelSet, Micros};

impl Ap<'_> {
    /// Rule 1: draws a backoff, with its added slot. A change of primary that is wanted comes first.
    #[inline(always)]
    pub fn begin_backoff(&mut self, world: &mut World, now: Micros) {
        if self.sender.wants_to_switch() {
            self.switch_primary(world, now);
        }
        self.slots = self.sender.draw_backoff() + 1;
        self.contend_or_sleep(world, now);
    }

    #[inline(always)]
    fn contend_or_sleep(&mut self, world: &mut World, now: Micros) {
        match self.sender.has_packets_at(now) {
            time if time == now => self.contend(world, now),
            Micros::NEVER => (self.state, self.event) = (State::Silent, Event::NEVER),
            wakes_at => (self.state, self.event) = (State::Asleep, Event::timer(wakes_at, self.wlan)),
        }
    }

    /// Starts to wait for a DIFS.
    #[inline(always)]
    fn contend(&mut self, world: &mut World, now: Micros) {
        self.ready_at = now.max(self.listens_at);
        self.count_or_freeze(world, now);
    }

    /// Follows the state of the primary. The NAV needs no event: a frame that extends it also
    /// freezes the AP.
    #[inline(always)]
    fn count_or_freeze(&mut self, world: &mut World, now: Micros) {
        let (is_busy, idle_for) = world.medium.watch_primary(self.primary, now);
        let counts_at =
            (now - idle_for).max(world.nav_ends_at[self.node.index()]).max(self.ready_at) + world.timing.difs;
        let timer = Event::timer(counts_at + world.timing.slot * self.slots, self.wlan);
        self.state = State::Contending;
        self.counts_at = select_unpredictable(is_busy, Micros::NEVER, counts_at);
        self.event = select_unpredictable(is_busy, Event::NEVER, timer);
    }

    /// The primary has turned busy or idle or, if the AP is blocked, one of its channels has turned
    /// idle. Which of these it is cannot be predicted, so all take the same steps. Taking them twice in
    /// one instant, for two channels, changes nothing more.
    #[inline(always)]
    pub fn follow_carrier(&mut self, world: &mut World, now: Micros) {
        self.slots -= (now.since(self.counts_at).0 / world.timing.slot.0) as u32;
        world.medium.stop_watching_falls(self.ears);
        self.ready_at = select_unpredictable(self.state == State::Blocked, now, self.ready_at);
        self.count_or_freeze(world, now);
    }

    /// The AP wakes, or its backoff ends.
    #[inline(always)]
    pub fn fire_timer<S: Simd>(&mut self, simd: S, world: &mut World, now: Micros) {
        if self.state == State::Asleep {
            return self.contend_or_sleep(world, now);
        }
        world.medium.stop_watching_primary(self.primary);
        let free = self.sense(simd, world, now);
        match self.sender.attempt(now, free) {
            Some(attempt) => self.begin_exchange(simd, world, now, attempt),
            None => self.block(world, now),
        }
    }

    /// Rule 2: the free channels. The primary is among them, since it has been idle for a DIFS.
    #[inline(always)]
    fn sense<S: Simd>(&self, simd: S, world: &World, now: Micros) -> ChannelSet {
        if self.sender.has_width_thresholds {
            world.free_by_thresholds(self.node, self.sender.primary, self.sensed)
        } else if self.probes_all {
            world.medium.idle_for(simd, self.ears, self.sensed, now, self.least_idle)
        } else {
            world.idle_since(simd, self.node, self.sensed, now + Micros(1) - self.least_idle)
        }
    }

    /// Rule 3.
    #[inline(always)]
    fn block(&mut self, world: &mut World, now: Micros) {
        if self.sender.locks_up {
            (self.state, self.event) = (State::Silent, Event::NEVER);
            return;
        }
        self.slots = self.sender.draw_backoff();
        if world.medium.busy(self.ears, self.sensed).is_empty() {
            return self.contend(world, now);
        }
        (self.state, self.event, self.counts_at) = (State::Blocked, Event::NEVER, Micros::NEVER);
        world.medium.watch_falls(self.ears);
    }

    /// The whole WLAN moves, and leaves the NAVs of the old channel behind.
    #[cold]
    fn switch_primary(&mut self, world: &mut World, now: Micros) {
        self.sender.switch();
        self.primary = world.layout.probe_on(self.wlan, self.sender.cell, self.sender.primary);
        self.listens_at = self.listens_at.max(now) + world.network.settings.switch_time_us;
        self.sender.cell.nodes().for_each(|node| world.nav_ends_at[node.index()] = Micros::ZERO);
    }
}
