//! The tuned engine. It gives exactly the results of the plain one in `sim/tests/plain.rs`.
//!
//! | File | Its job |
//! | --- | --- |
//! | `event`, `calendar` | Rule 7: what happens next |
//! | `ap` | The state of one AP, and the world that all share |
//! | `contention` | Rules 1 to 3: backoff and the choice of channel |
//! | `exchange`, `script`, `route` | Rules 4 and 5: the frames and their outcome |
//! | `headroom`, `reception` | Rule 4: which frames are surely safe, and which of the rest are lost |
//! | `nav` | Rule 6: overhearing |
//! | `layout`, `medium`, `lanes` | The powers that are kept up to date at every edge |
//! | `air`, `data_frames`, `hearing` | Any other power, added up on demand |
//! | `lookahead` | Fetching memory early, for large networks |
//!
//! Each optimisation is named in bold where it lives, with the reason why it is exact. The event
//! loop is compiled once per vector level, so all that it calls is inlined into it, or into [`apart`].

mod air;
mod ap;
mod calendar;
mod contention;
mod data_frames;
mod event;
mod exchange;
mod headroom;
mod hearing;
mod lanes;
mod layout;
mod lookahead;
mod medium;
mod nav;
mod reception;
mod route;
mod script;

use fearless_simd::{Simd, dispatch};

use super::VectorLevel;
use super::schedule::{Events, Trace};
use super::sender::Sender;
use crate::radio::Micros;
use crate::scenario::Network;
use ap::{Ap, State, World};
use event::{Edges, Event, Stage};
use medium::Medium;
use reception::Risk;

/// Choices that change no result. Tests set them to reach the paths that are rare otherwise.
#[derive(Clone, Copy)]
pub(super) struct Tuning {
    /// For the routes that are kept.
    pub route_budget_bytes: usize,
    /// Estimates of a power are taken to be off by this share at least.
    pub least_doubt: f32,
    /// From this many WLANs up, a network is large: see `layout`, `data_frames` and `lookahead`.
    pub large_from_wlans: usize,
}

impl Tuning {
    fn is_large(self, network: &Network) -> bool {
        network.cells.len() >= self.large_from_wlans
    }
}

impl Default for Tuning {
    fn default() -> Self {
        Self { route_budget_bytes: 900 << 20, least_doubt: 0.0, large_from_wlans: 150 }
    }
}

pub(super) struct Engine<'n> {
    aps: Box<[Ap<'n>]>,
    world: World<'n>,
    risks: Vec<Risk<'n>>,
    /// The edges that need a closer look, whichever exchange they belong to.
    notable: Edges,
    trace: Trace,
    level: VectorLevel,
    paused_at: Micros,
    refreshes_at: Micros,
}

impl<'n> Engine<'n> {
    pub fn new(network: &'n Network, seed: u64, level: VectorLevel, tuning: Tuning) -> Self {
        let world = World::new(network, tuning);
        let mut engine = Self {
            aps: (0..network.cells.len()).map(|wlan| Ap::new(&world, wlan, seed)).collect(),
            world,
            risks: Vec::new(),
            notable: Edges::NONE,
            trace: Trace::default(),
            level,
            paused_at: Micros::ZERO,
            refreshes_at: Medium::REFRESH_INTERVAL,
        };
        (0..engine.aps.len()).for_each(|wlan| engine.restart(wlan));
        engine
    }

    /// Drops what an AP that is in no exchange was waiting for, and begins a new backoff.
    fn restart(&mut self, wlan: usize) {
        let (ap, world) = (&mut self.aps[wlan], &mut self.world);
        let old = ap.event;
        world.medium.stop_watching_primary(ap.primary);
        world.medium.stop_watching_falls(ap.ears);
        ap.begin_backoff(world, self.paused_at);
        dispatch!(self.level.level, simd => world.calendar.replace(simd, old, ap.event));
    }

    #[inline(always)]
    fn handle_events<S: Simd>(&mut self, simd: S, stop: Event) {
        loop {
            let event = self.world.calendar.first();
            if event >= stop {
                return;
            } else if event.is_plain_edge() {
                self.follow_script(simd, event);
            } else if event.is(Stage::Timer) {
                apart!(simd, self.fire_timer(simd, event));
            } else if event.is(Stage::ExchangeEnds) {
                apart!(simd, self.end_exchange(simd, event));
            } else {
                self.world.calendar.replace_first(simd, Event::NEVER);
                apart!(simd, self.tell_listeners(simd, event));
            }
        }
    }

    /// Any edge but the last of its exchange.
    #[inline(always)]
    fn follow_script<S: Simd>(&mut self, simd: S, event: Event) {
        let (ap, world) = (&mut self.aps[event.wlan()], &mut self.world);
        let next = ap.exchange.script.after(event);
        let is_notable = (ap.exchange.route.overheard | self.notable).contains(event.edge());
        ap.event = next;
        world.calendar.replace_first(simd, next);
        if ap.exchange.cross(simd, world, event, false) {
            apart!(simd, self.attend_to_alerts(simd, event.at()));
        }
        if is_notable {
            apart!(simd, self.look_closer(simd, event));
        }
    }

    #[inline(always)]
    fn look_closer<S: Simd>(&mut self, simd: S, event: Event) {
        self.keep_up(event);
        if !event.edge().is_start() {
            return self.trace.keep(|| self.aps[event.wlan()].exchange.frame(event));
        }
        self.check_risks(simd, event);
        if self.aps[event.wlan()].exchange.route.overheard.contains(event.edge()) {
            self.announce(simd, event);
        }
    }

    /// What only a large network does at each edge.
    #[inline(always)]
    fn keep_up(&mut self, edge: Event) {
        if let Some(data_frames) = &mut self.world.air.data_frames {
            data_frames.record(edge);
            self.look_ahead();
        }
    }

    #[inline(always)]
    fn update_notable(&mut self) {
        let when = |is_needed, edges| if is_needed { edges } else { Edges::NONE };
        let is_large = self.world.air.data_frames.is_some();
        self.notable =
            when(is_large | !self.risks.is_empty(), Edges::STARTS) | when(is_large | self.trace.is_open(), Edges::ENDS);
    }

    #[inline(always)]
    fn fire_timer<S: Simd>(&mut self, simd: S, timer: Event) {
        let (ap, world) = (&mut self.aps[timer.wlan()], &mut self.world);
        ap.fire_timer(simd, world, timer.at());
        if ap.state == State::Exchanging && ap.event < world.calendar.at(1) {
            world.calendar.rename_first(ap.event);
        } else {
            world.calendar.replace_first(simd, ap.event);
        }
        if !world.headroom.exhausted.is_empty() {
            apart!(simd, self.review_headroom(simd));
        }
    }

    #[inline(always)]
    fn end_exchange<S: Simd>(&mut self, simd: S, end: Event) {
        let (ap, world) = (&mut self.aps[end.wlan()], &mut self.world);
        let has_alerts = ap.exchange.cross(simd, world, end, true);
        self.trace.keep(|| ap.exchange.frame(end));
        ap.conclude(world, end);
        world.calendar.replace_first(simd, ap.event);
        if std::mem::take(&mut ap.exchange.is_at_risk) {
            self.forget_risk(end.wlan());
        }
        if has_alerts {
            self.attend_to_alerts(simd, end.at());
        }
        self.keep_up(end);
    }

    /// The order does not matter, since each AP changes only its own state.
    #[inline(always)]
    fn attend_to_alerts<S: Simd>(&mut self, simd: S, now: Micros) {
        let world = &mut self.world;
        while let Some(mut alerted) = world.medium.next_alert() {
            loop {
                let ap = &mut self.aps[world.layout.first_owner(alerted)];
                let old = ap.event;
                ap.follow_carrier(world, now);
                world.calendar.replace(simd, old, ap.event);
                alerted.lanes &= !ap.ears.lanes;
                if alerted.lanes == 0 {
                    break;
                }
            }
        }
    }
}

impl<'n> Events<'n> for Engine<'n> {
    fn run_until(&mut self, stop_at: Micros) {
        self.update_notable();
        while self.paused_at < stop_at {
            self.paused_at = stop_at.min(self.refreshes_at);
            let (stop, engine) = (Event::dawn_of(self.paused_at), &mut *self);
            dispatch!(engine.level.level, simd => apart!(simd, engine.handle_events(simd, stop)));
            if self.paused_at == self.refreshes_at {
                self.world.medium.refresh_stamps(self.paused_at);
                self.refreshes_at += Medium::REFRESH_INTERVAL;
            }
        }
    }

    fn observe(&mut self, wlan: usize) {
        let (ap, now) = (&mut self.aps[wlan], self.paused_at);
        let is_exchanging = ap.state == State::Exchanging;
        let busy = self.world.medium.busy(ap.ears, ap.sensed);
        ap.sender.observe(now, (!is_exchanging && now >= ap.listens_at).then_some(busy));
        if !is_exchanging && ap.sender.wants_to_switch() {
            self.restart(wlan);
        }
    }

    fn senders<'a>(&'a mut self) -> impl Iterator<Item = &'a mut Sender<'n>>
    where
        'n: 'a,
    {
        self.aps.iter_mut().map(|ap| &mut ap.sender)
    }

    fn trace(&mut self) -> &mut Trace {
        &mut self.trace
    }
}

/// Runs `work` as a function of its own, with the same vector instructions. That keeps the less
/// common paths from taking the event loop's registers.
macro_rules! apart {
    ($simd:ident, $engine:ident.$method:ident($_:ident $(, $argument:expr)?)) => {{
        let (engine, _argument) = (&mut *$engine, ($($argument)?));
        $crate::sim::engine::call(
            $simd,
            #[inline(always)]
            move || engine.$method($simd $(, { let _ = stringify!($argument); _argument })?),
        )
    }};
}
use apart;

#[inline(never)]
fn call<S: Simd>(simd: S, work: impl FnOnce()) {
    simd.vectorize(work);
}
