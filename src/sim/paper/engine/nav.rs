//! Rule 6: overhearing, and the NAV.

use fearless_simd::Simd;

use super::Engine;
use super::ap::State;
use super::beam::Beam;
use super::event::{Event, Stage};
use super::layout::{Layout, Probe, Probes};
use crate::radio::{Micros, Steps};
use crate::scenario::{Network, NodeId};

/// A node of another WLAN, or under `first_frame_nav` of any, that would decode a frame if nothing interfered.
pub(super) struct Listener {
    node: NodeId,
    wlan: usize,
    /// A probe of its AP inside the frame's channel.
    probe: Probes,
    /// From this sum at the probe up, the frame itself included, it surely decodes nothing.
    drowned_at: Steps,
}

impl Listener {
    pub fn new(network: &Network, layout: &Layout, echo: f64, beam: Beam, node: NodeId) -> Option<Self> {
        let (radio, Beam { sender, channel, .. }) = (network.radio(node), beam);
        let tolerance = radio.receiver.tolerance(beam.signal_at(network, node) * 1.001)?;
        let (wlan, cell) = (radio.cell, &network.cells[radio.cell]);
        let basic = cell.primaries().basics().find(|&basic| channel.contains(basic))?;
        if wlan == network.radio(sender).cell {
            let probe = layout.probe_on(wlan, cell, basic);
            return network.has_first_frame_nav().then_some(Self { node, wlan, probe, drowned_at: Steps::MAX });
        }
        let at_ap = network.radio(cell.ap).receiver.steps(tolerance * echo.recip());
        let own = Probe { wlan: wlan as u16, channel: basic }.steps(network, beam);
        let drowned_at = at_ap.saturating_add(own + network.cells.len() as Steps / 2 + 2);
        Some(Self { node, wlan, probe: layout.probe_on(wlan, cell, basic), drowned_at })
    }
}

/// **Echoes.** For each node, the least that it receives from any other WLAN's node, over what its AP
/// receives. Its AP's probe times that is a lower bound on the interference at the node, and mostly
/// enough to show that it cannot overhear a frame.
pub(super) fn echoes(network: &Network) -> Vec<f64> {
    let echo = |node| {
        let (wlan, cell) = (network.radio(node).cell, &network.cells[network.radio(node).cell]);
        if node == cell.ap {
            return 1.0;
        }
        let (own, at_ap) = (network.gains.around(node), network.gains.around(cell.ap));
        let others = network
            .nodes()
            .filter(|&other| network.radio(other).cell != wlan)
            .map(|other| network.gains.column(other).index());
        let least = others.map(|other| f64::from(own[other]) / f64::from(at_ap[other])).fold(1.0, f64::min);
        least * network.radio(node).rx_gain / network.radio(cell.ap).rx_gain
    };
    network.nodes().map(echo).collect()
}

impl Engine<'_> {
    /// A frame that has listeners has started. They decode it once all frames of this instant have.
    #[inline(always)]
    pub(super) fn announce<S: Simd>(&mut self, simd: S, start: Event) {
        if self.world.calendar.first().at() == start.at() {
            self.world.calendar.replace(simd, Event::NEVER, start.with_stage(Stage::Overhearing));
        } else {
            self.tell_listeners(simd, start);
        }
    }

    #[inline(always)]
    pub(super) fn tell_listeners<S: Simd>(&mut self, simd: S, start: Event) {
        let exchange = &self.aps[start.wlan()].exchange;
        let (leg, channel, ends_at) = (exchange.leg(start), exchange.attempt.channel, exchange.ends_at());
        for listener in &leg.listeners {
            if self.world.medium.sum(listener.probe) < listener.drowned_at
                && self.could_matter(listener, start.at(), ends_at)
                && channel.contains(self.aps[listener.wlan].sender.primary)
                && !self.is_engaged(listener, start.at())
                && self.world.decode(simd, leg.beam, listener.node).is_some()
            {
                self.world.nav_ends_at[listener.node.index()] = ends_at;
                if let Some(began_at) = self.world.nav_began_at.get_mut(listener.node.index()) {
                    *began_at = start.at();
                }
            }
        }
    }

    /// **Idle NAVs.** A NAV only holds back its own AP, or an answer to that AP. It changes nothing
    /// if the AP is held back for as long already, or will never send again. Under `first_frame_nav` it also keeps
    /// its node from taking another, so there each one counts.
    #[inline(always)]
    fn could_matter(&self, listener: &Listener, now: Micros, ends_at: Micros) -> bool {
        let (ap, nav_ends_at) = (&self.aps[listener.wlan], &self.world.nav_ends_at);
        if let Some(&began_at) = self.world.nav_began_at.get(listener.node.index()) {
            let own = nav_ends_at[listener.node.index()];
            return own <= now || (began_at == now && own < ends_at);
        }
        (nav_ends_at[listener.node.index()].max(nav_ends_at[ap.node.index()]) < ends_at) & (ap.state != State::Silent)
    }

    /// Whether a node is in an exchange of its own. A station is not once it has lost the opening frame.
    #[inline(always)]
    fn is_engaged(&self, listener: &Listener, now: Micros) -> bool {
        let ap = &self.aps[listener.wlan];
        if listener.node == ap.node {
            return ap.state == State::Exchanging || now < ap.listens_at;
        }
        ap.state == State::Exchanging
            && ap.exchange.attempt.station == listener.node
            && !(ap.exchange.loss.is_some() && ap.event.edge().frame() == ap.exchange.first)
    }
}
