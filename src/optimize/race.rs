//! Successive halving: plans meet on new trials, and the best of each round go on to the next.

use rayon::prelude::*;

use super::site::Plan;
use super::trial::Trials;
use crate::error::Result;
use crate::tables::mean;

/// The plans that go into a round, and how many more trials each then gets.
pub(super) type Round = (usize, usize);

/// A plan in a race.
pub(super) struct Runner {
    pub index: usize,
    /// In each trial so far, with the building of that.
    pub scores: Vec<(usize, f64)>,
}

impl Runner {
    /// Its mean lead over another in one building, if they have met there.
    pub fn lead_in(&self, building: usize, other: &Self) -> Option<f64> {
        let pairs = self.scores.iter().zip(&other.scores).filter(|(own, _)| own.0 == building);
        mean(pairs.map(|(own, other)| own.1 - other.1))
    }
}

#[derive(Clone, Copy)]
pub(super) struct Race<'r> {
    pub plans: &'r [Plan],
    /// Those that are simulated.
    pub aps: &'r [usize],
    pub rounds: &'r [Round],
    /// The plan whose place the others want. It is in every round.
    pub holder: Option<usize>,
    /// A plan that loses to the holder in some building has its score lowered by so many times its worst loss.
    pub caution: f64,
    /// What a score counts in each building.
    pub weights: &'r [f64],
    /// Its share of the progress.
    pub work: f64,
}

impl Race<'_> {
    /// Returns those of the last round, the best first. `used` counts the trials that races have had.
    pub fn run(&self, trials: &Trials<'_>, used: &mut usize) -> Result<Vec<Runner>> {
        let (Self { plans, aps, rounds, holder, .. }, site) = (*self, trials.site);
        let mut runners: Vec<_> = (0..plans.len()).map(|index| Runner { index, scores: Vec::new() }).collect();
        let each = self.work / rounds.iter().map(|&(most, count)| (most.min(plans.len()) * count) as f64).sum::<f64>();
        for &(most, count) in rounds {
            let mut places = 0..;
            runners.retain(|runner| places.next() < Some(most) || Some(runner.index) == holder);
            let score = |job: usize| {
                let (plan, trial) = (&plans[runners[job / count].index], *used + job % count);
                let (fates, building) = (trials.simulate(plan, aps, trial)?, trial % self.weights.len());
                trials.progress.advance(if job / count < most { each } else { 0.0 });
                let toll = mean(aps.iter().filter(|&&ap| site.aps[ap].counts).map(|&ap| site.toll(ap, plan[ap])));
                let score = site.request.goal.score_with_room(&trials.counted(aps, &fates)) - toll.unwrap_or(0.0);
                Ok((building, self.weights[building] * score))
            };
            let scores: Vec<_> =
                (0..runners.len() * count).into_par_iter().with_max_len(1).map(score).collect::<Result<_>>()?;
            runners.iter_mut().zip(scores.chunks(count)).for_each(|(runner, more)| runner.scores.extend(more));
            let mut worths = vec![0.0; plans.len()];
            let held = runners.iter().find(|runner| Some(runner.index) == holder);
            runners.iter().for_each(|runner| worths[runner.index] = self.worth(runner, held));
            runners.sort_by(|a, b| worths[b.index].total_cmp(&worths[a.index]));
            *used += count;
        }
        Ok(runners)
    }

    fn worth(&self, runner: &Runner, holder: Option<&Runner>) -> f64 {
        let leads = (0..self.weights.len()).filter_map(|building| runner.lead_in(building, holder?));
        mean(runner.scores.iter().map(|score| score.1)).unwrap_or(0.0) + self.caution * leads.fold(0.0, f64::min)
    }
}
