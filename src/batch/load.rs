//! Reads scenarios, and changes their settings as the user asks.

use std::path::{Path, PathBuf};
use std::rc::Rc;

use crate::error::{Error, Place, Result, printable};
use crate::formats::document::Item;
use crate::formats::komondor::Generation;
use crate::formats::{Companion, Reader, SiteOptions, file_name, read_bytes, scenario_files};
use crate::plan::{change_scenario, slug, unused_in};
use crate::radio::Band;
use crate::scenario::settings::rules::{Switch, Whole};
use crate::scenario::settings::{PROFILES, Profile};
use crate::scenario::{Purpose, Scenario};
use crate::seed;

/// In a list of APs this is the load of those that list none. Anywhere else it is the setting of that name.
const LOAD: &str = "load_mbps";

const COMPANIONS: [(&str, Companion); 3] =
    [("walls", Companion::Walls), ("signals", Companion::Signals), ("survey", Companion::Survey)];
/// The settings that signals and surveys replace.
const LAW: [&str; 3] = ["path_loss", "path_loss_1m_db", "path_loss_exponent"];

/// Where a scenario or a manifest comes from.
#[derive(Clone)]
pub enum Input {
    /// A file, or a folder of them.
    Path(PathBuf),
    /// The text of one.
    Toml(String),
    /// The text of a list of APs.
    List(String),
}

/// How to read scenarios, and what to change in them.
#[derive(Default)]
pub(crate) struct Loading {
    /// `KEY=VALUE`, of a setting or of what may be added to a list of APs.
    pub changes: Vec<String>,
    pub profile: Option<Profile>,
    pub system: Option<PathBuf>,
    pub komondor_generation: Option<Generation>,
    pub ignore_unsupported: bool,
    pub seed: Option<u64>,
    pub seconds: Option<f64>,
    /// The band to look for in a list of APs.
    pub band: Option<Band>,
    /// The places at which a survey is to predict levels.
    pub points: Option<PathBuf>,
    /// Whether the paper's rules give way to the standard's.
    pub needs_standard: bool,
    pub is_for_planning: bool,
    /// It decides which settings can have an effect.
    pub purpose: Purpose,
}

/// The `KEY=VALUE` of a setting, with its key.
struct Change<'t> {
    key: Rc<str>,
    text: &'t str,
}

/// A scenario with the name of its file, and the seed to run it with.
pub(crate) struct Named {
    pub name: String,
    pub path: PathBuf,
    pub scenario: Scenario,
    pub seed: u64,
    /// Whether the file or a change names the `path_loss`.
    pub names_path_loss: bool,
}

impl Named {
    pub fn blame(&self, error: Error) -> Error {
        error.at(Place::whole(self.path.display()))
    }
}

impl Loading {
    /// Takes `KEY=VALUE`, where the key may also be one that a manifest has for `--system` and the like.
    pub fn change(&mut self, change: &str) -> Result<()> {
        let item = Item::from_flag("--set", change)?;
        match &*item.key {
            "seed" => self.seed = Some(item.read(&Whole::SEED)?),
            "system" => self.system = Some(item.text()?.into()),
            "komondor_generation" => self.komondor_generation = Some(Generation::read(&item)?),
            "ignore_unsupported" => self.ignore_unsupported = item.read(&Switch)?,
            _ => self.changes.push(change.to_owned()),
        }
        Ok(())
    }

    /// Reads and checks all before anything is done with one. Also returns the notes and warnings.
    pub fn scenarios(&self, inputs: &[Input]) -> Result<(Vec<Named>, Vec<String>)> {
        let mut reader = Reader::new(self.ignore_unsupported);
        reader.is_for_planning = self.is_for_planning;
        reader.generation = self.komondor_generation;
        reader.profile = self.named_profile()?;
        if let Some(system) = &self.system {
            reader.read_system(system, &read_bytes(system)?)?;
        }
        self.points.iter().try_for_each(|path| reader.read_companion(Companion::Points, path))?;
        let (mut changes, mut for_lists) = (Vec::new(), None);
        for change in &self.changes {
            let item = Item::from_flag("--set", change)?;
            match SiteOptions::FIELDS.iter().find(|field| field.key == &*item.key) {
                Some(field) => {
                    (field.set)(&mut reader.site, &item.setting()?).map_err(|error| item.mark.blame(error))?
                }
                None if let Some(&(_, companion)) = COMPANIONS.iter().find(|own| own.0 == &*item.key) => {
                    let paths = if matches!(companion, Companion::Signals) {
                        item.one_or_many()
                    } else {
                        std::slice::from_ref(&item)
                    };
                    paths.iter().try_for_each(|path| reader.read_companion(companion, path.text()?.as_ref()))?;
                }
                None => {
                    changes.push(Change { key: item.key, text: change });
                    continue;
                }
            }
            if &*item.key == LOAD {
                changes.push(Change { key: item.key, text: change })
            } else {
                for_lists = Some(item)
            }
        }
        reader.site.band_ghz = reader.site.band_ghz.or(self.band);
        let mut all = Vec::new();
        for (input, number) in inputs.iter().zip(1..) {
            match input {
                Input::Toml(text) => {
                    let name =
                        if inputs.len() > 1 { format!("scenario-{number}.toml") } else { "scenario.toml".to_owned() };
                    all.push(self.scenario(&mut reader, &changes, name.as_ref(), text.as_bytes())?);
                }
                Input::List(text) => {
                    all.push(self.scenario(&mut reader, &changes, "site.csv".as_ref(), text.as_bytes())?)
                }
                Input::Path(path) => {
                    for path in scenario_files(path, self.system.as_deref())? {
                        all.push(self.scenario(&mut reader, &changes, &path, &read_bytes(&path)?)?);
                    }
                }
            }
        }
        if let Some(item) = for_lists.filter(|_| all.iter().all(|named| named.scenario.listing.is_none())) {
            return Err(item.key_mark.error(format!("`{}` is only for a list of APs", item.key), "remove it"));
        }
        let mut remarks = reader.remarks.lines;
        for Named { name, scenario, .. } in &all {
            remarks.extend(scenario.doubts().iter().map(|doubt| format!("warning: {}: {doubt}", printable(name))));
        }
        Ok((all, remarks))
    }

    fn named_profile(&self) -> Result<Option<Profile>> {
        let mut named = self.profile;
        for change in &self.changes {
            let item = Item::from_flag("--set", change)?;
            if &*item.key == "profile" {
                named = Some(item.read(&PROFILES)?);
            }
        }
        let gives_way = self.needs_standard && !named.is_some_and(Profile::is_standard);
        Ok(if gives_way { Some(Profile::Standard) } else { named })
    }

    fn scenario(&self, reader: &mut Reader, changes: &[Change<'_>], path: &Path, bytes: &[u8]) -> Result<Named> {
        let (mut scenario, objection) = reader.read_unchecked(path, bytes)?;
        let seed = self.seed.or(scenario.seed).unwrap_or(1);
        if let Some(profile) = self.profile {
            scenario.settings.network.profile = profile;
        }
        if let Some(seconds) = self.seconds {
            scenario.set("duration_s", seconds).map_err(|error| error.at(Place::whole("--time")))?;
        }
        let changes =
            Vec::from_iter(changes.iter().filter(|change| scenario.listing.is_none() || &*change.key != LOAD));
        let (mut by_flags, own_values) = (Vec::new(), scenario.settings_with_own_values());
        // What is set for a class holds over what is set for all, in whichever order they come.
        let (for_classes, for_all): (Vec<&Change<'_>>, Vec<_>) =
            changes.iter().partition(|change| change.key.contains('.'));
        for change in for_all.into_iter().chain(for_classes) {
            let given = change_scenario(&mut scenario, "--set", change.text, seed)?;
            by_flags.retain(|(subject, _)| given.iter().all(|(again, _)| again != subject));
            by_flags.extend(given);
        }
        if self.needs_standard && !scenario.is_standard() {
            scenario.settings.network.profile = Profile::Standard;
        }
        let law = changes.iter().find(|change| LAW.contains(&&*change.key));
        if let Some(listing) = &scenario.listing {
            if let Some(change) = law.filter(|_| listing.signals.is_some() || listing.survey.is_some()) {
                let (mark, help) = (Item::from_flag("--set", change.text)?.key_mark, "leave out the one or the other");
                return Err(mark.error("the path loss is fitted to the signals or the survey", help));
            }
            scenario.take_in_measurements().iter().for_each(|assumption| reader.remarks.note(assumption));
            if scenario
                .listing
                .as_ref()
                .and_then(|own| own.survey.as_ref()?.fit.as_ref())
                .is_some_and(|fit| fit.is_flat)
            {
                let doubt = Error::input(
                    "the survey's levels hardly fall with the distance from their APs, so its positions are probably not the list's",
                );
                reader.remarks.warn(
                    &doubt.help("check the unit, the origin and the direction of y").at(Place::whole(path.display())),
                );
            }
            scenario = scenario.with_clients_drawn(seed);
        }
        let names_path_loss =
            law.is_some() || reader.given.iter().any(|given| given.assignment.setting.key() == LAW[0]);
        let named = Named { name: file_name(path), path: path.to_owned(), scenario, seed, names_path_loss };
        named.scenario.validate().map_err(|error| named.blame(error.like(objection.as_ref())))?;
        let purpose = if self.needs_standard { Purpose::Steering } else { self.purpose };
        // These two always act, unless `--profile` or `--time` has replaced them.
        reader.given.retain(|given| !matches!(given.assignment.setting.key(), "profile" | "duration_s"));
        let mut unused = unused_in(&named.scenario, &reader.given, &by_flags, purpose);
        let kept = named.scenario.settings_with_own_values();
        for key in own_values.iter().filter(|setting| !kept.contains(setting)).map(|setting| setting.key()) {
            if changes.iter().any(|change| &*change.key == key) {
                unused.push(format!("note: `{key}` replaces the values that some nodes or flows have of their own; `wlan.{key}` leaves them"));
            }
        }
        reader
            .remarks
            .lines
            .extend(unused.iter().map(|line| printable(&line.replacen(": ", &format!(": {}: ", named.name), 1))));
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
