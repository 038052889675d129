//! Finds the actions and the changes in mid-run that can take effect nowhere.

use std::collections::BTreeMap;

use crate::error::Result;
use crate::scenario::settings::Setting;
use crate::scenario::{Effect, Purpose, Scenario};
use crate::sim::Change;

/// How near each setting that was changed has come to acting.
#[derive(Default)]
pub(super) struct Effects(BTreeMap<Setting, Effect>);

impl Effects {
    /// Tries a change in these WLANs, unless all of it is known to act.
    pub fn try_out(&mut self, scenario: &Scenario, wlans: &[usize], change: Change) -> Result<()> {
        if change.given_to(0)?.iter().all(|given| self.0.get(&given.assignment.setting) == Some(&Effect::Acts)) {
            return Ok(());
        }
        let mut changed = scenario.clone();
        for &index in wlans {
            changed.wlans[index] = change.applied_to(&scenario.wlans[index])?;
        }
        self.look_at(&changed, wlans, change)
    }

    /// The WLANs have already made the change.
    fn look_at(&mut self, scenario: &Scenario, wlans: &[usize], change: Change) -> Result<()> {
        let all = wlans.iter().map(|&index| change.given_to(index)).collect::<Result<Vec<_>>>()?;
        let all = Vec::from_iter(all.iter().flatten());
        for (given, effect) in all.iter().zip(scenario.effects(&all, Purpose::Steering)) {
            let best = self.0.entry(given.assignment.setting).or_insert(effect);
            *best = effect.max(*best);
        }
        Ok(())
    }

    /// `what` stands before the key of each setting that acts nowhere.
    pub fn warnings(&self, what: &str) -> Vec<String> {
        let warning = |(&setting, effect): (&Setting, &Effect)| {
            Some(format!("{what} `{}` has no effect: {}", setting.key(), effect.explain(setting)?))
        };
        self.0.iter().filter_map(warning).collect()
    }
}

/// The warnings on a change that the WLAN at an index has just made.
pub fn idle_parts(scenario: &Scenario, wlan: usize, change: Change) -> Result<Vec<String>> {
    let mut effects = Effects::default();
    effects.look_at(scenario, &[wlan], change)?;
    Ok(effects.warnings("the change of"))
}
