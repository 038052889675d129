//! Gives shares of the WLANs the features of Wi-Fi 7 and 8. The deployment stays the same, so they can be paired.

use std::fmt;

use rand::seq::SliceRandom;

use crate::error::Result;
use crate::formats::document::{Content, Item, literal};
use crate::radio::{Band, Generation, RealChannel, Width};
use crate::scenario::settings::Assignment;
use crate::scenario::settings::rules::{OneOf, Or, Real, Rule};
use crate::scenario::{Node, Scenario, Value, Wlan};
use crate::seed::Stream;

#[derive(Clone, Copy, Debug, PartialEq)]
enum Feature {
    /// Wi-Fi 7 with none of the others, as a control.
    Plain,
    Puncturing,
    Npca,
    /// Multi-link, by its name as a setting.
    Links(&'static str, SecondLink),
}

#[derive(Clone, Copy, Debug, PartialEq)]
enum SecondLink {
    /// At the same place in 6 GHz, or in 5 GHz if the first is elsewhere.
    OtherBand,
    /// The two halves of the channel, so that it takes no more spectrum.
    OtherHalf,
}

const NAMES: OneOf<Feature> = OneOf(&[
    ("wifi7", Feature::Plain),
    ("puncturing", Feature::Puncturing),
    ("npca", Feature::Npca),
    ("STR", Feature::Links("STR", SecondLink::OtherBand)),
    ("EMLSR", Feature::Links("EMLSR", SecondLink::OtherBand)),
    ("STR-halves", Feature::Links("STR", SecondLink::OtherHalf)),
    ("EMLSR-halves", Feature::Links("EMLSR", SecondLink::OtherHalf)),
]);

/// Each with its share of the WLANs. The rest stay as they are.
#[derive(Clone, Debug, Default, PartialEq)]
pub(crate) struct Features(Vec<(Feature, f64)>);

impl Features {
    pub fn read(item: &Item) -> Result<Self> {
        let Content::Table(table) = &item.content else {
            return Ok(Self(Vec::from_iter(item.read(&Or(NAMES, "none"))?.map(|feature| (feature, 1.0)))));
        };
        let share = |entry: &Item| {
            let feature = NAMES.check("features", &(*entry.key).into()).map_err(|error| entry.key_mark.blame(error))?;
            Ok((feature, entry.read(&Real(0.0, 1.0))?))
        };
        let mut shares: Vec<(Feature, f64)> = table.items().map(share).collect::<Result<_>>()?;
        shares.retain(|&(_, share)| share > 0.0);
        if shares.iter().map(|(_, share)| share).sum::<f64>() > 1.0 + 1e-9 {
            return Err(item.must_be("shares that add up to 1 at most"));
        }
        Ok(Self(shares))
    }

    /// As a manifest writes it.
    pub fn literal(&self) -> String {
        let entry =
            |&(feature, share): &(Feature, f64)| format!("{} = {}", NAMES.name(feature), literal(&share.into()));
        match self.0[..] {
            [] | [(_, 1.0)] => literal(&self.to_string().into()),
            _ => format!("{{ {} }}", self.0.iter().map(entry).collect::<Vec<_>>().join(", ")),
        }
    }

    pub fn has_second_link(&self) -> bool {
        self.0.iter().any(|(feature, _)| matches!(feature, Feature::Links(..)))
    }

    /// The settings that it gives WLANs values of their own for.
    pub fn keys(&self) -> impl Iterator<Item = &'static str> {
        self.0.iter().flat_map(|(feature, _)| feature.setting().map(|(key, _)| key).into_iter().chain(["generation"]))
    }

    /// The name of each feature, with what it lacks if no WLAN of a scenario has gained it.
    pub fn lacks(&self, scenario: &Scenario) -> Vec<(&'static str, Option<&'static str>)> {
        let lack = |feature: Feature| {
            let is_given = |wlan: &&Wlan| match feature.setting() {
                Some((key, name)) => {
                    wlan.overrides.iter().any(|own| own.setting.key() == key && *own.value() == name.into())
                }
                None => wlan.overrides.has("generation"),
            };
            // The nodes' own values hold over those that a feature gives their WLAN.
            let is_kept = |wlan: &Wlan| {
                let around = scenario.settings.with(&wlan.overrides);
                let keeps = |node: &Node| {
                    let own = around.with(&node.overrides).node;
                    let keeps_mode = !matches!(feature, Feature::Links(..)) || own.multi_link == around.node.multi_link;
                    own.generation >= feature.generation() && keeps_mode
                };
                keeps(&wlan.ap) && wlan.stations.iter().any(keeps)
            };
            if feature == Feature::Plain && scenario.settings.node.generation.has_eht() {
                return Some("WLANs that would otherwise be of `generation` 6");
            }
            (!scenario.wlans.iter().filter(is_given).any(is_kept)).then_some(
                "one WLAN at least, with 80 MHz for puncturing or NPCA and 40 for two halves, and no class's value in its place",
            )
        };
        self.0.iter().map(|&(feature, _)| (NAMES.name(feature), lack(feature))).collect()
    }

    /// The order in which WLANs get one does not depend on the features, so equal shares go to the same WLANs.
    /// `order` has the indices of the WLANs to share them among.
    pub fn assign(&self, scenario: &mut Scenario, mut order: Vec<usize>, random: &mut Stream) -> Result<()> {
        order.shuffle(random);
        let (mut given, mut total) = (0, 0.0);
        for &(feature, share) in &self.0 {
            total += share;
            let up_to = ((total * order.len() as f64).round() as usize).min(order.len());
            for &index in &order[given..up_to] {
                let generation = scenario.generation_of(&scenario.wlans[index]);
                feature.give(&mut scenario.wlans[index], generation)?;
            }
            given = up_to;
        }
        Ok(())
    }
}

impl Feature {
    /// The key and the value that turn it on.
    fn setting(self) -> Option<(&'static str, &'static str)> {
        match self {
            Self::Plain => None,
            Self::Puncturing => Some(("puncturing", "dynamic")),
            Self::Npca => Some(("npca_channel", "auto")),
            Self::Links(mode, _) => Some(("multi_link", mode)),
        }
    }

    /// The first that has it.
    fn generation(self) -> Generation {
        if self == Self::Npca { Generation::WiFi8 } else { Generation::WiFi7 }
    }

    /// A WLAN that is too narrow for the feature gets only its generation.
    fn give(self, wlan: &mut Wlan, had: Generation) -> Result<()> {
        let Some(&first) = wlan.real_links().first() else { return Ok(()) };
        let generation = had.max(self.generation());
        let is_wide_enough = match self {
            Self::Links(_, second) => second.links(first).map(|links| wlan.set_links(links.to_vec())).is_some(),
            _ => first.width >= Width::Mhz80,
        };
        let setting = self.setting().filter(|_| is_wide_enough);
        for (key, value) in setting
            .map(|(key, name)| (key, name.into()))
            .into_iter()
            .chain([("generation", Value::from(generation as u32))])
        {
            wlan.overrides.insert(Assignment::new(key, &value)?);
        }
        Ok(())
    }
}

impl SecondLink {
    fn links(self, first: RealChannel) -> Option<[RealChannel; 2]> {
        if self == Self::OtherHalf {
            let half = Width::EVERY[first.width.doublings().checked_sub(1)?];
            return Some(
                [first, first.with_primary_at(first.primary_place() ^ half.channels())].map(|link| link.narrowed(half)),
            );
        }
        let (band, number) = match first.band {
            Band::Ghz5 => (Band::Ghz6, 1 + 4 * first.as_basic().0.index() as u8),
            _ => (Band::Ghz5, 36 + (first.primary - 1) / 4 % 8 * 4),
        };
        RealChannel::around(band, number, first.width.min(Width::Mhz160)).next().map(|second| [first, second])
    }
}

impl fmt::Display for Features {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let part =
            |&(feature, share): &(Feature, f64)| format!("{}% {}", (share * 1e4).round() / 1e2, NAMES.name(feature));
        match self.0[..] {
            [] => f.write_str("none"),
            [(feature, 1.0)] => f.write_str(NAMES.name(feature)),
            _ => f.write_str(&self.0.iter().map(part).collect::<Vec<_>>().join(" + ")),
        }
    }
}
