//! An AP's own decisions and counts: all that it does without looking at the medium.

use rand::RngExt;
use rand::distr::Bernoulli;

use super::queue::Queue;
use crate::error::Result;
use crate::radio::{BasicChannel, Channel, ChannelSet, Micros, PerWidth, Width, WidthSet};
use crate::scenario::settings::WlanSettings;
use crate::scenario::{AccessCategory, Cell, Direction, Network, NodeId, Policy, Timing, WidthRule};
use crate::seed::{self, Stream};
use crate::sim::adaptive::Adaptive;
use crate::sim::schedule::Window;
use crate::sim::{FlowOutcome, Loss, Losses, StationOutcome, Stock, Usage, WlanOutcome};

/// An exchange that an AP has decided on.
#[derive(Clone, Copy, Debug)]
pub(super) struct Attempt {
    /// The index of the destination among the WLAN's links.
    pub link: usize,
    pub station: NodeId,
    pub channel: Channel,
    pub packets: u32,
    pub data: Micros,
    /// Whether the DATA, should it arrive, falls to the packet error rate.
    pub is_corrupt: bool,
    /// Of the DATA.
    pub scale: Scale,
}

/// A frame's power over what its width would give it, as a power of two.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
pub(super) struct Scale(i8);

impl Scale {
    /// Gives each basic channel of a frame of `width` the power that one of a frame of `like` has.
    fn as_dense_as(network: &Network, width: Width, like: Width) -> Self {
        Self(if network.spectrum.split { width.doublings() as i8 - like.doublings() as i8 } else { 0 })
    }

    /// That of a CTS or a block ACK.
    pub fn of_response(network: &Network, width: Width) -> Self {
        let is_unsplit = network.settings.as_in_2020(network.settings.unsplit_responses);
        Self::as_dense_as(network, width, if is_unsplit { Width::Mhz20 } else { width })
    }

    #[inline(always)]
    pub fn factor(self) -> f64 {
        [0.125, 0.25, 0.5, 1.0, 2.0, 4.0, 8.0, 16.0][(self.0 + 3) as usize % 8]
    }
}

enum Mind {
    Rule(WidthRule),
    Agent(Box<Adaptive>),
}

#[derive(Clone, Copy, Default)]
struct Delivered {
    packets: u64,
    ampdus: u64,
}

/// What an AP keeps of one link, so that an attempt finds it all in one place.
#[derive(Clone, Copy)]
#[repr(align(64))]
struct Destination {
    station: NodeId,
    widths: WidthSet,
    /// How long a full A-MPDU lasts at each of `widths`.
    full_data: PerWidth<Micros>,
    delivered: Delivered,
}

#[derive(Default)]
struct Counts {
    blocked: u64,
    switches: u64,
    losses: Losses,
}

pub(super) struct Sender<'n> {
    pub cell: &'n Cell,
    pub primary: BasicChannel,
    /// Whether being blocked silences it for good, as SCB in the archived runs.
    pub locks_up: bool,
    /// Whether its free channels are those of `width_thresholds`.
    pub has_width_thresholds: bool,
    /// Whether `narrowing_cts` applies to it.
    pub may_be_narrowed: bool,
    timing: &'n Timing,
    window: Window,
    random: Stream,
    packet_error: Bernoulli,
    stage: u32,
    backoff_offset_slots: u32,
    cw_min: u32,
    aggregation_packets: u32,
    mind: Mind,
    /// The links that can carry anything.
    reachable: Vec<usize>,
    /// The one of them, if there is just one.
    only_link: Option<usize>,
    /// `None` under saturated traffic.
    queue: Option<Box<Queue>>,
    counts: Counts,
    /// By link.
    destinations: Box<[Destination]>,
    airtime: PerWidth<Micros>,
    /// The width, the start and the end of the frame that was booked last.
    latest: (Width, Micros, Micros),
}

impl<'n> Sender<'n> {
    pub fn new(network: &'n Network, wlan: usize, seed: u64) -> Self {
        let cell = &network.cells[wlan];
        let agent = || Mind::Agent(Box::new(Adaptive::new(cell, seed::derive(seed, "agent", wlan as u64))));
        let WlanSettings { backoff_offset_slots, cw_min, aggregation_packets, packet_bits, .. } = cell.settings;
        let reachable: Vec<_> = (0..cell.links.len()).filter(|&link| cell.links[link].is_alive()).collect();
        let full_data = |rate| network.timing.data(aggregation_packets, packet_bits, rate);
        let destinations = cell.links.iter().map(|link| Destination {
            station: link.station,
            widths: link.widths,
            full_data: PerWidth::from_fn(|width| link.rates[width].map_or(Micros::ZERO, full_data)),
            delivered: Delivered::default(),
        });
        Self {
            cell,
            primary: cell.primary,
            locks_up: network.settings.scb_locks_up()
                && cell.policy == Policy::Static
                && cell.allocation.first().number() != 1,
            has_width_thresholds: network.settings.as_in_2020(network.settings.width_thresholds)
                && cell.policy == Policy::AlwaysMax,
            may_be_narrowed: network.settings.as_in_2020(network.settings.narrowing_cts)
                && cell.policy == Policy::AlwaysMax
                && cell.settings.rts_cts,
            timing: &network.timing,
            window: Window::of(&network.settings),
            random: seed::stream(seed, "access", wlan),
            packet_error: Bernoulli::new(cell.settings.packet_error_rate).expect("the setting is a probability"),
            stage: 0,
            backoff_offset_slots,
            cw_min,
            aggregation_packets,
            mind: cell.rule.map_or_else(agent, Mind::Rule),
            only_link: (reachable.len() == 1).then(|| reachable[0]),
            reachable,
            queue: Queue::new(
                cell,
                cell.settings.queue_capacity(network.settings.profile),
                seed::stream(seed, "traffic", wlan),
            )
            .map(Box::new),
            counts: Counts::default(),
            destinations: destinations.collect(),
            airtime: PerWidth::default(),
            latest: (Width::Mhz20, Micros::ZERO, Micros::ZERO),
        }
    }

    /// 0 to CW - 1 slots.
    #[inline]
    pub fn draw_backoff(&mut self) -> u32 {
        self.backoff_offset_slots + self.random.random_range(0..self.cw_min << self.stage)
    }

    /// The first instant from `now` on at which there is something to send.
    #[inline]
    pub fn has_packets_at(&mut self, now: Micros) -> Micros {
        match &mut self.queue {
            _ if self.reachable.is_empty() => Micros::NEVER,
            None => now,
            Some(queue) => queue.has_packets_at(now),
        }
    }

    /// Rule 2: picks the destination and the channel, or `None` if the AP is blocked.
    #[inline(always)]
    pub fn attempt(&mut self, now: Micros, free: ChannelSet) -> Option<Attempt> {
        let (link, queued) = match (&mut self.queue, self.only_link) {
            (Some(queue), _) => queue.draw_destination(now, &mut self.random),
            (None, Some(only)) => (only, u32::MAX),
            (None, None) => {
                (self.reachable[self.random.random_range(0..self.reachable.len() as u32) as usize], u32::MAX)
            }
        };
        let destination = &self.destinations[link];
        let widths = free.widths_around(self.primary) & destination.widths;
        let width = match &mut self.mind {
            Mind::Rule(rule) => rule.draw(widths, &mut self.random),
            Mind::Agent(agent) => agent.choose(now, widths, free),
        };
        let Some(width) = width else {
            self.counts.blocked += 1;
            return None;
        };
        let (packets, data) =
            if queued >= self.aggregation_packets && destination.full_data[width] <= self.timing.longest_data {
                (self.aggregation_packets, destination.full_data[width])
            } else {
                let rate = self.cell.links[link].rates[width].expect("only widths with a rate are offered");
                self.timing.fitting(queued.min(self.aggregation_packets), self.cell.settings.packet_bits, rate)
            };
        Some(Attempt {
            link,
            station: destination.station,
            channel: Channel::around(self.primary, width),
            packets,
            data,
            is_corrupt: self.random.sample(self.packet_error),
            scale: Scale::default(),
        })
    }

    /// What is left of an attempt if its station finds only these channels free. The packets, the MCS and
    /// the power on each basic channel stay.
    pub fn narrowed(&self, network: &Network, attempt: &Attempt, free: ChannelSet) -> Option<Attempt> {
        let (wide, narrow) = (attempt.channel.width(), free.widths_around(self.primary).widest()?);
        let rate = self.cell.links[attempt.link].rates[wide]?.moved(wide, narrow);
        let data = self.timing.data(attempt.packets, self.cell.settings.packet_bits, rate);
        let scale = Scale::as_dense_as(network, narrow, wide);
        (narrow < wide).then_some(Attempt { channel: Channel::around(self.primary, narrow), data, scale, ..*attempt })
    }

    /// Books a frame that the AP sends.
    #[inline]
    pub fn transmits(&mut self, width: Width, starts_at: Micros, ends_at: Micros) {
        self.airtime[width] += self.window.overlap(starts_at, ends_at);
        self.latest = (width, starts_at, ends_at);
    }

    /// Undoes [`Self::transmits`].
    pub fn takes_back(&mut self, width: Width, starts_at: Micros, ends_at: Micros) {
        self.airtime[width] = self.airtime[width] - self.window.overlap(starts_at, ends_at);
        self.latest = (width, starts_at, starts_at);
    }

    /// Rule 5: a block ACK has just ended.
    #[inline(always)]
    pub fn succeed(&mut self, now: Micros, attempt: &Attempt) {
        self.stage = 0;
        let delivered = &mut self.destinations[attempt.link].delivered;
        delivered.packets += u64::from(attempt.packets);
        delivered.ampdus += 1;
        if let Some(queue) = &mut self.queue {
            queue.deliver(now, attempt.link, attempt.packets);
        }
        if let Mind::Agent(agent) = &mut self.mind {
            agent.credit(u64::from(attempt.packets) * u64::from(self.cell.settings.packet_bits));
        }
    }

    /// Rule 5: the attempt is lost.
    #[inline]
    pub fn fail(&mut self, loss: Loss) {
        self.counts.losses.count(loss);
        if self.cell.settings.cw_doubling {
            self.stage = (self.stage + 1).min(self.cell.settings.backoff_stages);
        }
    }

    /// Shows the agent what the AP senses. It may ask for another primary.
    pub fn observe(&mut self, now: Micros, busy: Option<ChannelSet>) {
        if let Mind::Agent(agent) = &mut self.mind {
            agent.observe(now, self.primary, busy);
        }
    }

    #[inline]
    pub fn wants_to_switch(&self) -> bool {
        matches!(&self.mind, Mind::Agent(agent) if agent.wish.is_some())
    }

    /// Moves to the primary that the agent asked for, and starts there at stage 0.
    pub fn switch(&mut self) {
        if let Mind::Agent(agent) = &mut self.mind
            && let Some(primary) = agent.wish.take()
        {
            self.primary = primary;
            self.stage = 0;
            self.counts.switches += 1;
        }
    }

    /// Forgets the warm-up.
    pub fn begin_measuring(&mut self) {
        self.counts = Counts::default();
        self.destinations.iter_mut().for_each(|destination| destination.delivered = Delivered::default());
        if let Some(queue) = &mut self.queue {
            queue.begin_measuring(self.window.opens_at);
        }
    }

    pub fn stock(&mut self, now: Micros) -> Stock {
        let packets: u64 = self.destinations.iter().map(|destination| destination.delivered.packets).sum();
        let queued_packets = self.queue.as_mut().map_or(0, |queue| queue.held_at(now).into());
        Stock { delivered_bits: packets * u64::from(self.cell.settings.packet_bits), queued_packets }
    }

    /// From the end of the warm-up until now.
    pub fn outcome(&mut self, now: Micros) -> Result<WlanOutcome> {
        if let Mind::Agent(agent) = &mut self.mind {
            agent.verdict(&self.cell.policy, &self.cell.name)?;
        }
        let length = (now - self.window.opens_at).0 as f64;
        let (mut airtime, (width, starts_at, ends_at)) = (self.airtime, self.latest);
        airtime[width] = airtime[width] - self.window.overlap(starts_at.max(now), ends_at);
        let mbps = |sent: Delivered| sent.packets as f64 * f64::from(self.cell.settings.packet_bits) / length;
        let aggregation = |sent: Delivered| (sent.ampdus > 0).then(|| sent.packets as f64 / sent.ampdus as f64);
        let (traffic, per_station) = self.queue.as_mut().map(|queue| queue.outcomes(now)).unzip();
        let mut per_station = per_station.into_iter().flatten();
        let delivered = || self.destinations.iter().map(|destination| destination.delivered);
        let stations = delivered().map(|sent| StationOutcome {
            throughput_mbps: mbps(sent),
            mean_aggregation: aggregation(sent),
            traffic: per_station.next(),
        });
        let all = Delivered {
            packets: delivered().map(|sent| sent.packets).sum(),
            ampdus: delivered().map(|sent| sent.ampdus).sum(),
        };
        let Micros(on_air) = airtime.0.into_iter().sum();
        let Micros(spectrum) = Width::ALL.into_iter().map(|width| airtime[width] * width.mhz()).sum();
        let stations: Vec<_> = stations.collect();
        let flow = |(station, number): (&StationOutcome, usize)| {
            FlowOutcome::new(number, Direction::Down, AccessCategory::BestEffort, station.clone())
        };
        Ok(WlanOutcome {
            name: self.cell.name.clone(),
            throughput_mbps: mbps(all),
            bandwidth_mhz: spectrum as f64 / length,
            airtime: on_air as f64 / length,
            attempts: all.ampdus + self.counts.losses.total(),
            blocked: self.counts.blocked,
            losses: self.counts.losses,
            mean_aggregation: aggregation(all),
            final_primary: self.primary,
            switches: self.counts.switches,
            traffic,
            flows: stations.iter().zip(1..).map(flow).collect(),
            stations,
            usage: Usage::default(),
            width_shares: airtime.0.map(|time| time.0 as f64 / on_air.max(1) as f64).to_vec(),
        })
    }
}
