//! What the radio of an AP has for OFDMA.

use super::queues::SharedQueues;
use crate::radio::Ticks;
use crate::sim::standard::control::Allocation;
use crate::sim::standard::mac::sequence::round::Round;

#[derive(Clone)]
pub(crate) struct Ofdma {
    /// One for each of the radio's categories.
    pub(super) queues: Vec<SharedQueues>,
    pub(super) allocation: Allocation,
    /// The latest.
    pub(super) round: Round,
    /// The end of its latest frame.
    pub(super) asked_at: Ticks,
    /// These two are of the present TXOP: how long the medium was idle before it, and whether it has had a poll.
    pub(super) idle_for: Ticks,
    pub(super) has_polled: bool,
    /// Whether a trigger for a narrow station has opened it. It then carries no downlink, or a wide station might never have its width.
    pub(super) is_narrowed: bool,
    /// Room for the numbers of a round's stations.
    pub(super) stations: Vec<usize>,
}

impl Ofdma {
    pub fn new(queues: Vec<SharedQueues>, most_stations: u32) -> Self {
        let (allocation, round) = (Allocation::new(most_stations), Round::new());
        Self {
            queues,
            allocation,
            round,
            asked_at: Ticks::ZERO,
            idle_for: Ticks::ZERO,
            has_polled: false,
            is_narrowed: false,
            stations: Vec::new(),
        }
    }

    #[inline]
    pub fn on_txop_end(&mut self, category: usize, now: Ticks) {
        self.queues[category].on_txop_end(now);
    }
}
