//! WLANs, their settings and their policies: what both engines take as input.

mod abilities;
mod agent;
mod caps;
mod doubts;
mod effect;
mod fairness;
mod flow;
mod gains;
mod grid;
mod groups;
mod legality;
pub(crate) mod limits;
mod link_plan;
mod listing;
pub(crate) mod measured;
mod names;
mod network;
mod node;
mod paths;
mod periods;
mod policy;
pub(crate) mod settings;
mod traffic_doubts;
mod whom;
mod wlan;

pub use agent::{AccessPoint, Agent, CustomPolicy, Observation, Offer};
pub(crate) use effect::{Addressee, Effect, Given, Purpose};
pub(crate) use fairness::{jain, proportional_fairness};
pub(crate) use flow::{Flow, FlowSpec, SPEECH_BITS, TCP_HEADER_BITS};
pub(crate) use gains::{Column, Gains};
pub(crate) use groups::{AROUND_DATA, Member, SHORTEST_SHARED, agreements};
pub(crate) use link_plan::{LinkPlan, Power};
pub(crate) use listing::{CLIENT_HEIGHT_M, ListedLoad, Listing, usual_radius_m};
pub(crate) use names::{check_class_name, check_name};
pub(crate) use network::{Cell, Network, Timing, lay_out};
pub(crate) use node::NodeId;
pub(crate) use paths::Paths;
pub(crate) use periods::{Periods, Phase, Respected};
pub(crate) use policy::WidthRule;
pub use policy::{Policy, Weights};
pub use settings::{AccessCategory, Direction, Value};
pub(crate) use whom::{Class, Level, Whom, WlanFacts};
pub use wlan::Wlan;
pub(crate) use wlan::{NUMBERING, Node, check_position, default_name};

use std::collections::{BTreeSet, HashSet};

use crate::error::{Error, Result};
use crate::radio::{Band, Building, Db, Generation, PathLossModel, Position, RealChannel, Wall, Width};
use settings::{Assignment, Overrides, PROFILES, Setting, Settings, Trace};

/// One deployment with all its settings: the input of [`simulate`](crate::simulate) and
/// [`analyze`](crate::analyze).
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Scenario {
    pub(crate) settings: Settings,
    pub(crate) wlans: Vec<Wlan>,
    pub(crate) walls: Vec<Wall>,
    /// The seed that a scenario file asks for.
    pub(crate) seed: Option<u64>,
    /// Only if it was read from a list of APs.
    pub(crate) listing: Option<Listing>,
}

impl Scenario {
    /// These WLANs under the paper's settings.
    pub fn new(wlans: impl IntoIterator<Item = Wlan>) -> Self {
        Self { wlans: wlans.into_iter().collect(), ..Self::default() }
    }

    /// Changes a setting for every WLAN and node, by the name that it has in files. A flow keeps a load of its own.
    ///
    /// # Errors
    /// If there is no such setting, or the value is out of its range.
    pub fn set(&mut self, key: &str, value: impl Into<Value>) -> Result<&mut Self> {
        self.impose(&Assignment::new(key, &value.into())?);
        Ok(self)
    }

    /// Adds a wall through all floors, which takes this many decibels from a signal that crosses it.
    pub fn add_wall(&mut self, from: Position, to: Position, loss_db: f64) -> &mut Self {
        self.walls.push(Wall { ends: [from, to], loss: Some(Db(loss_db)), floor: None });
        self
    }

    pub(crate) fn building(&self) -> Building<'_> {
        let settings = &self.settings.network;
        let by_model = Db(if settings.path_loss == PathLossModel::TgaxEnterprise { 7.0 } else { 5.0 });
        Building {
            walls: &self.walls,
            wall_loss: settings.wall_loss_db.unwrap_or(by_model),
            floor_height_m: settings.floor_height_m,
        }
    }

    pub(crate) fn nodes(&self) -> usize {
        self.wlans.iter().map(|wlan| 1 + wlan.stations.len()).sum()
    }

    pub(crate) fn is_standard(&self) -> bool {
        self.settings.network.profile.is_standard()
    }

    /// Whether its runs add up far signals, if enough of them are far. A measured path may be strong at any distance.
    pub(crate) fn may_have_far_field(&self) -> bool {
        self.is_standard()
            && self.settings.network.far_field
            && self.wlans.len() > limits::EXACT_WLANS
            && self.wlans.iter().all(|wlan| wlan.measured.is_none())
    }

    /// A WLAN's real channels. There are none if it is numbered as in the paper, under the paper's rules.
    pub(crate) fn links_of(&self, wlan: &Wlan) -> Vec<RealChannel> {
        if self.is_standard() { wlan.real_links() } else { wlan.links.clone() }
    }

    /// That of a WLAN's AP.
    pub(crate) fn generation_of(&self, wlan: &Wlan) -> Generation {
        self.settings.with(&wlan.overrides).with(&wlan.ap.overrides).node.generation
    }

    pub(crate) fn facts_of(&self, index: usize) -> WlanFacts<'_> {
        let wlan = &self.wlans[index];
        WlanFacts { index, name: &wlan.name, classes: &wlan.classes, is_upgraded: self.generation_of(wlan).has_eht() }
    }

    /// Those of its classes and flows, with repeats.
    pub(crate) fn class_names(&self) -> impl Iterator<Item = (Level, &String)> {
        self.wlans.iter().flat_map(|wlan| {
            let of_stations = wlan.stations.iter().flat_map(|station| &station.classes).map(|name| (Level::Node, name));
            let of_flows = wlan.flows.iter().flat_map(|flow| &flow.name).map(|name| (Level::Flow, name));
            wlan.classes.iter().map(|name| (Level::Wlan, name)).chain(of_stations).chain(of_flows)
        })
    }

    /// The indices of the WLANs that are in a set, or whose nodes or flows may be.
    pub(crate) fn wlans_of(&self, whom: &Whom) -> Vec<usize> {
        (0..self.wlans.len()).filter(|&index| whom.has_wlan(&self.facts_of(index))).collect()
    }

    /// The flows of one of its WLANs.
    pub(crate) fn flows_of(&self, wlan: &Wlan) -> Vec<FlowSpec> {
        wlan.flow_specs(&self.settings.with(&wlan.overrides))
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

    /// Applies a setting everywhere, over what single WLANs, nodes and flows say. A station or a flow keeps a
    /// load of its own, since the load of a WLAN is for the flows that have none.
    pub(crate) fn impose(&mut self, assignment: &Assignment) {
        self.set_for_wlans(assignment);
        for wlan in self.wlans.iter_mut().filter(|_| assignment.setting.twin().is_none()) {
            wlan.flows.iter_mut().for_each(|flow| flow.overrides.remove(assignment.setting));
            for node in std::iter::once(&mut wlan.ap).chain(&mut wlan.stations) {
                node.overrides.remove(assignment.setting);
            }
        }
    }

    /// Applies a setting to every WLAN, and leaves nodes and flows the values that they have of their own.
    pub(crate) fn set_for_wlans(&mut self, assignment: &Assignment) {
        self.settings.apply(assignment);
        self.wlans.iter_mut().for_each(|wlan| wlan.overrides.remove(assignment.setting));
        self.keep_listed_loads();
    }

    /// A list of APs gives its loads in Mb/s, so they must follow any change of a WLAN's packet size.
    pub(crate) fn keep_listed_loads(&mut self) {
        self.listing.iter_mut().for_each(|listing| listing.keep_loads(&mut self.wlans, &self.settings));
    }

    pub(crate) fn has_deadlines(&self) -> bool {
        self.wlans.iter().any(|wlan| self.flows_of(wlan).iter().any(|flow| flow.settings.has_deadline()))
    }

    /// The key of a setting that ties some flow's traffic to the clock, so that the run has no steady state.
    pub(crate) fn timed_traffic(&self) -> Option<&'static str> {
        let key_of = |FlowSpec { settings, .. }: FlowSpec| match () {
            () if settings.start_s > 0.0 => Some("start_s"),
            () if settings.stop_s.is_some() => Some("stop_s"),
            () if settings.load_steps.is_some() && settings.traffic.has_load() => Some("load_steps"),
            () if settings.traffic == settings::Traffic::Trace => Some("trace_file"),
            () => None,
        };
        self.wlans.iter().flat_map(|wlan| self.flows_of(wlan)).find_map(key_of)
    }

    pub(crate) fn has_ofdma(&self) -> bool {
        self.is_standard()
            && self.wlans.iter().any(|wlan| self.settings.with(&wlan.overrides).wlan.ofdma != settings::Ofdma::Off)
    }

    /// Those of its WLANs, nodes and flows.
    fn assignments(&self) -> impl Iterator<Item = &Assignment> {
        self.wlans.iter().flat_map(|wlan| wlan.own_values().chain([&wlan.overrides])).flat_map(Overrides::iter)
    }

    /// Whether any of its settings asks for TCP.
    pub(crate) fn has_tcp(&self) -> bool {
        self.settings.wlan.traffic == settings::Traffic::Tcp || self.assignments().any(Assignment::is_tcp)
    }

    /// The traces that any of its settings name, with repeats.
    pub(crate) fn traces(&self) -> impl Iterator<Item = &'static Trace> {
        self.assignments().filter_map(Assignment::trace).chain(self.settings.wlan.trace_file)
    }

    /// The settings that some node or flow has a value of its own for.
    pub(crate) fn settings_with_own_values(&self) -> Vec<Setting> {
        let parts = self.wlans.iter().flat_map(Wlan::own_values);
        Vec::from_iter(BTreeSet::from_iter(parts.flat_map(|overrides| overrides.iter()).map(|own| own.setting)))
    }

    /// Gives each WLAN that is not locked the widest channel up to this that is legal around its primary.
    pub(crate) fn set_width(&mut self, limit: Width) {
        let country = self.settings.network.country;
        self.wlans.iter_mut().filter(|wlan| !wlan.is_locked).for_each(|wlan| wlan.set_width(limit, country));
    }

    /// The storey that a height is on.
    pub(crate) fn floor_at(&self, z_m: f64) -> i32 {
        self.settings.network.floor_height_m.map_or(0, |height_m| (z_m / height_m).floor() as i32)
    }

    /// Checks everything that no single value shows.
    pub(crate) fn validate(&self) -> Result<()> {
        let profile = self.settings.network.profile;
        self.settings.changes_from(&Settings::default()).iter().try_for_each(|change| change.check_under(profile))?;
        self.settings.network.validate()?;
        self.check_walls()?;
        if self.wlans.is_empty() {
            return Err(Error::input("the scenario has no WLAN").help("add at least one AP with a station"));
        }
        limits::check_size(self.wlans.len(), self.nodes())?;
        if !profile.is_standard() {
            limits::check_paper_size(self.wlans.len())?;
        }
        if !self.may_have_far_field() {
            limits::check_table(self.nodes())?;
        }
        let mut names = HashSet::new();
        for wlan in &self.wlans {
            wlan.validate(&self.settings)?;
            if !names.insert(&wlan.name) {
                return Err(Error::input(format!("two WLANs are named `{}`", wlan.name)).help("rename one of them"));
            }
        }
        self.check_common_wishes()?;
        let band = |wlan: &Wlan| wlan.links.first().map_or(Band::Ghz5, |link| link.band);
        if !profile.is_standard() && self.wlans.iter().any(|wlan| band(wlan) != band(&self.wlans[0])) {
            return Err(Error::input(format!("profile `{}` cannot honour several bands", PROFILES.name(profile)))
                .help("set `profile = \"standard\"`"));
        }
        Ok(())
    }

    fn check_walls(&self) -> Result<()> {
        if self.walls.len() > limits::WALLS {
            return Err(Error::input(format!(
                "{} walls are more than the limit of {}",
                self.walls.len(),
                limits::WALLS
            ))
            .help("join walls that are in line"));
        }
        for wall in &self.walls {
            wall.ends.into_iter().try_for_each(check_position)?;
            if wall.loss.is_some_and(|Db(loss)| !(0.0..=200.0).contains(&loss)) {
                return Err(Error::input("the loss of a wall is out of range").help("give 0 to 200 dB"));
            }
            if wall.floor.is_some() && self.settings.network.floor_height_m.is_none() {
                return Err(Error::input("a wall is on a floor, but there are no floors").help("set `floor_height_m`"));
            }
        }
        Ok(())
    }
}
