//! One access point with its stations, channels and policy.

use super::flow::{Flow, FlowSpec, specs};
use super::settings::{Assignment, Overrides, Owner, Setting, Settings};
use super::{Policy, Value, limits};
use crate::error::{Error, Result};
use crate::radio::{Band, BasicChannel, Channel, Country, Palette, Position, RealChannel, Width};

/// For whoever takes `primary` for the standard's channel number.
pub(crate) const NUMBERING: &str = "`primary` and `allocation` count adjacent channels of 20 MHz from 1, so channels 36 and 40 \
                                    are 1 and 2; give real channel numbers as `channel` and `width_mhz`";

/// An access point (AP) and its stations.
#[derive(Clone, Debug, PartialEq)]
pub struct Wlan {
    pub(crate) name: String,
    pub(crate) policy: Policy,
    /// The primary and the allocation in the paper's numbering. With `links`, they follow the first.
    pub(crate) primary: BasicChannel,
    pub(crate) allocation: Channel,
    /// Its channels by their real numbers, if it has those.
    pub(crate) links: Vec<RealChannel>,
    /// If there are none, each station has what the settings say.
    pub(crate) flows: Vec<Flow>,
    pub(crate) ap: Node,
    pub(crate) stations: Vec<Node>,
    pub(crate) overrides: Overrides,
    /// Whether a plan, or a sweep of the width, must leave it as it is.
    pub(crate) is_locked: bool,
    /// The classes that it is in, by which settings and metrics can name it.
    pub(crate) classes: Vec<String>,
    /// Of the paths from its AP.
    pub(crate) measured: Option<std::sync::Arc<super::measured::Measured>>,
}

/// An AP or a station.
#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Node {
    pub position: Position,
    pub overrides: Overrides,
    /// Only a station is in any.
    pub classes: Vec<String>,
}

impl Node {
    pub fn at(position: Position) -> Self {
        Self { position, overrides: Overrides::default(), classes: Vec::new() }
    }
}

impl Wlan {
    /// An AP on channel 1 under [`Policy::AlwaysMax`], so far with no station.
    pub fn new(name: impl Into<String>, ap: Position) -> Self {
        let primary = BasicChannel::from_index(0);
        Self {
            name: name.into(),
            policy: Policy::AlwaysMax,
            primary,
            allocation: Channel::around(primary, Width::Mhz20),
            links: Vec::new(),
            flows: Vec::new(),
            ap: Node::at(ap),
            stations: Vec::new(),
            overrides: Overrides::default(),
            is_locked: false,
            measured: None,
            classes: Vec::new(),
        }
    }

    /// Adds a station.
    #[must_use]
    pub fn with_station(mut self, position: Position) -> Self {
        self.stations.push(Node::at(position));
        self
    }

    /// Sets the primary channel, and allocates the aligned channel of `width` around it.
    #[must_use]
    pub fn with_channels(mut self, primary: BasicChannel, width: Width) -> Self {
        (self.primary, self.allocation) = (primary, Channel::around(primary, width));
        self.links.clear();
        self
    }

    /// Sets the primary channel by its real number, and the width around it. Where two channels of that width hold
    /// the primary, it takes the lower.
    ///
    /// # Errors
    /// If the band has no such channel.
    pub fn with_real_channel(mut self, band: Band, channel: u8, width: Width) -> Result<Self> {
        self.links.clear();
        self.with_link(band, channel, width)
    }

    /// Adds a channel for multi-link operation, beside that of [`Self::with_real_channel`].
    ///
    /// # Errors
    /// If the band has no such channel.
    pub fn with_link(mut self, band: Band, channel: u8, width: Width) -> Result<Self> {
        let centre = RealChannel::around(band, channel, width).next().map(RealChannel::centre);
        self.set_links([&self.links[..], &[RealChannel::new(band, channel, width, centre)?]].concat());
        Ok(self)
    }

    pub(crate) fn set_links(&mut self, links: Vec<RealChannel>) {
        if let Some(first) = links.first() {
            (self.primary, self.allocation) = first.as_basic();
        }
        self.links = links;
    }

    /// Its channels under the standard's rules. The paper's numbering stands for the 5 GHz band.
    pub(crate) fn real_links(&self) -> Vec<RealChannel> {
        match &self.links[..] {
            [] => Vec::from_iter(RealChannel::from_basic(self.primary, self.allocation.width())),
            links => links.to_vec(),
        }
    }

    /// Adds a flow for a station, counted from 1, in place of the flows that the settings would give every station.
    /// It may have its own `direction`, `access_category`, `traffic` and so on.
    ///
    /// # Errors
    /// If a setting is not one of a flow, or its value is out of range.
    pub fn with_flow<'k>(
        mut self,
        station: usize,
        settings: impl IntoIterator<Item = (&'k str, Value)>,
    ) -> Result<Self> {
        let mut flow = Flow::to(station);
        for (key, value) in settings {
            let key = Setting::find(key).map_or(key, |setting| setting.as_meant_by(Owner::Flow, &value).key());
            flow.overrides.insert(Assignment::new(key, &value)?.owned_by(Owner::Flow)?);
        }
        self.flows.push(flow);
        Ok(self)
    }

    /// Sets the bonding policy.
    #[must_use]
    pub fn with_policy(mut self, policy: Policy) -> Self {
        self.policy = policy;
        self
    }

    /// Changes a setting for this WLAN alone.
    ///
    /// # Errors
    /// If the setting is unknown or holds for a whole scenario, or the value is out of range.
    pub fn with_setting(mut self, key: &str, value: impl Into<Value>) -> Result<Self> {
        self.overrides.insert(Assignment::new(key, &value.into())?.owned_by(Owner::Wlan)?);
        Ok(self)
    }

    /// Its name.
    pub fn name(&self) -> &str {
        &self.name
    }

    /// Its policy.
    pub fn policy(&self) -> &Policy {
        &self.policy
    }

    /// The AP, then the stations.
    pub(crate) fn nodes(&self) -> impl Iterator<Item = &Node> {
        std::iter::once(&self.ap).chain(&self.stations)
    }

    /// The settings that each of its nodes and flows has of its own.
    pub(crate) fn own_values(&self) -> impl Iterator<Item = &Overrides> {
        self.nodes().map(|node| &node.overrides).chain(self.flows.iter().map(|flow| &flow.overrides))
    }

    /// Takes the widest channel up to this that is legal around its first primary.
    pub(crate) fn set_width(&mut self, limit: Width, country: Option<Country>) {
        let mut links = self.real_links();
        let Some(&first) = links.first() else { return };
        links[0] = Palette::whole(first.band).within(country).widest_around(first.primary, limit).unwrap_or(first);
        self.set_links(links);
    }

    /// That of its widest link.
    pub(crate) fn widest(&self) -> Width {
        self.links.iter().map(|link| link.width).fold(self.allocation.width(), Width::max)
    }

    /// The name of one of its flows, if that has one.
    pub(crate) fn name_of(&self, flow: &FlowSpec) -> Option<&str> {
        self.flows[flow.listed?].name.as_deref()
    }

    /// Lists the flows that its settings would give each station, unless it lists flows already.
    pub(crate) fn list_flows(&mut self) {
        if self.flows.is_empty() {
            self.flows.extend((1..=self.stations.len()).map(Flow::to));
        }
    }

    /// Its flows, given its settings.
    pub(crate) fn flow_specs(&self, own: &Settings) -> Vec<FlowSpec> {
        specs(&self.flows, &Vec::from_iter(self.stations.iter().map(|station| &station.overrides)), own)
    }

    pub(crate) fn primary_outside(primary: BasicChannel, allocation: Channel) -> Error {
        Error::input(format!("primary channel {primary} is outside its allocation {allocation}"))
            .help(format!("choose a primary from {allocation}, or change the allocation"))
    }
}

pub(crate) fn check_position(position: Position) -> Result<()> {
    if position.coordinates().iter().all(|metres| metres.abs() <= limits::COORDINATE_M) {
        return Ok(());
    }
    Err(Error::input("a coordinate is out of range")
        .help(format!("give metres between -{0} and {0}", limits::COORDINATE_M)))
}

/// A, B, ..., Z, AA, AB, ...
pub(crate) fn default_name(index: usize) -> String {
    let letter = char::from(b'A' + (index % 26) as u8);
    match index / 26 {
        0 => letter.to_string(),
        rest => format!("{}{letter}", default_name(rest - 1)),
    }
}
