//! Anything that a manifest can fix or sweep, with one value.

use std::fmt;
use std::sync::Arc;

use super::classes::{Clause, Grant, Surroundings, Vocabulary};
use super::deployment::Shape;
use super::features::Features;
use super::inputs::{Input, Inputs};
use super::lengths::Length;
use super::policies::PolicyChoice;
use crate::error::{Error, Result};
use crate::formats::document::{Item, list, literal};
use crate::formats::{read_wall, wall_entries};
use crate::radio::{Wall, Width};
use crate::scenario::settings::rules::OneOf;
use crate::scenario::settings::{Assignment, Setting, WIDTHS};
use crate::scenario::{Given, Policy, Scenario, Value};
use crate::seed;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Engine {
    Simulator,
    Markov,
}

const ENGINES: OneOf<&[Engine]> = OneOf(&[
    ("simulator", &[Engine::Simulator]),
    ("markov", &[Engine::Markov]),
    ("both", &[Engine::Markov, Engine::Simulator]),
]);

/// The keys that are neither settings of a scenario nor of a generator: key, default and meaning.
pub(crate) const POLICY_KEYS: [(&str, &str, &str); 9] = [
    (
        "policy",
        "\"AM\"",
        "The policy of every WLAN, or of WLAN A in a central deployment. Files keep theirs unless it is set.",
    ),
    ("neighbour_policy", "\"random\"", "The policy of the other WLANs in a central deployment."),
    (
        "features",
        "\"none\"",
        "What WLANs have of Wi-Fi 7 and 8: a feature for all, or shares such as `{ puncturing = 0.3, npca = 0.2 }`.",
    ),
    (
        "width_mhz",
        "none",
        "For scenario files and lists of APs: each WLAN that is not locked takes the widest legal channel up to this.",
    ),
    (
        "links",
        "none",
        "The links of every WLAN. Each has a `band_ghz`, a `width_mhz`, and a `channel` or `channels` to draw from.",
    ),
    ("flows", "none", "The flows of every station, as in a scenario file but with no need for `station`."),
    ("wall", "none", "Walls, as in a scenario file. They are added to those of a building or a file."),
    ("engine", "\"simulator\"", "`\"simulator\"`, `\"markov\"` or `\"both\"`."),
    ("scenario", "none", "A scenario file, or a folder of them, in place of a generator."),
];

#[derive(Clone, Debug, PartialEq)]
pub(crate) enum Param {
    Setting(Assignment),
    /// A length that is left to a pilot.
    Auto(Length),
    /// The index of a field of [`Shape`], and a value that it accepts.
    Shape(usize, Value),
    Policy(PolicyChoice),
    NeighbourPolicy(PolicyChoice),
    Features(Features),
    Width(Width),
    Engine(Engine),
    Scenario(Arc<Input>),
    Walls(Arc<[Wall]>),
    Clause(Arc<Clause>),
}

/// What names in a manifest can refer to.
pub(super) struct Context<'c> {
    pub inputs: &'c Inputs,
    pub custom_policies: &'c [Policy],
    pub vocabulary: &'c Vocabulary,
    /// Whether `--set` has changed the sweep, so that the manifest may name values that are gone.
    pub is_narrowed: bool,
}

impl Param {
    pub(super) fn keys() -> impl Iterator<Item = &'static str> {
        let others = Shape::FIELDS.iter().map(|field| field.key).chain(POLICY_KEYS.map(|(key, ..)| key));
        Setting::all().map(Setting::key).chain(others)
    }

    /// Most values are one parameter; a folder of scenarios and both engines are several.
    pub(super) fn read(item: &Item, context: &Context<'_>) -> Result<Vec<Self>> {
        let one = match &*item.key {
            "policy" => Self::Policy(PolicyChoice::read(item, context.custom_policies)?),
            "neighbour_policy" => Self::NeighbourPolicy(PolicyChoice::read(item, context.custom_policies)?),
            "features" => Self::Features(Features::read(item)?),
            "width_mhz" => Self::Width(item.read(&WIDTHS)?),
            "engine" => return Ok(item.read(&ENGINES)?.iter().copied().map(Self::Engine).collect()),
            "scenario" => return Ok(context.inputs.named_by(item)?.into_iter().map(Self::Scenario).collect()),
            "wall" => Self::Walls(item.one_or_many().iter().map(read_wall).collect::<Result<_>>()?),
            key if key.contains('.') || Clause::FOR_ALL.contains(&key) => {
                Self::Clause(Clause::read(item, context.vocabulary, context.custom_policies)?.into())
            }
            key if let Some(length) = Length::named(key) => Self::read_length(length, item)?,
            key => {
                let blame = |error| item.mark.blame(error);
                if let Some(setting) = Setting::find(key) {
                    Self::Setting(setting.assign(&item.setting()?).map_err(blame)?)
                } else if let Some(index) = Shape::FIELDS.iter().position(|field| field.key == key) {
                    let (field, mut trial) = (&Shape::FIELDS[index], Shape::default());
                    (field.set)(&mut trial, &item.setting()?).map_err(blame)?;
                    Self::Shape(index, (field.get)(&trial))
                } else {
                    return Err(item.key_mark.blame(Error::unknown("key", key, Self::keys())));
                }
            }
        };
        Ok(vec![one])
    }

    fn read_length(length: Length, item: &Item) -> Result<Self> {
        match item.setting()? {
            Value::Text(text) if text.trim().eq_ignore_ascii_case(Length::AUTO) => Ok(Self::Auto(length)),
            Value::Text(text) if text.trim().parse::<f64>().is_err() => {
                Err(item.must_be("a number of seconds, or \"auto\""))
            }
            value => Assignment::new(length.key(), &value).map(Self::Setting).map_err(|error| item.mark.blame(error)),
        }
    }

    pub fn key(&self) -> &'static str {
        match self {
            Self::Setting(assignment) => assignment.setting.key(),
            Self::Auto(length) => length.key(),
            Self::Shape(index, _) => Shape::FIELDS[*index].key,
            Self::Policy(_) => "policy",
            Self::NeighbourPolicy(_) => "neighbour_policy",
            Self::Features(_) => "features",
            Self::Width(_) => "width_mhz",
            Self::Engine(_) => "engine",
            Self::Scenario(_) => "scenario",
            Self::Walls(_) => "wall",
            Self::Clause(clause) => clause.key,
        }
    }

    /// The settings that it gives to anyone.
    pub(super) fn assignments(&self) -> Vec<&Assignment> {
        match self {
            Self::Setting(assignment) => vec![assignment],
            Self::Clause(clause) => match &clause.grant {
                Grant::Setting(assignment) => vec![assignment],
                Grant::Flows(flows) => flows.iter().flat_map(|(_, flow)| flow.overrides.iter()).collect(),
                _ => Vec::new(),
            },
            _ => Vec::new(),
        }
    }

    /// Whether it is a setting of the catalog, for all or for a class.
    pub(super) fn is_setting(&self) -> bool {
        match self {
            Self::Clause(clause) => matches!(clause.grant, Grant::Setting(_)),
            _ => matches!(self, Self::Setting(_)),
        }
    }

    /// The value as tables and figures show it.
    pub fn value(&self) -> Value {
        match self {
            Self::Setting(assignment) => assignment.value().clone(),
            Self::Auto(_) => Length::AUTO.into(),
            Self::Shape(_, value) => value.clone(),
            Self::Policy(choice) | Self::NeighbourPolicy(choice) => choice.to_string().into(),
            Self::Features(features) => features.to_string().into(),
            Self::Width(width) => width.mhz().into(),
            Self::Engine(engine) => ENGINES.0[*engine as usize].0.into(),
            Self::Scenario(input) => input.name.as_str().into(),
            Self::Walls(walls) if walls.is_empty() => "none".into(),
            Self::Walls(walls) => {
                Vec::from_iter(walls.iter().map(|wall| wall_entries(wall).join(" "))).join(" + ").into()
            }
            Self::Clause(clause) => clause.grant.value(),
        }
    }

    /// The value as a manifest writes it, with scenario files in `folder`.
    pub(super) fn literal(&self, folder: &str) -> String {
        match self {
            Self::Policy(choice) | Self::NeighbourPolicy(choice) => choice.literal(),
            Self::Features(features) => features.literal(),
            Self::Scenario(input) => literal(&format!("{folder}/{}", input.name).into()),
            Self::Walls(walls) => list(walls.iter().map(|wall| format!("{{ {} }}", wall_entries(wall).join(", ")))),
            Self::Clause(clause) => clause.grant.literal(),
            _ => literal(&self.value()),
        }
    }

    /// Whether two values of this key lead to deployments that are drawn apart, unless a comparison pairs them.
    pub(super) fn shapes_deployment(&self) -> bool {
        matches!(self, Self::Shape(..) | Self::Scenario(_)) || self.key() == "band_channels"
    }
}

/// Applies the `KEY=VALUE` of a flag to one scenario: a setting, `policy` or `width_mhz`, for all or for a class. Returns
/// the values of settings that it gives, each with the key to name it by.
pub(crate) fn change_scenario(
    scenario: &mut Scenario,
    flag: &str,
    argument: &str,
    seed: u64,
) -> Result<Vec<(String, Given)>> {
    let (item, mut given) = (Item::from_flag(flag, argument)?, Vec::new());
    let changed = match &*item.key {
        key if key.contains('.') => {
            let mut vocabulary = Vocabulary::new(false, false);
            vocabulary.learn_from(scenario);
            let clause = Clause::read(&item, &vocabulary, &[])?;
            given = clause.given();
            clause
                .grant
                .check_for_file(key)
                .and_then(|()| clause.grant.apply(&clause.whom, scenario, Surroundings { seed, channels: None }))
        }
        "policy" => PolicyChoice::read(&item, &[])?.assign(&mut scenario.wlans, &mut seed::stream(seed, "policies", 0)),
        "width_mhz" => item.read(&WIDTHS).map(|width| scenario.set_width(width)),
        key if Setting::find(key).is_none() => {
            return Err(item.key_mark.blame(Error::unknown(
                "setting",
                key,
                Setting::all().map(Setting::key).chain(["policy", "width_mhz"]),
            )));
        }
        key => Assignment::new(key, &item.setting()?).map(|assignment| {
            scenario.impose(&assignment);
            given.push((format!("`{key}`"), Given::everywhere(assignment)));
        }),
    };
    changed.map(|()| given).map_err(|error| item.mark.blame(error))
}

impl fmt::Display for Param {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{} = {}", self.key(), self.value())
    }
}
