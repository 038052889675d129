//! The rules of `docs/model.md`, written down as directly as they can be. Every power is summed
//! afresh, every backoff slot and timeout is an event, and every node is looked at every time.

use crate::radio::{BasicChannel, Channel, ChannelSet, Micros, Width};
use crate::scenario::{Network, NodeId};
use crate::sim::paper::schedule::{Events, Trace};
use crate::sim::paper::sender::{Attempt, Scale, Sender};
use crate::sim::paper::thresholds::WidthThresholds;
use crate::sim::{Frame, FrameKind, Loss};

#[derive(Clone, Copy)]
enum Doing {
    Nothing,
    WaitingForPackets {
        until: Micros,
    },
    /// `tick_at` is the end of the DIFS or of the present slot, if the AP is counting.
    Contending {
        tick_at: Option<Micros>,
        in_difs: bool,
    },
    Blocked,
    Exchanging(Step),
}

/// A frame on the air or, before `starts_at`, about to be.
#[derive(Clone, Copy)]
struct Step {
    attempt: Attempt,
    /// What it becomes once the RTS has arrived.
    eventual: Attempt,
    kind: FrameKind,
    starts_at: Micros,
    is_on_air: bool,
    loss: Option<Loss>,
}

impl Step {
    fn is_from_ap(&self) -> bool {
        matches!(self.kind, FrameKind::Rts | FrameKind::Data)
    }
}

struct Ap {
    doing: Doing,
    slots: u32,
    /// Before this it waits for an answer or changes channel.
    listens_at: Micros,
    /// For each basic channel of the band; `None` while busy.
    idle_since: Vec<Option<Micros>>,
}

pub struct Plain<'n> {
    network: &'n Network,
    now: Micros,
    aps: Vec<Ap>,
    senders: Vec<Sender<'n>>,
    nav_ends_at: Vec<Micros>,
    nav_began_at: Vec<Micros>,
    trace: Trace,
}

impl<'n> Plain<'n> {
    pub fn new(network: &'n Network, seed: u64) -> Self {
        let idle_since = vec![Some(Micros::ZERO); network.settings.band_channels as usize];
        let ap = |_| Ap { doing: Doing::Nothing, slots: 0, listens_at: Micros::ZERO, idle_since: idle_since.clone() };
        let mut plain = Self {
            network,
            now: Micros::ZERO,
            aps: network.cells.iter().map(ap).collect(),
            senders: (0..network.cells.len()).map(|wlan| Sender::new(network, wlan, seed)).collect(),
            nav_ends_at: vec![Micros::ZERO; network.radios.len()],
            nav_began_at: vec![Micros::NEVER; network.radios.len()],
            trace: Trace::default(),
        };
        plain.wlans().for_each(|wlan| plain.new_backoff(wlan));
        plain.start_and_stop_countdowns();
        plain
    }

    fn wlans(&self) -> std::ops::Range<usize> {
        0..self.aps.len()
    }

    fn length(&self, step: &Step, kind: FrameKind) -> Micros {
        let timing = &self.network.timing;
        [timing.rts, timing.cts, step.attempt.data, timing.block_ack][kind as usize]
    }

    /// The sender and the addressee.
    fn ends(&self, wlan: usize, step: &Step) -> (NodeId, NodeId) {
        let cell = &self.network.cells[wlan];
        let station = cell.links[step.attempt.link].station;
        if step.is_from_ap() { (cell.ap, station) } else { (station, cell.ap) }
    }

    fn on_air(&self) -> Vec<(usize, Step)> {
        let frame = |wlan: usize| match self.aps[wlan].doing {
            Doing::Exchanging(step) if step.is_on_air => Some((wlan, step)),
            _ => None,
        };
        self.wlans().filter_map(frame).collect()
    }

    fn power(&self, (wlan, step): &(usize, Step), at: NodeId, basic: BasicChannel) -> crate::radio::Milliwatts {
        let scale = if step.is_from_ap() {
            step.attempt.scale
        } else {
            Scale::of_response(self.network, step.attempt.channel.width())
        };
        self.network.power(self.ends(*wlan, step).0, at, step.attempt.channel, basic) * scale.factor()
    }

    fn can_decode(&self, node: NodeId, frame: &(usize, Step)) -> bool {
        self.can_decode_on(node, frame, frame.1.attempt.channel)
    }

    fn can_decode_on(&self, node: NodeId, frame: &(usize, Step), part: Channel) -> bool {
        part.basics().all(|basic| {
            let others = self.on_air().into_iter().filter(|other| other.0 != frame.0);
            let interference = others.map(|other| self.power(&other, node, basic)).sum();
            self.network.radio(node).receiver.can_decode(self.power(frame, node, basic), interference)
        })
    }

    /// Every AP senses every channel. A blocked AP is freed when one of its own turns idle.
    fn sense(&mut self) {
        let frames = self.on_air();
        for (wlan, cell) in self.network.cells.iter().enumerate() {
            for basic in cell.allocation.basics() {
                let powers = frames.iter().map(|frame| self.power(frame, cell.ap, basic));
                let is_busy = self.network.radio(cell.ap).receiver.is_busy(powers);
                let ap = &mut self.aps[wlan];
                if is_busy {
                    ap.idle_since[basic.index()] = None;
                } else if ap.idle_since[basic.index()].is_none() {
                    ap.idle_since[basic.index()] = Some(self.now);
                    if matches!(ap.doing, Doing::Blocked) {
                        ap.doing = CONTENDING;
                    }
                }
            }
        }
    }

    fn start_and_stop_countdowns(&mut self) {
        for (wlan, ap) in self.aps.iter_mut().enumerate() {
            let may_count = ap.idle_since[self.senders[wlan].primary.index()].is_some()
                && self.nav_ends_at[self.network.cells[wlan].ap.index()] <= self.now
                && ap.listens_at <= self.now;
            match ap.doing {
                Doing::Contending { .. } if !may_count => ap.doing = CONTENDING,
                Doing::Contending { tick_at: None, .. } => {
                    ap.doing = Doing::Contending { tick_at: Some(self.now + self.network.timing.difs), in_difs: true };
                }
                _ => {}
            }
        }
    }

    fn new_backoff(&mut self, wlan: usize) {
        if self.senders[wlan].wants_to_switch() {
            self.senders[wlan].switch();
            let ap = &mut self.aps[wlan];
            ap.listens_at = ap.listens_at.max(self.now) + self.network.settings.switch_time_us;
            self.network.cells[wlan].nodes().for_each(|node| self.nav_ends_at[node.index()] = Micros::ZERO);
        }
        self.aps[wlan].slots = self.senders[wlan].draw_backoff() + 1;
        self.look_at_queue(wlan);
    }

    fn look_at_queue(&mut self, wlan: usize) {
        let until = self.senders[wlan].has_packets_at(self.now);
        self.aps[wlan].doing = if until == self.now { CONTENDING } else { Doing::WaitingForPackets { until } };
    }

    fn end_frames(&mut self) {
        let timing = &self.network.timing;
        for (wlan, step) in self.on_air() {
            let Step { attempt, kind, starts_at, .. } = step;
            if starts_at + self.length(&step, kind) != self.now {
                continue;
            }
            let loss = step.loss.or((kind == FrameKind::Data && attempt.is_corrupt).then_some(Loss::PacketError));
            let (station, channel, ends_at) = (attempt.link, attempt.channel, self.now);
            self.trace.keep(|| Frame { wlan, station, kind, channel, starts_at, ends_at, loss });
            match (loss, FrameKind::ALL.get(kind as usize + 1).copied()) {
                (None, Some(kind)) => {
                    let starts_at = self.now + timing.sifs;
                    self.aps[wlan].doing =
                        Doing::Exchanging(Step { attempt: step.eventual, kind, starts_at, is_on_air: false, ..step });
                    continue;
                }
                (None, None) => self.senders[wlan].succeed(self.now, &attempt),
                (Some(loss), _) => self.senders[wlan].fail(loss),
            }
            let timeout = [timing.sifs + timing.cts, Micros::ZERO, timing.sifs, Micros::ZERO][kind as usize];
            self.aps[wlan].listens_at = self.now + timeout;
            self.new_backoff(wlan);
        }
    }

    fn fire_timers(&mut self) {
        for wlan in self.wlans() {
            match self.aps[wlan].doing {
                Doing::WaitingForPackets { until } if until == self.now => self.look_at_queue(wlan),
                Doing::Contending { tick_at, in_difs } if tick_at == Some(self.now) => {
                    let ap = &mut self.aps[wlan];
                    ap.slots -= u32::from(!in_difs);
                    ap.doing = Doing::Contending { tick_at: Some(self.now + self.network.timing.slot), in_difs: false };
                    if ap.slots == 0 {
                        self.access(wlan);
                    }
                }
                _ => {}
            }
        }
    }

    fn access(&mut self, wlan: usize) {
        let cell = &self.network.cells[wlan];
        let by_thresholds =
            self.senders[wlan].has_width_thresholds.then(|| self.free_by_thresholds(wlan, cell.ap, cell.allocation));
        let (cell, ap, sender) = (&self.network.cells[wlan], &mut self.aps[wlan], &mut self.senders[wlan]);
        let long_enough = |since| !cell.settings.pifs || self.now - since > self.network.timing.pifs;
        let free = ChannelSet::matching(cell.allocation, |basic| ap.idle_since[basic.index()].is_some_and(long_enough));
        ap.doing = if let Some(attempt) = sender.attempt(self.now, by_thresholds.unwrap_or(free)) {
            let kind = if cell.settings.rts_cts { FrameKind::Rts } else { FrameKind::Data };
            let nav_runs = self.nav_ends_at[cell.links[attempt.link].station.index()] > self.now;
            let loss = (kind == FrameKind::Rts && nav_runs).then_some(Loss::Nav);
            Doing::Exchanging(Step { attempt, eventual: attempt, kind, starts_at: self.now, is_on_air: false, loss })
        } else if sender.locks_up {
            Doing::Nothing
        } else {
            ap.slots = sender.draw_backoff();
            let any_busy = cell.allocation.basics().any(|basic| ap.idle_since[basic.index()].is_none());
            if any_busy { Doing::Blocked } else { CONTENDING }
        };
        if let Doing::Exchanging(step @ Step { attempt, .. }) = self.aps[wlan].doing
            && self.senders[wlan].may_be_narrowed
        {
            let free = self.free_by_thresholds(wlan, attempt.station, attempt.channel);
            let eventual = self.senders[wlan].narrowed(self.network, &attempt, free).unwrap_or(attempt);
            self.aps[wlan].doing = Doing::Exchanging(Step { eventual, ..step });
        }
    }

    fn free_by_thresholds(&self, wlan: usize, node: NodeId, within: Channel) -> ChannelSet {
        let frames = self.on_air();
        let powers = |basic| frames.iter().map(move |frame| self.power(frame, node, basic));
        WidthThresholds::new().free(self.senders[wlan].primary, within, powers)
    }

    fn survives(&self, frame @ (wlan, step): &(usize, Step)) -> bool {
        let addressee = self.ends(*wlan, step).1;
        let another_starts = self.on_air().iter().any(|other| other.0 != *wlan && other.1.starts_at == self.now);
        if another_starts || !self.network.has_lazy_capture() {
            return self.can_decode(addressee, frame);
        }
        let opens =
            step.starts_at == self.now && step.kind == FrameKind::first(self.network.cells[*wlan].settings.rts_cts);
        !opens || self.can_decode_on(addressee, frame, Channel::around(self.senders[*wlan].primary, Width::Mhz20))
    }

    fn start_frames(&mut self) {
        for ap in &mut self.aps {
            if let Doing::Exchanging(step) = &mut ap.doing {
                step.is_on_air |= step.starts_at == self.now;
            }
        }
        for frame @ (wlan, step) in self.on_air() {
            if step.loss.is_none() && !self.survives(&frame) {
                self.aps[wlan].doing = Doing::Exchanging(Step { loss: Some(Loss::Undecoded(step.kind)), ..step });
            }
        }
        for frame @ (wlan, step) in self.on_air() {
            if step.starts_at != self.now {
                continue;
            }
            if step.is_from_ap() {
                let ends_at = self.now + self.length(&step, step.kind);
                self.senders[wlan].transmits(step.attempt.channel.width(), self.now, ends_at);
            }
            let without_rts = step.kind == FrameKind::Data && !self.network.cells[wlan].settings.rts_cts;
            if matches!(step.kind, FrameKind::Rts | FrameKind::Cts) || without_rts || self.network.has_first_frame_nav()
            {
                self.set_navs(&frame);
            }
        }
    }

    fn set_navs(&mut self, frame @ (wlan, step): &(usize, Step)) {
        let sifs = self.network.timing.sifs;
        let rest: Micros =
            FrameKind::ALL[step.kind as usize..].iter().map(|&kind| self.length(step, kind) + sifs).sum();
        for node in self.network.nodes() {
            let own = self.network.radio(node).cell;
            let is_first = self.nav_ends_at[node.index()] <= self.now || self.nav_began_at[node.index()] == self.now;
            let (from, to) = self.ends(*wlan, step);
            let heeds =
                if self.network.has_first_frame_nav() { is_first && node != from && node != to } else { own != *wlan };
            if heeds
                && !self.is_in_exchange(node)
                && step.attempt.channel.contains(self.senders[own].primary)
                && self.can_decode(node, frame)
            {
                self.nav_ends_at[node.index()] = self.nav_ends_at[node.index()].max(self.now + rest - sifs);
                self.nav_began_at[node.index()] = self.now;
            }
        }
    }

    fn is_in_exchange(&self, node: NodeId) -> bool {
        let wlan = self.network.radio(node).cell;
        let (cell, ap) = (&self.network.cells[wlan], &self.aps[wlan]);
        match ap.doing {
            Doing::Exchanging(step) => {
                let missed_opening = step.loss.is_some() && step.kind == FrameKind::first(cell.settings.rts_cts);
                node == cell.ap || (node == cell.links[step.attempt.link].station && !missed_opening)
            }
            _ => node == cell.ap && self.now < ap.listens_at,
        }
    }

    /// The first instant from `from` on at which anything can happen.
    fn next_instant(&self, from: Micros) -> Micros {
        let timers = self.aps.iter().map(|ap| match ap.doing {
            Doing::WaitingForPackets { until } => until,
            Doing::Contending { tick_at: Some(tick_at), .. } => tick_at,
            Doing::Exchanging(step) if step.is_on_air => step.starts_at + self.length(&step, step.kind),
            Doing::Exchanging(step) => step.starts_at,
            _ => Micros::NEVER,
        });
        let waits = self.aps.iter().map(|ap| ap.listens_at).chain(self.nav_ends_at.iter().copied());
        timers.chain(waits).filter(|&time| time >= from).min().unwrap_or(Micros::NEVER)
    }
}

const CONTENDING: Doing = Doing::Contending { tick_at: None, in_difs: true };

impl<'n> Events<'n> for Plain<'n> {
    fn run_until(&mut self, stop_at: Micros) {
        self.now = self.next_instant(self.now);
        while self.now < stop_at {
            for sender in &mut self.senders {
                sender.has_packets_at(self.now);
            }
            self.end_frames();
            self.sense();
            self.fire_timers();
            self.start_frames();
            self.sense();
            self.start_and_stop_countdowns();
            self.now = self.next_instant(self.now + Micros(1));
        }
        self.now = stop_at;
    }

    fn observe(&mut self, wlan: usize) {
        let (cell, ap) = (&self.network.cells[wlan], &self.aps[wlan]);
        let is_exchanging = matches!(ap.doing, Doing::Exchanging(_));
        let busy = ChannelSet::matching(cell.allocation, |basic| ap.idle_since[basic.index()].is_none());
        let can_listen = !self.is_in_exchange(cell.ap);
        self.senders[wlan].observe(self.now, can_listen.then_some(busy));
        if !is_exchanging && self.senders[wlan].wants_to_switch() {
            self.new_backoff(wlan);
        }
    }

    fn senders<'a>(&'a mut self) -> impl Iterator<Item = &'a mut Sender<'n>>
    where
        'n: 'a,
    {
        self.senders.iter_mut()
    }

    fn trace(&mut self) -> &mut Trace {
        &mut self.trace
    }
}
