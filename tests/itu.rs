//! The profile `komondor-2020` against that Komondor's results on deployments of the 2020 ITU challenge.
//!
//! Run with `cargo test --release --test itu -- --nocapture` to see the errors. It needs `../shared/data`.

mod support;

use std::collections::HashMap;

use bondlab::{Scenario, simulate};
use support::{Lab, mean, source};

/// The mean absolute errors per AP and per station, in Mb/s.
fn errors(changes: &[(&str, bondlab::Value)]) -> [f64; 2] {
    let folder = source("../shared/data/itu");
    assert!(std::path::Path::new(&folder).exists(), "{folder} is missing, and these tests cannot run without it");
    let (mut ours, mut errors) = (HashMap::new(), [Vec::new(), Vec::new()]);
    for row in Lab::new().table(&format!("{folder}/expected.csv")) {
        let nodes = ours.entry(row.text("scenario").to_owned()).or_insert_with_key(|name| {
            let mut scenario =
                Scenario::from_komondor(format!("{folder}/nodes/{name}.csv"), format!("{folder}/config_models"))
                    .unwrap();
            scenario.set("profile", "komondor-2020").unwrap().set("duration_s", 10).unwrap();
            changes.iter().for_each(|(key, value)| _ = scenario.set(key, value.clone()).unwrap());
            let mut nodes = HashMap::new();
            for wlan in simulate(&scenario, 1).unwrap().wlans {
                nodes.insert(format!("AP_{}", wlan.name), wlan.throughput_mbps);
                let stations = wlan.stations.iter().zip(1..);
                nodes.extend(
                    stations.map(|(station, number)| (format!("STA_{}{number}", wlan.name), station.throughput_mbps)),
                );
            }
            nodes
        });
        let code = row.text("node_code");
        errors[usize::from(code.starts_with("STA"))].push((nodes[code] - row.number("throughput_mbps")).abs());
    }
    errors.map(|errors| mean(&errors))
}

#[test]
fn the_profile_beats_the_winner_of_the_challenge() {
    let [per_ap, per_station] = errors(&[]);
    println!("komondor-2020: {per_ap:.2} Mb/s per AP, and {per_station:.2} per station");
    assert!(per_ap <= 12.0);
}

#[test]
fn each_of_its_rules_brings_it_closer() {
    let [with_all, _] = errors(&[]);
    for (key, value) in [
        ("profile", "paper".into()),
        ("width_thresholds", false.into()),
        ("first_frame_nav", false.into()),
        ("narrowing_cts", false.into()),
        ("lazy_capture", false.into()),
        ("unsplit_responses", false.into()),
        ("coding_rates", "standard".into()),
    ] {
        let [per_ap, per_station] = errors(&[(key, value)]);
        println!("with another `{key}`: {per_ap:.2} Mb/s per AP, and {per_station:.2} per station");
        assert!(per_ap > with_all, "{key}");
    }
}
