//! Reads scenarios, and changes their settings as the user asks.

use std::path::{Path, PathBuf};

use crate::error::{Error, Place, Result, printable};
use crate::formats::komondor::Generation;
use crate::formats::{Reader, file_name, read_bytes, scenario_files};
use crate::plan::{change_scenario, slug};
use crate::scenario::Scenario;
use crate::scenario::settings::Profile;
use crate::seed;

/// Where a scenario or a manifest comes from.
#[derive(Clone)]
pub enum Input {
    /// A file, or a folder of them.
    Path(PathBuf),
    /// The text of one.
    Toml(String),
}

/// How to read scenarios, and what to change in them.
#[derive(Default)]
pub(crate) struct Loading {
    /// `KEY=VALUE`
    pub changes: Vec<String>,
    pub profile: Option<Profile>,
    pub system: Option<PathBuf>,
    pub komondor_generation: Option<Generation>,
    pub ignore_unsupported: bool,
    pub seed: Option<u64>,
    pub seconds: Option<f64>,
}

/// A scenario with the name of its file, and the seed to run it with.
pub(crate) struct Named {
    pub name: String,
    pub path: PathBuf,
    pub scenario: Scenario,
    pub seed: u64,
}

impl Named {
    pub fn blame(&self, error: Error) -> Error {
        error.at(Place::whole(self.path.display()))
    }
}

impl Loading {
    /// Reads and checks all before anything is done with one. Also returns the notes and warnings.
    pub fn scenarios(&self, inputs: &[Input]) -> Result<(Vec<Named>, Vec<String>)> {
        let mut reader = Reader::new(self.ignore_unsupported);
        reader.generation = self.komondor_generation;
        if let Some(system) = &self.system {
            reader.read_system(system, &read_bytes(system)?)?;
        }
        let mut all = Vec::new();
        for (input, number) in inputs.iter().zip(1..) {
            match input {
                Input::Toml(text) => {
                    let name =
                        if inputs.len() > 1 { format!("scenario-{number}.toml") } else { "scenario.toml".to_owned() };
                    all.push(self.scenario(&mut reader, name.as_ref(), text.as_bytes())?);
                }
                Input::Path(path) => {
                    for path in scenario_files(path, self.system.as_deref())? {
                        all.push(self.scenario(&mut reader, &path, &read_bytes(&path)?)?);
                    }
                }
            }
        }
        let mut remarks = reader.remarks.lines;
        for Named { name, scenario, .. } in &all {
            remarks.extend(scenario.doubts().iter().map(|doubt| format!("warning: {}: {doubt}", printable(name))));
        }
        Ok((all, remarks))
    }

    fn scenario(&self, reader: &mut Reader, path: &Path, bytes: &[u8]) -> Result<Named> {
        let (mut scenario, objection) = reader.read_unchecked(path, bytes)?;
        let seed = self.seed.or(scenario.seed).unwrap_or(1);
        if let Some(profile) = self.profile {
            scenario.settings.network.profile = profile;
        }
        if let Some(seconds) = self.seconds {
            scenario.set("duration_s", seconds).map_err(|error| error.at(Place::whole("--time")))?;
        }
        self.changes.iter().try_for_each(|change| change_scenario(&mut scenario, "--set", change, seed))?;
        let named = Named { name: file_name(path), path: path.to_owned(), scenario, seed };
        named.scenario.validate().map_err(|error| named.blame(error.like(objection.as_ref())))?;
        Ok(named)
    }
}

/// Gives each scenario draws of its own, from its seed and its name.
pub(crate) fn make_independent(scenarios: &mut [Named]) {
    let stems = distinct_stems(scenarios);
    scenarios.iter_mut().zip(&stems).for_each(|(named, stem)| named.seed = seed::derive(named.seed, stem, 0));
}

/// The files' names without their endings, numbered where two are alike.
pub(crate) fn distinct_stems(scenarios: &[Named]) -> Vec<String> {
    let mut taken = std::collections::HashSet::new();
    let distinct = |named: &Named| {
        let stem = slug(&named.path.file_stem().unwrap_or_default().to_string_lossy());
        let mut names = std::iter::once(stem.clone()).chain((2..).map(|number| format!("{stem}-{number}")));
        names.find(|name| taken.insert(name.to_lowercase())).unwrap_or_default()
    };
    scenarios.iter().map(distinct).collect()
}
