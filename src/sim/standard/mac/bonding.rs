//! The channels that a PPDU could take, given which subchannels are idle.

use crate::radio::{Width, WidthSet, puncturing};
use crate::sim::standard::frame::{OccupiedChannel, OperatingChannel, Subchannels};

/// What the two ends of a link can bond.
#[derive(Clone, Copy, PartialEq)]
pub(crate) struct Bonding {
    pub widest: Width,
    /// Whether both ends can puncture.
    pub has_eht: bool,
    /// Whether busy subchannels may be punctured, and not just those that always are.
    pub is_dynamic: bool,
}

/// One channel for each width at most.
pub(super) struct Candidates {
    channels: [OccupiedChannel; Width::EVERY.len()],
    pub widths: WidthSet,
}

impl Candidates {
    /// The widest that is no wider than this.
    #[inline]
    pub fn up_to(&self, width: Width) -> OccupiedChannel {
        self.channels[(self.widths & WidthSet::up_to(width)).widest().unwrap_or(Width::Mhz20).doublings()]
    }
}

impl Bonding {
    /// The widest channel that the link can ever have there. A peer that cannot puncture gets none with a hole.
    #[inline]
    pub fn widest_on(self, channel: OperatingChannel) -> Width {
        match channel.whole.punctured {
            0 => self.widest.min(channel.whole.width),
            _ => self.candidates(channel, channel.whole.used()).up_to(self.widest).width,
        }
    }

    /// The aligned channels around the primary that are idle, but for what a legal pattern may puncture.
    #[inline]
    pub(super) fn candidates(
        self,
        OperatingChannel { whole, primary }: OperatingChannel,
        idle: Subchannels,
    ) -> Candidates {
        let unusable = OccupiedChannel { punctured: !idle.bits_within(whole) | whole.punctured, ..whole };
        let mut found =
            Candidates { channels: [OccupiedChannel::single(primary); _], widths: WidthSet::only(Width::Mhz20) };
        for &width in &Width::EVERY[1..=self.widest.min(whole.width).doublings()] {
            let part = unusable.around(primary, width);
            let punctured = match part.punctured {
                0 => Some(0),
                busy if self.has_eht && (self.is_dynamic || busy == whole.around(primary, width).punctured) => {
                    puncturing::covering(width, busy, primary - part.first)
                }
                _ => None,
            };
            if let Some(punctured) = punctured {
                found.channels[width.doublings()] = OccupiedChannel { punctured, ..part };
                found.widths = found.widths.with(width);
            }
        }
        found
    }
}
