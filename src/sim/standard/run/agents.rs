//! Lets an agent look around, and moves its WLAN to the primary that it asks for.

use super::World;
use super::radio_config::operating_channels;
use crate::radio::{Channel, ChannelSet};
use crate::sim::standard::frame::{OccupiedChannel, Subchannels};

impl World {
    pub(super) fn observe(&mut self, index: usize) {
        let (now, mac) = (self.mac.now, &mut self.mac);
        let (bss, ap) = (&mac.bsss[index], mac.bsss[index].radios.first());
        let busy = (mac.radios[ap].is_at_rest() && mac.phy.is_listening(ap, now)).then(|| {
            let (link, mut idle) = (bss.links[0].channel, mac.phy.idle_subchannels(ap, now));
            if mac.radios[ap].senses_busy(now) {
                idle = idle.without(Subchannels::only(mac.phy.config(ap).channel.primary));
            }
            ChannelSet::within(
                Channel::around(bss.first_basic, link.width),
                !u64::from(idle.bits_within(OccupiedChannel::of(link))),
            )
        });
        let primary = bss.primary();
        mac.bsss[index].agent.iter_mut().for_each(|agent| agent.observe(now.whole_micros(), primary, busy));
        self.follow_agent(index);
    }

    /// The move waits until no radio of the first link is in an exchange, and silences that link for the switching time.
    #[inline]
    pub(super) fn follow_agent(&mut self, index: usize) {
        let wish = self.mac.bsss[index].agent.as_ref().and_then(|agent| agent.wish);
        let Some(wish) = wish.filter(|_| self.is_at_rest(index, 0)) else { return };
        let bss = &mut self.mac.bsss[index];
        bss.agent.iter_mut().for_each(|agent| agent.wish = None);
        let Some(plan) = bss.links[0].with_primary_at((wish.index() - bss.first_basic.index()) as u8) else { return };
        bss.links[0] = plan;
        bss.counts.switches += 1;
        for radio in bss.radios.iter() {
            if self.mac.radios[radio].role.link == 0 {
                let (home, npca) = operating_channels(&plan, self.mac.phy.config(radio).channel.whole.width);
                let npca = npca.filter(|_| self.mac.radios[radio].has_npca());
                self.mac.radio(radio).switch_channel(home, npca, self.switch_time);
            }
        }
        self.note_npca_peers(index);
        self.make_agreements(Some(index));
    }
}
