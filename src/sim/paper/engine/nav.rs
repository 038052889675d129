//! Rule 6: overhearing, and the NAV.

use fearless_simd::Simd;

use super::ap::State;
use super::event::{Event, Stage};
use super::listener::Listener;
use super::state::Engine;
use crate::radio::Micros;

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
