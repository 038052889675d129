//! `bondlab simulate`

use std::path::PathBuf;

use rayon::prelude::*;

use super::drawings::{Tracing, draw};
use super::options::{Jobs, Named, Reading};
use super::output::Format;
use super::progress::Bar;
use crate::error::{Error, Result};
use crate::plan::slug;
use crate::runner::{Progress, RunRecord, reporter};
use crate::sim::{Outcome, Simulation};
use crate::tables::columns::{self, Groups};
use crate::tables::{Grid, row};

const MAIN_COLUMNS: [&str; 13] = [
    "scenario",
    "wlan",
    "policy",
    "station",
    "throughput_mbps",
    "bandwidth_mhz",
    "airtime",
    "mean_delay_ms",
    "median_delay_ms",
    "p99_delay_ms",
    "drop_ratio",
    "served",
    "jain",
];

#[derive(clap::Args)]
pub(super) struct Arguments {
    /// Scenario files, Komondor nodes files, or folders of them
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
    /// Print a row per station, not per WLAN
    #[arg(long)]
    stations: bool,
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
}

impl Arguments {
    pub fn run(self) -> Result<()> {
        let scenarios = self.reading.scenarios(&self.files, self.seed, self.time)?;
        match &self.draw {
            Some(folder) => {
                for Named { path, scenario, seed, .. } in &scenarios {
                    draw(
                        scenario,
                        *seed,
                        &self.tracing,
                        &slug(&path.file_stem().unwrap_or_default().to_string_lossy()),
                        folder,
                        folder,
                    )?;
                }
            }
            None if self.tracing.trace.is_some() => {
                return Err(Error::input("--trace has nowhere to write").help("add --draw DIR"));
            }
            None => {}
        }
        let outcomes = self.jobs.pool()?.install(|| simulate_all(&scenarios))?;

        let groups = Groups {
            simulator: true,
            traffic: outcomes.iter().flat_map(|outcome| &outcome.wlans).any(|wlan| wlan.traffic.is_some()),
        };
        let mut grid = Grid::default();
        for (named, outcome) in scenarios.iter().zip(&outcomes) {
            named.warn(&outcome.warnings);
            let name = row!["scenario" => named.name.as_str()];
            let fairness = row!["jain" => outcome.jain(), "proportional_fairness" => outcome.proportional_fairness()];
            for wlan in &RunRecord::simulated(&named.scenario, outcome).wlans {
                if self.stations {
                    columns::of_stations(wlan, groups).for_each(|station| grid.push([name.clone(), station].concat()));
                } else {
                    grid.push([name.clone(), columns::of_wlan(wlan, groups), fairness.clone()].concat());
                }
            }
        }
        self.format.print(grid, |column| MAIN_COLUMNS.contains(&column))
    }
}

fn simulate_all(scenarios: &[Named]) -> Result<Vec<Outcome>> {
    let bar = Bar::new("simulate");
    let weight = |named: &Named| named.scenario.wlans.len() as f64;
    bar.expect(scenarios.len(), scenarios.iter().map(weight).sum());
    let simulate = |named: &Named| {
        let report = reporter(&bar, weight(named));
        let outcome = Simulation::new(&named.scenario, named.seed).with_progress(&report).run();
        bar.finish_run();
        outcome.map_err(|error| named.blame(error))
    };
    scenarios.par_iter().with_max_len(1).map(simulate).collect()
}
