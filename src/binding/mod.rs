//! What the Python module needs beyond the public API. It is public for that module's sake, and may change.

mod arena;
mod deployments;
mod idle;
mod seat;
mod seated_learner;
mod studies;
mod table;
mod watch;

pub use crate::batch::{Input, Rows};
pub use arena::{Arena, Learners, Needs};
pub use deployments::Deployments;
pub use idle::idle_parts;
pub use seat::Seat;
pub use seated_learner::SeatedLearner;
pub use studies::{Options, Study, analyze, load, optimize, outcome_table, run, simulate};
pub use table::{Column, Table};
pub use watch::Watch;

use std::ffi::OsString;
use std::path::PathBuf;

use crate::error::{Error, Result};
use crate::plan::Domain;
use crate::radio::Width;
use crate::report::deployment_map;
use crate::scenario::Scenario;
use crate::scenario::settings::WIDTHS;
use crate::scenario::settings::rules::Rule;
use crate::tables::Stats;
use crate::{cli, program};

/// Names the library that this code is in.
pub fn set_code(library: PathBuf) {
    program::CODE.get_or_init(|| library);
}

/// Runs the command line, and returns its exit code. `command` is the script that does so.
pub fn run_program(arguments: Vec<OsString>, command: PathBuf) -> u8 {
    program::COMMAND.get_or_init(|| command);
    cli::run(arguments)
}

/// An error for which the input is to blame.
pub fn bad_input(message: String, help: &str) -> Error {
    Error::input(message).help(help)
}

/// The width of this many MHz.
pub fn width(mhz: f64) -> Result<Width> {
    WIDTHS.check("width_mhz", &mhz.into())
}

/// The 95% interval of the mean, as in an experiment's summary.
pub fn interval(values: Vec<f64>) -> Option<(f64, f64)> {
    Stats::of(values, Domain::Unbounded).interval()
}

/// The map of one floor of a scenario, or else of its lowest, as SVG.
pub fn map_svg(scenario: &Scenario, floor: Option<i32>) -> Result<String> {
    deployment_map(scenario, floor)?.svg()
}

/// The lowest floor as red, green and blue, with its width and height.
pub fn map_pixels(scenario: &Scenario) -> Result<(Vec<u8>, u32, u32)> {
    deployment_map(scenario, None)?.pixels()
}
