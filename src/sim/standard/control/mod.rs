//! What the standard leaves open, each behind a small trait: the rate, whom to serve next, and the width.

mod rate;
mod scheduler;
mod width;

pub use rate::{Attempt, LinkInfo, RateChoice, RateControl, Verdict};
pub(crate) use rate::{Ideal, Rung, SnrGuided, WidthInfo};
pub(crate) use scheduler::{AirtimeFair, AnyScheduler, FailureGuard, Miss, OldestFirst};
pub use scheduler::{Backlog, QueueInfo, Scheduler};
pub(crate) use width::{WidthChoice, WidthOffer, rule_for};

pub(crate) type NewRateControl<'c> = &'c dyn Fn(&LinkInfo) -> Option<Box<dyn RateControl>>;
pub(crate) type NewScheduler<'c> = &'c dyn Fn(&QueueInfo) -> Option<Box<dyn Scheduler>>;

/// A user's own controllers, which take the place of those that the settings name.
#[derive(Clone, Copy, Default)]
pub(crate) struct Custom<'c> {
    pub rate_control: Option<NewRateControl<'c>>,
    pub scheduler: Option<NewScheduler<'c>>,
}
