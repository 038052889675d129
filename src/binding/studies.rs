//! The commands `simulate`, `analyze` and `run`, with tables in place of printed text.

use std::path::PathBuf;

use super::table::Table;
use super::watch::Watch;
use crate::batch::{self, Input, Loading, Named, Rows};
use crate::error::{Error, Result};
use crate::experiment::Session;
use crate::optimize::{ChannelPlan, Planner};
use crate::output::Replace;
use crate::plan::{Origin, Plan, Recipe};
use crate::runner::{Access, Destination, Shard, thread_pool};
use crate::scenario::{Purpose, Scenario};
use crate::sim::Outcome;
use crate::tables::LargeTable;

/// What the flags of a command say.
#[derive(Clone, Default)]
pub struct Options {
    /// `KEY=VALUE`, with the keys that a manifest has for `--system` and the like.
    pub changes: Vec<String>,
    /// The number of threads, if not one for each core.
    pub jobs: Option<usize>,
    /// As `--force`.
    pub force: bool,
}

impl Options {
    pub(super) fn replace(&self) -> Replace {
        if self.force { Replace::Anything } else { Replace::OnlyOurs }
    }

    fn loading(&self, purpose: Purpose) -> Result<Loading> {
        let mut loading = Loading { purpose, ..Loading::default() };
        self.changes.iter().try_for_each(|change| loading.change(change))?;
        Ok(loading)
    }
}

/// One scenario to steer, with its name and its seed. Like the next two, it also returns the notes and warnings.
pub fn load(input: Input, options: &Options) -> Result<(String, Scenario, u64, Vec<String>)> {
    let (mut all, remarks) = options.loading(Purpose::Steering)?.scenarios(&[input])?;
    match all.pop() {
        Some(Named { name, scenario, seed, .. }) if all.is_empty() => Ok((name, scenario, seed, remarks)),
        _ => Err(Error::input("this takes one scenario, and that folder has several").help("name one file")),
    }
}

/// As `bondlab simulate`.
pub fn simulate(
    inputs: &[Input],
    options: &Options,
    rows: Rows,
    is_independent: bool,
    watch: &Watch,
) -> Result<(Table, Vec<String>)> {
    let (mut scenarios, remarks) = options.loading(Purpose::Simulation)?.scenarios(inputs)?;
    rows.check(&scenarios)?;
    if is_independent {
        batch::make_independent(&mut scenarios);
    }
    let outcomes = thread_pool(options.jobs)?.install(|| batch::simulate_all(&scenarios, watch))?;
    let runs = scenarios.iter().zip(&outcomes).map(|(named, outcome)| (&named.name[..], &named.scenario, outcome));
    Ok((batch::outcome_table(runs, rows).into(), remarks))
}

/// As `bondlab analyze`.
pub fn analyze(inputs: &[Input], options: &Options, watch: &Watch) -> Result<(Table, Vec<String>)> {
    let (scenarios, remarks) = options.loading(Purpose::Analysis)?.scenarios(inputs)?;
    let mut solved = Vec::new();
    for named in scenarios.iter().take_while(|_| !watch.is_stopped()) {
        solved.push((named, crate::markov::analyze(&named.scenario).map_err(|error| named.blame(error))?));
    }
    Ok((batch::analysis_table(&solved).into(), remarks))
}

/// The table that `simulate` gives for an outcome.
pub fn outcome_table(name: &str, scenario: &Scenario, outcome: &Outcome, rows: Rows) -> Table {
    batch::outcome_table(std::iter::once((name, scenario, outcome)), rows).into()
}

/// A finished experiment.
#[allow(missing_docs)]
pub struct Study {
    pub results: PathBuf,
    /// Their SVG files.
    pub figures: Vec<PathBuf>,
    pub overview: Table,
    pub summary: Table,
    pub pairs: Table,
    /// Runs, WLANs, stations, flows and links, if they were asked for. They are Parquet files in any case.
    pub large: Vec<Table>,
    pub remarks: Vec<String>,
}

/// As `bondlab run`. The runs that end before a stop stay stored.
pub fn run(manifest: Input, out: Option<PathBuf>, options: &Options, with_large: bool, watch: &Watch) -> Result<Study> {
    let (mut recipe, home) = match manifest {
        Input::Path(path) => Recipe::open_study(&path)?,
        Input::Toml(text) | Input::List(text) => {
            (Recipe::new("experiment.toml", text, Origin::Folder(PathBuf::new())), None)
        }
    };
    recipe.changes.clone_from(&options.changes);
    let destination = Destination { out: out.or(home).unwrap_or_default(), replace: options.replace(), waits: false };
    let (mut session, pool) =
        (Session::open(Plan::new(&recipe)?, &destination, Access::Whole)?, thread_pool(options.jobs)?);
    session.complete(Shard::WHOLE, &pool, watch)?;
    let mut finished = session.tabulate()?;
    pool.install(|| finished.publish(&[]))?;
    let (plan, tables, folder) = (&finished.plan, &finished.tables, &finished.folder);
    let large = if with_large { LargeTable::gather_files(plan, tables, &mut finished.journal)? } else { Vec::new() };
    Ok(Study {
        results: folder.results.clone(),
        figures: finished.figures.iter().map(|name| folder.plots.join(format!("{name}.svg"))).collect(),
        overview: tables.overview(plan)?.into(),
        summary: tables.summary(plan)?.into(),
        pairs: tables.pair_table(plan, false)?.into(),
        large: large.into_iter().map(Table::from).collect(),
        remarks: plan
            .manifest
            .remarks
            .iter()
            .cloned()
            .chain(finished.notes.iter().map(|note| format!("note: {note}")))
            .collect(),
    })
}

/// As `bondlab optimize`. It also returns the table of the plan and that of the verdict. A stop ends it with the best plan so far.
pub fn optimize(
    site: Input,
    out: &std::path::Path,
    options: &Options,
    watch: &Watch,
) -> Result<(ChannelPlan, [Table; 2])> {
    let planner = Planner {
        site,
        changes: options.changes.iter().map(|change| ("--set", change.clone())).collect(),
        jobs: options.jobs,
        replace: options.replace(),
    };
    let plan = planner.prepare(out)?.run(watch)?;
    let tables = [plan.table().into(), plan.verdict_table().into()];
    Ok((plan, tables))
}
