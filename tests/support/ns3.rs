//! Runs the scenarios that ns-3 was run on, and sets our flows beside its own. It needs `../shared/data`.

use std::collections::BTreeMap;

use bondlab::{FlowOutcome, Outcome, Scenario, simulate};
use rayon::prelude::*;

use crate::support::{Row, mean, parse_csv, shared};

/// Ours, and then ns-3's.
pub type Pair = (f64, f64);

pub struct Case {
    pub name: String,
    /// In Mb/s.
    pub flows: Vec<Pair>,
    /// In ms, for the flows that are not saturated.
    pub delays: Vec<Pair>,
}

/// Which of ns-3's results to compare with.
pub struct Reference {
    /// The folder under `../shared/data`.
    pub set: &'static str,
    /// The rate manager of ns-3, where the set has several.
    pub manager: Option<&'static str>,
    /// Our figures are the means over this many seeds.
    pub seeds: u32,
    pub duration_s: u32,
}

impl Reference {
    pub const BASIC: Self = Self { set: "ns3", manager: None, seeds: 1, duration_s: 20 };

    /// Simulates each scenario whose name starts so, after a change to it.
    pub fn replay(&self, prefix: &str, change: impl Fn(&mut Scenario) + Sync) -> Vec<Case> {
        let mut expected = BTreeMap::<String, Vec<Row>>::new();
        for row in parse_csv(&std::fs::read_to_string(shared(&format!("{}/expected.csv", self.set))).unwrap()) {
            if row.text("scenario").starts_with(prefix) && self.manager.is_none_or(|own| own == row.text("manager")) {
                expected.entry(row.text("scenario").to_owned()).or_default().push(row);
            }
        }
        assert!(!expected.is_empty());
        let run = |(name, rows): (String, Vec<Row>)| {
            let mut scenario = Scenario::from_file(shared(&format!("{}/scenarios/{name}.toml", self.set))).unwrap();
            change(scenario.set("duration_s", self.duration_s).unwrap());
            let outcomes: Vec<_> = (1..=self.seeds).map(|seed| simulate(&scenario, seed.into()).unwrap()).collect();
            compare(name, &outcomes, &rows)
        };
        expected.into_par_iter().map(run).collect()
    }
}

fn flow_of<'o>(outcome: &'o Outcome, row: &Row) -> &'o FlowOutcome {
    let wlan = outcome.wlans.iter().find(|wlan| wlan.name == row.text("wlan")).unwrap();
    let wanted = ["station", "direction", "access_category"].map(|column| row.text(column)).join(" ");
    let name =
        |flow: &FlowOutcome| format!("{} {} {}", flow.station, flow.direction.name(), flow.access_category.name());
    wlan.flows.iter().find(|flow| name(flow) == wanted).unwrap()
}

fn compare(name: String, outcomes: &[Outcome], rows: &[Row]) -> Case {
    let has_load = |flow: &&FlowOutcome| flow.traffic.as_ref().is_none_or(|traffic| traffic.offered > 0);
    assert_eq!(outcomes[0].wlans.iter().flat_map(|wlan| &wlan.flows).filter(has_load).count(), rows.len(), "{name}");
    let mut case = Case { name, flows: Vec::new(), delays: Vec::new() };
    for row in rows {
        let ours = |value: fn(&FlowOutcome) -> f64| {
            mean(&Vec::from_iter(outcomes.iter().map(|outcome| value(flow_of(outcome, row)))))
        };
        case.flows.push((ours(|flow| flow.throughput_mbps), row.number("throughput_mbps")));
        if !row.text("mean_delay_ms").is_empty() {
            case.delays.push((
                ours(|flow| flow.traffic.as_ref().unwrap().mean_delay_ms.unwrap()),
                row.number("mean_delay_ms"),
            ));
        }
    }
    case
}

/// The error of the summed throughput, in percent.
pub fn total_error(flows: &[Pair]) -> f64 {
    100.0 * flows.iter().map(|(ours, theirs)| ours - theirs).sum::<f64>().abs()
        / flows.iter().map(|flow| flow.1).sum::<f64>()
}

/// The sum of the flows' absolute errors over the summed throughput, in percent.
pub fn flow_error(flows: &[Pair]) -> f64 {
    100.0 * flows.iter().map(|(ours, theirs)| (ours - theirs).abs()).sum::<f64>()
        / flows.iter().map(|flow| flow.1).sum::<f64>()
}
