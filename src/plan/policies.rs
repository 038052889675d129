//! The ways in which a manifest hands out policies.

use std::fmt;

use rand::RngExt;
use rand::seq::SliceRandom;

use crate::error::{Error, Result};
use crate::formats::document::{Content, Item, literal};
use crate::formats::read_policy;
use crate::scenario::settings::rules::Real;
use crate::scenario::{Policy, Wlan};
use crate::seed::Stream;

const RANDOM: &str = "random";

#[derive(Clone, Debug, PartialEq)]
pub(crate) enum PolicyChoice {
    /// `"AM"`
    All(Policy),
    /// `"AM-PU-AM"`: one for each WLAN in turn.
    Each(Vec<Policy>),
    /// `{ AM = 3, PU = 1 }`: as near to these shares as whole WLANs allow.
    Mix(Vec<(Policy, f64)>),
    /// `"random"`: each WLAN draws one of the paper's four.
    Random,
}

impl PolicyChoice {
    /// `custom` are the user's own policies.
    pub fn read(item: &Item, custom: &[Policy]) -> Result<Self> {
        let own =
            |name: &str| custom.iter().find(|policy| policy.to_string().eq_ignore_ascii_case(name.trim())).cloned();
        let named = |name: &str| own(name).map_or_else(|| name.parse::<Policy>(), Ok);
        match &item.content {
            Content::Table(table) if table.items().any(|entry| &*entry.key == "weights") => {
                read_policy(item).map(Self::All)
            }
            Content::Table(table) => {
                let share = |entry: &Item| {
                    Ok((named(&entry.key).map_err(|error| entry.key_mark.blame(error))?, entry.read(&Real(0.0, 1e9))?))
                };
                let mut shares: Vec<(Policy, f64)> = table.items().map(share).collect::<Result<_>>()?;
                shares.retain(|&(_, share)| share > 0.0);
                match shares.len() {
                    0 => Err(item.must_be("a mix with some share above 0, such as { AM = 3, PU = 1 }")),
                    1 => Ok(Self::All(shares.remove(0).0)),
                    _ => Ok(Self::Mix(shares)),
                }
            }
            _ => match item.scalar().and_then(|_| item.text())? {
                text if text.trim().eq_ignore_ascii_case(RANDOM) => Ok(Self::Random),
                text if text.contains('-') => named(text)
                    .map(Self::All)
                    .or_else(|_| text.split('-').map(named).collect::<Result<_>>().map(Self::Each)),
                text => named(text).map(Self::All),
            }
            .map_err(|error| item.mark.blame(error)),
        }
    }

    /// As a manifest writes it.
    pub fn literal(&self) -> String {
        let Self::Mix(shares) = self else { return literal(&self.to_string().into()) };
        let entry = |(policy, share): &(Policy, f64)| {
            format!("{} = {}", literal(&policy.to_string().into()), literal(&(*share).into()))
        };
        format!("{{ {} }}", shares.iter().map(entry).collect::<Vec<_>>().join(", "))
    }

    pub fn is_custom(&self) -> bool {
        let is_custom = |policy: &Policy| matches!(policy, Policy::Custom(_));
        match self {
            Self::All(policy) => is_custom(policy),
            Self::Each(policies) => policies.iter().any(is_custom),
            Self::Mix(shares) => shares.iter().any(|(policy, _)| is_custom(policy)),
            Self::Random => false,
        }
    }

    pub fn assign(&self, wlans: &mut [Wlan], random: &mut Stream) -> Result<()> {
        let policies = match self {
            Self::All(policy) => vec![policy.clone(); wlans.len()],
            Self::Each(policies) if policies.len() == wlans.len() => policies.clone(),
            Self::Each(policies) => {
                return Err(Error::input(format!(
                    "`{self}` names {} policies for {} WLANs",
                    policies.len(),
                    wlans.len()
                ))
                .help("name one policy for all, or one for each WLAN"));
            }
            Self::Mix(shares) => by_quota(shares, wlans.len(), random),
            Self::Random => {
                wlans.iter().map(|_| Policy::PAPER[random.random_range(0..4_u32) as usize].clone()).collect()
            }
        };
        wlans.iter_mut().zip(policies).for_each(|(wlan, policy)| wlan.policy = policy);
        Ok(())
    }
}

/// Evenly spaced tickets, from a random start and in random order, fall on the shares laid end to
/// end. Each count is within one of its share, and right on average.
fn by_quota(shares: &[(Policy, f64)], count: usize, random: &mut Stream) -> Vec<Policy> {
    let total: f64 = shares.iter().map(|(_, share)| share).sum();
    let start: f64 = random.random();
    let holder = |ticket: usize| {
        let mut left = (ticket as f64 + start) / count as f64 * total;
        let found = shares.iter().find(|(_, share)| {
            left -= share;
            left < 0.0
        });
        found.unwrap_or(&shares[shares.len() - 1]).0.clone()
    };
    let mut policies: Vec<_> = (0..count).map(holder).collect();
    policies.shuffle(random);
    policies
}

impl fmt::Display for PolicyChoice {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::All(policy) => policy.fmt(f),
            Self::Each(policies) => f.write_str(&policies.iter().map(Policy::to_string).collect::<Vec<_>>().join("-")),
            Self::Mix(shares) => {
                let total: f64 = shares.iter().map(|(_, share)| share).sum();
                let part =
                    |(policy, share): &(Policy, f64)| format!("{}% {policy}", (share / total * 1e4).round() / 1e2);
                f.write_str(&shares.iter().map(part).collect::<Vec<_>>().join(" + "))
            }
            Self::Random => f.write_str(RANDOM),
        }
    }
}
