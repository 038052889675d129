//! Runs the scenarios that ns-3 was run on, and sets our flows beside its own. It needs `../shared/data`.

use std::collections::BTreeMap;

use bondlab::{Scenario, simulate};
use rayon::prelude::*;

use crate::support::{Row, parse_csv, source};

/// Ours, and then ns-3's.
pub type Pair = (f64, f64);

pub struct Case {
    pub name: String,
    /// In Mb/s.
    pub flows: Vec<Pair>,
    /// In ms, for the flows that are not saturated.
    pub delays: Vec<Pair>,
}

pub fn path(file: &str) -> String {
    let path = source(&format!("../shared/data/ns3/{file}"));
    assert!(std::path::Path::new(&path).exists(), "{path} is missing, and this cannot run without it");
    path
}

/// Simulates 20 s of each scenario whose name starts so, after a change to it.
pub fn replay(prefix: &str, change: impl Fn(&mut Scenario) + Sync) -> Vec<Case> {
    let mut expected = BTreeMap::<String, Vec<Row>>::new();
    for row in parse_csv(&std::fs::read_to_string(path("expected.csv")).unwrap()) {
        expected.entry(row.text("scenario").to_owned()).or_default().push(row);
    }
    expected.retain(|name, _| name.starts_with(prefix));
    assert!(!expected.is_empty());
    let run = |(name, rows): (String, Vec<Row>)| {
        let mut scenario = Scenario::from_file(path(&format!("scenarios/{name}.toml"))).unwrap();
        change(scenario.set("duration_s", 20).unwrap());
        let outcome = simulate(&scenario, 1).unwrap();
        assert_eq!(outcome.wlans.iter().map(|wlan| wlan.flows.len()).sum::<usize>(), rows.len(), "{name}");
        let mut case = Case { name, flows: Vec::new(), delays: Vec::new() };
        for row in rows {
            let wlan = outcome.wlans.iter().find(|wlan| wlan.name == row.text("wlan")).unwrap();
            let wanted = ["station", "direction", "access_category"].map(|column| row.text(column)).join(" ");
            let flow = wlan
                .flows
                .iter()
                .find(|flow| {
                    format!("{} {} {}", flow.station, flow.direction.name(), flow.access_category.name()) == wanted
                })
                .unwrap();
            case.flows.push((flow.throughput_mbps, row.number("throughput_mbps")));
            if !row.text("mean_delay_ms").is_empty() {
                case.delays.push((flow.traffic.as_ref().unwrap().mean_delay_ms.unwrap(), row.number("mean_delay_ms")));
            }
        }
        case
    };
    expected.into_par_iter().map(run).collect()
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
