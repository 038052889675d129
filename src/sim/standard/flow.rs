//! The queue of one flow, from the arrival of a packet until it is handed up. Arrivals take no events: they are
//! admitted in a batch whenever the queue is about to be used.

use std::ops::Range;

use super::block_ack::Agreement;
use super::rate_control::RateControl;
use super::seq_set::SeqSet;
use crate::radio::{DataFormat, Mcs, Micros, Ticks, Width};
use crate::scenario::{AccessCategory, Direction, FlowSpec};
use crate::seed::Stream;
use crate::sim::traffic::{Arrivals, Books, Waiting};

/// How a flow is sent over one link.
pub(super) struct Route {
    /// The radios at its two ends.
    pub sender: usize,
    pub peer: usize,
    pub widest: Width,
    pub is_eht: bool,
    pub streams: u32,
    pub format: DataFormat,
    /// In one A-MPDU.
    pub most_packets: u32,
    pub rate: RateRule,
}

pub(super) enum RateRule {
    Fixed(Mcs),
    Adaptive(RateControl),
}

/// What only unsaturated traffic has.
pub(super) struct Load {
    arrivals: Arrivals,
    capacity: u64,
    pub books: Books,
}

#[derive(Clone, Copy, Default)]
pub(super) struct Tally {
    pub delivered: u64,
    /// At the retry limit.
    pub given_up: u64,
    /// Those that were answered, and the packets in them.
    pub ampdus: u64,
    pub aggregated: u64,
}

pub(super) struct Flow {
    pub bss: usize,
    pub station: usize,
    pub direction: Direction,
    pub category: AccessCategory,
    pub packet_bits: u32,
    /// By link. A station may lack the later ones.
    pub routes: Vec<Route>,
    pub agreement: Agreement,
    pub block_ack_bytes: u32,
    /// Whether a block ack was missed, and must be asked for before any more data.
    pub owes_request: bool,
    pub load: Option<Box<Load>>,
    /// The packets that have not been handed up. A saturated flow always has a window of them.
    pub waiting: Waiting,
    /// All that were ever admitted.
    arrived: u64,
    /// Given up, and not yet passed by the receiver.
    skipped: SeqSet,
    skipped_count: u32,
    pub tally: Tally,
}

impl Flow {
    pub fn new(bss: usize, spec: &FlowSpec, window: u32, routes: Vec<Route>, random: Stream) -> Self {
        let capacity = spec.settings.queue_capacity(crate::scenario::settings::Profile::Standard).into();
        let load = Arrivals::new(&spec.settings, 1, random)
            .map(|arrivals| Box::new(Load { arrivals, capacity, books: Books::default() }));
        let mut waiting = Waiting::default();
        waiting.push(Micros::ZERO, if load.is_none() { window } else { 0 });
        Self {
            bss,
            station: spec.station,
            direction: spec.direction,
            category: spec.settings.access_category,
            packet_bits: spec.settings.packet_bits,
            agreement: Agreement::new(window, routes.len()),
            block_ack_bytes: super::timing::block_ack_bytes(window),
            routes,
            owes_request: false,
            arrived: if load.is_none() { u64::MAX } else { 0 },
            load,
            waiting,
            skipped: SeqSet::default(),
            skipped_count: 0,
            tally: Tally::default(),
        }
    }

    #[inline]
    pub fn admit_before(&mut self, time: Micros) {
        let Some(load) = &mut self.load else { return };
        while let Some(batch) = load.arrivals.take_before(time) {
            let admitted = u64::from(batch.packets).min(load.capacity - (self.arrived - self.agreement.start));
            self.waiting.push(batch.arrives_at, admitted as u32);
            self.arrived += admitted;
            load.books.offered += u64::from(batch.packets);
            load.books.dropped += u64::from(batch.packets) - admitted;
        }
    }

    /// Within an instant, arrivals come before everything else.
    #[inline]
    fn admit_through(&mut self, now: Ticks) {
        self.admit_before(now.whole_micros() + Micros(1));
    }

    /// The packets that could go now.
    #[inline]
    pub fn sendable(&mut self, now: Ticks) -> u32 {
        self.admit_through(now);
        self.agreement.sendable(self.arrived)
    }

    /// When it has something to send, unless that waits for an exchange on another link.
    #[inline]
    pub fn ready_at(&mut self, now: Ticks) -> Ticks {
        match (self.sendable(now), &self.load) {
            (0, Some(load)) if !self.owes_request && !self.agreement.is_full() => load.arrivals.next_at().into(),
            (0, _) if !self.owes_request => Ticks::NEVER,
            _ => now,
        }
    }

    /// The receiver has got a link's A-MPDU, which took this time, but for the MPDUs at the `lost` places.
    #[inline]
    pub fn receive(&mut self, link: usize, packets: u32, lost: Option<&SeqSet>, time: Range<Ticks>) {
        if self.load.is_none() {
            return self.agreement.receive_all_but(link, lost);
        }
        // A packet's delay ends with its own last bit.
        let (mut number, length) = (self.agreement.start, (time.end - time.start).0 as f64 / f64::from(packets));
        for nth in 0..packets {
            number = self.agreement.flying_from(link, number);
            if !lost.is_some_and(|lost| lost.contains(nth.into())) {
                self.agreement.receive(number);
                if number == self.agreement.handed_up {
                    self.hand_up(time.start + Ticks((length * f64::from(nth + 1)) as u64));
                }
            }
            number += 1;
        }
    }

    /// Hands up what is in order, and passes over what was given up.
    #[inline]
    pub fn hand_up(&mut self, at: Ticks) {
        let (numbers, at) = (self.agreement.hand_up(), at.whole_micros());
        let count = (numbers.end - numbers.start) as u32;
        if self.skipped_count == 0 {
            self.deliver(count, at);
        } else {
            for number in numbers {
                if self.skipped.remove(number) {
                    self.skipped_count -= 1;
                    self.waiting.take(1, |_, _| ());
                    self.tally.given_up += 1;
                    self.load.iter_mut().for_each(|load| load.books.dropped += 1);
                } else {
                    self.deliver(1, at);
                }
            }
        }
        if self.load.is_none() {
            self.waiting.push(at, count);
        }
    }

    #[inline]
    fn deliver(&mut self, packets: u32, at: Micros) {
        self.tally.delivered += u64::from(packets);
        self.waiting.take(packets, |arrived_at, packets| {
            self.load.iter_mut().for_each(|load| load.books.delays.record(at.since(arrived_at), packets));
        });
    }

    /// Ends a link's exchange, and returns how many of its packets were confirmed.
    #[inline]
    pub fn settle(&mut self, link: usize, is_answered: bool, retry_limit: Option<u32>, now: Ticks) -> u32 {
        self.admit_through(now);
        let skip = |number| {
            self.skipped.insert(number);
            self.skipped_count += 1;
        };
        let confirmed = if is_answered {
            self.agreement.confirm(link, retry_limit, skip)
        } else {
            self.agreement.give_back(link, retry_limit, skip);
            0
        };
        if self.skipped_count > 0 {
            self.hand_up(now);
        }
        confirmed
    }

    /// Forgets the warm-up.
    pub fn begin_measuring(&mut self, now: Micros) {
        self.admit_before(now);
        self.tally = Tally::default();
        self.load.iter_mut().for_each(|load| load.books = Books::opening_with(&self.waiting));
    }
}
