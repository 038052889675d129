//! Sorts the options that a user gives for `sbatch` by the job that they are meant for.

use crate::error::{Error, Result, shorten};

#[derive(Debug, Default, PartialEq)]
pub(crate) struct Options {
    pub both: Vec<String>,
    pub shards_only: Vec<String>,
    pub merge_only: Vec<String>,
    /// The most shards that may run at once: the N of `--array=%N`.
    pub throttle: Option<u32>,
    /// What the first job waits for.
    pub dependency: Option<String>,
    pub clusters: Option<String>,
}

/// The value of an option, if it is this one. `sbatch` takes any prefix of a long name that is at least
/// `shortest` letters long, since no other option starts with it.
fn value_of<'o>(option: &'o str, long: &str, shortest: usize, short: Option<char>) -> Option<&'o str> {
    let Some(rest) = option.strip_prefix("--") else { return option.strip_prefix('-')?.strip_prefix(short?) };
    let (name, value) = rest.split_once('=').unwrap_or((rest, ""));
    (name.len() >= shortest && long.starts_with(name)).then_some(value)
}

impl Options {
    pub fn sort(all: impl IntoIterator<Item = String>) -> Result<Self> {
        let mut options = Self::default();
        for option in all {
            let refusal = |why: &str, help: &str| Error::input(format!("`{}` {why}", shorten(&option))).help(help);
            let value = |long, shortest, short| value_of(&option, long, shortest, short).map(str::trim);
            if !option.starts_with('-') {
                return Err(refusal("is not an option of sbatch", "write it in one word, as in --sbatch=--mem=2G"));
            } else if let Some(array) = value("array", 2, Some('a')) {
                let throttle = array.split_once('%').and_then(|(_, most)| most.parse().ok()).filter(|&most| most > 0);
                let help = "--shards sets the tasks; to run at most N at once, write --sbatch=--array=%N";
                options.throttle = Some(throttle.ok_or_else(|| refusal("would change which shards run", help))?);
            } else if let Some(dependency) = value("dependency", 3, Some('d')) {
                options.dependency = Some(dependency.to_owned());
            } else if let Some(clusters) = value("clusters", 7, Some('M')) {
                options.clusters = Some(clusters.to_owned());
            } else if value("exclusive", 6, None).is_some() {
                options.shards_only.push(option);
            } else if value("wait", 4, Some('W')).is_some() {
                options.merge_only.push(option);
            } else if value("wrap", 2, None).or(value("chdir", 3, Some('D'))).is_some() {
                return Err(refusal("is set by bondlab itself", "leave it out"));
            } else if value("test-only", 4, None).is_some() {
                return Err(refusal("would submit nothing for the merge to wait for", "use --dry-run"));
            } else if value("quiet", 3, Some('Q')).is_none() {
                // `--quiet` is dropped: it would hide the job's id, which is all that sbatch prints for us.
                options.both.push(option);
            }
        }
        Ok(options)
    }
}
