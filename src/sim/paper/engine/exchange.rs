//! Rules 4 and 5: RTS, CTS, DATA and block ACK, and what comes of them.

use std::rc::Rc;

use fearless_simd::Simd;

use super::ap::{Ap, State, World};
use super::event::Event;
use super::narrowing::Narrowing;
use super::route::{Leg, Route};
use super::script::Script;
use crate::radio::Micros;
use crate::sim::paper::sender::{Attempt, Thinning};
use crate::sim::{Frame, FrameKind, Loss};

/// An exchange under way.
#[repr(C)]
pub(super) struct Exchange {
    template: Script,
    pub script: Script,
    pub route: Rc<Route>,
    pub attempt: Attempt,
    pub first: FrameKind,
    /// Set once the present frame cannot arrive.
    pub loss: Option<Loss>,
    /// Whether the engine lists it among its risks.
    pub is_at_risk: bool,
    pub narrowing: Option<Box<Narrowing>>,
}

impl Exchange {
    /// A filler for an AP that has not sent yet.
    pub fn none(world: &World, wlan: usize) -> Self {
        let cell = &world.network.cells[wlan];
        let template = Script::template(wlan, &world.timing, cell.settings.rts_cts);
        let (station, channel) = (cell.ap, cell.allocation);
        Self {
            template,
            script: template,
            route: Rc::new(Route::none(cell)),
            attempt: Attempt {
                link: 0,
                station,
                channel,
                packets: 0,
                data: Micros::ZERO,
                is_corrupt: false,
                thinning: Thinning::default(),
            },
            first: FrameKind::first(cell.settings.rts_cts),
            loss: None,
            is_at_risk: false,
            narrowing: None,
        }
    }

    /// The leg that the frame of this edge takes.
    #[inline(always)]
    pub fn leg(&self, event: Event) -> &Leg {
        &self.route.legs[event.edge().direction()]
    }

    /// The attempt as it is from the CTS on.
    #[inline(always)]
    fn eventual(&self) -> &Attempt {
        self.narrowing.as_ref().map_or(&self.attempt, |narrowing| &narrowing.attempt)
    }

    /// When the block ACK would end, as the present frame has it.
    #[inline(always)]
    pub fn ends_at(&self) -> Micros {
        self.narrowing.as_ref().map_or(self.script.span(FrameKind::BlockAck).1, |narrowing| narrowing.announced_end)
    }

    /// Puts a frame on the air or takes it off. Returns whether the medium raised alerts.
    #[inline(always)]
    pub fn cross<S: Simd>(&self, simd: S, world: &mut World, event: Event, is_last: bool) -> bool {
        world.air.record(event);
        world.medium.pass(simd, &self.route.footprint, event, is_last)
    }

    /// What becomes of the frame that is ending.
    #[inline(always)]
    fn fate(&self, kind: FrameKind) -> Option<Loss> {
        self.loss.or((self.attempt.is_corrupt && kind == FrameKind::Data).then_some(Loss::PacketError))
    }

    /// The frame that is ending, for the trace.
    pub fn frame(&self, end: Event) -> Frame {
        let (kind, Attempt { link: station, channel, .. }) = (end.edge().frame(), self.attempt);
        let (starts_at, ends_at) = self.script.span(kind);
        Frame { wlan: end.wlan(), station, kind, channel, starts_at, ends_at, loss: self.fate(kind) }
    }
}

impl Ap<'_> {
    /// Readies the first frame, which starts later in this instant.
    #[inline(always)]
    pub fn begin_exchange<S: Simd>(&mut self, simd: S, world: &mut World, now: Micros, attempt: Attempt) {
        if self.sender.may_be_narrowed {
            self.exchange.narrowing = self.foresee_narrowing(world, now, &attempt);
        }
        let exchange = &mut self.exchange;
        exchange.attempt = attempt;
        let eventual = *exchange.eventual();
        exchange.script = exchange.template.timed(now, eventual.data);
        exchange.script.cut(FrameKind::Data, attempt.is_corrupt);
        exchange.loss = None;
        if world.nav_ends_at[attempt.station.index()] > now && exchange.first == FrameKind::Rts {
            std::hint::cold_path();
            exchange.loss = Some(Loss::Nav);
            exchange.script.cut(FrameKind::Rts, true);
        }
        (self.state, self.event) = (State::Exchanging, exchange.script.start_of(exchange.first));

        // The DATA's airtime is booked now, and taken back if the handshake fails.
        for (kind, channel) in [(FrameKind::Rts, attempt.channel), (FrameKind::Data, eventual.channel)] {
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
