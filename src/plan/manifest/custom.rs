//! Policies of the user's own, as a stored manifest records them.

use std::sync::OnceLock;

use xxhash_rust::xxh3::xxh3_64;

use super::Recipe;
use crate::error::{Error, Result};
use crate::formats::document::{Table, list, literal, put};
use crate::scenario::Policy;

pub(in crate::plan) struct CustomPolicies {
    pub policies: Vec<Policy>,
    /// A hash of the program whose runs are meant.
    pub program: u64,
}

impl CustomPolicies {
    /// Those of the running program. Without it, the names that a stored manifest records are enough
    /// to find its runs, though not to do more.
    pub(super) fn read(table: &mut Table, recipe: &Recipe) -> Result<Option<Self>> {
        let recorded = (table.take("custom_policies"), table.take("program_hash"));
        if !recipe.custom_policies.is_empty() {
            return Ok(Some(Self { policies: recipe.custom_policies.clone(), program: program_hash()? }));
        }
        let (Some(names), Some(hash)) = recorded else { return Ok(None) };
        if !recipe.is_for_stored_runs {
            return Err(names.key_mark.error(
                "these policies are code in another program, so this one cannot run them",
                "run that program again; `bondlab report` can redraw what it stored",
            ));
        }
        let program = u64::from_str_radix(hash.text()?, 16).map_err(|_| hash.must_be("16 hexadecimal digits"))?;
        let policies = names.one_or_many().iter().map(|name| name.text().map(Policy::absent));
        Ok(Some(Self { policies: policies.collect::<Result<_>>()?, program }))
    }

    pub(super) fn write(&self, text: &mut String) {
        put(text, "custom_policies", list(self.policies.iter().map(|policy| literal(&policy.to_string().into()))));
        put(text, "program_hash", format_args!("\"{:016x}\"", self.program));
    }
}

/// A policy of the user's own is code in the running program, so its runs are tied to that program.
fn program_hash() -> Result<u64> {
    static HASH: OnceLock<Option<u64>> = OnceLock::new();
    let read = || std::env::current_exe().and_then(std::fs::read).ok().map(|program| xxh3_64(&program));
    HASH.get_or_init(read).ok_or_else(|| {
        Error::failure("cannot read the running program, to tell its policy from earlier versions")
            .help("make it readable")
    })
}
