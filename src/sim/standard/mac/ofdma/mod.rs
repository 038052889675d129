//! OFDMA (IEEE 802.11ax, 26.5): an AP's rounds with several stations. What each round is, `sequence` says.
//!
//! | File | Its job |
//! | --- | --- |
//! | `queues` | What the AP keeps for each category: its scheduler, and whom it may trigger |
//! | `turn` | Which turn the AP takes when it has the medium, and when it asks for that |
//! | `offer`, `prices` | What its scheduler is shown: the candidates, and what serving them would cost |
//! | `holder` | The AP, from its first frame to the end of a round |
//! | `station` | A station that is asked, answers, and is confirmed |

mod holder;
mod offer;
mod prices;
mod queues;
mod station;
mod turn;

pub(crate) use queues::SharedQueues;
pub(crate) use station::Got;
pub(super) use turn::{Choice, Occasion};

use super::sequence::round::Round;
use crate::radio::Ticks;
use crate::sim::standard::control::Allocation;

/// What the radio of an AP has for OFDMA.
#[derive(Clone)]
pub(crate) struct Ofdma {
    /// One for each of the radio's categories.
    queues: Vec<SharedQueues>,
    allocation: Allocation,
    /// The latest.
    round: Round,
    /// The end of its latest frame.
    asked_at: Ticks,
    /// These two are of the present TXOP: how long the medium was idle before it, and whether it has had a poll.
    idle_for: Ticks,
    has_polled: bool,
    /// Whether a trigger for a narrow station has opened it. It then carries no downlink, or a wide station might never have its width.
    is_narrowed: bool,
    /// Room for the numbers of a round's stations.
    stations: Vec<usize>,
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
    pub(super) fn on_txop_end(&mut self, category: usize, now: Ticks) {
        self.queues[category].on_txop_end(now);
    }
}
