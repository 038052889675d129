//! The manifest of an experiment. `docs/experiments.md` describes it.

mod building;
mod custom;
mod flags;
mod read;
mod recipe;
mod versions;
mod write;

pub(crate) use recipe::Recipe;

use std::collections::{BTreeMap, HashMap};

use super::classes::Vocabulary;
use super::inputs::Inputs;
use super::sweep::{Axis, Filter};
use super::{Comparison, FigureRequest, Head, Metric, Param, Precision};
use crate::error::{Error, Place};
use crate::formats::Dialect;
use crate::formats::document::Mark;
use crate::formats::komondor::Generation;
use crate::output::Owner;
use crate::scenario::Scenario;
use crate::scenario::settings::rules::Rule;
use crate::scenario::settings::{Assignment, PROFILES, Profile, Trace};
use custom::CustomPolicies;
pub(super) use versions::ModelVersions;

pub(crate) struct Manifest {
    pub name: String,
    pub description: Option<String>,
    pub head: Head,
    pub precision: Option<Precision>,
    pub figures: Vec<FigureRequest>,
    pub inputs: Inputs,
    /// Notes and warnings from reading the files.
    pub remarks: Vec<String>,
    pub source: Owner,
    pub is_for_stored_runs: bool,
    /// Of its lists of APs.
    dialect: Dialect,
    /// The policies of the user's own that it can name, and the program that they are code in.
    pub(super) custom: Option<CustomPolicies>,
    pub(super) model_versions: ModelVersions,
    /// Whether it is for stored runs, and does not say of which model they are.
    pub(super) is_model_open: bool,
    /// Of the program that did the runs, or is to.
    pub program_version: String,
    pub(super) reads_files: bool,
    pub(super) fixed: Vec<Param>,
    pub(super) axes: Vec<Axis>,
    pub(super) exclusions: Vec<Filter>,
    pub(super) comparisons: Vec<Comparison>,
    pub(super) vocabulary: Vocabulary,
    /// Those that `metrics` lists.
    listed_metrics: Vec<Metric>,
    /// The metrics beyond the usual ones: those that it names anywhere, and a few for each of its classes.
    pub(super) own_metrics: Vec<Metric>,
    /// Whether bondlab wrote it, with every default filled in. Those ask for nothing.
    pub(super) is_stored: bool,
    ignore_unsupported: bool,
    komondor_generation: Option<Generation>,
}

impl Manifest {
    /// Those that are fixed, and each value of those that are swept.
    pub(super) fn params(&self) -> impl Iterator<Item = &Param> {
        self.fixed.iter().chain(self.axes.iter().flat_map(|axis| axis.0.iter().flatten()))
    }

    /// The files that are kept with its results: each one's path within their folder, and its bytes.
    pub fn copies(&self) -> Vec<(String, &[u8])> {
        let traces = self
            .params()
            .flat_map(Param::assignments)
            .filter_map(Assignment::trace)
            .chain(self.inputs.scenarios().flat_map(Scenario::traces));
        let traces: BTreeMap<_, _> =
            traces.filter_map(|trace| Some((Trace::copy_path(trace.handle())?, &trace.file[..]))).collect();
        self.inputs.copies().into_iter().chain(traces).collect()
    }

    /// Whether it, or one of its files, gives classes or flows names of their own.
    pub fn names_classes(&self) -> bool {
        self.vocabulary.has_own_names()
            || self.inputs.scenarios().any(|scenario| scenario.class_names().next().is_some())
    }

    /// Those that `metrics` lists, and the throughput of each class: what a summary shows beside the usual metrics.
    pub fn featured_metrics(&self) -> impl Iterator<Item = Metric> {
        let is_of_class = |metric: &Metric| {
            let path = metric.key().strip_suffix(".mean_throughput_mbps");
            self.vocabulary.declared.iter().any(|class| Some(&*class.name) == path)
        };
        self.own_metrics
            .iter()
            .copied()
            .filter(move |metric| is_of_class(metric) || self.listed_metrics.contains(metric))
    }

    /// Whether the runs keep each flow's delays, to work out percentiles from.
    pub fn keeps_delays(&self) -> bool {
        self.own_metrics.iter().any(|metric| metric.is_percentile())
    }

    /// Release 0.1 replaced the values that nodes and flows have of their own, and its runs are found as it made them.
    pub(super) fn spares_own_values(&self) -> bool {
        self.program_version != versions::RELEASE_0_1
    }

    /// The metrics that it asks for by name, each with the key that does.
    pub(super) fn asked_metrics(&self) -> impl Iterator<Item = (&'static str, Metric)> {
        let requests = (self.precision.iter().map(|precision| ("precision", precision.metric)))
            .chain(self.comparisons.iter().map(|comparison| ("compare", comparison.metric)))
            .chain(self.figures.iter().map(|figure| ("figure", figure.metric)));
        let listed = self.listed_metrics.iter().map(|&metric| ("metrics", metric));
        listed.chain(requests.filter_map(|(key, metric)| Some((key, metric?))))
    }

    /// The swept keys that move with this one, itself included.
    pub(super) fn in_step_with(&self, key: &str) -> impl Iterator<Item = &'static str> {
        let axis = self.axes.iter().find(|axis| axis.keys().any(|own| own == key));
        axis.into_iter().flat_map(Axis::keys)
    }

    /// Whether a comparison is along this key, so that its values must meet the same random draws.
    pub(super) fn is_compared(&self, key: &str) -> bool {
        self.comparisons.iter().any(|comparison| self.in_step_with(comparison.by).any(|own| own == key))
    }

    /// A note if its stored runs are of another model than this program's.
    pub fn note_on_model(&self) -> Option<String> {
        self.model_versions.note(self.profiles())
    }

    /// A note if they are of lists of APs that this program reads otherwise.
    pub fn note_on_lists(&self) -> Option<String> {
        let note = "the runs are of lists of APs as an earlier release read them, which this program reads otherwise; \
                    `bondlab run` does them again";
        (self.dialect != Dialect::Current).then(|| note.to_owned())
    }

    /// Those that it names or, if it names none, those of its files.
    pub(super) fn profiles(&self) -> impl Iterator<Item = Profile> {
        let named: Vec<_> = self
            .params()
            .filter(|param| param.key() == "profile")
            .filter_map(|param| PROFILES.read(&param.value()))
            .collect();
        let is_open = named.is_empty();
        named.into_iter().chain(self.inputs.profiles().filter(move |_| is_open))
    }
}

/// Where each key of a manifest stands, for errors that only the whole plan shows.
pub(super) struct Marks {
    pub whole: Place,
    keys: HashMap<String, Mark>,
}

impl Marks {
    pub fn blame(&self, key: &str, error: Error) -> Error {
        match self.keys.get(key).or_else(|| error.quoted().find_map(|word| self.mark_of(word))) {
            Some(mark) => mark.blame(error),
            None => error.at(self.whole.clone()),
        }
    }

    /// The key or the class of that name, or the only key of a class that ends in it.
    fn mark_of(&self, word: &str) -> Option<&Mark> {
        let mut ending = self.keys.iter().filter(|(key, _)| key.rsplit_once('.').is_some_and(|(_, last)| last == word));
        match (self.keys.get(word).or(self.keys.get(&format!("{word}.of"))), ending.next(), ending.next()) {
            (Some(mark), None, _) | (None, Some((_, mark)), None) => Some(mark),
            _ => None,
        }
    }
}
