//! Simulates and analyses channel bonding in dense Wi-Fi.

mod error;
mod formats;
mod markov;
mod radio;
mod scenario;
mod seed;
mod sim;
#[cfg(test)]
mod testing;

pub use error::{Error, Result};
pub use markov::{Analysis, WlanAnalysis, analyze};
pub use radio::{BasicChannel, Channel, Position, Width};
pub use scenario::{AccessPoint, Agent, CustomPolicy, Observation, Offer, Policy, Scenario, Value, Weights, Wlan};
pub use sim::{Losses, Outcome, Simulation, StationOutcome, TrafficOutcome, VectorLevel, WlanOutcome, simulate};
