//! An experiment from end to end: manifest, plan, runs, tables, figures.

mod inherit;
mod publish;
mod session;

pub(crate) use publish::{Exhibit, Finished};
pub(crate) use session::Session;

use std::fmt;
use std::path::{Path, PathBuf};

use crate::error::{Error, Result};
use crate::output::Replace;
use crate::plan::{Origin, Plan, Recipe};
use crate::runner::{Access, Destination, Shard, Silent, thread_pool};
use crate::scenario::{Policy, Scenario, Value, check_name};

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
        let destination = Destination { out: out.as_ref().to_owned(), replace: self.replace, waits: false };
        let mut session = Session::open(self.plan()?, &destination, Access::Whole)?;
        session.complete(Shard::WHOLE, &thread_pool(self.jobs)?, &Silent)?;
        let mut finished = session.tabulate()?;
        finished.publish(&[])?;
        Ok(Results(finished.unlocked()))
    }

    /// The scenario of each run, with its seed, without running any. Deployments that a target
    /// precision would add are not among them.
    ///
    /// # Errors
    /// If the manifest is not valid.
    pub fn scenarios(&self) -> Result<Vec<Scenario>> {
        let plan = self.plan()?;
        plan.runs(&plan.first_round()).map(|run| plan.scenario(run)).collect()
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
}

impl fmt::Display for Results {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.0.tables.overview(&self.0.plan).text())
    }
}
