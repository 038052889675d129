//! WLANs, their settings and their policies: what both engines take as input.

mod agent;
mod doubts;
mod fairness;
mod gains;
pub(crate) mod limits;
mod network;
mod node;
mod policy;
pub(crate) mod settings;
mod wlan;

pub use agent::{AccessPoint, Agent, CustomPolicy, Observation, Offer};
pub(crate) use fairness::{jain, proportional_fairness};
pub(crate) use gains::{Column, Gains};
pub(crate) use network::{Cell, Network, Timing};
pub(crate) use node::NodeId;
pub(crate) use policy::WidthRule;
pub use policy::{Policy, Weights};
pub use settings::Value;
pub use wlan::Wlan;
pub(crate) use wlan::{NUMBERING, Node, check_name, check_position, default_name};

use std::collections::HashSet;

use crate::error::{Error, Result};
use settings::{Assignment, Settings};

/// One deployment with all its settings: the input of [`simulate`](crate::simulate) and
/// [`analyze`](crate::analyze).
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Scenario {
    pub(crate) settings: Settings,
    pub(crate) wlans: Vec<Wlan>,
    /// The seed that a scenario file asks for.
    pub(crate) seed: Option<u64>,
}

impl Scenario {
    /// These WLANs under the paper's settings.
    pub fn new(wlans: impl IntoIterator<Item = Wlan>) -> Self {
        Self { wlans: wlans.into_iter().collect(), ..Self::default() }
    }

    /// Changes a setting for every WLAN and node, by the name that it has in files.
    ///
    /// # Errors
    /// If there is no such setting, or the value is out of its range.
    pub fn set(&mut self, key: &str, value: impl Into<Value>) -> Result<&mut Self> {
        self.impose(&Assignment::new(key, &value.into())?);
        Ok(self)
    }

    /// The WLANs, in the order in which results list them.
    pub fn wlans(&self) -> &[Wlan] {
        &self.wlans
    }

    /// The same, to change.
    pub fn wlans_mut(&mut self) -> &mut [Wlan] {
        &mut self.wlans
    }

    /// The seed that its file or experiment gives it, if any.
    pub fn seed(&self) -> Option<u64> {
        self.seed
    }

    /// Applies a setting everywhere, over what single WLANs and nodes say.
    pub(crate) fn impose(&mut self, assignment: &Assignment) {
        self.settings.apply(assignment);
        for wlan in &mut self.wlans {
            wlan.overrides.remove(assignment.setting);
            for node in std::iter::once(&mut wlan.ap).chain(&mut wlan.stations) {
                node.overrides.remove(assignment.setting);
            }
        }
    }

    /// Checks everything that no single value shows.
    pub(crate) fn validate(&self) -> Result<()> {
        self.settings.network.validate()?;
        if self.wlans.is_empty() {
            return Err(Error::input("the scenario has no WLAN").help("add at least one AP with a station"));
        }
        limits::check_size(self.wlans.len(), self.wlans.iter().map(|wlan| 1 + wlan.stations.len()).sum())?;
        let mut names = HashSet::new();
        for wlan in &self.wlans {
            wlan.validate(&self.settings)?;
            if !names.insert(&wlan.name) {
                return Err(Error::input(format!("two WLANs are named `{}`", wlan.name)).help("rename one of them"));
            }
        }
        Ok(())
    }
}
