//! All that is fixed about an exchange over one link and channel.
//!
//! **Routes.** What a frame adds to each probe, what its addressee can bear, and who might overhear
//! it do not change during a run. They are worked out when a link first uses a channel, and kept.

use std::collections::HashMap;
use std::rc::Rc;

use super::air::Emission;
use super::beam::Beam;
use super::event::{Edge, Edges};
use super::headroom::Claim;
use super::layout::{Footprint, Layout};
use super::listener::{Listener, echoes};
use crate::radio::{Channel, Milliwatts, Width};
use crate::scenario::{Cell, Network, NodeId};
use crate::sim::FrameKind;
use crate::sim::paper::sender::{Attempt, Scale};

/// One direction of a route.
pub(super) struct Leg {
    pub beam: Beam,
    pub addressee: NodeId,
    /// Its addressee surely decodes it under less interference than this, which may be negative.
    pub tolerance: Milliwatts,
    pub listeners: Box<[Listener]>,
}

impl Leg {
    fn new(network: &Network, layout: &Layout, echoes: &[f64], beam: Beam, addressee: NodeId) -> Self {
        // The margin is far above any rounding in the bounds that this is compared with.
        let signal = beam.signal_at(network, addressee) * 0.999;
        Self {
            beam,
            addressee,
            tolerance: network.radio(addressee).receiver.tolerance(signal).unwrap_or(Milliwatts(-1.0)),
            listeners: network
                .nodes()
                .filter(|&node| node != beam.sender && node != addressee)
                .filter_map(|node| Listener::new(network, layout, echoes[node.index()], beam, node))
                .collect(),
        }
    }
}

/// What every exchange needs comes first.
#[repr(C)]
pub(super) struct Route {
    pub footprint: Footprint,
    /// The starts of the frames that set a NAV and have listeners.
    pub overheard: Edges,
    pub claim: Claim,
    pub emissions: [Emission; 2],
    /// From the AP and to it.
    pub legs: [Leg; 2],
}

impl Route {
    fn new(network: &Network, layout: &Layout, echoes: &[f64], attempt: &Attempt) -> Self {
        let Attempt { station, channel, scale, .. } = *attempt;
        let cell = &network.cells[network.radio(station).cell];
        let beams = [
            Beam { sender: cell.ap, channel, scale },
            Beam { sender: station, channel, scale: Scale::of_response(network, channel.width()) },
        ];
        let legs =
            [(beams[0], station), (beams[1], cell.ap)].map(|(beam, to)| Leg::new(network, layout, echoes, beam, to));
        let opening = [FrameKind::first(cell.settings.rts_cts), FrameKind::Cts];
        let sets_navs = |kind: &FrameKind| network.has_first_frame_nav() || opening.contains(kind);
        let setting_navs = FrameKind::ALL.into_iter().filter(sets_navs).map(Edge::start_of);
        Self {
            footprint: layout.footprint(network, beams),
            overheard: setting_navs.filter(|start| !legs[start.direction()].listeners.is_empty()).collect(),
            claim: Claim::new(network, channel, Milliwatts(legs[0].tolerance.0.min(legs[1].tolerance.0))),
            emissions: beams.map(|beam| Emission::new(network, beam)),
            legs,
        }
    }

    /// A filler for an AP that has not sent yet.
    pub fn none(cell: &Cell) -> Self {
        let leg = |_| Leg {
            beam: Beam { sender: cell.ap, channel: cell.allocation, scale: Scale::default() },
            addressee: cell.ap,
            tolerance: Milliwatts(0.0),
            listeners: Box::default(),
        };
        Self {
            footprint: Footprint::default(),
            overheard: Edges::NONE,
            claim: Claim::default(),
            emissions: Default::default(),
            legs: std::array::from_fn(leg),
        }
    }

    fn bytes(&self) -> usize {
        2 * size_of_val(&*self.footprint.steps[0])
            + self.legs.iter().map(|leg| size_of_val(&*leg.listeners)).sum::<usize>()
    }
}

/// The routes so far. Past a budget of memory, which only thousands of WLANs reach, a new one is
/// kept only until its WLAN takes another.
pub(super) struct Routes {
    /// By station, then by channel within the allocation.
    known: Box<[[Option<Rc<Route>>; CHANNELS_PER_ALLOCATION]]>,
    /// Those after a narrower CTS.
    narrowed: HashMap<(usize, Channel, Scale), Rc<Route>>,
    bytes_left: usize,
    echoes: Vec<f64>,
}

/// An allocation's channels form a binary tree, numbered from 1 at the root.
const CHANNELS_PER_ALLOCATION: usize = 2 * Width::MOST_CHANNELS;

impl Routes {
    pub fn new(network: &Network, budget_bytes: usize) -> Self {
        Self {
            known: vec![Default::default(); network.radios.len()].into(),
            narrowed: HashMap::new(),
            bytes_left: budget_bytes,
            echoes: echoes(network),
        }
    }

    #[inline(always)]
    pub fn of(&self, station: NodeId) -> &[Option<Rc<Route>>] {
        &self.known[station.index()]
    }

    pub fn find_narrowed(&mut self, network: &Network, layout: &Layout, attempt: &Attempt) -> Rc<Route> {
        let key = (attempt.station.index(), attempt.channel, attempt.scale);
        self.narrowed.get(&key).cloned().unwrap_or_else(|| {
            let route = Rc::new(Route::new(network, layout, &self.echoes, attempt));
            if let Some(bytes_left) = self.bytes_left.checked_sub(route.bytes()) {
                self.narrowed.insert(key, Rc::clone(&route));
                self.bytes_left = bytes_left;
            }
            route
        })
    }

    #[inline(always)]
    pub fn find(&mut self, network: &Network, layout: &Layout, attempt: &Attempt, last: &Rc<Route>) -> Rc<Route> {
        let Attempt { station, channel, .. } = *attempt;
        let entry =
            (Width::MOST_CHANNELS + channel.first().index() % Width::MOST_CHANNELS) >> channel.width().doublings();
        let known = &mut self.known[station.index()][entry];
        if let Some(route) = known {
            return Rc::clone(route);
        }
        std::hint::cold_path();
        if (last.legs[0].addressee, last.legs[0].beam.channel, last.legs[0].beam.scale)
            == (station, channel, attempt.scale)
        {
            return Rc::clone(last);
        }
        let route = Rc::new(Route::new(network, layout, &self.echoes, attempt));
        if let Some(bytes_left) = self.bytes_left.checked_sub(route.bytes()) {
            (*known, self.bytes_left) = (Some(Rc::clone(&route)), bytes_left);
        }
        route
    }
}
