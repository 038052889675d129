//! `narrowing_cts`: an exchange that goes on over a narrower channel than its RTS had.
//!
//! The station decides when the RTS starts, so the whole script is still known from the beginning.

use fearless_simd::Simd;

use super::ap::Ap;
use super::event::Event;
use super::exchange::Narrowing;
use super::state::Engine;
use super::world::World;
use crate::radio::Micros;
use crate::sim::paper::sender::Attempt;

impl Ap<'_> {
    #[cold]
    #[inline(never)]
    pub fn foresee_narrowing(&self, world: &mut World, now: Micros, wide: &Attempt) -> Option<Box<Narrowing>> {
        let free = world.free_by_thresholds(wide.station, self.sender.primary, wide.channel);
        let attempt = self.sender.narrowed(world.network, wide, free)?;
        let route = world.routes.find_narrowed(world.network, &world.layout, &attempt);
        Some(Box::new(Narrowing { attempt, route, announced_end: now + world.timing.exchange(wide.data, true) }))
    }
}

impl Engine<'_> {
    /// An RTS has arrived. The CTS may not reach all the APs that it froze, so this gap is not a silent one.
    #[inline(always)]
    pub(super) fn narrow<S: Simd>(&mut self, simd: S, end: Event) {
        let exchange = &mut self.aps[end.wlan()].exchange;
        let Some(narrowing) = exchange.narrowing.take() else { return };
        self.world.medium.alert_the_thawed(&exchange.route.footprint);
        (exchange.attempt, exchange.route) = (narrowing.attempt, narrowing.route);
        self.attend_to_alerts(simd, end);
    }
}
