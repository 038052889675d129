//! Takes over the folders of release 0.1, which kept no record of what it wrote.

use std::fs;
use std::path::{Path, PathBuf};
use std::time::Duration;

use super::publish::fixed_files;
use crate::error::Result;
use crate::formats::{file_name, has_extension};
use crate::runner::Folder;

/// That release wrote all tables and figures within moments of the manifest, so a later file is edited.
const ONE_SITTING: Duration = Duration::from_secs(300);

pub(super) fn inherit(folder: &Folder) -> Result<()> {
    let manifest = folder.results.join("manifest.toml");
    let is_old = |text: String| text.starts_with("format_version = 1") && text.contains("\nprogram_version = ");
    if folder.outputs.has_ledger() || !fs::read_to_string(&manifest).is_ok_and(is_old) {
        return Ok(());
    }
    let changed_at = |path: &Path| fs::metadata(path).and_then(|file| file.modified()).ok();
    let deadline = changed_at(&manifest).map(|time| time + ONE_SITTING);

    // Results under version control have no store, and so no list of their figures.
    let drawn = fs::read_to_string(folder.store().join("figures.txt")).ok();
    let is_drawn = |path: &PathBuf| {
        let is_listed = |list: &String| list.lines().any(|name| path.file_stem().is_some_and(|stem| stem == name));
        (has_extension(path, "svg") || has_extension(path, "png")) && drawn.as_ref().is_none_or(is_listed)
    };
    let exhibits = ["published.csv", "shares.csv"].map(|name| folder.results.join(name));
    let published = fixed_files(folder, false).chain(exhibits).chain(files(&folder.plots).filter(is_drawn));
    let exports = [&folder.results, &folder.plots].into_iter().flat_map(|root| files(&root.join("exports")));
    (published.filter(|path| changed_at(path) <= deadline))
        .chain(exports.filter(|path| file_name(path).starts_with("run-")))
        .chain(["shard.sh", "merge.sh"].map(|name| folder.results.join("slurm").join(name)))
        .try_for_each(|path| folder.outputs.inherit(&path))
}

fn files(folder: &Path) -> impl Iterator<Item = PathBuf> + use<> {
    fs::read_dir(folder).into_iter().flatten().flatten().map(|entry| entry.path())
}
