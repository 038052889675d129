//! Writes an experiment's tables, figures and report.

use std::fs;
use std::path::PathBuf;

use rayon::prelude::*;

use crate::error::Result;
use crate::output::{Digest, sweep_drafts, write_note};
use crate::plan::Plan;
use crate::program;
use crate::report::{Figure, POLICIES, Page, Picture, Section, figures};
use crate::runner::{Folder, Journal};
use crate::tables::{DataFrame, Forms, Pair, Tables, large_files, write_large_tables};

const LENGTHS: &str = "lengths.csv";

/// An experiment whose runs are all summed up.
pub(crate) struct Finished {
    pub plan: Plan,
    pub folder: Folder,
    pub journal: Journal,
    pub tables: Tables,
    pub runs: u64,
    /// Stored runs that this manifest does not ask for.
    pub unused_runs: usize,
    pub notes: Vec<String>,
    /// The names of the figures, once they are published.
    pub figures: Vec<String>,
}

/// A table of its own that goes with a study.
pub(crate) struct Exhibit {
    pub file: &'static str,
    pub title: &'static str,
    pub text: String,
    pub table: DataFrame,
}

/// The files whose names do not depend on the manifest.
pub(super) fn fixed_files(folder: &Folder, has_standard: bool) -> impl Iterator<Item = PathBuf> {
    let small = ["manifest.toml", "summary.csv", "pairs.csv", "report.html"];
    large_files(has_standard).chain(small).map(|name| folder.results.join(name))
}

/// Those of them that this plan writes.
pub(super) fn planned_files(plan: &Plan, folder: &Folder) -> impl Iterator<Item = PathBuf> {
    fixed_files(folder, plan.has_standard())
        .filter(|path| !path.ends_with("pairs.csv") || !plan.comparisons().is_empty())
        .chain(plan.has_pilots.then(|| folder.results.join(LENGTHS)))
}

impl Finished {
    /// Writes nothing unless it may write all. The large tables and the figures, which take the time, are left
    /// alone if they are as it would write them.
    pub fn publish(&mut self, exhibits: &[Exhibit]) -> Result<()> {
        let (pictures, notes) = figures(&self.plan, &self.tables)?;
        self.notes.extend(notes);
        self.figures = pictures.iter().map(|picture| picture.name.clone()).collect();
        self.notes.extend(pictures.iter().filter_map(Picture::missing_glyphs));

        let folder = &self.folder;
        let drawn: Vec<_> = pictures.iter().flat_map(|picture| picture.files(&folder.plots)).collect();
        let own = exhibits.iter().map(|exhibit| folder.results.join(exhibit.file));
        let files: Vec<_> = planned_files(&self.plan, folder).chain(own).chain(drawn.iter().cloned()).collect();
        let stamp = folder.store().join("published.txt");
        let is_current = fs::read_to_string(&stamp).is_ok_and(|stamp| stamp == self.state(&files));
        files.iter().try_for_each(|path| folder.outputs.check(path))?;
        [&folder.results, &folder.plots].into_iter().for_each(|root| sweep_drafts(root));
        let mut stale = folder.outputs.recorded_in(&folder.plots);
        stale.retain(|path| !drawn.contains(path));
        stale.iter().try_for_each(|path| folder.outputs.remove(path))?;

        if !is_current {
            write_large_tables(&self.plan, &self.tables, &mut self.journal, &folder.outputs, &folder.results)?;
        }
        let drawing = |picture: &Picture| match fs::read_to_string(&picture.files(&folder.plots)[0]) {
            Ok(svg) if is_current => Figure::new(picture, &svg),
            _ => Figure::new(picture, &picture.save(&folder.outputs, &folder.plots)?),
        };
        let sections = self.write_small_tables(exhibits)?;
        let drawings = pictures.par_iter().map(drawing).collect::<Result<_>>()?;
        self.write_report(drawings, sections)?;
        self.folder.outputs.tidy()?;
        write_note(&stamp, &self.state(&files))
    }

    /// The program, the manifest and the stored runs, with what was made of them.
    fn state(&self, files: &[PathBuf]) -> String {
        let program =
            program::find(&program::CODE).and_then(fs::metadata).map(|file| (file.len(), file.modified().ok()));
        let manifest = self.folder.kept_manifest(&self.plan.manifest);
        let digests: Vec<_> = files.iter().map(|path| Digest::of(path)).collect();
        format!("{program:?}\n{:?} {}\n{:?}\n{digests:?}\n", manifest.file_name(), self.runs, self.journal.files())
    }

    /// Returns the tables for the report.
    fn write_small_tables(&self, exhibits: &[Exhibit]) -> Result<Vec<Section>> {
        let Self { plan, folder, tables, .. } = self;
        let write = |name, text: String| folder.outputs.write(&folder.results.join(name), text);
        folder.keep_manifest(&plan.manifest)?;
        write("manifest.toml", plan.manifest.to_toml(""))?;
        write("summary.csv", tables.summary(plan)?.csv()?)?;

        let mut sections = Vec::new();
        for Exhibit { file, title, text, table } in exhibits {
            write(file, table.csv()?)?;
            sections.push(Section::new(title, text, table));
        }
        let text = "Means over the deployments, with 95% intervals. `pooled_p5_mbps` is the 5th percentile \
                    of all WLANs at the point. `summary.csv` has every metric.";
        sections.push(Section::new("Summary", text, &tables.overview(plan)?));
        if tables.pairs.iter().all(Vec::is_empty) {
            folder.outputs.remove(&folder.results.join("pairs.csv"))?;
        } else {
            write("pairs.csv", tables.pair_table(plan, false)?.csv()?)?;
            sections.extend(self.comparison_sections()?);
        }
        if plan.has_pilots {
            write(LENGTHS, tables.length_table(plan, false)?.csv()?)?;
            let text = "The lengths that each point's pilot chose. A metric is vouched for if its bias, as the halves of the \
                        runs show it, is within a third of its interval's half width, or a quarter of a percent. Those that are not are listed; \
                        for them, give a longer `duration_s` by hand.";
            sections.push(Section::new("Run lengths", text, &tables.length_table(plan, true)?));
        } else {
            folder.outputs.remove(&folder.results.join(LENGTHS))?;
        }
        Ok(sections)
    }

    /// A table for each comparison, so that its metric, its key and its margin need no columns.
    fn comparison_sections(&self) -> Result<Vec<Section>> {
        const TEXT: &str = "`a` less `b` on the same deployments. `a` wins where it is better by more than the margin, \
                            and a finite value beats one that is not. The means leave those deployments out.";
        const ANSWERS: [&str; 9] =
            ["a", "b", "mean_difference", "ci95_low", "ci95_high", "ratio_of_means", "wins", "losses", "draws"];
        let (table, mut start) = (self.tables.pair_table(&self.plan, true)?, 0);
        let comparisons: Vec<_> = self.tables.pairs.iter().filter(|pairs| !pairs.is_empty()).collect();
        let section = |pairs: &&Vec<Pair>| {
            let by = if comparisons.len() > 1 { format!(" by {}", pairs[0].by) } else { String::new() };
            let (text, rows) = (if start == 0 { TEXT } else { "" }, start..start + pairs.len());
            start = rows.end;
            Section::of_rows(&format!("Paired comparisons{by}"), text, &table, rows, |name| !ANSWERS.contains(&name))
        };
        Ok(comparisons.iter().map(section).collect())
    }

    fn write_report(&self, figures: Vec<Figure>, sections: Vec<Section>) -> Result<()> {
        let Self { plan, folder, .. } = self;
        let on_settings = plan.on_settings.iter().filter_map(|line| Some(line.split_once(": ")?.1.to_owned()));
        let page = Page {
            sections_before_figures: 0,
            name: plan.manifest.name.clone(),
            subtitle: format!(
                "{} runs at {} points, by bondlab {}",
                self.runs,
                plan.points.len(),
                plan.manifest.program_version
            ),
            paragraphs: plan.manifest.description.iter().cloned().chain([POLICIES.to_owned()]).collect(),
            caveats_title: "Notes",
            has_custom_policy: plan.points.iter().any(|point| point.has_custom_policy()),
            caveats: on_settings.chain(self.notes.iter().cloned()).collect(),
            figures,
            sections,
            manifest: Some(plan.manifest.to_toml("")),
        };
        folder.outputs.write(&folder.results.join("report.html"), page.html()?)
    }

    /// Lets other processes at the experiment.
    pub fn unlocked(mut self) -> Self {
        self.folder.unlock();
        self
    }
}
