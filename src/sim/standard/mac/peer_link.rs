//! How a flow is sent over one link.

use super::bonding::Bonding;
use crate::radio::{DataFormat, Mcs, Ticks, Width};
use crate::sim::standard::control::{Choice, RateControl};
use crate::sim::standard::frame::{Format, RadioId};

pub(crate) struct PeerLink {
    pub sender: RadioId,
    pub peer: RadioId,
    pub bonding: Bonding,
    /// Whether the peer can follow to the NPCA channel.
    pub peer_has_npca: bool,
    pub streams: u32,
    pub format: DataFormat,
    /// In one A-MPDU.
    pub most_packets: u32,
    pub rate: RateRule,
}

pub(crate) enum RateRule {
    Fixed(Mcs),
    Adaptive(RateControl),
}

impl PeerLink {
    #[inline]
    pub(super) fn ppdu_format(&self) -> Format {
        if self.bonding.has_eht { Format::Eht } else { Format::He }
    }

    /// Rate control may take less than the width that it is given.
    #[inline]
    pub(super) fn pick_rate(&mut self, width: Width, now: Ticks) -> Choice {
        match &mut self.rate {
            RateRule::Fixed(mcs) => Choice::fixed(width, *mcs),
            RateRule::Adaptive(control) => control.choose(width, now),
        }
    }
}
