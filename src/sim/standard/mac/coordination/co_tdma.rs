//! Coordinated TDMA (Co-TDMA): the owner of a TXOP lends parts of it to other APs, one after another.
//!
//! ```text
//! owner     poll =|           |SIFS its exchanges|SIFS MU-RTS TXS|                                      |PIFS the next ...
//! partner         |Response ==|                                  |SIFS CTS|SIFS its exchanges|SIFS Return|
//! another         |Response ==|
//! ```
//!
//! The poll takes the place of RTS and CTS. These choices are assumed. Each frame reserves only the time that is its
//! sender's to give. A partner serves its most urgent category first. After a loan the owner keeps only the subchannels
//! that are still idle.

use super::state::{Request, Step};
use crate::radio::{LONGEST_PPDU, Ticks};
use crate::scenario::SHORTEST_SHARED;
use crate::scenario::settings::CoordinationKind;
use crate::sim::standard::frame::Ppdu;
use crate::sim::standard::frame::timing::{LOAN_OPENING, LOAN_OVERHEAD, PIFS, POLL_OPENING, SIFS};
use crate::sim::standard::mac::Mac;
use crate::sim::standard::mac::ofdma::{Choice, Occasion};
use crate::sim::standard::mac::radio::State;
use crate::sim::standard::mac::selection::Selection;
use crate::sim::standard::mac::sequence::between_aps;
use crate::sim::standard::mac::txop::{Served, Tenure, Txop};
use crate::sim::standard::phy::Transmission;
use crate::sim::trace::Kind;

/// An AP polls only while some partner answers at least this share of the time.
const LEAST_ANSWER_RATE: f64 = 0.5;

impl Mac<'_> {
    /// What an AP that would open its TXOP with a poll does. The flows that are ready must be listed. A category without
    /// a TXOP limit shares as much as one PPDU may take.
    #[inline(never)]
    pub(in crate::sim::standard::mac) fn choose_with_poll(&mut self, occasion: Occasion) -> Option<Choice> {
        let Occasion { category, held, limit_at, ends_by, .. } = occasion;
        let shared_until = if limit_at > Ticks::ZERO { limit_at } else { ends_by.min(self.now + LONGEST_PPDU) };
        let has_downlink = !self.own.categories[category].ready().is_empty();
        let has_room = held.is_none() && shared_until >= self.now + SHORTEST_SHARED;
        if !has_downlink || !has_room || !self.would_share(CoordinationKind::Tdma) {
            return None;
        }
        let partners = self.own.coordination().partners.iter();
        let answering = partners.filter(|partner| partner.answer_rate() >= LEAST_ANSWER_RATE);
        let most_subchannels = answering.map(|partner| partner.most_subchannels).max()?;
        let selection = self.select_first(category);
        let Some(Selection { flow, channel, .. }) = selection.filter(|own| own.channel.count() <= most_subchannels)
        else {
            return Some(selection.into());
        };
        self.begin_ofdma_txop();
        self.own.coordination().shared_until = shared_until;
        let poll = between_aps::frame(Kind::ApPoll, self.id, flow, channel).reserving(self.now + POLL_OPENING);
        Some(Choice::Round(between_aps::exchange(poll)))
    }

    /// These partners have answered the poll. If none gets time, the TXOP goes on as any other.
    pub(super) fn share_out(&mut self, answers: &[Transmission]) {
        self.choose_loans(answers);
        let (now, coordination) = (self.now, self.own.coordination());
        coordination.loans.clear();
        for (partner, time) in coordination.lending.loans().rev() {
            coordination.partners[partner].record.last_lent_at = now;
            coordination.loans.push((coordination.partners[partner].radio, time));
        }
        let lent: Ticks = coordination.loans.iter().map(|&(_, time)| time + LOAN_OVERHEAD).sum();
        if lent > Ticks::ZERO {
            let own_until = coordination.shared_until.since(lent).max(now);
            self.own.own_txop().on_sharing(own_until);
        }
        self.enter(State::Continuing, SIFS);
    }

    /// The owner has served its own stations, or a loan is over.
    pub(super) fn lend_next(&mut self) {
        let (now, is_after_loan) = (self.now, self.own.own_txop().exchange().frame.kind == Kind::TxopShare);
        if is_after_loan {
            let held = self.own.own_txop().channel();
            let channel = self.narrowed_to(held, self.phy.idle_subchannels(self.id, now));
            self.own.own_txop().narrow_to(channel);
        }
        let coordination = self.own.coordination();
        let (loan, shared_until) = (coordination.loans.pop(), coordination.shared_until);
        let starts_at = now + LOAN_OPENING;
        let txop = self.own.own_txop();
        let Some((to, time)) = loan.filter(|_| starts_at < shared_until) else {
            let reserved_until = txop.reserved_until();
            return self.truncate_txop(reserved_until);
        };
        let frame = between_aps::frame(Kind::TxopShare, to, txop.flow(), txop.channel());
        let share = between_aps::exchange(frame.reserving((starts_at + time).min(shared_until)));
        txop.on_next_step(share);
        // Its NAV holds at those who hear it, whether it is answered or not.
        txop.on_response(true);
        self.send(&share.frame);
    }

    /// The CTS of the partner has come. The owner goes on a PIFS after the loan, if the medium is idle then.
    pub(super) fn on_loan_taken(&mut self, share: &Ppdu) {
        self.enter(State::Recovering, share.reserves_until.since(self.now) + PIFS);
    }

    pub(super) fn on_loan_refused(&mut self) {
        self.enter(State::Recovering, PIFS);
    }

    pub(super) fn on_txop_returned(&mut self) {
        let is_lending = self.own.txop.as_ref().is_some_and(|txop| txop.exchange().frame.kind == Kind::TxopShare);
        match self.own.state {
            State::Recovering if is_lending => self.enter(State::Recovering, PIFS),
            _ => self.schedule_access(),
        }
    }

    /// A SIFS has passed since the AP's CTS.
    pub(super) fn borrow_txop(&mut self, Request { by, channel, reserves_until, .. }: Request) {
        let cts = between_aps::exchange(between_aps::frame(Kind::Cts, by, self.bss.flows.first(), channel));
        let limit_at = reserves_until.min(self.next_period_at());
        self.bss.lenders[self.own.role.link] = Some(self.phy.config(by).party.bss.into());
        self.begin_ofdma_txop();
        self.own.txop = Some(Txop::open(Served::default(), limit_at, cts, None, self.now).borrowed());
        self.continue_txop();
    }

    /// Nothing more fits the loan. What is left goes back to the owner, if that lets it go on sooner.
    fn return_txop(&mut self) {
        let Step::Join(Request { by, .. }) = self.own.coordination().step else { return self.close_txop() };
        let (now, txop) = (self.now, self.own.own_txop());
        let frame = between_aps::frame(Kind::TxopReturn, by, txop.flow(), txop.channel());
        if now + frame.vector.duration >= txop.limit_at() {
            return self.close_txop();
        }
        txop.on_truncation(between_aps::exchange(frame));
        self.send(&frame);
    }

    /// An AP that coordinates is about to go on with a TXOP. Says whether that is by an exchange with its own stations.
    #[inline(never)]
    pub(in crate::sim::standard::mac) fn prepare_next_exchange(&mut self) -> bool {
        let (now, txop) = (self.now, self.own.own_txop());
        match txop.tenure() {
            Tenure::Own if txop.paused_until() > now => {
                let pause = txop.paused_until() - now;
                self.enter(State::Continuing, pause);
                false
            }
            Tenure::Shared if txop.exchange().frame.kind == Kind::TxopShare || txop.limit_at() <= now => {
                self.lend_next();
                false
            }
            Tenure::Borrowed => {
                let categories = self.own.categories.len();
                let has_ready = |&category: &usize| {
                    self.list_ready(category);
                    !self.own.categories[category].ready().is_empty()
                };
                let category = (0..categories).find(has_ready);
                category.inspect(|&category| self.own.own_txop().turn_to(category));
                true
            }
            _ => true,
        }
    }

    /// The holder has no further exchange with its own stations.
    #[inline]
    pub(in crate::sim::standard::mac) fn finish_own_part(&mut self, reserved_until: Ticks) {
        match self.own.own_txop().tenure() {
            Tenure::Own => self.truncate_txop(reserved_until),
            Tenure::Shared => self.lend_next(),
            Tenure::Borrowed => self.return_txop(),
        }
    }

    /// The radio's part in another AP's TXOP is over.
    #[inline(never)]
    pub(in crate::sim::standard::mac) fn on_borrowed_txop_end(&mut self) {
        self.bss.lenders[self.own.role.link] = None;
        self.report_to_winner();
    }
}
