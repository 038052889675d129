//! Changes a WLAN's channel, power or OBSS-PD level in mid-run.

use super::World;
use super::radio_config::{RadioSetup, node_settings, radios_of};
use crate::error::Result;
use crate::radio::BasicChannel;
use crate::scenario::settings::WlanSettings;
use crate::scenario::{LinkPlan, Scenario};

/// A change that waits until its BSS is in no exchange.
pub(super) struct Reconfiguration {
    settings: WlanSettings,
    links: Vec<LinkPlan>,
    first_basic: BasicChannel,
    /// For each of the BSS's radios.
    setups: Vec<RadioSetup>,
}

impl World {
    /// Brings a BSS into line with a scenario that differs from the run's only in what a [`Change`](crate::Change) can set.
    pub(super) fn reconfigure(&mut self, index: usize, scenario: &Scenario) -> Result<()> {
        let (wlan, mac) = (&scenario.wlans[index], &mut self.mac);
        let settings = scenario.settings.with(&wlan.overrides).wlan;
        let links = LinkPlan::all(&wlan.real_links(), &settings)?;
        mac.phy.take_into_use(links[0].channel);
        let nodes = mac.bsss[index].radios.iter().filter(|&radio| mac.radios[radio].role.link == 0);
        let setups = nodes.zip(node_settings(scenario, index)).flat_map(|(radio, own)| {
            radios_of(index, &links, &own, mac.radios[radio].role.is_ap, mac.phy.config(radio).antenna)
        });
        let setups = setups.collect();
        self.pending[index] =
            Some(Box::new(Reconfiguration { settings, links, first_basic: wlan.allocation.first(), setups }));
        self.reconfigure_if_at_rest(index);
        Ok(())
    }

    #[inline]
    pub(super) fn reconfigure_if_at_rest(&mut self, index: usize) {
        if self.pending[index].is_some()
            && self.is_at_rest(index)
            && let Some(change) = self.pending[index].take()
        {
            self.carry_out(index, *change);
        }
    }

    /// Another channel or width silences the link for the switching time. An agent keeps the primary that it chose.
    #[cold]
    fn carry_out(&mut self, index: usize, change: Reconfiguration) {
        let bss = &mut self.mac.bsss[index];
        let is_moving = bss.agent.is_none() && change.links[0].channel != bss.links[0].channel;
        bss.settings = change.settings;
        if is_moving {
            (bss.links, bss.first_basic) = (change.links, change.first_basic);
            bss.counts.switches += 1;
        }
        let mut has_new_rates = is_moving;
        for (radio, RadioSetup { phy, npca_channel }) in bss.radios.iter().zip(change.setups) {
            has_new_rates |= self.mac.phy.config(radio).power != phy.power;
            self.mac.phy.reconfigure(radio, &phy);
            if is_moving && self.mac.radios[radio].role.link == 0 {
                self.mac.radio(radio).switch_channel(phy.channel, npca_channel, self.switch_time);
            }
        }
        self.note_npca_peers(index);
        if has_new_rates {
            self.set_up_links(index, None);
        }
    }
}
