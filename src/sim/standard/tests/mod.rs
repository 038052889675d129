//! A drawn timeline for each rule, checks against arithmetic, and properties of random scenarios.

mod access;
mod arithmetic;
mod behaviour;
mod conservation;
mod controls;
mod coordination;
mod eht_in_ns3;
mod equivalence;
mod far_field;
mod faults;
mod features;
mod ofdma;
mod older;
mod own_values;
mod pauses;
mod physical;
mod published;
mod radios;
mod random;
mod timeline;
mod traffic;

use super::channel::Form;
use crate::formats::Reader;
use crate::scenario::Scenario;
use crate::sim::trace::Keep;
use crate::sim::{Outcome, Simulation};

/// One WLAN for each of `wlans`, named from A, and with fields that `;` parts. A signal arrives at
/// -32 dBm less 30 log d: -62 at 10 m, -71 at 20 m, -76 at 30 m and -82 at 46 m.
fn scenario(settings: &str, wlans: &[&str]) -> Scenario {
    read(&format!("path_loss = 'log-distance'; path_loss_1m_db = 47; {settings}"), wlans)
}

/// Whether a WLAN asks nothing of its generations that they lack, and no combination that is refused. Any other fault in it is a test's own.
fn is_possible(wlan: &str) -> bool {
    try_read("", &[wlan])
        .inspect_err(|error| {
            assert!([" lacks ", " combined with "].iter().any(|own| error.to_string().contains(own)), "{error}")
        })
        .is_ok()
}

/// [`scenario`], with the default path loss unless `settings` name another.
fn read(settings: &str, wlans: &[&str]) -> Scenario {
    try_read(settings, wlans).unwrap_or_else(|error| panic!("{error}"))
}

fn try_read(settings: &str, wlans: &[&str]) -> crate::Result<Scenario> {
    let mut text = settings.to_owned();
    if !settings.contains("profile =") {
        text += "; profile = 'standard'";
    }
    text.extend(wlans.iter().map(|wlan| format!("; [[wlan]]; {wlan}")));
    Reader::new(false).read(
        concat!(env!("CARGO_MANIFEST_DIR"), "/tests/cases/test.toml").as_ref(),
        text.replace(';', "\n").as_bytes(),
    )
}

/// With every frame, on the fast medium.
fn run(scenario: &Scenario) -> Outcome {
    Simulation::new(scenario, 1).with_trace(usize::MAX).run().unwrap()
}

fn plain_run(scenario: &Scenario) -> Outcome {
    super::run_on(scenario, 1, Form::PLAIN, Default::default(), Keep { frames: usize::MAX, ..Keep::default() }, &|_| {
        Ok(())
    })
    .unwrap()
}

/// Of each WLAN, in Mb/s.
fn throughputs(settings: &str, wlans: &[&str]) -> Vec<f64> {
    crate::sim::simulate(&scenario(settings, wlans), 1).unwrap().wlans.iter().map(|wlan| wlan.throughput_mbps).collect()
}

#[track_caller]
fn assert_near(ours: f64, expected: f64, percent: f64) {
    assert!((ours / expected - 1.0).abs() <= percent / 100.0, "{ours} is not within {percent}% of {expected}");
}

/// An AP with so many stations on a circle around it.
fn ring(stations: u32, radius_m: f64) -> String {
    let place = |nth| (std::f64::consts::TAU * f64::from(nth) / f64::from(stations)).sin_cos();
    let places: Vec<_> = (0..stations).map(place).map(|(x, y)| [radius_m * x, radius_m * y]).collect();
    format!("ap = [0, 0]; stations = {places:?}")
}
