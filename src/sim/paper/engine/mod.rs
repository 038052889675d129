//! The tuned engine. It gives exactly the results of the plain one in `sim/paper/tests/plain.rs`.
//!
//! | File | Its job |
//! | --- | --- |
//! | `event`, `calendar`, `event_loop` | Rule 7: what happens next |
//! | `ap` | The state of one AP, and the world that all share |
//! | `contention` | Rules 1 to 3: backoff and the choice of channel |
//! | `exchange`, `script`, `route` | Rules 4 and 5: the frames and their outcome |
//! | `headroom`, `reception` | Rule 4: which frames are surely safe, and which of the rest are lost |
//! | `nav` | Rule 6: overhearing |
//! | `narrowing` | A CTS that is narrower than its RTS, in `komondor-2020` |
//! | `layout`, `medium`, `lanes` | The powers that are kept up to date at every edge |
//! | `air`, `beam`, `data_frames`, `hearing` | Any other power, added up on demand |
//! | `lookahead`, `tuning` | What differs in a large network |
//!
//! An *edge* is the start or the end of a frame. An exchange has eight, and each is an event.
//! Each optimisation is named in bold where it lives, with the reason why it is exact.

mod air;
mod ap;
mod beam;
mod calendar;
mod contention;
mod data_frames;
mod event;
mod event_loop;
mod exchange;
mod headroom;
mod hearing;
mod lanes;
mod layout;
mod lookahead;
mod medium;
mod narrowing;
mod nav;
mod reception;
mod route;
mod script;
mod tuning;

use fearless_simd::dispatch;

use super::schedule::{Events, Trace};
use super::sender::Sender;
use crate::radio::Micros;
use crate::scenario::Network;
use crate::sim::{FrameKind, VectorLevel};
use ap::{Ap, State, World};
use event::{Edge, Edges, Event};
use medium::Medium;
use reception::Risk;
pub(super) use tuning::Tuning;

pub(super) struct Engine<'n> {
    aps: Box<[Ap<'n>]>,
    world: World<'n>,
    risks: Vec<Risk<'n>>,
    /// The edges that need a closer look, whichever exchange they belong to.
    notable: Edges,
    /// Those of them that always do.
    ever_notable: Edges,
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
            ever_notable: network
                .settings
                .as_in_2020(network.settings.narrowing_cts)
                .then(|| Edge::end_of(FrameKind::Rts))
                .into_iter()
                .collect(),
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
}

impl<'n> Events<'n> for Engine<'n> {
    fn run_until(&mut self, stop_at: Micros) {
        while self.paused_at < stop_at {
            self.paused_at = stop_at.min(self.refreshes_at);
            self.handle_events_before(Event::dawn_of(self.paused_at));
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
