//! Takes each event in turn to the code that handles it, and keeps the calendar in step.
//!
//! The loop is compiled once per vector level, so all that it calls is inlined into it, or into
//! one of the handlers that run `apart!`.

use fearless_simd::{Simd, dispatch};

use super::ap::State;
use super::event::{Edges, Event, Stage};
use super::state::Engine;

/// Calls a handler as a function of its own, with the same vector instructions. That keeps the less
/// common paths from taking the event loop's registers.
macro_rules! apart {
    ($engine:ident.$handler:ident($simd:ident, $event:ident)) => {{
        let engine = &mut *$engine;
        call(
            $simd,
            #[inline(always)]
            move || engine.$handler($simd, $event),
        )
    }};
}

#[inline(never)]
fn call<S: Simd>(simd: S, work: impl FnOnce()) {
    simd.vectorize(work);
}

impl Engine<'_> {
    pub(super) fn handle_events_before(&mut self, stop: Event) {
        self.update_notable();
        dispatch!(self.level.level, simd => apart!(self.handle_events(simd, stop)));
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
                apart!(self.fire_timer(simd, event));
            } else if event.is(Stage::ExchangeEnds) {
                apart!(self.end_exchange(simd, event));
            } else {
                self.world.calendar.replace_first(simd, Event::NEVER);
                apart!(self.tell_listeners(simd, event));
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
            apart!(self.attend_to_alerts(simd, event));
        }
        if is_notable {
            apart!(self.look_closer(simd, event));
        }
    }

    /// What few edges need. One test of a mask spares the others all of these.
    #[inline(always)]
    fn look_closer<S: Simd>(&mut self, simd: S, event: Event) {
        self.note_if_large(event);
        if !event.edge().is_start() {
            self.trace.keep(|| self.aps[event.wlan()].exchange.frame(event));
            return self.narrow(simd, event);
        }
        self.check_risks(simd, event);
        if self.aps[event.wlan()].exchange.route.overheard.contains(event.edge()) {
            self.announce(simd, event);
        }
    }

    /// What only a large network does at each edge.
    #[inline(always)]
    fn note_if_large(&mut self, edge: Event) {
        if let Some(data_frames) = &mut self.world.air.data_frames {
            data_frames.record(edge);
            self.look_ahead();
        }
    }

    #[inline(always)]
    pub(super) fn update_notable(&mut self) {
        let when = |is_needed, edges| if is_needed { edges } else { Edges::NONE };
        let is_large = self.world.air.data_frames.is_some();
        self.notable = when(is_large | !self.risks.is_empty(), Edges::STARTS)
            | when(is_large | self.trace.is_open(), Edges::ENDS)
            | self.ever_notable;
    }

    #[inline(always)]
    fn fire_timer<S: Simd>(&mut self, simd: S, timer: Event) {
        let (ap, world) = (&mut self.aps[timer.wlan()], &mut self.world);
        ap.fire_timer(simd, world, timer.at());
        // A first frame starts in this very instant, so it is nearly always the next event.
        if ap.state == State::Exchanging && ap.event < world.calendar.at(1) {
            world.calendar.rename_first(ap.event);
        } else {
            world.calendar.replace_first(simd, ap.event);
        }
        if !world.headroom.exhausted.is_empty() {
            std::hint::cold_path();
            self.review_headroom(simd);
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
            self.attend_to_alerts(simd, end);
        }
        self.note_if_large(end);
    }

    /// The order does not matter, since each AP changes only its own state.
    #[inline(always)]
    pub(super) fn attend_to_alerts<S: Simd>(&mut self, simd: S, edge: Event) {
        let (world, now) = (&mut self.world, edge.at());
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
