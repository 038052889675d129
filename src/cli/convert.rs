//! `bondlab convert`

use std::collections::BTreeMap;
use std::path::PathBuf;

use super::options::{Force, Reading, SiteFlags};
use super::output::{hand_over, say};
use crate::batch::Named;
use crate::error::{Error, Result};
use crate::formats::komondor::{self, Generation};
use crate::formats::{has_extension, missing_copy};
use crate::scenario::settings::Profile;
use crate::scenario::{Policy, Purpose, Scenario};

#[derive(clap::Args)]
pub(super) struct Arguments {
    /// A scenario file, a Komondor nodes file or a list of APs
    input: PathBuf,
    /// NAME.toml, or NAME.csv for a nodes file with its global settings beside it
    output: PathBuf,
    /// The generation of Komondor to write for
    #[arg(long, default_value = "2026")]
    generation: Generation,
    #[command(flatten)]
    force: Force,
    #[command(flatten)]
    reading: Reading,
    #[command(flatten)]
    site: SiteFlags,
}

impl Arguments {
    pub fn run(mut self) -> Result<()> {
        self.reading.add(&self.site);
        let scenarios = self.reading.scenarios(std::slice::from_ref(&self.input), None, None, Purpose::Simulation)?;
        let [named] = &scenarios[..] else {
            return Err(Error::input("convert takes one scenario").help("name a file, not a folder"));
        };
        if has_extension(&self.output, "toml") {
            self.write_scenario(&named.scenario)
        } else if has_extension(&self.output, "csv") {
            self.write_komondor(named)
        } else {
            Err(Error::input(format!("cannot tell which format {} is to have", self.output.display()))
                .help("end its name in .toml or .csv"))
        }
    }

    /// With a copy of each of its traces that the new file would not find.
    fn write_scenario(&self, scenario: &Scenario) -> Result<()> {
        let (text, mut copies) = (scenario.to_toml(), BTreeMap::new());
        for trace in scenario.traces() {
            copies.entry(trace.handle()).or_insert_with(|| Some((missing_copy(trace, &self.output)?, &trace.file[..])));
        }
        let copies = copies.values().flatten().map(|(path, bytes)| (path.as_path(), *bytes));
        hand_over(&Vec::from_iter(copies.chain([(self.output.as_path(), text.as_bytes())])), self.force.replace())
    }

    fn write_komondor(&self, named: &Named) -> Result<()> {
        let export = komondor::write(&named.scenario, self.generation)?;
        if !export.lost.is_empty() {
            let error =
                named.blame(Error::input(format!("these Komondor files cannot carry {}", export.lost.join(", "))));
            if !self.reading.ignore_unsupported {
                return Err(error.help("try another --generation, or pass --ignore-unsupported to write them without"));
            }
            say(error.as_warning());
        }
        let system = self.output.with_extension(if self.generation == Generation::Y2018 {
            "system.csv"
        } else {
            "config_models"
        });
        hand_over(&[(&self.output, &export.nodes), (&system, &export.system)], self.force.replace())?;
        if export.renamed {
            say("note: the WLANs were renamed A, B, C and so on, because a name has more than letters, digits and `_`");
        }
        if self.generation == Generation::Y2026
            && named.scenario.wlans.iter().any(|wlan| wlan.policy == Policy::Uniform)
        {
            say("warning: Komondor's 2026 release reads PU but never sends under it; check PU with --generation 2018");
        }
        let settings = &named.scenario.settings.network;
        if settings.profile == Profile::Archive {
            say("note: the files do not carry the profile; `archive` is how Komondor v1.0.1 behaves");
        } else if settings.profile == Profile::Paper && self.generation != Generation::Y2018 {
            say(
                "note: Komondor has had other rules than the paper's since 2020; compare it with --profile komondor-2020",
            );
        }
        say(format_args!(
            "note: Komondor takes the time from its command line; this scenario's is {} s",
            settings.duration_s
        ));
        Ok(())
    }
}
