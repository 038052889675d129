//! Units, channels, path loss, modulation and airtime: the physics that both engines share.

mod airtime;
mod antennas;
mod band;
mod building;
mod channel;
mod channel_list;
mod country;
mod error_curve;
mod generation;
pub(crate) mod mask;
mod mcs;
mod mpdu;
mod palette;
mod path_loss;
mod ppdu;
pub(crate) mod puncturing;
mod receiver;
mod ru_size;
mod units;

pub(crate) use airtime::FrameFormat;
pub(crate) use antennas::{MOST_ANTENNAS, StreamGains};
pub use band::Band;
pub(crate) use band::RealChannel;
pub(crate) use building::{Building, Wall};
pub use channel::{BasicChannel, Channel, Width};
pub(crate) use channel::{ChannelSet, PerWidth, WidthSet};
pub(crate) use channel_list::ChannelList;
pub(crate) use country::Country;
pub(crate) use error_curve::ErrorCurve;
pub(crate) use generation::{Format, Generation, SHORT_GUARD, USUAL_GUARD};
pub(crate) use mcs::{CodingRates, Mcs, Rate};
pub(crate) use mpdu::{Ampdu, Mpdu};
pub(crate) use palette::Palette;
pub(crate) use path_loss::{PathLoss, PathLossModel};
pub(crate) use ppdu::{
    BasicRate, Code, LEAST_PREAMBLE_SINR, LONGEST_PPDU, LinkMode, NON_HT_PREAMBLE, Quirks, Scheme, Timing,
};
pub(crate) use receiver::{Receiver, Spectrum, Steps};
pub(crate) use ru_size::PerRuSize;
pub use ru_size::RuSize;
pub use units::Position;
pub(crate) use units::{Db, Dbm, Micros, Milliwatts, Ticks};
