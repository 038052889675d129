//! Unsaturated traffic: arrivals, the packets that wait, and what becomes of them.

mod arrivals;
mod books;
mod delays;
mod timetable;
mod waiting;

pub(super) use arrivals::Arrivals;
pub(super) use books::{Books, summarise};
pub(crate) use delays::DelayCounts;
pub(super) use timetable::Timetable;
pub(super) use waiting::Waiting;
