//! The record of what we wrote: a line for each file, with a hash of its content.

use std::fmt;
use std::fs::{self, File};
use std::io::{self, Write};
use std::path::Path;

use super::digest::Digest;
use crate::error::{Error, Result};

/// How we know that a file is ours.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub(super) enum Proof {
    Written,
    /// It was found in a folder of a release that kept no ledger, so an edit cannot be ruled out.
    Inherited,
}

#[derive(Clone, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub(super) struct Entry {
    /// From the folder of the ledger.
    pub name: String,
    pub digest: Digest,
    pub proof: Proof,
}

impl fmt::Display for Entry {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        writeln!(f, "{:016x}{}{}", self.digest.0, if self.proof == Proof::Written { ' ' } else { '?' }, self.name)
    }
}

/// A missing ledger is empty, and a torn line is passed over.
pub(super) fn read(ledger: &Path) -> Vec<Entry> {
    let entry = |line: &str| {
        let (digest, rest) = line.split_at_checked(16)?;
        let (mark, name) = rest.split_at_checked(1)?;
        let proof = if mark == " " { Proof::Written } else { Proof::Inherited };
        Some(Entry { name: name.to_owned(), digest: Digest(u64::from_str_radix(digest, 16).ok()?), proof })
    };
    fs::read_to_string(ledger).unwrap_or_default().lines().filter_map(entry).collect()
}

pub(super) fn append(ledger: &Path, entry: &Entry) -> Result<()> {
    let append = || -> io::Result<()> {
        fs::create_dir_all(super::folder_of(ledger))?;
        File::options().append(true).create(true).open(ledger)?.write_all(entry.to_string().as_bytes())
    };
    append().map_err(|cause| Error::io("write", ledger, cause))
}
