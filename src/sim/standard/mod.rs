//! The engine of the standard's rules. `docs/standard.md` states them.
//!
//! | Files | Their job |
//! | --- | --- |
//! | `world`, `radio`, `bss`, `flow`, `setup`, `outfit`, `results` | The state of a run, how it is made, and what it sums up to |
//! | `calendar`, `event_loop`, `timing`, `rules` | What happens next, and the constants |
//! | `spectrum`, `signal`, `air`, `history`, `medium` | The power that is where. Vector code is in `medium` alone. |
//! | `ppdu`, `transmission`, `reception`, `decoding`, `hazards` | A PPDU from its first instant to its last |
//! | `cca`, `nav`, `edca`, `channel_access` | Who sends when |
//! | `bonding`, `rates`, `rate_control`, `agents` | What it sends |
//! | `exchange`, `block_ack`, `seq_set` | The frames of a TXOP, and retries |
//! | `spatial_reuse`, `npca`, `multi_link` | Those features |
//! | `stepper`, `survey`, `orders` | A run that pauses: its steps, what APs measure, and changes |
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
mod decoding;
mod edca;
mod event_loop;
mod exchange;
mod flow;
mod hazards;
mod history;
mod medium;
mod multi_link;
mod nav;
mod npca;
mod orders;
mod outfit;
mod ppdu;
mod radio;
mod rate_control;
mod rates;
mod reception;
mod results;
mod rules;
mod seq_set;
mod setup;
mod signal;
mod spatial_reuse;
mod spectrum;
mod stepper;
mod survey;
#[cfg(test)]
mod tests;
mod timing;
mod transmission;
mod world;

pub(super) use stepper::Stepper;

use super::schedule::{Schedule, Watcher};
use super::{Outcome, VectorLevel};
use crate::error::Result;
use crate::scenario::Scenario;
use air::Air;
use medium::{Fast, Medium};
use world::World;

pub(super) fn run(
    scenario: &Scenario,
    seed: u64,
    level: VectorLevel,
    traced_frames: usize,
    progress: Watcher<'_>,
) -> Result<Outcome> {
    run_on(scenario, seed, |air| Fast::new(air, level), traced_frames, progress)
}

fn run_on<M: Medium>(
    scenario: &Scenario,
    seed: u64,
    medium: impl FnOnce(&Air) -> M,
    traced_frames: usize,
    progress: Watcher<'_>,
) -> Result<Outcome> {
    let (mut world, warnings) = World::new(scenario, seed, medium)?;
    Schedule::new(&scenario.settings.network, world.has_agents(), traced_frames).run(&mut world, progress)?;
    let wlans = world.outcomes()?;
    world.trace.sort_by_key(|frame| (frame.starts_at, frame.wlan));
    Ok(Outcome { wlans, warnings, frames: Vec::new(), trace: world.trace })
}
