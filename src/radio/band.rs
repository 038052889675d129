//! The three bands, their channel numbers, and the groups that may be bonded.

use std::fmt;

use super::{BasicChannel, Channel, ChannelList, Width};
use crate::error::{Error, Result};

/// A band of Wi-Fi channels.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
#[non_exhaustive]
pub enum Band {
    /// Channels 1 to 13, which overlap.
    Ghz2_4,
    /// Channels 36 to 177.
    Ghz5,
    /// Channels 1 to 233.
    Ghz6,
}

/// Channels of 20 MHz that lie side by side differ by this in their numbers.
const STEP: u8 = 4;

impl Band {
    /// 2.4, 5 or 6.
    pub fn ghz(self) -> f64 {
        [2.4, 5.0, 6.0][self as usize]
    }

    /// The first and last number of each unbroken run of channels.
    fn segments(self) -> &'static [(u8, u8)] {
        match self {
            Self::Ghz2_4 => &[(1, 13), (2, 10), (3, 11), (4, 12)],
            Self::Ghz5 => &[(36, 64), (100, 144), (149, 177)],
            Self::Ghz6 => &[(1, 233)],
        }
    }

    pub(crate) fn has(self, number: u8) -> bool {
        self.segments()
            .iter()
            .any(|&(first, last)| (first..=last).contains(&number) && (number - first).is_multiple_of(STEP))
    }

    /// Whether a channel is shared with radar.
    pub(crate) fn needs_dfs(self, number: u8) -> bool {
        self == Self::Ghz5 && (52..=144).contains(&number)
    }

    pub(crate) fn numbers(self) -> impl Iterator<Item = u8> {
        let runs = if self == Self::Ghz2_4 { &self.segments()[..1] } else { self.segments() };
        runs.iter()
            .flat_map(move |&(first, last)| (first..=last).step_by(if self == Self::Ghz2_4 { 1 } else { STEP.into() }))
    }

    pub(crate) fn centre_mhz(self, number: u8) -> f64 {
        [2_407.0, 5_000.0, 5_950.0][self as usize] + 5.0 * f64::from(number)
    }

    /// The lowest number of each channel of this width.
    fn firsts(self, width: Width) -> impl Iterator<Item = u8> {
        let span = STEP * (width.channels() - 1);
        // The two sets of 320 MHz channels overlap by half, and 2.4 GHz has no grid.
        let (stride, exists) = match (self, width) {
            (Self::Ghz2_4, _) => (STEP, width <= Width::Mhz40),
            (_, Width::Mhz320) => (STEP * Width::Mhz160.channels(), self == Self::Ghz6),
            _ => (STEP * width.channels(), true),
        };
        let segments = self.segments().iter().filter(move |_| exists);
        segments.flat_map(move |&(first, last)| (first..=last.saturating_sub(span)).step_by(stride.into()))
    }

    /// Some of its channels in words, as runs.
    pub(crate) fn describe(self, numbers: impl Iterator<Item = u8>) -> String {
        let step = if self == Self::Ghz2_4 { 1 } else { STEP };
        let run =
            |run: &[u8]| if let [first, .., last] = run { format!("{first} to {last}") } else { run[0].to_string() };
        let runs: Vec<_> = numbers.collect::<Vec<_>>().chunk_by(|a, b| b - a == step).map(run).collect();
        runs.join(", ") + if step == 1 { "" } else { ", in steps of 4" }
    }

    pub(crate) fn no_such_channel(self, number: impl fmt::Display) -> Error {
        Error::input(format!("the {self} band has no channel {number}"))
            .help(format!("its channels are {}; `band_ghz` chooses the band", self.describe(self.numbers())))
    }

    /// The channels that a list names.
    pub(crate) fn select(self, list: ChannelList) -> Result<Vec<u8>> {
        match list.runs().into_iter().flatten().find(|&end| !self.has(end)) {
            Some(stray) => Err(self.no_such_channel(stray)),
            None => Ok(self.numbers().filter(|&number| list.contains(number)).collect()),
        }
    }
}

impl fmt::Display for Band {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{} GHz", self.ghz())
    }
}

/// A channel of the standard, of any width, with its primary.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct RealChannel {
    pub band: Band,
    pub primary: u8,
    pub width: Width,
    first: u8,
}

impl RealChannel {
    /// `centre` is needed only where two channels of this width hold the primary.
    pub fn new(band: Band, primary: u8, width: Width, centre: Option<u8>) -> Result<Self> {
        if !band.has(primary) {
            return Err(band.no_such_channel(primary));
        }
        let (fitting, mhz): (Vec<_>, _) = (Self::around(band, primary, width).collect(), width.mhz());
        let centres = || fitting.iter().map(|channel| channel.centre().to_string()).collect::<Vec<_>>().join(" or ");
        match (&fitting[..], centre) {
            (&[only], None) => Ok(only),
            ([], _) => {
                let widths =
                    Width::EVERY.into_iter().filter(|&width| Self::around(band, primary, width).next().is_some());
                let widths: Vec<_> = widths.map(|width| width.mhz().to_string()).collect();
                let others: Vec<_> =
                    band.numbers().filter(|&n| Self::around(band, n, width).next().is_some()).collect();
                let elsewhere = match width {
                    Width::Mhz320 if others.is_empty() => "the 6 GHz band".to_owned(),
                    _ if others.is_empty() => "the 5 and 6 GHz bands".to_owned(),
                    _ => format!("channels {}", band.describe(others.into_iter())),
                };
                Err(Error::input(format!("channel {primary} of the {band} band cannot be {mhz} MHz wide"))
                    .help(format!("its widths are {}; {mhz} MHz is for {elsewhere}", widths.join(", "))))
            }
            (_, None) => Err(Error::input(format!("two channels of {mhz} MHz hold channel {primary}"))
                .help(format!("set `centre_channel` to {}", centres()))),
            (_, Some(centre)) => fitting.iter().copied().find(|channel| channel.centre() == centre).ok_or_else(|| {
                Error::input(format!("no channel of {mhz} MHz is centred on {centre} and holds channel {primary}"))
                    .help(format!("set `centre_channel` to {}", centres()))
            }),
        }
    }

    /// The channels of this width that hold a primary.
    pub fn around(band: Band, primary: u8, width: Width) -> impl Iterator<Item = Self> {
        let all = band.firsts(width).map(move |first| Self { band, primary, width, first });
        all.filter(move |channel| channel.place_of(primary).is_some())
    }

    /// Whether OpenWrt picks it when told only the primary and the width. In 2.4 GHz that bonds upward below channel 7, and
    /// in 6 GHz it cannot be told of the channels of 320 MHz that are centred on 63 and 127.
    pub fn is_usual(self) -> bool {
        match (self.band, self.width) {
            (Band::Ghz2_4, Width::Mhz40) => (self.primary < 7) == (self.primary_place() == 0),
            (_, Width::Mhz320) => matches!((self.centre(), self.primary), (31 | 95 | 159, _) | (191, 193..)),
            _ => true,
        }
    }

    pub fn needs_dfs(self) -> bool {
        self.numbers().any(|number| self.band.needs_dfs(number))
    }

    /// Whether its primary is one of those that clients search first in 6 GHz.
    pub fn has_scanning_primary(self) -> bool {
        self.band == Band::Ghz6 && self.primary % 16 == 5
    }

    pub fn is_ambiguous(self) -> bool {
        Self::around(self.band, self.primary, self.width).count() > 1
    }

    pub fn centre(self) -> u8 {
        self.first + STEP / 2 * (self.width.channels() - 1)
    }

    /// Of its channels of 20 MHz, lowest first.
    pub fn numbers(self) -> impl Iterator<Item = u8> {
        (0..self.width.channels()).map(move |place| self.number_at(place))
    }

    pub fn number_at(self, place: u8) -> u8 {
        self.first + STEP * place
    }

    /// Where a channel of 20 MHz lies in it, counted from 0.
    pub fn place_of(self, number: u8) -> Option<u8> {
        let offset = number.checked_sub(self.first).filter(|offset| offset % STEP == 0)?;
        Some(offset / STEP).filter(|&place| place < self.width.channels())
    }

    pub fn primary_place(self) -> u8 {
        (self.primary - self.first) / STEP
    }

    /// The same channel, with the primary at another place.
    pub fn with_primary_at(self, place: u8) -> Self {
        Self { primary: self.number_at(place), ..self }
    }

    /// The part around the primary that is at most this wide.
    pub fn narrowed(self, width: Width) -> Self {
        let width = width.min(self.width);
        Self { first: self.number_at(self.primary_place() & !(width.channels() - 1)), width, ..self }
    }

    pub fn overlaps(self, other: Self) -> bool {
        let apart_mhz = (self.band.centre_mhz(self.centre()) - other.band.centre_mhz(other.centre())).abs();
        apart_mhz < f64::from(self.width.mhz() + other.width.mhz()) / 2.0
    }

    /// The primary and the allocation in the paper's numbering, which agents also use. Channels 36 to 64 are
    /// 1 to 8, 100 to 144 are 17 to 28, and 149 to 177 are 33 to 40. In 6 GHz, channel 1 is 1 and channel 5 is 2.
    /// A channel off that grid is counted from 1.
    pub fn as_basic(self) -> (BasicChannel, Channel) {
        let first = match self.band {
            Band::Ghz5 if self.first >= 149 => 32 + (self.first - 149) / STEP,
            Band::Ghz5 => (self.first - 36) / STEP,
            Band::Ghz6 => (self.first - 1) / STEP,
            Band::Ghz2_4 => 0,
        };
        let first = if first.is_multiple_of(self.width.channels()) { first } else { 0 };
        let primary = BasicChannel::from_index(first + self.primary_place());
        (primary, Channel::around(primary, self.width))
    }

    /// The reverse of [`Self::as_basic`], in the 5 GHz band.
    pub fn from_basic(primary: BasicChannel, width: Width) -> Option<Self> {
        let index = primary.index() as u8;
        let number = if index >= 32 { 149_u8.checked_add(STEP * (index - 32))? } else { 36 + STEP * index };
        Self::around(Band::Ghz5, number, width).next()
    }
}

impl fmt::Display for RealChannel {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self.width {
            Width::Mhz20 => write!(f, "{}", self.first),
            _ => write!(f, "{}-{}", self.first, self.number_at(self.width.channels() - 1)),
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn centres(band: Band, width: Width) -> Vec<u8> {
        let mut all: Vec<_> =
            band.firsts(width).map(|first| RealChannel { band, primary: first, width, first }.centre()).collect();
        all.sort_unstable();
        all
    }

    #[test]
    fn wide_channels_have_the_centres_of_the_standard() {
        assert_eq!(centres(Band::Ghz2_4, Width::Mhz40), [3, 4, 5, 6, 7, 8, 9, 10, 11]);
        assert_eq!(centres(Band::Ghz5, Width::Mhz80), [42, 58, 106, 122, 138, 155, 171]);
        assert_eq!(centres(Band::Ghz5, Width::Mhz160), [50, 114, 163]);
        assert_eq!(centres(Band::Ghz6, Width::Mhz320), [31, 63, 95, 127, 159, 191]);
        assert_eq!(Width::EVERY.map(|width| centres(Band::Ghz6, width).len()), [59, 29, 14, 7, 6]);
    }

    #[test]
    fn the_papers_numbering_keeps_neighbours_and_groups_together() {
        for (number, width) in Band::Ghz5.numbers().flat_map(|number| Width::ALL.map(|width| (number, width))) {
            for channel in RealChannel::around(Band::Ghz5, number, width) {
                assert_eq!(RealChannel::from_basic(channel.as_basic().0, width), Some(channel));
            }
        }
    }
}
