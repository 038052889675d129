//! Draws the channels of a generated deployment.

use rand::RngExt;
use rand::seq::IndexedRandom;

use crate::error::{Error, Result};
use crate::radio::{Band, BasicChannel, Channel, ChannelList, Palette, RealChannel, Width};
use crate::scenario::Wlan;
use crate::seed::Stream;

pub(super) enum Menu {
    /// The paper's basic channels, which under the standard's rules are 36 to 64.
    Counted { band_channels: u32, width: Option<Width> },
    /// For each primary, its channels, narrowest first.
    Real(Vec<Vec<RealChannel>>),
}

impl Menu {
    pub fn new(band: Band, list: Option<ChannelList>, band_channels: u32, mhz: Option<u32>) -> Result<Self> {
        let width = mhz.map(|mhz| {
            let illegal =
                || Error::input(format!("`allocation_mhz` cannot be {mhz}")).help("use 20, 40, 80, 160 or 320");
            Width::EVERY.into_iter().find(|width| width.mhz() == mhz).ok_or_else(illegal)
        });
        let width = width.transpose()?;
        if band == Band::Ghz5 && list.is_none() {
            return Self::counted(band_channels, width);
        }
        let palette = Palette::new(band, list)?;
        let widths = width.as_ref().map_or(&Width::ALL[..], std::slice::from_ref);
        let around = |&primary: &u8| Vec::from_iter(widths.iter().flat_map(|&width| palette.around(primary, width)));
        let choices: Vec<_> = palette.numbers.iter().map(around).filter(|channels| !channels.is_empty()).collect();
        if choices.is_empty() {
            let message = format!("no channel of {} MHz lies within {}", mhz.unwrap_or(20), palette.describe());
            return Err(Error::input(message)
                .help("list more `channels`, or lower `allocation_mhz`; 320 MHz needs `band_ghz = 6`"));
        }
        Ok(Self::Real(choices))
    }

    fn counted(band_channels: u32, width: Option<Width>) -> Result<Self> {
        match width.filter(|&width| u32::from(width.channels()) > band_channels || width == Width::Mhz320) {
            Some(width) => Err(Error::input(format!(
                "`allocation_mhz` cannot be {} in a band of {band_channels} channels",
                width.mhz()
            ))
            .help("use 20, 40, 80 or 160, no wider than `band_channels` allows; 320 MHz needs `band_ghz = 6`")),
            None => Ok(Self::Counted { band_channels, width }),
        }
    }

    /// The primary is uniform, and so is the width among those that fit. A central WLAN takes the widest.
    pub fn draw(&self, mut wlan: Wlan, is_central: bool, random: &mut Stream) -> Wlan {
        match *self {
            Self::Counted { band_channels, width: fixed } => {
                // With a fixed width, only primaries whose channel lies wholly in the band are drawn.
                let usable = band_channels - band_channels % fixed.map_or(1, |width| width.channels().into());
                let primary = BasicChannel::from_index(random.random_range(0..usable) as u8);
                let fits = |&width: &Width| u32::from(Channel::around(primary, width).last().number()) <= band_channels;
                let widths: Vec<_> = Width::ALL.into_iter().filter(fits).collect();
                let width = if is_central { widths.last() } else { fixed.as_ref().or(widths.choose(random)) };
                wlan.with_channels(primary, *width.unwrap_or(&Width::Mhz20))
            }
            Self::Real(ref choices) => {
                let channels = &choices[random.random_range(0..choices.len() as u32) as usize];
                wlan.set_links(Vec::from_iter(
                    if is_central { channels.last() } else { channels.choose(random) }.copied(),
                ));
                wlan
            }
        }
    }
}
