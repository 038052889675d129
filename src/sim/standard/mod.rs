//! The engine of the standard's rules. `docs/standard.md` states them.
//!
//! It is built in layers. Each imports only from those below it.
//!
//! | Layer | Its job |
//! | --- | --- |
//! | `run` | Builds a run, hands each event to one radio, and sums up |
//! | `mac` | Queues, channel access, TXOPs and frame sequences; spatial reuse, NPCA, multi-link, OFDMA and coordination |
//! | `control` | What the standard leaves open: rate control, the schedulers, the choice of width and of partners |
//! | `phy` | Each radio's receiver: preamble detection, reception, the error model, CCA |
//! | `channel` | Who hears what |
//! | `frame` | Plain values: channels, PPDUs, durations |
//! | `calendar`, `ns3` | The order of events, and each departure of ns-3 |
//!
//! Each radio has one pending event. Within an instant PPDUs end, then timers fire, and then PPDUs are sensed.

mod calendar;
mod channel;
mod control;
mod frame;
mod mac;
mod ns3;
mod phy;
mod run;
#[cfg(test)]
mod tests;

pub(super) use control::Custom;
pub use control::{
    Allocation, Attempt, Backlog, Candidate, Coordinator, CoordinatorInfo, Demand, Lending, LinkInfo, OfdmaScheduler,
    OfdmaTurn, Outlook, PairEstimate, PairOutcome, Pairing, PartnerStation, QueueInfo, RateChoice, RateControl,
    Scheduler, Verdict,
};
pub(super) use run::Stepper;

use super::schedule::{Schedule, Watcher};
use super::trace::Keep;
use super::{Outcome, VectorLevel};
use crate::error::Result;
use crate::scenario::Scenario;
use channel::Form;
use run::World;

pub(super) fn run(
    scenario: &Scenario,
    seed: u64,
    level: VectorLevel,
    custom: Custom<'_>,
    keep: Keep,
    progress: Watcher<'_>,
) -> Result<Outcome> {
    run_on(scenario, seed, Form::fast(level), custom, keep, progress)
}

fn run_on(
    scenario: &Scenario,
    seed: u64,
    medium: Form,
    custom: Custom<'_>,
    keep: Keep,
    progress: Watcher<'_>,
) -> Result<Outcome> {
    let (mut world, warnings) = World::new(scenario, seed, medium, custom)?;
    if keep.captured_mpdus > 0 {
        world.trace.capture_up_to(keep.captured_mpdus, &world.mac);
    }
    let schedule = Schedule::new(&scenario.settings.network, world.has_agents(), keep.frames);
    let interim = schedule.run(&mut world, keep.stocktaking, progress)?;
    Ok(Outcome {
        wlans: world.results()?,
        warnings,
        frames: Vec::new(),
        trace: world.trace.in_order_of_start(),
        interim,
    })
}
