//! One AP or station, as the engines see it.

use crate::radio::{Mcs, Milliwatts, Position, Receiver};

/// An AP or a station, by its place among the radios of a network.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) struct NodeId(u32);

impl NodeId {
    pub fn new(index: usize) -> Self {
        Self(index as u32)
    }

    pub fn index(self) -> usize {
        self.0 as usize
    }
}

/// The radio of one node.
pub(crate) struct Radio {
    /// The index of its WLAN.
    pub cell: usize,
    pub position: Position,
    pub receiver: Receiver,
    /// Transmit power with the antenna's gain.
    pub radiated: Milliwatts,
    pub rx_gain: f64,
    /// A station's fixed MCS, under the paper's rules.
    pub mcs: Option<Mcs>,
    /// The CCA threshold before the antenna's gain, rounded.
    pub cca_at_antenna_mw: f32,
}
