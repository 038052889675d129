//! Simulates scenarios side by side, and sets out what either engine gives.

use rayon::prelude::*;

use super::load::Named;
use crate::error::{Error, Result};
use crate::markov::Analysis;
use crate::runner::{Progress, RunRecord, reporter};
use crate::scenario::Scenario;
use crate::sim::{Outcome, Simulation};
use crate::tables::columns::{self, Groups};
use crate::tables::{Cell, DataFrame, Row, frame, row};

/// What a table has a row for.
#[derive(Clone, Copy)]
pub enum Rows {
    /// Each WLAN.
    Wlans,
    /// Each station.
    Stations,
    /// Each flow.
    Flows,
    /// Each flow on each of its links.
    Links,
}

impl Rows {
    /// Refuses rows that a scenario's rules do not give.
    pub(crate) fn check(self, scenarios: &[Named]) -> Result<()> {
        match scenarios.iter().find(|named| matches!(self, Self::Links) && !named.scenario.is_standard()) {
            Some(named) => Err(named
                .blame(Error::input("the paper's rules give no results by link").help("set `profile = \"standard\"`"))),
            None => Ok(()),
        }
    }
}

pub(crate) fn simulate_all(scenarios: &[Named], progress: &dyn Progress) -> Result<Vec<Outcome>> {
    let weight = |named: &Named| named.scenario.wlans.len() as f64;
    progress.expect(scenarios.len(), scenarios.iter().map(weight).sum());
    let simulate = |named: &Named| {
        let (report, is_stopped) = (reporter(progress, weight(named)), || progress.is_stopped());
        let outcome = Simulation::new(&named.scenario, named.seed).with_progress(&report).with_stop(&is_stopped).run();
        progress.finish_run();
        outcome.map_err(|error| named.blame(error))
    };
    scenarios.par_iter().with_max_len(1).map(simulate).collect()
}

/// Each run has the name of its scenario.
pub(crate) fn outcome_table<'r>(
    runs: impl Iterator<Item = (&'r str, &'r Scenario, &'r Outcome)> + Clone,
    rows: Rows,
) -> DataFrame {
    let groups = Groups {
        simulator: true,
        deadlines: runs.clone().any(|(_, scenario, _)| scenario.has_deadlines()),
        ofdma: runs.clone().any(|(_, scenario, _)| scenario.has_ofdma()),
        coordination: runs.clone().any(|(_, scenario, _)| scenario.has_groups()),
        classes: runs.clone().any(|(_, scenario, _)| scenario.class_names().next().is_some()),
        lifetimes: runs.clone().any(|(_, scenario, _)| scenario.is_standard()),
        standard: runs.clone().any(|(_, scenario, _)| !scenario.links_of(&scenario.wlans[0]).is_empty()),
        traffic: runs.clone().flat_map(|(.., outcome)| &outcome.wlans).any(|wlan| wlan.traffic.is_some()),
    };
    let mut table = Vec::new();
    for (name, scenario, outcome) in runs {
        let fairness = row!["jain" => outcome.jain(), "proportional_fairness" => outcome.proportional_fairness()];
        for wlan in &RunRecord::simulated(scenario, &outcome.wlans, outcome.warnings.len()).wlans {
            let own = match rows {
                Rows::Wlans => vec![[columns::of_wlan(wlan, groups), fairness.clone()].concat()],
                Rows::Stations => columns::of_stations(wlan, groups).collect(),
                Rows::Flows => columns::of_flows(wlan, groups),
                Rows::Links => columns::of_links(wlan, groups),
            };
            table.extend(own.into_iter().map(|row| [row!["scenario" => name], row].concat()));
        }
    }
    frame(table)
}

pub(crate) fn analysis_table(solved: &[(&Named, Analysis)]) -> DataFrame {
    let mut table = Vec::new();
    for ((named, analysis), states) in solved.iter().zip(state_counts(solved.iter().map(|(_, found)| found))) {
        let whole = [row!["states" => states], fairness(analysis)].concat();
        for wlan in &RunRecord::analysed(&named.scenario, analysis).wlans {
            let own = columns::of_wlan(wlan, Groups::default());
            table.push([row!["scenario" => named.name.as_str()], own, whole.clone()].concat());
        }
    }
    frame(table)
}

pub(crate) fn fairness(analysis: &Analysis) -> Row {
    row!["jain" => analysis.jain(), "proportional_fairness" => analysis.proportional_fairness()]
}

/// Whole numbers, unless one of them is too large to be exact.
pub(crate) fn state_counts<'a>(analyses: impl Iterator<Item = &'a Analysis>) -> Vec<Cell> {
    Cell::column(&analyses.map(|analysis| analysis.states.into()).collect::<Vec<_>>())
}
