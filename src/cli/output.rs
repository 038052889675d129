//! Results go to standard output, and everything else to standard error.

use std::fmt::Display;
use std::io::{self, Write};
use std::path::Path;

use clap::ValueEnum;

use crate::error::{Error, Result};
use crate::runner::write_file;
use crate::tables::Grid;

#[derive(Clone, Copy, PartialEq, ValueEnum)]
pub(super) enum Format {
    /// The main columns, aligned
    Table,
    /// Every column
    Csv,
    /// Every column, as an array of objects
    Json,
}

impl Format {
    /// A table for reading leaves out the columns that `is_main` does not pass.
    pub fn print(self, grid: Grid, is_main: impl Fn(&str) -> bool) -> Result<()> {
        match self {
            Self::Table => print(grid.keep(is_main).text()),
            Self::Csv => print(grid.csv()?),
            Self::Json => print(grid.json()),
        }
    }
}

/// A reader that has gone, such as `head`, is no error.
pub(super) fn print(text: impl Display) -> Result<()> {
    let mut out = io::stdout().lock();
    match write!(out, "{text}").and_then(|()| out.flush()) {
        Err(cause) if cause.kind() != io::ErrorKind::BrokenPipe => {
            Err(Error::io("write to", Path::new("standard output"), cause))
        }
        _ => Ok(()),
    }
}

/// Unlike `eprintln!`, it does not panic when the log's disk is full.
pub(super) fn say(line: impl Display) {
    let _ = writeln!(io::stderr(), "{line}");
}

/// Writes the files unless one of them is already there and may not be replaced.
pub(super) fn write_new(files: &[(&Path, &str)], may_replace: bool) -> Result<()> {
    if let Some((path, _)) = files.iter().find(|(path, _)| !may_replace && path.exists()) {
        return Err(Error::input(format!("{} already exists", path.display()))
            .help("choose another name, or pass --force to replace it"));
    }
    files
        .iter()
        .try_for_each(|(path, text)| write_file(path, text).map(|()| say(format_args!("wrote {}", path.display()))))
}
