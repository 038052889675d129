//! Writes a plan's files.

use std::collections::HashSet;
use std::path::{Path, PathBuf};

use super::config::Radio;
use super::outcome::ChannelPlan;
use super::site::{Plan, Site};
use crate::error::{Error, Result};
use crate::output::{Outputs, Owner, OwnerNote, Replace};
use crate::plan::slug;
use crate::report::Page;
use crate::scenario::Scenario;
use crate::tables::Forms;

const FILES: [&str; 5] = ["plan.csv", "plan.toml", "verdict.csv", "buildings.csv", "report.html"];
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

    /// Only an AP that changes gets scripts.
    pub fn write(&self, site: &Site, chosen: &Plan, plan: &ChannelPlan, page: &Page) -> Result<()> {
        self.check(site)?;
        self.note.write(&self.owner)?;
        let texts = [
            plan.table().csv()?,
            plan.scenario.to_toml(),
            plan.verdict_table().csv()?,
            plan.buildings_table().csv()?,
            page.html()?,
        ];
        FILES.iter().zip(texts).try_for_each(|(name, text)| self.outputs.write(&self.path.join(name), text))?;
        let mut written = Vec::new();
        for (ap, [hostapd, openwrt]) in site.planned().zip(&self.configs) {
            if let Some(radio) = radio(site, chosen, ap) {
                self.outputs.write(hostapd, radio.hostapd())?;
                self.outputs.write(openwrt, radio.openwrt())?;
                written.extend([hostapd, openwrt]);
            }
        }
        let recorded = FORMATS.iter().flat_map(|(format, _)| self.outputs.recorded_in(&self.path.join(format)));
        recorded.filter(|path| !written.contains(&path)).try_for_each(|stale| self.outputs.remove(&stale))?;
        self.outputs.tidy()
    }
}

/// `None` if nothing changes at the AP. A new channel comes with its width, unless the AP is known to have that already.
fn radio<'s>(site: &'s Site, plan: &Plan, ap: usize) -> Option<Radio<'s>> {
    let (wlan, new, old, is_retuned) = (&site.scenario.wlans[ap], plan[ap], site.given[ap], site.is_retuned(ap, plan));
    let power_dbm = (new.power_dbm != old.power_dbm || (is_retuned && site.is_capped(ap, new)))
        .then(|| site.legal_power_dbm(ap, new));
    let keeps_width = site.has_width(ap)
        && (new.channel.band, new.channel.width) == (old.channel.band, old.channel.width)
        && old.channel.is_usual();
    (is_retuned || power_dbm.is_some()).then(|| Radio {
        name: &wlan.name,
        channel: new.channel,
        is_retuned,
        has_new_width: is_retuned && !keeps_width,
        power_dbm,
        generation: site.scenario.generation_of(wlan),
        country: site.country_code(),
    })
}
