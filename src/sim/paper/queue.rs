//! The packets that an AP holds.
//!
//! **Late admission.** Arrivals are not events. Between two departures a queue only fills, so
//! admitting the arrivals in a batch, just before the queue is next used, keeps and drops exactly
//! the packets that admitting each on time would.

use rand::RngExt;

use crate::radio::Micros;
use crate::scenario::Cell;
use crate::seed::Stream;
use crate::sim::TrafficOutcome;
use crate::sim::traffic::{Arrivals, Books, Waiting, summarise};

/// The packets for one station.
struct Flow {
    is_reachable: bool,
    waiting: Waiting,
    books: Books,
}

pub(in crate::sim) struct Queue {
    arrivals: Arrivals,
    flows: Vec<Flow>,
    capacity: u32,
    held: u32,
}

impl Queue {
    /// `None` for saturated traffic.
    pub fn new(cell: &Cell, capacity: u32, random: Stream) -> Option<Self> {
        let arrivals = Arrivals::new(&cell.settings, cell.links.len() as u32, None, random)?;
        let flow = |is_reachable| Flow { is_reachable, waiting: Waiting::default(), books: Books::default() };
        let flows = cell.links.iter().map(|link| flow(link.is_alive())).collect();
        Some(Self { arrivals, flows, capacity, held: 0 })
    }

    fn admit_before(&mut self, time: Micros) {
        while let Some(batch) = self.arrivals.take_before(time) {
            let flow = &mut self.flows[batch.link];
            let admitted = if flow.is_reachable { batch.packets.min(self.capacity - self.held) } else { 0 };
            flow.waiting.push(batch.arrives_at, admitted);
            flow.books.offered += u64::from(batch.packets);
            flow.books.dropped += u64::from(batch.packets - admitted);
            self.held += admitted;
        }
    }

    /// Within an instant, arrivals come before everything else.
    fn admit_through(&mut self, now: Micros) {
        self.admit_before(now + Micros(1));
    }

    /// `now` if the queue holds a packet, or else the time of the next arrival.
    pub fn has_packets_at(&mut self, now: Micros) -> Micros {
        self.admit_through(now);
        if self.held > 0 { now } else { self.arrivals.next_at() }
    }

    /// One of the stations that have packets, with their number. The queue must not be empty.
    pub fn draw_destination(&mut self, now: Micros, random: &mut Stream) -> (usize, u32) {
        self.admit_through(now);
        let mut backlogged = (0..self.flows.len()).filter(|&link| self.flows[link].waiting.len() > 0);
        let count = backlogged.clone().count() as u32;
        let drawn = if count > 1 { random.random_range(0..count) } else { 0 };
        let link = backlogged.nth(drawn as usize).expect("an AP contends only while it has packets");
        (link, self.flows[link].waiting.len())
    }

    /// Takes out the oldest packets of a station, whose block ACK ends now.
    pub fn deliver(&mut self, now: Micros, link: usize, packets: u32) {
        self.admit_through(now);
        let flow = &mut self.flows[link];
        flow.waiting.take(packets, |arrived_at, packets| flow.books.delays.record(now - arrived_at, packets));
        self.held -= packets;
    }

    pub fn begin_measuring(&mut self, now: Micros) {
        self.admit_before(now);
        for flow in &mut self.flows {
            flow.books = Books::opening_with(&flow.waiting);
        }
    }

    pub fn held_at(&mut self, now: Micros) -> u32 {
        self.admit_before(now);
        self.held
    }

    /// The outcome of the whole WLAN, and of each station.
    pub fn outcomes(&mut self, now: Micros) -> (TrafficOutcome, Vec<TrafficOutcome>) {
        self.admit_before(now);
        (outcome(&self.flows, now), self.flows.chunks(1).map(|flow| outcome(flow, now)).collect())
    }
}

fn outcome(flows: &[Flow], now: Micros) -> TrafficOutcome {
    summarise(flows.iter().map(|flow| (&flow.books, &flow.waiting)), now)
}
