//! The engine of the standard's rules. `docs/standard.md` states them.
//!
//! | Files | Their job |
//! | --- | --- |
//! | `world`, `radio`, `bss`, `flow`, `setup`, `results` | The state of a run, how it is made, and what it sums up to |
//! | `calendar`, `timing`, `rules` | What happens next, and the constants |
//! | `spectrum`, `air`, `medium` | The power that is where. Vector code is in `medium` alone. |
//! | `ppdu`, `transmission`, `reception` | A PPDU from its first instant to its last |
//! | `cca`, `nav`, `edca`, `channel_access` | Who sends when |
//! | `bonding`, `rate_control`, `agents` | What it sends |
//! | `exchange`, `block_ack`, `seq_set` | The frames of a TXOP, and retries |
//! | `spatial_reuse`, `npca`, `multi_link` | Those features |
//!
//! Each radio has one pending event. Within an instant PPDUs end, then timers fire, and then PPDUs are sensed.

mod agents;
mod air;
mod block_ack;
mod bonding;
mod bss;
mod calendar;
mod cca;
mod channel_access;
mod edca;
mod exchange;
mod flow;
mod medium;
mod multi_link;
mod nav;
mod npca;
mod ppdu;
mod radio;
mod rate_control;
mod reception;
mod results;
mod rules;
mod seq_set;
mod setup;
mod spatial_reuse;
mod spectrum;
#[cfg(test)]
mod tests;
mod timing;
mod transmission;
mod world;

use super::schedule::{Course, Schedule};
use super::{Outcome, VectorLevel};
use crate::error::Result;
use crate::radio::{Micros, Ticks};
use crate::scenario::Scenario;
use air::Air;
use calendar::Stage;
use medium::{Fast, Medium};
use world::World;

pub(super) fn run(
    scenario: &Scenario,
    seed: u64,
    level: VectorLevel,
    traced_frames: usize,
    progress: &dyn Fn(f64),
) -> Result<Outcome> {
    run_on(scenario, seed, |air| Fast::new(air, level), traced_frames, progress)
}

fn run_on<M: Medium>(
    scenario: &Scenario,
    seed: u64,
    medium: impl FnOnce(&Air) -> M,
    traced_frames: usize,
    progress: &dyn Fn(f64),
) -> Result<Outcome> {
    let (mut world, warnings) = World::new(scenario, seed, medium)?;
    let has_agents = world.bsss.iter().any(|bss| bss.agent.is_some());
    Schedule::new(&scenario.settings.network, has_agents, traced_frames).run(&mut world, progress);
    let wlans = world.outcomes()?;
    world.trace.sort_by_key(|frame| (frame.starts_at, frame.wlan));
    Ok(Outcome { wlans, warnings, frames: Vec::new(), trace: world.trace })
}

impl<M: Medium> Course for World<M> {
    fn run_until(&mut self, stop_at: Micros) {
        let stop_at = Ticks::from(stop_at);
        loop {
            let (at, stage, radio) = self.calendar.first();
            self.now = at.min(stop_at);
            match stage {
                _ if at >= stop_at => return,
                Stage::End => self.finish_sending(radio),
                Stage::Timer => self.fire_timer(radio),
                Stage::Detection => self.detect(radio),
                Stage::Header => self.read_header(radio),
            }
        }
    }

    fn open_window(&mut self, traced_frames: usize) {
        self.begin_measuring();
        self.trace_limit = traced_frames;
    }

    fn let_agents_observe(&mut self) {
        for bss in 0..self.bsss.len() {
            if self.bsss[bss].agent.is_some() {
                self.observe(bss);
            }
        }
    }
}
