//! The deployments that an environment's episodes take place in, and the spectrum that its agents share.

use std::path::PathBuf;

use crate::error::{Error, Result};
use crate::plan::{Origin, Plan, Recipe, Run};
use crate::radio::{Band, Palette, RealChannel, Width};
use crate::scenario::settings::Profile;
use crate::scenario::settings::rules::{Channels, Rule};
use crate::scenario::{Policy, Scenario};
use crate::sim::Change;

enum Source {
    Generator(Box<Plan>),
    Given(Box<Scenario>),
}

/// Deployments by number, all under the standard's rules.
pub struct Deployments {
    source: Source,
    palette: Palette,
}

/// How the learning WLANs begin an episode, where not as they were deployed.
#[derive(Clone, Default)]
pub struct Start {
    /// In place of their own.
    pub policy: Option<Policy>,
    /// They take the widest channel up to this that fits around their primary.
    pub width: Option<Width>,
}

impl Deployments {
    /// From the keys of a manifest, as `KEY=VALUE`. `channels` must be among them too, if it is given.
    pub fn generated(changes: Vec<String>, channels: Option<&str>) -> Result<Self> {
        let recipe =
            Recipe::new("environment", "profile = 'standard'\ndeployments = 1", Origin::Folder(PathBuf::new()));
        let plan = Plan::new(&Recipe { changes, is_steered: true, ..recipe })?;
        if plan.points.len() > 1 {
            return Err(
                Error::input(format!("an environment cannot sweep `{}`", plan.keys()[0])).help("give it one value")
            );
        }
        let first = plan.scenario(Run { point: 0, deployment: 0, repeat: 0 })?;
        Ok(Self { palette: palette(&first, channels)?, source: Source::Generator(plan.into()) })
    }

    /// Always this one. The paper's rules give way to the standard's.
    pub fn given(mut scenario: Scenario, channels: Option<&str>) -> Result<Self> {
        if !scenario.is_standard() {
            scenario.settings.network.profile = Profile::Standard;
        }
        scenario.validate()?;
        Ok(Self { palette: palette(&scenario, channels)?, source: Source::Given(scenario.into()) })
    }

    /// The channels of 20 MHz that agents may use.
    pub fn channels(&self) -> &[u8] {
        &self.palette.numbers
    }

    /// A deployment, with the WLANs at these indices ready to learn.
    pub fn draw(&self, deployment: u32, learners: &[usize], start: &Start) -> Result<Scenario> {
        let mut scenario = match &self.source {
            Source::Generator(plan) => plan.scenario(Run { point: 0, deployment, repeat: 0 })?,
            Source::Given(scenario) => scenario.with_clients_drawn(deployment.into()),
        };
        for &index in learners {
            let missing = || {
                Error::input(format!("deployment {deployment} has no WLAN {index}"))
                    .help("keep `station_placement = \"around-ap\"`, under which every AP has stations")
            };
            let wlan = scenario.wlans.get_mut(index).ok_or_else(missing)?;
            let mut links = wlan.real_links();
            if links.first().is_none_or(|link| link.band != self.palette.band) {
                return Err(Error::input(format!("WLAN {} is not in the {} band", wlan.name, self.palette.band))
                    .help("the WLANs that learn must be in the band of the first"));
            }
            links[0] =
                start.width.and_then(|width| self.palette.widest_around(links[0].primary, width)).unwrap_or(links[0]);
            wlan.set_links(links);
            // A policy that moves the primary itself would fight the agent.
            let own = Some(wlan.policy.clone()).filter(|policy| policy.rule(Width::Mhz20).is_some());
            wlan.policy = start.policy.clone().or(own).unwrap_or(Policy::AlwaysMax);
        }
        Ok(scenario)
    }

    /// Adds a move to this primary, at the widest channel up to `width` that the spectrum has there.
    pub fn tune(&self, change: Change, primary: u8, width: Width) -> Change {
        let (change, channel) = (change.with_channel(primary), self.palette.widest_around(primary, width));
        channel.map_or(change.with_width(Width::Mhz20), |own| {
            change.with_width(own.width).with_centre_channel(own.centre())
        })
    }
}

/// With no list, the usual channels of the first WLAN's band, and those of that band that the scenario uses.
fn palette(scenario: &Scenario, list: Option<&str>) -> Result<Palette> {
    let links: Vec<_> = scenario.wlans.iter().flat_map(|wlan| wlan.real_links()).collect();
    let band = links.first().map_or(Band::Ghz5, |link| link.band);
    let mut palette = Palette::new(band, list.map(|list| Channels.check("channels", &list.into())).transpose()?)?;
    if list.is_none() {
        palette.numbers.extend(links.into_iter().filter(|link| link.band == band).flat_map(RealChannel::numbers));
        palette.numbers.sort_unstable();
        palette.numbers.dedup();
    }
    let palette = palette.within(scenario.settings.network.country);
    if palette.numbers.is_empty() {
        return Err(Error::input("`country` allows none of the `channels`").help("list others"));
    }
    Ok(palette)
}
