//! A station's side of a round: it is asked, senses, answers, and is confirmed.
//!
//! An answer leaves its backoff and its contention window as they are.

use crate::radio::{Ticks, Width};
use crate::sim::standard::calendar::Stage;
use crate::sim::standard::frame::timing::{DETECTION, MU_BAR_BYTES, SIFS, TIMEOUT};
use crate::sim::standard::frame::{FlowId, Ppdu, RadioId};
use crate::sim::standard::mac::Mac;
use crate::sim::standard::mac::nav::Origin;
use crate::sim::standard::mac::radio::State;
use crate::sim::standard::mac::sequence::basic_trigger;
use crate::sim::standard::phy::{PowerLimited, Transmission};
use crate::sim::trace::Kind;

/// A station senses before any answer that is longer than this, and before block acks that are longer than the second.
const SENSES_ABOVE: Ticks = Ticks::micros(128);
const SENSES_ABOVE_FOR_ACKS: Ticks = Ticks::micros(584);
/// The longest that the MU EDCA timer can be: 255 times 8 TU.
const MU_EDCA_TIMER: Ticks = Ticks::micros(255 * 8 * 1_024);

/// What a station has got of its part of a frame.
#[derive(Clone, Copy, Default)]
pub(crate) struct Got {
    pub mpdus: u32,
    /// Whether that tells it what to do. After data, that takes the MU-BAR.
    pub is_addressed: bool,
}

impl Mac<'_> {
    /// A frame for several stations is off the air, of which this is the radio's part.
    #[inline]
    pub fn on_part_end(&mut self, part: &Transmission) -> Got {
        let Some(reception) = self.phy.end_own_reception(self.id, part) else { return Got::default() };
        let mut got = Got::default();
        if let Some((mpdus, sinr)) = self.decode(&reception, part) {
            let is_addressed = match part.ppdu.kind {
                Kind::Data => self.phy.has_tail_arrived(&reception, part, (sinr, MU_BAR_BYTES), &mut self.own.random),
                _ => mpdus > 0,
            };
            if mpdus == 0 && !is_addressed {
                self.own.access.on_rx_error(self.now);
            }
            got = Got { mpdus, is_addressed };
        }
        self.sense_after_reception(part);
        got
    }

    /// The AP's frame asks for this answer. If it is for several stations it has no one addressee, and so sets their NAV too.
    #[inline]
    pub fn on_asked(&mut self, ap: RadioId, frame: &Ppdu, answer: Ppdu, stations: usize) {
        self.own.medium_sync.on_frame_decoded();
        self.stop_waiting();
        let (flow, is_call) = (answer.user.flow, frame.kind == Kind::Rts);
        if !matches!(self.own.state, State::Idle) || !self.emlsr_lets_respond(flow, is_call) {
            return;
        }
        if stations > 1 && !matches!(frame.kind, Kind::Data | Kind::Rts) {
            self.own.access.nav.on_frame(Origin::OwnBss(ap), self.now, frame.reserves_until);
        }
        self.enter(State::AboutToSend(answer), SIFS);
        self.news.answered_rts = is_call.then_some(flow);
    }

    /// Another BSS's NAV forbids an answer, unless that has lent the time, and so does a busy subchannel of its unit. A station of
    /// 20 MHz goes by its usual CCA.
    fn may_answer(&self, answer: &Ppdu) -> bool {
        let longest_unsensed = match answer.kind {
            Kind::Cts => Ticks::ZERO,
            Kind::BlockAck => SENSES_ABOVE_FOR_ACKS,
            _ => SENSES_ABOVE,
        };
        let is_busy = || match self.phy.config(self.id).channel.whole.width {
            Width::Mhz20 if self.own.contends() => self.own.senses_busy(self.now),
            _ => {
                let needed = answer.user.resource_unit.channel.used();
                self.phy.idle_before_answer(self.id, needed, self.now) != needed
            }
        };
        let is_held = || self.is_held_by_other_than(self.bss.lenders[self.own.role.link]);
        answer.vector.duration <= longest_unsensed || !(is_held() || is_busy())
    }

    /// A SIFS has passed since the station was asked.
    pub(in crate::sim::standard::mac) fn send_answer(&mut self, asked: &Ppdu) {
        if !self.may_answer(asked) {
            return self.return_to_contention();
        }
        let (flow, link) = (&mut self.flows[asked.user.flow], self.own.role.link);
        let answer = match asked.kind {
            Kind::Data | Kind::QosNull => basic_trigger::fill(asked, flow, link, self.now, self.ns3),
            _ => *asked,
        };
        if answer.kind == Kind::QosNull {
            flow.write_report(link, self.now);
        }
        self.count_airtime(&answer);
        if !self.ns3.no_txnav {
            self.own.access.on_own_reservation(answer.reserves_until);
        }
        // Triggered data is under any limit that the station owes for spatial reuse, as a TXOP of its own would be.
        let limited = self.own.spatial_reuse.on_sending(self.now, answer.kind == Kind::Data);
        self.own.spatial_reuse.on_txop_end();
        self.start_answer(&answer, limited);
    }

    /// The events of all answers to one frame are those of the first.
    #[inline]
    pub(in crate::sim::standard::mac) fn start_answer(&mut self, answer: &Ppdu, limited: PowerLimited) {
        self.on_tx_start(answer);
        match self.phy.start_answer(self.id, answer, limited, self.now) {
            true => self.calendar.set(self.id, self.now + DETECTION, Stage::Detection),
            false => self.calendar.set(self.id, Ticks::NEVER, Stage::Timer),
        }
    }

    #[inline]
    pub fn on_answer_end(&mut self, answer: &Ppdu) {
        self.sense_after_sending();
        let (flow, mpdus) = (answer.user.flow, answer.user.mpdus);
        match answer.kind {
            Kind::Data => self.enter(State::AwaitingMultiStaBlockAck { flow, mpdus }, TIMEOUT),
            Kind::BlockAckRequest => self.enter(State::AwaitingMultiStaBlockAck { flow, mpdus: 0 }, TIMEOUT),
            _ => self.return_to_contention(),
        }
    }

    /// A Multi-STA block ack has named the station. If that confirms data, MU EDCA keeps the category from contending.
    #[inline]
    pub fn on_confirmed(&mut self, has_mu_edca: bool) {
        let State::AwaitingMultiStaBlockAck { flow, mpdus } = self.own.state else { return };
        let link = self.own.role.link;
        self.flows[flow].on_acknowledged(link, mpdus, self.now);
        if has_mu_edca && mpdus > 0 {
            let own = self.own.categories.iter().map(|category| category.flows()).filter(|flows| flows.contains(&flow));
            own.flatten().for_each(|&flow| self.flows[flow].links[link].held_until = self.now + MU_EDCA_TIMER);
        }
        self.news.packets_settled = true;
        self.return_to_contention();
    }

    /// If the payload of any PPDU has begun to arrive by the timeout, the verdict waits for its end.
    pub(in crate::sim::standard::mac) fn on_block_ack_timer(&mut self) {
        match self.phy.payload_ends_at(self.id, self.now) {
            Some(ends_at) => self.calendar.set(self.id, ends_at, Stage::Timer),
            None => self.stop_waiting(),
        }
    }

    pub(in crate::sim::standard::mac) fn on_block_ack_missed(&mut self, flow: FlowId) {
        self.own.access.on_timeout(self.now);
        self.flows[flow].on_timeout(self.own.role.link, self.now);
        self.flows[flow].owes_block_ack_req |= self.ns3.block_ack_requests;
        self.news.packets_settled = true;
        self.return_to_contention();
    }
}
