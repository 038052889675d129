//! `bondlab analyze`

use std::path::PathBuf;

use clap::ValueEnum;

use super::options::{Force, Jobs, Reading};
use super::output::{Format, print, say, write};
use super::progress::Bar;
use crate::batch::{Named, analysis_table, fairness, state_counts};
use crate::error::{Error, Result};
use crate::markov::{Analysis, Listing, Objective, analyze, rank_policies};
use crate::output::{Outputs, folder_of};
use crate::runner::Progress;
use crate::scenario::{Policy, Purpose};
use crate::tables::{Cell, DataFrame, frame, row};

const MAIN_COLUMNS: [&str; 8] =
    ["scenario", "wlan", "policy", "throughput_mbps", "airtime", "states", "jain", "proportional_fairness"];

#[derive(Clone, Copy, PartialEq, ValueEnum)]
enum Goal {
    /// Total throughput
    Total,
    /// Jain's index
    Jain,
    /// Proportional fairness
    #[value(alias = "proportional_fairness")]
    ProportionalFairness,
    /// The throughput of the WLAN named by --wlan
    Wlan,
}

#[derive(clap::Args)]
pub(super) struct Arguments {
    /// Scenario files, Komondor nodes files, or folders of them
    #[arg(required = true, value_name = "FILE")]
    files: Vec<PathBuf>,
    #[command(flatten)]
    reading: Reading,
    /// List the states and their probabilities, in order of discovery
    #[arg(long)]
    states: bool,
    /// Write the chain to this file as Graphviz DOT
    #[arg(long, value_name = "FILE")]
    dot: Option<PathBuf>,
    /// Rank all assignments of policies to the WLANs
    #[arg(long, value_name = "GOAL", conflicts_with_all = ["states", "dot"])]
    rank: Option<Goal>,
    /// The WLAN for --rank wlan
    #[arg(long, value_name = "NAME", required_if_eq("rank", "wlan"), requires = "rank")]
    wlan: Option<String>,
    /// The policies to assign [default: OP,SCB,AM,PU]
    #[arg(long, value_delimiter = ',', requires = "rank")]
    policies: Vec<String>,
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
        let scenarios = self.reading.scenarios(&self.files, None, None, Purpose::Analysis)?;
        if !self.states && self.dot.is_none() && self.rank.is_none() {
            return self.print_wlans(&scenarios);
        }
        let [named] = &scenarios[..] else {
            return Err(Error::input("--states, --dot and --rank take one scenario").help("name one file"));
        };
        if let Some(goal) = self.rank {
            return self
                .format
                .print(self.jobs.pool()?.install(|| self.ranking(named, goal))?, |column| column != "scenario");
        }
        let listing = Listing::new(&named.scenario).map_err(|error| named.blame(error))?;
        match &self.dot {
            Some(path) if path.as_os_str() == "-" => return print(listing.dot()),
            Some(path) => write(&Outputs::in_folder(folder_of(path), self.force.replace()), path, listing.dot())?,
            None => {}
        }
        if !self.states {
            return self.print_wlans(&scenarios);
        }
        let row = |((state, probability), number): ((String, f64), u32)| row!["scenario" => named.name.as_str(), "number" => number, "state" => state, "probability" => probability];
        self.format.print(frame(listing.states.into_iter().zip(1..).map(row)), |column| column != "scenario")
    }

    fn print_wlans(&self, scenarios: &[Named]) -> Result<()> {
        // A scenario that is too large does not cost the others their rows.
        let (mut solved, mut refusals) = (Vec::new(), Vec::new());
        for named in scenarios {
            match analyze(&named.scenario).map_err(|error| named.blame(error)) {
                Err(error) if error.is_too_large() => refusals.push(error),
                analysis => solved.push((named, analysis?)),
            }
        }
        if !solved.is_empty() {
            self.format.print(analysis_table(&solved), |column| MAIN_COLUMNS.contains(&column))?;
        }
        let last = refusals.pop();
        refusals.iter().for_each(say);
        last.map_or(Ok(()), Err)
    }

    fn ranking(&self, named: &Named, goal: Goal) -> Result<DataFrame> {
        let names = || named.scenario.wlans.iter().map(|wlan| wlan.name());
        let objective = match (goal, &self.wlan) {
            (Goal::Total, None) => Objective::TotalThroughput,
            (Goal::Jain, None) => Objective::Jain,
            (Goal::ProportionalFairness, None) => Objective::ProportionalFairness,
            (Goal::Wlan, Some(name)) => Objective::ThroughputOf(
                names().position(|own| own == name).ok_or_else(|| Error::unknown("WLAN", name, names()))?,
            ),
            _ => return Err(Error::input("--wlan goes only with --rank wlan").help("remove it, or change the goal")),
        };
        let policies = match &self.policies[..] {
            [] => Policy::PAPER.to_vec(),
            names => names.iter().map(|name| name.parse()).collect::<Result<_>>()?,
        };
        let (bar, once) = (Bar::new("rank"), std::sync::Once::new());
        let progress = |count| {
            once.call_once(|| bar.expect(count, count as f64));
            bar.advance(1.0);
            bar.finish_run();
        };
        let ranked =
            rank_policies(&named.scenario, &policies, objective, &progress).map_err(|error| named.blame(error))?;
        let states = state_counts(ranked.iter().map(|(_, analysis)| analysis));
        let row = |(((policies, analysis), states), rank): ((&(Vec<Policy>, Analysis), Cell), u32)| {
            let own = analysis
                .wlans
                .iter()
                .map(|wlan| (format!("throughput_{}_mbps", wlan.name).into(), wlan.throughput_mbps.into()));
            let start = row![
                "scenario" => named.name.as_str(),
                "rank" => rank,
                "policies" => policies.iter().map(Policy::to_string).collect::<Vec<_>>().join("-"),
                "total_throughput_mbps" => analysis.throughputs_mbps().iter().sum::<f64>(),
            ];
            [start, fairness(analysis), row!["states" => states], own.collect()].concat()
        };
        Ok(frame(ranked.iter().zip(states).zip(1..).map(row)))
    }
}
