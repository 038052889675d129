//! The end of a connection that sends segments.

use std::collections::VecDeque;
use std::ops::Range;

use super::REORDERING;
use super::cubic::Cubic;
use crate::radio::Micros;
use crate::sim::traffic::burst::Burst;

/// The timeout of RFC 6298, with the least margin of Linux.
#[derive(Clone, Default)]
struct Timeout {
    /// The smoothed round trip and its variation, in µs.
    estimate: Option<(f64, f64)>,
    doublings: u32,
}

impl Timeout {
    const FIRST_US: f64 = 1e6;
    const LEAST_MARGIN_US: f64 = 2e5;
    const LONGEST_US: f64 = 6e7;

    fn on_round_trip(&mut self, Micros(time): Micros) {
        let time = time as f64;
        let smooth = |(mean, variation): (f64, f64)| {
            (mean + (time - mean) / 8.0, variation + ((time - mean).abs() - variation) / 4.0)
        };
        (self.estimate, self.doublings) = (Some(self.estimate.map_or((time, time / 2.0), smooth)), 0);
    }

    fn length(&self) -> Micros {
        let usual =
            self.estimate.map_or(Self::FIRST_US, |(mean, variation)| mean + Self::LEAST_MARGIN_US.max(4.0 * variation));
        Micros((usual * f64::from(1 << self.doublings.min(10))).min(Self::LONGEST_US) as u64)
    }
}

#[derive(Clone)]
pub(in crate::sim) struct TcpSender {
    ends_at: Micros,
    wire: Micros,
    cubic: Cubic,
    /// The number of the next segment.
    next: u64,
    /// All before this are acknowledged, lost or given up.
    acknowledged: u64,
    /// The window is cut once for all losses before this number, and does not grow on their acks.
    recovers_at: u64,
    /// The acks on their way over the wire, each with when it arrives.
    acks: VecDeque<(Micros, u64)>,
    /// The segments that never arrived, and are not yet taken for lost. They stand in for what selective acks would tell,
    /// and count only once an ack has passed them.
    gaps: VecDeque<Range<u64>>,
    /// The number that follows the latest segment to arrive.
    arrived: u64,
    /// The first number and the time of each burst that is not acknowledged.
    sent_at: VecDeque<(u64, Micros)>,
    timeout: Timeout,
    /// The start of the transfer, and then its timeout.
    wakes_at: Micros,
}

impl TcpSender {
    /// Its acks take `wire` to reach it.
    pub fn new(span: Range<Micros>, wire: Micros) -> Self {
        Self {
            ends_at: span.end,
            wire,
            cubic: Cubic::default(),
            next: 0,
            acknowledged: 0,
            recovers_at: 0,
            acks: VecDeque::new(),
            gaps: VecDeque::new(),
            arrived: 0,
            sent_at: VecDeque::new(),
            timeout: Timeout::default(),
            wakes_at: span.start,
        }
    }

    pub fn on_segment_handed_up(&mut self, number: u64) {
        let gap = std::mem::replace(&mut self.arrived, number + 1).max(self.acknowledged)..number;
        self.gaps.extend((!gap.is_empty()).then_some(gap));
    }

    pub fn on_ack_handed_up(&mut self, number: u64, now: Micros) {
        if now < self.ends_at {
            self.acks.push_back((now + self.wire, number));
        }
    }

    pub fn next_at(&self) -> Micros {
        let at = self.acks.front().map_or(self.wakes_at, |&(at, _)| at.min(self.wakes_at));
        if at < self.ends_at { at } else { Micros::NEVER }
    }

    /// Handles the next ack or the timeout, and sends what the window then allows.
    pub fn take(&mut self) -> Burst {
        let now = self.next_at();
        match self.acks.pop_front_if(|&mut (at, _)| at == now) {
            Some((_, number)) if number <= self.acknowledged => return Burst::of(0, now, self.next),
            Some((_, number)) => self.on_ack(number, now),
            None if self.next > 0 => self.on_timeout(),
            None => {}
        }
        let in_flight = self.next - self.acknowledged + self.missing_among(0..self.acknowledged);
        let burst = Burst::of(self.cubic.window().saturating_sub(in_flight) as u32, now, self.next);
        self.sent_at.extend((burst.packets > 0).then_some((self.next, now)));
        (self.next, self.wakes_at) = (self.next + u64::from(burst.packets), now + self.timeout.length());
        burst
    }

    fn missing_among(&self, numbers: Range<u64>) -> u64 {
        let before_end = self.gaps.iter().take_while(|gap| gap.start < numbers.end);
        before_end.filter(|gap| gap.start >= numbers.start).map(|gap| gap.end - gap.start).sum()
    }

    fn on_ack(&mut self, number: u64, now: Micros) {
        let arrived = number - self.acknowledged - self.missing_among(self.acknowledged..number);
        self.acknowledged = number;
        while self.sent_at.get(1).is_some_and(|&(first, _)| first < number) {
            self.sent_at.pop_front();
        }
        self.sent_at.front().inspect(|&&(_, sent_at)| self.timeout.on_round_trip(now.since(sent_at)));
        while let Some(lost) = self.gaps.pop_front_if(|gap| gap.end + REORDERING <= number) {
            if lost.end > self.recovers_at {
                self.cubic.on_loss();
                self.recovers_at = self.next;
            }
        }
        if number > self.recovers_at {
            self.cubic.on_acknowledged(arrived, now);
        }
    }

    /// All that is under way is given up.
    fn on_timeout(&mut self) {
        self.cubic.on_timeout();
        self.timeout.doublings += 1;
        (self.acknowledged, self.recovers_at) = (self.next, self.next);
        self.gaps.clear();
        self.sent_at.clear();
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    /// The segments that it sends in answer to an ack for each of these, which arrive at 1 ms.
    fn answer(sender: &mut TcpSender, segments: impl IntoIterator<Item = u64>) -> u32 {
        let answer = |number| {
            sender.on_segment_handed_up(number);
            sender.on_ack_handed_up(number + 1, Micros(1_000));
            sender.take().packets
        };
        segments.into_iter().map(answer).sum()
    }

    fn started() -> TcpSender {
        let mut sender = TcpSender::new(Micros::ZERO..Micros::NEVER, Micros(2_000));
        assert_eq!(sender.take().packets, 10);
        sender
    }

    #[test]
    fn a_loss_is_noticed_after_three_later_segments_and_cuts_the_window_once_a_round_trip() {
        let mut sender = started();
        assert_eq!((answer(&mut sender, 0..10), sender.cubic.window()), (20, 20));
        answer(&mut sender, [11, 12]);
        assert_eq!(sender.cubic.window(), 22);
        answer(&mut sender, [13]);
        assert_eq!(sender.cubic.window(), 15);
        answer(&mut sender, 16..30);
        assert_eq!((sender.cubic.window(), sender.next - sender.acknowledged), (15, 15));
    }

    #[test]
    fn a_timeout_starts_again_from_one_segment_and_doubles() {
        let mut sender = started();
        let bursts = [(); 3].map(|()| sender.take()).map(|burst| (burst.arrives_at.seconds(), burst.packets));
        assert_eq!(bursts, [(1.0, 1), (3.0, 1), (7.0, 1)]);
    }
}
