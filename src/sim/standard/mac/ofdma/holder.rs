//! How an AP takes a round from its first frame to its end. One answer makes a round a success.

use super::Ofdma;
use super::prices::contended_exchange_us;
use crate::radio::Ticks;
use crate::sim::standard::control::{Attempt, Miss, OfdmaTurn, Verdict};
use crate::sim::standard::frame::timing::SIFS;
use crate::sim::standard::frame::{Modulation, Ppdu, RadioId, Sharing};
use crate::sim::standard::mac::radio::State;
use crate::sim::standard::mac::sequence::round::{Member, Reply, Round};
use crate::sim::standard::mac::sequence::{basic_trigger, mu_rts};
use crate::sim::standard::mac::{Mac, MacLayer, Radio};
use crate::sim::standard::phy::Transmission;
use crate::sim::trace::Kind;
use crate::sim::{FrameKind, Loss};

impl Radio {
    /// The latest round of an AP that has sent a frame to several stations.
    #[inline]
    pub fn round(&self) -> &Round {
        &self.ofdma.as_ref().expect("only an AP with OFDMA has rounds").round
    }

    /// Whether MU EDCA holds the stations that this AP confirms in its present TXOP.
    #[inline]
    pub fn holds_stations(&self) -> bool {
        self.ofdma
            .as_ref()
            .zip(self.txop.as_ref())
            .is_some_and(|(own, txop)| own.queues[txop.served().category].holds_stations)
    }

    #[inline]
    fn ofdma(&mut self) -> &mut Ofdma {
        self.ofdma.as_mut().expect("only an AP with OFDMA has rounds")
    }
}

impl MacLayer {
    /// The part of an AP's frame that is for the `nth` member of its round, unless the frame leaves that out.
    #[inline(always)]
    pub fn part_for(&self, ap: RadioId, frame: &Ppdu, nth: usize) -> Option<Ppdu> {
        let round = self.radios[ap].round();
        let is_addressed =
            |member: &&Member| frame.kind != Kind::MultiStaBlockAck || basic_trigger::ack_bytes(member).is_some();
        round.members.get(nth).filter(is_addressed).map(|member| round.part(frame, member))
    }

    /// A PPDU on the air or just off it, as each of its addressees has it.
    pub fn parts_of<'l>(&'l self, on_air: &'l Transmission) -> impl Iterator<Item = Ppdu> + 'l {
        let (frame, is_to_many) = (&on_air.ppdu, on_air.ppdu.vector.sharing == Sharing::ToMany);
        let members = if is_to_many { self.radios[on_air.sender()].round().members.len() } else { 0 };
        (0..members).filter_map(|nth| self.part_for(on_air.sender(), frame, nth)).chain((!is_to_many).then_some(*frame))
    }

    /// The answer that an AP's frame asks of the `nth` member.
    #[inline]
    pub fn answer_to(&self, ap: RadioId, frame: &Ppdu, nth: usize) -> Ppdu {
        let round = self.radios[ap].round();
        match frame.kind {
            Kind::Rts => mu_rts::answer(
                frame,
                &round.members[nth],
                self.phy.config(ap).channel.primary,
                self.ns3.narrow_responses,
            ),
            _ => round.answer(&round.members[nth]),
        }
    }

    /// Records that a member has decoded the AP's frame, for the results.
    #[inline]
    pub fn note_asked(&mut self, ap: RadioId, nth: usize) {
        self.radios[ap].ofdma().round.members[nth].reply = Reply::Unheard;
    }
}

impl Mac<'_> {
    /// A frame for the members of the round starts.
    pub(in crate::sim::standard::mac) fn count_parts(&mut self, frame: &Ppdu) {
        for nth in 0..if frame.counts_as_airtime() { self.own.round().members.len() } else { 0 } {
            let round = self.own.round();
            self.count_airtime(&round.part(frame, &round.members[nth]));
        }
        if frame.kind == Kind::Data {
            self.phy.set_users(self.id, self.own.round().members.iter().map(|member| member.user));
        }
    }

    /// An AP with OFDMA has decoded so many MPDUs of a station that won the medium itself, and so has had a turn. That tells
    /// what contention delivers only while MU EDCA holds nobody back.
    pub(in crate::sim::standard::mac) fn on_contended_data(&mut self, data: &Ppdu, arrived: u32) {
        let (now, link) = (self.now, self.own.role.link);
        for (queues, edcaf) in self.own.ofdma.iter_mut().flat_map(|own| &mut own.queues).zip(&self.own.access.edcafs) {
            if let Some(index) = queues.uplink.iter().position(|&flow| flow == data.user.flow) {
                let turns = edcaf.txop_limit().map_or(1.0, |limit| data.vector.duration.0 as f32 / limit.0 as f32);
                queues.charge(Some(index), turns);
            }
        }
        let holding = self.own.ofdma().queues.iter().filter(|queues| queues.holds_stations);
        if holding.flat_map(|queues| &queues.uplink).any(|&flow| self.flows[flow].links[link].held_until > now) {
            return;
        }
        let time_us = contended_exchange_us(data.vector.duration, self.bss.settings.rts_cts);
        self.own.ofdma().allocation.contention.on_frame(arrived * data.user.mpdu_bytes, time_us);
    }

    /// A frame for the members of the round has ended.
    #[inline]
    pub fn on_shared_tx_end(&mut self, frame: &Ppdu) {
        self.sense_after_sending();
        self.own.ofdma().asked_at = self.now;
        if frame.kind == Kind::MultiStaBlockAck {
            self.conclude_round(true);
        } else {
            self.enter(State::AwaitingResponse, self.own.round().timeout_after(frame));
        }
    }

    /// Answers that this AP was decoding have ended. `arrived` gets how many MPDUs it has decoded of each.
    pub fn on_answers(&mut self, answers: &[Transmission], arrived: &mut [u32]) {
        let is_awaiting =
            matches!(self.own.state, State::AwaitingResponse) && self.own.own_txop().exchange().is_of_round();
        let is_heard = self.phy.end_reception_of_answers(self.id, &answers[0], &mut self.own.random);
        if !is_awaiting {
            return self.sense_after_reception(&answers[0]);
        }
        for (answer, arrived) in answers.iter().zip(arrived.iter_mut()).filter(|_| is_heard) {
            let Ppdu { kind, user, vector, .. } = answer.ppdu;
            *arrived = match kind {
                Kind::Cts => 1,
                _ => self.decode(&self.phy.reception_of(answer), answer).map_or(0, |(arrived, _)| arrived),
            };
            match kind {
                Kind::QosNull if *arrived > 0 => self.flows[user.flow].read_report(self.own.role.link, self.now),
                Kind::Data if *arrived > 0 => self.bss.counts.at_ap.heard += user.air_share.of(vector.duration),
                _ => {}
            }
            let mut members = self.own.ofdma().round.members.iter_mut();
            if let Some(member) = members.find(|member| member.user.to == answer.sender()) {
                member.reply = Reply::Heard { kind, sent: user.mpdus, arrived: *arrived };
            }
        }
        let is_answered = arrived.iter().any(|&arrived| arrived > 0);
        if !is_answered {
            self.own.access.on_rx_error(self.now);
        }
        self.sense_after_reception(&answers[0]);
        self.on_replies();
    }

    /// The answers to the round's latest frame are in, or have failed to come.
    pub(in crate::sim::standard::mac) fn on_replies(&mut self) {
        let is_answered = self.own.round().members.iter().any(|member| member.reply.is_decoded());
        let is_call = self.own.own_txop().exchange().frame.kind == Kind::Rts;
        if is_answered {
            self.own.own_txop().on_response(!is_call || !self.ns3.cts_establishes_no_txop);
        }
        let (round, link) = (self.own.round(), self.own.role.link);
        let next = match round.turn {
            _ if is_call && is_answered => Some(round.exchange),
            OfdmaTurn::Uplink if is_answered => basic_trigger::confirmation(
                round,
                self.flows,
                (link, self.phy.config(self.id).channel.primary),
                self.ns3,
            ),
            _ => None,
        };
        let Some(next) = next else { return self.conclude_round(is_answered) };
        if is_call {
            self.own.ofdma().round.members.iter_mut().for_each(|member| member.reply = Reply::Unasked);
        }
        self.own.own_txop().on_next_step(next);
        self.enter(State::AboutToSend(next.frame), SIFS);
    }

    fn conclude_round(&mut self, is_answered: bool) {
        let txop = self.own.own_txop();
        let (category, was_call) = (txop.served().category, txop.exchange().frame.kind == Kind::Rts);
        let (turn, stations) = (self.own.round().turn, self.own.round().members.len());
        for nth in 0..stations {
            let member = self.own.round().members[nth];
            match turn {
                OfdmaTurn::Downlink => self.settle_downlink(&member, category, was_call),
                _ => self.settle_uplink(&member, category, is_answered),
            }
        }
        self.count_round(is_answered, was_call);
        self.move_window(category, is_answered);
        if !self.own.round().is_poll || was_call {
            return self.go_on_after(is_answered);
        }
        let is_complete = self.own.round().members.iter().all(|member| member.reply.is_decoded());
        match (self.ns3.generous_triggers && turn == OfdmaTurn::Poll, is_answered) {
            (true, true) if !is_complete => self.close_txop(),
            (_, true) => self.enter(State::Continuing, SIFS),
            (true, false) => self.truncate_txop(self.own.round().exchange.frame.reserves_until),
            (false, false) => self.go_on_after(false),
        }
    }

    /// How many turns of contention so many MPDUs would have taken.
    fn turns_alone(&self, member: &Member, mpdus: u32, category: usize) -> f32 {
        match self.own.access.edcafs[category].txop_limit() {
            _ if member.alone.payload_us == 0.0 => 1.0,
            Some(limit) => member.alone.time_us(mpdus) / limit.as_micros() as f32,
            None => mpdus as f32 / member.alone.mpdus as f32,
        }
    }

    fn settle_downlink(&mut self, member: &Member, category: usize, was_call: bool) {
        let (link, now, packets) = (self.own.role.link, self.now, member.user.mpdus);
        let (flow, width) = (&mut self.flows[member.user.flow], self.own.round().exchange.frame.vector.channel.width);
        let (verdict, confirmed) = if member.reply.is_decoded() {
            (Verdict::Answered, flow.on_acknowledged(link, packets, now))
        } else {
            flow.on_timeout(link, now);
            flow.owes_block_ack_req |= self.ns3.block_ack_requests && !was_call;
            (if was_call { Verdict::NoCts } else { Verdict::NoResponse }, 0)
        };
        let (is_first_confirmed, station) = (confirmed > 0 && flow.has_first_arrived(link), flow.station);
        let own = &mut flow.links[link];
        if let Some(ofdma) = own.ofdma.as_mut().filter(|_| !was_call) {
            ofdma.rates.on_shared(confirmed as f32 / packets as f32, !member.has_own_rate);
        }
        if let (true, Modulation::Data(scheme)) = (member.has_own_rate, member.user.modulation) {
            let (time, mcs, streams) = (now.into(), scheme.mcs.0, scheme.streams);
            own.on_attempt(|| Attempt { time, width, mcs, streams, packets, confirmed, is_first_confirmed, verdict });
        }
        let taken = member.user.air_share.of(now - self.own.own_txop().exchange_started_at());
        let airtime = match Ticks((10.0 * member.alone.time_us(packets)) as u64) {
            alone if alone > Ticks::ZERO && !was_call => alone,
            _ => taken,
        };
        let miss = (verdict != Verdict::Answered).then_some(Miss { wasted: taken, is_hopeless: false });
        self.own.categories[category].on_exchange(member.index, station, airtime, miss, now);
        let turns = self.turns_alone(member, packets, category);
        self.own.ofdma().queues[category].charge(None, turns);
    }

    fn settle_uplink(&mut self, member: &Member, category: usize, is_answered: bool) {
        let (turns, delivered) = match member.reply {
            Reply::Heard { kind: Kind::Data, sent, arrived } => {
                (self.turns_alone(member, sent, category), Some(arrived as f32 / sent as f32))
            }
            Reply::Heard { .. } => (0.0, None),
            // Its unit stayed empty while the others sent, which is no fault of its MCS.
            _ => (0.0, (is_answered && !self.own.round().is_poll).then_some(0.0)),
        };
        let link = &mut self.flows[member.user.flow].links[self.own.role.link];
        if let Some((own, share)) = link.ofdma.as_mut().zip(delivered) {
            own.rates.on_shared(share, matches!(member.reply, Reply::Heard { .. }));
        }
        let (flow, link) = (&mut self.flows[member.user.flow], self.own.role.link);
        let queues = &mut self.own.ofdma().queues[category];
        // To hold a station that has nothing to send would only delay its next packet.
        let is_idle = matches!(member.reply, Reply::Heard { kind: Kind::QosNull, .. }) && !flow.has_reported_packets();
        if is_idle && queues.scheduler.is_informed() && flow.links[link].held_until > self.now {
            (flow.links[link].held_until, self.news.has_released) = (Ticks::ZERO, true);
        }
        queues.charge(Some(member.index), turns);
        if !queues.on_reply(member.index, member.reply.is_decoded()) && !self.ns3.trusting_ofdma {
            self.flows[member.user.flow].report = None;
        }
    }

    /// A round that asked for reports, or brought nothing else, is no attempt.
    fn count_round(&mut self, is_answered: bool, was_call: bool) {
        let has_any_answered = self.phy.was_answered_since(self.id, self.own.ofdma().asked_at);
        let (circumstances, round, counts) = (self.own.circumstances(), self.own.round(), &mut self.bss.counts);
        let replies = || round.members.iter().map(|member| member.reply);
        let is_null = |reply| matches!(reply, Reply::Heard { kind: Kind::QosNull, .. });
        let brought_only_reports =
            is_answered && replies().all(|reply| is_null(reply) || !matches!(reply, Reply::Heard { .. }));
        if round.turn == OfdmaTurn::Poll || brought_only_reports {
            counts.usage.polls += 1;
            return;
        }
        let [request, response] = match round.turn {
            _ if was_call => [FrameKind::Rts, FrameKind::Cts],
            OfdmaTurn::Downlink => [FrameKind::Data, FrameKind::BlockAck],
            _ => [FrameKind::Rts, FrameKind::Data],
        };
        let loss = (!is_answered).then(|| match () {
            () if replies().all(|reply| reply == Reply::Unasked) => Loss::Undecoded(request),
            () if !has_any_answered => Loss::Nav,
            () => Loss::Undecoded(response),
        });
        counts.on_exchange(self.own.role, &round.exchange.frame.vector, circumstances, loss);
        let (usage, stations) = (&mut counts.usage, round.members.len() as u64);
        usage.triggered_exchanges += u64::from(is_answered && round.turn == OfdmaTurn::Uplink);
        if is_answered && stations > 1 {
            usage.multi_user_exchanges += 1;
            usage.multi_user_stations += stations;
            usage.multi_user_misses += replies().filter(|reply| !reply.is_decoded()).count() as u64;
        }
    }
}
