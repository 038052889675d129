//! Judges the plan that was found, on clients and seeds that the search never saw.

use rayon::prelude::*;

use super::baselines::Baseline;
use super::goal::Fate;
use super::paths::Paths;
use super::site::{Plan, Site};
use super::trial::Trials;
use crate::error::Result;
use crate::plan::Domain;
use crate::runner::{Progress, Silent};
use crate::seed;
use crate::tables::{Stats, mean};

/// Of the warm-up, and of what then counts.
pub(super) const SECONDS: f64 = 1.0;
const TRIALS: usize = 12;
/// After Ctrl-C.
const HASTY_TRIALS: usize = 4;

/// One way to set the APs, as it fared in the verdict. Intervals are at 95%.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Contender {
    /// `found`, `today`, or a baseline with its width.
    pub name: String,
    /// The goal's figure, in Mb/s or ms, as a mean over the trials.
    pub figure: f64,
    /// Of that mean.
    pub interval: (f64, f64),
    /// By how much the plan that was found is better than this one.
    pub lead: f64,
    /// Of that lead, paired by trial.
    pub lead_interval: (f64, f64),
    /// Over the APs that count, as are the next two.
    pub total_mbps: f64,
    /// With 1 Mb/s added to each AP and taken off the result, so that one starved AP does not make it zero.
    pub geometric_mean_mbps: f64,
    /// The mean over the trials of the least throughput.
    pub worst_mbps: f64,
    /// Of every AP.
    pub(super) throughputs_mbps: Vec<f64>,
}

pub(super) struct Verdict {
    pub found: Contender,
    pub today: Option<Contender>,
    /// The best first. There are none after Ctrl-C.
    pub baselines: Vec<Contender>,
    pub trials: usize,
}

enum Entry<'p> {
    Fixed(&'static str, &'p Plan),
    /// It is run afresh for each trial, so that its own luck is part of the interval.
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
    let trials = Trials::new(site, "verdict", count, SECONDS, progress);
    let (paths, everyone) = (Paths::new(site, &trials.draws[0]), Vec::from_iter(0..site.aps.len()));
    let today = site.no_today.is_none().then_some(Entry::Fixed("today", &site.given));
    let entries: Vec<_> = [Entry::Fixed("found", found)]
        .into_iter()
        .chain(today)
        .chain(baselines.into_iter().map(Entry::Method))
        .collect();
    let simulate = |job: usize| {
        let plan = match entries[job / count] {
            Entry::Fixed(_, plan) => plan.clone(),
            Entry::Method(baseline) => {
                baseline.plan(site, &paths, &mut seed::stream(site.request.seed, "baseline", job % count))
            }
        };
        trials
            .simulate(&plan, &everyone, job % count)
            .inspect(|_| progress.advance(work / (entries.len() * count) as f64))
    };
    let fates: Vec<_> =
        (0..entries.len() * count).into_par_iter().with_max_len(1).map(simulate).collect::<Result<_>>()?;

    let goal = site.request.goal;
    let figures = |goal: super::goal::Goal, own: &[Vec<Fate>]| {
        Vec::from_iter(own.iter().map(|fates| goal.figure(&trials.counted(&everyone, fates))))
    };
    let ours = figures(goal, &fates[..count]);
    let mut all = entries.iter().zip(fates.chunks(count)).map(|(entry, own)| {
        use super::goal::Goal::{ProportionalFairness, Total, Worst};
        let (figure, interval) = estimate(figures(goal, own));
        let (lead, lead_interval) =
            estimate(ours.iter().zip(figures(goal, own)).map(|(&ours, theirs)| goal.lead(ours, theirs)).collect());
        let [total_mbps, geometric_mean_mbps, worst_mbps] =
            [Total, ProportionalFairness, Worst].map(|goal| estimate(figures(goal, own)).0);
        let name = match entry {
            Entry::Fixed(name, _) => (*name).to_owned(),
            Entry::Method(baseline) => baseline.name(),
        };
        let throughputs_mbps = everyone.iter().filter_map(|&ap| mean(own.iter().map(|fates| fates[ap].mbps))).collect();
        Contender {
            name,
            figure,
            interval,
            lead,
            lead_interval,
            total_mbps,
            geometric_mean_mbps,
            worst_mbps,
            throughputs_mbps,
        }
    });
    let found = all.next().expect("the plan that was found is the first entry");
    let today = site.no_today.is_none().then(|| all.next()).flatten();
    let mut baselines: Vec<_> = all.collect();
    baselines.sort_by(|a, b| a.lead.total_cmp(&b.lead));
    Ok(Verdict { found, today, baselines, trials: count })
}

/// The mean, and its interval by Student's t.
fn estimate(values: Vec<f64>) -> (f64, (f64, f64)) {
    let stats = Stats::of(values, Domain::Unbounded);
    (stats.mean.unwrap_or(f64::NAN), stats.students_interval().unwrap_or((f64::NEG_INFINITY, f64::INFINITY)))
}
