//! Rules 4 and 5: RTS, CTS, DATA and block ACK, and what comes of them.

use fearless_simd::Simd;

use super::route::RouteId;
use super::{Ap, Engine, State, apart};
use crate::radio::Micros;
use crate::scenario::{Cell, Timing};
use crate::sim::sender::Attempt;
use crate::sim::{Frame, FrameKind, Loss};

/// An exchange under way.
#[derive(Clone, Copy)]
pub(super) struct Exchange {
    pub attempt: Attempt,
    pub route: RouteId,
    /// The frame that is on the air, or about to be.
    pub kind: FrameKind,
    /// The frame that it ends with, as far as is known.
    last: FrameKind,
    /// The length of each kind of frame.
    lengths: [Micros; 4],
    /// When the block ACK would end.
    pub ends_at: Micros,
    /// Set once the present frame cannot arrive.
    pub loss: Option<Loss>,
    /// For each kind of frame, whether it sets a NAV and anyone might overhear it.
    pub is_overheard: [bool; 4],
}

impl Exchange {
    /// A filler for an AP that has not sent yet.
    pub fn none(cell: &Cell) -> Self {
        Self {
            attempt: Attempt { link: 0, channel: cell.allocation, packets: 0, data: Micros::ZERO, is_corrupt: false },
            route: RouteId::default(),
            kind: FrameKind::Rts,
            last: FrameKind::Rts,
            lengths: [Micros::ZERO; 4],
            ends_at: Micros::ZERO,
            loss: None,
            is_overheard: [false; 4],
        }
    }

    /// The present frame cannot arrive.
    #[inline(always)]
    pub fn lose(&mut self, loss: Loss) {
        (self.loss, self.last) = (self.loss.or(Some(loss)), self.kind);
    }

    #[inline(always)]
    pub fn is_at_last_frame(&self) -> bool {
        self.kind == self.last
    }

    #[inline(always)]
    fn length(&self) -> Micros {
        self.lengths[self.kind as usize]
    }

    /// What becomes of the present frame.
    #[inline(always)]
    fn fate(&self) -> Option<Loss> {
        self.loss.or((self.attempt.is_corrupt && self.kind == FrameKind::Data).then_some(Loss::PacketError))
    }

    /// The present frame, for the trace.
    fn frame(&self, wlan: usize, ends_at: Micros) -> Frame {
        let Attempt { link: station, channel, .. } = self.attempt;
        Frame {
            wlan,
            station,
            kind: self.kind,
            channel,
            starts_at: ends_at - self.length(),
            ends_at,
            loss: self.fate(),
        }
    }

    /// When the DATA starts and ends, if it is sent.
    #[inline(always)]
    fn data_span(&self, timing: &Timing) -> (Micros, Micros) {
        let ends_at = self.ends_at - timing.block_ack - timing.sifs;
        (ends_at - self.attempt.data, ends_at)
    }
}

impl Engine<'_> {
    /// Readies the first frame, which starts later in this instant.
    #[inline(always)]
    pub(super) fn begin_exchange(&mut self, wlan: usize, attempt: Attempt) {
        let (cell, timing) = (&self.network.cells[wlan], &self.network.timing);
        let (station, rts_cts) = (cell.links[attempt.link].station, cell.settings.rts_cts);
        let route = self.routes.find(self.network, &self.probes, station, &attempt);
        let ap = &mut self.aps[wlan];
        let (down, up) = (self.routes[route].leg(FrameKind::Rts), self.routes[route].leg(FrameKind::Cts));
        let tolerances = [down.tolerance.safe_below, up.tolerance.safe_below];
        if ap.limits != Some((station, tolerances)) {
            ap.limits = Some((station, tolerances));
            for basic in cell.sensed().basics() {
                self.medium.set_limit(self.probes.id(station, basic), tolerances[0]);
                self.medium.set_limit(self.probes.id(cell.ap, basic), tolerances[1]);
            }
        }
        let (down, up) = (!down.listeners.is_empty(), !up.listeners.is_empty());
        ap.state = State::Gap;
        ap.exchange = Exchange {
            attempt,
            route,
            kind: FrameKind::first(rts_cts),
            last: if attempt.is_corrupt { FrameKind::Data } else { FrameKind::BlockAck },
            lengths: [timing.rts, timing.cts, attempt.data, timing.block_ack],
            ends_at: self.now + timing.exchange(attempt.data, rts_cts),
            loss: None,
            is_overheard: [down, up, down & !rts_cts, false],
        };
        if rts_cts && self.nav_ends_at[station.index()] > self.now {
            ap.exchange.lose(Loss::Nav);
        }
        // The DATA's airtime is booked now, and taken back if the handshake fails.
        let (width, (starts_at, ends_at)) = (attempt.channel.width(), ap.exchange.data_span(timing));
        self.senders[wlan].transmits(width, self.now, self.now + timing.rts * u32::from(rts_cts));
        self.senders[wlan].transmits(width, starts_at, ends_at);
    }

    /// Returns when the frame ends.
    #[inline(always)]
    pub(super) fn start_frame<S: Simd>(&mut self, simd: S, wlan: usize) -> Micros {
        let Ap { state, exchange, .. } = &mut self.aps[wlan];
        *state = State::OnAir;
        let ends_at = self.now + exchange.length();
        let leg = self.routes[exchange.route].leg(exchange.kind);
        self.air.put(wlan, &leg.emission);
        self.medium.start(simd, &leg.footprint);
        self.attend(simd, self.now);
        ends_at
    }

    /// Returns when the next frame starts, if there is one.
    #[inline(always)]
    pub(super) fn end_frame<S: Simd>(&mut self, simd: S, wlan: usize) -> Option<Micros> {
        let Ap { state, exchange, .. } = &mut self.aps[wlan];
        self.trace.keep(|| exchange.frame(wlan, self.now));
        let is_last = exchange.is_at_last_frame();
        self.air.clear(wlan);
        self.medium.end(simd, &self.routes[exchange.route].leg(exchange.kind).footprint, self.now, is_last);
        if is_last {
            apart(
                simd,
                #[inline(always)]
                || self.conclude(wlan),
            );
        } else {
            (exchange.kind, *state) = (exchange.kind.answer(), State::Gap);
        }
        self.attend(simd, self.now);
        (!is_last).then_some(self.now + self.network.timing.sifs)
    }

    /// Ends a frame and, a SIFS later, starts the next. Returns when that one ends.
    #[inline(always)]
    pub(super) fn turn_around<S: Simd>(&mut self, simd: S, wlan: usize) -> Micros {
        let exchange = &mut self.aps[wlan].exchange;
        self.trace.keep(|| exchange.frame(wlan, self.now));
        let route = &self.routes[exchange.route];
        let frame = &route.leg(exchange.kind).footprint;
        exchange.kind = exchange.kind.answer();
        let answer = route.leg(exchange.kind);
        self.air.replace(wlan, &answer.emission);
        self.medium.turn(simd, frame, self.now, &answer.footprint);
        let gap_at = self.now;
        self.now += self.network.timing.sifs;
        let ends_at = self.now + exchange.length();
        self.attend(simd, gap_at);
        ends_at
    }

    /// Rule 5. The wait for an answer that will not come needs no event: it only delays the DIFS.
    #[inline(always)]
    fn conclude(&mut self, wlan: usize) {
        let (Ap { exchange, listens_at, .. }, sender) = (&mut self.aps[wlan], &mut self.senders[wlan]);
        let timing = &self.network.timing;
        *listens_at = self.now;
        if let Some(loss) = exchange.fate() {
            sender.fail(loss);
            match exchange.kind {
                FrameKind::Rts => *listens_at += timing.sifs + timing.cts,
                FrameKind::Data => *listens_at += timing.sifs,
                FrameKind::Cts | FrameKind::BlockAck => {}
            }
            if matches!(exchange.kind, FrameKind::Rts | FrameKind::Cts) {
                let (starts_at, ends_at) = exchange.data_span(timing);
                sender.takes_back(exchange.attempt.channel.width(), starts_at, ends_at);
            }
        } else {
            sender.succeed(self.now, &exchange.attempt);
        }
        self.begin_backoff(wlan);
    }
}
