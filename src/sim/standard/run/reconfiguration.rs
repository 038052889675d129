//! Changes a WLAN's channel or settings in mid-run.

use super::World;
use super::radio_config::{RadioSetup, node_settings, radios_of};
use crate::error::Result;
use crate::radio::BasicChannel;
use crate::scenario::settings::WlanSettings;
use crate::scenario::{FlowSpec, LinkPlan, Scenario};
use crate::sim::standard::frame::RadioId;

/// The change of one link, which waits until that link is in no exchange. The other links may be busy meanwhile.
#[derive(Clone)]
pub(super) struct Reconfiguration {
    link: usize,
    settings: WlanSettings,
    plan: LinkPlan,
    first_basic: BasicChannel,
    /// Each radio on the link, with the settings by which its node contends.
    setups: Vec<(RadioId, RadioSetup, WlanSettings)>,
    /// Whether a flow of the BSS has got another fixed MCS, or has gained or lost one.
    has_new_mcs: bool,
}

impl World {
    /// Brings a BSS into line with a scenario that differs from the run's only in what a [`Change`](crate::Change) can set.
    pub(super) fn reconfigure(&mut self, index: usize, scenario: &Scenario) -> Result<()> {
        let (wlan, mac) = (&scenario.wlans[index], &mut self.mac);
        let (settings, first_basic) = (scenario.settings.with(&wlan.overrides).wlan, wlan.allocation.first());
        let links = LinkPlan::all(&wlan.real_links(), &settings)?;
        mac.phy.take_into_use(links[0].channel);
        // A change that was still waiting is replaced, so what it had to do is done by this one.
        let mut has_new_mcs = self.pending[index].iter().any(|change| change.has_new_mcs);
        let specs = scenario.flows_of(wlan);
        let acks = Vec::from_iter(specs.iter().filter_map(FlowSpec::acks));
        for (flow, spec) in mac.flows[mac.bsss[index].flows.indices()].iter_mut().zip(specs.iter().chain(&acks)) {
            has_new_mcs |= std::mem::replace(&mut flow.fixed_mcs, spec.settings.mcs) != spec.settings.mcs;
        }
        let change =
            |(link, &plan)| Reconfiguration { link, settings, plan, first_basic, setups: Vec::new(), has_new_mcs };
        let mut changes: Vec<_> = links.iter().enumerate().map(change).collect();
        let nodes = mac.bsss[index].radios.iter().filter(|&radio| mac.radios[radio].role.link == 0);
        for (first, own) in nodes.zip(node_settings(scenario, index)) {
            let role = mac.radios[first].role;
            let setups = radios_of(index, &links, &own, role.is_ap, mac.phy.config(first).antenna);
            for ((change, radio), setup) in changes.iter_mut().zip(role.device.iter()).zip(setups) {
                change.setups.push((radio, setup, own.wlan));
            }
        }
        self.pending[index] = changes;
        self.reconfigure_if_at_rest(index);
        Ok(())
    }

    #[inline]
    pub(super) fn reconfigure_if_at_rest(&mut self, index: usize) {
        while let Some(ready) = self.pending[index].iter().position(|change| self.is_at_rest(index, change.link)) {
            let change = self.pending[index].remove(ready);
            self.carry_out(index, change);
        }
    }

    /// Another channel or width silences the link for the switching time. An agent keeps the primary that it chose.
    #[cold]
    fn carry_out(&mut self, index: usize, change: Reconfiguration) {
        let (link, bss) = (change.link, &mut self.mac.bsss[index]);
        let is_moving = bss.agent.is_none() && change.plan.channel != bss.links[link].channel;
        bss.settings = change.settings;
        if is_moving {
            (bss.links[link], bss.first_basic) = (change.plan, change.first_basic);
            bss.counts.switches += 1;
        }
        let mut has_new_rates = is_moving || change.has_new_mcs;
        for (radio, RadioSetup { phy, npca_channel }, contention) in change.setups {
            self.mac.radios[radio].set_windows(&contention);
            has_new_rates |= self.mac.phy.config(radio).power != phy.power;
            self.mac.phy.reconfigure(radio, &phy);
            if is_moving {
                self.mac.radio(radio).switch_channel(phy.channel, npca_channel, self.switch_time);
            }
        }
        self.note_npca_peers(index);
        if has_new_rates {
            self.set_up_links(index, link..link + 1, None);
        }
        self.make_agreements(Some(index));
    }
}
