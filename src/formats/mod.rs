//! Scenario files: our TOML, and Komondor's CSV.

pub(crate) mod document;
pub(crate) mod komondor;
mod scenario_toml;
mod source;
#[cfg(test)]
mod tests;

pub(crate) use scenario_toml::{read_policy, write as write_toml};
pub(crate) use source::{Source, read_bytes};

use std::path::{Path, PathBuf};

use crate::error::{Error, Place, Result};
use crate::scenario::Scenario;
use crate::scenario::settings::Settings;

/// Reads scenario files of either kind, and gathers what the user should hear about them.
#[derive(Default)]
pub(crate) struct Reader {
    /// What a Komondor system file or `config_models` set.
    system: Option<komondor::System>,
    pub remarks: Remarks,
}

/// Notes and warnings, and what to do about a feature that is not modelled.
#[derive(Default)]
pub(crate) struct Remarks {
    pub ignore_unsupported: bool,
    /// Ready to print.
    pub lines: Vec<String>,
    features_ignored: Vec<&'static str>,
}

impl Remarks {
    pub fn note(&mut self, text: impl AsRef<str>) {
        self.say(format!("note: {}", crate::error::printable(text.as_ref())));
    }

    fn say(&mut self, line: String) {
        if !self.lines.contains(&line) {
            self.lines.push(line);
        }
    }

    /// Refuses a feature, or warns once and lets the reader go on with `instead`.
    fn unsupported(&mut self, feature: &'static str, instead: &str, blame: impl FnOnce(Error) -> Error) -> Result<()> {
        if self.features_ignored.contains(&feature) {
            return Ok(());
        }
        let error = blame(Error::input(format!("bondlab does not model {feature}")));
        if !self.ignore_unsupported {
            return Err(error.help(format!("change the value, or pass --ignore-unsupported to go on {instead}")));
        }
        self.features_ignored.push(feature);
        self.say(error.help(format!("going on {instead}, here and wherever else it is asked for")).as_warning());
        Ok(())
    }
}

impl Reader {
    pub fn new(ignore_unsupported: bool) -> Self {
        Self { system: None, remarks: Remarks { ignore_unsupported, ..Remarks::default() } }
    }

    /// Takes the global settings of later files from this system file or `config_models`.
    pub fn read_system(&mut self, origin: &Path, bytes: &[u8]) -> Result<()> {
        let source = Source::decode(origin, bytes, &mut self.remarks)?;
        self.system = Some(komondor::read_system(&source, &mut self.remarks)?);
        Ok(())
    }

    pub fn read_file(&mut self, path: &Path) -> Result<Scenario> {
        self.read(path, &read_bytes(path)?)
    }

    pub fn read(&mut self, origin: &Path, bytes: &[u8]) -> Result<Scenario> {
        let source = Source::decode(origin, bytes, &mut self.remarks)?;
        let is_toml = has_extension(origin, "toml") || source.text.lines().any(|line| line.trim() == "[[wlan]]");
        let scenario = if is_toml {
            scenario_toml::read(source, self.system.as_ref().map_or_else(Settings::default, |system| system.settings))?
        } else {
            let scenario = komondor::read_nodes(&source, self.system.as_ref(), &mut self.remarks)?;
            if self.system.is_none() {
                self.remarks.note(
                    "no system file or config_models was given (--system), \
                     so the profile's defaults apply to whatever the nodes file does not set",
                );
            }
            scenario
        };
        scenario.validate().map_err(|error| error.at(Place::whole(origin.display())))?;
        Ok(scenario)
    }
}

pub(crate) fn has_extension(path: &Path, extension: &str) -> bool {
    path.extension().is_some_and(|found| found.eq_ignore_ascii_case(extension))
}

/// A file stands for itself, and a folder for its scenario files in the order of their names,
/// leaving out hidden files and `except`.
pub(crate) fn scenario_files(path: &Path, except: Option<&Path>) -> Result<Vec<PathBuf>> {
    if !path.is_dir() {
        return Ok(vec![path.to_owned()]);
    }
    let except = except.and_then(|file| file.canonicalize().ok());
    let entries = path.read_dir().and_then(|entries| entries.map(|entry| Ok(entry?.path())).collect());
    let mut files: Vec<PathBuf> = entries.map_err(|cause| source::unreadable(path, &cause))?;
    files.retain(|file| {
        ["csv", "tsv", "toml"].iter().any(|extension| has_extension(file, extension))
            && file.is_file()
            && !file_name(file).starts_with('.')
            && file.canonicalize().ok() != except
    });
    files.sort();
    if files.is_empty() {
        return Err(Error::input("this folder has no .csv, .tsv or .toml file")
            .help("name the folder that holds the scenario files themselves")
            .at(Place::whole(path.display())));
    }
    Ok(files)
}

pub(crate) fn file_name(path: &Path) -> String {
    path.file_name().unwrap_or(path.as_os_str()).to_string_lossy().into_owned()
}

impl Scenario {
    /// Reads a scenario file, or a Komondor nodes file under the default global settings.
    ///
    /// # Errors
    /// If the file cannot be read, is not valid, or asks for a feature that is not modelled.
    pub fn from_file(path: impl AsRef<Path>) -> Result<Self> {
        Reader::default().read_file(path.as_ref())
    }

    /// Reads a Komondor nodes file with its system file or `config_models`.
    ///
    /// # Errors
    /// As for [`Self::from_file`].
    pub fn from_komondor(nodes: impl AsRef<Path>, system: impl AsRef<Path>) -> Result<Self> {
        let mut reader = Reader::default();
        reader.read_system(system.as_ref(), &read_bytes(system.as_ref())?)?;
        reader.read_file(nodes.as_ref())
    }

    /// Reads the text of a scenario file.
    ///
    /// # Errors
    /// If it is not a valid scenario.
    pub fn from_toml(text: &str) -> Result<Self> {
        Reader::default().read(Path::new("scenario.toml"), text.as_bytes())
    }

    /// The text of a scenario file that [`Self::from_toml`] reads back exactly, unless it names a
    /// policy of your own.
    pub fn to_toml(&self) -> String {
        write_toml(self)
    }
}
