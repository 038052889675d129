//! RTS, CTS, DATA and block ACK.

use std::rc::Rc;

use fearless_simd::Simd;

use super::event::Event;
use super::route::{Leg, Route};
use super::script::Script;
use super::world::World;
use crate::radio::Micros;
use crate::sim::paper::sender::{Attempt, Scale};
use crate::sim::{Frame, FrameKind, Loss};

/// An exchange under way.
#[repr(C)]
pub(super) struct Exchange {
    pub template: Script,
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
                scale: Scale::default(),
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
    pub fn eventual(&self) -> &Attempt {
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
    pub fn fate(&self, kind: FrameKind) -> Option<Loss> {
        self.loss.or((self.attempt.is_corrupt && kind == FrameKind::Data).then_some(Loss::PacketError))
    }

    /// The frame that is ending, for the trace.
    pub fn frame(&self, end: Event) -> Frame {
        let (kind, Attempt { link: station, channel, .. }) = (end.edge().frame(), self.attempt);
        let (starts_at, ends_at) = self.script.span(kind);
        Frame { wlan: end.wlan(), station, kind, channel, starts_at, ends_at, loss: self.fate(kind) }
    }
}

/// What takes over when the RTS has arrived.
pub(super) struct Narrowing {
    pub attempt: Attempt,
    pub route: Rc<Route>,
    /// What the RTS, which knows nothing of this, gives as the end of the exchange.
    pub announced_end: Micros,
}
