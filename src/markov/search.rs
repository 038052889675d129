//! Ranks every assignment of policies to the WLANs of a small scenario.

use rayon::prelude::*;

use super::{Analysis, analyze};
use crate::error::{Error, Result};
use crate::scenario::{Policy, Scenario};

/// Four policies over eight WLANs.
const MOST_ASSIGNMENTS: usize = 65_536;

/// What is to be as high as it can.
#[derive(Clone, Copy, Debug)]
pub(crate) enum Objective {
    TotalThroughput,
    Jain,
    ProportionalFairness,
    ThroughputOf(usize),
}

impl Objective {
    fn score(self, analysis: &Analysis) -> f64 {
        match self {
            Self::TotalThroughput => analysis.throughputs_mbps().iter().sum(),
            Self::Jain => analysis.jain().unwrap_or(f64::NEG_INFINITY),
            Self::ProportionalFairness => analysis.proportional_fairness(),
            Self::ThroughputOf(wlan) => analysis.wlans[wlan].throughput_mbps,
        }
    }
}

/// The best first. Ties keep the order of `policies`. `progress` is told the total after each one.
pub(crate) fn rank_policies(
    scenario: &Scenario,
    policies: &[Policy],
    objective: Objective,
    progress: &(dyn Fn(usize) + Sync),
) -> Result<Vec<(Vec<Policy>, Analysis)>> {
    let wlans = scenario.wlans.len();
    let count =
        policies.len().checked_pow(wlans as u32).filter(|&count| count <= MOST_ASSIGNMENTS).ok_or_else(|| {
            Error::input(format!(
                "{} policies over {wlans} WLANs make more than {MOST_ASSIGNMENTS} assignments",
                policies.len()
            ))
            .help("name fewer with --policies, or sweep mixes of policies in a manifest")
        })?;
    let evaluate = |index: usize| {
        let mut scenario = scenario.clone();
        let mut digits = index;
        for wlan in scenario.wlans.iter_mut().rev() {
            wlan.policy = policies[digits % policies.len()].clone();
            digits /= policies.len();
        }
        let analysis = analyze(&scenario)?;
        progress(count);
        Ok((scenario.wlans.into_iter().map(|wlan| wlan.policy).collect(), analysis))
    };
    // The last assignment is all PU by default, which has the most states: a refusal comes at once.
    let last = evaluate(count - 1)?;
    let mut ranked: Vec<_> = (0..count - 1).into_par_iter().map(evaluate).collect::<Result<_>>()?;
    ranked.push(last);
    // Rounding keeps the solver's last digits from splitting a tie.
    let score = |analysis: &Analysis| (objective.score(analysis) * 1e8).round();
    ranked.sort_by(|(_, a), (_, b)| score(b).total_cmp(&score(a)));
    Ok(ranked)
}
