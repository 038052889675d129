//! The command line: arguments, progress and exit codes. Each command has a file.

mod analyze;
mod calibrate;
mod convert;
mod drawings;
mod export;
mod init;
mod optimize;
mod options;
mod output;
mod progress;
mod report;
mod reproduce;
mod run;
mod settings;
mod simulate;
mod submit;

use std::ffi::OsString;
use std::process::ExitCode;

use clap::{CommandFactory, Parser};

use crate::error::Result;

/// Simulates and analyses channel bonding in dense Wi-Fi.
#[derive(Parser)]
#[command(name = "bondlab", version, after_help = "To start: `bondlab reproduce-paper --quick`, or `bondlab init`.")]
enum Command {
    /// Run the paper's studies and compare the results with the published ones
    ReproducePaper(reproduce::Arguments),
    /// Write a commented manifest to start from
    Init(init::Arguments),
    /// Run an experiment, or go on with one that was stopped or extended
    Run(run::Arguments),
    /// Run an experiment on Slurm, as a job array and a job that merges it
    Submit(submit::Arguments),
    /// Make the tables, figures and report from stored runs, without simulating
    #[command(visible_alias = "merge")]
    Report(report::Arguments),
    /// Write one run of an experiment as a scenario file, with a map
    Export(export::Arguments),
    /// Simulate scenario files
    Simulate(simulate::Arguments),
    /// Solve the Markov model of scenario files, or rank their policies
    Analyze(analyze::Arguments),
    /// Choose the channels and widths of a site's APs
    Optimize(optimize::Arguments),
    /// Fit the path loss to a survey, and draw the coverage
    Calibrate(calibrate::Arguments),
    /// Convert a scenario between our TOML and Komondor's CSV
    Convert(convert::Arguments),
    /// Print the reference of settings and metrics
    Settings,
    /// Print a script of completions for a shell
    Completions { shell: clap_complete::Shell },
}

/// The whole of the `bondlab` program. It is public for the binary's sake, not part of the API.
#[doc(hidden)]
pub fn run_command_line() -> ExitCode {
    run(std::env::args_os()).into()
}

/// Returns the exit code. The first argument is the program's name.
pub(crate) fn run(arguments: impl IntoIterator<Item = OsString>) -> u8 {
    match Command::parse_from(arguments).run() {
        Ok(()) => 0,
        Err(error) => {
            output::say(&error);
            if error.is_bad_input() { 2 } else { 1 }
        }
    }
}

impl Command {
    fn run(self) -> Result<()> {
        match self {
            Self::ReproducePaper(arguments) => arguments.run(),
            Self::Init(arguments) => arguments.run(),
            Self::Run(arguments) => arguments.run(),
            Self::Submit(arguments) => arguments.run(),
            Self::Report(arguments) => arguments.run(),
            Self::Export(arguments) => arguments.run(),
            Self::Simulate(arguments) => arguments.run(),
            Self::Analyze(arguments) => arguments.run(),
            Self::Optimize(arguments) => arguments.run(),
            Self::Calibrate(arguments) => arguments.run(),
            Self::Convert(arguments) => arguments.run(),
            Self::Settings => output::print(settings::reference()),
            Self::Completions { shell } => {
                let mut script = Vec::new();
                clap_complete::generate(shell, &mut Self::command(), "bondlab", &mut script);
                output::print(String::from_utf8_lossy(&script))
            }
        }
    }
}
