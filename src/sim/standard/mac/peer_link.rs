//! How a flow is sent over one link: the format of its PPDUs, and its rate.

use super::bonding::Bonding;
use super::buffer_report::BufferReport;
use super::coordination::CoordinatedLink;
use super::link_tally::LinkTally;
use crate::radio::{Ampdu, LinkMode, Mcs, Scheme, Ticks, Width, WidthSet};
use crate::sim::foreign::Foreign;
use crate::sim::standard::control::{Attempt, Ideal, RateChoice, RateControl, SnrGuided, UnitRates};
use crate::sim::standard::frame::RadioId;

#[derive(Clone)]
pub(crate) struct PeerLink {
    pub sender: RadioId,
    pub peer: RadioId,
    pub bonding: Bonding,
    /// Anything wider carries less. With a fixed MCS every width counts as useful.
    pub widest_useful: Width,
    /// Those at which noise alone leaves next to no chance of an answer.
    pub hopeless_widths: WidthSet,
    /// Whether the peer can follow to the NPCA channel.
    pub peer_has_npca: bool,
    pub mode: LinkMode,
    /// The limits on an A-MPDU.
    pub most: Ampdu,
    /// The longest that ever fits between service periods, if rate control is to heed that.
    pub longest_ppdu: Ticks,
    pub rate: RateRule,
    pub tally: LinkTally,
    /// Until then MU EDCA keeps its sender from contending for it.
    pub held_until: Ticks,
    /// `None` unless its flow may go on resource units.
    pub ofdma: Option<Box<OfdmaLink>>,
    /// `None` unless its sender is an AP that coordinates.
    pub coordinated: Option<Box<CoordinatedLink>>,
}

/// What only a link with OFDMA has.
#[derive(Clone)]
pub(crate) struct OfdmaLink {
    pub rates: UnitRates,
    /// Whether the station can follow to the NPCA channel.
    pub station_has_npca: bool,
    /// The one in the latest frame that the station has sent here.
    pub report: BufferReport,
}

#[derive(Clone)]
pub(crate) enum RateRule {
    /// With all of the link's streams.
    Fixed(Mcs),
    SnrGuided(Box<SnrGuided>),
    Custom(Foreign<Box<dyn RateControl>>),
    Ideal(Ideal),
    /// A user's controller has made this choice, which the link lacks. The run goes on at the lowest MCS, and then fails.
    Strayed(RateChoice),
}

impl PeerLink {
    #[inline]
    pub fn highest_mcs(&self) -> Mcs {
        self.mode.generation.highest_mcs()
    }

    #[inline]
    pub(super) fn unit_rates(&self) -> &UnitRates {
        &self.ofdma.as_ref().expect("only a link with OFDMA is offered a unit").rates
    }

    /// The scheme that the sender mostly uses at a width, as its peer would have seen. A user's controller is not asked.
    #[inline]
    pub(super) fn settled_scheme(&mut self, width: Width, now: Ticks) -> Option<Scheme> {
        match &self.rate {
            RateRule::SnrGuided(control) => Some(control.usual_scheme(width)),
            RateRule::Custom(_) => None,
            _ => Some(self.choose_rate(width, now).0),
        }
    }

    /// The same for a link with OFDMA, where the SNR stands in for a user's controller.
    pub(super) fn usual_scheme(&mut self, width: Width, now: Ticks) -> Scheme {
        self.settled_scheme(width, now)
            .unwrap_or_else(|| self.unit_rates().scheme_at(self.unit_rates().lone_snr(width)))
    }

    /// The scheme of the next A-MPDU, and the most MPDUs that it is to have.
    #[inline(always)]
    pub(super) fn choose_rate(&mut self, width: Width, now: Ticks) -> (Scheme, u32) {
        let mut choice = match &mut self.rate {
            RateRule::Fixed(mcs) => RateChoice::new(mcs.0),
            RateRule::SnrGuided(control) => control.choose(now.into(), width),
            RateRule::Custom(Foreign(control)) => control.choose(now.into(), width),
            RateRule::Ideal(ideal) => ideal.choose(now.into(), width),
            RateRule::Strayed(_) => RateChoice::new(0),
        };
        if choice.mcs > self.highest_mcs().0 || choice.streams.is_some_and(|own| own == 0 || own > self.mode.streams) {
            self.rate = RateRule::Strayed(std::mem::replace(&mut choice, RateChoice::new(0)));
        }
        let scheme = self.mode.scheme(Mcs(choice.mcs), choice.streams.unwrap_or(self.mode.streams), width);
        (scheme, choice.most_packets.min(self.most.mpdus))
    }

    #[inline]
    pub(super) fn on_attempt(&mut self, attempt: impl FnOnce() -> Attempt) {
        match &mut self.rate {
            RateRule::SnrGuided(control) => control.on_attempt(&attempt()),
            RateRule::Custom(Foreign(control)) => control.on_attempt(&attempt()),
            RateRule::Ideal(ideal) => ideal.on_attempt(&attempt()),
            RateRule::Fixed(_) | RateRule::Strayed(_) => {}
        }
    }
}
