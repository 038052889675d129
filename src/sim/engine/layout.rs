//! Which powers the medium keeps track of, and in which lanes.
//!
//! **Few probes.** A probe is one AP's ear on one basic channel. An AP has one only where a change
//! must reach it at once: on its primary, and on its whole allocation if it can be blocked or can
//! move. Any other power is needed at single instants, and is added up then.

use std::ops::Range;

use super::lanes::{LANES, Lanes, Mask};
use super::medium::Footprint;
use crate::radio::{BasicChannel, Channel, Receiver, Steps, Width};
use crate::scenario::{Cell, Network, NodeId};

/// Some lanes of one block.
#[derive(Clone, Copy, Default)]
pub(super) struct Probes {
    pub block: u32,
    pub lanes: Mask,
}

impl Probes {
    /// For an AP's probes on all of `channel`: the basic channels of those among `lanes`.
    #[inline(always)]
    pub fn channels(self, channel: Channel, lanes: Mask) -> crate::radio::ChannelSet {
        crate::radio::ChannelSet::within(channel, u64::from(lanes) >> self.lanes.trailing_zeros())
    }
}

#[derive(Clone, Copy)]
pub(super) struct Probe {
    pub wlan: u16,
    pub channel: BasicChannel,
}

impl Probe {
    /// What a frame adds to it. An AP does not sense while its WLAN sends, so its own frames are left
    /// out. A term is cut at the CCA threshold: that changes no comparison with the threshold, and
    /// the limit on WLANs then keeps every sum within 32 bits.
    pub fn steps(self, network: &Network, sender: NodeId, channel: Channel) -> Steps {
        if network.radio(sender).cell == usize::from(self.wlan) {
            return 0;
        }
        let ap = network.cells[usize::from(self.wlan)].ap;
        network.radio(ap).receiver.steps(network.power(sender, ap, channel, self.channel)).min(Receiver::BUSY)
    }
}

/// An AP's probes lie side by side in one block. APs are in the order of their channels, so that a
/// frame leaves the blocks at either end untouched.
pub(super) struct Layout {
    /// Some lanes are padding.
    blocks: Vec<[Option<Probe>; LANES]>,
    /// The WLAN of each of those probes.
    owners: Box<[[u16; LANES]]>,
    /// For each WLAN.
    pub probes: Vec<Probes>,
    /// For each node; see [`super::nav::echoes`].
    pub echoes: Vec<f64>,
}

/// The channel on which this WLAN's AP has probes.
pub(super) fn probed(cell: &Cell) -> Channel {
    let can_always_send = cell.rule.is_some_and(|rule| rule.allowed().contains(Width::Mhz20));
    if can_always_send { cell.primaries() } else { cell.allocation }
}

impl Layout {
    pub fn new(network: &Network) -> Self {
        let mut order: Vec<_> = network.cells.iter().map(probed).enumerate().collect();
        order.sort_by_key(|(_, channel)| channel.first().index() + channel.last().index());
        let (mut blocks, mut probes) = (Vec::new(), vec![Probes::default(); order.len()]);
        let mut used = LANES;
        for (wlan, channel) in order {
            if used + usize::from(channel.width().channels()) > LANES {
                blocks.push([None; LANES]);
                used = 0;
            }
            let block = blocks.len() - 1;
            probes[wlan].block = block as u32;
            for channel in channel.basics() {
                blocks[block][used] = Some(Probe { wlan: wlan as u16, channel });
                probes[wlan].lanes |= 1 << used;
                used += 1;
            }
        }
        let owners = blocks.iter().map(|block| block.map(|probe| probe.map_or(0, |probe| probe.wlan))).collect();
        Self { blocks, owners, probes, echoes: super::nav::echoes(network) }
    }

    /// One of a WLAN's probes.
    pub fn probe_on(&self, wlan: usize, cell: &Cell, basic: BasicChannel) -> Probes {
        let Probes { block, lanes } = self.probes[wlan];
        Probes { block, lanes: 1 << lanes.trailing_zeros() << (basic.index() - probed(cell).first().index()) }
    }

    pub fn blocks(&self) -> usize {
        self.blocks.len()
    }

    /// The WLAN of the first of these probes.
    #[inline(always)]
    pub fn first_owner(&self, probes: Probes) -> usize {
        self.owners[probes.block as usize][probes.lanes.trailing_zeros() as usize % LANES].into()
    }

    /// What frames from these two senders add to the probes.
    pub fn footprint(&self, network: &Network, senders: [NodeId; 2], channel: Channel) -> Footprint {
        let blocks = self.blocks_near(channel);
        let steps = senders.map(|sender| {
            let steps = |probe: Option<Probe>| probe.map_or(0, |probe| probe.steps(network, sender, channel));
            self.blocks[blocks.clone()].iter().map(|probes| Lanes(probes.map(steps))).collect()
        });
        Footprint { first_block: blocks.start, steps }
    }

    /// The blocks that a frame on `channel` may add to. If there are only a few, it is all of them:
    /// a loop whose length never changes costs less than the blocks that it could skip.
    fn blocks_near(&self, channel: Channel) -> Range<usize> {
        const FEW: usize = 8;
        if self.blocks.len() <= FEW {
            return 0..self.blocks.len();
        }
        let is_touched = |probe: &Probe| channel.contains(probe.channel) || channel.flanks().contains(probe.channel);
        let has_touched = |block: &[Option<Probe>; LANES]| block.iter().flatten().any(is_touched);
        let first = self.blocks.iter().position(has_touched).unwrap_or(0);
        first..self.blocks.iter().rposition(has_touched).map_or(0, |last| last + 1)
    }
}
