//! Scenario files: our TOML, Komondor's CSV, lists of APs, and the traces that they name.

mod cells;
pub(crate) mod document;
mod draft;
pub(crate) mod komondor;
mod measured_toml;
mod remarks;
mod scenario_toml;
mod scenario_writer;
mod site;
mod source;
#[cfg(test)]
mod tests;
mod trace_csv;
mod typing;

pub(crate) use draft::Draft;
pub(crate) use remarks::Remarks;
pub(crate) use scenario_toml::{read_flows, read_policy, read_wall};
pub(crate) use scenario_writer::{inline_flow, wall_entries};
pub(crate) use site::{Dialect, SiteOptions, some_of};
pub(crate) use source::{Source, read_bytes};
pub(crate) use trace_csv::missing_copy;
pub use trace_csv::read_trace;

use std::path::{Path, PathBuf};

use crate::error::{Error, Place, Result};
use crate::scenario::settings::{Profile, Settings};
use crate::scenario::{Given, Scenario, Wlan, limits};

/// A file that goes with a list of APs.
#[derive(Clone, Copy)]
pub(crate) enum Companion {
    Walls,
    Signals,
    Survey,
    /// The places at which a survey is to predict levels.
    Points,
}

/// Reads scenario files of either kind, and gathers what the user should hear about them.
#[derive(Default)]
pub(crate) struct Reader {
    /// What a Komondor system file or `config_models` set.
    system: Option<komondor::System>,
    /// Settles a header that fits two generations.
    pub generation: Option<komondor::Generation>,
    /// The rules that the user has named. They decide what a nodes file can ask for.
    pub profile: Option<Profile>,
    /// These four are for lists of APs.
    pub is_for_planning: bool,
    pub site: SiteOptions,
    pub dialect: Dialect,
    companions: site::Companions,
    /// About how much memory the files that were read so far take, with their scenarios.
    held_bytes: usize,
    pub remarks: Remarks,
    /// The values that the last file gave, if it was TOML. The readers of other formats make remarks of their own.
    pub given: Vec<Given>,
}

impl Reader {
    pub fn new(ignore_unsupported: bool) -> Self {
        Self { remarks: Remarks::new(ignore_unsupported), ..Self::default() }
    }

    /// Takes the global settings of later files from this system file or `config_models`.
    pub fn read_system(&mut self, origin: &Path, bytes: &[u8]) -> Result<()> {
        let source = Source::decode(origin, bytes, &mut self.remarks)?;
        self.system = Some(komondor::read_system(&source, self.profile, &mut self.remarks)?);
        Ok(())
    }

    fn sheets_of(&mut self, path: &Path) -> Result<Vec<Source>> {
        let bytes = read_bytes(path)?;
        if site::is_archive(&bytes) {
            site::sheets(path, &bytes)
        } else {
            Ok(vec![Source::decode(path, &bytes, &mut self.remarks)?])
        }
    }

    /// Gives later lists of APs what is in this file. Signals add up, and may be a folder.
    pub fn read_companion(&mut self, companion: Companion, path: &Path) -> Result<()> {
        match companion {
            Companion::Walls => self.companions.walls = self.sheets_of(path)?,
            Companion::Survey => self.companions.survey = self.sheets_of(path)?,
            Companion::Points => self.companions.points = self.sheets_of(path)?,
            Companion::Signals => {
                for file in files_in(path, "file", |_| true)? {
                    let sheets = self.sheets_of(&file)?;
                    self.companions
                        .signals
                        .push((file.file_stem().unwrap_or_default().to_string_lossy().into_owned(), sheets));
                }
            }
        }
        Ok(())
    }

    fn site_reader(&mut self) -> site::SiteReader<'_> {
        site::SiteReader {
            companions: &self.companions,
            options: &self.site,
            remarks: &mut self.remarks,
            is_for_planning: self.is_for_planning,
            dialect: self.dialect,
        }
    }

    pub fn read_file(&mut self, path: &Path) -> Result<Scenario> {
        self.read(path, &read_bytes(path)?)
    }

    pub fn read(&mut self, origin: &Path, bytes: &[u8]) -> Result<Scenario> {
        let (scenario, objection) = self.read_unchecked(origin, bytes)?;
        scenario.validate().map_err(|error| error.like(objection.as_ref()).at(Place::whole(origin.display())))?;
        Ok(scenario)
    }

    /// For a caller that changes settings, and then validates.
    pub fn read_unchecked(&mut self, origin: &Path, bytes: &[u8]) -> Result<Draft> {
        self.given.clear();
        let draft = self.read_any_format(origin, bytes)?;
        self.hold(&draft.0, bytes).map_err(|error| error.at(Place::whole(origin.display())))?;
        Ok(draft)
    }

    /// All files are read before any is run, so their sizes add up. Twice as much must be free, to work with them.
    fn hold(&mut self, scenario: &Scenario, bytes: &[u8]) -> Result<()> {
        /// Memory is asked after each time that this much more is held.
        const STEP: usize = 50_000_000;
        let of_wlan = |wlan: &Wlan| size_of::<Wlan>() + size_of_val(&wlan.stations[..]) + size_of_val(&wlan.flows[..]);
        let before = self.held_bytes;
        self.held_bytes +=
            bytes.len() + scenario.wlans.iter().map(of_wlan).sum::<usize>() + size_of_val(&scenario.walls[..]);
        if before / STEP == self.held_bytes / STEP || limits::is_available(2.0 * self.held_bytes as f64) {
            return Ok(());
        }
        Err(Error::input("the files up to this one need more memory than this process may use")
            .help("take fewer files at a time, or give it more memory"))
    }

    fn read_any_format(&mut self, origin: &Path, bytes: &[u8]) -> Result<Draft> {
        if site::is_archive(bytes) {
            return Ok((self.site_reader().read_archive(origin, bytes)?, None));
        }
        let source = Source::decode(origin, bytes, &mut self.remarks)?;
        if has_extension(origin, "toml") || source.text.lines().any(|line| line.trim() == "[[wlan]]") {
            let base = self.system.as_ref().map_or_else(Settings::default, |system| system.reading.settings);
            let draft;
            (draft, self.given) = scenario_toml::read(source, base, &mut self.remarks)?;
            return Ok(draft);
        }
        if let Some(scenario) = self.site_reader().read_text(&source)? {
            return Ok((scenario, None));
        }
        let draft =
            komondor::read_nodes(&source, self.system.as_ref(), self.generation, self.profile, &mut self.remarks)?;
        if self.system.is_none() {
            self.remarks.note(
                "no system file or config_models was given (--system), so the profile's defaults apply to whatever \
                 the nodes file does not set. Unless `path_loss` is set, that is `room-corridor` (Komondor's 11), \
                 where the config_models that Komondor ships has `residential` (4) and no leakage",
            );
        }
        Ok(draft)
    }
}

pub(crate) fn has_extension(path: &Path, extension: &str) -> bool {
    path.extension().is_some_and(|found| found.eq_ignore_ascii_case(extension))
}

/// A file stands for itself, and a folder for its scenario files in the order of their names,
/// leaving out hidden files and `except`.
pub(crate) fn scenario_files(path: &Path, except: Option<&Path>) -> Result<Vec<PathBuf>> {
    let except = except.and_then(|file| file.canonicalize().ok());
    files_in(path, ".csv, .tsv or .toml file", |file| {
        ["csv", "tsv", "toml"].iter().any(|extension| has_extension(file, extension))
            && file.canonicalize().ok() != except
    })
}

/// The same for the files that are wanted, of which `what` names one.
fn files_in(path: &Path, what: &str, is_wanted: impl Fn(&Path) -> bool) -> Result<Vec<PathBuf>> {
    if !path.is_dir() {
        return Ok(vec![path.to_owned()]);
    }
    let entries = path.read_dir().and_then(|entries| entries.map(|entry| Ok(entry?.path())).collect());
    let mut files: Vec<PathBuf> = entries.map_err(|cause| source::unreadable(path, &cause))?;
    files.retain(|file| file.is_file() && !file_name(file).starts_with('.') && is_wanted(file));
    files.sort();
    if files.is_empty() {
        return Err(Error::input(format!("this folder has no {what}"))
            .help("name the folder that holds the files themselves")
            .at(Place::whole(path.display())));
    }
    Ok(files)
}

pub(crate) fn file_name(path: &Path) -> String {
    path.file_name().unwrap_or(path.as_os_str()).to_string_lossy().into_owned()
}

impl Scenario {
    /// Reads a scenario file, a list of APs, or a Komondor nodes file under the default global settings.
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
        scenario_writer::write(self)
    }
}
