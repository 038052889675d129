//! An experiment from end to end: manifest, plan, runs, tables, figures.

mod inherit;
mod mser;
mod pilot;
mod publish;
mod session;

pub(crate) use pilot::DURATIONS_S;
pub(crate) use publish::{Exhibit, Finished};
pub(crate) use session::Session;

use std::fmt;
use std::path::{Path, PathBuf};

use polars::prelude::DataFrame;

use crate::error::{Error, Result};
use crate::output::Replace;
use crate::plan::{Origin, Plan, Recipe};
use crate::runner::{Access, Destination, Journal, Shard, Silent, thread_pool};
use crate::scenario::{Policy, Scenario, Value, check_name};
use crate::tables::{Forms, LargeTable};

/// A manifest, ready to run as `bondlab run` would.
#[derive(Clone)]
pub struct Experiment {
    recipe: Recipe,
    jobs: Option<usize>,
    replace: Replace,
}

impl Experiment {
    /// From a manifest file, or from a folder of scenario files.
    ///
    /// # Errors
    /// If the file cannot be read. Its content is checked by [`Self::run`].
    pub fn from_file(path: impl AsRef<Path>) -> Result<Self> {
        Ok(Self { recipe: Recipe::open(path.as_ref())?, jobs: None, replace: Replace::OnlyOurs })
    }

    /// From the text of a manifest. Paths in it start from the current folder.
    pub fn from_toml(text: &str) -> Self {
        Self {
            recipe: Recipe::new("experiment.toml", text, Origin::Folder(PathBuf::new())),
            jobs: None,
            replace: Replace::OnlyOurs,
        }
    }

    /// Lets the manifest name a policy made by [`Policy::custom`].
    ///
    /// Its stored runs are reused only by the very same program, since any rebuild may have changed it.
    #[must_use]
    pub fn with_policy(mut self, policy: Policy) -> Self {
        self.recipe.custom_policies.push(policy);
        self
    }

    /// Changes the manifest as `--set KEY=VALUE` does.
    #[must_use]
    pub fn with_change(mut self, key_and_value: &str) -> Self {
        self.recipe.changes.push(key_and_value.to_owned());
        self
    }

    /// Uses this many threads in place of one for each core.
    #[must_use]
    pub fn with_jobs(mut self, jobs: usize) -> Self {
        self.jobs = Some(jobs);
        self
    }

    /// Replaces files that bondlab did not write, or that were edited since, as `--force` does.
    #[must_use]
    pub fn with_force(mut self) -> Self {
        self.replace = Replace::Anything;
        self
    }

    /// Does the runs that are not stored yet, and writes `results/NAME` and `plots/NAME` under `out`.
    ///
    /// # Errors
    /// If the manifest is not valid, another process is at work there, or a file cannot be written
    /// or is not ours to replace.
    pub fn run(&self, out: impl AsRef<Path>) -> Result<Results> {
        let mut session = Session::open(self.plan()?, &self.destination(out.as_ref()), Access::Whole)?;
        let pool = thread_pool(self.jobs)?;
        session.complete(Shard::WHOLE, &pool, &Silent)?;
        let mut finished = session.tabulate()?;
        pool.install(|| finished.publish(&[]))?;
        Ok(Results(finished.unlocked()))
    }

    /// The scenario of each run, with its seed, without running any. Deployments that a target
    /// precision would add are not among them. If the manifest leaves a length to pilots, those are run.
    ///
    /// # Errors
    /// If the manifest is not valid.
    pub fn scenarios(&self) -> Result<Vec<Scenario>> {
        let mut plan = self.plan()?;
        if plan.has_pilots {
            let scratch =
                tempfile::tempdir().map_err(|cause| Error::io("make a folder in", &std::env::temp_dir(), cause))?;
            let mut session = Session::open(plan, &self.destination(scratch.path()), Access::Whole)?;
            session.run_pilots(Shard::WHOLE, &thread_pool(self.jobs)?, &Silent)?;
            plan = session.plan;
        }
        plan.runs(&plan.first_round()).map(|run| plan.scenario(run)).collect()
    }

    fn destination(&self, out: &Path) -> Destination {
        Destination { out: out.to_owned(), replace: self.replace, waits: false }
    }

    fn plan(&self) -> Result<Plan> {
        let mut taken = Vec::from(["RANDOM".to_owned(), "WEIGHTS".to_owned()]);
        for name in self.recipe.custom_policies.iter().map(|policy| policy.to_string().to_uppercase()) {
            check_name("a policy's name", &name)?;
            if name.parse::<Policy>().is_ok() || taken.contains(&name) {
                return Err(Error::input(format!("the policy name `{name}` is taken")).help("choose another"));
            }
            taken.push(name);
        }
        Plan::new(&self.recipe)
    }
}

/// A finished experiment. Printing it shows the main columns of its summary.
///
/// Its tables are Polars dataframes, with the columns of the files in [`Self::folder`]. Polars itself is
/// [`bondlab::polars`](polars).
///
/// ```
/// use bondlab::Experiment;
/// use bondlab::polars::prelude::*;
///
/// let manifest = r#"
///     deployments = 3
///     duration_s = 0.2
///     wlans = 4
///     sweep.policy = ["OP", "AM"]
/// "#;
/// # let out = tempfile::tempdir()?;
/// let results = Experiment::from_toml(manifest).run(&out)?;
/// println!("{}", results.summary()?.select(["policy", "mean_throughput_mbps_mean"])?);
///
/// let wlans = results.wlans()?;
/// let always_max = wlans.filter(&wlans.column("policy")?.str()?.equal("AM"))?;
/// assert_eq!(always_max.height(), 3 * 4);
/// assert!(always_max.column("throughput_mbps")?.f64()?.mean() > Some(0.0));
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
pub struct Results(Finished);

/// A metric at one point of a sweep.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Estimate {
    /// The swept keys with their values here.
    pub point: Vec<(String, Value)>,
    /// One for each deployment in which the metric is finite.
    pub values: Vec<f64>,
    /// Their mean, if there are any.
    pub mean: Option<f64>,
    /// The 95% interval of the mean, if the values can support one.
    pub interval: Option<(f64, f64)>,
}

impl Results {
    /// The folder of the tables and `report.html`.
    pub fn folder(&self) -> &Path {
        &self.0.folder.results
    }

    /// What `bondlab run` would print as notes and warnings.
    pub fn notes(&self) -> Vec<String> {
        [&self.0.plan.manifest.remarks[..], &self.0.notes].concat()
    }

    /// A column of `runs.csv`, such as `mean_throughput_mbps`, at each point of the sweep.
    ///
    /// # Errors
    /// If the experiment has no such metric.
    pub fn estimates(&self, metric: &str) -> Result<Vec<Estimate>> {
        let Finished { plan, tables, .. } = &self.0;
        let found = tables.metrics.iter().copied().find(|own| own.is_named(metric));
        let metric =
            found.ok_or_else(|| Error::unknown("metric", metric, tables.metrics.iter().map(|metric| metric.key())))?;
        let estimates = plan.points.iter().zip(&tables.points).map(|(point, results)| {
            let stats = results.stats(metric);
            let point = point.values.iter().map(|param| (param.key().to_owned(), param.value())).collect();
            Estimate { point, values: stats.values.clone(), mean: stats.mean, interval: stats.interval() }
        });
        Ok(estimates.collect())
    }

    /// A row for each point of the sweep, as in `summary.csv`.
    ///
    /// # Errors
    /// If Polars cannot make the frame.
    pub fn summary(&self) -> Result<DataFrame> {
        self.0.tables.summary(&self.0.plan)
    }

    /// A row for each pair of compared points, as in `pairs.csv`. It is empty if nothing is compared.
    ///
    /// # Errors
    /// If Polars cannot make the frame.
    pub fn pairs(&self) -> Result<DataFrame> {
        self.0.tables.pair_table(&self.0.plan, false)
    }

    /// A row for each run, as in `runs.parquet`.
    ///
    /// # Errors
    /// If the stored runs in [`Self::folder`] are gone or cannot be read. Each call reads them.
    pub fn runs(&self) -> Result<DataFrame> {
        self.gather(LargeTable::RUNS)
    }

    /// A row for each WLAN of each run, as in `wlans.parquet`.
    ///
    /// # Errors
    /// As for [`Self::runs`].
    pub fn wlans(&self) -> Result<DataFrame> {
        self.gather(LargeTable::WLANS)
    }

    /// A row for each station of each simulated run, as in `stations.parquet`.
    ///
    /// # Errors
    /// As for [`Self::runs`].
    pub fn stations(&self) -> Result<DataFrame> {
        self.gather(LargeTable::STATIONS)
    }

    /// A row for each flow of each simulated run, as in `flows.parquet`. Under the paper's rules, which write no such
    /// file, each station has one downlink flow.
    ///
    /// # Errors
    /// As for [`Self::runs`].
    pub fn flows(&self) -> Result<DataFrame> {
        self.gather(LargeTable::FLOWS)
    }

    /// A row for each flow on each of its links, as in `links.parquet`: its MCS, power, SINR and airtime. Only the
    /// standard's rules give any.
    ///
    /// # Errors
    /// As for [`Self::runs`].
    pub fn links(&self) -> Result<DataFrame> {
        self.gather(LargeTable::LINKS)
    }

    /// The stored runs are the source, since a later experiment of the same name replaces the files.
    fn gather(&self, table: LargeTable) -> Result<DataFrame> {
        let Finished { plan, folder, tables, .. } = &self.0;
        let mut journal = Journal::open(&folder.store())?;
        if !plan.runs(&tables.deployments()).all(|run| journal.contains(plan.key(run))) {
            return Err(Error::failure(format!("the runs in {} were deleted", folder.store().display()))
                .help("run the experiment again, and keep its folder while you use the results"));
        }
        table.gather(plan, tables, &mut journal)
    }
}

impl fmt::Display for Results {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.0.tables.overview(&self.0.plan).map_err(|_| fmt::Error)?.text())
    }
}
