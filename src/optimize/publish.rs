//! Writes a plan's files.

use std::collections::HashSet;
use std::path::{Path, PathBuf};

use super::config::Radio;
use super::outcome::ChannelPlan;
use super::site::Site;
use super::words::CAVEAT;
use crate::error::{Error, Result};
use crate::output::{Outputs, Owner, OwnerNote, Replace};
use crate::plan::slug;
use crate::report::{Figure, MOST_FLOORS, Page, Section, floors, plan_map};
use crate::scenario::Scenario;
use crate::tables::Forms;

const FILES: [&str; 4] = ["plan.csv", "plan.toml", "verdict.csv", "report.html"];
/// Each with the ending of its files.
const FORMATS: [(&str, &str); 2] = [("hostapd", "conf"), ("openwrt", "sh")];

/// The folder of one site's plan.
pub(super) struct Folder {
    pub path: PathBuf,
    outputs: Outputs,
    owner: Owner,
    note: OwnerNote,
    /// The files of each planned AP, for hostapd and OpenWrt.
    configs: Vec<[PathBuf; 2]>,
}

impl Folder {
    /// A file that is in the way stops the work before the search, not after it.
    pub fn new(out: &Path, name: &str, site: &Site, owner: Owner, replace: Replace) -> Result<Self> {
        let path = out.join("plans").join(name);
        let note = OwnerNote { path: path.join(".bondlab-owner"), base: out.to_owned() };
        let roots = FORMATS.iter().map(|(format, _)| path.join(format)).chain([path.clone()]).collect();
        let mut taken = HashSet::new();
        let files = |ap: usize| {
            let stem = slug(&site.scenario.wlans[ap].name);
            let mut stems = std::iter::once(stem.clone()).chain((2..).map(|number| format!("{stem}-{number}")));
            let stem = stems.find(|stem| taken.insert(stem.to_lowercase())).unwrap_or_default();
            FORMATS.map(|(format, ending)| path.join(format).join(format!("{stem}.{ending}")))
        };
        let (configs, outputs) = (site.planned().map(files).collect(), Outputs::new(roots, None, replace));
        let folder = Self { path, outputs, owner, note, configs };
        folder.check(site).map(|()| folder)
    }

    /// The site whose plan is here, in words, if it is another. Earlier releases noted no owner, so their plan is
    /// taken for another site's if the two have no AP's name in common.
    fn other_site(&self, site: &Site) -> Option<String> {
        if self.note.path.exists() {
            return self.note.rival_of(&self.owner).map(|owner| owner.to_string());
        }
        let earlier = Scenario::from_file(self.path.join("plan.toml")).ok()?;
        let names: HashSet<_> = site.scenario.wlans.iter().map(|wlan| &wlan.name).collect();
        earlier.wlans.iter().all(|wlan| !names.contains(&wlan.name)).then(|| "a site with other APs".to_owned())
    }

    fn check(&self, site: &Site) -> Result<()> {
        if let Some(name) = FILES.iter().find(|name| self.owner.is_within(&self.path.join(name))) {
            return Err(Error::input(format!("the plan would replace its own site, {name}")).help("use another --out"));
        }
        if self.outputs.replace == Replace::OnlyOurs
            && let Some(other) = self.other_site(site)
        {
            return Err(Error::input(format!("{} holds the plan of {other}", self.path.display())).help(
                "give this site's file a name of its own, use another --out, or pass --force to replace that plan",
            ));
        }
        let mut all = FILES.iter().map(|name| self.path.join(name)).chain(self.configs.iter().flatten().cloned());
        all.try_for_each(|path| self.outputs.check(&path))
    }

    /// `before` is the scenario under today's plan, if there is one.
    pub fn write(&self, site: &Site, plan: &ChannelPlan, before: Option<&Scenario>) -> Result<()> {
        self.check(site)?;
        self.note.write(&self.owner)?;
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
                generation: plan.scenario.generation_of(wlan),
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
    let floors = floors(&site.scenario);
    for (&floor, name) in floors.iter().take(MOST_FLOORS) {
        let place = if floors.len() > 1 { format!(", {name}") } else { String::new() };
        for (when, scenario) in before.map(|before| ("Today", before)).into_iter().chain([("The plan", scenario)]) {
            let picture = plan_map(scenario, floor, format!("{when}{place}"));
            page.figures.push(Figure::new(&picture, &picture.svg()?)?);
        }
    }
    page.caveats.extend(
        (floors.len() > MOST_FLOORS)
            .then(|| format!("Only the lowest {MOST_FLOORS} of {} floors are drawn.", floors.len())),
    );
    Ok(page)
}
