//! How the holder of a TXOP takes it through its exchanges. What each exchange is, `sequence` says.

use super::Mac;
use super::radio::State;
use super::sequence::{self, Budget, Exchange, Failure, Progress, Turn, cf_end, rts_cts};
use super::txop::{Then, Txop};
use crate::radio::{Channel, ChannelSet, Ticks, Width, WidthSet};
use crate::sim::standard::calendar::Stage;
use crate::sim::standard::control::{Choice, WidthChoice, WidthOffer};
use crate::sim::standard::frame::timing::{DETECTION, PIFS, SIFS, TIMEOUT};
use crate::sim::standard::frame::{FlowId, OccupiedChannel, Ppdu, Subchannels};
use crate::sim::trace::Kind;
use crate::sim::{FrameKind, Loss};

impl Mac<'_> {
    /// Puts a PPDU on the air.
    pub(super) fn send(&mut self, ppdu: &Ppdu) {
        let (now, ends_at, channel) = (self.now, self.now + ppdu.vector.duration, ppdu.vector.channel);
        let limited = self.own.power_limit.on_sending(now, self.own.txop.is_some());
        self.own.access.on_occupied(now, ends_at);
        self.own.state = State::Sending;
        if matches!(ppdu.kind, Kind::Rts | Kind::Data) {
            let time = ends_at.min(self.window.closes_at.into()).since(now.max(self.window.opens_at.into()));
            self.bss.counts.airtime[channel.width.doublings()] += time;
            self.bss.counts.subchannel_time += time * channel.count();
        }
        self.phy.start_transmission(self.id, ppdu, limited, now);
        self.calendar.set(self.id, now + DETECTION, Stage::Detection);
    }

    /// PHY-TXEND: the radio's own PPDU has ended.
    #[inline]
    pub fn on_tx_end(&mut self, ppdu: &Ppdu) {
        if self.own.contends() {
            let busy_until = self.phy.test_after_sending(self.id, self.now);
            self.note_cca(busy_until);
        }
        match &self.own.txop {
            _ if ppdu.kind.is_response() => self.return_to_contention(),
            Some(txop) if txop.exchange().has_response() => self.enter(State::AwaitingResponse, TIMEOUT),
            _ => self.close_txop(),
        }
    }

    #[inline]
    fn turn(&self, flow: FlowId) -> Turn {
        let primary = self.phy.config(self.id).channel.primary;
        Turn { flow, link: self.own.role.link, primary, now: self.now, ns3: *self.ns3 }
    }

    /// A BlockAckReq goes first, and then the flow with the oldest packet.
    #[inline]
    fn next_flow(&mut self, category: usize) -> Option<FlowId> {
        let mut best = None;
        for index in 0..self.own.categories[category].flows.len() {
            let flow = self.own.categories[category].flows[index];
            if self.flow_ready_at(flow) <= self.now && self.may_go_on_with(flow) {
                let rank = (!self.flows[flow].owes_block_ack_req, self.flows[flow].oldest_arrival(), flow);
                best = Some(best.map_or(rank, |best| rank.min(best)));
            }
        }
        best.map(|(.., flow)| flow)
    }

    /// The width that the WLAN's policy picks, if any. An agent decides for its AP's first link at home; the other
    /// radios of its WLAN take the widest.
    #[inline]
    fn pick_width(&mut self, flow: FlowId, widths: WidthSet, idle: Subchannels) -> Option<Width> {
        let (bss, whole) = (&mut *self.bss, self.phy.config(self.id).channel.whole);
        let widest = self.flows[flow].links[self.own.role.link].bonding.widest.min(whole.width);
        let (allocation, first_basic) = (bss.links[0].channel, bss.first_basic);
        let free = || {
            let bits = idle.bits_within(OccupiedChannel::of(allocation));
            ChannelSet::within(Channel::around(first_basic, allocation.width), bits.into())
        };
        let offer = WidthOffer { now: self.now, widths, free: &free };
        match &mut bss.agent {
            Some(agent) if self.id == bss.radios.first() && !self.own.npca.is_away() => {
                agent.pick(&offer, &mut self.own.random)
            }
            _ => bss.policy.rule(widest).map_or(widths.widest(), |mut rule| rule.pick(&offer, &mut self.own.random)),
        }
    }

    #[inline]
    fn pick_rate(&mut self, flow: FlowId, width: Width) -> Choice {
        self.flows[flow].links[self.own.role.link].pick_rate(width, self.now)
    }

    /// A backoff has ended. Says whether the radio sends.
    pub(super) fn open_txop(&mut self, category: usize) -> bool {
        let (now, Some(flow)) = (self.now, self.next_flow(category)) else { return false };
        let (turn, idle) = (self.turn(flow), self.phy.idle_subchannels(self.id, now));
        let candidates = self.flows[flow].links[turn.link].bonding.candidates(self.phy.config(self.id).channel, idle);
        let Some(width) = self.pick_width(flow, candidates.widths, idle) else {
            self.bss.counts.blocked += 1;
            return false;
        };
        let choice = self.pick_rate(flow, width);

        let deadline = self.own.npca.is_away().then(|| self.own.npca.returns_at());
        let needs_rts = self.bss.settings.rts_cts || deadline.is_some() || self.own.medium_sync.is_running(now);
        let opening = self.emlsr_call(flow).or(needs_rts.then_some(rts_cts::Opening::Rts));
        let data_at = now + opening.map_or(Ticks::ZERO, rts_cts::Opening::overhead);
        let limit = self.own.access.edcafs[category].txop_limit().map(|limit| now + limit);
        let ends_by = limit.into_iter().chain(deadline).min().unwrap_or(Ticks::NEVER);
        let budget = Budget { time: ends_by.since(data_at), is_soft: deadline.is_none() };
        let Some(exchange) =
            sequence::plan(&mut self.flows[flow], &turn, candidates.up_to(choice.width), choice, budget)
        else {
            return false;
        };

        let limit_at = if limit.is_some() { ends_by } else { Ticks::ZERO };
        let exchange = exchange.reserving(limit_at.max(data_at + exchange.duration()));
        let (first, protected) = match opening {
            Some(opening) => (rts_cts::before(&exchange, opening), Some(exchange)),
            None => (exchange, None),
        };
        self.own.txop = Some(Txop::open(category, limit_at, first, protected, choice));
        self.send(&first.frame);
        self.news.txop_began = Some(flow);
        true
    }

    /// After the loss of a later exchange the holder goes on, if the medium has stayed idle for a PIFS.
    pub(super) fn recover_txop(&mut self) {
        if self.own.access.sensed_busy_until() + PIFS > self.now { self.close_txop() } else { self.continue_txop() }
    }

    /// A later exchange has no RTS, and is no wider than the first. Time that cannot be used is given back.
    pub(super) fn continue_txop(&mut self) {
        let txop = self.own.own_txop();
        let (category, limit_at, held, last_flow, loss) =
            (txop.category(), txop.limit_at(), txop.channel(), txop.flow(), txop.loss());
        let next = self.next_flow(category).and_then(|flow| {
            let turn = self.turn(flow);
            let candidates =
                self.flows[flow].links[turn.link].bonding.candidates(self.phy.config(self.id).channel, held.used());
            let choice = self.pick_rate(flow, candidates.up_to(held.width).width);
            let budget = Budget { time: limit_at.since(self.now), is_soft: false };
            sequence::plan(&mut self.flows[flow], &turn, candidates.up_to(choice.width), choice, budget)
        });
        let cf_end = || cf_end::within(limit_at.since(self.now), self.id, last_flow, held);
        let Some(exchange) = next.map(|next| next.reserving(limit_at)).or_else(cf_end) else {
            return self.close_txop();
        };
        self.own.own_txop().on_next_exchange(exchange);
        if !exchange.has_response() {
            self.own.own_txop().note_loss(loss);
        }
        self.send(&exchange.frame);
    }

    /// The response to the radio's frame has come.
    #[inline]
    pub(super) fn on_response(&mut self, response: &Ppdu) {
        let (turn, txop) = (self.turn(response.user.flow), self.own.own_txop());
        match txop.exchange().on_response(response, &mut self.flows[turn.flow], &turn) {
            Progress::Cleared(channel) => self.send_protected(channel, &turn),
            Progress::Done => self.conclude(true),
        }
    }

    /// A CTS that clears a narrower channel leaves less to be sent in the time that was reserved.
    #[inline]
    fn send_protected(&mut self, cleared: OccupiedChannel, turn: &Turn) {
        let txop = self.own.own_txop();
        let (mut exchange, choice) = (*txop.protected().expect("an RTS protects an exchange"), txop.choice);
        if cleared != txop.channel() {
            exchange.on_failure(Failure::Withdrawn, &mut self.flows[turn.flow], turn);
            let choice = if choice.is_probe { choice } else { self.pick_rate(turn.flow, cleared.width) };
            let budget = Budget { time: exchange.duration(), is_soft: !self.own.npca.is_away() };
            let Some(narrower) = sequence::plan(&mut self.flows[turn.flow], turn, cleared, choice, budget) else {
                return self.close_txop();
            };
            exchange = narrower.reserving(exchange.frame.reserves_until.max(self.now + SIFS + narrower.duration()));
        }
        self.own.own_txop().on_cleared(cleared, exchange);
        self.enter(State::AboutToSend(exchange.frame), SIFS);
    }

    /// If the payload of any PPDU has begun to arrive by the timeout, the verdict waits for its end.
    pub(super) fn on_response_timer(&mut self) {
        match self.phy.payload_ends_at(self.id, self.now) {
            Some(ends_at) => self.calendar.set(self.id, ends_at, Stage::Timer),
            None => self.on_timeout(),
        }
    }

    pub(super) fn on_timeout(&mut self) {
        self.own.access.on_timeout(self.now);
        let flow = self.own.own_txop().flow();
        let (turn, txop) = (self.turn(flow), self.own.own_txop());
        let was_sent = matches!(txop.loss(), Loss::Undecoded(FrameKind::Data | FrameKind::BlockAck));
        let failure = if was_sent { Failure::NoResponse } else { Failure::NoCts };
        txop.protected().unwrap_or(txop.exchange()).on_failure(failure, &mut self.flows[flow], &turn);
        self.conclude(false);
    }

    /// An exchange is over.
    #[inline]
    fn conclude(&mut self, is_answered: bool) {
        let (txop, counts) = (self.own.txop.as_ref().expect("an exchange is part of a TXOP"), &mut self.bss.counts);
        let (edcaf, exchange): (_, &Exchange) = (&mut self.own.access.edcafs[txop.category()], txop.exchange());
        if is_answered {
            edcaf.on_success();
            counts.answered += 1;
            counts.usage.punctured_exchanges += u64::from(exchange.frame.vector.channel.punctured != 0);
            counts.usage.npca_exchanges += u64::from(self.own.npca.is_away());
            counts.usage.other_link_exchanges += u64::from(self.own.role.link > 0);
        } else {
            edcaf.on_failure();
            counts.losses.count(txop.loss());
        }
        self.news.exchange_ended = true;
        match txop.after_exchange(is_answered, self.now) {
            Then::ContinueAfterSifs => self.enter(State::Continuing, SIFS),
            Then::RecoverAfterPifs => self.enter(State::Recovering, PIFS),
            Then::Close => self.close_txop(),
        }
    }

    /// A new backoff follows every TXOP, won or lost.
    fn close_txop(&mut self) {
        let txop = self.own.own_txop();
        let (category, ended) = (txop.category(), (txop.flow(), txop.loss()));
        self.own.txop = None;
        self.own.access.edcafs[category].draw_backoff(self.now, &mut self.own.random);
        self.own.power_limit.on_txop_end();
        self.return_to_contention();
        self.news.txop_ended = Some(ended);
    }
}
