//! What became of the packets of a queue.

use super::delays::Delays;
use super::waiting::Waiting;
use crate::radio::Micros;
use crate::sim::TrafficOutcome;

/// A packet that has waited longer than this at the end of a run counts as not served.
const OVERDUE: Micros = Micros(100_000);
/// The load is served if no more than this share is dropped or overdue.
const UNSERVED_SHARE: f64 = 0.01;

#[derive(Clone, Default)]
pub(crate) struct Books {
    queued_at_start: u64,
    pub offered: u64,
    pub dropped: u64,
    pub delays: Delays,
    pub(super) due_frames: u64,
    pub(super) on_time_frames: u64,
}

impl Books {
    pub fn opening_with(waiting: &Waiting) -> Self {
        Self { queued_at_start: waiting.len().into(), ..Self::default() }
    }
}

/// Of some queues together.
pub(in crate::sim) fn summarise<'q>(
    queues: impl Iterator<Item = (&'q Books, &'q Waiting)> + Clone,
    now: Micros,
) -> TrafficOutcome {
    let total = |count: &dyn Fn(&Books, &Waiting) -> u64| {
        queues.clone().map(|(books, waiting)| count(books, waiting)).sum::<u64>()
    };
    let mut delays = Delays::default();
    queues.clone().for_each(|(books, _)| delays.merge(&books.delays));
    let (offered, dropped) = (total(&|books, _| books.offered), total(&|books, _| books.dropped));
    let overdue = total(&|_, waiting| waiting.overdue(now, OVERDUE));
    TrafficOutcome {
        queued_at_start: total(&|books, _| books.queued_at_start),
        offered,
        delivered: delays.count(),
        dropped,
        queued_at_end: total(&|_, waiting| waiting.len().into()),
        mean_delay_ms: delays.mean_ms(),
        median_delay_ms: delays.quantile_ms(0.5),
        p99_delay_ms: delays.quantile_ms(0.99),
        served: (dropped + overdue) as f64 <= UNSERVED_SHARE * offered as f64,
        due_frames: total(&|books, _| books.due_frames),
        on_time_frames: total(&|books, _| books.on_time_frames),
        delays: delays.counts(),
    }
}
