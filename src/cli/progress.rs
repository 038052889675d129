//! The progress bar. It draws only on a terminal.

use std::sync::Arc;
use std::sync::atomic::{AtomicBool, AtomicUsize, Ordering::Relaxed};

use indicatif::{ProgressBar, ProgressFinish, ProgressStyle};

use crate::runner::Progress;

/// Steps of the bar in one unit of work.
const STEPS: f64 = 1e6;

pub(super) struct Bar {
    bar: ProgressBar,
    /// Asking the bar itself costs a system call.
    is_hidden: bool,
    runs: AtomicUsize,
    done: AtomicUsize,
    /// Set by Ctrl-C, for a command that then ends in good order.
    pub is_stopped: Arc<AtomicBool>,
}

impl Bar {
    pub fn new(name: &str) -> Self {
        let style = ProgressStyle::with_template("{spinner} {prefix} {wide_bar} {percent:>3}%  {msg}{eta} left")
            .expect("the template is valid");
        let bar =
            ProgressBar::new(0).with_style(style).with_prefix(name.to_owned()).with_finish(ProgressFinish::AndClear);
        Self {
            is_hidden: bar.is_hidden(),
            bar,
            runs: AtomicUsize::new(0),
            done: AtomicUsize::new(0),
            is_stopped: Arc::default(),
        }
    }

    fn show_count(&self) {
        let (done, runs) = (self.done.load(Relaxed), self.runs.load(Relaxed));
        self.bar.set_message(if runs > 0 { format!("{done} of {runs} runs, ") } else { String::new() });
    }
}

impl Progress for Bar {
    fn expect(&self, runs: usize, work: f64) {
        self.runs.fetch_add(runs, Relaxed);
        self.bar.inc_length((work * STEPS) as u64);
        self.show_count();
        // Setting up a large network reports nothing for a while.
        if !self.is_hidden {
            self.bar.enable_steady_tick(std::time::Duration::from_millis(200));
        }
    }

    fn advance(&self, work: f64) {
        if !self.is_hidden {
            self.bar.inc((work * STEPS) as u64);
        }
    }

    fn is_stopped(&self) -> bool {
        self.is_stopped.load(Relaxed)
    }

    fn finish_run(&self) {
        self.done.fetch_add(1, Relaxed);
        self.show_count();
    }
}
