//! Rules 4 and 5: an AP begins an exchange, and learns what came of it.

use fearless_simd::Simd;

use super::ap::{Ap, State};
use super::event::Event;
use super::world::World;
use crate::radio::Micros;
use crate::sim::paper::sender::Attempt;
use crate::sim::{FrameKind, Loss};

impl Ap<'_> {
    /// Readies the first frame, which starts later in this instant.
    #[inline(always)]
    pub fn begin_exchange<S: Simd>(&mut self, simd: S, world: &mut World, now: Micros, attempt: Attempt) {
        if self.sender.may_be_narrowed {
            self.exchange.narrowing = self.foresee_narrowing(world, now, &attempt);
        }
        let exchange = &mut self.exchange;
        exchange.attempt = attempt;
        let Attempt { data, channel: data_channel, .. } =
            exchange.narrowing.as_ref().map_or(attempt, |narrowing| narrowing.attempt);
        exchange.script = exchange.template.timed(now, data);
        exchange.script.cut(FrameKind::Data, attempt.is_corrupt);
        exchange.loss = None;
        if world.nav_ends_at[attempt.station.index()] > now && exchange.first == FrameKind::Rts {
            std::hint::cold_path();
            exchange.loss = Some(Loss::Nav);
            exchange.script.cut(FrameKind::Rts, true);
        }
        (self.state, self.event) = (State::Exchanging, exchange.script.start_of(exchange.first));

        // The DATA's airtime is booked now, and taken back if the handshake fails.
        for (kind, channel) in [(FrameKind::Rts, attempt.channel), (FrameKind::Data, data_channel)] {
            let (starts_at, ends_at) = exchange.script.span(kind);
            self.sender.transmits(channel.width(), starts_at, ends_at);
        }

        exchange.route = world.routes.find(world.network, &world.layout, &attempt, &exchange.route);
        let (opening, rest) =
            (&exchange.route, exchange.narrowing.as_ref().map_or(&exchange.route, |narrowing| &narrowing.route));
        world.air.prepare(self.wlan, opening.emissions[0], rest.emissions);
        world.headroom.enter(simd, self.wlan, &opening.claim.as_dense_as(&rest.claim));
    }

    /// Rule 5. The wait for an answer that will not come needs no event: it only delays the DIFS.
    #[inline(always)]
    pub fn conclude(&mut self, world: &mut World, end: Event) {
        let (exchange, kind, now) = (&self.exchange, end.edge().frame(), end.at());
        world.headroom.leave(self.wlan);
        self.listens_at = now;
        if let Some(loss) = exchange.fate(kind) {
            self.sender.fail(loss);
            match kind {
                FrameKind::Rts => self.listens_at += world.timing.sifs + world.timing.cts,
                FrameKind::Data => self.listens_at += world.timing.sifs,
                FrameKind::Cts | FrameKind::BlockAck => {}
            }
            if matches!(kind, FrameKind::Rts | FrameKind::Cts) {
                let (starts_at, ends_at) = exchange.script.span(FrameKind::Data);
                self.sender.takes_back(exchange.eventual().channel.width(), starts_at, ends_at);
            }
        } else {
            self.sender.succeed(now, &exchange.attempt);
        }
        self.begin_backoff(world, now);
    }
}
