//! Settings for some of the WLANs, nodes or flows only.
//!
//! A key such as `headset.uplink.load_packets_per_s` is a [`Clause`]: the classes before the last dot say whom it is for,
//! and the last word what they get. `vocabulary` knows the names, `members` draws who is in the classes that a manifest
//! declares, and `grant` reads what a clause gives and puts it into a scenario.

mod clause;
mod grant;
mod links;
mod members;
mod vocabulary;

pub(crate) use clause::Clause;
pub(crate) use grant::CLASS_KEYS;
pub(super) use grant::{Grant, Surroundings};
pub(super) use members::draw_members;
pub(super) use vocabulary::Vocabulary;
