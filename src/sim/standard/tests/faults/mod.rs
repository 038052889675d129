//! Scenarios that no reference covers, each with the value that arithmetic or a control gives. They have the default
//! path loss, under which a signal of 20 MHz arrives at -82 dBm from 24.8 m.

mod multi_link;
mod rates;
mod sensing;
mod sharing;
mod widths;

use super::read;
use crate::scenario::Scenario;
use crate::sim::{Outcome, simulate};

const NEAR: &str = "ap = [0, 0]; stations = [[0, 2]]";

fn case(settings: &str, wlans: &[&str]) -> Scenario {
    let duration = if settings.contains("duration_s") { "" } else { "duration_s = 5" };
    read(&format!("{duration}; {settings}"), wlans)
}

fn outcome(settings: &str, wlans: &[&str]) -> Outcome {
    simulate(&case(settings, wlans), 1).unwrap()
}

/// Of each flow, in Mb/s.
fn flows(settings: &str, wlans: &[&str]) -> Vec<f64> {
    outcome(settings, wlans).wlans.iter().flat_map(|wlan| &wlan.flows).map(|flow| flow.throughput_mbps).collect()
}

fn total(settings: &str, wlans: &[&str]) -> f64 {
    flows(settings, wlans).iter().sum()
}

fn says(settings: &str, wlans: &[&str], words: &str) -> bool {
    case(settings, wlans).doubts().iter().any(|doubt| doubt.contains(words))
}
