//! Which powers the engine keeps track of, and where.
//!
//! **Probes.** A probe is one node's ear on one basic channel. A node has probes only where a rule
//! can ever ask: on the channels that its WLAN may send on, and under the frames of others that it
//! could decode. They are laid out by basic channel, so a frame touches one run of them, and within
//! a channel by place, so a limit on range leaves whole blocks untouched.

use crate::radio::{BasicChannel, Channel, ChannelSet, Position, Receiver, Steps};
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
    pub all: Vec<Probe>,
    band: usize,
    /// By node, then by basic channel.
    ids: Vec<ProbeId>,
    /// For each node, the most that one frame adds to its probes; see [`ceilings`].
    ceilings: Vec<Steps>,
}

impl Probes {
    pub fn new(network: &Network) -> Self {
        let band = network.settings.band_channels as usize;
        let needs = needed_channels(network);
        let mut nodes: Vec<_> = network.nodes().collect();
        nodes.sort_by_cached_key(|&node| z_order(network.radio(node).position));

        let (mut all, mut ids) = (Vec::new(), vec![ProbeId(u32::MAX); nodes.len() * band]);
        for channel in (0..band as u8).map(BasicChannel::from_index) {
            for &node in nodes.iter().filter(|node| needs[node.index()].contains(channel)) {
                ids[node.index() * band + channel.index()] = ProbeId(all.len() as u32);
                all.push(Probe { node, wlan: network.radio(node).cell as u16, channel });
            }
        }
        Self { all, band, ids, ceilings: ceilings(network) }
    }

    #[inline(always)]
    pub fn id(&self, node: NodeId, channel: BasicChannel) -> ProbeId {
        self.ids[node.index() * self.band + channel.index()]
    }

    pub fn ceiling(&self, node: NodeId) -> Steps {
        self.ceilings[node.index()]
    }
}

/// Whether `listener`, of another WLAN, could ever decode a frame from `sender` on `channel`.
#[inline]
pub(super) fn may_overhear(network: &Network, sender: NodeId, listener: NodeId, channel: Channel) -> bool {
    let radio = network.radio(listener);
    radio.receiver.tolerance(network.signal(sender, listener, channel.width())).is_some()
        && radio.cell != network.radio(sender).cell
        && !(network.cells[radio.cell].primaries().set() & channel.set()).is_empty()
}

fn needed_channels(network: &Network) -> Vec<ChannelSet> {
    let mut needs = vec![ChannelSet::default(); network.radios.len()];
    for cell in &network.cells {
        let channels: Vec<_> = cell.channels().collect();
        for sender in cell.nodes() {
            needs[sender.index()] = needs[sender.index()] | cell.sensed().set();
            let in_earshot = |&node: &NodeId| network.received(sender, node) >= network.radio(node).receiver.cca;
            for listener in network.nodes().filter(in_earshot) {
                for channel in channels.iter().filter(|&&channel| may_overhear(network, sender, listener, channel)) {
                    needs[listener.index()] = needs[listener.index()] | channel.set();
                }
            }
        }
    }
    needs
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
