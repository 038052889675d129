//! Simulates and analyses channel bonding in dense Wi-Fi.
//!
//! # One scenario
//!
//! Two WLANs in range of each other share channels 1 and 2, on different primaries. Both the
//! packet-level simulator and the Markov model take the same [`Scenario`].
//!
//! ```
//! use bondlab::{BasicChannel, Policy, Position, Scenario, Width, Wlan, analyze, simulate};
//!
//! let wlan = |name, x_m, primary| {
//!     Wlan::new(name, Position::new(x_m, 0.0))
//!         .with_station(Position::new(x_m, 1.0))
//!         .with_channels(BasicChannel::new(primary).unwrap(), Width::Mhz40)
//!         .with_policy(Policy::Uniform)
//! };
//! let mut scenario = Scenario::new([wlan("A", 0.0, 1), wlan("B", 10.0, 2)]);
//! scenario.set("packet_error_rate", 0.0)?.set("duration_s", 10)?;
//!
//! let simulated = simulate(&scenario, 1)?;
//! let modelled = analyze(&scenario)?;
//! assert_eq!(modelled.states, 6.0);
//! assert!((simulated.wlans[0].throughput_mbps - modelled.wlans[0].throughput_mbps).abs() < 1.0);
//! # Ok::<(), bondlab::Error>(())
//! ```
//!
//! Settings go by the names that they have in files; `bondlab settings` lists them.
//! [`Scenario::from_file`] reads our TOML and Komondor's CSV.
//!
//! # An experiment, with a policy of your own
//!
//! An [`Agent`] picks a width whenever its AP wins the channel, and may move the AP's primary. An
//! [`Experiment`] runs a manifest and writes the same tables, figures and report as `bondlab run`.
//!
//! ```
//! use bondlab::{Agent, Experiment, Offer, Policy, Width};
//!
//! struct Modest;
//!
//! impl Agent for Modest {
//!     fn choose(&mut self, offer: &Offer) -> Option<Width> {
//!         Some(offer.widest().min(Width::Mhz40))
//!     }
//! }
//!
//! let manifest = r#"
//!     deployments = 3
//!     duration_s = 1
//!     wlans = 5
//!     sweep.policy = ["OP", "MODEST"]
//! "#;
//! # let out = tempfile::tempdir().unwrap();
//! let results = Experiment::from_toml(manifest).with_policy(Policy::custom("MODEST", |_| Modest)).run(&out)?;
//!
//! let throughput = results.estimates("mean_throughput_mbps")?;
//! assert!(throughput[1].mean > throughput[0].mean);
//! assert!(results.folder().join("report.html").exists());
//! # Ok::<(), bondlab::Error>(())
//! ```

#![forbid(unsafe_code)]
#![warn(missing_docs)]

mod batch;
#[doc(hidden)]
pub mod binding;
mod calibrate;
mod cli;
mod error;
mod experiment;
mod formats;
mod intern;
mod markov;
mod optimize;
mod output;
mod paper;
mod plan;
mod program;
mod radio;
mod report;
mod runner;
mod scenario;
mod seed;
mod sim;
mod tables;
#[cfg(test)]
mod testing;

#[doc(hidden)]
pub use cli::run_command_line;
pub use error::{Error, Result};
pub use experiment::{Estimate, Experiment, Results};
pub use formats::read_trace;
pub use markov::{Analysis, WlanAnalysis, analyze};
pub use optimize::{BuildingResult, ChannelPlan, Contender, PlannedAp, Planner};
/// The version of Polars whose dataframes [`Results`] gives.
pub use polars;
pub use radio::{Band, BasicChannel, Channel, Position, RuSize, Width};
pub use scenario::{
    AccessCategory, AccessPoint, Agent, CustomPolicy, Direction, Observation, Offer, Policy, Scenario, Value, Weights,
    Wlan,
};
pub use sim::{
    Allocation, ApReading, Attempt, Backlog, Candidate, Change, ChannelReading, Coordinator, CoordinatorInfo, Demand,
    FlowOutcome, Lending, LinkInfo, LinkOutcome, Losses, OfdmaScheduler, OfdmaTurn, Outcome, Outlook, PairEstimate,
    PairOutcome, Pairing, PartnerStation, PausedRun, QueueInfo, RateChoice, RateControl, Reading, Scheduler,
    Simulation, StationOutcome, TrafficOutcome, Usage, VectorLevel, Verdict, WlanOutcome, simulate,
};

/// The manual's Rust snippets are doctests. `tests/cli/snippets.rs` checks that no page with one is forgotten.
#[cfg(doctest)]
#[doc = include_str!("../README.md")]
#[doc = include_str!("../docs/delay.md")]
#[doc = include_str!("../docs/experiments.md")]
#[doc = include_str!("../docs/features.md")]
#[doc = include_str!("../docs/komondor.md")]
#[doc = include_str!("../docs/lengths.md")]
#[doc = include_str!("../docs/model.md")]
#[doc = include_str!("../docs/ofdma.md")]
#[doc = include_str!("../docs/performance.md")]
#[doc = include_str!("../docs/planning.md")]
#[doc = include_str!("../docs/python.md")]
#[doc = include_str!("../docs/results.md")]
#[doc = include_str!("../docs/scenarios.md")]
#[doc = include_str!("../docs/settings.md")]
#[doc = include_str!("../docs/standard.md")]
#[doc = include_str!("../docs/traffic.md")]
#[doc = include_str!("../docs/validation.md")]
struct Manual;
