//! Whether a node decodes a frame: its addressee (rule 4), or a node that overhears it (rule 6).

use super::Engine;
use super::probes::ProbeId;
use crate::scenario::NodeId;
use crate::sim::{FrameKind, Loss};

impl Engine<'_> {
    /// A probe of this WLAN's addressee is over its limit. Interference grows only when a frame
    /// starts, so looking then covers every instant.
    #[inline(always)]
    pub(super) fn check_reception(&mut self, wlan: usize, probe: ProbeId) {
        let exchange = &self.aps[wlan].exchange;
        let leg = self.routes[exchange.route].leg(exchange.kind);
        let sum = self.medium.sum(probe);
        if exchange.loss.is_some() || sum > leg.tolerance.fatal_above || !self.can_decode(wlan, leg.addressee) {
            let exchange = &mut self.aps[wlan].exchange;
            exchange.lose(Loss::Undecoded(exchange.kind));
            self.medium.give_up(probe);
        }
    }

    /// Whether `node` can decode this WLAN's frame now, by the true powers.
    #[inline(always)]
    fn can_decode(&self, wlan: usize, node: NodeId) -> bool {
        let exchange = &self.aps[wlan].exchange;
        let (sender, channel) =
            (self.routes[exchange.route].leg(exchange.kind).emission.sender, exchange.attempt.channel);
        let interference = self.air.worst_interference(self.network, node, channel, wlan);
        self.network.radio(node).receiver.can_decode(self.network.signal(sender, node, channel.width()), interference)
    }

    /// Rule 6, once all frames of this instant have started.
    #[inline(always)]
    pub(super) fn spread_nav(&mut self, wlan: usize) {
        let exchange = &self.aps[wlan].exchange;
        if !exchange.is_overheard[exchange.kind as usize] {
            return;
        }
        for &node in &self.routes[exchange.route].leg(exchange.kind).listeners {
            let own = self.network.radio(node).cell;
            if self.nav_ends_at[node.index()] < exchange.ends_at
                && exchange.attempt.channel.contains(self.senders[own].primary)
                && !self.is_engaged(own, node)
                && self.can_decode(wlan, node)
            {
                self.nav_ends_at[node.index()] = exchange.ends_at;
            }
        }
    }

    /// Whether a node is in an exchange of its own. A station is not once it has lost the opening frame.
    #[inline(always)]
    fn is_engaged(&self, wlan: usize, node: NodeId) -> bool {
        let (ap, cell) = (&self.aps[wlan], &self.network.cells[wlan]);
        if node == cell.ap {
            return ap.is_in_exchange() || self.now < ap.listens_at;
        }
        let exchange = &ap.exchange;
        ap.is_in_exchange()
            && cell.links[exchange.attempt.link].station == node
            && !(exchange.loss.is_some() && exchange.kind == FrameKind::first(cell.settings.rts_cts))
    }
}
