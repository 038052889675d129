//! How people and controllers write lengths, channels, bands, floors and addresses.

use std::fmt;

use crate::error::{Error, Result};
use crate::radio::{Band, RealChannel, Width};

pub(super) const FOOT_M: f64 = 0.3048;

/// The metres in "ft", or in "0.05 m", or in "0.05 m/px".
pub(super) fn metres_in(unit: &str) -> Option<f64> {
    let unit = unit.split('/').next()?.trim();
    let (count, word) = unit.split_at(unit.find(char::is_alphabetic)?);
    let metres = match word {
        "m" | "metre" | "metres" | "meter" | "meters" => 1.0,
        "cm" => 0.01,
        "mm" => 0.001,
        "ft" | "feet" | "foot" => FOOT_M,
        "in" | "inch" | "inches" => 0.0254,
        _ => return None,
    };
    let count: f64 = if count.is_empty() { 1.0 } else { count.trim().replace(',', ".").parse().ok()? };
    (count > 0.0).then_some(count * metres)
}

/// Whether it is a length, or a unit that a scale makes one.
pub(super) fn is_unit(text: &str) -> bool {
    let text = text.to_lowercase();
    metres_in(&text).is_some() || ["px", "pixel", "pixels", "%", "pct", "percent"].contains(&text.as_str())
}

pub(super) fn width_of(mhz: u32) -> Option<Width> {
    Width::EVERY.into_iter().find(|width| width.mhz() == mhz)
}

/// The band and the number of the channel at a frequency.
pub(super) fn channel_at(mhz: f64) -> Option<(Band, u8)> {
    [(Band::Ghz2_4, 13.0), (Band::Ghz5, 177.0), (Band::Ghz6, 233.0)].into_iter().find_map(|(band, last)| {
        let number = (mhz - band.centre_mhz(0)) / 5.0;
        (number.fract() == 0.0 && (1.0..=last).contains(&number)).then_some((band, number as u8))
    })
}

/// A channel as it is written, before its band is known.
#[derive(Clone, Debug, Default, PartialEq)]
pub(super) struct Written {
    /// The primary or the centre, and then any others that are bonded to it.
    pub numbers: Vec<u8>,
    /// If it was written as a frequency.
    pub band: Option<Band>,
    pub width: Option<Width>,
    /// Whether the secondary channel is above the primary.
    pub is_upward: Option<bool>,
}

impl Written {
    /// From its channels of 20 MHz, each as a number or in MHz.
    pub fn of_parts(parts: &[f64]) -> Option<Self> {
        let part = |&value: &f64| match channel_at(value) {
            Some((band, number)) => Some((Some(band), number)),
            None => (value.fract() == 0.0 && (1.0..=255.0).contains(&value)).then_some((None, value as u8)),
        };
        let (bands, numbers): (Vec<_>, Vec<_>) = parts.iter().map(part).collect::<Option<_>>()?;
        let width = if parts.len() == 1 { None } else { Some(width_of(20 * u32::try_from(parts.len()).ok()?)?) };
        Some(Self { band: *bands.first()?, numbers, width, is_upward: None })
    }

    /// `36`, `5180`, `Auto (36)`, `52 (DFS)`, `36/80`, `36 (80 MHz)`, Cisco's `(36,40)*`, and Aruba's `132+`, `36E` and `197S`.
    pub fn read(text: &str) -> Option<Self> {
        let mut text = text.to_lowercase();
        for word in ["auto", "dfs", "channel", "ch", "mhz"] {
            text = text.replace(word, " ");
        }
        let bare = text.trim_matches([' ', '(', ')', '*']);
        let bare = bare.strip_suffix(".0").or(bare.strip_suffix(",0")).unwrap_or(bare);
        let marks = [('+', 40, Some(true)), ('-', 40, Some(false)), ('e', 80, None), ('s', 160, None)];
        for (mark, mhz, is_upward) in marks {
            if let Some(number) = bare.strip_suffix(mark) {
                return Some(Self {
                    width: width_of(mhz),
                    is_upward,
                    ..Self::of_parts(&[number.trim().parse().ok()?])?
                });
            }
        }
        if let Some((number, mhz)) = bare.split_once(['/', '(', '@']) {
            let width = Some(width_of(mhz.trim().parse().ok()?)?);
            return Some(Self { width, ..Self::of_parts(&[number.trim().parse().ok()?])? });
        }
        Self::of_parts(&bare.split([',', '+']).map(|part| part.trim().parse().ok()).collect::<Option<Vec<_>>>()?)
    }

    /// Also says whether the number was the centre, so that the lowest channel had to be taken for the primary.
    pub fn in_band(&self, band: Band, width: Width) -> Result<(RealChannel, bool)> {
        let first = self.numbers[0];
        let mut all = band.numbers().flat_map(|number| RealChannel::around(band, number, width));
        if let Some(centred) = all.find(|channel| !band.has(first) && channel.centre() == first) {
            return Ok((centred, true));
        }
        let fits = |channel: &RealChannel| {
            self.numbers.iter().all(|&number| channel.place_of(number).is_some())
                && self.is_upward.is_none_or(|is_upward| is_upward == (channel.primary_place() == 0))
        };
        match RealChannel::around(band, first, width).filter(fits).min_by_key(|channel| !channel.is_usual()) {
            Some(channel) => Ok((channel, false)),
            None if RealChannel::around(band, first, width).next().is_none() => {
                RealChannel::new(band, first, width, None).map(|channel| (channel, false))
            }
            None => {
                Err(Error::input(format!("no channel of {} MHz in the {band} band is bonded like this", width.mhz()))
                    .help("give the primary alone, and the width in a column `width`"))
            }
        }
    }
}

/// The band that a text names. Some names, such as 802.11n, are valid and yet leave it open.
pub(super) fn band_in(text: &str) -> Option<Option<Band>> {
    let text = text.to_lowercase().replace(',', ".").replace(' ', "");
    let kind = text.strip_prefix("802.11").or(text.strip_prefix("11")).or(text.strip_prefix("dot11"));
    let ghz = text.strip_suffix("ghz").or(text.strip_suffix('g')).unwrap_or(&text);
    Some(match (kind, ghz.parse::<f64>().ok(), &*text) {
        (Some("a" | "ac" | "a/n" | "a/n/ac" | "a/n/ac/ax" | "an" | "na"), ..) | (_, Some(5.0), _) | (.., "na") => {
            Some(Band::Ghz5)
        }
        (Some("b" | "g" | "b/g" | "b/g/n" | "b/g/n/ax" | "bg" | "bgn" | "ng"), ..)
        | (_, Some(2.4), _)
        | (.., "ng" | "2g") => Some(Band::Ghz2_4),
        (_, Some(6.0), _) | (.., "6e") => Some(Band::Ghz6),
        (Some("n" | "ax" | "be"), ..) | (.., "auto") => None,
        _ => return None,
    })
}

/// `2`, `Floor 2`, `2nd Floor`, `L2`, `2F`, `second floor`, `Ground Floor`, `B1` or `Basement`.
pub(super) fn floor_in(text: &str) -> Option<f64> {
    const ORDINALS: [&str; 11] =
        ["ground", "first", "second", "third", "fourth", "fifth", "sixth", "seventh", "eighth", "ninth", "tenth"];
    let text =
        ["floor", "level", "storey", "story"].iter().fold(text.to_lowercase(), |text, word| text.replace(word, ""));
    let text = text.replace(',', ".").replace('\u{2212}', "-");
    let text = text.trim_matches([' ', '_']);
    let number = |text: &str| text.trim().parse::<f64>().ok();
    let marked = || {
        let ending = ["st", "nd", "rd", "th", "f", "l"].iter().find_map(|ending| number(text.strip_suffix(ending)?));
        let below = || Some(-number(text.strip_prefix("basement").or(text.strip_prefix('b'))?)?.abs());
        ending.or_else(|| number(text.strip_prefix(['f', 'l'])?)).or_else(below)
    };
    match text {
        "g" | "gf" => Some(0.0),
        "basement" => Some(-1.0),
        _ => number(text).or_else(marked).or_else(|| Some(ORDINALS.iter().position(|&word| word == text)? as f64)),
    }
}

/// A MAC address.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(super) struct Address(u64);

impl Address {
    pub fn read(text: &str) -> Option<Self> {
        let digits = text.replace([':', '-', '.'], "");
        let is_address = digits.len() == 12 && digits.bytes().all(|byte| byte.is_ascii_hexdigit());
        u64::from_str_radix(&digits, 16).ok().filter(|_| is_address).map(Self)
    }

    /// A radio has an address for each SSID. They differ in the last digit or in the first byte (assumed).
    pub fn is_akin_to(self, other: Self) -> bool {
        (self.0 ^ other.0) & 0x00FF_FFFF_FFF0 == 0
    }
}

impl fmt::Display for Address {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&Vec::from_iter(self.0.to_be_bytes()[2..].iter().map(|byte| format!("{byte:02x}"))).join(":"))
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_channel_is_read_in_each_vendors_spelling() {
        let read = |text: &str, band| {
            let written = Written::read(text)?;
            let (channel, _) = written.in_band(band, written.width.unwrap_or(Width::Mhz20)).ok()?;
            Some((channel.primary, channel.centre()))
        };
        for (text, expected) in [
            ("Ch 36", (36, 36)),
            ("36.0", (36, 36)),
            ("5180 MHz", (36, 36)),
            ("(40,36)*", (40, 38)),
            ("136-", (136, 134)),
            ("44 (80 MHz)", (44, 42)),
            ("42/80", (36, 42)),
            ("100S", (100, 114)),
        ] {
            assert_eq!(read(text, Band::Ghz5), Some(expected), "{text}");
        }
        assert_eq!(["6/40", "6-", "7/40"].map(|text| read(text, Band::Ghz2_4)), [(6, 8), (6, 4), (7, 5)].map(Some));
        assert_eq!(
            ["40+", "36,44", "36,40,44", "36/30", "36.4", "", "e"].map(|text| read(text, Band::Ghz5)),
            [None; 7]
        );
    }

    #[test]
    fn a_floor_is_read_in_words() {
        let floors = ["Ground Floor", "1st Floor", "B1", "Level -2", "3F", "second floor", "Roof", "Lab"].map(floor_in);
        assert_eq!(floors, [Some(0.0), Some(1.0), Some(-1.0), Some(-2.0), Some(3.0), Some(2.0), None, None]);
    }
}
