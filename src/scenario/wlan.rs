//! One access point with its stations, channels and policy.

use super::settings::{Assignment, Overrides, Scope, Settings, Traffic};
use super::{Policy, Value, limits};
use crate::error::{Error, Result, shorten};
use crate::radio::{BasicChannel, Channel, Position, Width};

/// For whoever takes `primary` for the standard's channel number.
pub(crate) const NUMBERING: &str = "`primary` and `allocation` count adjacent channels of 20 MHz from 1, so channels 36 and 40 \
                                    are 1 and 2; give real channel numbers as `channel` and `width_mhz`";

/// An access point (AP) and its stations.
#[derive(Clone, Debug, PartialEq)]
pub struct Wlan {
    pub(crate) name: String,
    pub(crate) policy: Policy,
    pub(crate) primary: BasicChannel,
    pub(crate) allocation: Channel,
    pub(crate) ap: Node,
    pub(crate) stations: Vec<Node>,
    pub(crate) overrides: Overrides,
}

/// An AP or a station.
#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Node {
    pub position: Position,
    pub overrides: Overrides,
}

impl Node {
    pub fn at(position: Position) -> Self {
        Self { position, overrides: Overrides::default() }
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
            ap: Node::at(ap),
            stations: Vec::new(),
            overrides: Overrides::default(),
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
        self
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
        self.overrides.insert(Assignment::new(key, &value.into())?.within(Scope::Wlan)?);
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

    pub(crate) fn validate(&self, settings: &Settings) -> Result<()> {
        check_name("a WLAN's name", &self.name)?;
        self.check_parts(settings).map_err(|error| error.about(format_args!("WLAN {}", self.name)))
    }

    pub(crate) fn primary_outside(primary: BasicChannel, allocation: Channel) -> Error {
        Error::input(format!("primary channel {primary} is outside its allocation {allocation}"))
            .help(format!("choose a primary from {allocation}, or change the allocation"))
    }

    fn check_parts(&self, settings: &Settings) -> Result<()> {
        let Self { primary, allocation, .. } = self;
        let band = settings.network.band_channels;
        let own = settings.with(&self.overrides).wlan;
        if self.stations.is_empty() {
            return Err(Error::input("it has no station").help("give it at least one"));
        }
        if !allocation.contains(*primary) {
            return Err(Self::primary_outside(*primary, *allocation));
        }
        if u32::from(allocation.last().number()) > band {
            return Err(Error::input(format!("allocation {allocation} is outside the band of {band} channels")).help(
                if primary.looks_real() { NUMBERING } else { "choose lower channels, or raise `band_channels`" },
            ));
        }
        if own.traffic != Traffic::Saturated && own.load_packets_per_s.is_none() {
            return Err(Error::input("unsaturated traffic needs a load").help("set `load_packets_per_s`"));
        }
        self.nodes().try_for_each(|node| check_position(node.position))
    }
}

pub(crate) fn check_position(position: Position) -> Result<()> {
    if position.coordinates().iter().all(|metres| metres.abs() <= limits::COORDINATE_M) {
        return Ok(());
    }
    Err(Error::input("a coordinate is out of range")
        .help(format!("give metres between -{0} and {0}", limits::COORDINATE_M)))
}

pub(crate) fn check_name(what: &str, name: &str) -> Result<()> {
    let unprintable = |c: char| c.is_control() || matches!(c, '\u{FFFE}' | '\u{FFFF}');
    if name.trim().is_empty() || name.chars().count() > limits::NAME_CHARS || name.contains(unprintable) {
        return Err(Error::input(format!("`{}` cannot be {what}", shorten(name)))
            .help(format!("use 1 to {} printable characters", limits::NAME_CHARS)));
    }
    Ok(())
}

/// A, B, ..., Z, AA, AB, ...
pub(crate) fn default_name(index: usize) -> String {
    let letter = char::from(b'A' + (index % 26) as u8);
    match index / 26 {
        0 => letter.to_string(),
        rest => format!("{}{letter}", default_name(rest - 1)),
    }
}
