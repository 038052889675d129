//! A TXOP, as its holder knows it: how long it may last, which channel it holds, and which exchange is under way.

use super::sequence::Exchange;
use crate::radio::Ticks;
use crate::sim::Loss;
use crate::sim::standard::control::Choice;
use crate::sim::standard::frame::{FlowId, OccupiedChannel};

/// What the holder does after an exchange.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) enum Then {
    ContinueAfterSifs,
    /// It goes on if the medium stays idle for a PIFS.
    RecoverAfterPifs,
    Close,
}

pub(super) struct Txop {
    /// Among the radio's categories.
    category: usize,
    /// Zero if it is for one exchange.
    limit_at: Ticks,
    channel: OccupiedChannel,
    is_first_exchange: bool,
    exchange: Exchange,
    /// The exchange that is to follow the CTS.
    protected: Option<Exchange>,
    /// Why the exchange has failed, if it gets no further. Only the results use this; a real holder cannot know it.
    loss: Loss,
    pub choice: Choice,
}

impl Txop {
    pub fn open(
        category: usize,
        limit_at: Ticks,
        first: Exchange,
        protected: Option<Exchange>,
        choice: Choice,
    ) -> Self {
        let (channel, loss) = (first.frame.vector.channel, first.loss_of_frame());
        Self { category, limit_at, channel, is_first_exchange: true, exchange: first, protected, loss, choice }
    }

    #[inline]
    pub fn category(&self) -> usize {
        self.category
    }

    #[inline]
    pub fn limit_at(&self) -> Ticks {
        self.limit_at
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

    /// A CTS has cleared a channel, on which this exchange now goes.
    #[inline]
    pub fn on_cleared(&mut self, channel: OccupiedChannel, exchange: Exchange) {
        (self.channel, self.loss, self.exchange, self.protected) = (channel, exchange.loss_of_frame(), exchange, None);
    }

    #[inline]
    pub fn on_next_exchange(&mut self, exchange: Exchange) {
        (self.loss, self.exchange, self.is_first_exchange) = (exchange.loss_of_frame(), exchange, false);
    }

    /// The holder has got a frame that it must answer, so no exchange follows the present one.
    pub fn on_interrupted(&mut self) {
        self.limit_at = Ticks::ZERO;
    }

    /// The loss of the first exchange ends the TXOP.
    #[inline]
    pub fn after_exchange(&self, is_answered: bool, now: Ticks) -> Then {
        match (self.limit_at > now, is_answered, self.is_first_exchange) {
            (true, true, _) => Then::ContinueAfterSifs,
            (true, false, false) => Then::RecoverAfterPifs,
            _ => Then::Close,
        }
    }
}
