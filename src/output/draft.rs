//! A file that appears whole or not at all.

use std::fs::{self, File};
use std::io::{self, BufWriter, Write};
use std::path::{Path, PathBuf};

use tempfile::TempPath;
use xxhash_rust::xxh3::Xxh3;

use super::digest::Digest;
use crate::error::{Error, Result};

const SUFFIX: &str = ".bondlab-part";

/// It is written beside its place and then renamed, so a failure leaves the old file as it was.
pub(crate) struct Draft {
    pub(super) path: PathBuf,
    file: BufWriter<File>,
    temporary: TempPath,
    hash: Xxh3,
}

impl Draft {
    pub(super) fn new(path: &Path) -> Result<Self> {
        let failed = |cause: io::Error| Error::io("write", path, cause);
        let folder = folder_of(path);
        fs::create_dir_all(folder).map_err(failed)?;
        // Unlike the crate's own way to create it, this gives the file the user's usual permissions.
        let made = tempfile::Builder::new().prefix(".").suffix(SUFFIX).make_in(folder, |path| File::create_new(path));
        let (file, temporary) = made.map_err(failed)?.into_parts();
        Ok(Self { path: path.to_owned(), file: BufWriter::new(file), temporary, hash: Xxh3::new() })
    }

    pub(super) fn of(path: &Path, bytes: &[u8]) -> Result<Self> {
        let mut draft = Self::new(path)?;
        draft.write_all(bytes).map_err(|cause| Error::io("write", path, cause))?;
        Ok(draft)
    }

    pub(super) fn digest(&self) -> Digest {
        Digest(self.hash.digest())
    }

    pub(super) fn persist(mut self) -> Result<()> {
        let renamed = self.file.flush().and_then(|()| self.temporary.persist(&self.path).map_err(|error| error.error));
        renamed.map_err(|cause| Error::io("write", &self.path, cause))
    }
}

impl Write for Draft {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        let written = self.file.write(bytes)?;
        self.hash.update(&bytes[..written]);
        Ok(written)
    }

    fn flush(&mut self) -> io::Result<()> {
        self.file.flush()
    }
}

pub(crate) fn folder_of(path: &Path) -> &Path {
    path.parent().filter(|folder| !folder.as_os_str().is_empty()).unwrap_or(Path::new("."))
}

/// For the program's own notes, which no user has a reason to edit.
pub(crate) fn write_note(path: &Path, text: &str) -> Result<()> {
    Draft::of(path, text.as_bytes())?.persist()
}

/// Removes the drafts that a killed process left. Nobody else may be at work in the folder.
pub(crate) fn sweep_drafts(folder: &Path) {
    for entry in fs::read_dir(folder).into_iter().flatten().flatten() {
        if entry.file_name().to_string_lossy().ends_with(SUFFIX) {
            let _ = fs::remove_file(entry.path());
        }
    }
}
