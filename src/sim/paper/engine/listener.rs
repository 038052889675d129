//! Who might overhear a frame.

use super::beam::Beam;
use super::layout::{Layout, Probe, Probes};
use crate::radio::Steps;
use crate::scenario::{Network, NodeId};

/// A node of another WLAN, or under `first_frame_nav` of any, that would decode a frame if nothing interfered.
pub(super) struct Listener {
    pub node: NodeId,
    pub wlan: usize,
    /// A probe of its AP inside the frame's channel.
    pub probe: Probes,
    /// From this sum at the probe up, the frame itself included, it surely decodes nothing.
    pub drowned_at: Steps,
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
