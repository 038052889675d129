//! Inputs, tables and errors, between the two languages.

use std::path::PathBuf;

use bondlab::binding::{Column, Input, Options, Rows, Table};
use pyo3::IntoPyObjectExt;
use pyo3::prelude::*;

pyo3::import_exception!(bondlab._errors, Error);
pyo3::import_exception!(bondlab._errors, InputError);

/// The flags that a diagnostic may name, with what stands for them here.
const FLAGS: [(&str, &str); 12] = [
    ("--> --set", "--> argument"),
    ("pass --wait, ", ""),
    ("--force", "force=True"),
    ("--ignore-unsupported", "ignore_unsupported=True"),
    ("--komondor-generation ", "komondor_generation="),
    ("--max-changes", "`max_changes`"),
    ("--scale", "`scale_m`"),
    ("--feet", "`feet`"),
    ("--load", "`load_mbps`"),
    ("--system", "system="),
    ("--out", "`out`"),
    ("--jobs", "`jobs`"),
];

pub fn raise(error: bondlab::Error) -> PyErr {
    let text = FLAGS.iter().fold(error.to_string(), |text, (flag, keyword)| text.replace(flag, keyword));
    let text = text.trim_start_matches("error: ").to_owned();
    if error.is_bad_input() { InputError::new_err(text) } else { Error::new_err(text) }
}

pub fn failure(text: &str) -> PyErr {
    Error::new_err(text.to_owned())
}

/// A `str` is the text of a file, `bytes` are a list of APs in UTF-8, and a `Path` is a file's place.
#[derive(FromPyObject)]
pub enum Source {
    Toml(String),
    List(pyo3::pybacked::PyBackedBytes),
    Path(PathBuf),
}

impl From<Source> for Input {
    fn from(source: Source) -> Self {
        match source {
            Source::Toml(text) => Self::Toml(text),
            Source::List(bytes) => Self::List(String::from_utf8_lossy(&bytes).into_owned()),
            Source::Path(path) => Self::Path(path),
        }
    }
}

pub fn options(changes: Vec<String>, jobs: Option<usize>) -> Options {
    Options { changes, jobs, force: false }
}

pub fn rows(name: &str) -> PyResult<Rows> {
    match name {
        "wlans" => Ok(Rows::Wlans),
        "stations" => Ok(Rows::Stations),
        "flows" => Ok(Rows::Flows),
        "links" => Ok(Rows::Links),
        _ => Err(InputError::new_err(format!(
            r#"`rows` cannot be {name:?}: use "wlans", "stations", "flows" or "links""#
        ))),
    }
}

/// Each column's name, Polars type and values.
pub type Columns = Vec<(String, &'static str, Py<PyAny>)>;

pub fn columns(py: Python<'_>, Table(table): Table) -> PyResult<Columns> {
    let convert = |(name, column)| {
        let (kind, values) = match column {
            Column::Text(values) => ("String", values.into_py_any(py)),
            Column::Whole(values) => ("Int64", values.into_py_any(py)),
            Column::Real(values) => ("Float64", values.into_py_any(py)),
            Column::Flag(values) => ("Boolean", values.into_py_any(py)),
        };
        Ok((name, kind, values?))
    };
    table.into_iter().map(convert).collect()
}
