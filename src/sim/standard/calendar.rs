//! The one pending event of each radio, in a tournament tree.

use super::frame::RadioId;
use crate::radio::Ticks;

/// The order of events within an instant. Those of one stage go by their radios.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Stage {
    /// The radio's PPDU ends.
    End,
    /// Its backoff, gap or timeout ends. It has not yet sensed what is sensed in this instant.
    Timer,
    /// Others sense its PPDU.
    Detection,
    /// Others have read the header of its PPDU.
    Header,
}

const RADIO_BITS: u32 = 18;
const STAGE_BITS: u32 = 2;
const NONE: u64 = u64::MAX;

/// An event is packed as time, stage and radio, so that the least number is the next.
#[derive(Clone)]
pub(crate) struct Calendar {
    /// The root is at 1, and the leaves fill the second half.
    tree: Vec<u64>,
}

impl Calendar {
    pub fn new(radios: usize) -> Self {
        assert!(radios <= 1 << RADIO_BITS, "the limits on nodes and links keep radios fewer");
        Self { tree: vec![NONE; 2 * radios.next_power_of_two()] }
    }

    /// Replaces the radio's event.
    #[inline(never)]
    pub fn set(&mut self, RadioId(radio): RadioId, at: Ticks, stage: Stage) {
        let time = at.0.min(NONE >> (RADIO_BITS + STAGE_BITS));
        let mut least = (time << STAGE_BITS | stage as u64) << RADIO_BITS | u64::from(radio);
        // The length is a power of two. Saying so spares the checks of bounds.
        let (mask, mut node) = (self.tree.len() - 1, self.tree.len() / 2 + radio as usize);
        let tree = &mut self.tree[..=mask];
        if tree[node & mask] == least {
            return;
        }
        while node > 1 {
            tree[node & mask] = least;
            least = least.min(tree[(node ^ 1) & mask]);
            node /= 2;
        }
        self.tree[1] = least;
    }

    /// The next event. It stays until its radio is given another.
    #[inline]
    pub fn first(&self) -> (Ticks, Stage, RadioId) {
        let event = self.tree[1];
        let stage = match (event >> RADIO_BITS) % 4 {
            0 => Stage::End,
            1 => Stage::Timer,
            2 => Stage::Detection,
            _ => Stage::Header,
        };
        (Ticks(event >> (RADIO_BITS + STAGE_BITS)), stage, RadioId((event % (1 << RADIO_BITS)) as u32))
    }
}
