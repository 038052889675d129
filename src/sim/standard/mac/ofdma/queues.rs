//! What an AP with OFDMA keeps for one access category: its scheduler, its timer, and the uplink flows that it may trigger.
//!
//! Contention gives every saturated sender about as many turns, the AP among them. So that triggers keep those shares, each
//! has an account of the turns that its packets would have taken without OFDMA.

use crate::radio::Ticks;
use crate::sim::standard::control::AnyOfdmaScheduler;
use crate::sim::standard::frame::FlowId;

/// After so many triggers in a row without an answer, the AP no longer believes a station's report (assumed).
const DOUBTED_AFTER: u32 = 2;

#[derive(Clone, Copy, Default)]
struct Account {
    turns: f64,
    asked_at: Ticks,
    /// In a row.
    misses: u32,
}

#[derive(Clone)]
pub(crate) struct SharedQueues {
    pub(super) scheduler: AnyOfdmaScheduler,
    pub(super) uplink: Vec<FlowId>,
    /// Whether MU EDCA is in force.
    pub(super) holds_stations: bool,
    /// For each uplink flow.
    accounts: Vec<Account>,
    downlink_turns: f64,
    /// The account of the sender that went first last. One that was idle starts from here, and saves nothing up.
    floor: f64,
    /// The setting `trigger_interval_us`, or never.
    interval: Ticks,
    tick_at: Ticks,
    /// When it last had the medium, and found no trigger worth sending.
    declined_at: Ticks,
    /// Room for the indices of the uplink flows, in the order of their turns.
    pub(super) order: Vec<usize>,
}

impl SharedQueues {
    /// The timer first runs out at `phase`.
    pub fn new(
        scheduler: AnyOfdmaScheduler,
        uplink: Vec<FlowId>,
        holds_stations: bool,
        interval: Option<Ticks>,
        phase: Ticks,
    ) -> Self {
        let interval = interval.filter(|_| !uplink.is_empty());
        Self {
            scheduler,
            accounts: vec![Account::default(); uplink.len()],
            uplink,
            holds_stations,
            downlink_turns: 0.0,
            floor: 0.0,
            interval: interval.unwrap_or(Ticks::NEVER),
            tick_at: interval.map_or(Ticks::NEVER, |_| phase),
            declined_at: Ticks::ZERO,
            order: Vec::new(),
        }
    }

    /// When the timer runs out next.
    #[inline]
    pub(super) fn tick_at(&self) -> Ticks {
        self.tick_at
    }

    /// The AP has the medium, which restarts the timer even if it sends nothing.
    #[inline]
    pub(super) fn on_access(&mut self, now: Ticks) {
        self.tick_at = now + self.interval;
    }

    /// The ticks that have fallen into the TXOP are lost.
    #[inline]
    pub(super) fn on_txop_end(&mut self, now: Ticks) {
        if self.tick_at <= now {
            self.tick_at = now + self.interval - Ticks((now - self.tick_at).0 % self.interval.0);
        }
    }

    /// When a flow has gone for an interval without being asked, or sending a report.
    #[inline]
    pub(super) fn stale_at(&self, index: usize, reported_at: Ticks) -> Ticks {
        match self.accounts[index].asked_at.max(reported_at) {
            Ticks::ZERO => self.tick_at.min(self.interval),
            heard_at => heard_at + self.interval,
        }
    }

    /// When the AP next asks for the medium for a flow. It asks once for each report of packets, and else once in an interval.
    #[inline]
    pub(super) fn wanted_at(&self, index: usize, reported_at: Ticks, has_packets: bool) -> Ticks {
        match self.declined_at {
            declined_at if has_packets && reported_at > declined_at => Ticks::ZERO,
            Ticks::ZERO => self.stale_at(index, reported_at),
            declined_at => self.stale_at(index, reported_at).max(declined_at + self.interval),
        }
    }

    pub(super) fn on_declined(&mut self, now: Ticks) {
        self.declined_at = now;
    }

    #[inline]
    pub(super) fn on_asked(&mut self, index: usize, now: Ticks) {
        (self.accounts[index].asked_at, self.declined_at) = (now, Ticks::ZERO);
    }

    /// Says whether the flow's report still holds.
    #[inline]
    pub(super) fn on_reply(&mut self, index: usize, is_decoded: bool) -> bool {
        let misses = &mut self.accounts[index].misses;
        *misses = if is_decoded { 0 } else { misses.saturating_add(1) };
        *misses < DOUBTED_AFTER
    }

    #[inline]
    pub(super) fn asked_at(&self, index: usize) -> Ticks {
        self.accounts[index].asked_at
    }

    #[inline]
    pub(super) fn turns_of(&self, index: usize) -> f64 {
        self.accounts[index].turns.max(self.floor)
    }

    #[inline]
    pub(super) fn is_behind_downlink(&self, index: usize) -> bool {
        self.turns_of(index) <= self.downlink_turns.max(self.floor)
    }

    /// The flow at this index, or else the downlink, goes first in a turn.
    #[inline]
    pub(super) fn on_first(&mut self, index: Option<usize>) {
        self.floor = self.floor.max(index.map_or(self.downlink_turns, |index| self.accounts[index].turns));
    }

    /// What the flow at this index, or else the downlink, has sent would have taken so many turns of contention.
    #[inline]
    pub(super) fn charge(&mut self, index: Option<usize>, turns: f32) {
        let account = index.map_or(&mut self.downlink_turns, |index| &mut self.accounts[index].turns);
        *account = account.max(self.floor) + f64::from(turns);
    }
}
