//! Which channels a country allows indoors, and at what power. The figures are wireless-regdb's, but for
//! 6 GHz, where they are those of low-power indoor devices.

use super::{Band, Dbm, RealChannel};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Country {
    Us,
    Eu,
}

impl Country {
    /// The most radiated power on a channel of 20 MHz, if an AP may use it.
    fn limit(self, band: Band, number: u8, is_ap: bool) -> Option<Dbm> {
        Some(Dbm(match (self, band, number) {
            (Self::Us, Band::Ghz2_4, 1..=11) | (Self::Us, Band::Ghz5, 149..=165) => 30.0,
            (_, Band::Ghz5, 36..=48) | (Self::Eu, Band::Ghz6, 1..=93) => 23.0,
            (Self::Us, Band::Ghz5, 52..=144) => 24.0,
            (Self::Us, Band::Ghz6, _) if is_ap => 30.0,
            (Self::Us, Band::Ghz6, _) => 24.0,
            (Self::Eu, Band::Ghz2_4, _) | (Self::Eu, Band::Ghz5, 52..=64) => 20.0,
            (Self::Eu, Band::Ghz5, 100..=140) => 27.0,
            (Self::Eu, Band::Ghz5, 149..=173) => 14.0,
            _ => return None,
        }))
    }

    pub fn allows(self, band: Band, number: u8) -> bool {
        self.limit(band, number, true).is_some()
    }

    /// The most radiated power of a frame over all of an allowed channel.
    pub fn most_power(self, channel: RealChannel, is_ap: bool) -> Dbm {
        let limits = channel.numbers().filter_map(|number| self.limit(channel.band, number, is_ap));
        Dbm(limits.map(|Dbm(limit)| limit).fold(f64::INFINITY, f64::min))
    }

    /// The most radiated power in each 20 MHz of a frame, where its density is limited.
    pub fn most_density(self, band: Band, is_ap: bool) -> Option<Dbm> {
        let per_mhz = match self {
            Self::Us if is_ap => 5.0,
            Self::Us => -1.0,
            Self::Eu => 10.0,
        };
        (band == Band::Ghz6).then(|| Dbm(per_mhz + 10.0 * 20_f64.log10()))
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::radio::Width;

    #[test]
    fn each_country_has_its_number_of_channels_at_each_width() {
        let counts = |country: Country, band: Band| {
            Width::EVERY.map(|width| {
                let all = band.numbers().flat_map(|number| RealChannel::around(band, number, width));
                all.filter(|channel| channel.primary_place() == 0 && channel.numbers().all(|n| country.allows(band, n)))
                    .count()
            })
        };
        assert_eq!(counts(Country::Us, Band::Ghz5), [25, 12, 6, 2, 0]);
        assert_eq!(counts(Country::Eu, Band::Ghz6), [24, 12, 6, 3, 2]);
    }
}
