//! Units, channels, path loss, modulation and airtime: the physics that both engines share.

mod airtime;
mod channel;
mod mcs;
mod path_loss;
mod receiver;
mod units;

pub(crate) use airtime::FrameFormat;
pub use channel::{BasicChannel, Channel, Width};
pub(crate) use channel::{ChannelSet, PerWidth, WidthSet};
pub(crate) use mcs::{CodingRates, Mcs, Rate};
pub(crate) use path_loss::{PathLoss, PathLossModel};
pub(crate) use receiver::{Receiver, Spectrum, Steps};
pub use units::Position;
pub(crate) use units::{Db, Dbm, Micros, Milliwatts};
