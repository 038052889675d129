//! One flow, with both of its ends: its queue, its block-ack agreement, and its links.

use super::block_ack::BlockAckAgreement;
use super::peer_link::PeerLink;
use super::queue::{Progress, Queue};
use crate::radio::{Mcs, Micros, Ticks};
use crate::scenario::{AccessCategory, Direction, FlowSpec};
use crate::sim::standard::control::Backlog;
use crate::sim::standard::frame::timing;
use crate::sim::standard::ns3::Departures;
use crate::sim::standard::phy::Received;

#[derive(Clone, Copy, Default)]
pub(crate) struct Tally {
    pub delivered: u64,
    pub retry_drops: u64,
    pub lifetime_drops: u64,
    /// The A-MPDUs that were answered.
    pub ampdus: u64,
    /// The packets in those.
    pub aggregated: u64,
}

#[derive(Clone)]
pub(crate) struct Flow {
    /// Counted from 0.
    pub station: usize,
    pub direction: Direction,
    pub category: AccessCategory,
    pub packet_bits: u32,
    /// `None` under rate control.
    pub fixed_mcs: Option<Mcs>,
    /// The one link that it may use, if it is bound to one.
    pub bound_to: Option<usize>,
    /// By link. A station may lack the later ones.
    pub links: Vec<PeerLink>,
    pub queue: Queue,
    agreement: BlockAckAgreement,
    /// Whether every block ack has the bitmap of the whole window, as in ns-3.
    has_full_bitmap: bool,
    /// The timeouts after which a packet is dropped. A packet under block ack has none, and ends by its lifetime.
    retry_limit: Option<u32>,
    /// Whether a block ack was missed, and must be asked for before any more data.
    pub(super) owes_block_ack_req: bool,
    /// No packet is handed up before an earlier one.
    last_handed_up_at: Ticks,
    tally: Tally,
}

impl Flow {
    pub fn new(spec: &FlowSpec, queue: Queue, window: u32, links: Vec<PeerLink>, ns3: &Departures) -> Self {
        let settings = &spec.settings;
        let is_urgent = settings.access_category < AccessCategory::BestEffort;
        let has_retry_limit = settings.aggregation_packets == 1 || (ns3.lenient_retries && is_urgent);
        Self {
            station: spec.station,
            direction: spec.direction,
            category: settings.access_category,
            packet_bits: settings.packet_bits,
            fixed_mcs: settings.mcs,
            bound_to: settings.link.map(|link| link as usize - 1),
            queue,
            agreement: BlockAckAgreement::new(window, links.len()),
            links,
            has_full_bitmap: ns3.full_bitmap,
            retry_limit: has_retry_limit.then_some(settings.retry_limit),
            owes_block_ack_req: false,
            last_handed_up_at: Ticks::ZERO,
            tally: Tally::default(),
        }
    }

    pub fn tally(&self) -> Tally {
        Tally { lifetime_drops: self.tally.lifetime_drops + self.queue.expired_unsent(), ..self.tally }
    }

    /// The links that it is sent over, each with its index.
    pub fn used_links(&self) -> impl Iterator<Item = (usize, &PeerLink)> {
        self.links.iter().enumerate().filter(|&(index, _)| self.bound_to.is_none_or(|bound| bound == index))
    }

    pub fn window(&self) -> u32 {
        self.agreement.window()
    }

    /// The length of the block ack that is to answer the next A-MPDU on a link. Its bitmap is the shortest that holds a
    /// full A-MPDU, and all else that is not confirmed.
    #[inline]
    pub fn next_block_ack_bytes(&self, link: &PeerLink) -> u32 {
        let needed = (self.agreement.next() - self.agreement.start()) as u32 + link.most_packets;
        timing::block_ack_bytes(if self.has_full_bitmap { self.window() } else { needed.min(self.window()) })
    }

    /// Brings the queue up to date for a look from outside. When, and how often, changes nothing in the run.
    #[inline]
    pub fn catch_up(&mut self, time: Micros) {
        let (confirmed, handed_up, sent) = (self.agreement.start(), self.agreement.handed_up(), self.agreement.next());
        self.queue.catch_up(time, Progress { confirmed, handed_up, sent });
    }

    /// Brings it up to date for its sender, who also gives up the lost packets that have outlived their lifetime. Within
    /// an instant, arrivals come before everything else.
    #[inline]
    fn update(&mut self, now: Ticks) {
        if self.queue.is_steady() {
            return;
        }
        self.catch_up(now.whole_micros() + Micros(1));
        if self.agreement.has_retries() {
            let outlived = self.queue.outlived(now.whole_micros());
            if outlived > 0 {
                self.tally.lifetime_drops += self.agreement.give_up_before(self.agreement.handed_up() + outlived);
                self.hand_up(now);
            }
        }
    }

    /// The packets that could go now.
    #[inline]
    pub(super) fn sendable(&mut self, now: Ticks) -> u32 {
        self.update(now);
        self.agreement.sendable(self.queue.admitted())
    }

    /// When it has something to send, unless that waits for an exchange on another link.
    #[inline]
    pub(super) fn ready_at(&mut self, now: Ticks) -> Ticks {
        match self.sendable(now) {
            0 if self.owes_block_ack_req => now,
            0 if self.agreement.is_full() => Ticks::NEVER,
            0 => self.queue.next_arrival(now.whole_micros()).map_or(Ticks::NEVER, Ticks::from),
            _ => now,
        }
    }

    /// For a flow that is up to date.
    #[inline]
    pub(super) fn backlog(&self, now: Ticks) -> Backlog {
        // What is on the air on another link is not waiting for this one.
        let on_air = if self.agreement.has_retries() { 0 } else { self.agreement.next() - self.agreement.handed_up() };
        let oldest_arrival = self.queue.arrival_after(on_air as u32).unwrap_or(now.whole_micros()).into();
        Backlog { station: self.station + 1, oldest_arrival, packets: self.agreement.sendable(self.queue.admitted()) }
    }

    /// An A-MPDU of this many packets is put together for a link.
    #[inline]
    pub(super) fn on_sending(&mut self, link: usize, packets: u32) {
        self.agreement.on_sending(link, packets);
    }

    /// The receiver has got a link's A-MPDU, or the next part of it. Returns the bits that it could then hand up.
    #[inline]
    pub(super) fn on_data(&mut self, link: usize, received: &Received, now: Ticks) -> u64 {
        let (before, lost) = (self.tally.delivered, received.lost.as_ref());
        if self.queue.is_saturated() && received.is_whole() {
            self.agreement.on_ampdu_received(link, lost);
        } else {
            // A packet's delay ends with its own last bit, or with that of an earlier packet that it had to wait for.
            for place in received.places.clone() {
                let has_arrived = !lost.is_some_and(|lost| lost.contains(place.into()));
                if self.agreement.on_next_mpdu(link, has_arrived) {
                    self.hand_up(received.end_of(place));
                }
            }
        }
        self.hand_up(now);
        (self.tally.delivered - before) * u64::from(self.packet_bits)
    }

    /// Hands up what is in order, and passes over what was given up.
    #[inline]
    fn hand_up(&mut self, at: Ticks) {
        let numbers = self.agreement.hand_up();
        if numbers.is_empty() {
            return;
        }
        self.last_handed_up_at = self.last_handed_up_at.max(at);
        let at = self.last_handed_up_at.whole_micros();
        if !self.agreement.has_given_up() {
            self.tally.delivered += numbers.end - numbers.start;
            return self.queue.on_delivered((numbers.end - numbers.start) as u32, at);
        }
        for number in numbers {
            if self.agreement.pass_over(number) {
                self.queue.on_passed_over(at);
            } else {
                self.tally.delivered += 1;
                self.queue.on_delivered(1, at);
            }
        }
    }

    /// The response to a link's frame of this many packets has come. Returns how many of them are confirmed.
    #[inline]
    pub(super) fn on_acknowledged(&mut self, link: usize, packets: u32, now: Ticks) -> u32 {
        self.update(now);
        self.owes_block_ack_req = false;
        self.tally.ampdus += u64::from(packets > 0);
        self.tally.aggregated += u64::from(packets);
        self.agreement.on_block_ack(link)
    }

    #[inline]
    pub(super) fn has_first_arrived(&self, link: usize) -> bool {
        self.agreement.has_first_arrived(link)
    }

    /// A link's A-MPDU, or the RTS before it, got no response.
    pub(super) fn on_timeout(&mut self, link: usize, now: Ticks) {
        self.update(now);
        self.tally.retry_drops += self.agreement.on_timeout(link, self.retry_limit);
        self.hand_up(now);
    }

    /// A link's A-MPDU is taken back before it was sent.
    pub(super) fn on_withdrawn(&mut self, link: usize) {
        self.agreement.on_timeout(link, None);
    }

    /// Forgets the warm-up.
    pub fn begin_measuring(&mut self, now: Micros) {
        self.catch_up(now);
        self.tally = Tally::default();
        self.links.iter_mut().for_each(|link| link.tally.begin_measuring());
        self.queue.begin_measuring();
    }
}
