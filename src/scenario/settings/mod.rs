//! Settings by name. One name serves in scenario files, manifests, `--set` and result columns.

mod catalog;
mod choices;
mod derived;
mod group;
mod load_steps;
mod need;
mod owner;
mod reach;
mod rtwt;
pub(crate) mod rules;
mod trace;
mod value;

pub(crate) use catalog::{NetworkSettings, NodeSettings, WlanSettings};
pub use choices::{AccessCategory, Direction};
pub(crate) use choices::{
    BANDS, COUNTRIES, CoordinationKind, Fading, MultiLink, NpcaChannel, Ofdma, OfdmaSchedulerKind, PROFILES, Profile,
    Puncturing, RateControlKind, SchedulerKind, Traffic, WIDTHS,
};
pub(crate) use group::{Field, settings_group, settings_with_needs};
pub(crate) use need::Need;
pub(crate) use owner::{Grain, Owner};
pub(crate) use reach::Reach;
pub(crate) use rtwt::{SCHEDULE_KEYS, STAGGERED};
pub(crate) use trace::{Arrival, Trace};
pub use value::Value;

use crate::error::{Error, Result};

/// A value for every setting.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub(crate) struct Settings {
    pub network: NetworkSettings,
    pub wlan: WlanSettings,
    pub node: NodeSettings,
}

/// The group of the catalog that a setting is in.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
enum Scope {
    Scenario,
    Wlan,
    Node,
}

/// One of the settings.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) struct Setting {
    scope: Scope,
    index: usize,
}

/// Runs `$body` with the setting's field, and with the part of `$settings` that holds it.
macro_rules! with_field {
    ($setting:expr, |$field:ident $(, $group:ident = [$($borrow:tt)+] $settings:ident)?| $body:expr) => {
        match $setting.scope {
            Scope::Scenario => {
                let $field = &NetworkSettings::FIELDS[$setting.index];
                $(let $group = $($borrow)+ $settings.network;)?
                $body
            }
            Scope::Wlan => {
                let $field = &WlanSettings::FIELDS[$setting.index];
                $(let $group = $($borrow)+ $settings.wlan;)?
                $body
            }
            Scope::Node => {
                let $field = &NodeSettings::FIELDS[$setting.index];
                $(let $group = $($borrow)+ $settings.node;)?
                $body
            }
        }
    };
}

impl Setting {
    pub fn all() -> impl Iterator<Item = Self> {
        let of = |scope, count| (0..count).map(move |index| Self { scope, index });
        of(Scope::Scenario, NetworkSettings::FIELDS.len())
            .chain(of(Scope::Wlan, WlanSettings::FIELDS.len()))
            .chain(of(Scope::Node, NodeSettings::FIELDS.len()))
    }

    pub fn find(key: &str) -> Option<Self> {
        Self::all().find(|setting| setting.key() == key)
    }

    pub fn key(self) -> &'static str {
        with_field!(self, |field| field.key)
    }

    /// The setting that says the same in another unit.
    pub fn twin(self) -> Option<Self> {
        match self.key() {
            "load_packets_per_s" => Some(Self { index: self.index + 1, ..self }),
            "load_mbps" => Some(Self { index: self.index - 1, ..self }),
            _ => None,
        }
    }

    /// All of these must be met at one flow, for it to have any effect.
    pub fn needs(self) -> &'static [Need] {
        [NetworkSettings::NEEDS, WlanSettings::NEEDS, NodeSettings::NEEDS][self.scope as usize][self.index]
    }

    pub fn get(self, settings: &Settings) -> Value {
        with_field!(self, |field, group = [&] settings| (field.get)(group))
    }

    fn set(self, settings: &mut Settings, value: &Value) -> Result<()> {
        with_field!(self, |field, group = [&mut] settings| (field.set)(group, value))
    }

    /// Checks `value` against this setting's range.
    pub fn assign(self, value: &Value) -> Result<Assignment> {
        if self.key() == "multi_link" && value.to_string().eq_ignore_ascii_case("NSTR") {
            return Err(Error::input("NSTR is not modelled")
                .help("`multi_link` takes \"STR\", \"EMLSR\" or \"off\"; STR is an upper bound on NSTR"));
        }
        if self.key() == "rtwt" && *value == Value::Bool(true) {
            return Err(Error::input("`rtwt = true` is for a flow or a station, and here `rtwt` says when the periods are").help(
                "give it a table such as `{ period_us = 8000, duration_us = 1000 }`; `rtwt_served = true` serves all flows",
            ));
        }
        let mut trial = Settings::default();
        self.set(&mut trial, value)?;
        Ok(self.assignment_in(&trial))
    }

    pub fn assignment_in(self, settings: &Settings) -> Assignment {
        Assignment { setting: self, value: self.get(settings) }
    }
}

/// A setting with a value that is known to be valid, in its one standard spelling.
#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Assignment {
    pub setting: Setting,
    value: Value,
}

impl Assignment {
    pub fn new(key: &str, value: &Value) -> Result<Self> {
        let unknown = || Error::unknown("setting", key, Setting::all().map(Setting::key));
        Setting::find(key).ok_or_else(unknown)?.assign(value)
    }

    pub fn value(&self) -> &Value {
        &self.value
    }

    /// The setting whose place it takes: a load in one unit takes that of a load in the other.
    pub fn displaces(&self) -> Option<Setting> {
        self.setting.twin().filter(|_| self.value.number().is_some())
    }

    pub fn is_tcp(&self) -> bool {
        self.setting.key() == "traffic" && self.value == "tcp".into()
    }

    /// The trace that it names, if it names one.
    pub fn trace(&self) -> Option<&'static Trace> {
        (self.setting.key() == "trace_file").then(|| Trace::kept(&self.value.to_string())).flatten()
    }
}

/// Settings that differ from those around them, in the order of the catalog.
#[derive(Clone, Debug, Default, PartialEq)]
pub(crate) struct Overrides(Vec<Assignment>);

impl Overrides {
    pub fn insert(&mut self, assignment: Assignment) {
        assignment.displaces().inspect(|&twin| self.0.retain(|held| held.setting != twin));
        match self.0.binary_search_by_key(&assignment.setting, |held| held.setting) {
            Ok(at) => self.0[at] = assignment,
            Err(at) => self.0.insert(at, assignment),
        }
    }

    pub fn remove(&mut self, setting: Setting) {
        self.0.retain(|held| held.setting != setting && held.displaces() != Some(setting));
    }

    pub fn has(&self, key: &str) -> bool {
        self.0.iter().any(|held| held.setting.key() == key)
    }

    pub fn get(&self, setting: Setting) -> Option<&Assignment> {
        self.0.iter().find(|held| held.setting == setting)
    }

    /// What it has for a setting, or in its place.
    pub fn deciding(&self, setting: Setting) -> Option<&Assignment> {
        self.0.iter().find(|held| held.displaces() == Some(setting)).or(self.get(setting))
    }

    /// Whether it has a load, in either unit.
    pub fn has_load(&self) -> bool {
        self.0.iter().any(|held| held.setting.twin().is_some())
    }

    pub fn iter(&self) -> impl Iterator<Item = &Assignment> {
        self.0.iter()
    }
}

impl Settings {
    pub fn apply(&mut self, assignment: &Assignment) {
        if assignment.displaces().is_some() {
            (self.wlan.load_packets_per_s, self.wlan.load_mbps) = (None, None);
        }
        assignment.setting.set(self, &assignment.value).expect("an assignment is checked when it is made");
    }

    #[must_use]
    pub fn with(mut self, overrides: &Overrides) -> Self {
        overrides.iter().for_each(|assignment| self.apply(assignment));
        self
    }

    /// With the numbers in place that are left to the profile.
    pub(crate) fn filled_by(mut self, profile: Profile) -> Self {
        let sizes = profile.sizes();
        self.network.he_preamble_us.get_or_insert(sizes.he_preamble);
        self.network.block_ack_bits.get_or_insert(sizes.block_ack_bits);
        self.network.tail_bits.get_or_insert(sizes.tail_bits);
        self.wlan.queue_packets.get_or_insert(sizes.queue_packets);
        self
    }

    /// What turns the defaults into these settings. TCP has a queue of its own by default, so beside it any length counts.
    pub fn changes(&self, has_tcp: bool) -> Overrides {
        let mut changes = self.changes_from(&Self::default());
        let queue = Setting::find("queue_packets").filter(|_| has_tcp && self.wlan.queue_packets.is_some());
        queue.inspect(|queue| changes.insert(queue.assignment_in(self)));
        changes
    }

    /// What turns `base` into these settings. To name the number that the profile gives anyway is no change.
    pub fn changes_from(&self, base: &Self) -> Overrides {
        let [own, base] = [self, base].map(|settings| settings.filled_by(self.network.profile));
        let differs = [own.network != base.network, own.wlan != base.wlan, own.node != base.node];
        let changed =
            Setting::all().filter(|setting| differs[setting.scope as usize] && setting.get(&own) != setting.get(&base));
        Overrides(changed.map(|setting| setting.assignment_in(self)).collect())
    }
}
