//! Whom a radio serves when it has the medium, and on which channel.

use super::Mac;
use super::bonding::Bonding;
use super::category::Ready;
use crate::radio::{Channel, ChannelSet, Width, WidthSet};
use crate::scenario::WidthRule;
use crate::sim::standard::control::{Backlog, WidthChoice, WidthOffer, rule_for};
use crate::sim::standard::frame::{FlowId, OccupiedChannel, Subchannels};

/// A flow, with the channel to serve it on.
#[derive(Clone, Copy)]
pub(super) struct Selection {
    /// In its category.
    pub index: usize,
    pub flow: FlowId,
    pub channel: OccupiedChannel,
}

impl Mac<'_> {
    /// Lists the flows of a category that could be served now.
    #[inline]
    pub(super) fn list_ready(&mut self, category: usize) {
        self.catch_up_with_periods();
        self.own.categories[category].ready().clear();
        let is_alone = self.own.categories[category].flows().len() == 1;
        for index in 0..self.own.categories[category].flows().len() {
            let id = self.own.categories[category].flows()[index];
            if self.flow_ready_at(category, index) <= self.now && self.may_go_on_with(id) {
                let flow = &self.flows[id];
                // A lone flow has no scheduler to show its backlog to.
                let backlog = if is_alone { Backlog::NONE } else { flow.backlog(self.now) };
                let owes_block_ack_req = flow.owes_block_ack_req;
                self.own.categories[category].ready().push(Ready { index, owes_block_ack_req, backlog });
            }
        }
    }

    /// The scheduler's choice, among the flows for which `channel_for` finds a channel. So a station that waits for a
    /// wide channel does not hold up a narrower one.
    #[inline]
    fn select(
        &mut self,
        category: usize,
        mut channel_for: impl FnMut(&mut Self, FlowId) -> Option<OccupiedChannel>,
    ) -> Option<Selection> {
        loop {
            let index = self.own.categories[category].pick(self.now)?;
            let flow = self.own.categories[category].flows()[index];
            if let Some(channel) = channel_for(self, flow) {
                return Some(Selection { index, flow, channel });
            }
            // Those that can bond just the same would fare no better.
            self.pass_over(category, &[self.flows[flow].links[self.own.role.link].bonding]);
        }
    }

    /// Takes the flows that bond in any of these ways off the list of those that are ready.
    fn pass_over(&mut self, category: usize, blocked: &[Bonding]) {
        let (own, link) = (&mut self.own.categories[category], self.own.role.link);
        let mut ready = std::mem::take(own.ready());
        ready.retain(|ready| !blocked.contains(&self.flows[own.flows()[ready.index]].links[link].bonding));
        *own.ready() = ready;
    }

    /// An agent is asked once in a backoff. If it holds back, the stations that bond otherwise come first in the next
    /// backoffs, so that one which the agent never serves does not hold up the rest.
    fn select_by_agent(
        &mut self,
        category: usize,
        channel_for: impl FnOnce(&mut Self, FlowId) -> Option<OccupiedChannel>,
    ) -> Option<Selection> {
        let mut declined = std::mem::take(&mut self.own.categories[category].declined);
        self.pass_over(category, &declined);
        if self.own.categories[category].ready().is_empty() {
            declined.clear();
            self.list_ready(category);
        }
        let index = self.own.categories[category].pick(self.now)?;
        let flow = self.own.categories[category].flows()[index];
        let channel = channel_for(self, flow);
        if channel.is_none() {
            declined.push(self.flows[flow].links[self.own.role.link].bonding);
            self.own.categories[category].declined = declined;
        }
        channel.map(|channel| Selection { index, flow, channel })
    }

    /// An agent decides for its AP's first link at home.
    #[inline]
    fn is_under_agent(&self) -> bool {
        self.bss.agent.is_some() && self.id == self.bss.radios.first() && !self.own.npca.is_away()
    }

    /// For the first exchange of a TXOP, the policy picks among the widths that are idle. The flows must be listed.
    #[inline(always)]
    pub(super) fn select_first(&mut self, category: usize) -> Option<Selection> {
        if self.own.categories[category].ready().is_empty() {
            return None;
        }
        let (idle, operating) = (self.phy.idle_subchannels(self.id, self.now), self.phy.config(self.id).channel);
        let channel_for = |mac: &mut Self, flow: FlowId| {
            let candidates = mac.flows[flow].links[mac.own.role.link].bonding.candidates(operating, idle);
            mac.pick_width(flow, candidates.widths, idle).map(|width| candidates.up_to(width))
        };
        let selection = match self.is_under_agent() {
            true => self.select_by_agent(category, channel_for),
            false => self.select(category, channel_for),
        };
        self.bss.counts.blocked += u64::from(selection.is_none());
        selection
    }

    /// The same for a later exchange.
    pub(super) fn select_next(&mut self, category: usize, held: OccupiedChannel) -> Option<Selection> {
        self.select(category, |mac, flow| mac.widest_within(flow, held.used()))
    }

    /// The widest channel of use to a flow that the policy allows within some subchannels, such as those of a TXOP.
    pub(super) fn widest_within(&mut self, flow: FlowId, usable: Subchannels) -> Option<OccupiedChannel> {
        self.channel_by(WidthRule::Widest(self.width_rule(flow).allowed()), flow, usable)
    }

    /// The channel that a rule picks for a flow within some subchannels.
    pub(super) fn channel_by(
        &mut self,
        mut rule: WidthRule,
        flow: FlowId,
        usable: Subchannels,
    ) -> Option<OccupiedChannel> {
        let link = &self.flows[flow].links[self.own.role.link];
        let candidates = link.bonding.candidates(self.phy.config(self.id).channel, usable);
        let (widths, widest_useful) = (candidates.widths, link.widest_useful);
        let offer = WidthOffer { now: self.now, widths, widest_useful, free: &ChannelSet::default };
        rule.pick(&offer, &mut self.own.random).map(|width| candidates.up_to(width))
    }

    /// The rule of the WLAN's policy for a flow on this radio's channel. Under an agent it takes the widest.
    #[inline(always)]
    pub(super) fn width_rule(&self, flow: FlowId) -> WidthRule {
        let link = self.own.role.link;
        let widest = self.flows[flow].links[link].bonding.widest_on(self.phy.config(self.id).channel);
        rule_for(&self.bss.policy, widest, self.bss.links[link].channel.width)
    }

    #[inline]
    fn pick_width(&mut self, flow: FlowId, widths: WidthSet, idle: Subchannels) -> Option<Width> {
        let (allocation, first_basic) = (self.bss.links[0].channel, self.bss.first_basic);
        let free = || {
            let bits = idle.bits_within(OccupiedChannel::of(allocation));
            ChannelSet::within(Channel::around(first_basic, allocation.width), bits.into())
        };
        let widest_useful = self.flows[flow].links[self.own.role.link].widest_useful;
        let offer = WidthOffer { now: self.now, widths, widest_useful, free: &free };
        match (self.is_under_agent(), &mut self.bss.agent) {
            (true, Some(agent)) => agent.pick(&offer, &mut self.own.random),
            _ => self.width_rule(flow).pick(&offer, &mut self.own.random),
        }
    }
}
