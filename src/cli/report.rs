//! `bondlab report`, also called `merge`

use super::options::Target;
use super::output::{print, say};
use crate::error::Result;
use crate::experiment::{Finished, Session};
use crate::runner::Access;
use crate::tables::Forms;

/// A longer summary is cut here on the terminal.
const MOST_ROWS: usize = 60;

#[derive(clap::Args)]
pub(super) struct Arguments {
    #[command(flatten)]
    target: Target,
}

impl Arguments {
    pub fn run(self) -> Result<()> {
        let (plan, out) = self.target.plan(true)?;
        publish(Session::open(plan, &out, Access::Whole)?)
    }
}

/// Writes everything, and prints the summary.
pub(super) fn publish(session: Session) -> Result<()> {
    let mut finished = session.tabulate()?;
    finished.publish(&[])?;
    let overview = finished.tables.overview(&finished.plan)?;
    let left_out = overview.height().saturating_sub(MOST_ROWS);
    print(overview.head(Some(MOST_ROWS)).text())?;
    if left_out > 0 {
        say(format_args!("note: summary.csv has {left_out} more points"));
    }
    announce(&finished);
    Ok(())
}

pub(super) fn announce(finished: &Finished) {
    finished.notes.iter().for_each(|note| say(format_args!("note: {note}")));
    if finished.unused_runs > 0 {
        say(format_args!(
            "note: {} stored runs belong to other settings or to an older model; they are kept until `run --fresh`",
            finished.unused_runs
        ));
    }
    let (report, plots) = (finished.folder.results.join("report.html"), &finished.folder.plots);
    say(format_args!("wrote {}, the tables beside it, and the figures in {}", report.display(), plots.display()));
}
