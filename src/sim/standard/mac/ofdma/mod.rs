//! OFDMA (IEEE 802.11ax, 26.5): an AP's rounds with several stations. What each round is, `sequence` says.
//!
//! | File | Its job |
//! | --- | --- |
//! | `state` | What the radio of an AP has for OFDMA |
//! | `queues` | What the AP keeps for each category: its scheduler, and whom it may trigger |
//! | `turn` | Which turn the AP takes when it has the medium, and when it asks for that |
//! | `offer`, `prices` | What its scheduler is shown: the candidates, and what serving them would cost |
//! | `holder` | The AP, from its first frame to the end of a round |
//! | `station` | A station that is asked, answers, and is confirmed |

mod holder;
mod offer;
mod prices;
mod queues;
mod state;
mod station;
mod turn;

pub(crate) use queues::SharedQueues;
pub(crate) use state::Ofdma;
pub(crate) use station::Got;
pub(super) use turn::{Choice, Occasion};
