//! The scenario files that a manifest names.

use std::collections::HashMap;
use std::path::{Component, Path, PathBuf};
use std::sync::Arc;

use xxhash_rust::xxh3::{Xxh3, xxh3_128};

use crate::error::{Error, Objection, Result};
use crate::formats::document::Item;
use crate::formats::{self, Reader};
use crate::scenario::settings::{Profile, Setting};
use crate::scenario::{Given, Scenario};

/// Where a manifest's paths lead.
#[derive(Clone)]
pub(crate) enum Origin {
    /// Relative to this folder.
    Folder(PathBuf),
    /// To files inside the program.
    Embedded(&'static [(&'static str, &'static str)]),
}

/// One scenario file.
#[derive(Debug, PartialEq)]
pub(crate) struct Input {
    /// Its path from the deepest folder that holds all the files.
    pub name: String,
    pub scenario: Scenario,
    /// Of what it says, not of how it was saved.
    pub digest: u128,
    pub objection: Option<Objection>,
    /// The values of settings that it gives.
    pub given: Vec<Given>,
    /// The settings that some of its nodes or flows have values of their own for.
    pub own_values: Vec<Setting>,
    bytes: Vec<u8>,
}

/// All files of an experiment. A copy is kept with the results, so that they can be repeated.
#[derive(Default)]
pub(crate) struct Inputs {
    /// The files, if each is one deployment.
    pub deployments: Vec<Arc<Input>>,
    all: Vec<Arc<Input>>,
    system: Option<(String, Vec<u8>)>,
    /// For each path in the manifest, its files among `all`.
    by_path: HashMap<String, Vec<usize>>,
}

impl Origin {
    fn resolve(&self, path: &str) -> PathBuf {
        match self {
            Self::Folder(folder) => folder.join(path),
            Self::Embedded(_) => path.into(),
        }
    }

    fn read(&self, path: &Path) -> Result<Vec<u8>> {
        let embedded = match self {
            Self::Folder(_) => None,
            Self::Embedded(files) => files.iter().find(|(name, _)| Path::new(name) == path),
        };
        embedded.map_or_else(|| formats::read_bytes(path), |(_, text)| Ok(text.as_bytes().to_vec()))
    }
}

impl Inputs {
    /// Reads every file that `paths` name, and stops at the first bad one.
    pub fn load(origin: &Origin, paths: &[Item], system: Option<&Item>, reader: &mut Reader) -> Result<Self> {
        let mut inputs = Self::default();
        let system = system.map(|item| item.text().map(|path| origin.resolve(path))).transpose()?;
        if let Some(path) = &system {
            let bytes = origin.read(path)?;
            reader.read_system(path, &bytes)?;
            inputs.system = Some((formats::file_name(path), bytes));
        }
        let mut files = indexmap::IndexSet::new();
        for item in paths {
            let found = formats::scenario_files(&origin.resolve(item.text()?), system.as_deref())?;
            inputs
                .by_path
                .insert(item.text()?.to_owned(), found.into_iter().map(|file| files.insert_full(file).0).collect());
        }
        for (path, name) in files.iter().zip(short_names(files.iter())) {
            let bytes = origin.read(path)?;
            let (scenario, objection) = reader.read_unchecked(path, &bytes)?;
            let scenario = Scenario { seed: None, ..scenario };
            let text = scenario.to_toml();
            let digest = xxh3_128(text.as_bytes());
            // The path of a trace would lead nowhere from a copy, but its handle does.
            let bytes = if scenario.traces().next().is_some() { text.into_bytes() } else { bytes };
            let (given, own_values) = (std::mem::take(&mut reader.given), scenario.settings_with_own_values());
            inputs.all.push(Input { name, digest, scenario, objection, given, own_values, bytes }.into());
        }
        Ok(inputs)
    }

    /// The files that one path of the manifest stands for.
    pub fn named_by(&self, item: &Item) -> Result<Vec<Arc<Input>>> {
        let files = match self.by_path.get(item.text()?) {
            Some(files) => files.iter().map(|&index| self.all[index].clone()).collect(),
            None => self
                .all
                .iter()
                .filter(|input| item.text().is_ok_and(|name| name == input.name))
                .cloned()
                .collect::<Vec<_>>(),
        };
        let unknown =
            || Error::unknown("scenario", item.text().unwrap_or(""), self.all.iter().map(|input| input.name.as_str()));
        if files.is_empty() { Err(item.mark.blame(unknown())) } else { Ok(files) }
    }

    pub fn scenarios(&self) -> impl Iterator<Item = &Scenario> {
        self.all.iter().map(|input| &input.scenario)
    }

    pub fn profiles(&self) -> impl Iterator<Item = Profile> {
        self.scenarios().map(|scenario| scenario.settings.network.profile)
    }

    /// Makes every file a deployment.
    pub fn use_as_deployments(&mut self) {
        self.deployments.clone_from(&self.all);
    }

    /// Each copy's path within the results folder, and its bytes.
    pub fn copies(&self) -> Vec<(String, &[u8])> {
        let folder = self.folder();
        let scenarios = self.all.iter().map(|input| (format!("{folder}/{}", input.name), &input.bytes[..]));
        scenarios.chain(self.system_copy().zip(self.system.as_ref().map(|(_, bytes)| &bytes[..]))).collect()
    }

    pub fn system_copy(&self) -> Option<String> {
        self.system.as_ref().map(|(name, _)| format!("{}-system/{name}", self.folder()))
    }

    /// The folder of the copies. It is named for their content, so no copy ever replaces another.
    pub fn folder(&self) -> String {
        let mut hash = Xxh3::new();
        let files = self.all.iter().map(|input| (&input.name, &input.bytes));
        for (name, bytes) in files.chain(self.system.iter().map(|(name, bytes)| (name, bytes))) {
            hash.update(&xxh3_128(name.as_bytes()).to_le_bytes());
            hash.update(&xxh3_128(bytes).to_le_bytes());
        }
        format!("inputs/{:012x}", hash.digest() >> 16)
    }
}

/// Paths without the folders that all share. They hold only plain names, so they cannot lead out of
/// the folder of the copies.
fn short_names<'p>(paths: impl Iterator<Item = &'p PathBuf>) -> Vec<String> {
    let plain = |path: &PathBuf| {
        let mut names = Vec::new();
        for component in std::path::absolute(path).as_ref().unwrap_or(path).components() {
            match component {
                Component::Normal(name) => names.push(name.to_string_lossy().into_owned()),
                Component::ParentDir => drop(names.pop()),
                _ => {}
            }
        }
        names
    };
    let paths: Vec<_> = paths.map(plain).collect();
    let is_shared = |depth: usize| paths.iter().all(|path| depth + 1 < path.len() && path[depth] == paths[0][depth]);
    let shared = (0..paths.first().map_or(0, Vec::len)).take_while(|&depth| is_shared(depth)).count();
    paths.iter().map(|path| path[shared..].join("/")).collect()
}
