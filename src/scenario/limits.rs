//! Limits on a scenario, far above real use, that keep a slip of the keyboard from hanging a run.

use crate::error::{Error, Result};

/// With this many WLANs all heard at the CCA threshold, a sum of powers still fits 32 bits.
pub(crate) const WLANS: usize = 8_000;
/// The table of path gains takes four bytes per pair of nodes: 1.6 GB here.
pub(crate) const NODES: usize = 20_000;
pub(crate) const DURATION_S: f64 = 100_000.0;
pub(crate) const COORDINATE_M: f64 = 1_000_000.0;
pub(crate) const NAME_CHARS: usize = 64;

pub(crate) fn check_size(wlans: usize, nodes: usize) -> Result<()> {
    for (count, limit, what) in [(wlans, WLANS, "WLANs"), (nodes, NODES, "nodes")] {
        if count > limit {
            return Err(Error::input(format!("{count} {what} are more than the limit of {limit}"))
                .help("use a smaller deployment"));
        }
    }
    Ok(())
}
