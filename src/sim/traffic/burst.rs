//! What a source hands to a queue.

use crate::radio::Micros;

/// Packets that reach a queue together. There may be none.
pub(in crate::sim) struct Burst {
    pub arrives_at: Micros,
    pub packets: u32,
    /// The size of the last, if that is not the flow's usual one.
    pub last_bits: Option<u32>,
    /// Under TCP, the number of its first packet.
    pub number: u64,
}

/// What a queue knows of one packet, where they are not all alike.
#[derive(Clone, Copy)]
pub(in crate::sim) struct Label {
    pub bits: u32,
    /// Whether it is the first of its burst, and the last.
    pub is_first: bool,
    pub is_last: bool,
    pub arrived_at: Micros,
    pub number: u64,
}

impl Burst {
    pub(super) fn of(packets: u32, arrives_at: Micros, number: u64) -> Self {
        Self { arrives_at, packets, last_bits: None, number }
    }

    /// For each of its packets.
    pub fn labels(&self, packet_bits: u32) -> impl Iterator<Item = Label> {
        (0..self.packets).map(move |nth| {
            let is_last = nth + 1 == self.packets;
            let bits = self.last_bits.filter(|_| is_last).unwrap_or(packet_bits);
            Label {
                bits,
                is_first: nth == 0,
                is_last,
                arrived_at: self.arrives_at,
                number: self.number + u64::from(nth),
            }
        })
    }
}

/// Bytes that an application hands over at once, such as a frame of video.
#[derive(Clone, Copy)]
pub(super) struct Message {
    pub at: Micros,
    /// One at least.
    pub bytes: u64,
}
