//! Unsaturated traffic: arrivals, the AP's queue, and the delays.

mod arrivals;
mod delays;
mod queue;
mod waiting;

pub(super) use queue::Queue;
