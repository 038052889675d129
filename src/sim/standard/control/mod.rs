//! What the standard leaves open, each behind a small trait: the rate, whom to serve next, the resource units, the
//! width, and with which APs to share a TXOP.

mod coordination;
mod ofdma;
mod rate;
mod scheduler;
mod width;

pub(crate) use coordination::{AnyCoordinator, Chosen, KnownBackoffs, PairLink};
pub use coordination::{
    Coordinator, CoordinatorInfo, Demand, Lending, PairEstimate, PairOutcome, Pairing, PartnerStation,
};
pub(crate) use ofdma::{AdaptiveUnits, Alone, AnyOfdmaScheduler, Costs, RoundRobin, Source};
pub use ofdma::{Allocation, Candidate, OfdmaScheduler, OfdmaTurn, Outlook};
pub use rate::{Attempt, LinkInfo, RateChoice, RateControl, Verdict};
pub(crate) use rate::{Ideal, PairRates, Rung, SnrGuided, UnitBudget, UnitRates, WidthInfo};
pub(crate) use scheduler::{AirtimeFair, AnyScheduler, FailureGuard, Miss, OldestFirst};
pub use scheduler::{Backlog, QueueInfo, Scheduler};
pub(crate) use width::{WidthChoice, WidthOffer, rule_for};

pub(crate) type NewRateControl<'c> = &'c dyn Fn(&LinkInfo) -> Option<Box<dyn RateControl>>;
pub(crate) type NewScheduler<'c> = &'c dyn Fn(&QueueInfo) -> Option<Box<dyn Scheduler>>;
pub(crate) type NewOfdmaScheduler<'c> = &'c dyn Fn(&QueueInfo) -> Option<Box<dyn OfdmaScheduler>>;
pub(crate) type NewCoordinator<'c> = &'c dyn Fn(&CoordinatorInfo) -> Option<Box<dyn Coordinator>>;

/// A user's own controllers, which take the place of those that the settings name.
#[derive(Clone, Copy, Default)]
pub(crate) struct Custom<'c> {
    pub rate_control: Option<NewRateControl<'c>>,
    pub scheduler: Option<NewScheduler<'c>>,
    pub ofdma_scheduler: Option<NewOfdmaScheduler<'c>>,
    pub coordinator: Option<NewCoordinator<'c>>,
}

impl Custom<'_> {
    pub fn has_any(&self) -> bool {
        let Self { rate_control, scheduler, ofdma_scheduler, coordinator } = self;
        rate_control.is_some() || scheduler.is_some() || ofdma_scheduler.is_some() || coordinator.is_some()
    }
}
