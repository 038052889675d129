//! Writes an experiment's summary, figures and report.

use std::fs;

use rayon::prelude::*;

use crate::error::Result;
use crate::plan::{Plan, safe_name};
use crate::report::{Page, Picture, Section, figures};
use crate::runner::{Folder, write_file};
use crate::tables::Tables;

/// An experiment whose runs are all in its tables.
pub(crate) struct Finished {
    pub plan: Plan,
    pub folder: Folder,
    pub tables: Tables,
    pub runs: u64,
    /// Stored runs that this manifest does not ask for.
    pub unused_runs: usize,
    pub notes: Vec<String>,
}

impl Finished {
    /// `sections` go into the report ahead of the usual tables.
    pub fn publish(&mut self, mut sections: Vec<Section>) -> Result<()> {
        let Self { plan, folder, tables, notes, .. } = self;
        let path = |name| folder.results.join(name);
        let manifest = plan.manifest.to_toml("");
        folder.keep_manifest(&plan.manifest)?;
        write_file(&path("manifest.toml"), &manifest)?;
        write_file(&path("summary.csv"), tables.summary(plan).csv()?)?;
        let text = "Means over the deployments; intervals are Student's t. `pooled_p5_mbps` is the 5th percentile \
                    of all WLANs at the point. `summary.csv` has every metric.";
        sections.push(Section::new("Summary", text, &tables.overview(plan)));
        if tables.pairs.iter().all(Vec::is_empty) {
            let _ = fs::remove_file(path("pairs.csv"));
        } else {
            write_file(&path("pairs.csv"), tables.pair_table(plan, false).csv()?)?;
            let text = "`a` less `b` on the same deployments. `a` wins where it is better by more than the margin.";
            sections.push(Section::new("Paired comparisons", text, &tables.pair_table(plan, true)));
        }

        let (pictures, cut_short) = figures(plan, tables)?;
        notes.extend(cut_short);
        let drawings = pictures.par_iter().map(|picture| picture.save(&folder.plots)).collect::<Result<Vec<_>>>()?;
        remove_stale_figures(folder, &pictures)?;

        let mut page = Page {
            name: plan.manifest.name.clone(),
            description: plan.manifest.description.clone(),
            runs: self.runs,
            points: plan.points.len(),
            version: env!("CARGO_PKG_VERSION"),
            has_custom_policy: plan.points.iter().any(|point| point.has_custom_policy()),
            caveats: notes.clone(),
            figures: Vec::new(),
            sections,
            manifest,
        };
        pictures.iter().zip(drawings).for_each(|(picture, svg)| page.add_figure(picture, &svg));
        write_file(&path("report.html"), page.html()?)
    }

    /// Lets other processes at the experiment.
    pub fn unlocked(mut self) -> Self {
        self.folder.unlock();
        self
    }
}

/// Removes the figures that we drew last time and did not draw now, and no other file.
fn remove_stale_figures(folder: &Folder, pictures: &[Picture]) -> Result<()> {
    let list = folder.store().join("figures.txt");
    let names: Vec<_> = pictures.iter().map(|picture| picture.name.as_str()).collect();
    let is_stale = |name: &&str| safe_name(name).is_ok() && names.iter().all(|new| !new.eq_ignore_ascii_case(name));
    for name in fs::read_to_string(&list).unwrap_or_default().lines().filter(is_stale) {
        for extension in ["svg", "png"] {
            let _ = fs::remove_file(folder.plots.join(format!("{name}.{extension}")));
        }
    }
    write_file(&list, names.join("\n"))
}
