//! The commands of the program, as functions.

use std::ffi::OsString;
use std::path::PathBuf;

use bondlab::binding::{self, Input, Options};
use pyo3::prelude::*;

use crate::convert::{self, Columns, Source, columns, options};
use crate::wait::{abandonable, watched};

#[pyfunction]
pub fn simulate(
    py: Python<'_>,
    sources: Vec<Source>,
    changes: Vec<String>,
    rows: &str,
    independent: bool,
    jobs: Option<usize>,
    report: Bound<'_, PyAny>,
) -> PyResult<(Columns, Vec<String>)> {
    let (inputs, rows) = (Vec::from_iter(sources.into_iter().map(Input::from)), convert::rows(rows)?);
    let (table, remarks) = watched(py, Some(&report), |watch| {
        binding::simulate(&inputs, &options(changes, jobs), rows, independent, watch)
    })?;
    Ok((columns(py, table)?, remarks))
}

#[pyfunction]
pub fn analyze(py: Python<'_>, sources: Vec<Source>, changes: Vec<String>) -> PyResult<(Columns, Vec<String>)> {
    let inputs = Vec::from_iter(sources.into_iter().map(Input::from));
    let (table, remarks) = abandonable(py, move |watch| binding::analyze(&inputs, &options(changes, None), watch))?;
    Ok((columns(py, table)?, remarks))
}

/// The folder, the figures, the tables and the remarks. The tables are the overview, the summary and the pairs, and then
/// the large ones if they were asked for.
type Study = (PathBuf, Vec<PathBuf>, Vec<Columns>, Vec<String>);

#[pyfunction]
#[allow(clippy::too_many_arguments)]
pub fn run(
    py: Python<'_>,
    manifest: Source,
    changes: Vec<String>,
    out: Option<PathBuf>,
    force: bool,
    jobs: Option<usize>,
    with_large: bool,
    report: Bound<'_, PyAny>,
) -> PyResult<Study> {
    let study = watched(py, Some(&report), |watch| {
        binding::run(manifest.into(), out, &Options { changes, jobs, force }, with_large, watch)
    })?;
    let tables = [study.overview, study.summary, study.pairs].into_iter().chain(study.large);
    Ok((study.results, study.figures, tables.map(|table| columns(py, table)).collect::<PyResult<_>>()?, study.remarks))
}

/// The folder, the plan and the verdict, and the conclusions, the assumptions and the warnings.
type Plan = (PathBuf, [Columns; 2], [Vec<String>; 3]);

#[pyfunction]
pub fn optimize(
    py: Python<'_>,
    site: Source,
    changes: Vec<String>,
    out: PathBuf,
    force: bool,
    jobs: Option<usize>,
    report: Bound<'_, PyAny>,
) -> PyResult<Plan> {
    let options = Options { changes, jobs, force };
    let (plan, [aps, verdict]) =
        watched(py, Some(&report), |watch| binding::optimize(site.into(), &out, &options, watch))?;
    Ok((plan.folder, [columns(py, aps)?, columns(py, verdict)?], [plan.conclusions, plan.assumptions, plan.warnings]))
}

#[pyfunction]
pub fn interval(values: Vec<f64>) -> Option<(f64, f64)> {
    binding::interval(values)
}

#[pyfunction]
pub fn set_code(library: PathBuf) {
    binding::set_code(library);
}

#[pyfunction]
pub fn run_program(py: Python<'_>, arguments: Vec<OsString>, command: PathBuf) -> u8 {
    py.detach(|| binding::run_program(arguments, command))
}
