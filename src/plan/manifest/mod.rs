//! The manifest of an experiment. `docs/experiments.md` describes it.

mod building;
mod custom;
mod flags;
mod head;
mod read;
mod recipe;
mod versions;
mod write;

pub(crate) use head::Head;
pub(crate) use recipe::Recipe;

use std::collections::HashMap;
use std::path::PathBuf;

use super::inputs::Inputs;
use super::sweep::{Axis, Filter};
use super::{Comparison, FigureRequest, Param, Precision};
use crate::error::{Error, Place};
use crate::formats::document::Mark;
use crate::formats::komondor::Generation;
use crate::scenario::settings::rules::Rule;
use crate::scenario::settings::{PROFILES, Profile};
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
    pub source: Option<PathBuf>,
    pub is_for_stored_runs: bool,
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
    ignore_unsupported: bool,
    komondor_generation: Option<Generation>,
}

impl Manifest {
    /// Those that are fixed, and each value of those that are swept.
    fn params(&self) -> impl Iterator<Item = &Param> {
        self.fixed.iter().chain(self.axes.iter().flat_map(|axis| axis.0.iter().flatten()))
    }

    /// A note if its stored runs are of another model than this program's.
    pub fn note_on_model(&self) -> Option<String> {
        self.model_versions.note(self.profiles())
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
    whole: Place,
    keys: HashMap<String, Mark>,
}

impl Marks {
    pub fn blame(&self, key: &str, error: Error) -> Error {
        match self.keys.get(key) {
            Some(mark) => mark.blame(error),
            None => error.at(self.whole.clone()),
        }
    }
}
