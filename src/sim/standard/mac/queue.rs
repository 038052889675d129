//! The queue of one flow, from the arrival of a packet until it is handed up. Arrivals take no events: they are
//! admitted in a batch whenever the queue is about to be used.

use super::block_ack::BlockAckAgreement;
use super::peer_link::PeerLink;
use crate::radio::{Micros, Ticks};
use crate::scenario::settings::WlanSettings;
use crate::scenario::{AccessCategory, Direction, FlowSpec};
use crate::seed::Stream;
use crate::sim::standard::frame::{SeqSet, timing};
use crate::sim::standard::ns3::Departures;
use crate::sim::standard::phy::Received;
use crate::sim::traffic::{Arrivals, Books, Waiting};

/// The failures after which a packet is dropped, if failures of that kind count.
#[derive(Clone, Copy)]
pub(crate) struct RetryLimits {
    on_timeout: Option<u32>,
    on_block_ack: Option<u32>,
}

impl RetryLimits {
    pub fn new(settings: &WlanSettings, ns3: &Departures) -> Self {
        let is_spared = settings.access_category >= AccessCategory::BestEffort && settings.aggregation_packets > 1;
        Self {
            on_timeout: (!ns3.lenient_retries || !is_spared).then_some(settings.retry_limit),
            on_block_ack: (!ns3.lenient_retries).then_some(settings.retry_limit),
        }
    }
}

/// What only unsaturated traffic has.
pub(crate) struct Load {
    arrivals: Arrivals,
    capacity: u64,
    pub books: Books,
}

#[derive(Clone, Copy, Default)]
pub(crate) struct Tally {
    pub delivered: u64,
    /// At the retry limit.
    pub given_up: u64,
    /// Those that were answered, and the packets in them.
    pub ampdus: u64,
    pub aggregated: u64,
}

pub(crate) struct Flow {
    pub station: usize,
    pub direction: Direction,
    pub category: AccessCategory,
    pub packet_bits: u32,
    /// By link. A station may lack the later ones.
    pub links: Vec<PeerLink>,
    agreement: BlockAckAgreement,
    block_ack_bytes: u32,
    retry_limits: RetryLimits,
    /// Whether a block ack was missed, and must be asked for before any more data.
    pub(super) owes_block_ack_req: bool,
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
    pub fn new(spec: &FlowSpec, window: u32, retry_limits: RetryLimits, links: Vec<PeerLink>, random: Stream) -> Self {
        let capacity = spec.settings.queue_capacity(crate::scenario::settings::Profile::Standard).into();
        let load = Arrivals::new(&spec.settings, 1, random)
            .map(|arrivals| Box::new(Load { arrivals, capacity, books: Books::default() }));
        let mut waiting = Waiting::default();
        waiting.push(Micros::ZERO, if load.is_none() { window } else { 0 });
        Self {
            station: spec.station,
            direction: spec.direction,
            category: spec.settings.access_category,
            packet_bits: spec.settings.packet_bits,
            agreement: BlockAckAgreement::new(window, links.len()),
            block_ack_bytes: timing::block_ack_bytes(window),
            retry_limits,
            links,
            owes_block_ack_req: false,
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
            let admitted = u64::from(batch.packets).min(load.capacity - (self.arrived - self.agreement.start()));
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
            (0, Some(load)) if !self.owes_block_ack_req && !self.agreement.is_full() => load.arrivals.next_at().into(),
            (0, _) if !self.owes_block_ack_req => Ticks::NEVER,
            _ => now,
        }
    }

    #[inline]
    pub(super) fn oldest_arrival(&self) -> Option<Micros> {
        self.waiting.oldest()
    }

    #[inline]
    pub(super) fn block_ack_bytes(&self) -> u32 {
        self.block_ack_bytes
    }

    /// An A-MPDU of this many packets is put together for a link.
    #[inline]
    pub(super) fn on_sending(&mut self, link: usize, packets: u32) {
        self.agreement.take(link, packets);
    }

    /// The receiver has got a link's A-MPDU. Returns the bits that it could then hand up.
    #[inline]
    pub(super) fn on_data(&mut self, link: usize, packets: u32, received: &Received, now: Ticks) -> u64 {
        let before = self.tally.delivered;
        self.receive(link, packets, received);
        self.hand_up(now);
        (self.tally.delivered - before) * u64::from(self.packet_bits)
    }

    #[inline]
    fn receive(&mut self, link: usize, packets: u32, Received { lost, payload: time, .. }: &Received) {
        let lost = lost.as_ref();
        if self.load.is_none() {
            return self.agreement.receive_all_but(link, lost);
        }
        // A packet's delay ends with its own last bit.
        let (mut number, length) = (self.agreement.start(), (time.end - time.start).0 as f64 / f64::from(packets));
        for nth in 0..packets {
            number = self.agreement.flying_from(link, number);
            if !lost.is_some_and(|lost| lost.contains(nth.into())) {
                self.agreement.receive(number);
                if number == self.agreement.handed_up() {
                    self.hand_up(time.start + Ticks((length * f64::from(nth + 1)) as u64));
                }
            }
            number += 1;
        }
    }

    /// Hands up what is in order, and passes over what was given up.
    #[inline]
    fn hand_up(&mut self, at: Ticks) {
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

    /// The response to a link's frame of this many packets has come. Returns how many of them it confirms.
    #[inline]
    pub(super) fn on_acknowledged(&mut self, link: usize, packets: u32, now: Ticks) -> u32 {
        self.owes_block_ack_req = false;
        self.tally.ampdus += u64::from(packets > 0);
        self.tally.aggregated += u64::from(packets);
        self.settle(link, true, self.retry_limits.on_block_ack, now)
    }

    pub(super) fn on_timeout(&mut self, link: usize, now: Ticks) {
        self.settle(link, false, self.retry_limits.on_timeout, now);
    }

    /// A link's A-MPDU is taken back before it was sent.
    pub(super) fn on_withdrawn(&mut self, link: usize, now: Ticks) {
        self.settle(link, false, None, now);
    }

    /// Ends a link's exchange, and returns how many of its packets were confirmed.
    #[inline]
    fn settle(&mut self, link: usize, is_answered: bool, retry_limit: Option<u32>, now: Ticks) -> u32 {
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
