//! Lets an agent look around, and moves its WLAN to the primary that it asks for.

use super::medium::Medium;
use super::nav::Navs;
use super::outfit::tunings;
use super::radio::State;
use super::spectrum::{Span, Tuning};
use super::world::World;
use crate::radio::{Channel, ChannelSet};

impl<M: Medium> World<M> {
    pub(super) fn observe(&mut self, bss: usize) {
        let (ap, link) = (self.bsss[bss].radios.start, self.bsss[bss].links[0].channel);
        let own = &self.radios[ap];
        let is_listening = matches!(own.state, State::Idle)
            && own.absence.is_none()
            && (own.receiver.is_locked() || own.listens_from <= self.now);
        let busy = is_listening.then(|| {
            let Tuning { channel, primary } = own.tuning;
            let is_primary_busy = own.held_until.max(own.primary_busy_until) > self.now;
            let idle = self.idle_places(ap, self.now) & !(u16::from(is_primary_busy) << (primary - channel.first));
            let idle = u64::from(idle) << (channel.first - Span::of(link).first);
            ChannelSet::within(Channel::around(self.bsss[bss].first_basic, link.width), !idle)
        });
        let primary = self.bsss[bss].primary();
        self.bsss[bss].agent.iter_mut().for_each(|agent| agent.observe(self.now.whole_micros(), primary, busy));
        self.follow_agent(bss);
    }

    /// Whether no radio of a BSS is in an exchange, or away from its channel.
    pub(super) fn is_at_rest(&self, bss: usize) -> bool {
        self.radios[self.bsss[bss].radios.clone()]
            .iter()
            .all(|own| matches!(own.state, State::Idle) && own.absence.is_none())
    }

    /// The move waits until no radio of the link is in an exchange, and silences them all for the switching time.
    #[inline]
    pub(super) fn follow_agent(&mut self, index: usize) {
        let wish = self.bsss[index].agent.as_ref().and_then(|agent| agent.wish);
        let Some(wish) = wish.filter(|_| self.is_at_rest(index)) else { return };
        let bss = &mut self.bsss[index];
        bss.agent.iter_mut().for_each(|agent| agent.wish = None);
        let Some(plan) = bss.links[0].with_primary_at((wish.index() - bss.first_basic.index()) as u8) else { return };
        bss.links[0] = plan;
        bss.counts.switches += 1;
        for radio in bss.radios.clone() {
            let own = &mut self.radios[radio];
            if own.link == 0 {
                let (home, npca) = tunings(&plan, own.tuning.channel.width);
                (own.npca, own.navs) = (own.npca.and(npca), Navs::new(self.rules.single_nav));
                self.retune(radio, home, self.rules.switch_time);
            }
        }
    }
}
