//! Limits on a scenario, far above real use, that keep a slip of the keyboard from hanging a run.

use crate::error::{Error, Result};

pub(crate) const WLANS: usize = 30_000;
/// A node's number has 16 bits.
pub(crate) const NODES: usize = 65_000;
/// Under the paper's rules. With this many WLANs all heard at the CCA threshold, a sum of powers still fits 32 bits.
pub(crate) const PAPER_WLANS: usize = 8_000;
/// Without a far field, the table of path gains takes four bytes per pair of nodes: 1.6 GB here.
const NODES_IN_TABLE: usize = 20_000;
/// A network of no more WLANs has no far field. Nearly all of it would be near.
pub(crate) const EXACT_WLANS: usize = 400;
pub(crate) const LINKS: usize = 3;
pub(crate) const WALLS: usize = 10_000;
pub(crate) const DURATION_S: f64 = 100_000.0;
pub(crate) const COORDINATE_M: f64 = 1_000_000.0;
pub(crate) const NAME_CHARS: usize = 64;

/// `case` says when the limit holds, unless it always does.
fn check_count(count: usize, what: &str, limit: usize, case: &str) -> Result<()> {
    if count > limit {
        return Err(Error::input(format!("{count} {what} are more than the limit of {limit}{case}")));
    }
    Ok(())
}

pub(crate) fn check_size(wlans: usize, nodes: usize) -> Result<()> {
    check_count(wlans, "WLANs", WLANS, "")
        .and_then(|()| check_count(nodes, "nodes", NODES, ""))
        .map_err(|error| error.help("use a smaller deployment"))
}

pub(crate) fn check_paper_size(wlans: usize) -> Result<()> {
    check_count(wlans, "WLANs", PAPER_WLANS, " under the paper's rules")
        .map_err(|error| error.help("use a smaller deployment, or `profile = \"standard\"`"))
}

/// For a run that keeps the gain between every two nodes.
pub(crate) fn check_table(nodes: usize) -> Result<()> {
    check_count(nodes, "nodes", NODES_IN_TABLE, " without a far field").map_err(|error| {
        error.help(format!(
            "use a smaller deployment; a far field needs `profile = \"standard\"`, `far_field = true`, more than \
             {EXACT_WLANS} WLANs, and most of those out of each other's range"
        ))
    })
}

/// Refuses a run that would not fit in the memory that this process may use. `table_bytes` are those of its
/// path gains, and `queued` is the number of arrivals that its queues may hold.
pub(crate) fn check_memory(table_bytes: usize, queued: f64) -> Result<()> {
    // The engines' caches grow with the table.
    let (table, queues) = (1.4 * table_bytes as f64, queue_bytes(queued));
    let needed = table + queues;
    if is_available(needed) {
        return Ok(());
    }
    let help =
        if queues > table { "lower `queue_packets`, the load or the time" } else { "use fewer WLANs or stations" };
    Err(Error::input(format!(
        "a run of this scenario needs about {:.1} GB, more than this process may use",
        needed / 1e9
    ))
    .help(format!("{help}, or give it more memory")))
}

/// The most that queues of this many arrivals take. A queue's buffer grows by doubling.
pub(crate) fn queue_bytes(queued: f64) -> f64 {
    12.0 * queued
}

/// The allocator knows a limit on address space, but not that of a container or a batch job.
pub(crate) fn is_available(bytes: f64) -> bool {
    /// No check is worth its time below this.
    const TRIFLE: f64 = 200e6;
    if bytes < TRIFLE {
        return true;
    }
    let bytes = bytes as usize;
    let read = |path: String| std::fs::read_to_string(path).unwrap_or_default();
    let own = read("/proc/self/cgroup".to_owned());
    let own = std::path::Path::new(own.lines().find_map(|line| line.strip_prefix("0::")).unwrap_or("/"));
    let mut caps = own.ancestors().map(|group| read(format!("/sys/fs/cgroup{}/memory.max", group.display())));
    let mut trial = Vec::<u8>::new();
    let is_granted = trial.try_reserve_exact(bytes).is_ok();
    std::hint::black_box(&trial);
    is_granted && caps.all(|cap| cap.trim().parse().map_or(true, |cap: usize| bytes <= cap))
}
