//! The whole chain, spelt out: states in the paper's notation, and Graphviz DOT.

use std::fmt::Write;

use super::chain::{Budget, Chain};
use super::model::{Mode, Model};
use super::solve;
use crate::error::Result;
use crate::scenario::{Network, Scenario};

/// The feasible states in the order of their discovery.
pub(crate) struct Listing {
    /// Each state's name and probability.
    pub states: Vec<(String, f64)>,
    /// From, to, and the rate per second.
    transitions: Vec<(usize, usize, f64)>,
}

impl Listing {
    /// The chain is not split into parts here, so the limit on states applies to their product.
    pub fn new(scenario: &Scenario) -> Result<Self> {
        scenario.validate().and_then(|()| super::check(scenario))?;
        let network = Network::new(scenario)?;
        let model = Model::new(&network)?;
        let chain = Chain::explore(&model, (0..network.cells.len()).collect(), &mut Budget::default())?;
        let name = |state| match chain.active(&model, state) {
            active if active.is_empty() => "∅".to_owned(),
            active => active.iter().map(|&(wlan, mode)| term(&model, wlan, mode)).collect::<Vec<_>>().join(" "),
        };
        let states = solve::equilibrium(&chain.rates)?.into_iter().enumerate().map(|(state, p)| (name(state), p));
        let transitions = chain.rates.iter().map(|(rate, (from, to))| (from as usize, to as usize, rate * 1e6));
        Ok(Self { states: states.collect(), transitions: transitions.collect() })
    }

    pub fn dot(&self) -> String {
        let mut text = "digraph chain {\n  rankdir=LR;\n  node [shape=box, style=rounded];\n".to_owned();
        for (index, (name, probability)) in self.states.iter().enumerate() {
            let name = name.replace('\\', "\\\\").replace('"', "\\\"").replace('&', "&amp;");
            let _ = writeln!(text, "  s{0} [label=\"s{0}: {name}\\nπ = {probability:.4e}\"];", index + 1);
        }
        for (from, to, rate) in &self.transitions {
            let _ = writeln!(text, "  s{} -> s{} [label=\"{rate:.1}/s\"];", from + 1, to + 1);
        }
        text + "}\n"
    }
}

/// `A_1^4` is WLAN A on channels 1 to 4. Where its stations differ in rate, their numbers follow.
fn term(model: &Model<'_>, wlan: usize, mode: &Mode) -> String {
    let cell = &model.network.cells[wlan];
    let term = format!("{}_{}^{}", cell.name, mode.channel.first(), mode.channel.last());
    if model.modes(wlan).iter().all(|other| other.stations == mode.stations) {
        return term;
    }
    let numbers: Vec<_> = mode.stations.iter().map(|station| (station.index() - cell.ap.index()).to_string()).collect();
    format!("{term}({})", numbers.join(","))
}
