//! Sets an engine up, and runs it as the schedule asks.

use fearless_simd::dispatch;

use super::ap::{Ap, State};
use super::event::{Edge, Edges, Event};
use super::medium::Medium;
use super::state::Engine;
use super::tuning::Tuning;
use super::world::World;
use crate::radio::Micros;
use crate::scenario::Network;
use crate::sim::paper::schedule::{Events, Trace};
use crate::sim::paper::sender::Sender;
use crate::sim::{FrameKind, VectorLevel};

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
