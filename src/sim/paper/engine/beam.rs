//! Who sends a frame, where, and how strongly.

use crate::radio::{BasicChannel, Channel, Milliwatts};
use crate::scenario::{Network, NodeId};
use crate::sim::paper::sender::Scale;

#[derive(Clone, Copy, PartialEq)]
pub(super) struct Beam {
    pub sender: NodeId,
    pub channel: Channel,
    pub scale: Scale,
}

impl Beam {
    /// On each basic channel inside.
    #[inline(always)]
    pub fn signal_at(self, network: &Network, node: NodeId) -> Milliwatts {
        network.signal(self.sender, node, self.channel.width()) * self.scale.factor()
    }

    pub fn power_at(self, network: &Network, node: NodeId, basic: BasicChannel) -> Milliwatts {
        network.power(self.sender, node, self.channel, basic) * self.scale.factor()
    }
}
