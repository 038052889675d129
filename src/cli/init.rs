//! `bondlab init`

use std::path::PathBuf;

use super::options::Force;
use super::output::{hand_over, say};
use crate::error::Result;
use crate::formats::has_extension;
use crate::scenario::settings::{PROFILES, Profile};

#[derive(clap::Args)]
pub(super) struct Arguments {
    /// The file to write
    #[arg(default_value = "study.toml")]
    file: PathBuf,
    /// The rules to start with
    #[arg(long, default_value = "paper", ignore_case = true)]
    profile: Profile,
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
        let text = match self.profile {
            Profile::Paper => include_str!("starter.toml").to_owned(),
            Profile::Archive | Profile::Komondor2020 => include_str!("starter.toml")
                .replace("\nseed", &format!("\nprofile = \"{}\"\nseed", PROFILES.name(self.profile))),
            profile => include_str!("starter-standard.toml").replace("PROFILE", PROFILES.name(profile)),
        };
        hand_over(&[(&file, &text)], self.force.replace())?;
        say(format_args!("next: bondlab run {}", file.display()));
        Ok(())
    }
}
