//! What the standard leaves open, each behind a small trait: the rate, and the width.

mod minstrel;
mod width;

pub(crate) use minstrel::{Choice, Rate, RateControl};
pub(crate) use width::{WidthChoice, WidthOffer};
