//! What a WLAN's settings mean for each of its channels under the standard's rules.

use super::settings::{NetworkSettings, NodeSettings, NpcaChannel, Puncturing, WlanSettings};
use crate::error::{Error, Result};
use crate::radio::puncturing::{self, Holes};
use crate::radio::{Milliwatts, RealChannel, RuSize, Width};

#[derive(Clone, Copy, Debug)]
pub(crate) struct LinkPlan {
    pub channel: RealChannel,
    /// What is always left out.
    pub holes: Holes,
    /// The place of the NPCA primary.
    pub npca_place: Option<u8>,
}

impl LinkPlan {
    /// A feature applies to each link that is wide enough, or that holds the channels that it names.
    pub fn all(links: &[RealChannel], settings: &WlanSettings) -> Result<Vec<Self>> {
        let plans = links.iter().map(|&channel| {
            let holes = static_holes(channel, settings.puncturing)?;
            Ok(Self { channel, holes, npca_place: npca_place(channel, holes, settings.npca_channel)? })
        });
        let plans: Vec<_> = plans.collect::<Result<_>>()?;
        let is_wide = links.iter().any(|link| link.width >= Width::Mhz80);
        for (key, is_on) in [
            ("puncturing", settings.puncturing != Puncturing::Off),
            ("npca_channel", settings.npca_channel != NpcaChannel::Off),
        ] {
            if is_on && !is_wide {
                return Err(Error::input(format!("`{key}` needs a channel of 80 MHz or more"))
                    .help("widen it to 80, 160 or 320 MHz; in a manifest, `features` gives it to the WLANs that are wide enough"));
            }
        }
        let named = match settings.puncturing {
            Puncturing::Static(list) => list.runs().concat(),
            _ => Vec::new(),
        };
        let npca = if let NpcaChannel::Number(number) = settings.npca_channel { Some(number as u8) } else { None };
        match named.into_iter().chain(npca).find(|&number| links.iter().all(|link| link.place_of(number).is_none())) {
            Some(stray) => Err(Error::input(format!("channel {stray} is not part of its channel {}", links[0]))
                .help("name one of its channels of 20 MHz, in steps of 4")),
            None => Ok(plans),
        }
    }

    /// The same with another primary, unless that is in a hole. NPCA moves to the half without it.
    pub fn with_primary_at(self, place: u8) -> Option<Self> {
        let channel = self.channel.with_primary_at(place);
        let is_apart = |npca: u8| (npca ^ place) & (channel.width.channels() / 2) != 0;
        let moved =
            |npca| if is_apart(npca) { Some(npca) } else { npca_place(channel, self.holes, NpcaChannel::Auto).ok()? };
        (self.holes >> place & 1 == 0).then(|| Self { channel, npca_place: self.npca_place.and_then(moved), ..self })
    }

    /// The part of the channel that a node can use.
    pub fn channel_of(&self, node: &NodeSettings) -> RealChannel {
        let widest = node.generation.widest();
        self.channel.narrowed(node.max_width_mhz.unwrap_or(widest).min(widest))
    }

    /// The most that a node radiates in a frame, and in each 20 MHz of one, within its country's limits.
    pub fn power_of(&self, network: &NetworkSettings, node: &NodeSettings, is_ap: bool) -> Power {
        let wanted = (node.tx_power_dbm + node.tx_gain_db).milliwatts();
        let limit = network.country.map(|country| country.most_power(self.channel, is_ap).milliwatts());
        let density = network.country.and_then(|country| country.most_density(self.channel.band, is_ap));
        let whole = limit.filter(|&limit| limit < wanted).unwrap_or(wanted);
        Power { whole, per_channel: density.map_or(Milliwatts(f64::INFINITY), |density| density.milliwatts()) }
    }

    /// What one node gets of another's frame of this width, on each 20 MHz. `gain` is that of their path at 5 GHz.
    pub fn received(
        &self,
        network: &NetworkSettings,
        [from, to]: [&NodeSettings; 2],
        is_from_ap: bool,
        width: Width,
        gain: f64,
    ) -> Milliwatts {
        let path = gain * to.rx_gain_db.ratio() / network.loss().extra_in(self.channel.band).ratio();
        self.power_of(network, from, is_from_ap).on_each(width.channels().into()) * path
    }
}

/// Two limits on the power of a frame.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Power {
    pub whole: Milliwatts,
    /// On 20 MHz, by any limit on density.
    pub per_channel: Milliwatts,
}

impl Power {
    /// On each channel of 20 MHz, in a frame that uses this many.
    #[inline]
    pub fn on_each(self, channels: u32) -> Milliwatts {
        Milliwatts((self.whole.0 / f64::from(channels)).min(self.per_channel.0))
    }

    /// In all, on a resource unit. A limit on density allows a narrow one less.
    #[inline]
    pub fn on_unit(self, size: RuSize) -> Milliwatts {
        Milliwatts(self.whole.0.min(self.per_channel.0 * (f64::from(size.mhz()) / 20.0)))
    }
}

fn static_holes(channel: RealChannel, puncturing: Puncturing) -> Result<Holes> {
    let Puncturing::Static(list) = puncturing else { return Ok(0) };
    let holes: Holes =
        channel.numbers().enumerate().map(|(place, number)| Holes::from(list.contains(number)) << place).sum();
    let legal =
        || puncturing::patterns(channel.width).iter().filter(|&holes| holes >> channel.primary_place() & 1 == 0);
    if legal().any(|&pattern| pattern == holes) {
        return Ok(holes);
    }
    let numbers = |holes: &Holes| {
        format!(
            "{:?}",
            channel
                .numbers()
                .enumerate()
                .filter(|(place, _)| holes >> place & 1 == 1)
                .map(|(_, n)| n)
                .collect::<Vec<_>>()
        )
    };
    let choices: Vec<_> = legal().skip(1).map(numbers).collect();
    let help = if choices.is_empty() {
        "it needs 80, 160 or 320 MHz".to_owned()
    } else {
        format!("use one of {}", choices.join(", "))
    };
    Err(Error::input(format!(
        "{} is not a legal pattern of puncturing for {channel} with primary {}",
        numbers(&holes),
        channel.primary
    ))
    .help(help))
}

fn npca_place(channel: RealChannel, holes: Holes, setting: NpcaChannel) -> Result<Option<u8>> {
    let half = channel.width.channels() / 2;
    let mirror = channel.primary_place() ^ half;
    let mut legal = (0..half).map(|offset| mirror ^ offset).filter(|place| holes >> place & 1 == 0);
    match setting {
        _ if channel.width < Width::Mhz80 => Ok(None),
        NpcaChannel::Off => Ok(None),
        NpcaChannel::Auto => Ok(legal.next()),
        NpcaChannel::Number(number) => match channel.place_of(number as u8) {
            Some(place) if !legal.clone().any(|legal| legal == place) => {
                let mut numbers: Vec<_> = legal.map(|place| channel.number_at(place)).collect();
                numbers.sort_unstable();
                Err(Error::input(format!(
                    "`npca_channel` {number} must be in use, and in the half without the primary"
                ))
                .help(format!("use one of {numbers:?}")))
            }
            place => Ok(place),
        },
    }
}
