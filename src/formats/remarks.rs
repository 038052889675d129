//! What the user should hear about the files that were read.

use crate::error::{Error, Result};
use crate::scenario::settings::{PROFILES, Profile};

/// Notes and warnings, and what to do about a feature that is not modelled.
#[derive(Default)]
pub(crate) struct Remarks {
    pub ignore_unsupported: bool,
    /// Ready to print.
    pub lines: Vec<String>,
    features_ignored: Vec<&'static str>,
}

impl Remarks {
    pub fn new(ignore_unsupported: bool) -> Self {
        Self { ignore_unsupported, ..Self::default() }
    }

    pub fn note(&mut self, text: impl AsRef<str>) {
        self.say(format!("note: {}", crate::error::printable(text.as_ref())));
    }

    pub fn warn(&mut self, doubt: &Error) {
        self.say(doubt.as_warning());
    }

    fn say(&mut self, line: String) {
        if !self.lines.contains(&line) {
            self.lines.push(line);
        }
    }

    /// Refuses a feature, or warns once and lets the reader go on with `instead`.
    pub(super) fn unsupported(
        &mut self,
        feature: &'static str,
        instead: &str,
        blame: impl FnOnce(Error) -> Error,
    ) -> Result<()> {
        self.refuse(feature, ("", "change the value"), instead, blame)
    }

    /// The same, for a feature that other rules have.
    pub(super) fn needs_profile(
        &mut self,
        feature: &'static str,
        profile: Profile,
        instead: &str,
        blame: impl FnOnce(Error) -> Error,
    ) -> Result<()> {
        self.refuse(
            feature,
            (" under these rules", &format!("use --profile {}", PROFILES.name(profile))),
            instead,
            blame,
        )
    }

    fn refuse(
        &mut self,
        feature: &'static str,
        (scope, fix): (&str, &str),
        instead: &str,
        blame: impl FnOnce(Error) -> Error,
    ) -> Result<()> {
        if self.features_ignored.contains(&feature) {
            return Ok(());
        }
        let error = blame(Error::input(format!("bondlab does not model {feature}{scope}")));
        if !self.ignore_unsupported {
            return Err(error.help(format!("{fix}, or pass --ignore-unsupported to go on {instead}")));
        }
        self.features_ignored.push(feature);
        self.say(error.help(format!("going on {instead}, here and wherever else it is asked for")).as_warning());
        Ok(())
    }
}
