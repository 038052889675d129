//! Does long work on another thread, while this one gives up the GIL, reports progress and listens for Ctrl-C.

use std::sync::mpsc::{Receiver, RecvTimeoutError, channel};
use std::sync::{Arc, Mutex};
use std::thread;
use std::time::Duration;

use bondlab::binding::Watch;
use pyo3::prelude::*;

use crate::convert::{failure, raise};

const PATIENCE: Duration = Duration::from_millis(50);

/// Is called with the share that is done.
pub type Report<'a, 'py> = Option<&'a Bound<'py, PyAny>>;

/// After Ctrl-C it waits for the work to stop, which leaves files and locks in order.
pub fn watched<T: Send>(
    py: Python<'_>,
    report: Report<'_, '_>,
    work: impl FnOnce(&Watch) -> bondlab::Result<T> + Send,
) -> PyResult<T> {
    let (watch, (sender, receiver)) = (&Watch::default(), channel());
    thread::scope(|scope| {
        let worker = thread::Builder::new().spawn_scoped(scope, move || drop(sender.send(work(watch))))?;
        let result = wait(py, report, watch, receiver);
        _ = py.detach(|| worker.join());
        result
    })
}

/// For work that writes nothing and cannot stop at once. After Ctrl-C it is left to end by itself.
pub fn abandonable<T: Send + 'static>(
    py: Python<'_>,
    work: impl FnOnce(&Watch) -> bondlab::Result<T> + Send + 'static,
) -> PyResult<T> {
    let (watch, (sender, receiver)) = (Arc::new(Watch::default()), channel());
    let shared = watch.clone();
    thread::Builder::new().spawn(move || drop(sender.send(work(&shared))))?;
    wait(py, None, &watch, receiver)
}

fn wait<T: Send>(
    py: Python<'_>,
    report: Report<'_, '_>,
    watch: &Watch,
    receiver: Receiver<bondlab::Result<T>>,
) -> PyResult<T> {
    let receiver = Mutex::new(receiver);
    loop {
        match py.detach(|| {
            receiver.lock().map_or(Err(RecvTimeoutError::Disconnected), |receiver| receiver.recv_timeout(PATIENCE))
        }) {
            Ok(result) => return result.map_err(raise),
            Err(RecvTimeoutError::Disconnected) => {
                return Err(failure("the work ended by a fault in bondlab; please report it"));
            }
            Err(RecvTimeoutError::Timeout) => {
                let told =
                    py.check_signals().and_then(|()| report.map(|report| report.call1((watch.share(),))).transpose());
                told.inspect_err(|_| watch.stop())?;
            }
        }
    }
}
