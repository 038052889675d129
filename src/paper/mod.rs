//! The paper's three studies, and our figures beside the published ones.

mod central;
mod density;
mod published;
mod toy;
mod verdict;

use clap::ValueEnum;

use crate::experiment::{Exhibit, Finished};
use crate::output::{Digest, Owner};
use crate::plan::{Origin, Recipe};
use crate::scenario::settings::{PROFILES, Profile};

#[derive(Clone, Copy, Debug, PartialEq, Eq, ValueEnum)]
pub(crate) enum Study {
    /// Scenarios I to IV, from both engines
    Toy,
    /// 2 to 50 WLANs, all on one policy
    Density,
    /// The best policy for one WLAN among 24 others
    Central,
}

macro_rules! embedded {
    ($($path:literal),*) => {
        &[$(($path, include_str!(concat!("../../experiments/", $path)))),*]
    };
}

const SCENARIOS: &[(&str, &str)] = embedded![
    "toy/I.toml",
    "toy/II.toml",
    "toy/III-T1-noCE.toml",
    "toy/III-T1.toml",
    "toy/III-T2.toml",
    "toy/III-T3.toml",
    "toy/III-T3-noCE.toml",
    "toy/III-T4.toml",
    "toy/IV.toml"
];
const MANIFESTS: &[(&str, &str)] = embedded!["toy.toml", "density.toml", "central.toml"];

pub(crate) const QUICK_NOTICE: &str = "Quick run: a small sample of short simulations, not the paper's full study.";

impl Study {
    /// The toy scenarios were published for the paper's text alone, so they ignore the profile.
    pub fn recipe(self, profile: Profile, is_quick: bool) -> Recipe {
        let (name, text) = MANIFESTS[self as usize];
        let mut recipe = Recipe::new(name, text, Origin::Embedded(SCENARIOS));
        recipe.source = Owner::Paper(Digest::of_bytes(text.as_bytes()));
        if self != Self::Toy {
            recipe.changes.push(format!("profile={}", PROFILES.name(profile)));
        }
        if is_quick {
            let changes = match self {
                Self::Toy => ["repeats=8", "duration_s=20"],
                Self::Density => ["deployments=8", "duration_s=2"],
                Self::Central => ["deployments=20", "duration_s=2"],
            };
            recipe.changes.extend(changes.map(str::to_owned));
            recipe.changes.push(format!("description={QUICK_NOTICE}"));
        }
        recipe
    }

    pub fn exhibits(self, finished: &Finished, profile: Profile, is_quick: bool) -> Vec<Exhibit> {
        match self {
            Self::Toy => vec![toy::compare(finished)],
            Self::Density => vec![density::compare(finished, profile)],
            Self::Central => central::exhibits(finished, profile, is_quick),
        }
    }
}

impl Finished {
    /// The point with these swept values, which a study's own manifest is known to have.
    fn point(&self, values: &[(&str, &str)]) -> usize {
        let has = |point: &crate::plan::Point| values.iter().all(|(key, value)| point.label(key) == *value);
        self.plan.points.iter().position(has).expect("the manifest sweeps this point")
    }
}
