//! Arguments that several commands share.

use std::path::{Path, PathBuf};

use clap::builder::PossibleValue;
use clap::{Args, ValueEnum};
use rayon::ThreadPool;

use super::output::say;
use crate::batch::{Input, Loading, Named};
use crate::error::{Error, Result};
use crate::formats::document::literal;
use crate::formats::komondor::Generation;
use crate::output::Replace;
use crate::plan::{Plan, Recipe};
use crate::runner::{Destination, thread_pool};
use crate::scenario::Purpose;
use crate::scenario::settings::{PROFILES, Profile};

impl ValueEnum for Profile {
    fn value_variants<'a>() -> &'a [Self] {
        &[Self::Paper, Self::Archive, Self::Standard, Self::Ns3, Self::Komondor2020]
    }

    fn to_possible_value(&self) -> Option<PossibleValue> {
        Some(PossibleValue::new(PROFILES.name(*self)))
    }
}

#[derive(Args)]
pub(super) struct Jobs {
    /// Threads to use [default: one per core]
    #[arg(long, value_name = "N", value_parser = clap::value_parser!(u16).range(1..=4096))]
    pub jobs: Option<u16>,
}

impl Jobs {
    pub fn pool(&self) -> Result<ThreadPool> {
        thread_pool(self.jobs.map(usize::from))
    }
}

#[derive(Args)]
pub(super) struct Force {
    /// Replace files that bondlab did not write, or that were edited since
    #[arg(long)]
    force: bool,
}

impl Force {
    pub fn replace(&self) -> Replace {
        if self.force { Replace::Anything } else { Replace::OnlyOurs }
    }
}

impl ValueEnum for Generation {
    fn value_variants<'a>() -> &'a [Self] {
        &Self::ALL
    }

    fn to_possible_value(&self) -> Option<PossibleValue> {
        Some(PossibleValue::new(self.year()))
    }
}

/// How to read scenario files, and what to change in them.
#[derive(Args)]
pub(super) struct Reading {
    /// Change a setting; may be given many times. `bondlab settings` lists them
    #[arg(long, value_name = "KEY=VALUE")]
    set: Vec<String>,
    /// The rules: the paper's, its archived runs', the standard's, or ns-3's [default: the file's, or paper]
    #[arg(long, ignore_case = true)]
    profile: Option<Profile>,
    /// Komondor's system file or config_models, for nodes files
    #[arg(long, value_name = "FILE")]
    system: Option<PathBuf>,
    /// The generation of Komondor that a nodes file is for, where its header fits two
    #[arg(long, value_name = "YEAR")]
    pub komondor_generation: Option<Generation>,
    /// Go on, with a warning, without a feature that is not modelled
    #[arg(long)]
    pub ignore_unsupported: bool,
}

/// What a list of APs may leave open.
#[derive(Args)]
#[command(next_help_heading = "For a list of APs")]
pub(super) struct SiteFlags {
    /// A table of walls, with the columns x1, y1, x2, y2 and perhaps loss and floor
    #[arg(long, value_name = "FILE")]
    walls: Option<PathBuf>,
    /// What the APs hear of each other: a table with the columns from, to and rssi_dbm, an `iw` scan, or a folder of
    /// them; may be given many times
    #[arg(long, value_name = "FILE")]
    signals: Vec<PathBuf>,
    /// Levels that were measured in the building, with the columns ap, x, y and rssi_dbm
    #[arg(long, value_name = "FILE")]
    pub survey: Option<PathBuf>,
    /// 2.4, 5 or 6: the band to read, and to plan [default: 5, or that of the list]
    #[arg(long, value_name = "GHZ")]
    pub band: Option<String>,
    /// Positions and heights are in feet
    #[arg(long)]
    feet: bool,
    /// The metres in one unit of position, such as a pixel
    #[arg(long, value_name = "METRES")]
    scale: Option<f64>,
    /// The active clients of an AP that lists none [default: 4]
    #[arg(long, value_name = "N")]
    clients: Option<u32>,
    /// The load of an AP that lists none [default: saturated]
    #[arg(long, value_name = "MBPS")]
    load: Option<f64>,
}

impl SiteFlags {
    /// As `--set` takes them.
    pub fn changes(&self) -> impl Iterator<Item = String> {
        let file = |key: &str, path: &PathBuf| format!("{key}={}", literal(&path.to_string_lossy().as_ref().into()));
        let signals = Vec::from_iter(self.signals.iter().map(|path| file("signals", path)));
        let all = [
            self.walls.as_ref().map(|path| file("walls", path)),
            self.survey.as_ref().map(|path| file("survey", path)),
            self.band.as_ref().map(|ghz| format!("band_ghz={ghz}")),
            self.feet.then(|| "feet=true".to_owned()),
            self.scale.map(|metres| format!("scale_m={metres}")),
            self.clients.map(|count| format!("clients={count}")),
            self.load.map(|mbps| format!("load_mbps={mbps}")),
        ];
        all.into_iter().flatten().chain(signals)
    }
}

impl Reading {
    pub fn add(&mut self, flags: &SiteFlags) {
        self.set.extend(flags.changes());
    }

    /// Reads and checks all the files before anything is done with one.
    pub fn scenarios(
        &self,
        paths: &[PathBuf],
        seed: Option<u64>,
        seconds: Option<f64>,
        purpose: Purpose,
    ) -> Result<Vec<Named>> {
        let Self { profile, komondor_generation, ignore_unsupported, .. } = *self;
        let (changes, system) = (self.set.clone(), self.system.clone());
        let loading = Loading {
            changes,
            profile,
            system,
            komondor_generation,
            ignore_unsupported,
            seed,
            seconds,
            purpose,
            ..Loading::default()
        };
        let (scenarios, remarks) = loading.scenarios(&Vec::from_iter(paths.iter().cloned().map(Input::Path)))?;
        remarks.iter().for_each(say);
        Ok(scenarios)
    }

    /// The same options, as changes to a manifest.
    fn changes(&self) -> Result<Vec<String>> {
        let mut changes = Vec::from_iter(self.profile.map(|profile| format!("profile={}", PROFILES.name(profile))));
        if let Some(system) = &self.system {
            changes.push(format!("system={}", literal(&absolute(system)?.to_string_lossy().as_ref().into())));
        }
        changes.extend(self.komondor_generation.map(|generation| format!("komondor_generation={}", generation.year())));
        changes.extend(self.ignore_unsupported.then(|| "ignore_unsupported=true".to_owned()));
        Ok([changes, self.set.clone()].concat())
    }
}

pub(super) fn absolute(path: &Path) -> Result<PathBuf> {
    std::path::absolute(path).map_err(|cause| {
        Error::input(format!("cannot use the path `{}`: {cause}", path.display())).help("check the path")
    })
}

/// Which experiment, and where its results are.
#[derive(Args)]
pub(super) struct Target {
    /// A manifest, a folder of scenario files, or an experiment's folder under results/
    manifest: PathBuf,
    /// The folder that holds results/ and plots/ [default: the current one]
    #[arg(long, value_name = "DIR")]
    out: Option<PathBuf>,
    #[command(flatten)]
    reading: Reading,
    #[command(flatten)]
    force: Force,
    /// Wait for another bondlab that is at work on this experiment, rather than give up
    #[arg(long)]
    wait: bool,
}

impl Target {
    /// The plan, and the folder to write under.
    pub fn plan(&self, is_for_stored_runs: bool) -> Result<(Plan, Destination)> {
        self.plan_by(|recipe| Recipe { is_for_stored_runs, ..recipe })
    }

    /// The same for runs that are to be done, or with `is_dry` only to be counted.
    pub fn plan_to_run(&self, is_dry: bool) -> Result<(Plan, Destination)> {
        self.plan_by(|recipe| Recipe { is_dry, ..recipe })
    }

    fn plan_by(&self, complete: impl FnOnce(Recipe) -> Recipe) -> Result<(Plan, Destination)> {
        let (recipe, home) = Recipe::open_study(&self.manifest)?;
        let plan = Plan::new(&complete(Recipe { changes: self.reading.changes()?, ..recipe }))?;
        plan.manifest.remarks.iter().for_each(say);
        let out = self.out.clone().or(home).unwrap_or_default();
        Ok((plan, Destination { out, replace: self.force.replace(), waits: self.wait }))
    }
}
