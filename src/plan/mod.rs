//! From a manifest to a list of runs: sweeps, seeds and deployment generators.

mod buildings;
mod channels;
mod checks;
mod class_metric;
mod classes;
mod deployment;
mod features;
mod head;
mod inputs;
mod keys;
mod lengths;
mod manifest;
mod metric;
mod names;
mod param;
mod pilot;
mod placement;
mod point;
mod policies;
mod requests;
mod rivals;
mod sweep;
#[cfg(test)]
mod tests;
mod trial;
mod unused;

pub(crate) use class_metric::{ClassMetric, Quantity};
pub(crate) use classes::CLASS_KEYS;
pub(crate) use deployment::Shape;
pub(crate) use head::Head;
pub(crate) use inputs::Origin;
pub(crate) use lengths::{Finding, Length, Lengths};
pub(crate) use manifest::{Manifest, Recipe};
pub(crate) use metric::{Aspect, Domain, FlowKind, Metric};
pub(crate) use names::slug;
pub(crate) use param::{Engine, POLICY_KEYS, Param, change_scenario};
pub(crate) use pilot::Pilot;
pub(crate) use point::{Point, RunKey};
pub(crate) use requests::{Comparison, FigureKind, FigureRequest, Precision};
pub(crate) use unused::unused_in;

use crate::error::{Error, Place, Result};
use crate::formats::Dialect;
use crate::scenario::{Scenario, limits};
use head::RUNS;
use manifest::ModelVersions;
use metric::Needs;

/// The layout of stored runs and manifests.
pub(crate) const FORMAT_VERSION: u32 = 2;

/// One simulation or analysis.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Run {
    pub point: usize,
    pub deployment: u32,
    pub repeat: u32,
}

/// A manifest with its sweep spelt out.
pub(crate) struct Plan {
    pub manifest: Manifest,
    pub points: Vec<Point>,
    /// How many of them were tried out. Only a dry run of a large sweep leaves some out.
    pub points_tried: usize,
    /// Those of the manifest's remarks that are on settings which have no effect, or which replace others.
    pub on_settings: Vec<String>,
    /// The manifest's file, for the errors that only a later deployment shows.
    file: Place,
    /// Whether any point leaves a length to a pilot.
    pub has_pilots: bool,
    /// Whether any point has OFDMA. Those without are then its controls.
    has_ofdma: bool,
    has_groups: bool,
    /// For stored runs of lists of APs: its recipe, to read in the old dialect should the runs not be found.
    fallback: Option<Recipe>,
}

impl Plan {
    /// Reads the manifest and tries out every point, so that bad input stops before any run.
    pub fn new(recipe: &Recipe) -> Result<Self> {
        match Self::read(recipe) {
            plan if !recipe.is_for_stored_runs => plan,
            Ok(plan) => {
                let has_lists = plan.manifest.inputs.scenarios().any(|scenario| scenario.listing.is_some());
                Ok(Self { fallback: has_lists.then(|| recipe.clone()), ..plan })
            }
            // A stored study opens even if its list would now be refused.
            Err(error) => Self::read_in_old_dialect(recipe).filter(|old| old.manifest.is_stored).ok_or(error),
        }
    }

    fn read_in_old_dialect(recipe: &Recipe) -> Option<Self> {
        Self::read(&Recipe { dialect: Dialect::Release0_1, ..recipe.clone() }).ok()
    }

    fn read(recipe: &Recipe) -> Result<Self> {
        let (manifest, marks) = Manifest::read(recipe)?;
        let points = Point::all(&manifest).map_err(|error| marks.blame("sweep", error))?;
        let mut plan = Self {
            has_pilots: points.iter().any(|point| !point.auto.is_empty()),
            has_ofdma: false,
            has_groups: false,
            fallback: None,
            points_tried: 0,
            on_settings: Vec::new(),
            file: marks.whole.clone(),
            points,
            manifest,
        };
        let most = plan
            .manifest
            .precision
            .map_or(0, |precision| precision.max_deployments)
            .max(plan.manifest.head.deployments);
        let runs = plan.count_runs(&vec![most; plan.points.len()]);
        if runs > RUNS {
            let error = Error::input(format!("{runs} runs are more than the limit of {RUNS}"))
                .help("lower `deployments` or `repeats`, or split the sweep into several experiments");
            return Err(marks.blame("deployments", error));
        }
        let warnings = plan.try_out(recipe, &marks)?;
        plan.manifest.remarks.extend(warnings);
        plan.has_ofdma = plan.points.iter().any(|point| point.has_ofdma);
        plan.has_groups = plan.points.iter().any(|point| point.has_groups);
        plan.check_requests().map_err(|(key, error)| marks.blame(key, error))?;
        Ok(plan)
    }

    /// A report reads its lists of APs in the old dialect if only that finds its runs.
    pub fn settle_on_stored_runs(&mut self, is_stored: impl Fn(RunKey) -> bool) {
        self.settle_on_stored_model(&is_stored);
        if let Some(recipe) = self.fallback.take()
            && !self.has_first_round(&is_stored)
            && let Some(mut old) = Self::read_in_old_dialect(&recipe)
        {
            old.settle_on_stored_model(&is_stored);
            if old.has_first_round(&is_stored) {
                *self = old;
            }
        }
    }

    fn has_first_round(&self, is_stored: &impl Fn(RunKey) -> bool) -> bool {
        self.first_round().into_iter().enumerate().all(|(point, count)| match self.points[point].auto.is_empty() {
            true => self.runs_of(point, count).all(|run| is_stored(self.key(run))),
            false => is_stored(self.pilot_key(point)),
        })
    }

    /// A report on a manifest that names no model is of the latest one whose first runs are all stored, or else of this
    /// program's.
    fn settle_on_stored_model(&mut self, is_stored: &impl Fn(RunKey) -> bool) {
        if !self.manifest.is_model_open {
            return;
        }
        let current = (ModelVersions::CURRENT, env!("CARGO_PKG_VERSION"));
        for (versions, release) in [current].into_iter().chain(ModelVersions::EARLIER).chain([current]) {
            (self.manifest.model_versions, self.manifest.program_version) = (versions, release.to_owned());
            self.points.iter_mut().for_each(|point| point.hash_settings(&self.manifest));
            if self.has_first_round(is_stored) {
                return;
            }
        }
    }

    /// The keys that are swept, in the order of [`Point::values`].
    pub fn keys(&self) -> Vec<&'static str> {
        self.points[0].values.iter().map(Param::key).collect()
    }

    pub fn are_in_lockstep(&self, one: &str, other: &str) -> bool {
        self.manifest.in_step_with(one).any(|key| key == other)
    }

    /// The Markov model draws nothing, so repeating it would only fake a sample.
    pub fn repeats(&self, point: usize) -> u32 {
        if self.points[point].engine == Engine::Markov { 1 } else { self.manifest.head.repeats }
    }

    /// The runs of a point's first `deployments`.
    pub fn runs_of(&self, point: usize, deployments: u32) -> impl Iterator<Item = Run> + use<> {
        let repeats = self.repeats(point);
        (0..deployments).flat_map(move |deployment| (0..repeats).map(move |repeat| Run { point, deployment, repeat }))
    }

    /// All runs in the order of the tables, given each point's number of deployments.
    pub fn runs(&self, deployments: &[u32]) -> impl Iterator<Item = Run> {
        deployments.iter().enumerate().flat_map(|(point, &count)| self.runs_of(point, count))
    }

    pub fn count_runs(&self, deployments: &[u32]) -> u64 {
        deployments.iter().enumerate().map(|(point, &count)| u64::from(count) * u64::from(self.repeats(point))).sum()
    }

    /// The deployments that each point has before any are added for precision.
    pub fn first_round(&self) -> Vec<u32> {
        vec![self.manifest.head.deployments; self.points.len()]
    }

    /// The scenario of a run, with its seed.
    pub fn scenario(&self, run: Run) -> Result<Scenario> {
        self.points[run.point].scenario(&self.manifest, run).map_err(|error| self.about(run, error))
    }

    pub fn seed(&self, run: Run) -> u64 {
        self.points[run.point].run_seed(&self.manifest, run)
    }

    pub fn key(&self, run: Run) -> RunKey {
        self.points[run.point].run_key(&self.manifest, run, self.points[run.point].chosen)
    }

    /// The name of the file that a run's deployment comes from, if deployments are files.
    pub fn file_of(&self, run: Run) -> Option<&str> {
        self.manifest.inputs.deployments.get(run.deployment as usize).map(|input| input.name.as_str())
    }

    /// Roughly what a run costs, for the estimate of the time left.
    pub fn weight(&self, run: Run) -> f64 {
        let (point, (_, settings)) = (&self.points[run.point], self.points[run.point].size(&self.manifest, run));
        let seconds = if point.engine == Engine::Markov { 1.0 } else { settings.duration_s + settings.warmup_s };
        seconds * self.weight_of_a_second(run)
    }

    pub fn weight_of_a_second(&self, run: Run) -> f64 {
        let (wlans, settings) = self.points[run.point].size(&self.manifest, run);
        let is_standard = settings.profile.is_standard();
        let near = if is_standard && settings.far_field { wlans.min(limits::EXACT_WLANS) } else { wlans };
        wlans as f64 * (1.0 + near as f64 / 100.0) * if is_standard { 5.0 } else { 1.0 }
    }

    /// Says which run an error is about.
    pub fn about(&self, run: Run, error: Error) -> Error {
        let parts = self.distinctions(run);
        if parts.is_empty() { error } else { error.about(format_args!("with {}", parts.join(", "))) }
    }

    /// Names the manifest in an error that only a run has shown.
    pub fn blame(&self, error: Error) -> Error {
        if error.is_bad_input() { error.at(self.file.clone()) } else { error }
    }

    /// A run in words.
    pub fn describe(&self, run: Run) -> String {
        [vec![format!("deployment {}", run.deployment)], self.distinctions(run)].concat().join(", ")
    }

    fn distinctions(&self, run: Run) -> Vec<String> {
        let values = self.points[run.point].values.iter().map(Param::to_string);
        values.chain(self.file_of(run).map(str::to_owned)).collect()
    }

    /// The metrics that some point has.
    pub fn metrics(&self) -> Vec<Metric> {
        let is_met = |metric| (0..self.points.len()).any(|point| self.has_metric(point, metric));
        // A class of flows is set apart only where there could be another.
        let is_of_interest = |metric: Metric| match metric.of_class() {
            Some((FlowKind::Legacy, _)) => is_met(Metric::UpgradedThroughput),
            Some((FlowKind::Grouped, _)) => is_met(Metric::UngroupedThroughput),
            Some((FlowKind::Ungrouped, _)) => is_met(Metric::GroupedThroughput),
            Some(_) => self.has_standard(),
            None => true,
        };
        Metric::all()
            .chain(self.manifest.own_metrics.iter().copied())
            .filter(|&metric| is_of_interest(metric) && is_met(metric))
            .collect()
    }

    /// Whether any run may have the standard's rules.
    pub fn has_standard(&self) -> bool {
        self.manifest.profiles().any(|profile| profile.is_standard())
    }

    pub fn has_metric(&self, point: usize, metric: Metric) -> bool {
        let point = &self.points[point];
        match metric.needs() {
            Needs::Nothing => true,
            Needs::Members => point.own_metrics.contains(&metric),
            Needs::Deadlines => point.has_deadlines,
            Needs::Ofdma if metric == Metric::MultiUserShare => self.has_ofdma && point.engine == Engine::Simulator,
            Needs::Ofdma => point.has_ofdma,
            Needs::Coordination => self.has_groups && point.engine == Engine::Simulator,
            Needs::Centre => point.has_centre(),
            Needs::Simulator => point.engine == Engine::Simulator,
            Needs::Traffic => point.flows.iter().any(|&(_, is_unsaturated)| is_unsaturated),
            Needs::Flows(class, aspect) => {
                let fits = |&(own, is_unsaturated): &(FlowKind, bool)| {
                    own == class && (is_unsaturated || aspect == Aspect::Throughput)
                };
                point.engine == Engine::Simulator && point.flows.iter().any(fits)
            }
        }
    }

    /// The metric that figures and comparisons show unless told otherwise.
    pub fn headline(&self) -> Metric {
        if self.points.iter().all(Point::has_centre) { Metric::CentralThroughput } else { Metric::MeanThroughput }
    }
}
