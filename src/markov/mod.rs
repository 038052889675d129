//! The paper's analytical model: a continuous-time Markov network over who sends on what.

mod chain;
mod dense;
mod model;
mod notation;
mod parts;
mod search;
mod solve;
#[cfg(test)]
mod tests;

pub(crate) use notation::Listing;
pub(crate) use search::{Objective, rank_policies};

use crate::error::Result;
use crate::radio::{PerWidth, Width};
use crate::scenario::{Network, Scenario, jain, proportional_fairness};
use chain::Chain;
use model::Model;

/// The equilibrium of a scenario.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Analysis {
    /// In the order of the scenario.
    pub wlans: Vec<WlanAnalysis>,
    /// The number of feasible states. Independent parts multiply, so it can pass any integer type.
    pub states: f64,
    /// One line for each link that loses frames even with no other WLAN about.
    pub warnings: Vec<String>,
}

/// How one WLAN fares at equilibrium.
#[derive(Clone, Debug, PartialEq)]
pub struct WlanAnalysis {
    /// Its name in the scenario.
    pub name: String,
    /// Delivered payload per unit of time.
    pub throughput_mbps: f64,
    /// The share of the time that it is in an exchange, the DIFS and slot after it included.
    pub airtime: f64,
    /// That time, times the width.
    pub bandwidth_mhz: f64,
    pub(crate) width_shares: PerWidth<f64>,
}

impl WlanAnalysis {
    /// The share of its airtime that is spent at this width.
    pub fn width_share(&self, width: Width) -> f64 {
        self.width_shares.or_zero(width)
    }
}

impl Analysis {
    /// Jain's index of the WLANs' throughputs, or `None` if all starve.
    pub fn jain(&self) -> Option<f64> {
        jain(&self.throughputs_mbps())
    }

    /// The sum of log10 of the throughputs in Mb/s: minus infinity if a WLAN starves.
    pub fn proportional_fairness(&self) -> f64 {
        proportional_fairness(&self.throughputs_mbps())
    }

    pub(crate) fn throughputs_mbps(&self) -> Vec<f64> {
        self.wlans.iter().map(|wlan| wlan.throughput_mbps).collect()
    }
}

/// Solves the Markov model of a scenario.
///
/// # Errors
/// If the scenario is not valid, has unsaturated traffic or a policy that keeps state, or has too
/// many states; or if the solver does not converge.
pub fn analyze(scenario: &Scenario) -> Result<Analysis> {
    scenario.validate().and_then(|()| check(scenario))?;
    let network = Network::new(scenario)?;
    let model = Model::new(&network)?;
    let chains = explore_parts(&model)?;

    let mut usage = vec![(0.0, PerWidth([0.0; Width::COUNT])); network.cells.len()];
    for chain in &chains {
        for (state, probability) in solve::equilibrium(&chain.rates)?.into_iter().enumerate() {
            let active = chain.active(&model, state);
            for &(wlan, mode) in &active {
                usage[wlan].0 += probability * model.throughput_mbps(wlan, mode, &active);
                usage[wlan].1[mode.channel.width()] += probability;
            }
        }
    }
    let wlans = network.cells.iter().zip(usage).map(|(cell, (throughput_mbps, time))| {
        let airtime: f64 = time.0.iter().sum();
        WlanAnalysis {
            name: cell.name.clone(),
            throughput_mbps,
            airtime,
            bandwidth_mhz: Width::ALL.iter().map(|&width| time[width] * f64::from(width.mhz())).sum(),
            width_shares: PerWidth::from_fn(|width| if airtime > 0.0 { time[width] / airtime } else { 0.0 }),
        }
    });
    let states = chains.iter().map(|chain| chain.len() as f64).product();
    Ok(Analysis { wlans: wlans.collect(), states, warnings: network.warnings() })
}

/// The chain of each independent part. All are found before any is solved, so a refusal comes soon.
fn explore_parts(model: &Model<'_>) -> Result<Vec<Chain>> {
    let mut budget = chain::Budget::default();
    parts::independent(model).into_iter().map(|part| Chain::explore(model, part, &mut budget)).collect()
}

/// Refuses a scenario that the model does not cover, without building its chain.
pub(crate) fn check(scenario: &Scenario) -> Result<()> {
    let network = &scenario.settings.network;
    if scenario.is_standard()
        || [
            network.ppdu_limit,
            network.width_thresholds,
            network.narrowing_cts,
            network.lazy_capture,
            network.unsplit_responses,
        ]
        .into_iter()
        .any(|rule| network.as_in_2020(rule))
    {
        return Err(crate::error::Error::input("the Markov model has only the paper's rules")
            .help("set `profile = \"paper\"`, or use `bondlab simulate` or `engine = \"simulator\"`"));
    }
    scenario
        .wlans
        .iter()
        .try_for_each(|wlan| model::check(&wlan.name, &wlan.policy, &scenario.settings.with(&wlan.overrides).wlan))
}
