//! What the nodes of one WLAN have in common.

use super::emlsr::EmlsrStation;
use super::role::Role;
use super::txop::Tenure;
use crate::radio::{BasicChannel, Ticks, Width};
use crate::scenario::settings::WlanSettings;
use crate::scenario::{LinkPlan, Policy, limits};
use crate::sim::adaptive::Adaptive;
use crate::sim::outcome::Usage;
use crate::sim::standard::frame::{FlowId, Ids, RadioId, TxVector};
use crate::sim::{Loss, Losses};

#[derive(Clone, Default)]
pub(crate) struct Counts {
    /// Exchanges that got their response.
    pub answered: u64,
    /// Backoffs that ended with no width that the policy would use.
    pub blocked: u64,
    /// Changes of channel.
    pub switches: u64,
    pub losses: Losses,
    /// The time of RTS and data frames, by width.
    pub airtime: [Ticks; Width::EVERY.len()],
    /// That time, times the subchannels in use.
    pub subchannel_time: Ticks,
    pub usage: Usage,
    pub at_ap: ApCounts,
}

impl Counts {
    /// An exchange that a radio began is over. `loss` is why it got no answer, if it got none.
    #[inline]
    pub(super) fn on_exchange(
        &mut self,
        role: Role,
        vector: &TxVector,
        circumstances: Circumstances,
        loss: Option<Loss>,
    ) {
        self.at_ap.attempts += u64::from(role.is_ap);
        if let Some(loss) = loss {
            self.at_ap.failures += u64::from(role.is_ap);
            return self.losses.count(loss);
        }
        self.answered += 1;
        let (usage, Circumstances { is_on_npca, is_in_own_period, tenure }) = (&mut self.usage, circumstances);
        usage.punctured_exchanges += u64::from(vector.channel.punctured != 0);
        usage.npca_exchanges += u64::from(is_on_npca);
        usage.other_link_exchanges += u64::from(role.link > 0);
        usage.rtwt_exchanges += u64::from(is_in_own_period);
        if tenure != Tenure::Own || vector.pair.is_some() {
            usage.coordinated_exchanges += 1;
            usage.paired_exchanges += u64::from(vector.pair.is_some());
            usage.borrowed_exchanges += u64::from(tenure == Tenure::Borrowed);
        }
    }
}

/// Where and when an exchange took place, as far as the results count that.
#[derive(Clone, Copy)]
pub(super) struct Circumstances {
    pub is_on_npca: bool,
    pub is_in_own_period: bool,
    pub tenure: Tenure,
}

/// The part of a BSS's counts that its AP can know.
#[derive(Clone, Copy, Default)]
pub(crate) struct ApCounts {
    /// The time of its own RTS and data frames.
    pub sent: Ticks,
    /// The time of those that it decoded from its stations.
    pub heard: Ticks,
    /// Its own exchanges that ended, and those of them that got no response.
    pub attempts: u64,
    pub failures: u64,
}

#[derive(Clone)]
pub(crate) struct Bss {
    pub name: String,
    pub policy: Policy,
    pub agent: Option<Adaptive>,
    pub settings: WlanSettings,
    pub links: Vec<LinkPlan>,
    /// The first channel of its allocation, as its agent numbers it.
    pub first_basic: BasicChannel,
    /// The AP's come first.
    pub radios: Ids<RadioId>,
    /// Those of the scenario, and then those of their acks.
    pub flows: Ids<FlowId>,
    /// Each flow of TCP, with the flow of its acks.
    pub connections: Vec<[FlowId; 2]>,
    /// An entry for each station, which is `None` unless that uses EMLSR.
    pub emlsr: Vec<Option<EmlsrStation>>,
    /// By link: the BSS whose time its AP is using under Co-TDMA.
    pub lenders: [Option<u32>; limits::LINKS],
    pub counts: Counts,
}

impl Bss {
    /// Tells its agent, if it has one, of payload that was handed up.
    #[inline]
    pub(super) fn credit(&mut self, bits: u64) {
        self.agent.iter_mut().for_each(|agent| agent.credit(bits));
    }

    /// Its flows, without those of acks.
    pub fn given_flows(&self) -> Ids<FlowId> {
        Ids::new(self.flows.indices().start..self.flows.indices().end - self.connections.len())
    }

    pub fn primary(&self) -> BasicChannel {
        BasicChannel::from_index(self.first_basic.index() as u8 + self.links[0].channel.primary_place())
    }
}
