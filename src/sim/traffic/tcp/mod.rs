//! A bulk transfer over TCP, as far as it matters to a WLAN: a window, its acks in the other direction, and losses.
//!
//! ```text
//! sender    segments 0 1 2 3 ...|                          |wire|more segments ...
//! receiver                      |acks 2 4 ..., which queue, contend and aggregate|
//! ```
//!
//! Each segment that is sent has a number of its own, a repeated one too, since an endless transfer has no need to tell
//! them apart. An ack has the number that follows the latest segment to arrive.

mod cubic;
mod receiver;
mod sender;

pub(crate) use cubic::longest_tcp_climb;
pub(super) use receiver::TcpReceiver;
pub(super) use sender::TcpSender;

/// A segment counts as lost once this many later ones are acknowledged.
const REORDERING: u64 = 3;
