//! The generations of Wi-Fi, and what each is able to do.

use std::fmt;

use super::{Band, Mcs, Ticks, Width};

/// By the Wi-Fi Alliance's numbers, which are here extended to 802.11a/g and to the draft of 802.11bn.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum Generation {
    WiFi3 = 3,
    WiFi4,
    WiFi5,
    WiFi6,
    WiFi7,
    WiFi8,
}

/// The formats of PPDUs, oldest first. A radio understands that of its generation, and all older ones.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum Format {
    /// That of 802.11a/g, and of control frames, which are duplicated on each subchannel.
    NonHt,
    Ht,
    Vht,
    He,
    Eht,
}

/// The guard interval that every generation has.
pub(crate) const USUAL_GUARD: Ticks = Ticks(8);
pub(crate) const SHORT_GUARD: Ticks = Ticks(4);

impl Generation {
    pub const ALL: [Self; 6] = [Self::WiFi3, Self::WiFi4, Self::WiFi5, Self::WiFi6, Self::WiFi7, Self::WiFi8];

    /// The format of its data PPDUs.
    #[inline]
    pub fn format(self) -> Format {
        [Format::NonHt, Format::Ht, Format::Vht, Format::He, Format::Eht, Format::Eht][self as usize - 3]
    }

    pub fn has_he(self) -> bool {
        self >= Self::WiFi6
    }

    pub fn has_eht(self) -> bool {
        self >= Self::WiFi7
    }

    pub fn has_band(self, band: Band) -> bool {
        match band {
            Band::Ghz2_4 => self != Self::WiFi5,
            Band::Ghz5 => true,
            Band::Ghz6 => self.has_he(),
        }
    }

    /// Under 802.11a/g, 0 to 7 stand for its eight rates from 6 to 54 Mb/s. Under 802.11n they count for each stream.
    #[inline]
    pub fn highest_mcs(self) -> Mcs {
        [Mcs(7), Mcs(7), Mcs(9), Mcs::HIGHEST, Mcs::HIGHEST_EHT][self.format() as usize]
    }

    /// Whether it has an MCS at this width and with so many streams. 802.11ac lacks a few, whose bits would not divide
    /// among a symbol's encoders.
    #[inline]
    pub fn has_mcs(self, mcs: Mcs, streams: u8, width: Width) -> bool {
        let is_gap = self == Self::WiFi5
            && match (mcs.0, width) {
                (9, Width::Mhz20) => !streams.is_multiple_of(3),
                (6, Width::Mhz80) => matches!(streams, 3 | 7),
                (9, Width::Mhz80) => streams == 6,
                (9, Width::Mhz160) => streams == 3,
                _ => false,
            };
        mcs <= self.highest_mcs() && !is_gap
    }

    pub fn widest(self) -> Width {
        [Width::Mhz20, Width::Mhz40, Width::Mhz160, Width::Mhz160, Width::Mhz320][self.format() as usize]
    }

    pub fn most_streams(self) -> u8 {
        [1, 4, 8, 8, 8][self.format() as usize]
    }

    pub fn guards(self) -> &'static [Ticks] {
        match self.format() {
            Format::NonHt => &[USUAL_GUARD],
            Format::Ht | Format::Vht => &[SHORT_GUARD, USUAL_GUARD],
            Format::He | Format::Eht => &[USUAL_GUARD, Ticks(16), Ticks(32)],
        }
    }

    /// Of block ack. 802.11a/g has none, and so no A-MPDUs.
    pub fn largest_window(self) -> u32 {
        [1, 64, 64, 256, 1_024][self.format() as usize]
    }

    pub fn largest_ampdu_bytes(self) -> u32 {
        [0, 65_535, 1_048_575, 6_500_631, 15_523_200][self.format() as usize]
    }

    pub fn largest_amsdu_bytes(self) -> u32 {
        [0, 7_935, 11_398, 11_398, 11_398][self.format() as usize]
    }
}

impl fmt::Display for Generation {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::WiFi3 => f.write_str("802.11a/g"),
            Self::WiFi4 => f.write_str("802.11n"),
            Self::WiFi5 => f.write_str("802.11ac"),
            _ => write!(f, "Wi-Fi {}", *self as u8),
        }
    }
}
