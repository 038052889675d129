//! The manifest of an experiment. `docs/experiments.md` describes it.

mod custom;
mod flags;
mod read;
mod write;

use std::collections::HashMap;
use std::path::{Path, PathBuf};

use super::inputs::{Inputs, Origin};
use super::sweep::{Axis, Filter};
use super::{Comparison, FigureRequest, Param, Precision};
use crate::error::{Error, Place, Result, shorten};
use crate::formats::document::{Mark, literal};
use crate::formats::komondor::Generation;
use crate::formats::{file_name, has_extension, read_bytes};
use crate::scenario::Policy;
use crate::scenario::settings::rules::{Real, Rule, Whole};
use crate::scenario::settings::{PROFILES, Profile, settings_group};
use custom::CustomPolicies;

/// A manifest before it is read: its text, and all that changes its meaning.
#[derive(Clone)]
pub(crate) struct Recipe {
    /// For messages, and for the default name.
    pub path: PathBuf,
    /// The file or folder that the user named, if there is one.
    pub source: Option<PathBuf>,
    pub bytes: Vec<u8>,
    pub origin: Origin,
    /// `KEY=VALUE`, as `--set` takes them.
    pub changes: Vec<String>,
    pub custom_policies: Vec<Policy>,
    /// Whether to look for the runs of the model version that the manifest records.
    pub is_for_stored_runs: bool,
}

impl Recipe {
    pub fn new(path: impl Into<PathBuf>, bytes: impl Into<Vec<u8>>, origin: Origin) -> Self {
        let (changes, custom_policies) = (Vec::new(), Vec::new());
        Self {
            path: path.into(),
            source: None,
            bytes: bytes.into(),
            origin,
            changes,
            custom_policies,
            is_for_stored_runs: false,
        }
    }

    /// A manifest file, or a table or a folder of scenario files as if a manifest named it.
    pub fn open(path: &Path) -> Result<Self> {
        Ok(Self { source: Some(path.to_owned()), ..Self::read(path)? })
    }

    /// The same, or an experiment's folder under `results`. For that it also returns the folder that holds `results`.
    pub fn open_study(path: &Path) -> Result<(Self, Option<PathBuf>)> {
        let stored = path.join("manifest.toml");
        if !stored.is_file() {
            return Ok((Self::open(path)?, None));
        }
        let is_plain = path.file_name().is_some() && path.parent().is_some_and(|parent| parent.ends_with("results"));
        let folder = if is_plain { Some(path.to_owned()) } else { path.canonicalize().ok() };
        Ok((Self::open(&stored)?, folder.and_then(|folder| folder.ancestors().nth(2).map(Path::to_owned))))
    }

    fn read(path: &Path) -> Result<Self> {
        let quoted = literal(&path.to_string_lossy().as_ref().into());
        if !path.is_dir() && ["csv", "tsv", "xlsx"].iter().any(|extension| has_extension(path, extension)) {
            let text = format!("scenario = {quoted}\ndeployments = {}", Head::default().deployments);
            return Ok(Self::new(path, text, Origin::Folder(PathBuf::new())));
        }
        if !path.is_dir() {
            return Ok(Self::new(path, read_bytes(path)?, Origin::Folder(path.parent().unwrap_or(path).to_owned())));
        }
        let name = file_name(&path.canonicalize().unwrap_or_else(|_| path.to_owned()));
        let text = format!("name = {}\nfiles = {quoted}", literal(&slug(&name).into()));
        Ok(Self::new(path, text, Origin::Folder(PathBuf::new())))
    }
}

settings_group! {
    /// The numbers that hold for a whole experiment.
    struct Head {
        /// The master seed, from which every deployment and run takes its own.
        seed: u64 = 1, Whole::SEED;
        /// The deployments at each point. With `scenario` the default is 1, and with `files` it is their number.
        deployments: u32 = 20, Whole(1, super::RUNS);
        /// The simulations of each deployment, each with another seed.
        repeats: u32 = 1, Whole(1, 1_000_000);
        /// A WLAN below this throughput counts as starved.
        starvation_mbps: f64 = 1.0, Real(0.0, 1e6);
    }
}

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
    pub(super) model_version: u32,
    pub(super) reads_files: bool,
    pub(super) fixed: Vec<Param>,
    pub(super) axes: Vec<Axis>,
    pub(super) exclusions: Vec<Filter>,
    pub(super) comparisons: Vec<Comparison>,
    ignore_unsupported: bool,
    komondor_generation: Option<Generation>,
}

impl Manifest {
    /// Those that it names or, if it names none, those of its files.
    pub(super) fn profiles(&self) -> impl Iterator<Item = Profile> {
        let params = self.fixed.iter().chain(self.axes.iter().flat_map(|axis| axis.0.iter().flatten()));
        let named: Vec<_> =
            params.filter(|param| param.key() == "profile").filter_map(|param| PROFILES.read(&param.value())).collect();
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

/// A name that is one plain component of a path, and one plain word to a shell.
pub(crate) fn safe_name(name: &str) -> Result<String> {
    let is_safe = name.starts_with(char::is_alphanumeric)
        && name.len() <= 100
        && !name.ends_with('.')
        && name.chars().all(|c| c.is_alphanumeric() || matches!(c, '-' | '_' | '.'));
    is_safe.then(|| name.to_owned()).ok_or_else(|| {
        Error::input(format!("`{}` cannot be a name, because names become file names", shorten(name)))
            .help("use up to 100 letters, digits, `-`, `_` and `.`, starting with a letter or digit")
    })
}

/// The nearest safe name.
pub(crate) fn slug(text: &str) -> String {
    let words: Vec<_> =
        text.split(|c: char| !c.is_alphanumeric() && c != '_').filter(|word| !word.is_empty()).collect();
    let joined = words.join("-");
    let slug = joined[..joined.floor_char_boundary(80)].trim_start_matches(['_', '-']);
    if slug.is_empty() { "unnamed" } else { slug }.to_owned()
}
