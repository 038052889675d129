//! Simulates plans side by side, on the same clients and seeds.

use rayon::prelude::*;

use super::goal::Fate;
use super::site::{Plan, Site, retune};
use crate::error::Result;
use crate::runner::Progress;
use crate::scenario::Scenario;
use crate::seed;
use crate::sim::Simulation;

/// Draws of clients and seeds. Those of two purposes have nothing in common.
pub(super) struct Trials<'s> {
    pub site: &'s Site,
    pub progress: &'s dyn Progress,
    seed: u64,
    /// The trials take these in turn.
    pub draws: Vec<Scenario>,
    /// The trials that races have had.
    used: usize,
}

/// The plans that go into a round of a race, and how many more trials each then gets.
pub(super) type Round = (usize, usize);

/// A plan in a race, by its index, with its score in each trial so far.
pub(super) type Runner = (usize, Vec<f64>);

impl<'s> Trials<'s> {
    /// Each simulation has this many seconds of warm-up, and as many that count.
    pub fn new(site: &'s Site, purpose: &str, draws: usize, seconds: f64, progress: &'s dyn Progress) -> Self {
        let seed = seed::derive(site.request.seed, purpose, 0);
        let draw = |nth: usize| {
            let mut scenario = site.scenario.with_clients_drawn(seed::derive(seed, "clients", nth as u64));
            let network = &mut scenario.settings.network;
            (network.warmup_s, network.duration_s, scenario.listing) = (seconds, seconds, None);
            scenario
        };
        Self { site, progress, seed, draws: (0..draws).into_par_iter().map(draw).collect(), used: 0 }
    }

    /// How these APs fare under a plan with no others about.
    pub fn simulate(&self, plan: &Plan, aps: &[usize], trial: usize) -> Result<Vec<Fate>> {
        let drawn = &self.draws[trial % self.draws.len()];
        let mut scenario = Scenario { settings: drawn.settings, walls: drawn.walls.clone(), ..Scenario::default() };
        for &ap in aps {
            let mut wlan = drawn.wlans[ap].clone();
            if !self.site.aps[ap].choices.is_empty() {
                retune(&mut wlan, plan[ap], self.site.given[ap]);
            }
            scenario.wlans.push(wlan);
        }
        let is_stopped = || self.progress.is_stopped();
        let outcome =
            Simulation::new(&scenario, seed::derive(self.seed, "trial", trial as u64)).with_stop(&is_stopped).run()?;
        let whole_ms = 1e3 * (drawn.settings.network.warmup_s + drawn.settings.network.duration_s);
        let delay_ms = |traffic: &crate::sim::TrafficOutcome| {
            traffic.mean_delay_ms.or((traffic.offered + traffic.queued_at_start > 0).then_some(whole_ms))
        };
        Ok(outcome
            .wlans
            .iter()
            .map(|wlan| Fate { mbps: wlan.throughput_mbps, delay_ms: wlan.traffic.as_ref().and_then(delay_ms) })
            .collect())
    }

    /// Those of the fates of these APs that the goal counts.
    pub fn counted(&self, aps: &[usize], fates: &[Fate]) -> Vec<Fate> {
        aps.iter().zip(fates).filter(|&(&ap, _)| self.site.aps[ap].counts).map(|(_, fate)| *fate).collect()
    }

    /// Successive halving on new trials: the best plans of each round go on to the next, and so does the `holder`,
    /// whose place they want. Returns those of the last round, the best first. `work` is its share of the progress.
    pub fn race(
        &mut self,
        plans: &[Plan],
        aps: &[usize],
        rounds: &[Round],
        holder: Option<usize>,
        work: f64,
    ) -> Result<Vec<Runner>> {
        let mut runners: Vec<Runner> = (0..plans.len()).map(|index| (index, Vec::new())).collect();
        let each = work / rounds.iter().map(|&(most, trials)| (most.min(plans.len()) * trials) as f64).sum::<f64>();
        for &(most, trials) in rounds {
            let mut places = 0..;
            runners.retain(|(index, _)| places.next() < Some(most) || Some(*index) == holder);
            let score = |job: usize| {
                let fates = self.simulate(&plans[runners[job / trials].0], aps, self.used + job % trials)?;
                self.progress.advance(if job / trials < most { each } else { 0.0 });
                Ok(self.site.request.goal.score(&self.counted(aps, &fates)))
            };
            let scores: Vec<_> =
                (0..runners.len() * trials).into_par_iter().with_max_len(1).map(score).collect::<Result<_>>()?;
            runners.iter_mut().zip(scores.chunks(trials)).for_each(|((_, own), more)| own.extend(more));
            runners.sort_by(|a, b| b.1.iter().sum::<f64>().total_cmp(&a.1.iter().sum()));
            self.used += trials;
        }
        Ok(runners)
    }
}
