//! Takes an engine through a run: warm-up, the agents' observations, and the end.
//!
//! All of these happen between stretches of events, so no event loop knows of them.

use super::WlanOutcome;
use super::outcome::Interim;
use super::stock::{Stock, Stocktaking};
use crate::error::Result;
use crate::radio::Micros;
use crate::scenario::settings::NetworkSettings;

/// The part of a run that is measured.
#[derive(Clone, Copy)]
pub(crate) struct Window {
    pub opens_at: Micros,
    pub closes_at: Micros,
}

impl Window {
    pub fn of(settings: &NetworkSettings) -> Self {
        let opens_at = Micros::from_seconds(settings.warmup_s);
        Self { opens_at, closes_at: opens_at + Micros::from_seconds(settings.duration_s) }
    }

    /// How much of a span lies inside.
    #[inline]
    pub fn overlap(self, from: Micros, to: Micros) -> Micros {
        to.min(self.closes_at).since(from.max(self.opens_at))
    }
}

/// How often progress is reported in a run.
const REPORTS: u64 = 1_000;
/// A long run reports more often, so that it can be stopped promptly.
const LONGEST_STRIDE: Micros = Micros(20_000);

/// Hears the share of a run that is done. An error ends the run.
pub(super) type Watcher<'w> = &'w dyn Fn(f64) -> Result<()>;

/// An engine that can pause.
pub(super) trait Course {
    /// Handles every event before `stop_at`, which then is the present.
    fn run_until(&mut self, stop_at: Micros);
    /// The warm-up is over.
    fn open_window(&mut self, traced_frames: usize);
    fn let_agents_observe(&mut self);
    /// These two are as of the present, which is `now`.
    fn outcomes(&mut self, now: Micros) -> Result<Vec<WlanOutcome>>;
    fn stock(&mut self, now: Micros) -> Stock;
}

#[derive(Clone)]
pub(super) struct Schedule {
    now: Micros,
    closes_at: Micros,
    measures_at: Micros,
    observes_at: Micros,
    interval: Micros,
    traced_frames: usize,
}

impl Schedule {
    pub fn new(settings: &NetworkSettings, has_agents: bool, traced_frames: usize) -> Self {
        let (Window { opens_at, closes_at }, interval) = (Window::of(settings), settings.observation_interval_us);
        let observes_at = if has_agents { interval } else { Micros::NEVER };
        Self { now: Micros::ZERO, closes_at, measures_at: opens_at, observes_at, interval, traced_frames }
    }

    /// Where it stops on the way changes nothing.
    pub fn advance(&mut self, engine: &mut impl Course, to: Micros) {
        while self.now < to.min(self.closes_at) {
            if self.now == self.measures_at {
                engine.open_window(self.traced_frames);
                self.measures_at = Micros::NEVER;
            }
            if self.now == self.observes_at {
                engine.let_agents_observe();
                self.observes_at += self.interval;
            }
            self.now = to.min(self.measures_at).min(self.observes_at).min(self.closes_at);
            engine.run_until(self.now);
        }
    }

    /// Takes an engine from the start of a run to its end.
    pub fn run(mut self, engine: &mut impl Course, stocktaking: Stocktaking, progress: Watcher<'_>) -> Result<Interim> {
        let (opens_at, Micros(length), mut interim) =
            (self.measures_at, self.closes_at - self.measures_at, Interim::default());
        match stocktaking {
            Stocktaking::Halfway if length > 1 => {
                self.run_until(engine, opens_at + Micros(length / 2), progress)?;
                interim.first_half = engine.outcomes(self.now)?;
            }
            Stocktaking::Series(parts) => {
                for part in 1..=u64::from(parts) {
                    self.run_until(engine, opens_at + Micros(length * part / u64::from(parts)), progress)?;
                    interim.series.push(engine.stock(self.now));
                }
            }
            _ => {}
        }
        self.run_until(engine, self.closes_at, progress).map(|()| interim)
    }

    fn run_until(&mut self, engine: &mut impl Course, to: Micros, progress: Watcher<'_>) -> Result<()> {
        let stride = Micros(self.closes_at.0.div_ceil(REPORTS)).min(LONGEST_STRIDE);
        while self.now < to {
            self.advance(engine, to.min(self.now + stride));
            progress(self.now.0 as f64 / self.closes_at.0 as f64)?;
        }
        Ok(())
    }
}
