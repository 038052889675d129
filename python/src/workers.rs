//! A pool of threads that outlives a fork.

use pyo3::PyResult;
use rayon::{ThreadPool, ThreadPoolBuilder};

use crate::convert::failure;

/// A forked process inherits a pool without its threads, so each process starts its own on first use.
pub struct Workers {
    /// `None` for one on each core.
    pub jobs: Option<usize>,
    /// With the process that started it.
    pool: Option<(u32, ThreadPool)>,
}

impl Workers {
    pub fn new(jobs: Option<usize>) -> Self {
        Self { jobs, pool: None }
    }

    pub fn pool(&mut self) -> PyResult<&ThreadPool> {
        self.forget_inherited();
        let own = match self.pool.take() {
            Some(own) => own,
            None => {
                let pool = ThreadPoolBuilder::new().num_threads(self.jobs.unwrap_or(0)).build();
                (std::process::id(), pool.map_err(|cause| failure(&format!("cannot start the threads: {cause}")))?)
            }
        };
        Ok(&self.pool.insert(own).1)
    }

    /// To drop an inherited pool would take locks that its lost threads may hold.
    fn forget_inherited(&mut self) {
        std::mem::forget(self.pool.take_if(|(process, _)| *process != std::process::id()));
    }
}

impl Drop for Workers {
    fn drop(&mut self) {
        self.forget_inherited();
    }
}
