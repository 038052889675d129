//! The folders of one experiment: its lock, and files that appear whole or not at all.

use std::fs::{self, File, TryLockError};
use std::io::{self, BufWriter, Write};
use std::path::{Path, PathBuf};

use super::Shard;
use crate::error::{Error, Result};
use crate::formats::file_name;
use crate::plan::Manifest;

/// What a process means to do with an experiment.
#[derive(Clone, Copy)]
pub(crate) enum Access {
    /// Write anything. Nobody else may be at work.
    Whole,
    /// Add the runs of one shard, beside other shards.
    Shard(Shard),
    /// Store a manifest, beside any shards.
    Submit,
}

pub(crate) struct Folder {
    pub results: PathBuf,
    pub plots: PathBuf,
    /// The system releases them when the process ends, however it ends.
    locks: Vec<File>,
}

impl Folder {
    /// Touches nothing on disk.
    pub fn new(out: &Path, name: &str) -> Self {
        Self { results: out.join("results").join(name), plots: out.join("plots").join(name), locks: Vec::new() }
    }

    pub fn store(&self) -> PathBuf {
        self.results.join("store")
    }

    pub fn lock(&mut self, access: Access) -> Result<()> {
        match access {
            Access::Whole => self.take("experiment.lock", File::try_lock),
            Access::Submit => self.take("experiment.lock", File::try_lock_shared),
            Access::Shard(shard) => {
                self.take("experiment.lock", File::try_lock_shared)?;
                self.take(&format!("shard-{}-of-{}.lock", shard.number, shard.count), File::try_lock)
            }
        }
    }

    pub fn unlock(&mut self) {
        self.locks.clear();
    }

    fn take(&mut self, name: &str, lock: fn(&File) -> Result<(), TryLockError>) -> Result<()> {
        let path = self.store().join(name);
        let open = || File::options().read(true).append(true).create(true).open(&path);
        let file = fs::create_dir_all(self.store())
            .and_then(|()| open())
            .map_err(|cause| Error::io("create", &path, cause))?;
        match lock(&file) {
            Ok(()) => self.locks.push(file),
            Err(TryLockError::WouldBlock) => {
                return Err(Error::failure(format!("another bondlab is at work in {}", self.results.display()))
                    .help("wait for it to end, or use another --out"));
            }
            // Some cluster file systems have no locks. No two processes ever write one file, so
            // the worst that can follow is a run done twice.
            Err(TryLockError::Error(_)) => {}
        }
        Ok(())
    }

    /// Keeps the manifest and its files under a name of their own, so that runs stored for it can
    /// always be reported, whatever is run here later. Returns the manifest's path.
    pub fn keep_manifest(&self, manifest: &Manifest) -> Result<PathBuf> {
        let (kept, text) = (self.kept_manifest(manifest), manifest.to_toml("../"));
        let copies = manifest.inputs.copies().into_iter().map(|(path, bytes)| (self.results.join(path), bytes));
        for (path, bytes) in copies.chain([(kept.clone(), text.as_bytes())]) {
            if !fs::read(&path).is_ok_and(|there| there == bytes) {
                write_file(&path, bytes)?;
            }
        }
        Ok(kept)
    }

    pub fn kept_manifest(&self, manifest: &Manifest) -> PathBuf {
        let hash = xxhash_rust::xxh3::xxh3_64(manifest.to_toml("../").as_bytes());
        self.results.join("history").join(format!("{:012x}.toml", hash >> 16))
    }
}

pub(crate) fn write_file(path: &Path, bytes: impl AsRef<[u8]>) -> Result<()> {
    write_with(path, |file| file.write_all(bytes.as_ref()).map_err(|cause| Error::io("write", path, cause)))
}

/// Writes beside `path` and then renames, so a failure leaves the old file as it was.
pub(crate) fn write_with<T>(path: &Path, write: impl FnOnce(&mut (dyn Write + Send)) -> Result<T>) -> Result<T> {
    let failed = |cause: io::Error| Error::io("write", path, cause);
    let folder = path.parent().filter(|folder| !folder.as_os_str().is_empty()).unwrap_or(Path::new("."));
    fs::create_dir_all(folder).map_err(failed)?;
    let prefix = format!(".{}.", file_name(path));
    // Unlike the crate's own way to create it, this gives the file the user's usual permissions.
    let draft = tempfile::Builder::new().prefix(&prefix).suffix(DRAFT).make_in(folder, |path| File::create_new(path));
    let (file, draft) = draft.map_err(failed)?.into_parts();
    let mut file = BufWriter::new(file);
    let value = write(&mut file)?;
    file.flush().and_then(|()| draft.persist(path).map_err(|error| error.error)).map_err(failed)?;
    Ok(value)
}

const DRAFT: &str = ".part";

impl Folder {
    /// Removes the drafts that a killed process left. Needs [`Access::Whole`].
    pub fn sweep_drafts(&self) {
        for entry in [&self.results, &self.plots].into_iter().flat_map(fs::read_dir).flatten().flatten() {
            let name = file_name(&entry.path());
            if name.starts_with('.') && name.ends_with(DRAFT) {
                let _ = fs::remove_file(entry.path());
            }
        }
    }
}
