//! The frame exchanges of a TXOP: RTS and CTS, data and its answer, timeouts, and CF-End.

use super::bonding::Budget;
use super::calendar::Stage;
use super::flow::RateRule;
use super::medium::Medium;
use super::ppdu::{Coding, Ppdu};
use super::radio::{Attempt, State, Txop};
use super::spectrum::Span;
use super::timing::{ACK_BYTES, CTS, MU_RTS_BYTES, PIFS, RTS, RTS_BYTES, SIFS, TIMEOUT};
use super::world::World;
use crate::radio::{BasicRate, Ticks};
use crate::scenario::{AccessCategory, Policy};
use crate::sim::trace::Kind;
use crate::sim::{FrameKind, Loss};

impl<M: Medium> World<M> {
    pub(super) fn fire_timer(&mut self, radio: usize) {
        let own = &self.radios[radio];
        match own.state {
            State::Idle => self.wake(radio),
            State::AboutToSend(ppdu) => self.send(radio, ppdu),
            State::Awaiting if own.is_receiving_payload(self.now) => {
                self.calendar.set(radio, own.listens_from, Stage::Timer)
            }
            State::Awaiting => self.time_out(radio),
            State::Recovering if own.held_until.max(own.primary_busy_until) + PIFS > self.now => self.close_txop(radio),
            State::Continuing | State::Recovering => self.continue_txop(radio),
            State::Sending => unreachable!("a PPDU on the air has events of its own"),
        }
    }

    #[inline]
    fn enter(&mut self, radio: usize, state: State, lasting: Ticks) {
        self.radios[radio].state = state;
        self.calendar.set(radio, self.now + lasting, Stage::Timer);
    }

    /// A backoff has ended. Says whether the radio sends.
    pub(super) fn open_txop(&mut self, radio: usize, edcaf: usize) -> bool {
        let (now, Some(flow)) = (self.now, self.next_flow(radio, edcaf)) else { return false };
        let idle = self.idle_places(radio, now);
        let candidates = self.candidates(radio, flow, idle);
        let Some(width) = self.pick_width(radio, flow, candidates.widths, idle) else {
            self.bsss[self.radios[radio].bss].counts.blocked += 1;
            return false;
        };
        let choice = self.pick_rate(radio, flow, width);

        let own = &self.radios[radio];
        let (padding, deadline) =
            (self.call_padding(radio, flow), own.absence.as_ref().map(|absence| absence.returns_at));
        let has_rts =
            self.bsss[own.bss].settings.rts_cts || padding.is_some() || deadline.is_some() || now < own.resync.until;
        let rts_bytes = if padding.is_some() { MU_RTS_BYTES } else { RTS_BYTES };
        let rts_time = BasicRate::Mbps6.duration(rts_bytes) + padding.unwrap_or_default();
        let data_at = if has_rts { now + rts_time + SIFS + CTS + SIFS } else { now };
        let limit = Some(own.edcafs[edcaf].txop_limit).filter(|&limit| limit > Ticks::ZERO).map(|limit| now + limit);
        let ends_by = limit.into_iter().chain(deadline).min().unwrap_or(Ticks::NEVER);
        let budget = Budget { time: ends_by.since(data_at), is_soft: deadline.is_none() };
        let Some(mut attempt) = self.compose(radio, flow, candidates.up_to(choice.width), choice, budget) else {
            return false;
        };

        let limit_at = if limit.is_some() { ends_by } else { Ticks::ZERO };
        attempt.ppdu.reserves_until = limit_at.max(data_at + attempt.ppdu.duration + attempt.answer);
        let (Ppdu { to, span, reserves_until, .. }, mut first) = (attempt.ppdu, attempt.ppdu);
        if has_rts {
            first = Ppdu {
                duration: rts_time,
                ..Ppdu::control(Kind::Rts, to, flow, span, BasicRate::Mbps6, rts_bytes).reserving(reserves_until)
            };
            attempt.loss = Loss::Undecoded(FrameKind::Rts);
        }
        self.radios[radio].txop = Some(Txop { edcaf, limit_at, span, is_first_exchange: true, attempt });
        self.send(radio, first);
        self.engage(radio, flow);
        true
    }

    /// A later exchange has no RTS, and is no wider than the first. Time that cannot be used is given back.
    fn continue_txop(&mut self, radio: usize) {
        let Txop { edcaf, limit_at, span, attempt: last, .. } = *self.radios[radio].own_txop();
        let held = span.places() << (span.first - self.radios[radio].tuning.channel.first);
        let attempt = self.next_flow(radio, edcaf).and_then(|flow| {
            let candidates = self.candidates(radio, flow, held);
            let choice = self.pick_rate(radio, flow, candidates.up_to(span.width).width);
            let budget = Budget { time: limit_at.since(self.now), is_soft: false };
            self.compose(radio, flow, candidates.up_to(choice.width), choice, budget)
        });
        let txop = self.radios[radio].own_txop();
        match attempt {
            Some(attempt) => {
                txop.attempt = Attempt { ppdu: attempt.ppdu.reserving(limit_at), ..attempt };
                txop.is_first_exchange = false;
                self.send(radio, attempt.ppdu.reserving(limit_at));
            }
            None if limit_at > self.now + RTS => {
                self.send(radio, Ppdu::control(Kind::CfEnd, radio, last.ppdu.flow, span, BasicRate::Mbps6, RTS_BYTES));
            }
            None => self.close_txop(radio),
        }
    }

    /// A new backoff follows every TXOP, won or lost.
    fn close_txop(&mut self, radio: usize) {
        let own = &mut self.radios[radio];
        let txop = own.txop.take().expect("this is done only in a TXOP");
        own.edcafs[txop.edcaf].draw(self.now, &mut own.random);
        own.lift_power_limit();
        self.rest(radio);
        self.release(radio, txop.attempt.ppdu.flow, txop.attempt.loss);
        self.follow_agent(self.radios[radio].bss);
        self.follow_order(self.radios[radio].bss);
    }

    #[inline]
    pub(super) fn after_own_frame(&mut self, radio: usize, ppdu: &Ppdu) {
        match ppdu.kind {
            Kind::CfEnd => self.close_txop(radio),
            kind if kind.is_answer() => self.rest(radio),
            _ => self.enter(radio, State::Awaiting, TIMEOUT),
        }
    }

    /// A radio has decoded a frame that is for it. Says whether it acts on it.
    pub(super) fn take_frame(&mut self, radio: usize, from: usize, ppdu: &Ppdu) -> bool {
        let own = &mut self.radios[radio];
        own.resync.until = Ticks::ZERO;
        let is_awaiting = matches!(own.state, State::Awaiting);
        if ppdu.kind.is_answer() {
            if is_awaiting && own.own_txop().attempt.ppdu.flow == ppdu.flow {
                if ppdu.kind == Kind::Cts { self.take_cts(radio, ppdu.span) } else { self.conclude(radio, true) }
            }
            return true;
        }
        if is_awaiting {
            self.radios[radio].own_txop().limit_at = Ticks::ZERO;
            self.time_out(radio);
        }
        let answer = self.answer(radio, from, ppdu).filter(|_| matches!(self.radios[radio].state, State::Idle));
        self.radios[from].own_txop().attempt.loss = match answer {
            Some(answer) => {
                Loss::Undecoded(if answer.kind == Kind::Cts { FrameKind::Cts } else { FrameKind::BlockAck })
            }
            None => Loss::Nav,
        };
        answer.inspect(|&answer| self.enter(radio, State::AboutToSend(answer), SIFS)).is_some()
    }

    /// Acks and block acks are always sent. A CTS needs a clear NAV, and covers only what is idle at its sender.
    fn answer(&self, radio: usize, to: usize, ppdu: &Ppdu) -> Option<Ppdu> {
        let (own, flow) = (&self.radios[radio], &self.flows[ppdu.flow]);
        let mut span = if self.rules.narrow_responses { Span::single(own.tuning.primary) } else { ppdu.span };
        let (kind, rate, bytes) = match ppdu.coding {
            Coding::Data { mcs, packets: 1, .. } => (Kind::Ack, BasicRate::answering(mcs), ACK_BYTES),
            Coding::Data { mcs, .. } => (Kind::BlockAck, BasicRate::answering(mcs), flow.block_ack_bytes),
            Coding::Control { rate, .. } if ppdu.kind == Kind::BlockAckRequest => {
                (Kind::BlockAck, rate, flow.block_ack_bytes)
            }
            Coding::Control { .. } if own.navs.allow_cts(to, self.now) => (Kind::Cts, BasicRate::Mbps6, ACK_BYTES),
            Coding::Control { .. } => return None,
        };
        if !own.tuning.channel.encloses(span) {
            span = Span::single(own.tuning.primary);
        } else if kind == Kind::Cts && span.count() > 1 {
            let asked = span.places() << (span.first - own.tuning.channel.first);
            let idle = own.idle_before_rts;
            if asked & !idle != 0 {
                if self.bsss[own.bss].policy == Policy::Static {
                    return None;
                }
                let lanes = u128::from(asked & idle) << own.tuning.channel.first;
                let places = (lanes >> self.radios[to].tuning.channel.first) as u16;
                span = self.candidates(to, ppdu.flow, places).up_to(span.width);
            }
        }
        Some(Ppdu::control(kind, to, ppdu.flow, span, rate, bytes).reserving(ppdu.reserves_until))
    }

    /// A narrower CTS leaves less to be sent in the time that was reserved.
    fn take_cts(&mut self, radio: usize, cleared: Span) {
        let (link, Attempt { ppdu, choice, answer, .. }) =
            (self.radios[radio].link, self.radios[radio].own_txop().attempt);
        if cleared != ppdu.span && !self.rules.narrow_responses {
            self.flows[ppdu.flow].settle(link, false, None, self.now);
            let choice = if choice.is_probe { choice } else { self.pick_rate(radio, ppdu.flow, cleared.width) };
            let budget = Budget { time: ppdu.duration + answer, is_soft: self.radios[radio].absence.is_none() };
            let Some(attempt) = self.compose(radio, ppdu.flow, cleared, choice, budget) else {
                return self.close_txop(radio);
            };
            let reserves_until = ppdu.reserves_until.max(self.now + SIFS + attempt.ppdu.duration + attempt.answer);
            let txop = self.radios[radio].own_txop();
            (txop.span, txop.attempt) = (cleared, Attempt { ppdu: attempt.ppdu.reserving(reserves_until), ..attempt });
        }
        let attempt = &mut self.radios[radio].own_txop().attempt;
        attempt.loss = Loss::Undecoded(FrameKind::Data);
        let data = attempt.ppdu;
        self.enter(radio, State::AboutToSend(data), SIFS);
    }

    fn time_out(&mut self, radio: usize) {
        let own = &mut self.radios[radio];
        own.held_until = own.held_until.max(self.now);
        self.conclude(radio, false);
    }

    /// An exchange is over. The loss of the first ends the TXOP.
    fn conclude(&mut self, radio: usize, is_answered: bool) {
        let own = &mut self.radios[radio];
        let Txop { edcaf, limit_at, is_first_exchange, attempt, .. } = *own.own_txop();
        let (flow, bss) = (&mut self.flows[attempt.ppdu.flow], &mut self.bsss[own.bss]);
        let was_sent = matches!(attempt.loss, Loss::Undecoded(FrameKind::Data | FrameKind::BlockAck));
        let is_spared =
            is_answered || (flow.category >= AccessCategory::BestEffort && bss.settings.aggregation_packets > 1);
        let retry_limit = (!self.rules.lenient_retries || !is_spared).then_some(bss.settings.retry_limit);
        let confirmed = flow.settle(own.link, is_answered, retry_limit, self.now);
        if let (RateRule::Adaptive(control), true) = (&mut flow.routes[own.link].rate, attempt.packets > 0) {
            if was_sent {
                control.report(attempt.choice, attempt.packets, confirmed)
            } else {
                control.report_unanswered(attempt.choice)
            }
        }
        if is_answered {
            own.edcafs[edcaf].backoff.failures = 0;
            flow.owes_request = false;
            flow.tally.ampdus += u64::from(attempt.packets > 0);
            flow.tally.aggregated += u64::from(attempt.packets);
            bss.counts.answered += 1;
            let usage = &mut bss.counts.usage;
            usage.punctured_exchanges += u64::from(attempt.ppdu.span.holes != 0);
            usage.npca_exchanges += u64::from(own.absence.is_some());
            usage.other_link_exchanges += u64::from(own.link > 0);
        } else {
            own.edcafs[edcaf].fail();
            flow.owes_request |= self.rules.block_ack_requests && was_sent && attempt.packets > 1;
            bss.counts.losses.count(attempt.loss);
        }
        self.tell_other_links(radio);
        match (limit_at > self.now, is_answered, is_first_exchange) {
            (true, true, _) => self.enter(radio, State::Continuing, SIFS),
            (true, false, false) => self.enter(radio, State::Recovering, PIFS),
            _ => self.close_txop(radio),
        }
    }
}
