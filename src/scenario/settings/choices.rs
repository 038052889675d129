//! The settings that take one of a few values, and the names of those.

use super::rules::{Among, Channels, NamedOr, OneOf, Real, Whole};
use crate::radio::{Band, ChannelList, Code, Country, Generation, Micros, Ticks, Width};

/// A set of rules, with the defaults that go with it.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Profile {
    Paper,
    Archive,
    Standard,
    Ns3,
    Komondor2020,
}

/// The numbers whose default depends on the profile.
pub(crate) struct Sizes {
    pub he_preamble: Micros,
    pub block_ack_bits: u32,
    pub tail_bits: u32,
    pub queue_packets: u32,
}

impl Profile {
    /// Whether it follows the standard's rules rather than the paper's.
    pub fn is_standard(self) -> bool {
        matches!(self, Self::Standard | Self::Ns3)
    }

    pub fn sizes(self) -> Sizes {
        match self {
            Self::Komondor2020 => {
                Sizes { he_preamble: Micros(100), block_ack_bits: 50, tail_bits: 6, queue_packets: 100 }
            }
            _ => Sizes { he_preamble: Micros(164), block_ack_bits: 432, tail_bits: 18, queue_packets: 150 },
        }
    }
}

pub(crate) const PROFILES: OneOf<Profile> = OneOf(&[
    ("paper", Profile::Paper),
    ("archive", Profile::Archive),
    ("standard", Profile::Standard),
    ("ns3", Profile::Ns3),
    ("komondor-2020", Profile::Komondor2020),
]);

/// How packets reach their sender.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Traffic {
    Saturated,
    Poisson,
    Bursty,
    Constant,
    Frames,
    Trace,
    Tcp,
    Voice,
    /// These two are presets, for which a flow gets other traffic by its direction.
    Xr,
    CloudGaming,
    /// Nobody asks for this: each flow of TCP brings a flow of it, in the other direction.
    TcpAcks,
}

pub(super) const TRAFFIC: OneOf<Traffic> = OneOf(&[
    ("saturated", Traffic::Saturated),
    ("poisson", Traffic::Poisson),
    ("bursty", Traffic::Bursty),
    ("constant", Traffic::Constant),
    ("frames", Traffic::Frames),
    ("trace", Traffic::Trace),
    ("tcp", Traffic::Tcp),
    ("xr", Traffic::Xr),
    ("cloud-gaming", Traffic::CloudGaming),
    ("voice", Traffic::Voice),
]);

impl Traffic {
    /// Whether the paper's rules have it.
    pub fn is_in_paper(self) -> bool {
        matches!(self, Self::Saturated | Self::Poisson | Self::Bursty | Self::Constant)
    }

    /// Whether its packets come whatever becomes of the earlier ones. Only such traffic has delays and drops to report.
    pub fn is_offered(self) -> bool {
        !matches!(self, Self::Saturated | Self::Tcp | Self::TcpAcks)
    }

    /// Whether a load says how much of it there is.
    pub fn has_load(self) -> bool {
        matches!(self, Self::Poisson | Self::Bursty | Self::Constant | Self::Frames)
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Fading {
    Off,
    Rayleigh,
    Rician,
}

pub(super) const FADING: OneOf<Fading> =
    OneOf(&[("off", Fading::Off), ("rayleigh", Fading::Rayleigh), ("rician", Fading::Rician)]);
pub(super) const CODES: OneOf<Code> = OneOf(&[("LDPC", Code::Ldpc), ("BCC", Code::Bcc)]);

/// Which way a flow goes.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash, serde::Serialize, serde::Deserialize)]
pub enum Direction {
    /// From the AP to a station.
    Down,
    /// From a station to the AP.
    Up,
}

impl Direction {
    /// `down` or `up`.
    pub fn name(self) -> &'static str {
        DIRECTIONS.0[self as usize].0
    }
}

pub(super) const DIRECTIONS: OneOf<&[Direction]> =
    OneOf(&[("down", &[Direction::Down]), ("up", &[Direction::Up]), ("both", &[Direction::Down, Direction::Up])]);

/// An EDCA access category. The more urgent come first.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash, serde::Serialize, serde::Deserialize)]
pub enum AccessCategory {
    /// VO.
    Voice,
    /// VI.
    Video,
    /// BE.
    BestEffort,
    /// BK.
    Background,
}

impl AccessCategory {
    /// `VO`, `VI`, `BE` or `BK`.
    pub fn name(self) -> &'static str {
        CATEGORIES.name(self)
    }
}

pub(super) const CATEGORIES: OneOf<AccessCategory> = OneOf(&[
    ("VO", AccessCategory::Voice),
    ("VI", AccessCategory::Video),
    ("BE", AccessCategory::BestEffort),
    ("BK", AccessCategory::Background),
]);

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Puncturing {
    Off,
    Dynamic,
    Static(ChannelList),
}

pub(super) const PUNCTURING: NamedOr<Puncturing, Channels, ChannelList> = NamedOr {
    names: OneOf(&[("off", Puncturing::Off), ("dynamic", Puncturing::Dynamic)]),
    other: Channels,
    wrap: Puncturing::Static,
    unwrap: |puncturing| if let Puncturing::Static(list) = *puncturing { Some(list) } else { None },
};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum NpcaChannel {
    Off,
    Auto,
    Number(u32),
}

pub(super) const NPCA_CHANNEL: NamedOr<NpcaChannel, Whole, u32> = NamedOr {
    names: OneOf(&[("off", NpcaChannel::Off), ("auto", NpcaChannel::Auto)]),
    other: Whole(1, 233),
    wrap: NpcaChannel::Number,
    unwrap: |channel| if let NpcaChannel::Number(number) = *channel { Some(number) } else { None },
};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum MultiLink {
    /// Simultaneous transmit and receive: the links are independent.
    Str,
    /// Enhanced multi-link single radio: a station listens on all links, and exchanges on one.
    Emlsr,
    /// A station has only the first link.
    Off,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Lifetime {
    ByProfile,
    Unlimited,
    Millis(f64),
}

pub(super) const LIFETIME: NamedOr<Lifetime, Real, f64> = NamedOr {
    names: OneOf(&[("profile", Lifetime::ByProfile), ("unlimited", Lifetime::Unlimited)]),
    other: Real(0.001, 1e9),
    wrap: Lifetime::Millis,
    unwrap: |lifetime| if let Lifetime::Millis(ms) = *lifetime { Some(ms) } else { None },
};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum RateControlKind {
    SnrGuided,
    Ideal,
}

pub(super) const RATE_CONTROLS: OneOf<RateControlKind> =
    OneOf(&[("snr-guided", RateControlKind::SnrGuided), ("ideal", RateControlKind::Ideal)]);

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum SchedulerKind {
    OldestFirst,
    AirtimeFair,
}

pub(super) const SCHEDULERS: OneOf<SchedulerKind> =
    OneOf(&[("oldest-first", SchedulerKind::OldestFirst), ("airtime-fair", SchedulerKind::AirtimeFair)]);

/// The directions in which a WLAN uses OFDMA.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Ofdma {
    Off,
    Down,
    Up,
    Both,
}

impl Ofdma {
    #[inline]
    pub fn has(self, direction: Direction) -> bool {
        matches!((self, direction), (Self::Both, _) | (Self::Down, Direction::Down) | (Self::Up, Direction::Up))
    }
}

pub(super) const OFDMA: OneOf<Ofdma> =
    OneOf(&[("off", Ofdma::Off), ("down", Ofdma::Down), ("up", Ofdma::Up), ("both", Ofdma::Both)]);

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum OfdmaSchedulerKind {
    Adaptive,
    RoundRobin,
}

pub(super) const OFDMA_SCHEDULERS: OneOf<OfdmaSchedulerKind> =
    OneOf(&[("adaptive", OfdmaSchedulerKind::Adaptive), ("round-robin", OfdmaSchedulerKind::RoundRobin)]);

/// How the APs of a group share a TXOP.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum CoordinationKind {
    Off,
    SpatialReuse,
    Tdma,
}

impl CoordinationKind {
    pub fn name(self) -> &'static str {
        COORDINATION.name(self)
    }
}

pub(super) const COORDINATION: OneOf<CoordinationKind> = OneOf(&[
    ("off", CoordinationKind::Off),
    ("Co-SR", CoordinationKind::SpatialReuse),
    ("Co-TDMA", CoordinationKind::Tdma),
]);
pub(super) const MULTI_LINK: OneOf<MultiLink> =
    OneOf(&[("STR", MultiLink::Str), ("EMLSR", MultiLink::Emlsr), ("off", MultiLink::Off)]);
pub(crate) const COUNTRIES: OneOf<Country> = OneOf(&[("US", Country::Us), ("EU", Country::Eu)]);
pub(crate) const BANDS: Among<Band> = Among(&[(2.4, Band::Ghz2_4), (5.0, Band::Ghz5), (6.0, Band::Ghz6)]);
pub(crate) const WIDTHS: Among<Width> = Among(&[
    (20.0, Width::Mhz20),
    (40.0, Width::Mhz40),
    (80.0, Width::Mhz80),
    (160.0, Width::Mhz160),
    (320.0, Width::Mhz320),
]);
pub(super) const GENERATIONS: Among<Generation> = Among(&[
    (3.0, Generation::WiFi3),
    (4.0, Generation::WiFi4),
    (5.0, Generation::WiFi5),
    (6.0, Generation::WiFi6),
    (7.0, Generation::WiFi7),
    (8.0, Generation::WiFi8),
]);
pub(super) const GUARDS: Among<Ticks> = Among(&[(0.4, Ticks(4)), (0.8, Ticks(8)), (1.6, Ticks(16)), (3.2, Ticks(32))]);
pub(super) const PADDINGS: Among<Ticks> = Among(&[micros(0), micros(32), micros(64), micros(128), micros(256)]);
pub(super) const TRANSITIONS: Among<Ticks> =
    Among(&[micros(0), micros(16), micros(32), micros(64), micros(128), micros(256)]);

const fn micros(micros: u64) -> (f64, Ticks) {
    (micros as f64, Ticks::micros(micros))
}
