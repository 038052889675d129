//! The bonding policies, defined once for both engines.

use std::fmt;
use std::str::FromStr;
use std::sync::Arc;

use rand::RngExt;

use super::{AccessPoint, Agent, CustomPolicy};
use crate::error::{Error, Result, shorten};
use crate::radio::{PerWidth, Width, WidthSet};
use crate::seed::Stream;

/// How an AP picks the width of its next transmission from those that are free.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub enum Policy {
    /// OP: the primary channel only.
    OnlyPrimary,
    /// SCB, static channel bonding: the whole allocation or nothing.
    Static,
    /// AM: the widest.
    AlwaysMax,
    /// PU, probabilistic uniform: any, with equal chance.
    Uniform,
    /// Any, with a chance in proportion to its weight: the paper's vector α.
    Weighted(Weights),
    /// LEARN: finds a good primary channel and width limit by trying them.
    Learn,
    /// A policy of your own, made by [`Policy::custom`].
    Custom(CustomPolicy),
}

/// A weight for each width, made by [`Policy::weighted`].
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Weights(pub(crate) PerWidth<f64>);

impl Policy {
    /// A policy of your own. `new_agent` is called once for each AP that follows it in each run.
    pub fn custom<A: Agent + 'static>(
        name: &str,
        new_agent: impl Fn(&AccessPoint) -> A + Send + Sync + 'static,
    ) -> Self {
        Self::Custom(CustomPolicy::new(name, Some(Arc::new(move |ap| Box::new(new_agent(ap))))))
    }

    /// Stands for a policy of another program, in that program's stored results.
    pub(crate) fn absent(name: &str) -> Self {
        Self::Custom(CustomPolicy::new(name, None))
    }

    /// The four policies of the paper, in its order.
    pub(crate) const PAPER: [Self; 4] = [Self::OnlyPrimary, Self::Static, Self::AlwaysMax, Self::Uniform];
    pub(crate) const NAMES: [&str; 5] = ["OP", "SCB", "AM", "PU", "LEARN"];

    /// A policy with these weights for 20, 40, 80 and 160 MHz. Widths left out weigh nothing.
    ///
    /// # Errors
    /// If a weight is negative or not finite, if all are zero, or if there are too many.
    pub fn weighted(weights: &[f64]) -> Result<Self> {
        let valid = weights.len() <= Width::COUNT
            && weights.iter().all(|&weight| weight == 0.0 || (1e-9..=1e9).contains(&weight))
            && weights.iter().any(|&weight| weight > 0.0);
        if !valid {
            return Err(Error::input("these are not weights for 20, 40, 80 and 160 MHz")
                .help("give up to four numbers, each 0 or from 1e-9 to 1e9, and not all 0"));
        }
        let weight = |width: Width| weights.get(width.doublings()).map_or(0.0, |weight| weight.abs());
        Ok(Self::Weighted(Weights(PerWidth::from_fn(weight))))
    }

    /// The fixed rule of this policy, or `None` if it keeps state.
    pub(crate) fn rule(&self, allocation: Width) -> Option<WidthRule> {
        Some(match self {
            Self::OnlyPrimary => WidthRule::Widest(WidthSet::only(Width::Mhz20)),
            Self::Static => WidthRule::Widest(WidthSet::only(allocation)),
            Self::AlwaysMax => WidthRule::Widest(WidthSet::up_to(allocation)),
            Self::Uniform => WidthRule::Any(WidthSet::up_to(allocation)),
            Self::Weighted(Weights(weights)) => {
                let allowed = WidthSet::matching(|width| width <= allocation && weights[width] > 0.0);
                WidthRule::Weighted(allowed, *weights)
            }
            Self::Learn | Self::Custom(_) => return None,
        })
    }
}

/// A policy without state: the widths that it may use, and its way to pick among the free ones.
#[derive(Clone, Copy, Debug)]
pub(crate) enum WidthRule {
    Widest(WidthSet),
    Any(WidthSet),
    Weighted(WidthSet, PerWidth<f64>),
}

impl WidthRule {
    pub fn allowed(&self) -> WidthSet {
        let (Self::Widest(allowed) | Self::Any(allowed) | Self::Weighted(allowed, _)) = self;
        *allowed
    }

    /// The chance of each width. They are all zero if the AP is blocked.
    pub fn chances(&self, free: WidthSet) -> PerWidth<f64> {
        let options = free & self.allowed();
        let weights = PerWidth::from_fn(|width| match self {
            _ if !options.contains(width) => 0.0,
            Self::Widest(_) => f64::from(options.widest() == Some(width)),
            Self::Any(_) => 1.0,
            Self::Weighted(_, weights) => weights[width],
        });
        let total: f64 = weights.0.iter().sum();
        PerWidth::from_fn(|width| if total > 0.0 { weights[width] / total } else { 0.0 })
    }

    /// A width drawn by [`Self::chances`].
    #[inline(always)]
    pub fn draw(&self, free: WidthSet, random: &mut Stream) -> Option<Width> {
        let options = free & self.allowed();
        match self {
            Self::Widest(_) => options.widest(),
            Self::Any(_) => options.nth(random.random_range(0..options.len().max(1))),
            Self::Weighted(..) => {
                let chances = self.chances(free);
                let mut left: f64 = random.random();
                let drawn = options.iter().find(|&width| {
                    left -= chances[width];
                    left < 0.0
                });
                drawn.or(options.widest())
            }
        }
    }
}

impl fmt::Display for Policy {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::OnlyPrimary => f.write_str("OP"),
            Self::Static => f.write_str("SCB"),
            Self::AlwaysMax => f.write_str("AM"),
            Self::Uniform => f.write_str("PU"),
            Self::Learn => f.write_str("LEARN"),
            Self::Weighted(Weights(weights)) => write!(f, "W({})", weights.0.map(|w| w.to_string()).join(":")),
            Self::Custom(custom) => f.write_str(custom.name()),
        }
    }
}

impl FromStr for Policy {
    type Err = Error;

    /// Reads `OP`, `SCB`, `AM`, `PU`, `LEARN` or weights such as `W(1:2:0:1)`, in any letter case.
    fn from_str(text: &str) -> Result<Self> {
        let name = text.trim().to_uppercase();
        if let Some(list) = name.strip_prefix("W(").and_then(|rest| rest.strip_suffix(')')) {
            let weights: Result<Vec<f64>, _> = list.split(':').map(|weight| weight.trim().parse()).collect();
            return Self::weighted(&weights.map_err(|_| {
                Error::input(format!("cannot read the weights in `{}`", shorten(text)))
                    .help("put colons between them, as in \"W(1:2:0:1)\"")
            })?);
        }
        let mut named = Self::PAPER.into_iter().chain([Self::Learn]);
        named.find(|policy| policy.to_string() == name).ok_or_else(|| Error::unknown("policy", text, Self::NAMES))
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn rule(name: &str) -> WidthRule {
        name.parse::<Policy>().unwrap().rule(Width::Mhz80).unwrap()
    }

    #[test]
    fn each_policy_gives_the_chances_of_the_paper() {
        let chances = |name, widest| rule(name).chances(WidthSet::up_to(widest)).0;
        assert_eq!(chances("op", Width::Mhz80), [1.0, 0.0, 0.0, 0.0]);
        assert_eq!(chances("SCB", Width::Mhz80), [0.0, 0.0, 1.0, 0.0]);
        assert_eq!(chances("SCB", Width::Mhz40), [0.0; 4]);
        assert_eq!(chances("AM", Width::Mhz40), [0.0, 1.0, 0.0, 0.0]);
        assert_eq!(chances("PU", Width::Mhz40), [0.5, 0.5, 0.0, 0.0]);
        assert_eq!(chances("w(1:3:9)", Width::Mhz40), [0.25, 0.75, 0.0, 0.0]);
    }

    #[test]
    fn draws_follow_the_chances() {
        let mut random = crate::seed::stream(1, "test", 0);
        for name in ["OP", "SCB", "AM", "PU", "W(1:0:3:5)"] {
            for free in Width::ALL.map(WidthSet::up_to) {
                let mut share = PerWidth([0.0; 4]);
                for width in (0..10_000).filter_map(|_| rule(name).draw(free, &mut random)).collect::<Vec<_>>() {
                    share[width] += 1e-4;
                }
                let chances = rule(name).chances(free);
                assert!(Width::ALL.iter().all(|&w| (share[w] - chances[w]).abs() < 0.02), "{name}: {share:?}");
            }
        }
    }
}
