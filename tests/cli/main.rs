//! The program, used as people use it.

mod advice;
mod bad_input;
mod doubts;
mod experiments;
mod figures;
mod files;
mod frames;
mod komondor;
mod lengths;
mod limits;
mod lists;
mod measurements;
mod nothing_lost;
mod ofdma;
mod ownership;
mod planning;
mod projects;
mod sbatch;
mod snippets;
mod standard;
mod statistics;
mod studies;
#[path = "../support/mod.rs"]
mod support;
mod toy;
mod traffic;

/// A small sweep with one figure.
const SMALL: &str = r#"
name = "small"
deployments = 4
duration_s = 0.3

[sweep]
wlans = [3, 8]
policy = ["OP", "AM"]

[[figure]]
kind = "line"
"#;

const PAIR: &str = r#"
[[wlan]]
allocation = [1, 2]
ap = [0, 0]
stations = [[0, 1], [0, 3]]

[[wlan]]
policy = "pu"
primary = 2
allocation = [1, 2]
ap = [12, 0]
stations = [[12, 2]]
"#;
