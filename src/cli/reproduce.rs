//! `bondlab reproduce-paper`

use std::path::PathBuf;

use clap::ValueEnum;

use super::options::{Force, Jobs};
use super::output::print;
use super::{report, run};
use crate::error::{Error, Result};
use crate::experiment::{Exhibit, Session};
use crate::paper::{QUICK_NOTICE, Study};
use crate::plan::Plan;
use crate::runner::{Access, Destination, Shard};
use crate::scenario::settings::Profile;
use crate::tables::Forms;

#[derive(clap::Args)]
pub(super) struct Arguments {
    /// Run just this study; may be given more than once
    #[arg(long, value_name = "STUDY")]
    only: Vec<Study>,
    /// Run a small sample of short simulations, in seconds
    #[arg(long)]
    quick: bool,
    /// Follow the paper's text, or the authors' archived runs; the toy study always follows the text
    #[arg(long, default_value = "paper", ignore_case = true)]
    profile: Profile,
    /// The folder that holds results/ and plots/ [default: the current one]
    #[arg(long, value_name = "DIR")]
    out: Option<PathBuf>,
    #[command(flatten)]
    jobs: Jobs,
    #[command(flatten)]
    force: Force,
}

impl Arguments {
    pub fn run(self) -> Result<()> {
        if !matches!(self.profile, Profile::Paper | Profile::Archive) {
            return Err(Error::input("the paper's figures were not made under these rules").help(
                "use `paper` or `archive`; experiments/density-standard.toml asks the same question under the standard's",
            ));
        }
        let pool = self.jobs.pool()?;
        let out = Destination { out: self.out.unwrap_or_default(), replace: self.force.replace(), waits: false };
        let mut all = Vec::new();
        for study in Study::value_variants().iter().filter(|study| self.only.is_empty() || self.only.contains(study)) {
            let mut session = Session::open(Plan::new(&study.recipe(self.profile, self.quick))?, &out, Access::Whole)?;
            run::complete(&mut session, Shard::WHOLE, &pool)?;
            let mut finished = session.tabulate()?;
            let exhibits = study.exhibits(&finished, self.profile, self.quick);
            pool.install(|| finished.publish(&exhibits))?;
            report::announce(&finished);
            all.extend(exhibits);
        }
        for Exhibit { title, text, table, .. } in all {
            let sample = if self.quick { " (small sample)" } else { "" };
            print(format_args!("\n{title}{sample}\n{}\n\n{}", text.replace(". ", ".\n"), table.text()))?;
        }
        if self.quick { print(format_args!("\n{QUICK_NOTICE}\n")) } else { Ok(()) }
    }
}
