//! One flow, with both of its ends: its queue, its block-ack agreement, and its links.

use super::block_ack::BlockAckAgreement;
use super::buffer_report::BufferReport;
use super::packing::{Packing, Supply};
use super::peer_link::PeerLink;
use super::queue::{Progress, Queue};
use crate::radio::{Ampdu, Generation, Mcs, Micros, Mpdu, Scheme, Ticks};
use crate::scenario::{AccessCategory, Direction, FlowSpec};
use crate::sim::standard::control::Backlog;
use crate::sim::standard::frame::{OccupiedChannel, timing};
use crate::sim::standard::ns3::Departures;
use crate::sim::standard::phy::Received;

#[derive(Clone, Copy, Default)]
pub(crate) struct Tally {
    /// Of payload.
    pub delivered_bits: u64,
    pub retry_drops: u64,
    pub lifetime_drops: u64,
    /// The A-MPDUs that were answered.
    pub ampdus: u64,
    /// The MPDUs in those.
    pub aggregated: u64,
}

#[derive(Clone)]
pub(crate) struct Flow {
    /// Counted from 0.
    pub station: usize,
    pub direction: Direction,
    pub category: AccessCategory,
    /// `None` under rate control.
    pub fixed_mcs: Option<Mcs>,
    /// The one link that it may use, if it is bound to one.
    pub bound_to: Option<usize>,
    /// Whether it may go within the service periods of its WLAN.
    pub is_served_by_periods: bool,
    /// By link. A station may lack the later ones.
    pub links: Vec<PeerLink>,
    pub queue: Queue,
    agreement: BlockAckAgreement,
    packing: Packing,
    /// Whether every block ack has the bitmap of the whole window, as in ns-3.
    has_full_bitmap: bool,
    /// The timeouts after which a packet is dropped. A packet under block ack has none, and ends by its lifetime.
    retry_limit: Option<u32>,
    /// Whether a block ack was missed, and must be asked for before any more data.
    pub(super) owes_block_ack_req: bool,
    /// The latest that the AP has got, on any link.
    pub(super) report: Option<BufferReport>,
    /// No packet is handed up before an earlier one.
    last_handed_up_at: Ticks,
    tally: Tally,
}

impl Flow {
    pub fn new(spec: &FlowSpec, queue: Queue, window: u32, links: Vec<PeerLink>, ns3: &Departures) -> Self {
        let settings = &spec.settings;
        let is_urgent = settings.access_category < AccessCategory::BestEffort;
        let generation = links[0].mode.generation;
        let has_block_ack = settings.aggregation_packets > 1 && generation > Generation::WiFi3;
        let has_retry_limit = !has_block_ack || (ns3.lenient_retries && is_urgent);
        Self {
            station: spec.station,
            direction: spec.direction,
            category: settings.access_category,
            packing: Packing::new(
                settings.full_mpdu(generation),
                settings.amsdu_bytes(generation),
                settings.has_equal_packets(),
                window,
            ),
            fixed_mcs: settings.mcs,
            bound_to: settings.link.map(|link| link as usize - 1),
            is_served_by_periods: settings.rtwt_served,
            queue,
            agreement: BlockAckAgreement::new(window, links.len()),
            links,
            has_full_bitmap: ns3.full_bitmap,
            retry_limit: has_retry_limit.then_some(settings.retry_limit),
            owes_block_ack_req: false,
            report: None,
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

    /// An MPDU with as many packets of the usual size as it may have.
    pub fn full_mpdu(&self) -> Mpdu {
        self.packing.full()
    }

    /// The numbers and the MPDUs of the A-MPDU that a link has just put on the air.
    pub fn on_the_air(&self, link: usize) -> impl Iterator<Item = (u64, Mpdu)> {
        self.agreement.in_flight(link).map(|number| (number, self.packing.mpdu(number)))
    }

    /// What a block ack says: the number that its bitmap starts at, and whether each from there on has arrived.
    pub fn bitmap(&self) -> (u64, impl Iterator<Item = bool>) {
        (self.agreement.start(), (self.agreement.start()..).map(|number| self.agreement.has_arrived(number)))
    }

    /// The length of the block ack that is to answer the next A-MPDU on a link. Its bitmap is the shortest that holds a
    /// full A-MPDU, and all else that is not confirmed.
    #[inline]
    pub fn next_block_ack_bytes(&self, link: &PeerLink) -> u32 {
        let needed = (self.agreement.next() - self.agreement.start()) as u32 + link.most.mpdus;
        timing::block_ack_bytes(if self.has_full_bitmap { self.window() } else { needed.min(self.window()) })
    }

    /// Brings the queue up to date. When, and how often, changes nothing that its sender does.
    #[inline]
    pub fn catch_up(&mut self, time: Micros) {
        self.queue.catch_up(time, self.progress());
    }

    #[inline]
    fn progress(&self) -> Progress {
        let numbers = [self.agreement.start(), self.agreement.handed_up(), self.agreement.next()];
        let [confirmed, handed_up, sent] = numbers.map(|number| self.packing.packets_before(number));
        Progress { confirmed, handed_up, sent }
    }

    /// The packets that were never sent.
    #[inline]
    fn unsent(&self) -> u64 {
        self.queue.admitted() - self.packing.packets_before(self.agreement.next())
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
                self.give_up_first(outlived, now);
            }
        }
    }

    /// Gives up the lost MPDUs that hold any of the first so many packets.
    fn give_up_first(&mut self, packets: u64, now: Ticks) {
        let (first_kept, next) = (self.progress().handed_up + packets, self.agreement.next());
        let end = (self.agreement.handed_up()..next).find(|&number| self.packing.packets_before(number) >= first_kept);
        self.tally.lifetime_drops +=
            self.agreement.give_up_before(end.unwrap_or(next), |number| self.packing.mpdu(number).packets);
        self.hand_up(now);
    }

    /// The MPDUs that could go now, if none were an A-MSDU.
    #[inline(always)]
    pub(super) fn sendable(&mut self, now: Ticks) -> u32 {
        self.update(now);
        self.agreement.sendable(self.unsent())
    }

    /// For a flow that is up to date and has something to send: the fullest A-MPDU within `most`, and the mean length
    /// of its MPDUs. With `is_forced` it has one MPDU whatever its length. Nothing is sent yet.
    #[inline]
    pub(super) fn fill(&mut self, most: Ampdu, is_forced: bool) -> (Ampdu, u32) {
        self.fill_from(self.unsent(), most, is_forced)
    }

    /// The same, with no more than so many of the packets that were never sent.
    #[inline(always)]
    pub(super) fn fill_from(&mut self, unsent: u64, most: Ampdu, is_forced: bool) -> (Ampdu, u32) {
        if self.packing.is_uniform() {
            let (mpdu, mpdus) = (self.packing.full(), most.mpdus.min(self.agreement.sendable(unsent)));
            let ampdu = Ampdu::of_equal(mpdu, Ampdu { mpdus, ..most });
            return (if is_forced && ampdu.mpdus == 0 { ampdu.with(mpdu) } else { ampdu }, mpdu.bytes_in_ampdu());
        }
        let Progress { handed_up, sent, .. } = self.progress();
        let unsent = (sent..sent + unsent).map(|packet| self.queue.bits_after(packet - handed_up));
        let supply = Supply { retries: self.agreement.retries(), fresh: self.agreement.fresh(), unsent };
        let ampdu = self.packing.fill(supply, most, is_forced);
        (ampdu, ampdu.bytes / ampdu.mpdus.max(1))
    }

    /// For a flow that is up to date: about what all that waits would take of A-MPDUs, and what one packet would. A
    /// saturated flow counts as more than any TXOP carries.
    #[inline]
    pub(super) fn waiting_bytes(&self) -> [u32; 2] {
        const MOST_PACKETS: u64 = 1 << 18;
        let (retries, each) =
            (self.agreement.sendable(0) * self.packing.full().packets, self.queue.usual_mpdu().bytes_in_ampdu());
        [(self.unsent().min(MOST_PACKETS) as u32 + retries).saturating_mul(each), each]
    }

    /// The length of a full A-MPDU on a link.
    #[inline]
    pub(super) fn longest_ampdu_bytes(&self, link: usize) -> u32 {
        let (most, each) = (self.links[link].most, self.packing.full().bytes_in_ampdu());
        (most.mpdus * each).min(most.bytes).max(each)
    }

    /// For a flow that is up to date and has something to send: how long a PPDU with its next MPDU alone would last.
    pub(super) fn time_of_first_mpdu(&mut self, link: usize, scheme: Scheme, channel: OccupiedChannel) -> Ticks {
        let (first, _) = self.fill(Ampdu { mpdus: 1, bytes: 0 }, true);
        self.links[link].mode.timing(scheme, channel.width, channel.punctured).duration(first)
    }

    /// Those of the packets that were never sent which the AP has been told of.
    #[inline]
    pub(super) fn reported_unsent(&self) -> u64 {
        let unreported = self.queue.admitted().saturating_sub(self.report.map_or(0, |report| report.admitted));
        self.unsent().saturating_sub(unreported)
    }

    /// Whether more is queued than the block-ack window lets go.
    #[inline]
    pub(super) fn is_window_the_limit(&self) -> bool {
        let fresh = self.agreement.fresh();
        self.unsent() / u64::from(self.packing.full().packets) > fresh.end - fresh.start
    }

    /// Whether the AP knows of anything that the station has to send: by a report, or by a hole in its own bitmap.
    #[inline]
    pub(super) fn has_reported_packets(&self) -> bool {
        self.report.is_some() && (self.agreement.sendable(self.reported_unsent()) > 0 || self.owes_block_ack_req)
    }

    /// The station is sending a frame on a link with OFDMA, and puts the length of its queue into that.
    pub(super) fn write_report(&mut self, link: usize, now: Ticks) {
        // Packets may have come since the frame was planned.
        if !self.queue.is_steady() {
            self.catch_up(now.whole_micros() + Micros(1));
        }
        let queued = self.queue.reported_length(self.progress());
        let report = BufferReport::new(self.queue.admitted(), queued * u64::from(self.queue.usual_mpdu().bytes()));
        self.links[link].ofdma.iter_mut().for_each(|own| own.report = report);
    }

    /// The AP has decoded that frame.
    pub(super) fn read_report(&mut self, link: usize, now: Ticks) {
        self.report = self.links[link].ofdma.as_ref().map(|own| BufferReport { at: now, ..own.report });
    }

    /// The arrival of the first packet that an A-MPDU of so many MPDUs would leave behind.
    pub(super) fn arrival_after(&self, mpdus: u32) -> Option<Micros> {
        self.queue.arrival_after(self.packets_on_air() + mpdus * self.packing.full().packets)
    }

    /// What is on the air on another link is not waiting for this one.
    #[inline]
    fn packets_on_air(&self) -> u32 {
        let Progress { handed_up, sent, .. } = self.progress();
        if self.agreement.has_retries() { 0 } else { (sent - handed_up) as u32 }
    }

    /// When it has something to send, unless that waits for an exchange on another link.
    #[inline(always)]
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
        let oldest_arrival = self.queue.arrival_after(self.packets_on_air()).unwrap_or(now.whole_micros()).into();
        Backlog { station: self.station + 1, oldest_arrival, packets: self.agreement.sendable(self.unsent()) }
    }

    /// The A-MPDU that was [filled](Self::fill) last, of this many MPDUs, goes to a link.
    #[inline]
    pub(super) fn on_sending(&mut self, link: usize, mpdus: u32) {
        self.agreement.on_sending(link, mpdus);
    }

    /// The receiver has got a link's A-MPDU, or the next part of it. Returns the bits that it could then hand up.
    #[inline(always)]
    pub(super) fn on_data(&mut self, link: usize, received: &Received, now: Ticks) -> u64 {
        let (before, lost) = (self.tally.delivered_bits, received.lost.as_deref());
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
        self.tally.delivered_bits - before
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
            let packets = self.packing.packets_before(numbers.end) - self.packing.packets_before(numbers.start);
            self.tally.delivered_bits += self.queue.on_delivered(packets as u32, at);
            return;
        }
        for number in numbers {
            let packets = self.packing.mpdu(number).packets;
            if self.agreement.pass_over(number) {
                self.queue.on_passed_over(packets, at);
            } else {
                self.tally.delivered_bits += self.queue.on_delivered(packets, at);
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
        self.tally.retry_drops +=
            self.agreement.on_timeout(link, self.retry_limit, |number| self.packing.mpdu(number).packets);
        self.hand_up(now);
    }

    /// A link's A-MPDU is taken back before it was sent.
    pub(super) fn on_withdrawn(&mut self, link: usize) {
        self.agreement.on_timeout(link, None, |_| 0);
    }

    /// Forgets the warm-up.
    pub fn begin_measuring(&mut self, now: Micros) {
        self.catch_up(now);
        self.tally = Tally::default();
        self.links.iter_mut().for_each(|link| link.tally.begin_measuring());
        // Without a warm-up the queue has nothing to forget, and already holds what arrives at time 0.
        if now > Micros::ZERO {
            self.queue.begin_measuring();
        }
    }
}
