//! Which model gave a manifest's runs. Each set of rules has a version of its own, which is part of every run's key.

use crate::error::Result;
use crate::formats::document::{Content, Item};
use crate::scenario::settings::Profile;
use crate::scenario::settings::rules::Whole;

pub(super) const RELEASE_0_1: &str = "0.1.0";

#[derive(Clone, Copy, Debug, PartialEq)]
pub(in crate::plan) struct ModelVersions {
    /// Of the profiles `paper`, `archive` and `komondor-2020`.
    paper: u32,
    /// Of `standard` and `ns3`.
    standard: u32,
}

impl ModelVersions {
    /// Raise one whenever the same manifest would give other results under those rules, so that no stored run is reused,
    /// and add the old ones to [`Self::EARLIER`].
    pub const CURRENT: Self = Self { paper: 1, standard: 4 };

    /// Those of earlier releases, the latest first, each with its release.
    pub const EARLIER: [(Self, &str); 3] = [
        (Self { paper: 1, standard: 3 }, "0.2.0"),
        (Self { paper: 1, standard: 2 }, "0.2.0"),
        (Self { paper: 1, standard: 1 }, RELEASE_0_1),
    ];

    /// One number stands for all the rules that a manifest uses, and a table names each.
    pub(super) fn read(item: &Item) -> Result<Self> {
        let rule = Whole(1, u32::MAX.into());
        let Content::Table(_) = &item.content else {
            return item.read(&rule).map(|all| Self { paper: all, standard: all });
        };
        let mut table = item.table()?;
        match (table.read("paper", &rule)?, table.read("standard", &rule)?) {
            (Some(paper), Some(standard)) => Ok(Self { paper, standard }),
            _ => Err(item.must_be("a number, or a table of `paper` and `standard`")),
        }
    }

    /// As a manifest with runs of these profiles writes it.
    pub(super) fn literal(self, profiles: impl Iterator<Item = Profile>) -> String {
        let used: Vec<_> = profiles.map(|profile| self.of(profile)).collect();
        match used[..] {
            [] => self.paper.to_string(),
            [first, ..] if used.iter().all(|&version| version == first) => first.to_string(),
            _ => format!("{{ paper = {}, standard = {} }}", self.paper, self.standard),
        }
    }

    pub fn of(self, profile: Profile) -> u32 {
        if profile.is_standard() { self.standard } else { self.paper }
    }

    /// A note if runs of any of these profiles are of another model than this program's.
    pub(super) fn note(self, mut profiles: impl Iterator<Item = Profile>) -> Option<String> {
        let profile = profiles.find(|&profile| self.of(profile) != Self::CURRENT.of(profile))?;
        let (stored, current) = (self.of(profile), Self::CURRENT.of(profile));
        Some(format!(
            "the runs under the {}'s rules are of {} model, version {stored}, and this program has version {current}, which gives other \
             results; `bondlab run` does them again, and never pools the two",
            if profile.is_standard() { "standard" } else { "paper" },
            if stored < current { "an older" } else { "a newer" }
        ))
    }
}
