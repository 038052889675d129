//! Results go to standard output, and everything else to standard error.

use std::fmt::Display;
use std::io::{self, Write};
use std::path::Path;

use clap::ValueEnum;

use crate::error::{Error, Result};
use crate::output::{Outputs, Replace};
use crate::tables::{DataFrame, Forms};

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
    pub fn print(self, table: DataFrame, is_main: impl Fn(&str) -> bool) -> Result<()> {
        match self {
            Self::Table => {
                print(table.drop_many(table.get_column_names_owned().into_iter().filter(|name| !is_main(name))).text())
            }
            Self::Csv => print(table.csv()?),
            Self::Json => print(table.json()),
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

/// Writes files for the user to keep and edit: all of them, or none.
pub(super) fn hand_over(files: &[(&Path, impl AsRef<[u8]>)], replace: Replace) -> Result<()> {
    let outputs = Outputs::for_the_user(replace);
    files.iter().try_for_each(|(path, _)| outputs.check(path))?;
    files.iter().try_for_each(|(path, text)| write(&outputs, path, text))
}

pub(super) fn write(outputs: &Outputs, path: &Path, bytes: impl AsRef<[u8]>) -> Result<()> {
    outputs.write(path, bytes).map(|()| say(format_args!("wrote {}", path.display())))
}
