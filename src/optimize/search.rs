//! Looks for the best plan.
//!
//! 1. Sketches under many beliefs each propose a plan. More beliefs are drawn near those whose plans simulate best.
//! 2. The proposals race in simulation, with the baselines and today's plan. Trials take the buildings that the site might be in
//!    turn, and a plan is marked down for losing to today's in any.
//! 3. Each AP in turn tries other settings, in simulations of just its neighbourhood. A last race of the whole
//!    site decides whether that has helped.
//!
//! The number of simulations is fixed in advance, so the plan depends on the seed alone.

use rayon::prelude::*;

use super::anneal::anneal;
use super::baselines::{Baseline, Method};
use super::ensemble::Ensemble;
use super::paths::Paths;
use super::race::{Race, Round, Runner};
use super::site::{Plan, Site};
use super::sketch::{Beliefs, Menu};
use super::trial::Trials;
use crate::error::{Error, Result};
use crate::radio::{Db, Width};
use crate::runner::Progress;
use crate::seed;
use crate::tables::Stats;

/// The share of the planner's time that the search takes, and that of its parts.
pub(super) const WORK: f64 = 0.7;
const PROPOSING: f64 = 0.1;
const RACING: f64 = 0.1;
const POLISHING: f64 = WORK - 2.0 * PROPOSING - 1.5 * RACING;

/// Of the warm-up, and of what then counts.
const SECONDS: f64 = 0.4;
const PROPOSALS: usize = 32;
/// The APs in the simulation of a neighbourhood.
const NEIGHBOURHOOD: usize = 12;
const ALTERNATIVES: usize = 9;
/// A site of up to this many APs is cheap, and is polished three times over.
const SMALL: usize = 8;
/// How many times a loss to today's plan counts: while there are few trials to show that, and in the last race.
const CAUTION: f64 = 3.0;
const LAST_CAUTION: f64 = 20.0;
/// A building in which good plans lead today's by less than this counts so many times in the polishing.
const SAFE_LEAD: f64 = 0.02;
const WEIGHT_OF_RISK: f64 = 4.0;

struct Search<'s> {
    site: &'s Site,
    trials: Trials<'s>,
    menu: Menu,
    /// The trials that races have had.
    used: usize,
    /// By building, for the polishing.
    weights: Vec<f64>,
    /// Of a few draws of buildings and clients, without their shadowing.
    paths: Vec<Paths>,
    everyone: Vec<usize>,
    /// So far.
    best: Plan,
}

/// If it is stopped, it returns the best so far.
pub(super) fn search(site: &Site, progress: &dyn Progress) -> Result<Plan> {
    let trials = Trials::new(site, "search", 60, SECONDS, progress);
    let in_the_mean = |drawn: &crate::scenario::Scenario| {
        let mut drawn = drawn.clone();
        if site.buildings.len() > 1 {
            drawn.settings.network.shadowing_db = Db(0.0);
        }
        Paths::new(site, &drawn)
    };
    let paths = trials.draws[..12].par_iter().map(in_the_mean).collect();
    let mut search = Search {
        site,
        trials,
        used: 0,
        weights: vec![1.0; site.buildings.len()],
        menu: Menu::new(site),
        paths,
        everyone: (0..site.aps.len()).collect(),
        best: site.nearest_legal(),
    };
    match search.run() {
        Err(error) if !progress.is_stopped() => Err(error),
        _ => Ok(search.best),
    }
}

impl Search<'_> {
    fn run(&mut self) -> Result<()> {
        let (request, mut random) = (self.site.request, seed::stream(self.site.request.seed, "beliefs", 0));
        let count = request.scaled(PROPOSALS, 4);
        let first: Vec<_> = (0..count).map(|_| Beliefs::draw(&mut random)).collect();
        let mut leaders = self.propose(&first, 0)?;
        let second: Vec<_> = (0..count).map(|nth| leaders[nth % leaders.len().min(5)].0.varied(&mut random)).collect();
        leaders.extend(self.propose(&second, count)?);

        let mut plans: Vec<_> = leaders.iter().map(|(_, plan)| plan.clone()).collect();
        let baselines = Baseline::all(self.site).into_iter().filter(|baseline| baseline.method != Method::Random);
        let others = baselines.map(|baseline| baseline.plan(self.site, &self.paths[1], &mut random));
        plans.extend(others.chain([self.site.nearest_legal()]).filter(|plan| self.site.allows(plan)));
        let winner = self.choose(&plans, &[(usize::MAX, 3), (10, 6), (4, 18)], CAUTION, RACING)?;

        let (beliefs, mut finalists) = (leaders.get(winner).unwrap_or(&leaders[0]).0, vec![self.best.clone()]);
        let passes = if self.site.planned().count() <= SMALL { 3 } else { 1 };
        for _ in 0..passes {
            for ap in self.site.planned() {
                self.polish(ap, beliefs, POLISHING / (passes * self.site.planned().count()) as f64)?;
            }
            finalists.push(self.best.clone());
        }
        finalists.dedup();
        self.choose(&finalists, &[(usize::MAX, 24)], LAST_CAUTION, RACING / 2.0).map(drop)
    }

    fn rounds(&self, aps: &[usize], usual: &[Round]) -> Vec<Round> {
        let scaled = |trials| self.site.request.scaled_for(aps.len(), trials, 1).next_multiple_of(self.site.stride());
        usual.iter().map(|&(most, trials)| (most, scaled(trials))).collect()
    }

    /// The paths of a draw for each kind of building.
    fn some_paths(&self, nth: usize) -> &[Paths] {
        let stride = self.site.stride();
        &self.paths[nth * stride % self.paths.len()..][..stride]
    }

    /// A race of the whole site, in which today's plan runs too if it is known. That has the index after the last.
    fn race(&mut self, plans: &[Plan], rounds: &[Round], caution: f64, work: f64) -> Result<Vec<Runner>> {
        let holder = self.site.no_today.is_none().then_some(plans.len());
        let plans = Vec::from_iter(plans.iter().cloned().chain(holder.map(|_| self.site.given.clone())));
        let (rounds, weights) = (self.rounds(&self.everyone, rounds), vec![1.0; self.weights.len()]);
        Race { plans: &plans, aps: &self.everyone, rounds: &rounds, holder, caution, weights: &weights, work }
            .run(&self.trials, &mut self.used)
    }

    /// Makes the winner of such a race the best plan, and returns its index. It notes where the others are at risk.
    fn choose(&mut self, plans: &[Plan], rounds: &[Round], caution: f64, work: f64) -> Result<usize> {
        let ranking = self.race(plans, rounds, caution, work)?;
        let others = || ranking.iter().filter(|runner| runner.index < plans.len());
        if let Some(today) = ranking.iter().find(|runner| runner.index == plans.len()) {
            let changed = others().find(|runner| plans[runner.index] != self.site.given);
            for (building, weight) in self.weights.iter_mut().enumerate() {
                let is_at_risk =
                    changed.and_then(|own| own.lead_in(building, today)).is_some_and(|lead| lead < SAFE_LEAD);
                *weight = if is_at_risk { WEIGHT_OF_RISK } else { 1.0 };
            }
        }
        let winner = others().next().map_or(0, |runner| runner.index);
        self.best.clone_from(&plans[winner]);
        Ok(winner)
    }

    /// The beliefs whose plans simulate best, with those plans, the best first.
    fn propose(&mut self, beliefs: &[Beliefs], first_number: usize) -> Result<Vec<(Beliefs, Plan)>> {
        let (progress, start) = (self.trials.progress, self.site.nearest_legal());
        let propose = |(index, &own): (usize, &Beliefs)| {
            let sketch = Ensemble::new(self.site, self.some_paths(index), &self.menu, own, &start);
            let mut random = seed::stream(self.site.request.seed, "annealing", first_number + index);
            let plan = anneal(self.site, &self.menu, sketch, &mut random, &|| progress.is_stopped());
            progress.advance(PROPOSING / 4.0 / beliefs.len() as f64);
            if progress.is_stopped() { Err(Error::stopped()) } else { Ok(plan) }
        };
        let proposed: Vec<_> = beliefs.par_iter().with_max_len(1).enumerate().map(propose).collect();
        if first_number == 0
            && let Some(plan) = proposed.iter().flatten().next()
        {
            self.best.clone_from(plan);
        }
        let plans: Vec<_> = proposed.into_iter().collect::<Result<_>>()?;
        let ranking = self.race(&plans, &[(usize::MAX, 3), (12, 3), (6, 6)], CAUTION, PROPOSING * 0.75)?;
        let leaders =
            Vec::from_iter(ranking.iter().filter_map(|own| Some((*beliefs.get(own.index)?, plans[own.index].clone()))));
        if first_number == 0 {
            self.best.clone_from(&leaders[0].1);
        }
        Ok(leaders)
    }

    /// Gives an AP another setting if that is better by more than the noise.
    fn polish(&mut self, ap: usize, beliefs: Beliefs, work: f64) -> Result<()> {
        let plans = self.alternatives(ap, beliefs);
        let aps = self.neighbourhood(ap, &plans);
        let rounds = self.rounds(&aps, &[(usize::MAX, 3), (4, 3), (2, 6)]);
        if plans.len() == 1 || aps.iter().all(|&own| !self.site.aps[own].counts) {
            self.trials.progress.advance(work);
            return Ok(());
        }
        let race = Race {
            plans: &plans,
            aps: &aps,
            rounds: &rounds,
            holder: Some(0),
            caution: 0.0,
            weights: &self.weights,
            work,
        };
        let ranking = race.run(&self.trials, &mut self.used)?;
        let (winner, holder) = (&ranking[0], ranking.iter().find(|runner| runner.index == 0).unwrap_or(&ranking[0]));
        let leads = winner.scores.iter().zip(&holder.scores).map(|(new, old)| new.1 - old.1);
        let lead = Stats::of(leads, crate::plan::Domain::Unbounded);
        if lead
            .mean
            .zip(lead.deviation)
            .is_some_and(|(mean, deviation)| mean > 1.5 * deviation / (lead.size() as f64).sqrt())
        {
            self.best.clone_from(&plans[winner.index]);
        }
        Ok(())
    }

    /// The best plan, and then those that differ from it in one AP: the sketch's favourites at each width, and overall.
    fn alternatives(&self, ap: usize, beliefs: Beliefs) -> Vec<Plan> {
        let sketch = Ensemble::new(self.site, self.some_paths(ap), &self.menu, beliefs, &self.best);
        let others = self.menu.settings[ap].iter().filter(|own| own.tuning != self.best[ap]);
        let mut ranked: Vec<_> = others.map(|&own| (sketch.gain(ap, own), own.tuning)).collect();
        ranked.sort_by(|a, b| b.0.total_cmp(&a.0));
        // Of settings that the sketch cannot tell apart, one is enough, unless there are few in all.
        if ranked.len() > 2 * ALTERNATIVES {
            ranked.dedup_by(|a, b| {
                (a.0, a.1.channel.centre(), a.1.power_dbm) == (b.0, b.1.channel.centre(), b.1.power_dbm)
            });
        }
        let by_width =
            Width::EVERY.into_iter().filter_map(|width| ranked.iter().find(|own| own.1.channel.width == width));
        let mut plans = vec![self.best.clone()];
        for &(_, tuning) in by_width.chain(&ranked) {
            let mut plan = self.best.clone();
            plan[ap] = tuning;
            if plans.len() <= ALTERNATIVES && !plans.contains(&plan) && self.site.allows(&plan) {
                plans.push(plan);
            }
        }
        plans
    }

    /// The AP and the nearest of the others, where one whose channel none of the plans overlaps counts as far.
    fn neighbourhood(&self, ap: usize, plans: &[Plan]) -> Vec<usize> {
        const APART: f32 = 0.01;
        let nearness = |other: usize| {
            let is_met = plans.iter().any(|plan| plan[ap].channel.overlaps(plan[other].channel));
            if other == ap {
                f32::INFINITY
            } else {
                self.paths[1].between[ap][other] * if is_met { 1.0 } else { APART }
            }
        };
        let mut aps = self.everyone.clone();
        aps.sort_by(|&a, &b| nearness(b).total_cmp(&nearness(a)));
        aps.truncate(NEIGHBOURHOOD);
        aps.sort_unstable();
        aps
    }
}
