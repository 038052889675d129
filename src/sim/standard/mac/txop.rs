//! A TXOP, as its holder knows it: how long it may last, which channel it holds, and which exchange is under way.

use super::sequence::Exchange;
use crate::radio::Ticks;
use crate::sim::Loss;
use crate::sim::standard::frame::{FlowId, OccupiedChannel};

/// What the holder does after an exchange.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) enum Then {
    ContinueAfterSifs,
    /// It goes on if the medium stays idle for a PIFS.
    RecoverAfterPifs,
    Close,
}

/// Whose time a TXOP is.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) enum Tenure {
    Own,
    /// Its holder has won it, and lends the rest when its own part is over.
    Shared,
    /// Another AP has won it, so its holder's backoff and contention window stay as they are.
    Borrowed,
}

/// A flow, by its indices among its radio's categories and in its category.
#[derive(Clone, Copy, Default)]
pub(super) struct Served {
    pub category: usize,
    pub index: usize,
}

#[derive(Clone)]
pub(super) struct Txop {
    served: Served,
    tenure: Tenure,
    /// Zero if it is for one exchange. Of a shared one it is the end of the holder's own part.
    limit_at: Ticks,
    /// Until then the other AP of a pair is still at work.
    paused_until: Ticks,
    /// The TXNAV: the end of the time that its answered frames have reserved.
    reserved_until: Ticks,
    channel: OccupiedChannel,
    /// Whether its first exchange has succeeded, so that a later loss need not end it.
    is_established: bool,
    /// With the RTS before it.
    exchange_started_at: Ticks,
    exchange: Exchange,
    /// The exchange that is to follow the CTS.
    protected: Option<Exchange>,
    /// Why the exchange has failed, if it gets no further. Only the results use this; a real holder cannot know it.
    loss: Loss,
}

impl Txop {
    #[inline]
    pub fn open(served: Served, limit_at: Ticks, first: Exchange, protected: Option<Exchange>, now: Ticks) -> Self {
        Self {
            served,
            tenure: Tenure::Own,
            limit_at,
            paused_until: Ticks::ZERO,
            reserved_until: Ticks::ZERO,
            channel: first.frame.vector.channel,
            is_established: false,
            exchange_started_at: now,
            loss: first.loss_of_frame(),
            exchange: first,
            protected,
        }
    }

    #[must_use]
    pub fn borrowed(self) -> Self {
        Self { tenure: Tenure::Borrowed, is_established: true, ..self }
    }

    #[inline]
    pub fn tenure(&self) -> Tenure {
        self.tenure
    }

    pub fn paused_until(&self) -> Ticks {
        self.paused_until
    }

    pub fn pause_until(&mut self, time: Ticks) {
        self.paused_until = time;
    }

    /// The holder is to lend what follows its own part.
    pub fn on_sharing(&mut self, own_until: Ticks) {
        (self.tenure, self.limit_at) = (Tenure::Shared, own_until);
    }

    /// Borrowed time may serve any category.
    pub fn turn_to(&mut self, category: usize) {
        self.served.category = category;
    }

    pub fn narrow_to(&mut self, channel: OccupiedChannel) {
        self.channel = channel;
    }

    #[inline]
    pub fn served(&self) -> Served {
        self.served
    }

    #[inline]
    pub fn limit_at(&self) -> Ticks {
        self.limit_at
    }

    #[inline]
    pub fn reserved_until(&self) -> Ticks {
        self.reserved_until
    }

    /// No later exchange is wider than this.
    #[inline]
    pub fn channel(&self) -> OccupiedChannel {
        self.channel
    }

    #[inline]
    pub fn exchange(&self) -> &Exchange {
        &self.exchange
    }

    #[inline]
    pub fn exchange_started_at(&self) -> Ticks {
        self.exchange_started_at
    }

    #[inline]
    pub fn protected(&self) -> Option<&Exchange> {
        self.protected.as_ref()
    }

    #[inline]
    pub fn flow(&self) -> FlowId {
        self.exchange.frame.user.flow
    }

    #[inline]
    pub fn loss(&self) -> Loss {
        self.loss
    }

    #[inline]
    pub fn note_loss(&mut self, loss: Loss) {
        self.loss = loss;
    }

    /// Its frame has been answered. `establishes` says whether that counts as the success of its first exchange.
    #[inline]
    pub fn on_response(&mut self, establishes: bool) {
        self.reserved_until = self.reserved_until.max(self.exchange.frame.reserves_until);
        self.is_established |= establishes;
    }

    /// A CTS has cleared a channel, on which this exchange now goes.
    #[inline]
    pub fn on_cleared(&mut self, channel: OccupiedChannel, exchange: Exchange) {
        (self.channel, self.loss, self.exchange, self.protected) = (channel, exchange.loss_of_frame(), exchange, None);
    }

    /// The next exchange serves the flow at this index of the category. Only an Invite protects another.
    #[inline]
    pub fn on_next_exchange(&mut self, index: usize, exchange: Exchange, protected: Option<Exchange>, now: Ticks) {
        (self.served.index, self.exchange_started_at, self.protected) = (index, now, protected);
        (self.loss, self.exchange) = (exchange.loss_of_frame(), exchange);
    }

    /// The next frame of a round, or to another AP.
    #[inline]
    pub fn on_next_step(&mut self, exchange: Exchange) {
        self.exchange = exchange;
    }

    /// A CF-End gives back what was reserved.
    pub fn on_truncation(&mut self, cf_end: Exchange) {
        (self.exchange, self.reserved_until) = (cf_end, Ticks::ZERO);
    }

    /// The holder has got a frame that it must answer, so no exchange follows the present one.
    pub fn on_interrupted(&mut self) {
        self.limit_at = Ticks::ZERO;
        self.tenure = if self.tenure == Tenure::Shared { Tenure::Own } else { self.tenure };
    }

    /// The loss of the first exchange ends the TXOP.
    #[inline]
    pub fn after_exchange(&self, is_answered: bool, now: Ticks) -> Then {
        match (self.limit_at > now || self.tenure == Tenure::Shared, is_answered, self.is_established) {
            (true, true, _) => Then::ContinueAfterSifs,
            (true, false, true) => Then::RecoverAfterPifs,
            _ => Then::Close,
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::sim::standard::frame::RadioId;
    use crate::sim::standard::mac::sequence::cf_end;

    #[test]
    fn only_a_txop_that_was_answered_reserves_time_and_outlasts_a_loss() {
        let (limit_at, now) = (Ticks::micros(2_080), Ticks::micros(500));
        let any = cf_end::within(limit_at, RadioId(0), FlowId(0), OccupiedChannel::single(16)).unwrap();
        let mut txop = Txop::open(Served::default(), limit_at, any.reserving(limit_at), None, Ticks::ZERO);
        assert_eq!((txop.after_exchange(false, now), txop.reserved_until()), (Then::Close, Ticks::ZERO));
        txop.on_response(true);
        assert_eq!((txop.after_exchange(false, now), txop.reserved_until()), (Then::RecoverAfterPifs, limit_at));
        assert_eq!([now, limit_at].map(|now| txop.after_exchange(true, now)), [Then::ContinueAfterSifs, Then::Close]);
        txop.on_truncation(any);
        assert_eq!(txop.reserved_until(), Ticks::ZERO);
    }
}
