//! Where a radio belongs.

use crate::sim::standard::frame::{Ids, RadioId};

#[derive(Clone, Copy)]
pub(crate) struct Role {
    pub bss: usize,
    /// Among the links of its BSS.
    pub link: usize,
    /// All radios of its node.
    pub device: Ids<RadioId>,
    pub is_ap: bool,
}
