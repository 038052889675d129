//! Whether a node decodes a frame: its addressee (rule 4), or a node that overhears it (rule 6).

use super::medium::Watch;
use super::probes::ProbeId;
use super::route::Listener;
use super::{Engine, State};
use crate::radio::BasicChannel;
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
        let is_lost = exchange.loss.is_some()
            || sum > leg.tolerance.fatal_above
            || (sum >= leg.tolerance.safe_below
                && !self.decodes_exactly(wlan, leg.addressee, self.probes.all[probe.0 as usize].channel));
        if is_lost {
            let exchange = &mut self.aps[wlan].exchange;
            exchange.loss.get_or_insert(Loss::Undecoded(exchange.kind));
            self.medium.set_watch(probe, Watch::Over, false);
        }
    }

    /// Whether `node` can decode this WLAN's frame on `basic`, by the true powers.
    #[cold]
    fn decodes_exactly(&self, wlan: usize, node: NodeId, basic: BasicChannel) -> bool {
        let power_from = |wlan: usize| {
            let exchange = &self.aps[wlan].exchange;
            let sender = self.routes[exchange.route].leg(exchange.kind).sender;
            self.network.power(sender, node, exchange.attempt.channel, basic)
        };
        let others = (0..self.aps.len()).filter(|&other| other != wlan && self.aps[other].state == State::OnAir);
        self.network.radio(node).receiver.can_decode(power_from(wlan), others.map(power_from).sum())
    }

    /// Rule 6, once all frames of this instant have started.
    #[inline(always)]
    pub(super) fn spread_nav(&mut self, wlan: usize) {
        let exchange = &self.aps[wlan].exchange;
        let sets_nav = (exchange.kind == FrameKind::Cts)
            | (exchange.kind == FrameKind::first(self.network.cells[wlan].settings.rts_cts));
        let listeners = &self.routes[exchange.route].leg(exchange.kind).listeners;
        for listener in &listeners[..if sets_nav { listeners.len() } else { 0 }] {
            if self.nav_ends_at[listener.node.index()] < exchange.ends_at && self.overhears(wlan, listener) {
                self.nav_ends_at[listener.node.index()] = exchange.ends_at;
            }
        }
    }

    #[inline(always)]
    fn overhears(&self, wlan: usize, listener: &Listener) -> bool {
        let channel = self.aps[wlan].exchange.attempt.channel;
        if !channel.contains(self.senders[listener.wlan].primary) || self.is_engaged(listener) {
            return false;
        }
        // Probes leave out their own WLAN's frames, which a station that is not addressed does hear.
        let is_sum_whole = self.aps[listener.wlan].state != State::OnAir;
        channel.basics().all(|basic| {
            let others = self.medium.sum(self.probes.id(listener.node, basic)) - listener.signal;
            others <= listener.tolerance.fatal_above
                && ((others < listener.tolerance.safe_below && is_sum_whole)
                    || self.decodes_exactly(wlan, listener.node, basic))
        })
    }

    /// Whether a node is in an exchange of its own. A station is not once it has lost the opening frame.
    #[inline(always)]
    fn is_engaged(&self, listener: &Listener) -> bool {
        let (ap, cell) = (&self.aps[listener.wlan], &self.network.cells[listener.wlan]);
        if listener.node == cell.ap {
            return ap.is_in_exchange() || self.now < ap.listens_at;
        }
        let exchange = &ap.exchange;
        ap.is_in_exchange()
            && cell.links[exchange.attempt.link].station == listener.node
            && !(exchange.loss.is_some() && exchange.kind == FrameKind::first(cell.settings.rts_cts))
    }
}
