//! The scheduler of resource units: when an AP polls or triggers its stations, and who shares a PPDU.

mod adaptive;
mod allocation;
mod candidate;
mod round_robin;
mod split;

use std::time::Duration;

pub(crate) use adaptive::AdaptiveUnits;
pub use allocation::Allocation;
pub(crate) use allocation::Costs;
pub use candidate::Candidate;
pub(crate) use candidate::{Alone, Source};
pub(crate) use round_robin::RoundRobin;

use crate::sim::foreign::Foreign;

/// Gives out the resource units of one AP, in one access category on one link, where `ofdma` is on.
/// [`Simulation::with_ofdma_scheduler`](crate::Simulation::with_ofdma_scheduler) puts your own in place of the built-in one.
///
/// Whenever the AP may send, it asks whether you [want](Self::wants) a poll, then an uplink turn, and takes the first for
/// which you [allocate](Self::allocate) a unit. Failing both, a [`Scheduler`](crate::Scheduler) picks a downlink station, and you
/// may let others join it.
///
/// ```
/// use bondlab::{Allocation, OfdmaScheduler, Position, RuSize, Scenario, Simulation, Wlan};
///
/// /// Gives the first station half of 20 MHz, and the next two a quarter each.
/// struct HalfAndQuarters;
///
/// impl OfdmaScheduler for HalfAndQuarters {
///     fn allocate(&mut self, allocation: &mut Allocation) {
///         for (index, size) in [RuSize::Tones106, RuSize::Tones52, RuSize::Tones52].into_iter().enumerate() {
///             allocation.add(index, size);
///         }
///     }
/// }
///
/// let places = [1.0, 2.0, 3.0].map(|x_m| Position::new(x_m, 0.0));
/// let mut scenario = Scenario::new([places.into_iter().fold(Wlan::new("A", Position::new(0.0, 0.0)), Wlan::with_station)]);
/// scenario.set("profile", "standard")?.set("ofdma", "down")?.set("duration_s", 1)?;
/// let outcome = Simulation::new(&scenario, 1).with_ofdma_scheduler(&|_| Some(Box::new(HalfAndQuarters))).run()?;
/// let usage = outcome.wlans[0].usage;
/// assert!(usage.multi_user_exchanges > 100 && usage.multi_user_stations == 3 * usage.multi_user_exchanges);
/// # Ok::<(), bondlab::Error>(())
/// ```
pub trait OfdmaScheduler: Send {
    /// Whether to try a poll or an uplink turn now. It is asked only where the AP has uplink flows to trigger.
    fn wants(&mut self, turn: OfdmaTurn, outlook: &Outlook) -> bool {
        match turn {
            OfdmaTurn::Poll => outlook.has_buffer_reports && outlook.has_stale && !outlook.has_polled,
            _ => outlook.is_uplink_due || (outlook.has_stale && !outlook.has_buffer_reports),
        }
    }

    /// Gives some of the candidates a resource unit each. With none, the AP tries its next turn, or serves the first
    /// downlink candidate alone.
    fn allocate(&mut self, allocation: &mut Allocation);

    /// The AP is taking a turn with these stations, counted from 1. Their data, or their answers to a poll, last this long.
    /// A downlink turn for one station alone lists none.
    fn on_turn(&mut self, _turn: OfdmaTurn, _stations: &[usize], _duration: Duration) {}
}

/// What an AP with OFDMA can do when it has the medium.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum OfdmaTurn {
    /// A buffer status report poll (BSRP), which stations answer with the lengths of their queues.
    Poll,
    /// A Basic trigger, which they answer with data.
    Uplink,
    /// Data of its own.
    Downlink,
}

/// What an AP knows when it chooses its turn.
#[derive(Clone, Copy, Debug)]
#[non_exhaustive]
pub struct Outlook {
    /// Since the start of the run.
    pub now: Duration,
    /// How long the medium was idle before this TXOP.
    pub idle_for: Duration,
    /// The setting `buffer_reports`.
    pub has_buffer_reports: bool,
    /// Whether it has packets of its own to send in this category.
    pub has_downlink: bool,
    /// Whether it has polled in this TXOP.
    pub has_polled: bool,
    /// Whether any station [is stale](Candidate::is_stale).
    pub has_stale: bool,
    /// Whether MU EDCA holds any of those, which then cannot tell of new packets unless it is asked.
    pub has_stale_held: bool,
    /// Whether a station has reported packets, and should go before the AP's own. That is so after a poll, or if the
    /// station has had fewer turns than the AP, as contention would have given each as many.
    pub is_uplink_due: bool,
}

#[derive(Clone)]
pub(crate) enum AnyOfdmaScheduler {
    Adaptive(AdaptiveUnits),
    RoundRobin(RoundRobin),
    Custom(Foreign<Box<dyn OfdmaScheduler>>),
}

impl AnyOfdmaScheduler {
    #[inline]
    pub fn get(&mut self) -> &mut dyn OfdmaScheduler {
        match self {
            Self::Adaptive(own) => own,
            Self::RoundRobin(own) => own,
            Self::Custom(Foreign(own)) => &mut **own,
        }
    }

    /// The round robin asks for the medium only by its timer, and looks at no estimate. Any other asks whenever a station
    /// has reported packets, or is stale.
    #[inline]
    pub fn is_informed(&self) -> bool {
        !matches!(self, Self::RoundRobin(_))
    }
}
