//! Who hears what: the signals on the air, and the power that they put on each subchannel of each node.
//!
//! Powers here are plain numbers, in mW. Vector code and branch-free tricks belong in this folder.

mod air;
mod fading;
mod history;
mod medium;
mod signal;
mod spectrum;

pub(crate) use air::{Air, CcaTrigger, Listening};
pub(crate) use fading::{Fading, Pair};
pub(crate) use history::{Edge, Mark};
pub(crate) use medium::{Decoding, Form, InRange, Medium, Sensing};
pub(crate) use signal::{Antenna, Party, Signal, in_steps};
pub(crate) use spectrum::{ALL_SUBCHANNELS, ShapeId, Spectrum, WIDEST};
