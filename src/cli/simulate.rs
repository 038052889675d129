//! `bondlab simulate`

use std::path::PathBuf;

use super::drawings::{Tracing, claim, draw};
use super::options::{Force, Jobs, Reading, SiteFlags};
use super::output::{Format, say};
use super::progress::Bar;
use crate::batch::{Named, Rows, distinct_stems, make_independent, outcome_table, simulate_all};
use crate::error::{Error, Result};
use crate::output::Outputs;
use crate::scenario::Purpose;

const MAIN_COLUMNS: [&str; 27] = [
    "scenario",
    "wlan",
    "policy",
    "station",
    "direction",
    "access_category",
    "wlan_class",
    "station_class",
    "flow",
    "link",
    "throughput_mbps",
    "bandwidth_mhz",
    "airtime",
    "mean_delay_ms",
    "median_delay_ms",
    "p99_delay_ms",
    "drop_ratio",
    "served",
    "on_time_share",
    "jain",
    "received_dbm",
    "snr_db",
    "mean_sinr_db",
    "mean_mcs",
    "mean_streams",
    "sent_ppdus",
    "heard_ppdus",
];

#[derive(clap::Args)]
pub(super) struct Arguments {
    /// Scenario files, Komondor nodes files, lists of APs, or folders of them
    #[arg(required = true, value_name = "FILE")]
    files: Vec<PathBuf>,
    #[command(flatten)]
    reading: Reading,
    /// Simulated time [default: the file's, or 20]
    #[arg(long, value_name = "SECONDS", allow_negative_numbers = true)]
    time: Option<f64>,
    /// The seed of the random draws [default: the file's, or 1]
    #[arg(long, value_name = "N")]
    seed: Option<u64>,
    /// Give each file draws of its own, from the seed and its name. Without this, all get the same draws
    #[arg(long)]
    independent: bool,
    /// Print a row per station, not per WLAN
    #[arg(long)]
    stations: bool,
    /// Print a row per flow, not per WLAN
    #[arg(long, conflicts_with = "stations")]
    flows: bool,
    /// Print a row per flow and link, with its MCS, received power, SINR and airtime
    #[arg(long, conflicts_with_all = ["stations", "flows"])]
    links: bool,
    /// Draw a map of each scenario into this folder
    #[arg(long, value_name = "DIR")]
    draw: Option<PathBuf>,
    #[command(flatten)]
    tracing: Tracing,
    /// How to print the results
    #[arg(long, default_value = "table")]
    format: Format,
    #[command(flatten)]
    jobs: Jobs,
    #[command(flatten)]
    force: Force,
    #[command(flatten)]
    site: SiteFlags,
}

impl Arguments {
    pub fn run(mut self) -> Result<()> {
        self.reading.add(&self.site);
        let mut scenarios = self.reading.scenarios(&self.files, self.seed, self.time, Purpose::Simulation)?;
        let asked = [(self.links, Rows::Links), (self.flows, Rows::Flows), (self.stations, Rows::Stations)];
        let rows = asked.into_iter().find_map(|(is_asked, rows)| is_asked.then_some(rows)).unwrap_or(Rows::Wlans);
        rows.check(&scenarios)?;
        let stems = distinct_stems(&scenarios);
        if self.independent {
            make_independent(&mut scenarios);
        } else if scenarios.len() > 1 && scenarios.iter().all(|named| named.seed == scenarios[0].seed) {
            say("note: every file gets the same random draws, which suits comparing them; \
                 to count or average over the files, pass --independent");
        }
        match &self.draw {
            Some(folder) => {
                let outputs = Outputs::in_folder(folder, self.force.replace());
                for (Named { scenario, seed, path, .. }, stem) in scenarios.iter().zip(&stems) {
                    claim(folder, stem, path, self.force.replace())?;
                    draw(scenario, *seed, &self.tracing, stem, &outputs, [folder, folder])?;
                }
            }
            None if self.tracing.milliseconds().is_some() => {
                return Err(Error::input("the trace has nowhere to go").help("add --draw DIR"));
            }
            None => {}
        }
        let outcomes = self.jobs.pool()?.install(|| simulate_all(&scenarios, &Bar::new("simulate")))?;
        let runs = scenarios.iter().zip(&outcomes).map(|(named, outcome)| (&named.name[..], &named.scenario, outcome));
        self.format.print(outcome_table(runs, rows), |column| MAIN_COLUMNS.contains(&column))
    }
}
