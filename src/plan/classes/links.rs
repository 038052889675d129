//! `links` in a manifest: as in a scenario file, but a channel that is not named is drawn.

use std::fmt;

use rand::RngExt;

use crate::error::{Error, Result};
use crate::formats::document::{Item, list, literal};
use crate::radio::{Band, ChannelList, Country, Palette, RealChannel, Width};
use crate::scenario::settings::rules::{Channels, Rule, Whole};
use crate::scenario::settings::{BANDS, WIDTHS};
use crate::scenario::{Wlan, limits};
use crate::seed::Stream;

#[derive(Clone, Debug, PartialEq)]
pub(in crate::plan) struct Links(Vec<Wish>);

/// One link. The band and the width that it does not name are those of the WLAN's first link so far.
#[derive(Clone, Copy, Debug, PartialEq)]
struct Wish {
    band: Option<Band>,
    width: Option<Width>,
    channel: Option<u32>,
    centre: Option<u32>,
    channels: Option<ChannelList>,
}

impl Links {
    pub fn read(item: &Item) -> Result<Self> {
        if !(1..=limits::LINKS).contains(&item.one_or_many().len()) {
            return Err(item.must_be(&format!("a list of 1 to {} links", limits::LINKS)));
        }
        item.one_or_many().iter().map(Wish::read).collect::<Result<_>>().map(Self)
    }

    pub fn are_several(&self) -> bool {
        self.0.len() > 1
    }

    /// Whether nothing is left of the width that a generator has drawn.
    pub fn name_every_width(&self) -> bool {
        self.0.iter().all(|wish| wish.width.is_some())
    }

    /// Whether any draws its channel from those that the deployment lists in this band.
    pub fn draw_from(&self, band: Band) -> bool {
        let is_open = |wish: &Wish| wish.channel.is_none() && wish.channels.is_none();
        self.0.iter().any(|wish| is_open(wish) && wish.band.is_none_or(|own| own == band))
    }

    pub fn literal(&self) -> String {
        list(self.0.iter().map(Wish::literal))
    }

    /// `listed` are the deployment's own channels to draw from, in their band.
    pub fn give(
        &self,
        wlan: &mut Wlan,
        listed: Option<(Band, ChannelList)>,
        country: Option<Country>,
        random: &mut Stream,
    ) -> Result<()> {
        let (had, mut links) = (wlan.real_links().first().copied(), Vec::<RealChannel>::new());
        for wish in &self.0 {
            // Each link takes one number, so that sweeping one link leaves the others where they were.
            let (band, place) = (wish.band.or(had.map(|link| link.band)).unwrap_or(Band::Ghz5), random.random::<f64>());
            let width = wish.width.unwrap_or(wlan.allocation.width());
            if let Some(number) = wish.channel {
                links.push(RealChannel::new(band, number as u8, width, wish.centre.map(|centre| centre as u8))?);
                continue;
            }
            let listed = wish.channels.or(listed.filter(|&(own, _)| own == band).map(|(_, list)| list));
            let palette = Palette::new(band, listed)?.within(country);
            let around =
                |primary| palette.around(primary, width).find(|&new| !links.iter().any(|link| link.overlaps(new)));
            let kept = had.filter(|had| links.is_empty() && had.band == band).and_then(|had| around(had.primary));
            let choices: Vec<_> = palette.numbers.iter().filter_map(|&primary| around(primary)).collect();
            let drawn = kept.or(choices.get((place * choices.len() as f64) as usize).copied());
            links.push(drawn.ok_or_else(|| {
                Error::input(format!(
                    "link {} finds no free channel of {} MHz within {}",
                    links.len() + 1,
                    width.mhz(),
                    palette.describe()
                ))
                .help("give that link a lower `width_mhz`, another `band_ghz`, or more `channels`")
            })?);
        }
        wlan.set_links(links);
        Ok(())
    }
}

impl Wish {
    fn read(item: &Item) -> Result<Self> {
        let mut table = item.table()?;
        table.allow(&["band_ghz", "width_mhz", "channel", "centre_channel", "channels"])?;
        let listed = |item: Item| Channels.check("channels", &item.setting()?).map_err(|error| item.mark.blame(error));
        let wish = Self {
            band: table.read("band_ghz", &BANDS)?,
            width: table.read("width_mhz", &WIDTHS)?,
            channel: table.read("channel", &Whole(1, 255))?,
            centre: table.read("centre_channel", &Whole(1, 255))?,
            channels: table.take("channels").map(listed).transpose()?,
        };
        match (wish.channel, wish.channels, wish.centre) {
            (Some(_), Some(_), _) => Err(item.mark.error(
                "a link cannot have both `channel` and `channels`",
                "fix its channel, or list those to draw from",
            )),
            (None, _, Some(_)) => Err(item.mark.error("`centre_channel` needs a `channel`", "name the primary too")),
            _ => Ok(wish),
        }
    }

    fn literal(&self) -> String {
        let entries = [
            self.band.map(|band| format!("band_ghz = {}", band.ghz())),
            self.width.map(|width| format!("width_mhz = {}", width.mhz())),
            self.channel.map(|number| format!("channel = {number}")),
            self.centre.map(|number| format!("centre_channel = {number}")),
            self.channels.map(|list| format!("channels = {}", literal(&Channels.write(&list)))),
        ];
        format!("{{ {} }}", Vec::from_iter(entries.into_iter().flatten()).join(", "))
    }
}

/// As in `80 MHz + 160 MHz in 6 GHz`.
impl fmt::Display for Links {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let link = |wish: &Wish| {
            let words = [
                Some(wish.width.map_or("as drawn".to_owned(), |width| format!("{} MHz", width.mhz()))),
                wish.channel.map(|number| format!("on {number}")),
                wish.centre.map(|number| format!("around {number}")),
                wish.channels.map(|list| format!("of {list}")),
                wish.band.map(|band| format!("in {band}")),
            ];
            Vec::from_iter(words.into_iter().flatten()).join(" ")
        };
        f.write_str(&Vec::from_iter(self.0.iter().map(link)).join(" + "))
    }
}
