//! Gets runs done and keeps them safe: the thread pool, the journal, and Slurm.

mod additions;
mod estimate;
mod folder;
mod journal;
mod pool;
mod record;
mod shard;
pub(crate) mod slurm;

pub(crate) use additions::{FlowRecord, LinkRecord, TrafficRecord};
pub(crate) use estimate::estimate;
pub(crate) use folder::{Access, Destination, Folder};
pub(crate) use journal::Journal;
pub(crate) use pool::{Progress, Silent, execute, perform, reporter, simulate, thread_pool};
pub(crate) use record::{RunRecord, StationRecord, WlanRecord};
pub(crate) use shard::Shard;
