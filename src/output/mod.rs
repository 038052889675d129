//! The one way to write a file, and its rule: we replace or remove only what we wrote and nobody has
//! edited since. Anything else needs `--force`.

mod digest;
mod draft;
mod ledger;
mod owner;

pub(crate) use digest::Digest;
pub(crate) use draft::{Draft, folder_of, sweep_drafts, write_note};
pub(crate) use owner::{Owner, OwnerNote};

use std::collections::BTreeSet;
use std::fs;
use std::path::{Path, PathBuf};
use std::sync::{Mutex, MutexGuard};

use crate::error::{Error, Result};
use ledger::{Entry, Proof};

/// The ledger of a folder and of the folders below it.
const LEDGER: &str = ".bondlab-written";

/// Whether files that are not ours may be replaced.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(crate) enum Replace {
    #[default]
    OnlyOurs,
    Anything,
}

pub(crate) struct Outputs {
    /// Each has a ledger.
    roots: Vec<PathBuf>,
    /// It remembers every version that we ever wrote, so that version control may bring one back, and
    /// keeps a copy of the inherited files that we replace.
    store: Option<PathBuf>,
    known: Mutex<BTreeSet<Entry>>,
    pub replace: Replace,
}

impl Outputs {
    pub fn new(roots: Vec<PathBuf>, store: Option<PathBuf>, replace: Replace) -> Self {
        let ledgers = roots.iter().chain(&store).map(|folder| folder.join(LEDGER));
        Self { known: Mutex::new(ledgers.flat_map(|path| ledger::read(&path)).collect()), roots, store, replace }
    }

    pub fn in_folder(folder: &Path, replace: Replace) -> Self {
        Self::new(vec![folder.to_owned()], None, replace)
    }

    /// For files that are the user's from the start, such as a manifest to edit. No record is kept.
    pub fn for_the_user(replace: Replace) -> Self {
        Self::new(Vec::new(), None, replace)
    }

    pub fn has_ledger(&self) -> bool {
        !self.known().is_empty()
    }

    fn known(&self) -> MutexGuard<'_, BTreeSet<Entry>> {
        self.known.lock().unwrap_or_else(|poisoned| poisoned.into_inner())
    }

    /// The folder whose ledger covers a file, and the file's name there.
    fn locate(&self, path: &Path) -> Option<(&Path, String)> {
        let path = folder_of(path).join(path.file_name()?);
        let name = |root| Some(path.strip_prefix(root).ok()?.to_string_lossy().replace('\\', "/"));
        self.roots.iter().find_map(|root| Some((root.as_path(), name(root)?)))
    }

    fn proof(&self, path: &Path) -> Option<Proof> {
        let ((_, name), digest) = (self.locate(path)?, Digest::of(path)?);
        let is_known = |&proof: &Proof| self.known().contains(&Entry { name: name.clone(), digest, proof });
        [Proof::Written, Proof::Inherited].into_iter().find(is_known)
    }

    /// Refuses a path that may not be written.
    pub fn check(&self, path: &Path) -> Result<()> {
        if self.replace == Replace::Anything || !path.exists() || self.proof(path).is_some() {
            return Ok(());
        }
        let was_ours = self.locate(path).is_some_and(|(_, name)| self.known().iter().any(|entry| entry.name == name));
        let cause = if was_ours { "has been edited since bondlab wrote it" } else { "already exists" };
        Err(Error::input(format!("{} {cause}", path.display()))
            .help("move it away, write somewhere else, or pass --force to replace it"))
    }

    pub fn write(&self, path: &Path, bytes: impl AsRef<[u8]>) -> Result<()> {
        self.finish(Draft::of(path, bytes.as_ref())?)
    }

    /// A file to fill, and then to [`Self::finish`].
    pub fn draft(&self, path: &Path) -> Result<Draft> {
        Draft::new(path)
    }

    pub fn finish(&self, draft: Draft) -> Result<()> {
        let path = &draft.path;
        if Digest::of(path) != Some(draft.digest()) {
            self.check(path)?;
            self.keep_if_inherited(path)?;
        }
        // The record comes first, so that a crash cannot leave a file of ours that we do not know.
        self.record(path, draft.digest(), Proof::Written)?;
        draft.persist()
    }

    /// Removes a file if it is ours.
    pub fn remove(&self, path: &Path) -> Result<()> {
        if self.proof(path).is_some() {
            self.keep_if_inherited(path)?;
            fs::remove_file(path).map_err(|cause| Error::io("remove", path, cause))?;
        }
        Ok(())
    }

    /// Takes a file for ours that an earlier release wrote.
    pub fn inherit(&self, path: &Path) -> Result<()> {
        Digest::of(path).map_or(Ok(()), |digest| self.record(path, digest, Proof::Inherited))
    }

    fn keep_if_inherited(&self, path: &Path) -> Result<()> {
        if let (Some(store), Some(Proof::Inherited), Some((_, name))) =
            (&self.store, self.proof(path), self.locate(path))
        {
            let copy = store.join("replaced").join(name);
            let copied = fs::create_dir_all(folder_of(&copy)).and_then(|()| fs::copy(path, &copy));
            copied.map_err(|cause| Error::io("write", &copy, cause))?;
        }
        Ok(())
    }

    fn record(&self, path: &Path, digest: Digest, proof: Proof) -> Result<()> {
        let Some((root, name)) = self.locate(path) else { return Ok(()) };
        let entry = Entry { name, digest, proof };
        let mut known = self.known();
        for folder in std::iter::once(root).chain(self.store.as_deref()) {
            ledger::append(&folder.join(LEDGER), &entry)?;
        }
        known.insert(entry);
        Ok(())
    }

    /// The files directly in a root that the ledgers name.
    pub fn recorded_in(&self, root: &Path) -> BTreeSet<PathBuf> {
        self.known().iter().filter(|entry| !entry.name.contains('/')).map(|entry| root.join(&entry.name)).collect()
    }

    /// Cuts each root's ledger down to the files that are there, and lists nothing twice. Nobody else may be at work.
    pub fn tidy(&self) -> Result<()> {
        if let Some(store) = &self.store {
            write_note(&store.join(LEDGER), &self.known().iter().map(Entry::to_string).collect::<String>())?;
        }
        for root in self.roots.iter().filter(|root| root.join(LEDGER).exists()) {
            let mut entries: BTreeSet<_> = ledger::read(&root.join(LEDGER)).into_iter().collect();
            entries.retain(|entry| {
                let path = root.join(&entry.name);
                Digest::of(&path) == Some(entry.digest) && self.proof(&path) == Some(entry.proof)
            });
            write_note(&root.join(LEDGER), &entries.iter().map(Entry::to_string).collect::<String>())?;
        }
        Ok(())
    }
}
