//! The tuned engine. It gives exactly the results of the plain one in `sim/tests/plain.rs`.
//!
//! | File | Its job |
//! | --- | --- |
//! | `contention` | Rules 1 to 3: backoff and the choice of channel |
//! | `exchange` | Rules 4 and 5: the frames and their outcome |
//! | `reception` | Who decodes a frame, and rule 6: the NAV |
//! | `calendar` | The next event |
//! | `probes`, `medium`, `route` | The power at each node |
//!
//! Each optimisation is named in bold where it lives, with the reason why it is exact. The event
//! loop is compiled once per vector level, so all that it calls is inlined into it.

mod calendar;
mod contention;
mod exchange;
mod medium;
mod probes;
mod reception;
mod route;

use fearless_simd::{Simd, dispatch};

use super::VectorLevel;
use super::schedule::{Events, Trace};
use super::sender::Sender;
use crate::radio::{ChannelSet, Micros};
use crate::scenario::Network;
use calendar::{Calendar, Due};
use exchange::Exchange;
use medium::Medium;
use probes::{ProbeId, Probes};
use route::Routes;

/// What an AP is doing. The states marked ⏲ have an event in the calendar.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
enum State {
    /// It will never send again.
    Silent,
    /// ⏲ Its queue is empty until the next arrival.
    Asleep,
    /// Its primary channel is busy.
    Frozen,
    /// ⏲ It waits out its NAV and a DIFS, and then counts slots from `counts_at`.
    Counting,
    /// It waits for one of its channels to turn idle (rule 3).
    Blocked,
    /// ⏲ The next frame of its exchange is about to start.
    Gap,
    /// ⏲ A frame of its exchange is on the air.
    OnAir,
}

/// The engine's view of one WLAN.
struct Ap {
    state: State,
    /// The probe on its primary channel.
    primary: ProbeId,
    /// What is left of the backoff.
    slots: u32,
    /// The earliest instant from which a DIFS may be counted.
    ready_at: Micros,
    counts_at: Micros,
    /// Until then it waits for an answer or changes channel, and takes no NAV.
    listens_at: Micros,
    /// The present exchange, or else the last one.
    exchange: Exchange,
}

impl Ap {
    #[inline(always)]
    fn is_in_exchange(&self) -> bool {
        matches!(self.state, State::Gap | State::OnAir)
    }
}

pub(super) struct Engine<'n> {
    network: &'n Network,
    level: VectorLevel,
    now: Micros,
    calendar: Calendar,
    probes: Probes,
    medium: Medium,
    routes: Routes,
    aps: Vec<Ap>,
    senders: Vec<Sender<'n>>,
    /// For each node.
    nav_ends_at: Vec<Micros>,
    refreshes_at: Micros,
    /// Scratch space for the WLANs that are due at one instant.
    due: Vec<usize>,
    trace: Trace,
}

impl<'n> Engine<'n> {
    pub fn new(network: &'n Network, seed: u64, level: VectorLevel) -> Self {
        Self::with_route_budget(network, seed, level, Routes::BUDGET_BYTES)
    }

    pub fn with_route_budget(network: &'n Network, seed: u64, level: VectorLevel, budget_bytes: usize) -> Self {
        let wlans = network.cells.len();
        let probes = Probes::new(network);
        let aps = network.cells.iter().map(|cell| Ap {
            state: State::Silent,
            primary: probes.id(cell.ap, cell.primary),
            slots: 0,
            ready_at: Micros::ZERO,
            counts_at: Micros::ZERO,
            listens_at: Micros::ZERO,
            exchange: Exchange::none(cell),
        });
        let mut engine = Self {
            network,
            level,
            now: Micros::ZERO,
            calendar: Calendar::new(wlans),
            medium: Medium::new(probes.all.len()),
            routes: Routes::new(network, budget_bytes),
            aps: aps.collect(),
            probes,
            senders: (0..wlans).map(|wlan| Sender::new(network, wlan, seed)).collect(),
            nav_ends_at: vec![Micros::ZERO; network.radios.len()],
            refreshes_at: Medium::STAMP_LIFE,
            due: Vec::new(),
            trace: Trace::default(),
        };
        (0..wlans).for_each(|wlan| engine.begin_backoff(wlan));
        engine
    }

    #[inline(always)]
    fn handle_events<S: Simd>(&mut self, simd: S, stop_at: Micros) {
        while let Some((now, due)) = self.calendar.pop_before(stop_at, &mut self.due) {
            self.now = now;
            match due {
                Due::One(wlan) => self.handle_lone_event(simd, wlan),
                Due::Listed => self.handle_instant(simd),
            }
        }
        self.now = stop_at;
    }

    /// Rule 7 for an instant with one event, as most have.
    #[inline(always)]
    fn handle_lone_event<S: Simd>(&mut self, simd: S, wlan: usize) {
        let state = self.aps[wlan].state;
        if state == State::OnAir {
            self.end_frame(simd, wlan);
        } else if state == State::Gap || self.fire_timer(wlan) {
            self.start_frame(simd, wlan);
            self.spread_nav(wlan);
        }
    }

    /// Rule 7: frames end, then timers fire, then frames start together.
    #[inline(always)]
    fn handle_instant<S: Simd>(&mut self, simd: S) {
        let mut due = std::mem::take(&mut self.due);
        due.retain(
            #[inline(always)]
            |&wlan| {
                let ends = self.aps[wlan].state == State::OnAir;
                if ends {
                    self.end_frame(simd, wlan);
                }
                !ends
            },
        );
        due.retain(|&wlan| self.aps[wlan].state == State::Gap || self.fire_timer(wlan));
        for &wlan in &due {
            self.start_frame(simd, wlan);
        }
        for &wlan in &due {
            self.spread_nav(wlan);
        }
        self.due = due;
    }

    /// Attends to the first `count` alerts of the medium.
    #[inline(always)]
    fn attend(&mut self, count: usize) {
        for index in 0..count {
            for probe in self.medium.alerts[index] {
                let wlan = usize::from(self.probes.all[probe.0 as usize].wlan);
                if self.aps[wlan].state == State::OnAir {
                    self.check_reception(wlan, probe);
                } else {
                    self.follow_carrier(wlan);
                }
            }
        }
    }
}

impl<'n> Events<'n> for Engine<'n> {
    fn run_until(&mut self, stop_at: Micros) {
        while self.now < stop_at {
            let pause_at = stop_at.min(self.refreshes_at);
            dispatch!(self.level.level, simd => self.handle_events(simd, pause_at));
            if self.now == self.refreshes_at {
                self.medium.refresh_stamps(self.now);
                self.refreshes_at += Medium::STAMP_LIFE;
            }
        }
    }

    fn observe(&mut self, wlan: usize) {
        let (ap, cell) = (&self.aps[wlan], &self.network.cells[wlan]);
        let is_busy = |basic| self.medium.is_busy(self.probes.id(cell.ap, basic));
        let can_listen = !ap.is_in_exchange() && self.now >= ap.listens_at;
        self.senders[wlan].observe(self.now, can_listen.then(|| ChannelSet::matching(cell.allocation, is_busy)));
        if !ap.is_in_exchange() && self.senders[wlan].wants_to_switch() {
            self.stop_contending(wlan);
            self.begin_backoff(wlan);
        }
    }

    fn senders(&mut self) -> &mut [Sender<'n>] {
        &mut self.senders
    }

    fn trace(&mut self) -> &mut Trace {
        &mut self.trace
    }
}
