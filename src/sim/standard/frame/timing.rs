//! The standard's gaps and control frames. 2.4 GHz with short slots has the same, with its signal extension.

use crate::radio::{BasicRate, NON_HT_PREAMBLE, Ticks};

pub(crate) const SLOT: Ticks = Ticks::micros(9);
pub(crate) const SIFS: Ticks = Ticks::micros(16);
pub(crate) const PIFS: Ticks = Ticks(SIFS.0 + SLOT.0);
/// aCCATime: a PPDU is sensed this long after it starts, so nodes that start within it collide.
pub(crate) const DETECTION: Ticks = Ticks::micros(4);
/// From the start of an HE or EHT PPDU to the end of the field that has its colour.
pub(crate) const HEADER: Ticks = Ticks::micros(32);
/// How long a sender waits, after its frame, for a response to begin.
pub(crate) const TIMEOUT: Ticks = Ticks(SIFS.0 + SLOT.0 + NON_HT_PREAMBLE.0);

pub(crate) const RTS_BYTES: u32 = 20;
pub(crate) const ACK_BYTES: u32 = 14;
pub(crate) const BLOCK_ACK_REQ_BYTES: u32 = 24;
/// All of a compressed block ack but its bitmap.
pub(crate) const BLOCK_ACK_HEADER_BYTES: u32 = 24;
/// A trigger frame without its users or padding.
const TRIGGER_HEADER_BYTES: u32 = 28;
/// An MU-BAR for one user, with the delimiter that it has at the end of an A-MPDU.
pub(crate) const MU_BAR_BYTES: u32 = 4 + 37;
/// These two are with their delimiters too.
pub(crate) const QOS_NULL_BYTES: u32 = 4 + 30;
pub(crate) const TRIGGERED_REQUEST_BYTES: u32 = 4 + BLOCK_ACK_REQ_BYTES;
/// A Multi-STA block ack without its stations.
pub(crate) const MULTI_STA_HEADER_BYTES: u32 = 22;
/// What a station adds to that if all its MPDUs came.
pub(crate) const ALL_ACK_BYTES: u32 = 2;

/// These four are of coordinating APs, and assumed. The first is of a poll, an Invite, its Trigger and an MU-RTS TXS.
pub(crate) const AP_TRIGGER_BYTES: u32 = 38;
pub(crate) const AP_RESPONSE_BYTES: u32 = 30;
pub(crate) const TXOP_RETURN_BYTES: u32 = 32;
pub(crate) const PAIR_REQUEST_BYTES: u32 = 42;

/// The duration of an RTS, and of a CF-End.
pub(crate) const RTS: Ticks = BasicRate::Mbps6.duration(RTS_BYTES);
pub(crate) const CTS: Ticks = BasicRate::Mbps6.duration(ACK_BYTES);
/// From the start of an RTS to that of the frame which it protects.
pub(crate) const PROTECTION: Ticks = Ticks(RTS.0 + CTS.0 + 2 * SIFS.0);
/// AIFS and a mean backoff, for one contender.
pub(crate) const MEAN_ACCESS: Ticks = Ticks(SIFS.0 + 10 * SLOT.0);
const AP_TRIGGER: Ticks = BasicRate::Mbps6.duration(AP_TRIGGER_BYTES);
/// Each of these lasts to the start of what follows: a poll with its answers, an Invite with its Response and its Trigger,
/// and an MU-RTS TXS with its CTS.
pub(crate) const POLL_OPENING: Ticks =
    Ticks(AP_TRIGGER.0 + BasicRate::Mbps6.duration(AP_RESPONSE_BYTES).0 + 2 * SIFS.0);
pub(crate) const PAIR_OPENING: Ticks = Ticks(POLL_OPENING.0 + AP_TRIGGER.0 + SIFS.0);
pub(crate) const LOAN_OPENING: Ticks = Ticks(AP_TRIGGER.0 + CTS.0 + 2 * SIFS.0);
/// The last of those, with the longest gap before it.
pub(crate) const LOAN_OVERHEAD: Ticks = Ticks(PIFS.0 + LOAN_OPENING.0);
/// What EIFS adds to AIFS: the time for an Ack at the lowest rate.
pub(crate) const EIFS_EXTRA: Ticks = Ticks(SIFS.0 + CTS.0);
/// From the end of an RTS until the NAV that it set is reset.
pub(crate) const NAV_TIMEOUT: Ticks = Ticks(2 * SIFS.0 + CTS.0 + NON_HT_PREAMBLE.0 + 2 * SLOT.0);

/// The length of a compressed block ack, whose bitmap has 64, 256, 512 or 1,024 bits.
pub(crate) fn block_ack_bytes(window: u32) -> u32 {
    BLOCK_ACK_HEADER_BYTES + if window <= 64 { 64 } else { window.next_power_of_two().max(256) } / 8
}

/// The length of an MU-RTS or a buffer status report poll for so many users.
pub(crate) fn poll_bytes(users: u32) -> u32 {
    TRIGGER_HEADER_BYTES + 5 * users
}

pub(crate) fn basic_trigger_bytes(users: u32) -> u32 {
    TRIGGER_HEADER_BYTES + 6 * users
}

/// What a station adds to a Multi-STA block ack with the bitmap of a compressed block ack of this length.
pub(crate) fn bitmap_ack_bytes(block_ack_bytes: u32) -> u32 {
    4 + block_ack_bytes - BLOCK_ACK_HEADER_BYTES
}
