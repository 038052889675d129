//! The native part of the Python module. `python/bondlab` wraps it, and `_native.pyi` there gives its types.

#![forbid(unsafe_code)]

mod convert;
mod episode;
mod episodes;
mod observation;
mod paused;
mod setting;
mod specification;
mod studies;
mod task;
mod wait;
mod workers;

use pyo3::prelude::*;

#[pymodule]
mod _native {
    #[pymodule_export]
    use super::episodes::Episodes;
    #[pymodule_export]
    use super::paused::Paused;
    #[pymodule_export]
    use super::studies::{analyze, interval, optimize, run, run_program, set_code, simulate};

    #[pymodule_export]
    const VERSION: &str = env!("CARGO_PKG_VERSION");
}
