//! The end of a connection that sends acks.

use std::collections::VecDeque;

use super::REORDERING;
use crate::radio::Micros;
use crate::sim::traffic::burst::Burst;

/// A segment waits this long for a second one to share its ack.
const ACK_DELAY: Micros = Micros(200_000);

#[derive(Clone)]
pub(in crate::sim) struct TcpReceiver {
    wire: Micros,
    /// The number that follows the latest segment.
    expected: u64,
    /// The segments before this number are acknowledged singly, since they follow a gap.
    is_hurried_before: u64,
    /// Each with when it reaches the queue.
    acks: VecDeque<(Micros, u64)>,
    /// When the ack of a lone segment does, unless a second comes first.
    delayed_until: Option<Micros>,
}

impl TcpReceiver {
    /// Its acks reach their queue `wire` after the segment that they answer.
    pub fn new(wire: Micros) -> Self {
        Self { wire, expected: 0, is_hurried_before: 0, acks: VecDeque::new(), delayed_until: None }
    }

    pub fn on_segment_handed_up(&mut self, number: u64, now: Micros) {
        let at = now + self.wire;
        // An ack whose delay is over has gone, whether or not the queue has asked for it yet.
        let overdue = self.delayed_until.take_if(|&mut until| until < at);
        self.acks.extend(overdue.map(|until| (until, self.expected)));
        if number > std::mem::replace(&mut self.expected, number + 1) {
            self.is_hurried_before = number + REORDERING;
        }
        if self.delayed_until.take().is_some() || number < self.is_hurried_before {
            self.acks.push_back((at, self.expected));
        } else {
            self.delayed_until = Some(at + ACK_DELAY);
        }
    }

    pub fn next_at(&self) -> Micros {
        self.acks.front().map(|&(at, _)| at).or(self.delayed_until).unwrap_or(Micros::NEVER)
    }

    pub fn take(&mut self) -> Burst {
        let delayed = || (self.delayed_until.take().unwrap_or(Micros::NEVER), self.expected);
        let (at, number) = self.acks.pop_front().unwrap_or_else(delayed);
        Burst::of(1, at, number)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn every_second_segment_is_acknowledged_and_each_after_a_gap_and_a_lone_one_late() {
        let mut receiver = TcpReceiver::new(Micros(2_000));
        [0, 1, 2, 3, 5, 6, 7, 8].into_iter().for_each(|number| receiver.on_segment_handed_up(number, Micros(number)));
        let acks = [(); 6].map(|()| receiver.take()).map(|ack| (ack.arrives_at.0, ack.number));
        assert_eq!(acks, [(2_001, 2), (2_003, 4), (2_005, 6), (2_006, 7), (2_007, 8), (202_008, 9)]);
        assert_eq!(receiver.next_at(), Micros::NEVER);
    }
}
