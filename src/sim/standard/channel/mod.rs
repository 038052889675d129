//! Who hears what: the signals on the air, and the power that they put on each subchannel of each node.
//!
//! Powers here are plain numbers, in mW. Vector code and branch-free tricks belong in this folder.
//!
//! | Files | Their job |
//! | --- | --- |
//! | `signal`, `spectrum`, `fading` | A PPDU as power, its spread over the subchannels, and its fades |
//! | `air`, `area`, `history`, `spot` | The signals on the air, by area, and what reaches one antenna |
//! | `layout`, `far_field` | The areas of a large network, and the sum of the signals that are far from each |
//! | `medium` | Running sums of power, and who is in range of whom |

mod air;
mod area;
mod fading;
mod far_field;
mod history;
mod layout;
mod medium;
mod signal;
mod spectrum;
mod spot;

pub(crate) use air::{Air, CcaTrigger, Listening};
pub(crate) use fading::{Fading, Pair};
pub(crate) use history::{Edge, Mark};
pub(crate) use layout::{Division, Layout};
pub(crate) use medium::{Decoding, Form, InRange, Medium, Meter, Sensing};
pub(crate) use signal::{Antenna, Party, Signal, in_steps};
pub(crate) use spectrum::{ALL_SUBCHANNELS, ShapeId, Spectrum};
pub(crate) use spot::Spot;
