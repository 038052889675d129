//! The choice of width: by a WLAN's policy, or by its agent.

use crate::radio::{ChannelSet, Ticks, Width, WidthSet};
use crate::scenario::WidthRule;
use crate::seed::Stream;
use crate::sim::adaptive::Adaptive;

/// What a sender finds when its backoff ends.
pub(crate) struct WidthOffer<'o> {
    pub now: Ticks,
    pub widths: WidthSet,
    /// Works out the idle channels, in the paper's numbering.
    pub free: &'o dyn Fn() -> ChannelSet,
}

pub(crate) trait WidthChoice {
    /// One of the widths on offer, or `None` to hold back.
    fn pick(&mut self, offer: &WidthOffer<'_>, random: &mut Stream) -> Option<Width>;
}

impl WidthChoice for WidthRule {
    #[inline]
    fn pick(&mut self, offer: &WidthOffer<'_>, random: &mut Stream) -> Option<Width> {
        self.draw(offer.widths, random)
    }
}

/// An agent has draws of its own.
impl WidthChoice for Adaptive {
    fn pick(&mut self, offer: &WidthOffer<'_>, _: &mut Stream) -> Option<Width> {
        self.choose(offer.now.whole_micros(), offer.widths, (offer.free)())
    }
}
