//! The channel planner. `docs/planning.md` describes it.

mod anneal;
mod baselines;
mod buildings;
mod choices;
mod config;
mod coverage;
mod ensemble;
mod goal;
mod outcome;
mod page;
mod paths;
mod publish;
mod race;
mod request;
mod search;
mod site;
mod sketch;
#[cfg(test)]
mod tests;
mod trial;
mod verdict;
mod words;

pub use outcome::{BuildingResult, ChannelPlan, PlannedAp};
pub use verdict::Contender;

use std::path::{Path, PathBuf};

use crate::batch::{Input, Loading, Named};
use crate::error::{Error, Result};
use crate::formats::document::Item;
use crate::output::{Owner, Replace};
use crate::plan::slug;
use crate::runner::{Progress, Silent, thread_pool};
use publish::Folder;
use request::Request;
use site::{Plan, Site};

/// Chooses the channels and widths of a site's APs, as `bondlab optimize` does.
///
/// ```no_run
/// let plan = bondlab::Planner::from_file("office.csv").with_change("country=EU").run(".")?;
/// println!("{plan}");
/// # Ok::<(), bondlab::Error>(())
/// ```
#[derive(Clone)]
#[must_use]
pub struct Planner {
    pub(crate) site: Input,
    /// Each `KEY=VALUE`, after the flag that an error is to name.
    pub(crate) changes: Vec<(&'static str, String)>,
    pub(crate) jobs: Option<usize>,
    pub(crate) replace: Replace,
}

/// A site that has been read and checked, with its folder.
pub(crate) struct Prepared {
    name: String,
    site: Site,
    folder: Folder,
    jobs: Option<usize>,
    /// As they are printed.
    pub remarks: Vec<String>,
}

impl Planner {
    /// From a list of APs or a scenario file, which [`Self::run`] reads.
    pub fn from_file(path: impl Into<PathBuf>) -> Self {
        Self::new(Input::Path(path.into()))
    }

    /// From the text of a scenario file.
    pub fn from_toml(text: &str) -> Self {
        Self::new(Input::Toml(text.to_owned()))
    }

    pub(crate) fn new(site: Input) -> Self {
        Self { site, changes: Vec::new(), jobs: None, replace: Replace::OnlyOurs }
    }

    /// Takes `KEY=VALUE`: an option of the planner, such as `goal=total` or `max_changes=3`, or any setting.
    pub fn with_change(mut self, key_and_value: &str) -> Self {
        self.changes.push(("--set", key_and_value.to_owned()));
        self
    }

    /// Uses this many threads in place of one for each core. The plan is the same.
    pub fn with_jobs(self, jobs: usize) -> Self {
        Self { jobs: Some(jobs), ..self }
    }

    /// Replaces files that bondlab did not write, or that were edited since, as `--force` does.
    pub fn with_force(self) -> Self {
        Self { replace: Replace::Anything, ..self }
    }

    /// Searches, judges, and writes `plans/NAME` under `out`.
    ///
    /// # Errors
    /// If the site or a change is not valid, or a file cannot be written or is not ours to replace.
    pub fn run(&self, out: impl AsRef<Path>) -> Result<ChannelPlan> {
        self.prepare(out.as_ref())?.run(&Silent)
    }

    pub(crate) fn prepare(&self, out: &Path) -> Result<Prepared> {
        let (mut request, mut loading) =
            (Request::default(), Loading { needs_standard: true, is_for_planning: true, ..Loading::default() });
        for (flag, change) in &self.changes {
            let item = Item::from_flag(flag, change)?;
            match Request::FIELDS.iter().find(|field| field.key == &*item.key) {
                Some(field) => (field.set)(&mut request, &item.setting()?).map_err(|error| item.mark.blame(error))?,
                None if ["duration_s", "warmup_s"].contains(&&*item.key) => {
                    return Err(item.key_mark.error(
                        "the planner chooses the length of its simulations",
                        "use `effort` to have more of them",
                    ));
                }
                None => loading.change(change)?,
            }
        }
        (loading.band, loading.seed) = (request.band_ghz, Some(request.seed));
        let (mut all, remarks) = loading.scenarios(std::slice::from_ref(&self.site))?;
        let (Some(Named { path, scenario, names_path_loss, .. }), true) = (all.pop(), all.is_empty()) else {
            return Err(Error::input("optimize takes one site").help("name a file, not a folder"));
        };
        let site = Site::new(scenario, request, names_path_loss)
            .map_err(|error| error.at(crate::error::Place::whole(path.display())))?;
        let name = slug(&path.file_stem().unwrap_or_default().to_string_lossy());
        let owner = if matches!(self.site, Input::Path(_)) { Owner::File(path) } else { Owner::Text };
        let folder = Folder::new(out, &name, &site, owner, self.replace)?;
        Ok(Prepared { name, site, folder, jobs: self.jobs, remarks })
    }
}

impl Prepared {
    /// Once it is told to stop, it writes the best plan so far.
    pub fn run(self, progress: &dyn Progress) -> Result<ChannelPlan> {
        let site = &self.site;
        progress.expect(0, 1.0);
        let (found, verdict) = thread_pool(self.jobs)?.install(|| {
            let found = search::search(site, progress)?;
            verdict::judge(site, &found, 1.0 - search::WORK, progress).map(|verdict| (found, verdict))
        })?;
        let kept = verdict.today.as_ref().filter(|_| verdict.keeps_today());
        let (chosen, fared) = kept.map_or((&found, &verdict.found), |today| (&site.given, today));
        let warnings = self.remarks.iter().filter_map(|remark| remark.strip_prefix("warning: "));
        let plan = ChannelPlan {
            name: self.name,
            folder: self.folder.path.clone(),
            aps: describe(site, chosen, fared),
            today: verdict.today.as_ref().map(|today| describe(site, &site.given, today)),
            buildings: by_building(site, &verdict),
            scenario: crate::scenario::Scenario { listing: None, ..site.with_plan(&site.scenario, chosen) },
            conclusions: words::conclusions(
                site,
                [&found, chosen],
                &verdict,
                verdict.baselines.is_empty() && progress.is_stopped(),
            ),
            assumptions: words::assumptions(site, &verdict),
            warnings: warnings.map(|warning| format!("Warning: {}", warning.replace("\n = help:", ";"))).collect(),
            verdict: [verdict.found.clone()]
                .into_iter()
                .chain(verdict.today.clone())
                .chain(verdict.baselines.clone())
                .collect(),
        };
        self.folder.write(site, chosen, &plan, &page::page(site, &plan, &verdict)?)?;
        Ok(plan)
    }
}

fn describe(site: &Site, plan: &Plan, fared: &Contender) -> Vec<PlannedAp> {
    let ap = |(index, &tuning): (usize, &site::Tuning)| PlannedAp {
        name: site.scenario.wlans[index].name.clone(),
        band: tuning.channel.band,
        channel: tuning.channel.primary,
        width: tuning.channel.width,
        tx_power_dbm: site.legal_power_dbm(index, tuning),
        throughput_mbps: fared.throughputs_mbps[index],
        is_locked: site.aps[index].choices.is_empty(),
        has_known_power: site.has_power(index) || tuning.power_dbm != site.given[index].power_dbm,
        has_known_width: site.has_width(index) || site.is_retuned(index, plan),
    };
    plan.iter().enumerate().map(ap).collect()
}

fn by_building(site: &Site, verdict: &verdict::Verdict) -> Vec<BuildingResult> {
    let (found, today) =
        (verdict.found.standing(verdict.measure), verdict.today.as_ref().map(|own| own.standing(verdict.measure)));
    let mut order = Vec::from_iter(site.buildings.iter().enumerate());
    order.sort_by_key(|(_, building)| building.rank);
    let result = |(nth, building): (usize, &buildings::Building)| BuildingResult {
        name: building.name.to_owned(),
        path_loss: building.describe(),
        found: found.own.by_building[nth],
        today: today.map(|today| today.own.by_building[nth]),
        gain: today.and_then(|today| today.gains().nth(nth)),
    };
    order.into_iter().map(result).collect()
}
