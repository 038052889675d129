//! How a flow is sent over one link: the format of its PPDUs, and its rate.

use super::bonding::Bonding;
use super::link_tally::LinkTally;
use crate::radio::{DataFormat, Mcs, Rate, Ticks, Width, WidthSet, puncturing};
use crate::sim::foreign::Foreign;
use crate::sim::standard::control::{Attempt, Ideal, RateChoice, RateControl, SnrGuided};
use crate::sim::standard::frame::{Format, OccupiedChannel, RadioId};
use crate::sim::standard::ns3::Departures;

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
    pub streams: u32,
    pub format: DataFormat,
    /// In one A-MPDU.
    pub most_packets: u32,
    pub rate: RateRule,
    pub tally: LinkTally,
}

#[derive(Clone)]
pub(crate) enum RateRule {
    Fixed(Mcs),
    SnrGuided(Box<SnrGuided>),
    Custom(Foreign<Box<dyn RateControl>>),
    Ideal(Ideal),
    /// A user's controller has chosen this MCS, which the link lacks. The run goes on at the lowest, and then fails.
    Strayed(u8),
}

impl PeerLink {
    #[inline]
    pub(super) fn ppdu_format(&self) -> Format {
        if self.bonding.has_eht { Format::Eht } else { Format::He }
    }

    pub fn highest_mcs(&self) -> Mcs {
        if self.bonding.has_eht { Mcs::HIGHEST_EHT } else { Mcs::HIGHEST }
    }

    /// What decides the length of its data PPDUs on a channel.
    #[inline]
    pub fn timing(&self, channel: OccupiedChannel, mcs: Mcs, ns3: &Departures) -> (DataFormat, Rate) {
        let rate = mcs.rate_on(puncturing::data_tones(channel.width, channel.punctured) * self.streams);
        let has_own_sig = ns3.eht_sig_at_data_mcs && self.bonding.has_eht;
        let format = if has_own_sig { self.format.with_eht_sig_at(mcs, channel.width) } else { self.format };
        (format, if ns3.fractional_bits { rate } else { rate.in_whole_bits() })
    }

    #[inline]
    pub(super) fn choose_rate(&mut self, width: Width, now: Ticks) -> RateChoice {
        let choice = match &mut self.rate {
            RateRule::Fixed(mcs) => return RateChoice::new(mcs.0),
            RateRule::SnrGuided(control) => control.choose(now.into(), width),
            RateRule::Custom(Foreign(control)) => control.choose(now.into(), width),
            RateRule::Ideal(ideal) => ideal.choose(now.into(), width),
            RateRule::Strayed(_) => RateChoice::new(0),
        };
        if choice.mcs > self.highest_mcs().0 {
            self.rate = RateRule::Strayed(choice.mcs);
            return RateChoice::new(0);
        }
        choice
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
