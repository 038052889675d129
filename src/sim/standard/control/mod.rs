//! What the standard leaves open, each behind a small trait: the rate, whom to serve next, the resource units, and
//! the width.

mod ofdma;
mod rate;
mod scheduler;
mod width;

pub(crate) use ofdma::{AdaptiveUnits, Alone, AnyOfdmaScheduler, Costs, RoundRobin, Source};
pub use ofdma::{Allocation, Candidate, OfdmaScheduler, OfdmaTurn, Outlook};
pub use rate::{Attempt, LinkInfo, RateChoice, RateControl, Verdict};
pub(crate) use rate::{Ideal, Rung, SnrGuided, UnitBudget, UnitRates, WidthInfo};
pub(crate) use scheduler::{AirtimeFair, AnyScheduler, FailureGuard, Miss, OldestFirst};
pub use scheduler::{Backlog, QueueInfo, Scheduler};
pub(crate) use width::{WidthChoice, WidthOffer, rule_for};

pub(crate) type NewRateControl<'c> = &'c dyn Fn(&LinkInfo) -> Option<Box<dyn RateControl>>;
pub(crate) type NewScheduler<'c> = &'c dyn Fn(&QueueInfo) -> Option<Box<dyn Scheduler>>;
pub(crate) type NewOfdmaScheduler<'c> = &'c dyn Fn(&QueueInfo) -> Option<Box<dyn OfdmaScheduler>>;

/// A user's own controllers, which take the place of those that the settings name.
#[derive(Clone, Copy, Default)]
pub(crate) struct Custom<'c> {
    pub rate_control: Option<NewRateControl<'c>>,
    pub scheduler: Option<NewScheduler<'c>>,
    pub ofdma_scheduler: Option<NewOfdmaScheduler<'c>>,
}
