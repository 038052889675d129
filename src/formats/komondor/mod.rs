//! Komondor's input files. `docs/komondor.md` says what each column means to us.

mod codes;
mod features;
mod generation;
mod layout;
mod nodes;
mod row;
mod sheet;
mod system;
mod write;

pub(crate) use generation::Generation;
pub(super) use nodes::read as read_nodes;
pub(super) use system::{System, read as read_system};
pub(crate) use write::write;
