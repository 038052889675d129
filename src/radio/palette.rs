//! The channels that a deployment or a plan may use.

use super::{Band, ChannelList, Country, RealChannel, Width};
use crate::error::Result;

/// Some channels of 20 MHz of one band. A wider channel belongs to it if all its parts do.
#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Palette {
    pub band: Band,
    /// Lowest first.
    pub numbers: Vec<u8>,
}

impl Palette {
    /// With no list: 1, 6 and 11 in 2.4 GHz, 36 to 64 in 5 GHz, and 1 to 61 in 6 GHz.
    pub fn new(band: Band, list: Option<ChannelList>) -> Result<Self> {
        let usual = ChannelList::parse(["1,6,11", "36-64", "1-61"][band as usize]);
        Ok(Self { band, numbers: band.select(list.or(usual).unwrap_or_default())? })
    }

    pub fn whole(band: Band) -> Self {
        Self { band, numbers: band.numbers().collect() }
    }

    /// Less the channels that a country does not allow.
    #[must_use]
    pub fn within(mut self, country: Option<Country>) -> Self {
        self.numbers.retain(|&number| country.is_none_or(|country| country.allows(self.band, number)));
        self
    }

    /// Its channels of this width, each with its lowest part as the primary.
    pub fn blocks(&self, width: Width) -> impl Iterator<Item = RealChannel> {
        self.numbers
            .iter()
            .flat_map(move |&number| self.around(number, width))
            .filter(|block| block.primary_place() == 0)
    }

    pub fn holds(&self, channel: RealChannel) -> bool {
        channel.band == self.band && channel.numbers().all(|number| self.numbers.contains(&number))
    }

    /// Its channels of this width that hold a primary.
    pub fn around(&self, primary: u8, width: Width) -> impl Iterator<Item = RealChannel> {
        RealChannel::around(self.band, primary, width).filter(|&channel| self.holds(channel))
    }

    /// The widest of them, up to a limit.
    pub fn widest_around(&self, primary: u8, limit: Width) -> Option<RealChannel> {
        Width::EVERY[..=limit.doublings()].iter().rev().find_map(|&width| self.around(primary, width).next())
    }

    /// In words.
    pub fn describe(&self) -> String {
        format!("{} of the {} band", self.band.describe(self.numbers.iter().copied()), self.band)
    }
}
