//! Unsaturated traffic: arrivals, the packets that wait, and what becomes of them.

mod arrivals;
mod books;
mod burst;
mod deadlines;
mod delays;
mod frames;
mod replay;
mod source;
mod tcp;
mod timetable;
mod voice;
mod waiting;

pub(super) use arrivals::Arrivals;
pub(super) use books::{Books, summarise};
pub(super) use burst::Label;
pub(super) use deadlines::Deadlines;
pub(crate) use delays::DelayCounts;
pub(super) use source::Source;
pub(super) use tcp::longest_tcp_climb;
pub(super) use timetable::Timetable;
pub(super) use waiting::Waiting;
