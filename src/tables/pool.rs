//! Keeps Polars working in a forked process.
//!
//! Polars has one thread pool for the life of the process. A forked child inherits the pool without its threads,
//! and would wait for them for ever.

use std::sync::OnceLock;
use std::{panic, process, thread};

use crate::error::{Error, Result};

/// Runs `work`, which may group, join, filter, take or write dataframes. Making a frame and reading its values
/// never use the pool, and need not go through here.
pub(super) fn with_polars<T: Send>(work: impl FnOnce() -> Result<T> + Send) -> Result<T> {
    static POOL_OWNER: OnceLock<u32> = OnceLock::new();
    if *POOL_OWNER.get_or_init(process::id) == process::id() { work() } else { without_pool(work) }
}

/// A thread that is told to leave the pool alone becomes a rayon pool of one for good, so `work` gets a new thread.
pub(super) fn without_pool<T: Send>(work: impl FnOnce() -> Result<T> + Send) -> Result<T> {
    thread::scope(|scope| {
        let started = thread::Builder::new().spawn_scoped(scope, || {
            polars_async::executor::ALLOW_RAYON_THREADS.set(false);
            work()
        });
        let worker = started.map_err(|cause| Error::failure(format!("cannot start a thread: {cause}")))?;
        worker.join().unwrap_or_else(|cause| panic::resume_unwind(cause))
    })
}
