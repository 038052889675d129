//! How the holder of a TXOP takes it through its exchanges (IEEE 802.11-2016, 10.22.2). What each exchange is,
//! `sequence` says.

use super::Mac;
use super::ofdma::{Choice, Occasion};
use super::radio::State;
use super::selection::Selection;
use super::sequence::{self, Budget, Failure, Progress, Turn, cf_end, rts_cts};
use super::txop::{Served, Tenure, Then, Txop};
use crate::radio::Ticks;
use crate::sim::hints::rarely;
use crate::sim::standard::calendar::Stage;
use crate::sim::standard::control::Miss;
use crate::sim::standard::frame::timing::{DETECTION, PIFS, SIFS, TIMEOUT};
use crate::sim::standard::frame::{FlowId, Modulation, OccupiedChannel, PairRole, Ppdu, Sharing};
use crate::sim::trace::Kind;

impl<'l> Mac<'l> {
    /// Puts a PPDU on the air.
    pub(super) fn send(&mut self, ppdu: &Ppdu) {
        match ppdu.vector.sharing {
            Sharing::Single => self.count_airtime(ppdu),
            Sharing::ToMany => self.count_parts(ppdu),
            Sharing::FromMany => return self.send_answer(ppdu),
            Sharing::BetweenAps => {}
        }
        let has_won = self.own.txop.as_ref().is_some_and(|txop| txop.tenure() != Tenure::Borrowed);
        let limited = self.own.spatial_reuse.on_sending(self.now, has_won);
        self.on_tx_start(ppdu);
        self.phy.start_transmission(self.id, ppdu, limited, self.now);
        self.calendar.set(self.id, self.now + DETECTION, Stage::Detection);
    }

    #[inline]
    pub(super) fn on_tx_start(&mut self, ppdu: &Ppdu) {
        self.own.access.on_occupied(self.now, self.now + ppdu.vector.duration);
        self.own.state = State::Sending;
    }

    /// For a PPDU that starts now, or one user's part of it. Uplink data also carries its station's buffer report.
    #[inline(always)]
    pub(super) fn count_airtime(&mut self, ppdu: &Ppdu) {
        if !ppdu.counts_as_airtime() {
            return;
        }
        let (ends_at, channel) = (self.now + ppdu.vector.duration, ppdu.vector.channel);
        let measured = ends_at.min(self.window.closes_at.into()).since(self.now.max(self.window.opens_at.into()));
        let time = ppdu.user.air_share.of(measured);
        self.bss.counts.airtime[channel.width.doublings()] += time;
        self.bss.counts.subchannel_time += time * channel.count();
        if self.own.role.is_ap {
            self.bss.counts.at_ap.sent += time;
        }
        let (flow, link) = (&mut self.flows[ppdu.user.flow], self.own.role.link);
        flow.links[link].tally.airtime += time;
        if let Modulation::Data(scheme) = ppdu.user.modulation {
            flow.links[link].tally.on_data_sent(scheme);
            if rarely(flow.links[link].ofdma.is_some()) && !self.own.role.is_ap {
                flow.write_report(link, self.now);
            }
        }
    }

    /// The radio's own PPDU has ended, and it has heard nothing meanwhile.
    #[inline(always)]
    pub(super) fn sense_after_sending(&mut self) {
        if self.own.contends() {
            let busy_until = self.phy.test_after_sending(self.id, self.now);
            self.note_cca(busy_until);
        }
    }

    /// PHY-TXEND: the radio's own PPDU has ended.
    #[inline]
    pub fn on_tx_end(&mut self, ppdu: &Ppdu) {
        self.sense_after_sending();
        match &self.own.txop {
            _ if ppdu.kind.is_response() => self.return_to_contention(),
            None => self.finish_aside(),
            Some(_) if rarely(ppdu.vector.pair == Some(PairRole::Coordinated)) => self.request_block_ack(ppdu),
            Some(txop) if txop.exchange().has_response() => self.enter(State::AwaitingResponse, TIMEOUT),
            Some(_) => self.close_txop(),
        }
    }

    #[inline]
    pub(super) fn turn(&self, flow: FlowId) -> Turn<'l> {
        let primary = self.phy.config(self.id).channel.primary;
        Turn { flow, link: self.own.role.link, primary, now: self.now, ns3: self.ns3 }
    }

    /// What the radio does with the medium, which it has won or still holds.
    #[inline]
    fn choose(&mut self, occasion: Occasion) -> Choice {
        self.list_ready(occasion.category);
        if rarely(self.own.coordination.is_some())
            && let Some(choice) = self.choose_with_poll(occasion)
        {
            return choice;
        }
        if rarely(self.own.ofdma.is_some()) {
            self.choose_with_ofdma(occasion)
        } else {
            self.select_alone(occasion).into()
        }
    }

    /// The flows that are ready must be listed.
    #[inline(always)]
    pub(super) fn select_alone(&mut self, Occasion { category, held, .. }: Occasion) -> Option<Selection> {
        match held {
            None => self.select_first(category),
            Some(held) => self.select_next(category, held),
        }
    }

    /// By when any exchange must be over: the return from the NPCA channel, or the start of a service period.
    #[inline]
    fn deadline(&mut self) -> Ticks {
        self.own.npca.returns_at().min(self.next_period_at())
    }

    /// For the first data of a TXOP, which starts at an instant. One packet may overrun its time, unless that is on the NPCA
    /// channel, but never into a service period.
    #[inline]
    fn first_budget(&mut self, starts_at: Ticks, time: Ticks) -> Budget {
        Budget { time, for_one: if self.own.npca.is_away() { time } else { self.next_period_at().since(starts_at) } }
    }

    /// A backoff has ended. Says whether the radio sends.
    pub(super) fn open_txop(&mut self, category: usize) -> bool {
        let now = self.now;
        let limit = self.own.access.edcafs[category].txop_limit().map(|limit| now + limit);
        let ends_by = limit.unwrap_or(Ticks::NEVER).min(self.deadline());
        let limit_at = if limit.is_some() { ends_by } else { Ticks::ZERO };
        let occasion = Occasion { category, held: None, ends_by, limit_at, reserves_until: limit_at, is_first: true };
        let Selection { index, flow, channel } = match self.choose(occasion) {
            Choice::Alone(selection) if rarely(self.own.coordination.is_some()) && self.invite(selection, occasion) => {
                return true;
            }
            Choice::Alone(selection) => selection,
            Choice::Round(first) => {
                self.own.txop = Some(Txop::open(Served { category, index: 0 }, limit_at, first, None, now));
                self.send(&first.frame);
                return true;
            }
            Choice::Nothing => return false,
        };
        let needs_rts = self.bss.settings.rts_cts || self.own.npca.is_away();
        let opening = self.emlsr_opening(flow).or(needs_rts.then_some(rts_cts::Opening::Rts));
        let data_at = now + opening.map_or(Ticks::ZERO, rts_cts::Opening::overhead);
        let (turn, budget) = (self.turn(flow), self.first_budget(data_at, ends_by.since(data_at)));
        let Some(exchange) = sequence::plan(&mut self.flows[flow], &turn, channel, budget) else {
            self.bss.counts.usage.rtwt_deferrals += u64::from(ends_by == self.next_period_at());
            return false;
        };

        let exchange = exchange.reserving(limit_at.max(data_at + exchange.duration()));
        let (first, protected) = match opening {
            Some(opening) => (rts_cts::before(&exchange, opening), Some(exchange)),
            None => (exchange, None),
        };
        self.own.txop = Some(Txop::open(Served { category, index }, limit_at, first, protected, now));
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
        if rarely(self.own.coordination.is_some()) && !self.prepare_next_exchange() {
            return;
        }
        let (now, txop) = (self.now, self.own.own_txop());
        let (category, limit_at, held) = (txop.served().category, txop.limit_at(), Some(txop.channel()));
        let reserves_until = if txop.tenure() == Tenure::Borrowed { Ticks::ZERO } else { limit_at };
        let has_polled_aps = txop.exchange().frame.kind == Kind::ApPoll;
        // A TXOP without a limit goes on only after a poll, for one exchange.
        let (reserved_until, ends_by) = match limit_at {
            Ticks::ZERO => (txop.reserved_until(), self.deadline()),
            _ => (limit_at, limit_at),
        };
        let is_first = has_polled_aps || limit_at == Ticks::ZERO;
        let occasion = Occasion { category, held, ends_by, limit_at, reserves_until, is_first };
        let next = match self.choose(occasion) {
            Choice::Alone(selection) if rarely(self.own.coordination.is_some()) && self.invite(selection, occasion) => {
                return;
            }
            Choice::Alone(Selection { index, flow, channel }) => {
                let (turn, time) = (self.turn(flow), ends_by.since(now));
                let budget = if has_polled_aps { self.first_budget(now, time) } else { Budget { time, for_one: time } };
                let exchange = sequence::plan(&mut self.flows[flow], &turn, channel, budget);
                exchange.map(|own| (index, own.reserving(reserves_until.max(now + own.duration()))))
            }
            Choice::Round(exchange) => Some((0, exchange)),
            Choice::Nothing => None,
        };
        if let Some((index, exchange)) = next {
            self.own.own_txop().on_next_exchange(index, exchange, None, now);
            self.send(&exchange.frame);
        } else {
            self.finish_own_part(reserved_until);
        }
    }

    /// Ends a TXOP, with a CF-End if it has reserved more time than that takes.
    pub(super) fn truncate_txop(&mut self, reserved_until: Ticks) {
        let (last_flow, held) = (self.own.own_txop().flow(), self.own.own_txop().channel());
        if let Some(cf_end) = cf_end::within(reserved_until.since(self.now), self.id, last_flow, held) {
            self.own.own_txop().on_truncation(cf_end);
            self.send(&cf_end.frame);
        } else {
            self.close_txop();
        }
    }

    /// The response to the radio's frame has come.
    #[inline]
    pub(super) fn on_response(&mut self, response: &Ppdu) {
        let (turn, txop) = (self.turn(response.user.flow), self.own.own_txop());
        txop.on_response(response.kind != Kind::Cts || !turn.ns3.cts_establishes_no_txop);
        match txop.exchange().on_response(response, &mut self.flows[turn.flow], &turn) {
            Progress::Cleared(channel) => self.send_protected(channel, &turn),
            Progress::Done => self.conclude(true),
        }
    }

    /// A CTS that clears a narrower channel leaves less to be sent in the time that was reserved.
    #[inline]
    fn send_protected(&mut self, cleared: OccupiedChannel, turn: &Turn<'_>) {
        let txop = self.own.own_txop();
        let mut exchange = *txop.protected().expect("an RTS protects an exchange");
        if cleared != txop.channel() {
            exchange.on_failure(Failure::Withdrawn, &mut self.flows[turn.flow], turn);
            self.news.packets_settled = true;
            let budget = self.first_budget(self.now + SIFS, exchange.duration());
            let is_allowed = self.width_rule(turn.flow).allowed().contains(cleared.width);
            let narrower = is_allowed.then(|| sequence::plan(&mut self.flows[turn.flow], turn, cleared, budget));
            let Some(narrower) = narrower.flatten() else { return self.close_txop() };
            exchange = narrower.reserving(exchange.frame.reserves_until.max(self.now + SIFS + narrower.duration()));
        }
        self.own.own_txop().on_cleared(cleared, exchange);
        self.enter(State::AboutToSend(exchange.frame), SIFS);
    }

    /// If the payload of any PPDU has begun to arrive by the timeout, the verdict waits for its end.
    #[inline(always)]
    pub(super) fn on_response_timer(&mut self) {
        match self.phy.payload_ends_at(self.id, self.now) {
            Some(ends_at) => self.calendar.set(self.id, ends_at, Stage::Timer),
            None => self.on_timeout(),
        }
    }

    pub(super) fn on_timeout(&mut self) {
        self.own.access.on_timeout(self.now);
        if self.own.own_txop().exchange().is_of_round() {
            return self.on_replies();
        } else if self.own.own_txop().exchange().is_between_aps() {
            return self.on_no_answer_from_aps();
        }
        let flow = self.own.own_txop().flow();
        let (turn, txop) = (self.turn(flow), self.own.own_txop());
        let (unanswered, failure) =
            txop.protected().map_or((txop.exchange(), Failure::NoResponse), |held| (held, Failure::NoCts));
        unanswered.on_failure(failure, &mut self.flows[flow], &turn);
        self.conclude(false);
    }

    /// An exchange is over.
    #[inline]
    fn conclude(&mut self, is_answered: bool) {
        let (now, txop) = (self.now, self.own.txop.as_ref().expect("an exchange is part of a TXOP"));
        let (Served { category, index }, frame, counts) = (txop.served(), &txop.exchange().frame, &mut self.bss.counts);
        // Others reset the NAV of an RTS that got no CTS, but keep that of any other frame.
        let kept_until = if txop.protected().is_some() { now } else { now.max(frame.reserves_until) };
        let (flow, started_at) = (&self.flows[txop.flow()], txop.exchange_started_at());
        let is_hopeless = flow.links[self.own.role.link].hopeless_widths.contains(frame.vector.channel.width);
        let miss = (!is_answered).then(|| Miss { wasted: kept_until - started_at, is_hopeless });
        self.own.categories[category].on_exchange(index, flow.station, now - started_at, miss, now);

        let loss = (!is_answered).then(|| txop.loss());
        counts.on_exchange(self.own.role, &frame.vector, self.own.circumstances(), loss);
        self.move_window(category, is_answered || self.own.categories[category].rests_until(index).is_some());
        self.go_on_after(is_answered);
    }

    /// Resets or doubles the contention window of a category, after an exchange in time that it has won.
    #[inline]
    pub(super) fn move_window(&mut self, category: usize, is_reset: bool) {
        match (self.own.own_txop().tenure(), is_reset) {
            (Tenure::Borrowed, _) => {}
            (_, true) => self.own.access.edcafs[category].reset_window(),
            (_, false) => self.own.access.edcafs[category].on_failure(),
        }
    }

    /// The TXOP goes on after an exchange, or ends.
    #[inline]
    pub(super) fn go_on_after(&mut self, is_answered: bool) {
        (self.news.packets_settled, self.news.was_unanswered) = (true, !is_answered);
        match self.own.own_txop().after_exchange(is_answered, self.now) {
            Then::ContinueAfterSifs => self.enter(State::Continuing, SIFS),
            Then::RecoverAfterPifs => self.enter(State::Recovering, PIFS),
            Then::Close => self.close_txop(),
        }
    }

    /// A new backoff follows every TXOP that the radio has begun, won or lost. It counts only once the holder's own reservation has run out, as
    /// the backoffs of all others do.
    pub(super) fn close_txop(&mut self) {
        let txop = self.own.own_txop();
        let (category, flow, reserved_until) = (txop.served().category, txop.flow(), txop.reserved_until());
        let is_borrowed = txop.tenure() == Tenure::Borrowed;
        self.own.txop = None;
        if !self.ns3.no_txnav {
            self.own.access.on_own_reservation(reserved_until);
        }
        match is_borrowed {
            true => self.on_borrowed_txop_end(),
            false => self.own.access.edcafs[category].draw_backoff(self.now, &mut self.own.random),
        }
        self.own.spatial_reuse.on_txop_end();
        self.own.ofdma.iter_mut().for_each(|ofdma| ofdma.on_txop_end(category, self.now));
        self.return_to_contention();
        self.news.txop_ended = Some(flow);
    }
}
