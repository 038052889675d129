//! A PPDU as mere power. Powers in the engine are plain numbers, in mW.

use super::fading::FadeKey;
use super::spectrum::ShapeId;
use crate::radio::Ticks;
use crate::scenario::Column;
use crate::sim::standard::frame::{OccupiedChannel, RadioId};

/// No receiver gets more than this on a subchannel. The cap keeps sums of powers exact; see `medium`.
pub(crate) const LOUDEST_MW: f64 = 1.0;

/// A PPDU, as far as it is mere power.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Signal {
    pub radio: RadioId,
    pub from: Antenna,
    pub party: Party,
    pub channel: OccupiedChannel,
    pub shape: ShapeId,
    /// As interference and for carrier sense, all of it fades as the first branch does on its sender's primary.
    pub fade: FadeKey,
    /// The BSS colour, or zero for none.
    pub colour: u8,
    pub is_non_ht: bool,
    /// Radiated on each subchannel in use, less what its band loses beyond the table of gains.
    pub power: f64,
    pub starts_at: Ticks,
    pub ends_at: Ticks,
}

/// The BSS of a radio, and its side in that.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Party {
    pub bss: u16,
    pub is_ap: bool,
}

/// Where a node is found in the tables of the channel.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Antenna {
    /// Its number in the whole network.
    pub column: Column,
    /// The area in which it listens. In an area's copy of a signal, this is that area.
    pub(super) seat: Seat,
    /// The group in which the medium keeps its sums.
    pub(super) group: u16,
}

/// An area, and a node's number among the nodes that are near that area.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Seat {
    pub(super) area: u16,
    pub(super) local: u16,
}

impl Seat {
    #[inline(always)]
    pub(super) fn area(self) -> usize {
        self.area.into()
    }

    #[inline(always)]
    pub(super) fn local(self) -> usize {
        self.local.into()
    }
}

#[inline(always)]
pub(crate) fn arriving(power: f64, gain: f32) -> f64 {
    let power = power * f64::from(gain);
    if power < LOUDEST_MW { power } else { LOUDEST_MW }
}

/// A power as a whole number of steps of -132 dBm, for choices without a branch.
#[inline(always)]
pub(crate) fn in_steps(power: f64) -> i64 {
    (power * (1_u64 << 44) as f64) as i64
}

/// A power, rounded to such steps. The medium adds those up exactly.
pub(super) fn in_whole_steps(power: f64) -> f64 {
    in_steps(power) as f64 / (1_u64 << 44) as f64
}
