//! Writes a plan's files.

use std::collections::{BTreeSet, HashSet};
use std::path::{Path, PathBuf};

use super::config::Radio;
use super::outcome::ChannelPlan;
use super::site::Site;
use super::words::CAVEAT;
use crate::error::Result;
use crate::output::{Outputs, Replace};
use crate::plan::slug;
use crate::report::{Page, Section, plan_map};
use crate::scenario::Scenario;
use crate::tables::Forms;

const FILES: [&str; 4] = ["plan.csv", "plan.toml", "verdict.csv", "report.html"];
/// Each with the ending of its files.
const FORMATS: [(&str, &str); 2] = [("hostapd", "conf"), ("openwrt", "sh")];
/// The page draws no more floors than this.
const MOST_FLOORS: usize = 20;

/// The folder of one site's plan.
pub(super) struct Folder {
    pub path: PathBuf,
    outputs: Outputs,
    /// The files of each planned AP, for hostapd and OpenWrt.
    configs: Vec<[PathBuf; 2]>,
}

impl Folder {
    /// A file that is in the way stops the work before the search, not after it.
    pub fn new(path: PathBuf, site: &Site, replace: Replace) -> Result<Self> {
        let roots = FORMATS.iter().map(|(format, _)| path.join(format)).chain([path.clone()]).collect();
        let mut taken = HashSet::new();
        let files = |ap: usize| {
            let stem = slug(&site.scenario.wlans[ap].name);
            let mut stems = std::iter::once(stem.clone()).chain((2..).map(|number| format!("{stem}-{number}")));
            let stem = stems.find(|stem| taken.insert(stem.to_lowercase())).unwrap_or_default();
            FORMATS.map(|(format, ending)| path.join(format).join(format!("{stem}.{ending}")))
        };
        let folder =
            Self { configs: site.planned().map(files).collect(), outputs: Outputs::new(roots, None, replace), path };
        folder.check().map(|()| folder)
    }

    pub fn check_source(&self, source: &Path) -> Result<()> {
        let is_source = |name: &&str| {
            source.canonicalize().is_ok_and(|source| self.path.join(name).canonicalize().is_ok_and(|own| own == source))
        };
        FILES.iter().find(|name| is_source(name)).map_or(Ok(()), |name| {
            Err(crate::error::Error::input(format!("the plan would replace its own site, {name}"))
                .help("use another --out"))
        })
    }

    fn check(&self) -> Result<()> {
        let mut all = FILES.iter().map(|name| self.path.join(name)).chain(self.configs.iter().flatten().cloned());
        all.try_for_each(|path| self.outputs.check(&path))
    }

    /// `before` is the scenario under today's plan, if there is one.
    pub fn write(&self, site: &Site, plan: &ChannelPlan, before: Option<&Scenario>) -> Result<()> {
        self.check()?;
        let texts = [
            plan.table().csv()?,
            plan.scenario.to_toml(),
            plan.verdict_table().csv()?,
            page(site, plan, before)?.html()?,
        ];
        FILES.iter().zip(texts).try_for_each(|(name, text)| self.outputs.write(&self.path.join(name), text))?;
        for (ap, [hostapd, openwrt]) in site.planned().zip(&self.configs) {
            let wlan = &plan.scenario.wlans[ap];
            let radio = Radio {
                name: &wlan.name,
                channel: wlan.real_links()[0],
                power_dbm: plan.aps[ap].tx_power_dbm,
                has_eht: plan.scenario.generation_of(wlan).has_eht(),
                country: plan.scenario.settings.network.country,
            };
            self.outputs.write(hostapd, radio.hostapd())?;
            self.outputs.write(openwrt, radio.openwrt())?;
        }
        let recorded = FORMATS.iter().flat_map(|(format, _)| self.outputs.recorded_in(&self.path.join(format)));
        recorded
            .filter(|path| !self.configs.as_flattened().contains(path))
            .try_for_each(|stale| self.outputs.remove(&stale))?;
        self.outputs.tidy()
    }
}

fn page(site: &Site, plan: &ChannelPlan, before: Option<&Scenario>) -> Result<Page> {
    let (what, unit) = site.request.goal.describe();
    let verdict = format!(
        "`figure` is {what}, in {unit}. `lead` is by how much the plan found is better, on the same trials; `_low` and \
         `_high` end the 95% intervals. The other columns are in Mb/s. Baselines keep today's powers."
    );
    let mut page = Page {
        name: plan.name.clone(),
        subtitle: format!(
            "A channel plan for {} APs, by bondlab {}. {CAVEAT}",
            site.planned().count(),
            env!("CARGO_PKG_VERSION")
        ),
        paragraphs: plan.conclusions.clone(),
        sections: vec![
            Section::new(
                "Each AP",
                "Its setting and its predicted throughput, today and under the plan.",
                &plan.changes_table(),
            ),
            Section::new("Verdict", &verdict, &plan.verdict_table()),
        ],
        caveats_title: "Assumptions",
        caveats: plan.warnings.iter().chain(&plan.assumptions).cloned().collect(),
        ..Page::default()
    };
    let scenario = &plan.scenario;
    let floors: BTreeSet<_> = scenario.wlans.iter().map(|wlan| scenario.floor_at(wlan.ap.position.z_m)).collect();
    for &floor in floors.iter().take(MOST_FLOORS) {
        let listed = site.scenario.listing.as_ref().and_then(|listing| listing.floors.get(&floor).cloned());
        let place =
            if floors.len() > 1 { format!(", {}", listed.unwrap_or(format!("floor {floor}"))) } else { String::new() };
        for (when, scenario) in before.map(|before| ("Today", before)).into_iter().chain([("The plan", scenario)]) {
            let picture = plan_map(scenario, floor, format!("{when}{place}"));
            page.add_figure(&picture, &picture.svg()?);
        }
    }
    page.caveats.extend(
        (floors.len() > MOST_FLOORS)
            .then(|| format!("Only the lowest {MOST_FLOORS} of {} floors are drawn.", floors.len())),
    );
    Ok(page)
}
