//! Whose results a folder holds. Two studies or sites of one name would otherwise replace each other's.

use std::fmt;
use std::fs;
use std::path::{Path, PathBuf};

use super::digest::Digest;
use super::draft::write_note;
use crate::error::Result;

const TEXT: &str = "<text>";
const PAPER: &str = "<reproduce-paper> ";

/// The input that a folder of results is made from.
#[derive(Clone, Debug, PartialEq)]
pub(crate) enum Owner {
    /// A file, or a folder of files.
    File(PathBuf),
    /// Text or a dict that a program passed. Nothing tells a changed one from another, so all count as one owner.
    Text,
    /// A study of `reproduce-paper`. A file with the same content as its manifest is the same study.
    Paper(Digest),
}

impl Owner {
    /// With a file's whole path. What has no lasting path, such as a pipe, counts as text.
    fn resolved(&self) -> Self {
        match self {
            Self::File(path) => whole(path).map_or(Self::Text, Self::File),
            other => other.clone(),
        }
    }

    fn is_same(&self, other: &Self) -> bool {
        match (self, other) {
            (Self::Paper(_), Self::Paper(_)) => true,
            (Self::Paper(digest), Self::File(path)) | (Self::File(path), Self::Paper(digest)) => {
                Digest::of(path) == Some(*digest)
            }
            _ => self == other,
        }
    }

    /// Whether it is a file in this folder or below it.
    pub fn is_within(&self, folder: &Path) -> bool {
        matches!((self.resolved(), whole(folder)), (Self::File(path), Some(folder)) if path.starts_with(&folder))
    }
}

impl fmt::Display for Owner {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::File(path) => path.display().fmt(f),
            Self::Text => f.write_str("a dict or text that a program passed"),
            Self::Paper(_) => f.write_str("`bondlab reproduce-paper`"),
        }
    }
}

fn whole(path: &Path) -> Option<PathBuf> {
    Path::new(".").join(path).canonicalize().ok()
}

/// The small file that names the owner of some results.
pub(crate) struct OwnerNote {
    pub path: PathBuf,
    /// A file below this folder is named from there, so that the two can be moved together.
    pub base: PathBuf,
}

impl OwnerNote {
    /// A file owns its results only for as long as it exists.
    fn read(&self) -> Option<Owner> {
        let text = fs::read_to_string(&self.path).ok()?;
        match text.strip_prefix(PAPER) {
            Some(digest) => u64::from_str_radix(digest, 16).ok().map(Digest).map(Owner::Paper),
            None if text == TEXT => Some(Owner::Text),
            None => whole(&self.base.join(text)).map(Owner::File),
        }
    }

    /// The present owner, if there is one and it is not the `claimant`.
    pub fn rival_of(&self, claimant: &Owner) -> Option<Owner> {
        self.read().filter(|owner| !owner.is_same(&claimant.resolved()))
    }

    pub fn write(&self, owner: &Owner) -> Result<()> {
        let text = match owner.resolved() {
            Owner::File(path) => {
                let from_base = whole(&self.base).and_then(|base| path.strip_prefix(base).ok());
                from_base.unwrap_or(&path).to_string_lossy().into_owned()
            }
            Owner::Text => TEXT.to_owned(),
            Owner::Paper(digest) => format!("{PAPER}{:016x}", digest.0),
        };
        if fs::read_to_string(&self.path).is_ok_and(|there| there == text) {
            Ok(())
        } else {
            write_note(&self.path, &text)
        }
    }
}
