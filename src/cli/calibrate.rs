//! `bondlab calibrate`

use std::path::PathBuf;

use super::options::{Force, SiteFlags};
use super::output::{Format, say};
use crate::batch::{Input, Loading};
use crate::calibrate::Calibration;
use crate::error::{Error, Result};
use crate::output::{Outputs, Owner, OwnerNote, Replace};
use crate::plan::slug;

#[derive(clap::Args)]
#[command(mut_arg("survey", |flag| flag.hide(true).conflicts_with("readings")))]
pub(super) struct Arguments {
    /// A list of APs with their positions, or the project of a planning tool
    site: PathBuf,
    /// The levels that were measured, with the columns ap, x, y and rssi_dbm
    #[arg(value_name = "SURVEY")]
    readings: PathBuf,
    /// Print the level of each row of this table, which has the columns ap, x and y, in place of each AP's error
    #[arg(long, value_name = "POINTS")]
    predict: Option<PathBuf>,
    /// How to print the results
    #[arg(long, default_value = "table")]
    format: Format,
    /// Change a setting; may be given many times. `bondlab settings` lists them
    #[arg(long, value_name = "KEY=VALUE")]
    set: Vec<String>,
    /// The folder that holds surveys/ [default: the current one]
    #[arg(long, value_name = "DIR")]
    out: Option<PathBuf>,
    #[command(flatten)]
    force: Force,
    #[command(flatten)]
    list: SiteFlags,
}

impl Arguments {
    pub fn run(mut self) -> Result<()> {
        self.list.survey = Some(self.readings);
        let loading = Loading {
            changes: self.list.changes().chain(self.set).collect(),
            points: self.predict.clone(),
            ..Loading::default()
        };
        let (mut sites, remarks) = loading.scenarios(&[Input::Path(self.site.clone())])?;
        let calibration = sites.pop().filter(|_| sites.is_empty()).and_then(|site| Calibration::of(site.scenario));
        let calibration = calibration
            .ok_or_else(|| Error::input("calibrate takes one list of APs").help("name a file, not a folder"))?;
        // Most notes are of the clients and their traffic, which play no part here. The report has them all.
        remarks.iter().filter(|remark| remark.starts_with("warning") && !remark.contains(": WLAN ")).for_each(say);

        // The sites of several surveys often have one name, so each gets a folder of its own.
        let (out, stem) =
            (self.out.unwrap_or_default(), slug(&self.site.file_stem().unwrap_or_default().to_string_lossy()));
        let owner = Owner::File(self.site);
        let note_of = |name: &String| OwnerNote {
            path: out.join("surveys").join(name).join(".bondlab-owner"),
            base: out.clone(),
        };
        let mut names = std::iter::once(stem.clone()).chain((2..).map(|number| format!("{stem}-{number}")));
        let name = names
            .find(|name| self.force.replace() == Replace::Anything || note_of(name).rival_of(&owner).is_none())
            .unwrap_or_default();
        let folder = out.join("surveys").join(&name);
        note_of(&name).write(&owner)?;
        calibration.write(&name, &Outputs::in_folder(&folder, self.force.replace()), &folder)?;

        let table = if self.predict.is_some() {
            calibration.predictions()
        } else {
            calibration.errors(["ap", "points", "error_db"])
        };
        self.format.print(table, |_| true)?;
        calibration.conclusions().iter().for_each(say);
        say(format_args!("wrote {}, and beside it the coverage", folder.join("report.html").display()));
        Ok(())
    }
}
