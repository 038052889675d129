//! Tries out a plan's points before any run, so that bad input stops at once and doubts are heard first.

use indexmap::{IndexMap, IndexSet};

use super::manifest::Marks;
use super::unused::Audit;
use super::{Engine, Plan, Recipe, Run, lengths};
use crate::error::{Result, printable};
use crate::scenario::Scenario;

const MOST_DOUBTS: usize = 5;
/// Work is counted in nodes, and a deployment costs this many on top of its own.
const OVERHEAD: usize = 30;
/// What a dry run checks at most: about a second.
const DRY_WORK: usize = 400_000;
/// What is spent on later deployments, to see whether a setting acts in those.
const SEARCH_WORK: usize = 100_000;

/// All numbers below `count`, in an order that covers them evenly wherever it is cut off: by steps of the golden ratio.
fn spread(count: usize) -> impl Iterator<Item = usize> {
    let gcd = |one, other| {
        std::iter::successors(Some((one, other)), |&(a, b): &(usize, usize)| (b > 0).then(|| (b, a % b))).last()
    };
    let step = ((count as f64 * 0.618) as usize..)
        .find(|&step| gcd(step, count).is_some_and(|(divisor, _)| divisor == 1))
        .unwrap_or(1);
    (0..count).map(move |nth| nth * step % count)
}

/// What doubts have in common that differ only in their WLAN and their numbers. One of each kind is enough.
fn kind_of(doubt: &str) -> String {
    let about_any = doubt.strip_prefix("WLAN ").and_then(|rest| rest.split_once(": ")).map_or(doubt, |(_, rest)| rest);
    about_any.chars().filter(|letter| letter.is_alphabetic()).collect()
}

impl Plan {
    /// Checks the first deployment of each point, and every file, and notes their flows. Returns the warnings.
    pub(super) fn try_out(&mut self, recipe: &Recipe, marks: &Marks) -> Result<Vec<String>> {
        let (count, files) = (self.points.len(), self.manifest.inputs.deployments.len().max(1) as u32);
        let of_points = |points: Vec<usize>, deployments: std::ops::Range<u32>| {
            points
                .into_iter()
                .flat_map(move |point| deployments.clone().map(move |deployment| Run { point, deployment, repeat: 0 }))
        };
        let mut runs = self
            .within(of_points(spread(count).collect(), 0..files), if recipe.is_dry { DRY_WORK } else { usize::MAX });
        runs.sort_by_key(|run| (run.point, run.deployment));
        let is_whole = runs.len() == count * files as usize;
        self.points_tried = if is_whole {
            count
        } else {
            IndexSet::<_>::from_iter(runs.iter().map(|run| run.point)).len().min(count - 1)
        };

        let (mut doubts, mut audit) = (IndexMap::new(), Audit::new(recipe));
        for &run in &runs {
            let scenario = self.checked_scenario(run, marks)?;
            if let Some(&length) = self.points[run.point].auto.last() {
                lengths::check(length, &scenario, recipe.is_steered)
                    .map_err(|error| marks.blame(length.key(), error))?;
            }
            self.points[run.point].note_flows(&scenario, &self.manifest);
            audit.look_at(self, run, &scenario);
            if doubts.len() < MOST_DOUBTS {
                for doubt in scenario.doubts().into_iter().take(2) {
                    doubts
                        .entry(kind_of(&doubt))
                        .or_insert_with(|| format!("warning: in {}: {doubt}", self.describe(run)));
                }
            }
        }
        // What no first deployment has a use for, such as a wide channel, a later one may.
        // An environment draws deployments without end, and passes over those that do not suit it.
        let is_endless = recipe.is_steered && !self.manifest.reads_files;
        let later = (files..if is_endless { u32::MAX } else { self.manifest.head.deployments })
            .flat_map(|nth| of_points(spread(count).collect(), nth..nth + 1));
        for run in self.within(later.take_while(|_| is_whole && audit.has_doubts()), SEARCH_WORK) {
            match audit.has_doubts().then(|| self.checked_scenario(run, marks)) {
                Some(Ok(scenario)) => audit.look_at(self, run, &scenario),
                Some(Err(error)) if !is_endless => return Err(error),
                _ => {}
            }
        }
        let unused = if is_whole { audit.verdict(marks)? } else { Vec::new() };
        self.on_settings = unused.iter().map(|line| printable(line)).collect();
        Ok(self.on_settings.iter().cloned().chain(doubts.values().map(|line| printable(line))).collect())
    }

    /// The first of these runs that take no more than this work, and one at least.
    fn within(&self, runs: impl Iterator<Item = Run>, work: usize) -> Vec<Run> {
        let mut spent = 0_usize;
        let is_affordable = |run: &Run| {
            let before = spent;
            spent += OVERHEAD + self.points[run.point].nodes(&self.manifest, *run);
            before < work
        };
        runs.take_while(is_affordable).collect()
    }

    fn checked_scenario(&self, run: Run, marks: &Marks) -> Result<Scenario> {
        let (scenario, point) = (
            self.scenario(run).map_err(|error| {
                let has_classes =
                    !(self.points[run.point].clauses.is_empty() && self.manifest.vocabulary.declared.is_empty());
                marks.blame(if has_classes { "" } else { "wlans" }, error)
            })?,
            &self.points[run.point],
        );
        let mut verdict = scenario.validate();
        if point.engine == Engine::Markov {
            verdict = verdict.and_then(|()| crate::markov::check(&scenario));
        }
        let objection = point.input(&self.manifest, run).and_then(|input| input.objection.as_ref());
        verdict.map_err(|error| marks.blame("", self.about(run, error.like(objection))))?;
        Ok(scenario)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_doubt_of_many_points_is_given_once() {
        let kind = |wlan, cap| kind_of(&format!("WLAN {wlan}: the link to station 1 is capped near {cap} Mb/s"));
        assert_eq!(kind("A", 770), kind("East", 611));
        assert_ne!(kind("A", 770), kind_of("WLAN A: a flow never starts"));
    }

    #[test]
    fn a_spread_has_each_number_once() {
        for count in 1..200 {
            let mut all: Vec<_> = spread(count).collect();
            all.sort_unstable();
            assert_eq!(all, Vec::from_iter(0..count));
        }
    }
}
