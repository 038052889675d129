//! The tuned engine. It gives exactly the results of the plain one in `sim/tests/plain.rs`.
//!
//! | File | Its job |
//! | --- | --- |
//! | `contention` | Rules 1 to 3: backoff and the choice of channel |
//! | `exchange` | Rules 4 and 5: the frames and their outcome |
//! | `reception` | Who decodes a frame, and rule 6: the NAV |
//! | `calendar` | The next event |
//! | `probes`, `medium`, `footprint`, `route` | The power at each node, kept up to date |
//! | `air` | The power at any node, added up on demand |
//!
//! Each optimisation is named in bold where it lives, with the reason why it is exact. The event
//! loop is compiled once per vector level, so all that it calls is inlined into it, or into [`apart`].

mod air;
mod calendar;
mod contention;
mod exchange;
mod footprint;
mod medium;
mod probes;
mod reception;
mod route;

use fearless_simd::{Simd, dispatch};

use super::VectorLevel;
use super::schedule::{Events, Trace};
use super::sender::Sender;
use crate::radio::{BasicChannel, ChannelSet, Micros, Steps, Width};
use crate::scenario::{Network, NodeId};
use air::Air;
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
#[repr(align(128))]
struct Ap {
    state: State,
    /// The probe on its primary channel.
    primary: ProbeId,
    /// The probes on the channels that it senses, repeated to fill the array.
    sensors: [ProbeId; Width::MOST_CHANNELS],
    /// What is left of the backoff.
    slots: u32,
    /// The earliest instant from which a DIFS may be counted.
    ready_at: Micros,
    counts_at: Micros,
    /// Until then it waits for an answer or changes channel, and takes no NAV.
    listens_at: Micros,
    /// The station, and the limits down and up, that its probes were last set for.
    limits: Option<(NodeId, [Steps; 2])>,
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
    air: Air,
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
            sensors: std::array::from_fn(|index| {
                let (first, count) = (cell.sensed().first().index(), usize::from(cell.sensed().width().channels()));
                probes.id(cell.ap, BasicChannel::from_index((first + index % count) as u8))
            }),
            slots: 0,
            ready_at: Micros::ZERO,
            counts_at: Micros::ZERO,
            listens_at: Micros::ZERO,
            limits: None,
            exchange: Exchange::none(cell),
        });
        let mut engine = Self {
            network,
            level,
            now: Micros::ZERO,
            calendar: Calendar::new(wlans),
            medium: Medium::new(probes.all.len()),
            air: Air::new(network),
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
        while self.calendar.next_at() < stop_at {
            self.now = self.calendar.next_at();
            match self.calendar.pop(&mut self.due) {
                Due::One(wlan) => self.handle_lone_event(simd, wlan, stop_at),
                Due::Listed => apart(
                    simd,
                    #[inline(always)]
                    || self.handle_instant(simd),
                ),
            }
        }
        self.now = stop_at;
    }

    /// Rule 7 for an instant with one event, as most have.
    ///
    /// **Running ahead.** While an exchange's next edge comes before every other event, it is the
    /// next event, and need not go through the calendar.
    #[inline(always)]
    fn handle_lone_event<S: Simd>(&mut self, simd: S, wlan: usize, stop_at: Micros) {
        let state = self.aps[wlan].state;
        let mut ends_at = self.now;
        if state != State::OnAir {
            if state != State::Gap
                && !apart(
                    simd,
                    #[inline(always)]
                    || self.fire_timer(wlan),
                )
            {
                return;
            }
            ends_at = self.start_frame(simd, wlan);
            self.spread_nav(simd, wlan);
        }
        loop {
            let clear_until = self.calendar.next_at().min(stop_at);
            if ends_at >= clear_until {
                return self.calendar.schedule(self.now, wlan, ends_at);
            }
            self.now = ends_at;
            let is_gap_clear = ends_at + self.network.timing.sifs < clear_until;
            if !is_gap_clear | self.aps[wlan].exchange.is_at_last_frame() {
                return self.end_and_schedule(simd, wlan);
            }
            ends_at = self.turn_around(simd, wlan);
            self.spread_nav(simd, wlan);
        }
    }

    #[inline(always)]
    fn end_and_schedule<S: Simd>(&mut self, simd: S, wlan: usize) {
        if let Some(starts_at) = self.end_frame(simd, wlan) {
            self.calendar.schedule(self.now, wlan, starts_at);
        }
    }

    /// Rule 7: frames end, then timers fire, then frames start together.
    #[inline(always)]
    fn handle_instant<S: Simd>(&mut self, simd: S) {
        let mut due = std::mem::take(&mut self.due);
        let mut index = 0;
        while let Some(&wlan) = due.get(index) {
            if self.aps[wlan].state == State::OnAir {
                self.end_and_schedule(simd, due.swap_remove(index));
            } else {
                index += 1;
            }
        }
        due.retain(|&wlan| self.aps[wlan].state == State::Gap || self.fire_timer(wlan));
        for &wlan in &due {
            let ends_at = self.start_frame(simd, wlan);
            self.calendar.schedule(self.now, wlan, ends_at);
        }
        for &wlan in &due {
            self.spread_nav(simd, wlan);
        }
        self.due = due;
    }

    /// Attends to the alerts of the medium, in any order. Whatever fell, did so at `fell_at`.
    #[inline(always)]
    fn attend<S: Simd>(&mut self, simd: S, fell_at: Micros) {
        if !self.medium.alerts.is_empty() {
            apart(
                simd,
                #[inline(always)]
                || self.attend_to_all(fell_at),
            );
        }
    }

    #[inline(always)]
    fn attend_to_all(&mut self, fell_at: Micros) {
        while let Some(alert) = self.medium.alerts.pop() {
            for probe in alert {
                let wlan = usize::from(self.probes.get(probe).wlan);
                if self.aps[wlan].state == State::OnAir {
                    self.check_reception(wlan, probe);
                } else {
                    self.follow_carrier(wlan, fell_at);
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

/// Runs `work` as a function of its own, with the same vector instructions. That keeps the less
/// common paths from taking the event loop's registers.
#[inline(never)]
fn apart<S: Simd, T>(simd: S, work: impl FnOnce() -> T) -> T {
    simd.vectorize(work)
}
