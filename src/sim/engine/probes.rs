//! Which powers the engine keeps track of, and where.
//!
//! **Probes.** A probe is one node's ear on one basic channel. A node has probes only on the
//! channels that its WLAN may send on. They are laid out by basic channel, so a frame touches one
//! run of them, and within a channel by place, so a limit on range leaves whole blocks untouched.
//! The APs' probes are all in the first half of a block, which is all that carrier sensing looks at.

use std::ops::Range;

use super::footprint::{HALF, LANES};
use crate::radio::{BasicChannel, Channel, Milliwatts, Position, Receiver, Steps};
use crate::scenario::{Network, NodeId};

/// An index into the medium's lanes.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(super) struct ProbeId(pub u32);

#[derive(Clone, Copy)]
pub(super) struct Probe {
    pub node: NodeId,
    pub wlan: u16,
    pub channel: BasicChannel,
}

pub(super) struct Probes {
    /// By id. Some lanes are padding.
    pub all: Vec<Option<Probe>>,
    /// For each basic channel and one more, the pairs of lanes before its own.
    pairs_before: Vec<usize>,
    band: usize,
    /// By node, then by basic channel.
    ids: Vec<ProbeId>,
    /// For each node, the most that one frame adds to its probes; see [`ceilings`].
    ceilings: Vec<Steps>,
}

impl Probes {
    pub fn new(network: &Network) -> Self {
        let band = network.settings.band_channels as usize;
        let mut nodes: Vec<_> = network.nodes().collect();
        nodes.sort_by_cached_key(|&node| z_order(network.radio(node).position));

        let (mut all, mut ids) = (Vec::new(), vec![ProbeId(u32::MAX); nodes.len() * band]);
        let mut pairs_before = vec![0];
        for channel in (0..band as u8).map(BasicChannel::from_index) {
            let cell = |node| &network.cells[network.radio(node).cell];
            let here = nodes.iter().filter(|&&node| cell(node).sensed().contains(channel));
            let (mut first, mut second): (Vec<NodeId>, Vec<NodeId>) = here.partition(|&&node| node == cell(node).ap);
            first.extend(second.drain((first.len() + second.len()).div_ceil(2).min(second.len())..));
            let start = pairs_before[channel.index()];
            let end = start + first.len().max(second.len());
            all.resize(end.div_ceil(HALF) * LANES, None);
            for (offset, half) in [(0, first), (HALF, second)] {
                for (pair, node) in (start..).zip(half) {
                    let id = pair / HALF * LANES + offset + pair % HALF;
                    ids[node.index() * band + channel.index()] = ProbeId(id as u32);
                    all[id] = Some(Probe { node, wlan: network.radio(node).cell as u16, channel });
                }
            }
            pairs_before.push(end);
        }
        Self { all, pairs_before, band, ids, ceilings: ceilings(network) }
    }

    /// The blocks that hold the probes of a channel and of its flanks.
    pub fn blocks_near(&self, channel: Channel) -> Range<usize> {
        let (first, end) = (channel.first().index().saturating_sub(1), (channel.last().index() + 2).min(self.band));
        self.pairs_before[first] / HALF..self.pairs_before[end].div_ceil(HALF)
    }

    #[inline(always)]
    pub fn get(&self, id: ProbeId) -> Probe {
        self.all[id.0 as usize].expect("nobody watches padding")
    }

    #[inline(always)]
    pub fn id(&self, node: NodeId, channel: BasicChannel) -> ProbeId {
        self.ids[node.index() * self.band + channel.index()]
    }

    /// What a frame of this power adds to a node's probe.
    pub fn steps(&self, network: &Network, node: NodeId, power: Milliwatts) -> Steps {
        network.radio(node).receiver.steps(power).min(self.ceiling(node))
    }

    pub fn ceiling(&self, node: NodeId) -> Steps {
        self.ceilings[node.index()]
    }
}

/// **Ceilings.** One very close or very loud sender would overflow a 32-bit sum, so each frame's
/// share is cut at a ceiling, as high as lets all WLANs send at once. A sum below the ceiling holds
/// no cut term and is exact; one above it is a lower bound. No ceiling is below the CCA threshold,
/// so carrier sensing is always exact.
fn ceilings(network: &Network) -> Vec<Steps> {
    let mut loudest = vec![0; network.radios.len()];
    let candidates: [Steps; 5] = [10, 8, 5, 2, 0].map(|doublings| Receiver::BUSY << doublings);
    let mut sums = vec![[0_i64; 5]; network.radios.len()];
    for cell in &network.cells {
        loudest.fill(0);
        for sender in cell.nodes() {
            for (node, loudest) in network.nodes().zip(&mut loudest) {
                *loudest = network.radio(node).receiver.steps(network.received(sender, node)).max(*loudest);
            }
        }
        for (sums, &loudest) in sums.iter_mut().zip(&loudest) {
            sums.iter_mut().zip(candidates).for_each(|(sum, ceiling)| *sum += i64::from(loudest.min(ceiling)));
        }
    }
    let highest_that_fits = |sums: [i64; 5]| {
        let fits = sums.iter().position(|&sum| sum < i64::from(Steps::MAX));
        candidates[fits.expect("the limit on WLANs makes the lowest ceiling fit")]
    };
    sums.into_iter().map(highest_that_fits).collect()
}

/// A key that is close for places that are close.
fn z_order(position: Position) -> u64 {
    let metres = |coordinate: f64| (coordinate + crate::scenario::limits::COORDINATE_M) as u64;
    let (x, y) = (metres(position.x_m), metres(position.y_m));
    (0..22).map(|bit| (x >> bit & 1) << (2 * bit) | (y >> bit & 1) << (2 * bit + 1)).sum()
}
