//! Which powers the medium keeps track of, and in which lanes.
//!
//! **Few probes.** A probe is one AP's ear on one basic channel. An AP has one only where a change
//! must reach it at once: on its primary, and on its whole allocation if it can be blocked or can
//! move. Any other power is needed at single instants, and is added up then.
//!
//! In a small network an AP's probes lie side by side, and every frame visits all blocks: a loop
//! whose length never changes costs less than the few that it could skip. In a large one, a block
//! holds APs that are close together on one basic channel, and a frame skips those it adds nothing to.

use super::beam::Beam;
use super::lanes::{LANES, Lanes, Mask};
use crate::radio::{BasicChannel, Channel, Position, Receiver, Steps, Width};
use crate::scenario::{Cell, Network, limits};

/// Some lanes of one block.
#[derive(Clone, Copy, Default)]
pub(super) struct Probes {
    pub block: u32,
    pub lanes: Mask,
}

/// All probes of an AP, in the order of their basic channels: a run of lanes in one block, or the
/// same lane in a run of blocks.
#[derive(Clone, Copy, Default)]
pub(super) struct Ears {
    first_block: u16,
    last_block: u16,
    pub lanes: Mask,
}

impl Ears {
    /// Visits its blocks from the last to the first. It is written so that one block costs no loop.
    #[inline(always)]
    pub fn for_each_block(self, mut visit: impl FnMut(usize)) {
        let mut block = self.last_block;
        visit(block.into());
        while block != self.first_block {
            std::hint::cold_path();
            block -= 1;
            visit(block.into());
        }
    }

    /// The probe on the AP's `index`th channel.
    fn probe(self, index: u32) -> Probes {
        let (down, along) = if self.first_block == self.last_block { (0, index) } else { (index, 0) };
        Probes { block: u32::from(self.first_block) + down, lanes: 1 << self.lanes.trailing_zeros() << along }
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
    pub fn steps(self, network: &Network, beam: Beam) -> Steps {
        if network.radio(beam.sender).cell == usize::from(self.wlan) {
            return 0;
        }
        let ap = network.cells[usize::from(self.wlan)].ap;
        network.radio(ap).receiver.steps(beam.power_at(network, ap, self.channel)).min(Receiver::BUSY)
    }
}

/// What the frames of a route add to the probes.
#[derive(Default)]
pub(super) struct Footprint {
    pub blocks: Box<[u16]>,
    /// By direction, then for each of those blocks.
    pub steps: [Box<[Lanes]>; 2],
}

pub(super) struct Layout {
    /// Some lanes are padding.
    blocks: Vec<[Option<Probe>; LANES]>,
    /// The WLAN of each of those probes.
    owners: Box<[[u16; LANES]]>,
    /// For each WLAN.
    pub ears: Vec<Ears>,
    is_large: bool,
}

/// The channel on which this WLAN's AP has probes.
pub(super) fn probed(cell: &Cell) -> Channel {
    let can_always_send = cell.rule.is_some_and(|rule| rule.allowed().contains(Width::Mhz20));
    if can_always_send { cell.primaries() } else { cell.allocation }
}

impl Layout {
    pub fn new(network: &Network, is_large: bool) -> Self {
        let mut order: Vec<_> = network.cells.iter().map(probed).enumerate().collect();
        order.sort_by_cached_key(|&(wlan, channel)| {
            (channel.width(), channel.first(), z_order(network.radio(network.cells[wlan].ap).position))
        });
        let (mut blocks, mut ears) = (Vec::new(), vec![Ears::default(); order.len()]);
        let (mut used, mut height) = (LANES, 1);
        for (wlan, channel) in order {
            let count = usize::from(channel.width().channels());
            let (down, along) = if is_large { (count, 1) } else { (1, count) };
            if used + along > LANES || down != height {
                blocks.resize(blocks.len() + down, [None; LANES]);
                (used, height) = (0, down);
            }
            let (first_block, last_block) = ((blocks.len() - down) as u16, (blocks.len() - 1) as u16);
            ears[wlan] = Ears { first_block, last_block, lanes: ((1 << along) - 1) << used };
            used += along;
            for (index, channel) in (0..).zip(channel.basics()) {
                let Probes { block, lanes } = ears[wlan].probe(index);
                blocks[block as usize][lanes.trailing_zeros() as usize] = Some(Probe { wlan: wlan as u16, channel });
            }
        }
        let owners = blocks.iter().map(|block| block.map(|probe| probe.map_or(0, |probe| probe.wlan))).collect();
        Self { blocks, owners, ears, is_large }
    }

    pub fn blocks(&self) -> usize {
        self.blocks.len()
    }

    /// One of a WLAN's probes.
    pub fn probe_on(&self, wlan: usize, cell: &Cell, basic: BasicChannel) -> Probes {
        self.ears[wlan].probe((basic.number() - probed(cell).first().number()).into())
    }

    /// The WLAN of the first of these probes.
    #[inline(always)]
    pub fn first_owner(&self, probes: Probes) -> usize {
        self.owners[probes.block as usize][probes.lanes.trailing_zeros() as usize % LANES].into()
    }

    /// What these two frames, which have one channel, add to the probes.
    pub fn footprint(&self, network: &Network, beams: [Beam; 2]) -> Footprint {
        let reached = beams[0].channel.set() | beams[0].channel.flanks();
        let (mut blocks, mut steps) = (Vec::new(), [Vec::new(), Vec::new()]);
        for (block, probes) in self.blocks.iter().enumerate() {
            let probes = probes.map(|probe| probe.filter(|probe| reached.contains(probe.channel)));
            let added =
                beams.map(|beam| Lanes(probes.map(|probe| probe.map_or(0, |probe| probe.steps(network, beam)))));
            if !self.is_large || added != [Lanes::ZERO; 2] {
                blocks.push(block as u16);
                steps.iter_mut().zip(added).for_each(|(steps, added)| steps.push(added));
            }
        }
        Footprint { blocks: blocks.into(), steps: steps.map(Vec::into_boxed_slice) }
    }
}

/// A key that is close for places that are close.
fn z_order(position: Position) -> u64 {
    let metres = |coordinate: f64| (coordinate + limits::COORDINATE_M) as u64;
    let (x, y) = (metres(position.x_m), metres(position.y_m));
    (0..22).map(|bit| (x >> bit & 1) << (2 * bit) | (y >> bit & 1) << (2 * bit + 1)).sum()
}
