//! All that is fixed about an exchange over one link and channel.
//!
//! **Routes.** What a frame adds to each probe, what its addressee can bear, and who might overhear
//! it do not change during a run. They are worked out when a link first uses a channel, and kept.

use super::air::Emission;
use super::footprint::{Footprint, LANES, Lanes};
use super::probes::Probes;
use crate::radio::{Channel, Milliwatts, Steps, Width};
use crate::scenario::{Network, NodeId};
use crate::sim::FrameKind;
use crate::sim::sender::Attempt;

/// The most interference that a reception survives, in a form to compare a probe's sum with.
///
/// **Filter, then verify.** The sum is off by half a step per frame at most, so it settles nearly
/// every case. The few in between are settled by adding up the true powers.
#[derive(Clone, Copy, Debug)]
pub(super) struct Tolerance {
    /// A sum below this is safe.
    pub safe_below: Steps,
    /// A sum above this is fatal.
    pub fatal_above: Steps,
}

impl Tolerance {
    fn new(network: &Network, probes: &Probes, node: NodeId, signal: Milliwatts) -> Self {
        let receiver = &network.radio(node).receiver;
        let Some(most) = receiver.tolerance(signal) else {
            return Self { safe_below: 0, fatal_above: -1 };
        };
        let (steps, rounding) = (receiver.steps(most), network.cells.len() as Steps / 2 + 2);
        Self { safe_below: (steps - rounding).min(probes.ceiling(node)), fatal_above: steps.saturating_add(rounding) }
    }
}

/// A node of another WLAN that would decode a frame if nothing interfered.
pub(super) struct Listener {
    pub node: NodeId,
    pub ap: NodeId,
    pub wlan: usize,
    /// If it has probes under the whole frame: they are safe below this, the frame itself included.
    pub safe_below: Option<Steps>,
}

impl Listener {
    fn new(network: &Network, probes: &Probes, sender: NodeId, node: NodeId, channel: Channel) -> Option<Self> {
        let (radio, signal) = (network.radio(node), network.signal(sender, node, channel.width()));
        radio.receiver.tolerance(signal)?;
        let cell = &network.cells[radio.cell];
        if radio.cell == network.radio(sender).cell || (cell.primaries().set() & channel.set()).is_empty() {
            return None;
        }
        let has_probes = cell.sensed().width() >= channel.width();
        let safe_below = Tolerance::new(network, probes, node, signal).safe_below + probes.steps(network, node, signal);
        Some(Self { node, ap: cell.ap, wlan: radio.cell, safe_below: has_probes.then_some(safe_below) })
    }
}

/// One direction of a route.
#[repr(C, align(128))]
pub(super) struct Leg {
    pub emission: Emission,
    pub footprint: Footprint,
    pub addressee: NodeId,
    pub tolerance: Tolerance,
    pub listeners: Vec<Listener>,
}

/// The legs from the AP and to it. Their footprints cover the same blocks.
pub(super) struct Route([Leg; 2]);

impl Route {
    fn new(network: &Network, probes: &Probes, ap: NodeId, station: NodeId, channel: Channel) -> Self {
        let mut legs = [(ap, station), (station, ap)].map(|(sender, addressee)| Leg {
            emission: Emission::new(network, sender, channel),
            addressee,
            tolerance: Tolerance::new(network, probes, addressee, network.signal(sender, addressee, channel.width())),
            footprint: Footprint::default(),
            listeners: network
                .nodes()
                .filter_map(|node| Listener::new(network, probes, sender, node, channel))
                .collect(),
        });
        let wlan = network.radio(ap).cell;
        for block in probes.blocks_near(channel) {
            let members = probes.all[block * LANES..][..LANES]
                .iter()
                .enumerate()
                .filter_map(|(lane, probe)| Some((lane, (*probe)?)));
            let shares = legs.each_ref().map(|leg| {
                let (mut steps, mut ears) = (Lanes::default(), 0);
                for (lane, probe) in members.clone() {
                    // A WLAN has one frame on the air at most, so its own probes leave it out.
                    if usize::from(probe.wlan) != wlan {
                        let power = network.power(leg.emission.sender, probe.node, channel, probe.channel);
                        steps.0[lane] = probes.steps(network, probe.node, power);
                    } else if probe.node == leg.addressee && channel.contains(probe.channel) {
                        ears |= 1 << lane;
                    }
                }
                (steps, ears)
            });
            if shares != [(Lanes::default(), 0); 2] {
                legs.iter_mut().zip(shares).for_each(|(leg, (steps, ears))| leg.footprint.push(block, steps, ears));
            }
        }
        Self(legs)
    }

    #[inline(always)]
    pub fn leg(&self, kind: FrameKind) -> &Leg {
        &self.0[usize::from(!kind.is_from_ap())]
    }

    /// Gives back spare memory, and returns the bytes that are left in use.
    fn shrink(&mut self) -> usize {
        self.0.iter_mut().map(|leg| leg.footprint.shrink() + size_of_val(&leg.listeners[..])).sum()
    }
}

/// An index into [`Routes`].
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) struct RouteId(u32);

impl Default for RouteId {
    /// The id of no route.
    fn default() -> Self {
        Self(u32::MAX)
    }
}

/// The routes in use. Past a budget of memory, which only thousands of WLANs reach, each WLAN gets
/// one more place and rebuilds the route in it as needed.
pub(super) struct Routes {
    routes: Vec<Route>,
    /// By station, then by channel within the allocation.
    known: Vec<[Option<RouteId>; CHANNELS_PER_ALLOCATION]>,
    /// Each WLAN's extra place, and the entry of `known` that points to it.
    spares: Vec<Option<(RouteId, NodeId, usize)>>,
    bytes_left: usize,
}

/// An allocation's channels form a binary tree, numbered from 1 at the root.
const CHANNELS_PER_ALLOCATION: usize = 2 * Width::MOST_CHANNELS;

impl Routes {
    pub const BUDGET_BYTES: usize = 900 << 20;

    pub fn new(network: &Network, budget_bytes: usize) -> Self {
        Self {
            routes: Vec::new(),
            known: vec![[None; CHANNELS_PER_ALLOCATION]; network.radios.len()],
            spares: vec![None; network.cells.len()],
            bytes_left: budget_bytes,
        }
    }

    /// The route of an attempt. It stays valid until the same WLAN asks again.
    #[inline(always)]
    pub fn find(&mut self, network: &Network, probes: &Probes, station: NodeId, attempt: &Attempt) -> RouteId {
        let channel = attempt.channel;
        let entry =
            (Width::MOST_CHANNELS + channel.first().index() % Width::MOST_CHANNELS) >> channel.width().doublings();
        match self.known[station.index()][entry] {
            Some(id) => id,
            None => self.build(network, probes, station, channel, entry),
        }
    }

    #[cold]
    fn build(
        &mut self,
        network: &Network,
        probes: &Probes,
        station: NodeId,
        channel: Channel,
        entry: usize,
    ) -> RouteId {
        let wlan = network.radio(station).cell;
        let mut route = Route::new(network, probes, network.cells[wlan].ap, station, channel);
        self.bytes_left = self.bytes_left.saturating_sub(route.shrink());
        let id = if let Some((id, old_station, old_entry)) = self.spares[wlan] {
            self.known[old_station.index()][old_entry] = None;
            self.routes[id.0 as usize] = route;
            id
        } else {
            self.routes.push(route);
            RouteId(self.routes.len() as u32 - 1)
        };
        if self.bytes_left == 0 {
            self.spares[wlan] = Some((id, station, entry));
        }
        self.known[station.index()][entry] = Some(id);
        id
    }
}

impl std::ops::Index<RouteId> for Routes {
    type Output = Route;

    #[inline(always)]
    fn index(&self, id: RouteId) -> &Route {
        &self.routes[id.0 as usize]
    }
}
