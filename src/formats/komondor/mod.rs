//! Komondor's input files. `docs/komondor.md` says what each column means to us.

mod codes;
mod layout;
mod nodes;
mod sheet;
mod system;
mod write;

pub(crate) use layout::Generation;
pub(super) use nodes::read as read_nodes;
pub(super) use system::{System, read as read_system};
pub(crate) use write::write;
