//! The packets of one flow, from their arrival until they are handed up or dropped.
//!
//! Arrivals and the ends of lifetimes take no events: they are caught up with whenever the queue is about to be used.

use std::collections::VecDeque;
use std::ops::Range;

use crate::radio::{Micros, Mpdu};
use crate::scenario::settings::NetworkSettings;
use crate::scenario::{FlowSpec, TCP_HEADER_BITS};
use crate::seed::Stream;
use crate::sim::schedule::Window;
use crate::sim::traffic::{Books, Deadlines, Label, Source, Timetable, Waiting};

/// What only unsaturated traffic has.
#[derive(Clone)]
struct Load {
    source: Source,
    capacity: u64,
    lifetime: Micros,
    books: Books,
    /// Those that outlived their lifetime before they were ever sent.
    expired: u64,
    /// One for each packet that waits, unless they are all alike and have no deadline.
    labels: Option<VecDeque<Label>>,
    deadlines: Option<Deadlines>,
    /// Under TCP, the numbers that were handed up and have yet to be passed to the other end.
    for_peer: Vec<u64>,
}

/// How far a flow's packets have got, as counts from its first.
#[derive(Clone, Copy, Default)]
pub(super) struct Progress {
    /// They take no more room at the sender.
    pub confirmed: u64,
    pub handed_up: u64,
    /// They have been sent at least once, and so have their sequence numbers.
    pub sent: u64,
}

#[derive(Clone)]
pub(crate) struct Queue {
    /// The packets that have not been handed up.
    waiting: Waiting,
    packet_bits: u32,
    /// All that were ever admitted, less those that expired unsent.
    admitted: u64,
    load: Option<Box<Load>>,
    /// When a saturated flow has packets, unless that is always.
    span: Option<Range<Micros>>,
}

impl Queue {
    /// A saturated flow has packets without end, which never expire. For the scheduler it holds three A-MPDUs of
    /// them, each MPDU with so many packets, and gets a new one for each that leaves.
    pub fn new(flow: &FlowSpec, network: &NetworkSettings, packets_per_mpdu: u32, random: Stream) -> Self {
        let (settings, window) = (&flow.settings, Window::of(network));
        let deadline = settings.deadline_ms.filter(|_| settings.traffic.is_offered());
        let load = Source::new(flow, network.warmup_s, random).map(|source| Load {
            source,
            capacity: settings.queue_capacity(network.profile).into(),
            lifetime: settings.lifetime(network.profile),
            books: Books::default(),
            expired: 0,
            labels: settings.has_labels().then(VecDeque::new),
            deadlines: deadline.map(|ms| Deadlines::new(Micros::from_seconds(ms / 1e3), window)),
            for_peer: Vec::new(),
        });
        let span = Timetable::new(settings, network.warmup_s).filter(|_| load.is_none()).map(|table| table.span());
        let (mut waiting, from) = (Waiting::default(), span.as_ref().map_or(0, |span| span.start.0));
        // They come a microsecond apart, so that flows take turns from the start.
        (0..if load.is_none() { 3 } else { 0 }).for_each(|at| {
            waiting.push(Micros(from.saturating_add(at)), settings.aggregation_packets * packets_per_mpdu)
        });
        let admitted = if load.is_none() && span.is_none() { u64::MAX } else { 0 };
        Self { waiting, packet_bits: settings.packet_bits, admitted, load: load.map(Box::new), span }
    }

    #[inline]
    pub fn is_saturated(&self) -> bool {
        self.load.is_none()
    }

    /// Whether time changes nothing in it.
    #[inline]
    pub(super) fn is_steady(&self) -> bool {
        self.load.is_none() && self.span.is_none()
    }

    /// `None` if it is saturated.
    pub fn lifetime(&self) -> Option<Micros> {
        self.load.as_ref().map(|load| load.lifetime)
    }

    #[inline]
    pub(super) fn admitted(&self) -> u64 {
        self.admitted
    }

    /// For a queue that is up to date.
    #[inline]
    pub(super) fn next_arrival(&self, now: Micros) -> Option<Micros> {
        match &self.load {
            Some(load) => Some(load.source.next_at()),
            None => self.span.as_ref().map(|span| span.start).filter(|&start| start > now),
        }
    }

    #[inline]
    pub fn oldest_arrival(&self) -> Option<Micros> {
        self.waiting.oldest()
    }

    /// The arrival of the packet that follows the first so many.
    #[inline]
    pub(super) fn arrival_after(&self, packets: u32) -> Option<Micros> {
        self.waiting.arrival_after(packets)
    }

    /// The packets that take room at the sender. A saturated flow has those that it holds for the scheduler.
    #[inline]
    pub(super) fn reported_length(&self, progress: Progress) -> u64 {
        (self.admitted - progress.confirmed).min(if self.is_saturated() { self.waiting.len().into() } else { u64::MAX })
    }

    /// With one packet of the usual size.
    #[inline]
    pub(super) fn usual_mpdu(&self) -> Mpdu {
        Mpdu::of_one(self.packet_bits)
    }

    /// The size of the packet that follows the first so many.
    #[inline]
    pub(super) fn bits_after(&self, packets: u64) -> u32 {
        let labels = self.load.as_ref().and_then(|load| load.labels.as_ref());
        labels.map_or(self.packet_bits, |labels| labels[packets as usize].bits)
    }

    /// `None` if it is saturated or of TCP, whose delays and drops only reflect its own greed.
    pub fn books(&self) -> Option<(&Books, &Waiting)> {
        self.load.as_ref().filter(|load| !load.source.is_tcp()).map(|load| (&load.books, &self.waiting))
    }

    #[inline]
    pub fn is_tcp(&self) -> bool {
        self.load.as_ref().is_some_and(|load| load.source.is_tcp())
    }

    /// Whether its packets are the acknowledgments of a TCP connection.
    #[inline]
    pub fn has_acks(&self) -> bool {
        self.load.as_ref().is_some_and(|load| matches!(load.source, Source::Acks(_)))
    }

    /// How many frames wait whose deadline has not yet come.
    pub fn undecided_frames(&self, now: Micros) -> u64 {
        let of_load = |load: &Load| Some(load.deadlines.as_ref()?.undecided(load.labels.as_ref()?.iter(), now));
        self.load.as_deref().and_then(of_load).unwrap_or(0)
    }

    /// Passes the packets that were handed up to the other end of their TCP connection, whose queue is `back`. Says
    /// whether there were any.
    pub fn pass_on(&mut self, back: &mut Self, now: Micros) -> bool {
        let (Some(own), Some(back)) = (&mut self.load, &mut back.load) else { return false };
        own.for_peer.iter().for_each(|&number| back.source.on_packet_from_peer(number, now));
        own.for_peer.drain(..).len() > 0
    }

    pub(super) fn expired_unsent(&self) -> u64 {
        self.load.as_ref().map_or(0, |load| load.expired)
    }

    /// Admits what has arrived before this time, and drops the unsent packets whose lifetime has ended by then.
    #[inline]
    pub(super) fn catch_up(&mut self, time: Micros, progress: Progress) {
        if let Some(span) = &self.span {
            // Outside its span a saturated flow only finishes what it has begun.
            self.admitted = if span.start < time && time <= span.end { u64::MAX } else { progress.sent };
        }
        let Some(load) = &mut self.load else { return };
        loop {
            let burst = load.source.take_before(time);
            let too_old = burst.as_ref().map_or(time, |burst| burst.arrives_at).since(load.lifetime);
            if self.waiting.oldest().is_some_and(|oldest| oldest < too_old) {
                let spared = (progress.sent - progress.handed_up) as u32;
                let expired = self.waiting.remove_before(too_old, spared);
                load.labels.iter_mut().for_each(|all| _ = all.drain(spared as usize..(spared + expired) as usize));
                self.admitted -= u64::from(expired);
                load.expired += u64::from(expired);
                load.books.dropped += u64::from(expired);
            }
            let Some(burst) = burst else { return };
            let admitted = u64::from(burst.packets).min(load.capacity - (self.admitted - progress.confirmed));
            self.waiting.push(burst.arrives_at, admitted as u32);
            self.admitted += admitted;
            load.books.offered += u64::from(burst.packets);
            load.books.dropped += u64::from(burst.packets) - admitted;
            if let Some(labels) = &mut load.labels {
                labels.extend(burst.labels(self.packet_bits).take(admitted as usize));
                load.deadlines.iter().for_each(|deadlines| deadlines.on_arrival(burst.arrives_at, &mut load.books));
            }
        }
    }

    /// How many of its first packets have outlived their lifetime.
    #[inline]
    pub(super) fn outlived(&self, now: Micros) -> u64 {
        self.load.as_ref().map_or(0, |load| self.waiting.overdue(now, load.lifetime))
    }

    /// The receiver hands up this many of the first packets. Returns their payload in bits.
    #[inline]
    pub(super) fn on_delivered(&mut self, packets: u32, at: Micros) -> u64 {
        let of_equal_packets = u64::from(packets) * u64::from(self.packet_bits);
        let Some(load) = &mut self.load else {
            self.refill(packets, at);
            return of_equal_packets;
        };
        self.waiting.take(packets, |arrived_at, packets| load.books.delays.record(at.since(arrived_at), packets));
        if load.labels.is_some() { load.hand_up_labelled(packets, at) } else { of_equal_packets }
    }

    /// The receiver passes over this many of the first packets, which were given up.
    pub(super) fn on_passed_over(&mut self, packets: u32, at: Micros) {
        let Some(load) = &mut self.load else { return self.refill(packets, at) };
        self.waiting.take(packets, |_, packets| load.books.dropped += u64::from(packets));
        load.labels.iter_mut().for_each(|labels| _ = labels.drain(..packets as usize));
        load.deadlines.iter_mut().for_each(Deadlines::on_passed_over);
    }

    #[inline]
    fn refill(&mut self, packets: u32, at: Micros) {
        self.waiting.push(at, packets);
        self.waiting.take(packets, |_, _| ());
    }

    /// Forgets the warm-up.
    pub(super) fn begin_measuring(&mut self) {
        self.load.iter_mut().for_each(|load| (load.books, load.expired) = (Books::opening_with(&self.waiting), 0));
    }
}

impl Load {
    /// Returns their payload in bits. The headers of TCP are none, and so neither are its acks.
    fn hand_up_labelled(&mut self, packets: u32, at: Micros) -> u64 {
        let mut bits = 0;
        for label in self.labels.iter_mut().flat_map(|labels| labels.drain(..packets as usize)) {
            bits += u64::from(label.bits);
            self.deadlines.iter_mut().for_each(|deadlines| deadlines.on_handed_up(&label, at, &mut self.books));
            if self.source.is_tcp() {
                bits -= u64::from(TCP_HEADER_BITS);
                self.source.on_handed_up(&label);
                self.for_peer.push(label.number);
            }
        }
        bits
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::scenario::Scenario;

    /// A packet comes each millisecond, and lives for ten.
    #[test]
    fn unsent_packets_expire_and_make_room_and_those_on_the_air_stay() {
        let text = "profile = 'standard'; traffic = 'constant'; load_packets_per_s = 1_000; lifetime_ms = 10; \
                    queue_packets = 20; [[wlan]]; ap = [0, 0]; stations = [[1, 0]]";
        let scenario = Scenario::from_toml(&text.replace(';', "\n")).unwrap();
        let flow = &scenario.flows_of(&scenario.wlans[0])[0];
        let mut queue = Queue::new(flow, &scenario.settings.network, 1, crate::seed::stream(1, "queue", 0));
        queue.catch_up(Micros(3_000), Progress::default());
        queue.catch_up(Micros(100_000), Progress { sent: 3, ..Progress::default() });
        let (books, waiting) = queue.books().unwrap();
        assert_eq!((books.offered, books.dropped, queue.expired_unsent(), waiting.len()), (100, 87, 87, 13));
        assert_eq!(queue.outlived(Micros(100_000)), 3);
    }
}
