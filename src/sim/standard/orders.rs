//! Changes a WLAN's channel, power or OBSS-PD level in mid-run.

use super::bss::Order;
use super::flow::RateRule;
use super::medium::Medium;
use super::nav::Navs;
use super::outfit::{Outfit, links_of, node_settings};
use super::rates::rate_control;
use super::world::World;
use crate::error::Result;
use crate::scenario::{LinkPlan, Scenario};

impl<M: Medium> World<M> {
    /// Brings a BSS into line with a scenario that differs from the run's only in what an order can change.
    pub(super) fn order(&mut self, index: usize, scenario: &Scenario) -> Result<()> {
        let wlan = &scenario.wlans[index];
        let settings = scenario.settings.with(&wlan.overrides).wlan;
        let links = LinkPlan::all(&wlan.real_links(), &settings)?;
        if !self.air.spectrum.has(links[0].channel) {
            self.air.signals.iter().for_each(|signal| self.medium.end(&self.air, signal));
            self.air.spectrum.widen(links[0].channel);
            self.air.signals.iter().for_each(|signal| self.medium.start(&self.air, signal));
        }
        let mut outfits = Vec::new();
        for (place, own) in node_settings(scenario, index).enumerate() {
            outfits.extend(links_of(&links, &own.node).iter().map(|plan| Outfit::new(index, plan, &own, place == 0)));
        }
        self.bsss[index].order =
            Some(Box::new(Order { settings, links, first_basic: wlan.allocation.first(), outfits }));
        self.follow_order(index);
        Ok(())
    }

    #[inline]
    pub(super) fn follow_order(&mut self, index: usize) {
        if self.bsss[index].order.is_some() && self.is_at_rest(index) {
            self.carry_out(index);
        }
    }

    /// Another channel or width silences the link for the switching time. An agent keeps the primary that it chose.
    #[cold]
    fn carry_out(&mut self, index: usize) {
        let bss = &mut self.bsss[index];
        let Some(order) = bss.order.take() else { return };
        let is_moving = bss.agent.is_none() && order.links[0].channel != bss.links[0].channel;
        bss.settings = order.settings;
        if is_moving {
            (bss.links, bss.first_basic) = (order.links, order.first_basic);
            bss.counts.switches += 1;
        }
        let mut has_new_rates = is_moving;
        for (radio, outfit) in bss.radios.clone().zip(order.outfits) {
            let own = &mut self.radios[radio];
            has_new_rates |= own.power != outfit.power;
            (own.colour, own.levels) = (outfit.colour, outfit.levels);
            (own.power, own.reduced_power) = (outfit.power, outfit.reduced_power);
            if is_moving && own.link == 0 {
                (own.npca, own.navs) = (outfit.npca, Navs::new(self.rules.single_nav));
                self.retune(radio, outfit.tuning, self.rules.switch_time);
            }
        }
        if has_new_rates {
            self.restart_rate_control(index);
        }
    }

    fn restart_rate_control(&mut self, index: usize) {
        let bss = &self.bsss[index];
        for route in self.flows[bss.flows.clone()].iter_mut().flat_map(|flow| &mut flow.routes) {
            route.widest =
                self.radios[route.sender].tuning.channel.width.min(self.radios[route.peer].tuning.channel.width);
            if matches!(route.rate, RateRule::Adaptive(_)) {
                route.rate = RateRule::Adaptive(rate_control(
                    route,
                    &self.radios,
                    &self.air.gains,
                    &self.rules,
                    bss.settings.rts_cts,
                ));
            }
        }
    }
}
