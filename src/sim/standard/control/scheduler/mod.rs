//! The scheduler: which station an AP serves next, within one access category.

mod airtime_fair;
mod failure_guard;
mod oldest_first;

use std::time::Duration;

pub(crate) use airtime_fair::AirtimeFair;
pub(crate) use failure_guard::{FailureGuard, Miss};
pub(crate) use oldest_first::OldestFirst;

use crate::scenario::AccessCategory;
use crate::sim::foreign::Foreign;

/// Chooses whom an AP serves next, in one access category on one link, under the standard's rules.
/// [`Simulation::with_scheduler`](crate::Simulation::with_scheduler) puts your own in place of the built-in one.
///
/// It is offered only the stations that can be served now. Under the profile `standard`, one whose exchanges keep
/// failing is offered less often.
///
/// ```
/// use std::time::Duration;
/// use bondlab::{Backlog, Position, Scenario, Scheduler, Simulation, Wlan};
///
/// struct LowestNumberFirst;
///
/// impl Scheduler for LowestNumberFirst {
///     fn pick(&mut self, _: Duration, backlogs: &[Backlog]) -> usize {
///         (0..backlogs.len()).min_by_key(|&index| backlogs[index].station).unwrap_or(0)
///     }
/// }
///
/// let wlan = Wlan::new("A", Position::new(0.0, 0.0));
/// let mut scenario = Scenario::new([wlan.with_station(Position::new(1.0, 0.0)).with_station(Position::new(0.0, 1.0))]);
/// scenario.set("profile", "standard")?.set("duration_s", 1)?;
/// let outcome = Simulation::new(&scenario, 1).with_scheduler(&|_| Some(Box::new(LowestNumberFirst))).run()?;
/// assert_eq!(outcome.wlans[0].stations[1].throughput_mbps, 0.0);
/// # Ok::<(), bondlab::Error>(())
/// ```
pub trait Scheduler: Send {
    /// Returns the index of one of `backlogs`, of which there is at least one. Any other number makes the run fail.
    fn pick(&mut self, now: Duration, backlogs: &[Backlog]) -> usize;

    /// An exchange with a station has ended, well or badly, and took this long from its first frame. Under OFDMA that is
    /// the time which the station's packets would have taken alone.
    fn on_exchange(&mut self, _now: Duration, _station: usize, _airtime: Duration) {}
}

/// The scheduler of one category.
#[derive(Clone)]
pub(crate) enum AnyScheduler {
    AirtimeFair(AirtimeFair),
    OldestFirst(OldestFirst),
    Custom(Foreign<Box<dyn Scheduler>>),
}

impl AnyScheduler {
    #[inline]
    pub fn get(&mut self) -> &mut dyn Scheduler {
        match self {
            Self::AirtimeFair(own) => own,
            Self::OldestFirst(own) => own,
            Self::Custom(Foreign(own)) => &mut **own,
        }
    }

    /// Backlogs would be served in about the order of this. Of a user's scheduler nothing is known.
    #[inline]
    pub fn standing(&self, backlog: &Backlog) -> Duration {
        if let Self::AirtimeFair(own) = self { own.airtime_of(backlog.station) } else { backlog.oldest_arrival }
    }

    /// The standing that a backlog would have after an exchange of this airtime, which leaves a packet of this arrival.
    #[inline]
    pub fn standing_after(&self, backlog: &Backlog, airtime: Duration, next_arrival: Option<Duration>) -> Duration {
        match self {
            Self::AirtimeFair(own) => own.airtime_of(backlog.station) + airtime,
            Self::OldestFirst(_) => next_arrival.unwrap_or(Duration::MAX),
            Self::Custom(_) => Duration::MAX,
        }
    }
}

/// The packets that wait for one station.
#[derive(Clone, Copy, Debug)]
#[non_exhaustive]
pub struct Backlog {
    /// Counted from 1.
    pub station: usize,
    /// When the oldest of them arrived, since the start of the run.
    pub oldest_arrival: Duration,
    /// How many could be sent now.
    pub packets: u32,
}

impl Backlog {
    pub(in crate::sim::standard) const NONE: Self = Self { station: 0, oldest_arrival: Duration::ZERO, packets: 0 };
}

/// The queues that one [`Scheduler`] or [`OfdmaScheduler`](crate::OfdmaScheduler) serves.
#[derive(Clone, Copy, Debug)]
#[non_exhaustive]
pub struct QueueInfo {
    /// The WLAN's index in the scenario.
    pub wlan: usize,
    /// The link's index in the WLAN.
    pub link: usize,
    /// The category of the queues.
    pub access_category: AccessCategory,
    /// How many stations the WLAN has.
    pub stations: usize,
}

/// The index of the backlog with the least key.
fn least_by<K: Ord>(backlogs: &[Backlog], key: impl Fn(&Backlog) -> K) -> usize {
    (0..backlogs.len()).min_by_key(|&index| key(&backlogs[index])).unwrap_or(0)
}
