//! The simulator's tests: one timeline per rule, and the tuned engine against the plain one.

mod agents;
mod equivalence;
mod extremes;
mod later;
mod plain;
mod rules;
mod traffic;

use super::engine::{Engine, Tuning};
use super::schedule;
use crate::radio::{BasicChannel, Position, Width};
use crate::scenario::{Network, Policy, Scenario, Value, Wlan};
use crate::sim::trace::Keep;
use crate::sim::{Frame, FrameKind, Outcome, Simulation, Stocktaking, VectorLevel};

const ALL_FRAMES: Keep = Keep { frames: usize::MAX, captured_mpdus: 0, stocktaking: Stocktaking::None };

fn plain_run(scenario: &Scenario, seed: u64) -> Outcome {
    let network = Network::new(scenario).unwrap();
    schedule::run(plain::Plain::new(&network, seed), &network, ALL_FRAMES, &|_| Ok(())).unwrap()
}

fn tuned_run(scenario: &Scenario, seed: u64, level: VectorLevel, tuning: Tuning) -> Outcome {
    let network = Network::new(scenario).unwrap();
    schedule::run(Engine::new(&network, seed, level, tuning), &network, ALL_FRAMES, &|_| Ok(())).unwrap()
}

/// Runs both engines, checks that they agree, and returns the result with every frame.
fn run(scenario: &Scenario, seed: u64) -> Outcome {
    let tuned = Simulation::new(scenario, seed).with_trace(ALL_FRAMES.frames).run().unwrap();
    assert!(tuned == plain_run(scenario, seed), "the engines differ");
    tuned
}

/// A WLAN on the x axis, on channel 1.
fn wlan(name: &str, ap_m: f64, station_m: f64) -> Wlan {
    Wlan::new(name, Position::new(ap_m, 0.0)).with_station(Position::new(station_m, 0.0))
}

/// Shorthands for building test WLANs.
trait Tweak {
    fn on(self, primary: u8, width: Width, policy: Policy) -> Self;
    fn with(self, key: &str, value: impl Into<Value>) -> Self;
}

impl Tweak for Wlan {
    fn on(self, primary: u8, width: Width, policy: Policy) -> Self {
        self.with_channels(BasicChannel::new(primary).unwrap(), width).with_policy(policy)
    }

    fn with(self, key: &str, value: impl Into<Value>) -> Self {
        self.with_setting(key, value).unwrap()
    }
}

/// A scenario without chance: every backoff is the one added slot, and no packet is corrupt.
/// Each AP first sends at DIFS + slot = 43 µs.
fn clockwork(wlans: impl IntoIterator<Item = Wlan>, seconds: f64) -> Scenario {
    let mut scenario = Scenario::new(wlans);
    let settings = &mut scenario.settings;
    (settings.wlan.cw_min, settings.wlan.cw_doubling, settings.wlan.packet_error_rate) = (1, false, 0.0);
    settings.network.duration_s = seconds;
    scenario
}

fn frames(outcome: &Outcome, wlan: usize, kind: FrameKind) -> Vec<Frame> {
    outcome.frames.iter().filter(|frame| frame.wlan == wlan && frame.kind == kind).copied().collect()
}

/// The instants, in µs, at which a WLAN's frames of one kind start.
fn starts(outcome: &Outcome, wlan: usize, kind: FrameKind) -> Vec<u64> {
    frames(outcome, wlan, kind).iter().map(|frame| frame.starts_at.0).collect()
}
