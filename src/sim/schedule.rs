//! Takes an engine through a run: warm-up, the agents' observations, and the end.
//!
//! All of these happen between stretches of events, so the event loop knows nothing of them.

use super::sender::Sender;
use super::{Frame, Outcome};
use crate::error::Result;
use crate::radio::Micros;
use crate::scenario::Network;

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

/// The part of a run that is measured.
#[derive(Clone, Copy)]
pub(super) struct Window {
    pub opens_at: Micros,
    pub closes_at: Micros,
}

impl Window {
    pub fn of(network: &Network) -> Self {
        let opens_at = Micros::from_seconds(network.settings.warmup_s);
        Self { opens_at, closes_at: opens_at + Micros::from_seconds(network.settings.duration_s) }
    }

    /// How much of a span lies inside.
    #[inline]
    pub fn overlap(self, from: Micros, to: Micros) -> Micros {
        to.min(self.closes_at).since(from.max(self.opens_at))
    }
}

/// How often progress is reported in a run.
const REPORTS: u64 = 1_000;

pub(super) fn run<'n>(
    mut engine: impl Events<'n>,
    network: &'n Network,
    traced_frames: usize,
    progress: &dyn Fn(f64),
) -> Result<Outcome> {
    let window = Window::of(network);
    let agents: Vec<_> = (0..network.cells.len()).filter(|&wlan| network.cells[wlan].rule.is_none()).collect();
    let interval = network.settings.observation_interval_us;
    let stride = Micros(window.closes_at.0.div_ceil(REPORTS));
    let mut observes_at = if agents.is_empty() { Micros::NEVER } else { interval };
    let mut measures_at = window.opens_at;

    let mut now = Micros::ZERO;
    while now < window.closes_at {
        if now == measures_at {
            engine.senders().for_each(Sender::begin_measuring);
            engine.trace().limit = traced_frames;
            measures_at = Micros::NEVER;
        }
        if now == observes_at {
            agents.iter().for_each(|&wlan| engine.observe(wlan));
            observes_at += interval;
        }
        now = (now + stride).min(measures_at).min(observes_at).min(window.closes_at);
        engine.run_until(now);
        progress(now.0 as f64 / window.closes_at.0 as f64);
    }

    let wlans = engine.senders().map(Sender::finish).collect::<Result<_>>()?;
    let mut frames = std::mem::take(&mut engine.trace().frames);
    frames.sort_by_key(|frame| (frame.starts_at, frame.wlan));
    Ok(Outcome { wlans, warnings: network.warnings(), frames })
}
