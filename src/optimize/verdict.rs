//! Judges the plan that was found, on clients, shadowing and seeds that the search never saw, and says whether to use it.

use rayon::prelude::*;

use super::baselines::Baseline;
use super::goal::{Fate, Goal};
use super::paths::Paths;
use super::site::{Plan, Site};
use super::trial::Trials;
use crate::error::Result;
use crate::runner::{Progress, Silent};
use crate::seed;
use crate::tables::{mean, students_t};

/// Of the warm-up, and of what then counts.
pub(super) const SECONDS: f64 = 0.7;
/// Of the plan and of today's. The baselines have the first half of those.
const TRIALS: usize = 36;
/// After Ctrl-C.
const HASTY_TRIALS: usize = 4;
/// As shares of today's figure: a smaller loss or gain is none, and less room is not worth a change.
const TRIFLE: f64 = 0.01;
const LEAST_ROOM: f64 = 0.05;

/// One way to set the APs, as it fared in the verdict. Intervals are at 95%, and show only the noise of the simulations.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Contender {
    /// `found`, `today`, or a baseline with its width.
    pub name: String,
    /// The goal's figure, in Mb/s or ms, as a mean over the trials in all the buildings that the site might be.
    pub figure: f64,
    /// Of that mean.
    pub interval: (f64, f64),
    /// The least and the greatest of its means in single buildings.
    pub range: (f64, f64),
    /// By how much the plan that was found is better than this one, in the trials that both had.
    pub lead: f64,
    /// Of that lead, paired by trial.
    pub lead_interval: (f64, f64),
    /// Over the APs that count, as are the next three.
    pub total_mbps: f64,
    /// With 1 Mb/s added to each AP and taken off the result, so that one starved AP does not make it zero.
    pub geometric_mean_mbps: f64,
    /// The mean over the trials of the least throughput.
    pub worst_mbps: f64,
    /// Where loads are given, the geometric mean that the APs would get if they always had more to send.
    pub room_mbps: Option<f64>,
    /// Of every AP.
    pub(super) throughputs_mbps: Vec<f64>,
    pub(super) of_goal: Standing,
    pub(super) of_room: Option<Standing>,
}

/// How a contender stands by one measure.
#[derive(Clone, Debug, PartialEq)]
pub(super) struct Standing {
    pub own: Estimate,
    /// That of the plan that was found.
    pub lead: Estimate,
}

impl Standing {
    /// Whether the plan that was found is better beyond noise, and by this share.
    fn is_beaten_by(&self, share: f64) -> bool {
        self.lead.interval.0 > 0.0 && self.lead.mean >= share * self.own.mean
    }

    /// The lead in each building, as a share of this one's figure.
    pub fn gains(&self) -> impl Iterator<Item = f64> {
        self.lead.by_building.iter().zip(&self.own.by_building).map(|(lead, own)| lead / own.max(1e-3))
    }

    /// The building in which the plan that was found loses most, and by what share, if it does lose.
    fn worst_loss(&self) -> Option<(usize, f64)> {
        self.gains().map(|gain| -gain).enumerate().max_by(|a, b| a.1.total_cmp(&b.1)).filter(|worst| worst.1 > TRIFLE)
    }
}

#[derive(Clone, Debug, PartialEq)]
pub(super) struct Estimate {
    pub mean: f64,
    pub interval: (f64, f64),
    pub by_building: Vec<f64>,
}

impl Estimate {
    /// The values take the buildings in turn, and each has as many. Buildings are not drawn at random, so the interval is
    /// Student's from the spread within them.
    fn of(values: &[f64], buildings: usize) -> Self {
        let of_building = |nth: usize| mean(values.iter().copied().skip(nth).step_by(buildings)).unwrap_or(f64::NAN);
        let (by_building, freedom) = (Vec::from_iter((0..buildings).map(of_building)), values.len() - buildings);
        let squares: f64 =
            values.iter().enumerate().map(|(nth, value)| (value - by_building[nth % buildings]).powi(2)).sum();
        let half = students_t(freedom, 0.975)
            .map_or(f64::INFINITY, |t| t * (squares / (freedom * values.len()) as f64).sqrt());
        let mean = mean(values.iter().copied()).unwrap_or(f64::NAN);
        Self { mean, interval: (mean - half, mean + half), by_building }
    }

    pub fn range(&self) -> (f64, f64) {
        self.by_building
            .iter()
            .fold((f64::INFINITY, f64::NEG_INFINITY), |(least, most), &own| (least.min(own), most.max(own)))
    }
}

/// What the advice rests on.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Measure {
    Goal,
    /// The goal tells the plans apart too little, as when both carry the load.
    Room,
}

impl Contender {
    pub(super) fn standing(&self, measure: Measure) -> &Standing {
        self.of_room.as_ref().filter(|_| measure == Measure::Room).unwrap_or(&self.of_goal)
    }
}

#[derive(Clone, Copy, PartialEq)]
pub(super) enum Advice {
    Change,
    /// There is no plan of today, or that is outside the limits.
    NoChoice,
    KeepAsGood,
    /// The plan that was found is better on average, but loses this share in this building.
    KeepAsSafer(usize, f64),
}

pub(super) struct Verdict {
    pub found: Contender,
    pub today: Option<Contender>,
    /// The best first. There are none after Ctrl-C.
    pub baselines: Vec<Contender>,
    pub trials: usize,
    pub advice: Advice,
    pub measure: Measure,
}

impl Verdict {
    pub fn keeps_today(&self) -> bool {
        matches!(self.advice, Advice::KeepAsGood | Advice::KeepAsSafer(..))
    }
}

fn advise(today: &Contender) -> (Advice, Measure) {
    let measure = match &today.of_room {
        _ if today.of_goal.is_beaten_by(TRIFLE) => Measure::Goal,
        Some(room) if room.is_beaten_by(LEAST_ROOM) => Measure::Room,
        _ => return (Advice::KeepAsGood, Measure::Goal),
    };
    let loss_by = |measure| {
        today.standing(measure).worst_loss().map(|(building, share)| (Advice::KeepAsSafer(building, share), measure))
    };
    loss_by(Measure::Goal).or(loss_by(measure)).unwrap_or((Advice::Change, measure))
}

enum Entry<'p> {
    Fixed(&'static str, &'p Plan),
    /// It is run afresh for each trial, on what the APs hear in that, so its own luck is part of the interval.
    Method(Baseline),
}

pub(super) fn judge(site: &Site, found: &Plan, work: f64, progress: &dyn Progress) -> Result<Verdict> {
    if !progress.is_stopped() {
        let verdict =
            hear(site, found, Baseline::all(site), site.request.scaled_for(site.aps.len(), TRIALS, 6), work, progress);
        if verdict.is_ok() || !progress.is_stopped() {
            return verdict;
        }
    }
    hear(site, found, Vec::new(), HASTY_TRIALS, 0.0, &Silent)
}

fn hear(
    site: &Site,
    found: &Plan,
    baselines: Vec<Baseline>,
    count: usize,
    work: f64,
    progress: &dyn Progress,
) -> Result<Verdict> {
    let buildings = site.buildings.len();
    let [count, of_baselines] =
        [count, (count / 2).max(6).min(count)].map(|count| count.next_multiple_of(buildings).max(2 * buildings));
    let (trials, everyone) =
        (Trials::new(site, "verdict", count, SECONDS, progress), Vec::from_iter(0..site.aps.len()));
    let paths: Vec<_> = trials.draws[..of_baselines].par_iter().map(|drawn| Paths::new(site, drawn)).collect();
    let today = site.no_today.is_none().then_some(Entry::Fixed("today", &site.given));
    let entries = Vec::from_iter(
        [Entry::Fixed("found", found)].into_iter().chain(today).chain(baselines.into_iter().map(Entry::Method)),
    );
    let count_of = |entry: &Entry<'_>| if matches!(entry, Entry::Fixed(..)) { count } else { of_baselines };
    let jobs = Vec::from_iter(entries.iter().flat_map(|entry| (0..count_of(entry)).map(move |trial| (entry, trial))));
    let simulate = |&(entry, trial): &(&Entry<'_>, usize)| {
        let plan = match *entry {
            Entry::Fixed(_, plan) => plan.clone(),
            Entry::Method(baseline) => {
                baseline.plan(site, &paths[trial], &mut seed::stream(site.request.seed, "baseline", trial))
            }
        };
        trials.simulate(&plan, &everyone, trial).inspect(|_| progress.advance(work / jobs.len() as f64))
    };
    let fates: Vec<_> = jobs.par_iter().with_max_len(1).map(simulate).collect::<Result<_>>()?;

    let mut rest = &fates[..];
    let mut all = entries.iter().map(|entry| {
        let name = match entry {
            Entry::Fixed(name, _) => (*name).to_owned(),
            Entry::Method(baseline) => baseline.name(),
        };
        contender(&trials, name, rest.split_off(..count_of(entry)).expect("each entry has its jobs"), &fates[..count])
    });
    let found = all.next().expect("the plan that was found is the first entry");
    let today = site.no_today.is_none().then(|| all.next()).flatten();
    let mut baselines: Vec<_> = all.collect();
    let (advice, mut measure) =
        today.as_ref().filter(|_| site.allows(&site.given)).map_or((Advice::NoChoice, Measure::Goal), advise);
    if advice == Advice::NoChoice
        && site.has_loads()
        && today.iter().chain(&baselines).any(|own| !own.of_goal.is_beaten_by(TRIFLE))
    {
        measure = if site.is_carried(&found.throughputs_mbps) { Measure::Room } else { Measure::Goal };
    }
    baselines.sort_by(|a, b| a.standing(measure).lead.mean.total_cmp(&b.standing(measure).lead.mean));
    Ok(Verdict { found, today, baselines, trials: count, advice, measure })
}

/// `own` and `ours` are the fates in each trial, of the contender and of the plan that was found.
fn contender(trials: &Trials<'_>, name: String, own: &[Vec<Fate>], ours: &[Vec<Fate>]) -> Contender {
    let (site, everyone) = (trials.site, Vec::from_iter(0..trials.site.aps.len()));
    let standing = |goal: Goal, view: fn(&Fate) -> Fate| {
        let figure =
            |fates: &Vec<Fate>| goal.figure(&Vec::from_iter(trials.counted(&everyone, fates).iter().map(view)));
        let leads = Vec::from_iter(ours.iter().zip(own).map(|(ours, own)| goal.lead(figure(ours), figure(own))));
        let [own, lead] =
            [Vec::from_iter(own.iter().map(figure)), leads].map(|values| Estimate::of(&values, site.buildings.len()));
        Standing { own, lead }
    };
    let of_goal = standing(site.request.goal, |&fate| fate);
    let of_room = site.has_loads().then(|| standing(Goal::ProportionalFairness, Fate::saturated));
    let [total_mbps, geometric_mean_mbps, worst_mbps] =
        [Goal::Total, Goal::ProportionalFairness, Goal::Worst].map(|goal| standing(goal, |&fate| fate).own.mean);
    Contender {
        name,
        figure: of_goal.own.mean,
        interval: of_goal.own.interval,
        range: of_goal.own.range(),
        lead: of_goal.lead.mean,
        lead_interval: of_goal.lead.interval,
        total_mbps,
        geometric_mean_mbps,
        worst_mbps,
        room_mbps: of_room.as_ref().map(|room| room.own.mean),
        throughputs_mbps: everyone.iter().filter_map(|&ap| mean(own.iter().map(|fates| fates[ap].mbps))).collect(),
        of_goal,
        of_room,
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    /// Two buildings, far apart, each with a deviation of √2 in two trials. Student's t is 4.3027 for two degrees of freedom.
    #[test]
    fn the_interval_goes_by_the_spread_within_buildings() {
        let estimate = Estimate::of(&[9.0, 99.0, 11.0, 101.0], 2);
        assert_eq!((estimate.mean, estimate.range()), (55.0, (10.0, 100.0)));
        assert!((estimate.interval.1 - 55.0 - 4.3027 * 0.5_f64.sqrt()).abs() < 1e-3);
    }
}
