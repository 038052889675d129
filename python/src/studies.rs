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

/// The folder, the figures, the overview with the summary and the pairs, and the remarks.
type Study = (PathBuf, Vec<PathBuf>, [Columns; 3], Vec<String>);

#[pyfunction]
pub fn run(
    py: Python<'_>,
    manifest: Source,
    changes: Vec<String>,
    out: Option<PathBuf>,
    force: bool,
    jobs: Option<usize>,
    report: Bound<'_, PyAny>,
) -> PyResult<Study> {
    let study = watched(py, Some(&report), |watch| {
        binding::run(manifest.into(), out, &Options { changes, jobs, force }, watch)
    })?;
    let tables = [columns(py, study.overview)?, columns(py, study.summary)?, columns(py, study.pairs)?];
    Ok((study.results, study.figures, tables, study.remarks))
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
