//! `bondlab simulate`

use std::path::PathBuf;

use rayon::prelude::*;

use super::drawings::{Tracing, draw};
use super::options::{Force, Jobs, Named, Reading};
use super::output::{Format, say};
use super::progress::Bar;
use crate::error::{Error, Result};
use crate::output::Outputs;
use crate::plan::slug;
use crate::runner::{Progress, RunRecord, reporter};
use crate::seed;
use crate::sim::{Outcome, Simulation};
use crate::tables::columns::{self, Groups};
use crate::tables::{Grid, row};

const MAIN_COLUMNS: [&str; 15] = [
    "scenario",
    "wlan",
    "policy",
    "station",
    "direction",
    "access_category",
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
    /// Give each file draws of its own, from the seed and its name. Without this, all get the same draws
    #[arg(long)]
    independent: bool,
    /// Print a row per station, not per WLAN
    #[arg(long)]
    stations: bool,
    /// Print a row per flow, not per WLAN
    #[arg(long, conflicts_with = "stations")]
    flows: bool,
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
}

impl Arguments {
    pub fn run(self) -> Result<()> {
        let mut scenarios = self.reading.scenarios(&self.files, self.seed, self.time)?;
        let stems = distinct_stems(&scenarios);
        if self.independent {
            scenarios.iter_mut().zip(&stems).for_each(|(named, stem)| named.seed = seed::derive(named.seed, stem, 0));
        } else if scenarios.len() > 1 && scenarios.iter().all(|named| named.seed == scenarios[0].seed) {
            say("note: every file gets the same random draws, which suits comparing them; \
                 to count or average over the files, pass --independent");
        }
        match &self.draw {
            Some(folder) => {
                let outputs = Outputs::in_folder(folder, self.force.replace());
                for (Named { scenario, seed, .. }, stem) in scenarios.iter().zip(&stems) {
                    draw(scenario, *seed, &self.tracing, stem, &outputs, [folder, folder])?;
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
            standard: scenarios.iter().any(|named| !named.scenario.links_of(&named.scenario.wlans[0]).is_empty()),
            traffic: outcomes.iter().flat_map(|outcome| &outcome.wlans).any(|wlan| wlan.traffic.is_some()),
        };
        let mut grid = Grid::default();
        for (named, outcome) in scenarios.iter().zip(&outcomes) {
            let name = row!["scenario" => named.name.as_str()];
            let fairness = row!["jain" => outcome.jain(), "proportional_fairness" => outcome.proportional_fairness()];
            for wlan in &RunRecord::simulated(&named.scenario, outcome).wlans {
                if self.flows {
                    columns::of_flows(wlan).into_iter().for_each(|flow| grid.push([name.clone(), flow].concat()));
                } else if self.stations {
                    columns::of_stations(wlan, groups).for_each(|station| grid.push([name.clone(), station].concat()));
                } else {
                    grid.push([name.clone(), columns::of_wlan(wlan, groups), fairness.clone()].concat());
                }
            }
        }
        self.format.print(grid, |column| MAIN_COLUMNS.contains(&column))
    }
}

/// The files' names without their endings, numbered where two are alike.
fn distinct_stems(scenarios: &[Named]) -> Vec<String> {
    let mut taken = std::collections::HashSet::new();
    let distinct = |named: &Named| {
        let stem = slug(&named.path.file_stem().unwrap_or_default().to_string_lossy());
        let mut names = std::iter::once(stem.clone()).chain((2..).map(|number| format!("{stem}-{number}")));
        names.find(|name| taken.insert(name.to_lowercase())).unwrap_or_default()
    };
    scenarios.iter().map(distinct).collect()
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
