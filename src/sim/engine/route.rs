//! All that is fixed about an exchange over one link and channel.
//!
//! **Routes.** What a frame adds to each probe, what its addressee can bear, and who might overhear
//! it do not change during a run. They are worked out when a link first uses a channel, and kept.

use super::medium::{Footprint, LANES, Lanes, Patch};
use super::probes::{ProbeId, Probes, may_overhear};
use crate::radio::{Channel, Milliwatts, Steps};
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

/// A node of another WLAN that would decode the frame if nothing interfered.
#[derive(Clone, Copy)]
pub(super) struct Listener {
    pub node: NodeId,
    pub wlan: usize,
    /// What the frame itself adds to each of the listener's probes inside the channel.
    pub signal: Steps,
    pub tolerance: Tolerance,
}

/// One direction of a route.
pub(super) struct Leg {
    pub sender: NodeId,
    pub addressee: NodeId,
    pub tolerance: Tolerance,
    pub footprint: Footprint,
    pub listeners: Vec<Listener>,
}

/// The legs from the AP and to it. Their footprints cover the same blocks.
pub(super) struct Route([Leg; 2]);

impl Route {
    fn new(network: &Network, probes: &Probes, ap: NodeId, station: NodeId, channel: Channel) -> Self {
        let mut legs = [(ap, station), (station, ap)].map(|(sender, addressee)| Leg {
            sender,
            addressee,
            tolerance: Tolerance::new(network, probes, addressee, network.signal(sender, addressee, channel.width())),
            footprint: Footprint::default(),
            listeners: listeners(network, probes, sender, channel),
        });
        let wlan = network.radio(ap).cell;
        let reach = channel.set() | channel.flanks();
        let (lowest, highest) = (reach.iter().next(), reach.iter().last());
        let first = probes.all.partition_point(|probe| Some(probe.channel) < lowest);
        let end = probes.all.partition_point(|probe| Some(probe.channel) <= highest);
        for block in first / LANES..end.div_ceil(LANES) {
            let members = probes.all[block * LANES..].iter().take(LANES);
            let shares = legs.each_ref().map(|leg| {
                let (mut steps, mut ears) = (Lanes::default(), 0);
                for (lane, probe) in members.clone().enumerate() {
                    // A WLAN has one frame on the air at most, so its own probes leave it out.
                    if usize::from(probe.wlan) != wlan {
                        let power = network.power(leg.sender, probe.node, channel, probe.channel);
                        steps.0[lane] = steps_at(network, probes, probe.node, power);
                    } else if probe.node == leg.addressee && channel.contains(probe.channel) {
                        ears |= 1 << lane;
                    }
                }
                (Patch { block: block as u32, ears }, steps)
            });
            if shares.iter().any(|(patch, steps)| patch.ears != 0 || *steps != Lanes::default()) {
                legs.iter_mut().zip(shares).for_each(|(leg, (patch, steps))| leg.footprint.push(patch, steps));
            }
        }
        legs.iter_mut().for_each(|leg| leg.footprint.shrink_to_fit());
        Self(legs)
    }

    #[inline(always)]
    pub fn leg(&self, kind: FrameKind) -> &Leg {
        &self.0[usize::from(!kind.is_from_ap())]
    }

    fn bytes(&self) -> usize {
        self.0.iter().map(|leg| leg.footprint.bytes() + size_of_val(&leg.listeners[..])).sum()
    }
}

impl Leg {
    /// The addressee's probes inside the channel.
    #[inline(always)]
    pub fn ears(&self, probes: &Probes, channel: Channel) -> impl Iterator<Item = ProbeId> {
        channel.basics().map(move |basic| probes.id(self.addressee, basic))
    }
}

fn steps_at(network: &Network, probes: &Probes, node: NodeId, power: Milliwatts) -> Steps {
    network.radio(node).receiver.steps(power).min(probes.ceiling(node))
}

fn listeners(network: &Network, probes: &Probes, sender: NodeId, channel: Channel) -> Vec<Listener> {
    let listener = |node| {
        let signal = network.signal(sender, node, channel.width());
        Listener {
            node,
            wlan: network.radio(node).cell,
            signal: steps_at(network, probes, node, signal),
            tolerance: Tolerance::new(network, probes, node, signal),
        }
    };
    network.nodes().filter(|&node| may_overhear(network, sender, node, channel)).map(listener).collect()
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
const CHANNELS_PER_ALLOCATION: usize = 2 << (crate::radio::Width::COUNT - 1);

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
        const LEAVES: usize = CHANNELS_PER_ALLOCATION / 2;
        let channel = attempt.channel;
        let entry = (LEAVES + channel.first().index() % LEAVES) >> channel.width().doublings();
        match self.known[station.index()][entry] {
            Some(id) => id,
            None => self.build(network, probes, station, channel, entry),
        }
    }

    /// Whether one id of this WLAN may stand for different routes at different times.
    #[inline(always)]
    pub fn is_rebuilt(&self, wlan: usize) -> bool {
        self.spares[wlan].is_some()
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
        let route = Route::new(network, probes, network.cells[wlan].ap, station, channel);
        self.bytes_left = self.bytes_left.saturating_sub(route.bytes());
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
