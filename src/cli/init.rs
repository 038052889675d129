//! `bondlab init`

use std::path::PathBuf;

use super::options::Force;
use super::output::{hand_over, say};
use crate::error::Result;
use crate::formats::has_extension;

#[derive(clap::Args)]
pub(super) struct Arguments {
    /// The file to write
    #[arg(default_value = "study.toml")]
    file: PathBuf,
    #[command(flatten)]
    force: Force,
}

impl Arguments {
    pub fn run(self) -> Result<()> {
        let file = match self.file {
            folder if folder.is_dir() => folder.join("study.toml"),
            file if has_extension(&file, "toml") => file,
            file => file.with_added_extension("toml"),
        };
        hand_over(&[(&file, include_str!("starter.toml"))], self.force.replace())?;
        say(format_args!("next: bondlab run {}", file.display()));
        Ok(())
    }
}
