//! The packets of one flow, from their arrival until they are handed up or dropped.
//!
//! Arrivals and the ends of lifetimes take no events: they are caught up with whenever the queue is about to be used.

use std::ops::Range;

use crate::radio::Micros;
use crate::scenario::settings::{NetworkSettings, WlanSettings};
use crate::seed::Stream;
use crate::sim::traffic::{Arrivals, Books, Timetable, Waiting};

/// What only unsaturated traffic has.
#[derive(Clone)]
struct Load {
    arrivals: Arrivals,
    capacity: u64,
    lifetime: Micros,
    books: Books,
    /// Those that outlived their lifetime before they were ever sent.
    expired: u64,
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
    /// All that were ever admitted, less those that expired unsent.
    admitted: u64,
    load: Option<Box<Load>>,
    /// When a saturated flow has packets, unless that is always.
    span: Option<Range<Micros>>,
}

impl Queue {
    /// A saturated flow has packets without end, which never expire. For the scheduler it holds three A-MPDUs of
    /// them, and gets a new one for each that leaves.
    pub fn new(settings: &WlanSettings, network: &NetworkSettings, random: Stream) -> Self {
        let (profile, timetable) = (network.profile, Timetable::new(settings, network.warmup_s));
        let span = timetable.as_ref().map(Timetable::span_us).map(|us| Micros(us.start as u64)..Micros(us.end as u64));
        let (capacity, lifetime) = (settings.queue_capacity(profile).into(), settings.lifetime(profile));
        let load = Arrivals::new(settings, 1, timetable, random)
            .map(|arrivals| Box::new(Load { arrivals, capacity, lifetime, books: Books::default(), expired: 0 }));
        let (mut waiting, span) = (Waiting::default(), span.filter(|_| load.is_none()));
        let from = span.as_ref().map_or(0, |span| span.start.0);
        // They come a microsecond apart, so that flows take turns from the start.
        (0..if load.is_none() { 3 } else { 0 })
            .for_each(|at| waiting.push(Micros(from.saturating_add(at)), settings.aggregation_packets));
        Self { waiting, admitted: if load.is_none() && span.is_none() { u64::MAX } else { 0 }, load, span }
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
            Some(load) => Some(load.arrivals.next_at()),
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

    /// `None` if it is saturated.
    pub fn books(&self) -> Option<(&Books, &Waiting)> {
        self.load.as_ref().map(|load| (&load.books, &self.waiting))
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
            let batch = load.arrivals.take_before(time);
            let too_old = batch.as_ref().map_or(time, |batch| batch.arrives_at).since(load.lifetime);
            if self.waiting.oldest().is_some_and(|oldest| oldest < too_old) {
                let expired =
                    u64::from(self.waiting.remove_before(too_old, (progress.sent - progress.handed_up) as u32));
                self.admitted -= expired;
                load.expired += expired;
                load.books.dropped += expired;
            }
            let Some(batch) = batch else { return };
            let admitted = u64::from(batch.packets).min(load.capacity - (self.admitted - progress.confirmed));
            self.waiting.push(batch.arrives_at, admitted as u32);
            self.admitted += admitted;
            load.books.offered += u64::from(batch.packets);
            load.books.dropped += u64::from(batch.packets) - admitted;
        }
    }

    /// How many of its first packets have outlived their lifetime.
    #[inline]
    pub(super) fn outlived(&self, now: Micros) -> u64 {
        self.load.as_ref().map_or(0, |load| self.waiting.overdue(now, load.lifetime))
    }

    /// The receiver hands up this many of the first packets.
    #[inline]
    pub(super) fn on_delivered(&mut self, packets: u32, at: Micros) {
        match &mut self.load {
            Some(load) => self
                .waiting
                .take(packets, |arrived_at, packets| load.books.delays.record(at.since(arrived_at), packets)),
            None => self.refill(packets, at),
        }
    }

    /// The receiver passes over the first packet, which was given up.
    pub(super) fn on_passed_over(&mut self, at: Micros) {
        match &mut self.load {
            Some(load) => self.waiting.take(1, |_, _| load.books.dropped += 1),
            None => self.refill(1, at),
        }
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

#[cfg(test)]
mod tests {
    use super::*;
    use crate::scenario::settings::{Assignment, Profile, Settings, Traffic};

    /// A packet comes each millisecond, and lives for ten.
    #[test]
    fn unsent_packets_expire_and_make_room_and_those_on_the_air_stay() {
        let mut settings = Settings::default();
        settings.apply(&Assignment::new("lifetime_ms", &10.into()).unwrap());
        let settings = WlanSettings {
            traffic: Traffic::Constant,
            load_packets_per_s: Some(1_000.0),
            queue_packets: Some(20),
            ..settings.wlan
        };
        let mut queue = Queue::new(
            &settings,
            &NetworkSettings { profile: Profile::Standard, ..Default::default() },
            crate::seed::stream(1, "queue", 0),
        );
        queue.catch_up(Micros(3_000), Progress::default());
        queue.catch_up(Micros(100_000), Progress { sent: 3, ..Progress::default() });
        let (books, waiting) = queue.books().unwrap();
        assert_eq!((books.offered, books.dropped, queue.expired_unsent(), waiting.len()), (100, 87, 87, 13));
        assert_eq!(queue.outlived(Micros(100_000)), 3);
    }
}
