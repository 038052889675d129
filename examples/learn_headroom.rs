//! How near LEARN comes to the best fixed primary and width limit, chosen in hindsight.
//!
//! `cargo run --release --example learn_headroom [KEY=VALUE]...` takes the first 40 deployments per
//! map of `experiments/learn-central.toml`. It picks the best of the 32 fixed choices by runs of
//! 4 s, and then runs that choice, AM and LEARN for the full time with another seed.

use bondlab::{Agent, BasicChannel, Experiment, Offer, Policy, Result, Scenario, Width, simulate};
use rayon::prelude::*;

/// AM, up to a limit.
struct Limited(Width);

impl Agent for Limited {
    fn choose(&mut self, offer: &Offer) -> Option<Width> {
        Some(offer.widest().min(self.0))
    }
}

/// WLAN A's throughput under a policy, and on another primary if one is given.
fn central_mbps(scenario: &Scenario, policy: Policy, primary: Option<BasicChannel>, seed: u64) -> Result<f64> {
    let mut scenario = scenario.clone();
    let a = &mut scenario.wlans_mut()[0];
    *a = a.clone().with_policy(policy);
    if let Some(primary) = primary {
        *a = a.clone().with_channels(primary, Width::Mhz160);
    }
    Ok(simulate(&scenario, seed)?.wlans[0].throughput_mbps)
}

/// AM, LEARN and the best fixed choice.
fn contest(scenario: &Scenario) -> Result<[f64; 3]> {
    let mut short = scenario.clone();
    short.set("duration_s", 4)?;
    let mut best = (f64::MIN, Policy::AlwaysMax, None);
    for primary in (1..=8).map(BasicChannel::new) {
        for limit in [Width::Mhz20, Width::Mhz40, Width::Mhz80, Width::Mhz160] {
            let policy = Policy::custom("LIMITED", move |_| Limited(limit));
            let mbps = central_mbps(&short, policy.clone(), primary, 1)?;
            if mbps > best.0 {
                best = (mbps, policy, primary);
            }
        }
    }
    let full = |policy, primary| central_mbps(scenario, policy, primary, 2);
    Ok([full(Policy::AlwaysMax, None)?, full(Policy::Learn, None)?, full(best.1, best.2)?])
}

fn main() -> Result<()> {
    let study = Experiment::from_toml(include_str!("../experiments/learn-central.toml"));
    let study = study.with_change("deployments=40").with_change("policy=AM");
    let study = std::env::args().skip(1).fold(study, |study, change| study.with_change(&change));
    println!("side_m     AM  LEARN   best  LEARN/best");
    for side_m in [75, 100, 150] {
        let scenarios = study.clone().with_change(&format!("side_m={side_m}")).scenarios()?;
        let results = scenarios.par_iter().map(contest).collect::<Result<Vec<_>>>()?;
        let [am, learn, best] =
            [0, 1, 2].map(|column| results.iter().map(|row| row[column]).sum::<f64>() / results.len() as f64);
        println!("{side_m:6} {am:6.1} {learn:6.1} {best:6.1} {:11.3}", learn / best);
    }
    Ok(())
}
