//! Coordination against the SINRs of mapc-sim, the bounds of mapc-optimal, and ranges that follow from arithmetic.
//!
//! Run with `cargo test --release --test coordination -- --nocapture` to see the figures. It needs `../shared/data`.

mod support;

use std::ops::RangeInclusive;
use std::sync::{Arc, Mutex};

use bondlab::{Coordinator, Outcome, Pairing, Scenario, Simulation, WlanOutcome, simulate};
use support::{Lab, Row, source};

fn file(name: &str) -> String {
    let path = source(&format!("../shared/data/coordination/{name}"));
    assert!(std::path::Path::new(&path).exists(), "{path} is missing, and these tests cannot run without it");
    path
}

fn text(layout: &str) -> String {
    std::fs::read_to_string(file(&format!("{layout}.toml"))).unwrap()
}

fn read(text: &str) -> Scenario {
    Scenario::from_file(Lab::with("own.toml", text).path("own.toml")).unwrap()
}

fn outcome(text: &str) -> Outcome {
    simulate(read(text).set("duration_s", 20).unwrap(), 1).unwrap()
}

/// Without the lines that start so.
fn without(text: &str, starts: &[&str]) -> String {
    Vec::from_iter(text.lines().filter(|line| !starts.iter().any(|start| line.starts_with(start)))).join("\n")
}

fn total(outcome: &Outcome) -> f64 {
    outcome.wlans.iter().map(|wlan| wlan.throughput_mbps).sum()
}

fn p99_delay_ms(wlan: &WlanOutcome) -> f64 {
    wlan.traffic.as_ref().unwrap().p99_delay_ms.unwrap()
}

#[track_caller]
fn check(name: &str, ours: f64, range: RangeInclusive<f64>) {
    println!("{name}: {ours:.3}, for {range:.3?}");
    assert!(range.contains(&ours), "{name}");
}

/// Notes the SINRs that the first AP is told of, for the stations and the backoffs of one set.
struct Probe {
    set: Vec<(usize, usize, u8)>,
    found: Arc<Mutex<Option<[f64; 2]>>>,
}

impl Coordinator for Probe {
    fn pair(&mut self, pairing: &mut Pairing) {
        let [(_, station, backoff_db), other] = self.set[..] else { return };
        let candidate = pairing.candidates().iter().position(|own| (own.wlan, own.station) == (other.0, other.1));
        if let Some(index) = candidate.filter(|_| pairing.station() == station) {
            *self.found.lock().unwrap() = pairing.sinr_db(index, [backoff_db, other.2]);
        }
    }
}

fn sets(rows: &[Row]) -> impl Iterator<Item = &[Row]> {
    rows.chunk_by(|one, other| ["layout", "set"].iter().all(|key| one.text(key) == other.text(key)))
}

fn wlan_of(row: &Row) -> usize {
    usize::from(row.text("wlan").as_bytes()[0] - b'A')
}

#[test]
fn a_coordinator_is_told_the_sinrs_of_mapc_sim() {
    let rows = Lab::new().table(&file("sinr.csv"));
    for rows in sets(&rows).filter(|rows| rows.len() == 2) {
        let of = |row: &Row| (wlan_of(row), row.number("station") as usize, 20 - row.number("tx_power_dbm") as u8);
        let (set, found) = (Vec::from_iter(rows.iter().map(of)), Arc::default());
        let probe = || Box::new(Probe { set: set.clone(), found: Arc::clone(&found) }) as Box<dyn Coordinator>;
        let mut scenario = read(&text(rows[0].text("layout")));
        let simulation = Simulation::new(scenario.set("duration_s", 1).unwrap(), 1);
        simulation.with_coordinator(&|info| (info.wlan == set[0].0).then(probe)).run().unwrap();
        for (row, ours) in rows.iter().zip(found.lock().unwrap().unwrap()) {
            check(row.text("layout"), ours - row.number("sinr_db"), -0.05..=0.05);
        }
    }
}

/// The APs of a set are deaf to each other and never back off, so all their PPDUs coincide. A station that has less than
/// 4 dB detects no preamble, and so measures nothing.
#[test]
fn stations_measure_the_sinrs_of_mapc_sim() {
    let rows = Lab::new().table(&file("sinr.csv"));
    for rows in sets(&rows).filter(|rows| rows.iter().all(|row| row.number("sinr_db") > 4.0)) {
        let text = without(&text(rows[0].text("layout")), &["group", "coordination", "mcs"]);
        let parts = Vec::from_iter(text.split("[[wlan]]"));
        let wlan = |row: &Row| {
            let (dbm, station) = (row.text("tx_power_dbm"), row.text("station"));
            format!("[[wlan]]\ntx_power_dbm = {dbm}\nflows = [{{ station = {station} }}]{}\n", parts[1 + wlan_of(row)])
        };
        let in_step = "mcs = 0\nrts_cts = false\ncw_min = 1\ncw_doubling = false\n";
        let outcome = outcome(&format!("{}{in_step}{}", parts[0], String::from_iter(rows.iter().map(wlan))));
        for (row, wlan) in rows.iter().zip(&outcome.wlans) {
            let ours = wlan.flows[0].links[0].mean_sinr_db.unwrap();
            check(row.text("layout"), ours - row.number("sinr_db"), -0.05..=0.05);
        }
    }
}

#[test]
fn co_sr_gains_what_arithmetic_expects_and_passes_no_bound() {
    for row in Lab::new().table(&file("expected.csv")) {
        let (layout, text) = (row.text("layout"), text(row.text("layout")));
        let [off, on] = [without(&text, &["group", "coordination"]), text].map(|text| total(&outcome(&text)));
        check(&format!("{layout}, gain"), on / off, row.number("gain_low")..=row.number("gain_high"));
        check(&format!("{layout}, Mb/s"), on, 0.0..=row.number("bound_pairs_mbps"));
    }
}

#[test]
fn an_outsider_keeps_most_of_its_throughput_beside_co_sr() {
    let text = text("near") + "\n[[wlan]]\nchannel = 36\nwidth_mhz = 20\nap = [10, 3]\nstations = [[10, 4]]\n";
    let [off, on] = [without(&text, &["group", "coordination"]), text].map(|text| outcome(&text));
    assert!(on.wlans[0].usage.paired_exchanges > 1_000);
    check("the outsider", on.wlans[2].throughput_mbps / off.wlans[2].throughput_mbps, 0.75..=f64::INFINITY);
}

#[test]
fn co_tdma_buys_delay_for_little_throughput() {
    let both = |text: String| [without(&text, &["group", "coordination"]), text].map(|text| outcome(&text));
    let [off, on] = both(text("tdma"));
    check("B's delay without", p99_delay_ms(&off.wlans[1]), 9.7..=f64::INFINITY);
    check("B's delay", p99_delay_ms(&on.wlans[1]), 0.0..=9.7);
    check("A's throughput", on.wlans[0].throughput_mbps / off.wlans[0].throughput_mbps, 0.8..=1.1);
    let [off, on] = both(without(&text("tdma"), &["flows"]));
    check("the total with B saturated", total(&on) / total(&off), 0.8..=1.06);
}

#[test]
fn service_periods_bound_the_delay_at_the_cost_of_the_group_alone() {
    let text = text("rtwt");
    let off = outcome(&without(&text, &["group", "rtwt"]).replace(", rtwt = true", ""));
    let [on, outside] = [text.clone(), without(&text, &["group"])].map(|text| outcome(&text));
    check("A's delay without", p99_delay_ms(&off.wlans[0]), 4.6..=f64::INFINITY);
    check("A's delay", p99_delay_ms(&on.wlans[0]), 0.0..=4.6);
    check("B's throughput", on.wlans[1].throughput_mbps / off.wlans[1].throughput_mbps, 0.65..=0.95);
    check("B's, outside the group", outside.wlans[1].throughput_mbps / off.wlans[1].throughput_mbps, 0.93..=1.07);
}

#[test]
fn no_frame_of_a_partner_is_on_the_air_when_a_period_starts() {
    let lab = Lab::new();
    lab.ok(&["simulate", &file("rtwt.toml"), "--time", "3", "--draw", "out", "--trace=2000"]);
    let frames = Vec::from_iter(lab.table("out/rtwt-trace.csv").into_iter().filter(|row| row.text("wlan") == "B"));
    assert!(frames.len() > 1_000);
    for frame in frames {
        let next_start_us = 4_096.0 * (frame.number("start_us") / 4_096.0).floor() + 4_096.0;
        assert!(frame.number("end_us") <= next_start_us, "at {next_start_us}");
    }
}
