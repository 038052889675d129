//! The deployments that an environment's episodes take place in, and the spectrum that its agents share.

use std::path::PathBuf;

use crate::error::{Error, Result};
use crate::plan::{Origin, Plan, Recipe, Run};
use crate::radio::{Band, Palette, RealChannel};
use crate::scenario::Scenario;
use crate::scenario::settings::Profile;
use crate::scenario::settings::rules::{Channels, Rule};
use crate::sim::PausedRun;

enum Source {
    Generator(Box<Plan>),
    /// Each with its name.
    Given(Vec<(String, Scenario)>),
}

/// Deployments by number, all under the standard's rules.
pub struct Deployments {
    source: Source,
    pub(super) palette: Palette,
}

impl Deployments {
    /// From the keys of a manifest, as `KEY=VALUE`. Like the next, it also returns the notes and warnings.
    pub fn generated(mut changes: Vec<String>, channels: Option<&str>) -> Result<(Self, Vec<String>)> {
        changes.extend(channels.map(|list| format!("channels={list:?}")));
        let plan = single_point("profile = 'standard'\ndeployments = 1", changes)?;
        let first = plan.scenario(first_run(0))?;
        PausedRun::check_rules(&first)?;
        let (palette, mut remarks) = (palette(&[&first], channels)?, plan.manifest.remarks.clone());
        // The default settings cap some link of nearly every deployment, which is no doubt about what the user gave.
        first.note_on_caps().inspect(|note| remarks.retain(|remark| !remark.ends_with(note)));
        Ok((Self { palette, source: Source::Generator(plan.into()) }, remarks))
    }

    /// From the keys of a manifest, among which is `files`.
    pub fn of_files(changes: Vec<String>, channels: Option<&str>) -> Result<(Self, Vec<String>)> {
        let plan = single_point("repeats = 1", changes)?;
        let named = |run| Ok((plan.file_of(run).unwrap_or_default().to_owned(), plan.scenario(run)?));
        let files = (0..plan.manifest.head.deployments).map(first_run).map(named).collect::<Result<_>>()?;
        Ok((Self::given(files, channels)?, plan.manifest.remarks.clone()))
    }

    /// These scenarios in turn, each with its name. The paper's rules give way to the standard's.
    pub fn given(mut all: Vec<(String, Scenario)>, channels: Option<&str>) -> Result<Self> {
        for (name, scenario) in &mut all {
            if !scenario.is_standard() {
                scenario.settings.network.profile = Profile::Standard;
            }
            scenario.validate().map_err(|error| error.about(format_args!("{name}")))?;
        }
        let palette = palette(&Vec::from_iter(all.iter().map(|(_, scenario)| scenario)), channels)?;
        Ok(Self { palette, source: Source::Given(all) })
    }

    /// The channels of 20 MHz that agents may use.
    pub fn channels(&self) -> &[u8] {
        &self.palette.numbers
    }

    /// The names of the scenarios that were given, in the order of their numbers. A generator has none.
    pub(super) fn given_names(&self) -> Vec<&str> {
        match &self.source {
            Source::Generator(_) => Vec::new(),
            Source::Given(all) => all.iter().map(|(name, _)| name.as_str()).collect(),
        }
    }

    pub(super) fn get(&self, number: u32) -> Result<Scenario> {
        match &self.source {
            Source::Generator(plan) => plan.scenario(first_run(number)),
            Source::Given(all) => Ok(all[number as usize % all.len()].1.with_clients_drawn(number.into())),
        }
    }
}

fn first_run(deployment: u32) -> Run {
    Run { point: 0, deployment, repeat: 0 }
}

fn single_point(manifest: &str, changes: Vec<String>) -> Result<Plan> {
    let recipe = Recipe::new("environment", manifest, Origin::Folder(PathBuf::new()));
    let plan = Plan::new(&Recipe { changes, is_steered: true, ..recipe })?;
    if plan.points.len() > 1 {
        return Err(Error::input(format!("an environment cannot sweep `{}`", plan.keys()[0])).help("give it one value"));
    }
    Ok(plan)
}

/// With no list, the usual channels of the first WLAN's band, and those of that band that the scenarios use. It holds
/// only what all their countries allow.
fn palette(scenarios: &[&Scenario], list: Option<&str>) -> Result<Palette> {
    let wlans = scenarios.iter().flat_map(|scenario| &scenario.wlans);
    let links: Vec<_> = wlans.flat_map(|wlan| wlan.real_links()).collect();
    let band = links.first().map_or(Band::Ghz5, |link| link.band);
    let mut palette = Palette::new(band, list.map(|list| Channels.check("channels", &list.into())).transpose()?)?;
    if list.is_none() {
        palette.numbers.extend(links.into_iter().filter(|link| link.band == band).flat_map(RealChannel::numbers));
        palette.numbers.sort_unstable();
        palette.numbers.dedup();
    }
    let palette = scenarios.iter().fold(palette, |palette, scenario| palette.within(scenario.settings.network.country));
    if palette.numbers.is_empty() {
        return Err(Error::input("`country` allows none of the `channels`").help("list others"));
    }
    Ok(palette)
}
