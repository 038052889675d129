//! Takes either form of the paper's engine through a run.

use super::sender::Sender;
use crate::error::Result;
use crate::radio::Micros;
use crate::scenario::Network;
use crate::sim::schedule::{Course, Schedule, Watcher, Window};
use crate::sim::trace::Keep;
use crate::sim::{Frame, Outcome, Stock, WlanOutcome};

/// What the tuned engine and the plain one in the tests have in common.
pub(super) trait Events<'n> {
    /// Handles every event before `stop_at`, which then is the present.
    fn run_until(&mut self, stop_at: Micros);
    /// Lets the agent of this WLAN observe, and carries out what it asks.
    fn observe(&mut self, wlan: usize);
    fn senders<'a>(&'a mut self) -> impl Iterator<Item = &'a mut Sender<'n>>
    where
        'n: 'a;
    fn trace(&mut self) -> &mut Trace;
}

/// The frames kept so far, in the order of their ends.
#[derive(Default)]
pub(super) struct Trace {
    frames: Vec<Frame>,
    limit: usize,
}

impl Trace {
    #[inline(always)]
    pub fn is_open(&self) -> bool {
        self.frames.len() < self.limit
    }

    #[inline(always)]
    pub fn keep(&mut self, frame: impl FnOnce() -> Frame) {
        if self.is_open() {
            std::hint::cold_path();
            self.frames.push(frame());
        }
    }
}

struct Run<'n, E> {
    engine: E,
    network: &'n Network,
    agents: Vec<usize>,
}

impl<'n, E: Events<'n>> Course for Run<'n, E> {
    fn run_until(&mut self, stop_at: Micros) {
        self.engine.run_until(stop_at);
    }

    fn open_window(&mut self, traced_frames: usize) {
        self.engine.senders().for_each(Sender::begin_measuring);
        self.engine.trace().limit = traced_frames;
    }

    fn let_agents_observe(&mut self) {
        self.agents.iter().for_each(|&wlan| self.engine.observe(wlan));
    }

    fn outcomes(&mut self, now: Micros) -> Result<Vec<WlanOutcome>> {
        self.engine.senders().map(|sender| sender.outcome(now)).collect()
    }

    fn stock(&mut self, now: Micros) -> Stock {
        self.engine.senders().map(|sender| sender.stock(now)).sum()
    }
}

pub(super) fn run<'n>(
    engine: impl Events<'n>,
    network: &'n Network,
    keep: Keep,
    progress: Watcher<'_>,
) -> Result<Outcome> {
    let agents: Vec<_> = (0..network.cells.len()).filter(|&wlan| network.cells[wlan].rule.is_none()).collect();
    let schedule = Schedule::new(&network.settings, !agents.is_empty(), keep.frames);
    let mut run = Run { engine, network, agents };
    let interim = schedule.run(&mut run, keep.stocktaking, progress)?;

    let wlans = run.outcomes(Window::of(&network.settings).closes_at)?;
    let mut frames = std::mem::take(&mut run.engine.trace().frames);
    frames.sort_by_key(|frame| (frame.starts_at, frame.wlan));
    Ok(Outcome { wlans, warnings: run.network.warnings(), frames, trace: Vec::new(), interim })
}
