//! The modulation and coding schemes of 802.11ax and 802.11be.

use super::{Db, Dbm, Milliwatts, PerWidth, Width};

/// Which table of coding rates is in force.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum CodingRates {
    Standard,
    /// MCS 5, 6 and 7 one step too low, as in the authors' archived runs.
    Archive,
}

/// An MCS index, 0 to 13.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) struct Mcs(pub u8);

/// Data bits in one OFDM symbol, as an exact fraction.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Rate {
    bits: u32,
    symbols: u32,
}

/// Sensitivity at 20 MHz in dBm, bits per subcarrier, and coding rate.
const SCHEMES: [(f64, u32, (u32, u32)); 14] = [
    (-82.0, 1, (1, 2)),
    (-79.0, 2, (1, 2)),
    (-77.0, 2, (3, 4)),
    (-74.0, 4, (1, 2)),
    (-70.0, 4, (3, 4)),
    (-66.0, 6, (2, 3)),
    (-65.0, 6, (3, 4)),
    (-64.0, 6, (5, 6)),
    (-59.0, 8, (3, 4)),
    (-57.0, 8, (5, 6)),
    (-54.0, 10, (3, 4)),
    (-52.0, 10, (5, 6)),
    (-49.0, 12, (3, 4)),
    (-46.0, 12, (5, 6)),
];
const DATA_SUBCARRIERS: PerWidth<u32> = PerWidth([234, 468, 980, 1960]);

impl Mcs {
    /// In 802.11ax.
    pub const HIGHEST: Self = Self(11);
    /// In 802.11be.
    pub const HIGHEST_EHT: Self = Self(13);

    /// At 20 MHz.
    pub fn sensitivity(self) -> Dbm {
        Dbm(SCHEMES[usize::from(self.0)].0)
    }

    /// On this many data tones, summed over the streams.
    #[inline]
    pub fn rate_on(self, tones: u32) -> Rate {
        let (_, bits, (data, coded)) = SCHEMES[usize::from(self.0)];
        Rate { bits: tones * bits * data, symbols: coded }
    }

    #[inline]
    pub fn bits_per_tone(self) -> f32 {
        let Rate { bits, symbols } = self.rate_on(1);
        bits as f32 / symbols as f32
    }

    /// The highest MCS that a link with this whole received power supports.
    pub fn best(received: Milliwatts, width: Width) -> Option<Self> {
        (0..=Self::HIGHEST.0).rev().map(Self).find(|mcs| mcs.works(received, width))
    }

    pub fn works(self, received: Milliwatts, width: Width) -> bool {
        let sensitivity = self.sensitivity() + Db(3.0 * width.doublings() as f64);
        received >= sensitivity.milliwatts()
    }

    pub fn rate(self, width: Width, table: CodingRates) -> Rate {
        let (_, bits, standard) = SCHEMES[usize::from(self.0)];
        let (data, coded) = match (table, self.0) {
            (CodingRates::Archive, 5) => (1, 2),
            (CodingRates::Archive, 6) => (2, 3),
            (CodingRates::Archive, 7) => (3, 4),
            _ => standard,
        };
        Rate { bits: DATA_SUBCARRIERS[width] * bits * data, symbols: coded }
    }
}

impl Rate {
    /// The same MCS on another width.
    pub fn moved(self, from: Width, to: Width) -> Self {
        Self { bits: self.bits / DATA_SUBCARRIERS[from] * DATA_SUBCARRIERS[to], ..self }
    }

    /// A real symbol holds a whole number of bits (IEEE 802.11-16/0620).
    #[inline]
    pub fn in_whole_bits(self) -> Self {
        Self::whole(self.bits / self.symbols)
    }

    /// Control frames go at 6 Mb/s.
    pub const LEGACY: Self = Self::whole(24);

    pub const fn whole(bits: u32) -> Self {
        Self { bits, symbols: 1 }
    }

    #[inline]
    pub fn bits_in(self, symbols: u64) -> u64 {
        symbols * u64::from(self.bits) / u64::from(self.symbols)
    }

    #[inline]
    pub fn symbols_for(self, bits: u64) -> u64 {
        (bits * u64::from(self.symbols)).div_ceil(self.bits.into())
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn each_doubling_of_width_asks_three_more_decibels() {
        let best = |dbm| Width::ALL.map(|width| Mcs::best(Dbm(dbm).milliwatts(), width).map(|mcs| mcs.0));
        assert_eq!(best(-52.0), [Some(11), Some(9), Some(8), Some(7)]);
        assert_eq!(best(-79.0), [Some(1), Some(0), None, None]);
    }

    #[test]
    fn the_archive_slows_only_mcs_five_to_seven() {
        let differs = |&index: &u8| {
            Mcs(index).rate(Width::Mhz20, CodingRates::Archive) != Mcs(index).rate(Width::Mhz20, CodingRates::Standard)
        };
        assert_eq!((0..12).filter(differs).collect::<Vec<_>>(), [5, 6, 7]);
    }
}
