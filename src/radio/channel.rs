//! Basic channels of 20 MHz and the aligned runs that bonding makes of them.

use std::fmt;
use std::ops::{BitAnd, BitOr, Index, IndexMut};

/// The width of a channel.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
#[non_exhaustive]
pub enum Width {
    /// One basic channel.
    Mhz20,
    /// Two basic channels.
    Mhz40,
    /// Four basic channels.
    Mhz80,
    /// Eight basic channels.
    Mhz160,
    /// Sixteen basic channels, from Wi-Fi 7 on. The paper's rules stop short of it.
    Mhz320,
}

impl Width {
    /// Of the paper's widths, as are the next two.
    pub(crate) const COUNT: usize = 4;
    /// The basic channels of the widest.
    pub(crate) const MOST_CHANNELS: usize = 1 << (Self::COUNT - 1);
    pub(crate) const ALL: [Self; Self::COUNT] = [Self::Mhz20, Self::Mhz40, Self::Mhz80, Self::Mhz160];
    /// Those of the standard.
    pub(crate) const EVERY: [Self; 5] = [Self::Mhz20, Self::Mhz40, Self::Mhz80, Self::Mhz160, Self::Mhz320];

    /// How many basic channels it spans.
    pub fn channels(self) -> u8 {
        1 << self.doublings()
    }

    /// The width in MHz.
    pub fn mhz(self) -> u32 {
        20 << self.doublings()
    }

    pub(crate) fn doublings(self) -> usize {
        self as usize
    }
}

/// One value for each of the paper's widths.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub(crate) struct PerWidth<T>(pub [T; Width::COUNT]);

impl<T> PerWidth<T> {
    pub fn from_fn(value: impl FnMut(Width) -> T) -> Self {
        Self(Width::ALL.map(value))
    }
}

impl<T> Index<Width> for PerWidth<T> {
    type Output = T;
    fn index(&self, width: Width) -> &T {
        debug_assert!(width < Width::Mhz320);
        &self.0[width.doublings() % Width::COUNT]
    }
}

impl<T> IndexMut<Width> for PerWidth<T> {
    fn index_mut(&mut self, width: Width) -> &mut T {
        debug_assert!(width < Width::Mhz320);
        &mut self.0[width.doublings() % Width::COUNT]
    }
}

/// A set of widths.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(crate) struct WidthSet(u8);

impl WidthSet {
    pub fn only(width: Width) -> Self {
        Self(1 << width.doublings())
    }

    pub fn up_to(widest: Width) -> Self {
        Self((2 << widest.doublings()) - 1)
    }

    #[inline(always)]
    pub fn matching(mut test: impl FnMut(Width) -> bool) -> Self {
        let mut bits = 0;
        for width in Width::ALL {
            bits |= u8::from(test(width)) << width.doublings();
        }
        Self(bits)
    }

    #[must_use]
    pub fn with(self, width: Width) -> Self {
        Self(self.0 | Self::only(width).0)
    }

    pub fn contains(self, width: Width) -> bool {
        self & Self::only(width) != Self::default()
    }

    pub fn len(self) -> u32 {
        self.0.count_ones()
    }

    pub fn widest(self) -> Option<Width> {
        self.0.checked_ilog2().map(|doublings| Width::EVERY[doublings as usize])
    }

    /// The same as `iter().nth(index)`, without a branch on each width.
    #[inline(always)]
    pub fn nth(self, index: u32) -> Option<Width> {
        let mut bits = self.0;
        for dropped in 0..Width::COUNT as u32 {
            bits &= bits.wrapping_sub(u8::from(dropped < index));
        }
        Width::EVERY.get(bits.trailing_zeros() as usize).copied()
    }

    /// Narrowest first.
    pub fn iter(self) -> impl Iterator<Item = Width> {
        Width::EVERY.into_iter().filter(move |&width| self.contains(width))
    }
}

impl PerWidth<f64> {
    /// Zero at a width that the paper lacks.
    pub fn or_zero(&self, width: Width) -> f64 {
        self.0.get(width.doublings()).copied().unwrap_or(0.0)
    }
}

impl BitAnd for WidthSet {
    type Output = Self;
    fn bitand(self, other: Self) -> Self {
        Self(self.0 & other.0)
    }
}

/// A basic channel of 20 MHz.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct BasicChannel(u8);

impl BasicChannel {
    /// How many basic channels the widest band has.
    pub(crate) const LIMIT: u8 = 64;

    /// The basic channel of this number, counted from 1 as in the paper, if a band can hold it.
    pub fn new(number: u8) -> Option<Self> {
        (1..=Self::LIMIT).contains(&number).then(|| Self(number - 1))
    }

    /// Its number, counted from 1.
    pub fn number(self) -> u8 {
        self.0 + 1
    }

    /// Whether its number is also that of a 5 GHz channel, which a user may have meant.
    pub(crate) fn looks_real(self) -> bool {
        self.number() >= 36 && self.number().is_multiple_of(4)
    }

    pub(crate) fn from_index(index: u8) -> Self {
        debug_assert!(index < Self::LIMIT);
        Self(index)
    }

    pub(crate) fn index(self) -> usize {
        self.0.into()
    }
}

impl fmt::Display for BasicChannel {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.number().fmt(f)
    }
}

/// An aligned run of 1, 2, 4 or 8 basic channels.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Channel {
    first: BasicChannel,
    width: Width,
}

impl Channel {
    /// The one aligned channel of this width that holds `basic`.
    pub fn around(basic: BasicChannel, width: Width) -> Self {
        Self { first: BasicChannel(basic.0 & !(width.channels() - 1)), width }
    }

    /// The channel from `first` to `last`, if that run is aligned.
    pub(crate) fn spanning(first: BasicChannel, last: BasicChannel) -> Option<Self> {
        let mut around = Width::ALL.into_iter().map(|width| Self::around(first, width));
        around.find(|channel| channel.first == first && channel.last() == last)
    }

    /// Its width.
    pub fn width(self) -> Width {
        self.width
    }

    /// Its lowest basic channel.
    pub fn first(self) -> BasicChannel {
        self.first
    }

    /// Its highest basic channel.
    pub fn last(self) -> BasicChannel {
        BasicChannel(self.first.0 + self.width.channels() - 1)
    }

    /// Whether `basic` is part of it.
    pub fn contains(self, basic: BasicChannel) -> bool {
        Self::around(basic, self.width) == self
    }

    /// Its basic channels, lowest first.
    pub fn basics(self) -> impl Iterator<Item = BasicChannel> {
        (self.first.0..self.first.0 + self.width.channels()).map(BasicChannel)
    }

    pub(crate) fn set(self) -> ChannelSet {
        ChannelSet(((1 << self.width.channels()) - 1) << self.first.0)
    }

    /// The one basic channel on either side, which its frames leak into.
    pub(crate) fn flanks(self) -> ChannelSet {
        let ChannelSet(inside) = self.set();
        ChannelSet((inside << 1 | inside >> 1) & !inside)
    }
}

impl fmt::Display for Channel {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self.width {
            Width::Mhz20 => write!(f, "{}", self.first),
            _ => write!(f, "{}-{}", self.first, self.last()),
        }
    }
}

/// A set of basic channels.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(crate) struct ChannelSet(u64);

impl ChannelSet {
    /// Those of `channel` that pass `test`.
    #[inline]
    pub fn matching(channel: Channel, mut test: impl FnMut(BasicChannel) -> bool) -> Self {
        Self(channel.basics().map(|basic| u64::from(test(basic)) << basic.0).sum())
    }

    /// Those of `channel` whose bit is set, with bit 0 for its first.
    #[inline]
    pub fn within(channel: Channel, bits: u64) -> Self {
        Self(bits << channel.first.0) & channel.set()
    }

    pub fn contains(self, basic: BasicChannel) -> bool {
        self.0 >> basic.0 & 1 == 1
    }

    /// The reverse of [`Self::within`]: bit 0 is the basic channel of this index.
    #[inline]
    pub fn bits_from(self, index: usize) -> u64 {
        self.0 >> index
    }

    /// A bit for each basic channel, shared with the one that is 32 away.
    pub fn folded(self) -> u32 {
        (self.0 | self.0 >> u32::BITS) as u32
    }

    pub fn is_empty(self) -> bool {
        self.0 == 0
    }

    /// The widths whose aligned channel around `primary` lies wholly in this set.
    #[inline(always)]
    pub fn widths_around(self, primary: BasicChannel) -> WidthSet {
        // For each place in the widest channel, a byte for each width: the channel around it.
        const AROUND: [u32; Width::MOST_CHANNELS] =
            [0xff0f_0301, 0xff0f_0302, 0xff0f_0c04, 0xff0f_0c08, 0xfff0_3010, 0xfff0_3020, 0xfff0_c040, 0xfff0_c080];
        let place = primary.index() % Width::MOST_CHANNELS;
        let missing = !(self.0 >> (primary.index() - place)) as u8;
        let whole = (u32::from_le_bytes([missing; Width::COUNT]) & AROUND[place]).trailing_zeros() / u8::BITS;
        WidthSet((1 << whole) - 1)
    }
}

impl BitOr for ChannelSet {
    type Output = Self;
    fn bitor(self, other: Self) -> Self {
        Self(self.0 | other.0)
    }
}

impl BitAnd for ChannelSet {
    type Output = Self;
    fn bitand(self, other: Self) -> Self {
        Self(self.0 & other.0)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn basic(number: u8) -> BasicChannel {
        BasicChannel::new(number).unwrap()
    }

    #[test]
    fn only_aligned_runs_are_channels() {
        let span = |first, last| Channel::spanning(basic(first), basic(last)).map(|c| c.to_string());
        assert_eq!(span(5, 8).as_deref(), Some("5-8"));
        assert_eq!(span(3, 3).as_deref(), Some("3"));
        assert_eq!([span(2, 3), span(1, 3), span(3, 6), span(4, 1)], [None, None, None, None]);
    }

    #[test]
    fn the_widths_around_a_primary_are_those_whose_channel_is_wholly_in_the_set() {
        for (primary, bits) in (1..=64).flat_map(|primary| (0..256).map(move |bits| (basic(primary), bits))) {
            let set = ChannelSet::within(Channel::around(primary, Width::Mhz160), bits);
            let is_whole = |width| Channel::around(primary, width).basics().all(|basic| set.contains(basic));
            assert_eq!(set.widths_around(primary), WidthSet::matching(is_whole));
        }
    }

    #[test]
    fn a_busy_channel_rules_out_every_width_that_holds_it() {
        let band = Channel::around(basic(1), Width::Mhz160);
        let free = ChannelSet::matching(band, |channel| channel != basic(4));
        assert_eq!(free.widths_around(basic(2)), WidthSet::up_to(Width::Mhz40));
        assert_eq!(free.widths_around(basic(6)), WidthSet::up_to(Width::Mhz80));
    }
}
