//! The folders of one experiment: its lock, and whose they are.

use std::fs::{self, File, TryLockError};
use std::path::{Path, PathBuf};

use super::Shard;
use crate::error::{Error, Result};
use crate::output::{Outputs, OwnerNote, Replace};
use crate::plan::Manifest;

/// Where an experiment writes, and on what terms.
#[derive(Clone, Default)]
pub(crate) struct Destination {
    /// The folder that holds `results` and `plots`.
    pub out: PathBuf,
    pub replace: Replace,
    /// Whether to wait for another process at work there, rather than give up.
    pub waits: bool,
}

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
    pub outputs: Outputs,
    destination: Destination,
    /// The system releases them when the process ends, however it ends.
    locks: Vec<File>,
}

#[derive(Clone, Copy)]
enum Lock {
    Exclusive,
    Shared,
}

impl Folder {
    /// Changes nothing on disk.
    pub fn new(destination: &Destination, name: &str) -> Self {
        let [results, plots] = ["results", "plots"].map(|kind| destination.out.join(kind).join(name));
        let outputs = Self::outputs(&results, &plots, destination.replace);
        Self { results, plots, outputs, destination: destination.clone(), locks: Vec::new() }
    }

    fn outputs(results: &Path, plots: &Path, replace: Replace) -> Outputs {
        Outputs::new(vec![results.to_owned(), plots.to_owned()], Some(results.join("store")), replace)
    }

    pub fn store(&self) -> PathBuf {
        self.results.join("store")
    }

    pub fn lock(&mut self, access: Access) -> Result<()> {
        match access {
            Access::Whole => self.take("experiment.lock", Lock::Exclusive)?,
            Access::Submit => self.take("experiment.lock", Lock::Shared)?,
            Access::Shard(shard) => {
                self.take("experiment.lock", Lock::Shared)?;
                self.take(&format!("shard-{}-of-{}.lock", shard.number, shard.count), Lock::Exclusive)?;
            }
        }
        // Whoever held the lock may have written more.
        self.outputs = Self::outputs(&self.results, &self.plots, self.destination.replace);
        Ok(())
    }

    pub fn unlock(&mut self) {
        self.locks.clear();
    }

    fn take(&mut self, name: &str, lock: Lock) -> Result<()> {
        let path = self.store().join(name);
        let open = || File::options().read(true).append(true).create(true).open(&path);
        let file = fs::create_dir_all(self.store())
            .and_then(|()| open())
            .map_err(|cause| Error::io("create", &path, cause))?;
        let taken = match (lock, self.destination.waits) {
            (Lock::Exclusive, false) => file.try_lock(),
            (Lock::Shared, false) => file.try_lock_shared(),
            (Lock::Exclusive, true) => file.lock().map_err(TryLockError::Error),
            (Lock::Shared, true) => file.lock_shared().map_err(TryLockError::Error),
        };
        match taken {
            Ok(()) => self.locks.push(file),
            Err(TryLockError::WouldBlock) => {
                return Err(Error::failure(format!("another bondlab is at work in {}", self.results.display()))
                    .help("wait for it to end, pass --wait, or use another --out"));
            }
            // Some cluster file systems have no locks. No two processes ever write one file, so
            // the worst that can follow is a run done twice.
            Err(TryLockError::Error(_)) => {}
        }
        Ok(())
    }

    /// The results belong to the file or the program that made them, and another study of the same name is refused.
    pub fn claim(&self, manifest: &Manifest) -> Result<()> {
        if self.check_owner(manifest)? { self.owner_note().write(&manifest.source) } else { Ok(()) }
    }

    /// Refuses a study that may not write here, and says whether the study is to own the folder. The copies of
    /// manifests that are kept here, and an equal study from elsewhere, may write without owning it.
    pub fn check_owner(&self, manifest: &Manifest) -> Result<bool> {
        if manifest.source.is_within(&self.results) {
            return Ok(false);
        }
        match self.owner_note().rival_of(&manifest.source).filter(|_| self.outputs.replace == Replace::OnlyOurs) {
            None => Ok(true),
            Some(_) if self.kept_manifest(manifest).exists() && self.shows(manifest) => Ok(false),
            Some(owner) => Err(Error::input(format!("{} holds the study of {owner}", self.results.display())).help(
                "give this study a `name` of its own, use another --out, or pass --force to replace that report",
            )),
        }
    }

    fn owner_note(&self) -> OwnerNote {
        OwnerNote { path: self.store().join("source.txt"), base: self.destination.out.clone() }
    }

    /// Whether the tables are those of this very manifest, or there are none.
    fn shows(&self, manifest: &Manifest) -> bool {
        fs::read_to_string(self.results.join("manifest.toml")).ok().is_none_or(|text| text == manifest.to_toml(""))
    }

    /// Keeps the manifest and its files under a name of their own, so that runs stored for it can
    /// always be reported, whatever is run here later. Returns the manifest's path.
    pub fn keep_manifest(&self, manifest: &Manifest) -> Result<PathBuf> {
        let (kept, text) = (self.kept_manifest(manifest), manifest.to_toml("../"));
        let copies = manifest.copies().into_iter().map(|(path, bytes)| (self.results.join(path), bytes));
        for (path, bytes) in copies.chain([(kept.clone(), text.as_bytes())]) {
            if !fs::read(&path).is_ok_and(|there| there == bytes) {
                self.outputs.write(&path, bytes)?;
            }
        }
        Ok(kept)
    }

    pub fn kept_manifest(&self, manifest: &Manifest) -> PathBuf {
        let hash = xxhash_rust::xxh3::xxh3_64(manifest.to_toml("../").as_bytes());
        self.results.join("history").join(format!("{:012x}.toml", hash >> 16))
    }
}
