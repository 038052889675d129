//! A manifest's text, and where it came from.

use std::path::{Path, PathBuf};

use crate::error::Result;
use crate::formats::document::literal;
use crate::formats::{Dialect, file_name, has_extension, read_bytes};
use crate::output::Owner;
use crate::plan::head::Head;
use crate::plan::inputs::Origin;
use crate::plan::names::slug;
use crate::scenario::Policy;

/// A manifest before it is read: its text, and all that changes its meaning.
#[derive(Clone)]
pub(crate) struct Recipe {
    /// For messages, and for the default name.
    pub path: PathBuf,
    /// Whose results they will be.
    pub source: Owner,
    pub bytes: Vec<u8>,
    pub origin: Origin,
    /// `KEY=VALUE`, as `--set` takes them.
    pub changes: Vec<String>,
    pub custom_policies: Vec<Policy>,
    /// Whether to look for the runs of the model version that the manifest records.
    pub is_for_stored_runs: bool,
    /// Of its lists of APs.
    pub dialect: Dialect,
    /// Whether nothing will be run, so that a large sweep is checked only by a sample.
    pub is_dry: bool,
    /// Whether an agent will change the channels, widths and thresholds of its deployments.
    pub is_steered: bool,
}

impl Recipe {
    pub fn new(path: impl Into<PathBuf>, bytes: impl Into<Vec<u8>>, origin: Origin) -> Self {
        let (changes, custom_policies) = (Vec::new(), Vec::new());
        Self {
            path: path.into(),
            source: Owner::Text,
            bytes: bytes.into(),
            origin,
            changes,
            custom_policies,
            is_for_stored_runs: false,
            dialect: Dialect::Current,
            is_dry: false,
            is_steered: false,
        }
    }

    /// A manifest file, or a table or a folder of scenario files as if a manifest named it.
    pub fn open(path: &Path) -> Result<Self> {
        Ok(Self { source: Owner::File(path.to_owned()), ..Self::read(path)? })
    }

    /// The same, or an experiment's folder under `results`. For that it also returns the folder that holds `results`.
    pub fn open_study(path: &Path) -> Result<(Self, Option<PathBuf>)> {
        let stored = path.join("manifest.toml");
        if !stored.is_file() {
            return Ok((Self::open(path)?, None));
        }
        let is_plain = path.file_name().is_some() && path.parent().is_some_and(|parent| parent.ends_with("results"));
        let folder = if is_plain { Some(path.to_owned()) } else { path.canonicalize().ok() };
        Ok((Self::open(&stored)?, folder.and_then(|folder| folder.ancestors().nth(2).map(Path::to_owned))))
    }

    fn read(path: &Path) -> Result<Self> {
        let quoted = literal(&path.to_string_lossy().as_ref().into());
        if !path.is_dir() && ["csv", "tsv", "xlsx"].iter().any(|extension| has_extension(path, extension)) {
            let text = format!("scenario = {quoted}\ndeployments = {}", Head::default().deployments);
            return Ok(Self::new(path, text, Origin::Folder(PathBuf::new())));
        }
        if !path.is_dir() {
            return Ok(Self::new(path, read_bytes(path)?, Origin::Folder(path.parent().unwrap_or(path).to_owned())));
        }
        let name = file_name(&path.canonicalize().unwrap_or_else(|_| path.to_owned()));
        let text = format!("name = {}\nfiles = {quoted}", literal(&slug(&name).into()));
        Ok(Self::new(path, text, Origin::Folder(PathBuf::new())))
    }
}
