//! `bondlab optimize`

use std::path::PathBuf;

use signal_hook::consts::SIGINT;
use signal_hook::flag;

use super::options::{Force, Jobs, SiteFlags};
use super::output::{print, say};
use super::progress::Bar;
use crate::batch::Input;
use crate::error::{Error, Result};
use crate::optimize::Planner;

#[derive(clap::Args)]
pub(super) struct Arguments {
    /// A list of APs as CSV or .xlsx, with the columns name, x and y; an Ekahau or OpenIntent project; or a scenario file
    site: PathBuf,
    /// US, EU, or a member state such as DE [default: the channels that both allow]
    #[arg(long)]
    country: Option<String>,
    /// The channels of 20 MHz to use, as in 36-64,149-165 [default: all; 1,6,11 in 2.4 GHz]
    #[arg(long, value_name = "LIST")]
    channels: Option<String>,
    /// Leave out the channels that are shared with radar
    #[arg(long)]
    no_dfs: bool,
    /// The widest channel to use [default: 160; 20 in 2.4 GHz; 320 for Wi-Fi 7]
    #[arg(long, value_name = "MHZ")]
    max_width: Option<String>,
    /// Choose powers too, from 5 to 20 dBm unless min_power_dbm and max_power_dbm are set
    #[arg(long)]
    power: bool,
    /// proportional-fairness, total, worst or delay [default: proportional-fairness]
    #[arg(long)]
    goal: Option<String>,
    /// Change at most this many APs from today's plan
    #[arg(long, value_name = "N")]
    max_changes: Option<String>,
    /// The seed of the search and of the verdict [default: 1]
    #[arg(long, value_name = "N")]
    seed: Option<String>,
    /// Do this many times the usual number of simulations
    #[arg(long, value_name = "TIMES")]
    effort: Option<String>,
    /// Change a setting; may be given many times. `bondlab settings` lists them
    #[arg(long, value_name = "KEY=VALUE")]
    set: Vec<String>,
    /// The folder that holds plans/ [default: the current one]
    #[arg(long, value_name = "DIR")]
    out: Option<PathBuf>,
    #[command(flatten)]
    jobs: Jobs,
    #[command(flatten)]
    force: Force,
    #[command(flatten)]
    list: SiteFlags,
}

impl Arguments {
    pub fn run(mut self) -> Result<()> {
        let band = self.list.band.take();
        let flags = [
            ("--country", "country", self.country),
            ("--band", "band_ghz", band),
            ("--channels", "channels", self.channels),
            ("--no-dfs", "dfs", self.no_dfs.then(|| "false".to_owned())),
            ("--max-width", "max_width_mhz", self.max_width),
            ("--power", "power", self.power.then(|| "true".to_owned())),
            ("--goal", "goal", self.goal),
            ("--max-changes", "max_changes", self.max_changes),
            ("--seed", "seed", self.seed),
            ("--effort", "effort", self.effort),
        ];
        let flags = flags.into_iter().filter_map(|(flag, key, value)| Some((flag, format!("{key}={}", value?))));
        let planner = Planner {
            site: Input::Path(self.site),
            changes: flags.chain(self.list.changes().chain(self.set).map(|change| ("--set", change))).collect(),
            jobs: self.jobs.jobs.map(usize::from),
            replace: self.force.replace(),
        };
        let prepared = planner.prepare(&self.out.unwrap_or_default())?;
        let bar = Bar::new("optimize");
        // The first Ctrl-C ends the search, and a second the program.
        flag::register_conditional_default(SIGINT, bar.is_stopped.clone())
            .and_then(|_| flag::register(SIGINT, bar.is_stopped.clone()))
            .map_err(|cause| Error::failure(format!("cannot listen for Ctrl-C: {cause}")))?;
        prepared.remarks.iter().for_each(say);
        let plan = prepared.run(&bar)?;
        drop(bar);
        print(&plan)?;
        say(format_args!(
            "wrote {}, and beside it the plan and the scripts of any APs that change",
            plan.folder.join("report.html").display()
        ));
        Ok(())
    }
}
