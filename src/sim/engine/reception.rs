//! Whether a node decodes a frame: its addressee (rule 4), or a node that overhears it (rule 6).

use super::probes::ProbeId;
use super::route::Listener;
use super::{Engine, State, apart};
use crate::radio::Micros;
use crate::scenario::NodeId;
use crate::sim::{FrameKind, Loss};
use fearless_simd::Simd;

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
    pub(super) fn spread_nav<S: Simd>(&mut self, simd: S, wlan: usize) {
        let exchange = &self.aps[wlan].exchange;
        if exchange.is_overheard[exchange.kind as usize] {
            apart(
                simd,
                #[inline(always)]
                || self.tell_listeners(wlan),
            );
        }
    }

    #[inline(always)]
    fn tell_listeners(&mut self, wlan: usize) {
        let exchange = &self.aps[wlan].exchange;
        for listener in &self.routes[exchange.route].leg(exchange.kind).listeners {
            if self.could_matter(listener, exchange.ends_at) && self.overhears(wlan, listener) {
                self.nav_ends_at[listener.node.index()] = exchange.ends_at;
            }
        }
    }

    /// **Idle NAVs.** A NAV only holds back its own AP, or an answer to that AP. It changes nothing
    /// if the AP is held back for as long already, or will never send again.
    #[inline(always)]
    fn could_matter(&self, listener: &Listener, ends_at: Micros) -> bool {
        let longest = self.nav_ends_at[listener.node.index()].max(self.nav_ends_at[listener.ap.index()]);
        (longest < ends_at) & (self.aps[listener.wlan].state != State::Silent)
    }

    #[inline(always)]
    fn overhears(&self, wlan: usize, listener: &Listener) -> bool {
        let channel = self.aps[wlan].exchange.attempt.channel;
        if !channel.contains(self.senders[listener.wlan].primary) || self.is_engaged(listener.wlan, listener.node) {
            return false;
        }
        // Probes leave out their own WLAN's frames, which a station that is not addressed does hear.
        let is_surely_clear = listener.safe_below.is_some_and(|safe_below| {
            self.aps[listener.wlan].state != State::OnAir
                && channel.basics().all(|basic| self.medium.sum(self.probes.id(listener.node, basic)) < safe_below)
        });
        is_surely_clear || self.can_decode(wlan, listener.node)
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
