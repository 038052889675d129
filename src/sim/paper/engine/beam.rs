//! Who sends a frame, where, and how strongly.

use crate::radio::{BasicChannel, Channel, Milliwatts};
use crate::scenario::{Network, NodeId};
use crate::sim::paper::sender::Thinning;

#[derive(Clone, Copy, PartialEq)]
pub(super) struct Beam {
    pub sender: NodeId,
    pub channel: Channel,
    pub thinning: Thinning,
}

impl Beam {
    /// On each basic channel inside.
    #[inline(always)]
    pub fn signal_at(self, network: &Network, node: NodeId) -> Milliwatts {
        network.signal(self.sender, node, self.channel.width()) * self.thinning.share()
    }

    pub fn power_at(self, network: &Network, node: NodeId, basic: BasicChannel) -> Milliwatts {
        network.power(self.sender, node, self.channel, basic) * self.thinning.share()
    }
}
