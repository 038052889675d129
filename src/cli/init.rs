//! `bondlab init`

use std::path::PathBuf;

use super::output::{say, write_new};
use crate::error::Result;
use crate::formats::has_extension;
use crate::plan::slug;

#[derive(clap::Args)]
pub(super) struct Arguments {
    /// The file to write
    #[arg(default_value = "study.toml")]
    file: PathBuf,
    /// Replace the file if it exists
    #[arg(long)]
    force: bool,
}

impl Arguments {
    pub fn run(self) -> Result<()> {
        let file = match self.file {
            folder if folder.is_dir() => folder.join("study.toml"),
            file if has_extension(&file, "toml") => file,
            file => file.with_added_extension("toml"),
        };
        let name = slug(&file.file_stem().unwrap_or_default().to_string_lossy());
        write_new(&[(&file, &include_str!("starter.toml").replace("NAME", &name))], self.force)?;
        say(format_args!("next: bondlab run {}", file.display()));
        Ok(())
    }
}
