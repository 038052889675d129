//! How much power is where. This is all that the MAC asks of the medium, and speed lives below it.
//!
//! Each signal's power on a lane is rounded to 2⁻⁴⁴ mW, which is -132 dBm. Sums of such numbers are exact, so they
//! do not depend on the order of their terms, and the fast form gives the very results of the plain one.

mod audiences;
mod fast;
mod interface;
#[cfg(test)]
mod plain;

pub(in crate::sim) use fast::Fast;
pub(super) use interface::{Audience, Hearer, Medium, Sensor};
#[cfg(test)]
pub(super) use plain::Plain;
