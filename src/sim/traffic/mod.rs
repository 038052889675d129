//! Unsaturated traffic: arrivals, the packets that wait, and what becomes of them.

mod arrivals;
mod books;
mod delays;
mod waiting;

pub(super) use arrivals::Arrivals;
pub(super) use books::{Books, summarise};
pub(super) use waiting::Waiting;
