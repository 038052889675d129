//! The choice of width: by a WLAN's policy, or by its agent.

use crate::radio::{ChannelSet, Ticks, Width, WidthSet};
use crate::scenario::{Policy, WidthRule};
use crate::seed::Stream;
use crate::sim::adaptive::Adaptive;

/// What a sender finds when its backoff ends.
pub(crate) struct WidthOffer<'o> {
    pub now: Ticks,
    /// Those that are idle, and that both ends have.
    pub widths: WidthSet,
    /// Anything wider carries less than this does, since it spreads the power too thin.
    pub widest_useful: Width,
    /// Works out the idle channels, in the paper's numbering.
    pub free: &'o dyn Fn() -> ChannelSet,
}

pub(crate) trait WidthChoice {
    /// One of the widths on offer, or `None` to hold back. Nothing overrides it later, but for a narrower CTS.
    fn pick(&mut self, offer: &WidthOffer<'_>, random: &mut Stream) -> Option<Width>;
}

/// A policy's rule for a link that is at most `widest`, in a WLAN whose channel is `allocation`. A policy that
/// allows no width of a narrower link serves that link at the link's own.
#[inline]
pub(crate) fn rule_for(policy: &Policy, widest: Width, allocation: Width) -> WidthRule {
    match policy.rule(widest) {
        None => WidthRule::Widest(WidthSet::up_to(widest)),
        Some(rule) if rule.allowed().widest().is_none() && widest < allocation => {
            WidthRule::Widest(WidthSet::only(widest))
        }
        Some(rule) => rule,
    }
}

/// A rule leaves out the widths that are of no use, as long as it allows one that is.
impl WidthChoice for WidthRule {
    #[inline]
    fn pick(&mut self, offer: &WidthOffer<'_>, random: &mut Stream) -> Option<Width> {
        let limit = self.allowed().nth(0)?.max(offer.widest_useful);
        self.draw(offer.widths & WidthSet::up_to(limit), random)
    }
}

/// An agent is shown the useful widths, may take any that is idle, and has draws of its own.
impl WidthChoice for Adaptive {
    fn pick(&mut self, offer: &WidthOffer<'_>, _: &mut Stream) -> Option<Width> {
        let shown = offer.widths & WidthSet::up_to(offer.widest_useful);
        self.choose_among(offer.now.whole_micros(), shown, offer.widths, (offer.free)())
    }
}
