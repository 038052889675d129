//! `bondlab export`

use super::drawings::{Tracing, draw};
use super::options::Target;
use super::output::{print, say};
use crate::error::{Error, Result, printable};
use crate::experiment::Session;
use crate::plan::Engine;

#[derive(clap::Args)]
pub(super) struct Arguments {
    #[command(flatten)]
    target: Target,
    /// The run's number, from the column `run` of runs.csv
    #[arg(long, value_name = "N")]
    run: usize,
    #[command(flatten)]
    tracing: Tracing,
}

impl Arguments {
    pub fn run(self) -> Result<()> {
        let (plan, out) = self.target.plan(true)?;
        let mut session = Session::peek(plan, &out)?;
        let planned = session.survey()?.planned;
        let run = session.plan.runs(&session.deployments()).nth(self.run).ok_or_else(|| {
            Error::input(format!("there is no run {}", self.run))
                .help(format!("the runs are numbered from 0 to {}", planned - 1))
        })?;
        if session.plan.open_pilots().contains(&run.point) {
            return Err(Error::failure(format!("the lengths of run {} are not chosen yet", self.run))
                .help("`bondlab run` with the same manifest runs its pilot"));
        }
        let (scenario, stem) = (session.plan.scenario(run)?, format!("run-{}", self.run));
        let (tables, plots) = (session.folder.results.join("exports"), session.folder.plots.join("exports"));
        session.prepare_to_export()?;
        let (outputs, path) = (&session.folder.outputs, tables.join(format!("{stem}.toml")));
        outputs.check(&path)?;
        session.plan.manifest.note_on_lists().inspect(|note| say(format_args!("note: {note}")));
        scenario.doubts().iter().for_each(|warning| say(format_args!("warning: {}", printable(warning))));
        draw(&scenario, session.plan.seed(run), &self.tracing, &stem, outputs, [&plots, &tables])?;
        outputs.write(&path, scenario.to_toml())?;
        let command = if session.plan.points[run.point].engine == Engine::Markov { "analyze" } else { "simulate" };
        say(format_args!("`bondlab {command}` repeats the run from this file:"));
        print(format_args!("{}\n", path.display()))
    }
}
