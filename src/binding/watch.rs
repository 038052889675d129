//! Lets one thread follow and stop the work of others.

use std::sync::atomic::{AtomicBool, AtomicU64, Ordering::Relaxed};

use crate::runner::Progress;

/// Steps in one unit of work.
const STEPS: f64 = 1e6;

/// How far some work has got.
#[derive(Default)]
pub struct Watch {
    expected: AtomicU64,
    done: AtomicU64,
    is_stopped: AtomicBool,
}

impl Watch {
    /// From 0 to 1.
    pub fn share(&self) -> f64 {
        (self.done.load(Relaxed) as f64 / self.expected.load(Relaxed).max(1) as f64).min(1.0)
    }

    /// Asks for the work to end soon.
    pub fn stop(&self) {
        self.is_stopped.store(true, Relaxed);
    }

    /// Whether that has been asked.
    pub fn is_stopped(&self) -> bool {
        self.is_stopped.load(Relaxed)
    }
}

impl Progress for Watch {
    fn expect(&self, _: usize, work: f64) {
        self.expected.fetch_add((work * STEPS) as u64, Relaxed);
    }

    fn advance(&self, work: f64) {
        self.done.fetch_add((work * STEPS) as u64, Relaxed);
    }

    fn is_stopped(&self) -> bool {
        Self::is_stopped(self)
    }
}
