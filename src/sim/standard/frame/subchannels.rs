//! Channels, as runs of subchannels of 20 MHz.

use std::ops::{BitAnd, BitOr, Range};

use crate::radio::puncturing::Holes;
use crate::radio::{Band, RealChannel, Width};
use crate::sim::hints::rarely;

/// A channel of 20 MHz of any band. They are numbered so that those which can be bonded are neighbours.
pub(crate) type Subchannel = u8;

/// Every [`Subchannel`] is below this.
pub(crate) const SUBCHANNELS: usize = 128;

pub(crate) fn subchannel(band: Band, number: u8) -> Subchannel {
    match band {
        Band::Ghz2_4 => (number - 1) % 4 * 4 + (number - 1) / 4,
        Band::Ghz5 => 16 + (number - 33) / 4,
        Band::Ghz6 => 64 + (number - 1) / 4,
    }
}

/// A set of subchannels. It means the same to every radio, whatever channel that is on.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(crate) struct Subchannels(u128);

impl Subchannels {
    /// Those of a channel whose bits are set, counted from its first.
    #[inline]
    pub fn within(channel: OccupiedChannel, bits: u16) -> Self {
        Self(u128::from(bits) << channel.first)
    }

    /// The reverse of [`Self::within`].
    #[inline]
    pub fn bits_within(self, channel: OccupiedChannel) -> u16 {
        (self.0 >> channel.first) as u16 & channel.all_bits()
    }

    #[inline]
    pub fn only(subchannel: Subchannel) -> Self {
        Self(1 << subchannel)
    }

    #[inline]
    pub fn without(self, other: Self) -> Self {
        Self(self.0 & !other.0)
    }

    #[inline]
    pub fn is_empty(self) -> bool {
        self.0 == 0
    }

    pub fn iter(mut self) -> impl Iterator<Item = usize> {
        std::iter::from_fn(move || {
            let lowest = (self.0 != 0).then(|| self.0.trailing_zeros() as usize)?;
            self.0 &= self.0 - 1;
            Some(lowest)
        })
    }
}

impl BitAnd for Subchannels {
    type Output = Self;

    #[inline]
    fn bitand(self, other: Self) -> Self {
        Self(self.0 & other.0)
    }
}

impl BitOr for Subchannels {
    type Output = Self;

    #[inline]
    fn bitor(self, other: Self) -> Self {
        Self(self.0 | other.0)
    }
}

/// Neighbouring subchannels, of which some may be punctured.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) struct OccupiedChannel {
    pub first: Subchannel,
    pub width: Width,
    /// A bit for each subchannel that is left out, counted from the first.
    pub punctured: Holes,
}

impl OccupiedChannel {
    pub fn of(channel: RealChannel) -> Self {
        Self { first: subchannel(channel.band, channel.number_at(0)), width: channel.width, punctured: 0 }
    }

    #[inline]
    pub const fn single(subchannel: Subchannel) -> Self {
        Self { first: subchannel, width: Width::Mhz20, punctured: 0 }
    }

    /// From edge to edge, with the punctured subchannels.
    #[inline]
    pub fn range(self) -> Range<usize> {
        self.first.into()..usize::from(self.first + self.width.channels())
    }

    #[inline]
    fn all_bits(self) -> u16 {
        u16::MAX >> (16 - self.width.channels())
    }

    /// A bit for each subchannel that is in use, counted from the first.
    #[inline]
    pub fn used_bits(self) -> u16 {
        self.all_bits() & !self.punctured
    }

    #[inline]
    pub fn used(self) -> Subchannels {
        Subchannels::within(self, self.used_bits())
    }

    #[inline]
    pub fn contains(self, subchannel: Subchannel) -> bool {
        let offset = subchannel.wrapping_sub(self.first);
        (offset < self.width.channels()) & (self.punctured >> (offset % 16) & 1 == 0)
    }

    /// How many subchannels are in use.
    #[inline]
    pub fn count(self) -> u32 {
        u32::from(self.width.channels()) - if rarely(self.punctured != 0) { self.punctured.count_ones() } else { 0 }
    }

    /// The aligned part of this width that holds a subchannel, with what is punctured there.
    #[inline]
    pub fn around(self, subchannel: Subchannel, width: Width) -> Self {
        let offset = (subchannel - self.first) & !(width.channels() - 1);
        let part = Self { first: self.first + offset, width, punctured: 0 };
        Self { punctured: self.punctured >> offset & part.all_bits(), ..part }
    }

    /// Whether all of `other` lies within its edges.
    #[inline]
    pub fn encloses(self, other: Self) -> bool {
        self.first <= other.first && other.range().end <= self.range().end
    }
}

/// The channel that a radio is tuned to, with its primary 20 MHz.
#[derive(Clone, Copy, Debug)]
pub(crate) struct OperatingChannel {
    pub whole: OccupiedChannel,
    pub primary: Subchannel,
}

impl OperatingChannel {
    #[inline]
    pub fn primary_20(self) -> OccupiedChannel {
        OccupiedChannel::single(self.primary)
    }

    /// The secondary channel of this width: what doubles the part of that width around the primary.
    #[inline]
    pub fn secondary(self, width: Width) -> OccupiedChannel {
        let first = self.whole.first;
        OccupiedChannel {
            punctured: 0,
            ..self.whole.around(first + ((self.primary - first) ^ width.channels()), width)
        }
    }

    /// The widths of its secondary channels, narrowest first.
    #[inline]
    pub fn secondary_widths(self) -> impl Iterator<Item = Width> {
        Width::ALL.into_iter().take(self.whole.width.doublings())
    }
}
