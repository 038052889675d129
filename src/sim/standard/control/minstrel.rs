//! Chooses the MCS, and if need be a narrower channel, by what gets through.
//!
//! This is Minstrel (Smithies and Fietkau; evaluated by Xia, Hart and Fu, ICC 2013), with the groups by width and
//! the interval of Minstrel-HT. It keeps a moving average of each rate's success, sends at the rate of the highest
//! expected throughput, spends one attempt in ten on a faster one, and steps down after failures in a row.
//! The averages start from the SNR of the link, and a rate that noise alone rules out is never tried.

use crate::radio::{Mcs, Ticks, Width};

const INTERVAL: Ticks = Ticks::micros(50_000);
/// The weight of the past in the moving average.
const MEMORY: f32 = 0.75;
const PROBE_EVERY: u32 = 10;
/// A rate that gets through less often than this is taken to carry nothing.
const USELESS: f32 = 0.1;
/// After this many timeouts in a row each further one lowers the rate, as the retry chain does.
const PATIENCE: u32 = 2;
/// The averages are brought up to date at once if the rate in use has delivered under a quarter of this many.
const SUDDEN: u32 = 30;

#[derive(Clone, Copy)]
pub(crate) struct Rate {
    width: Width,
    mcs: Mcs,
    /// In any unit, without losses.
    throughput: f32,
    /// The chance of a packet against noise alone.
    ceiling: f32,
    success: f32,
    is_measured: bool,
    sent: u32,
    arrived: u32,
}

impl Rate {
    pub fn new(width: Width, mcs: Mcs, throughput: f64, success: f64) -> Self {
        let (throughput, success) = (throughput as f32, success as f32);
        Self { width, mcs, throughput, ceiling: success, success, is_measured: false, sent: 0, arrived: 0 }
    }

    fn expected(&self) -> f32 {
        if self.success < USELESS { 0.0 } else { self.success * self.throughput }
    }
}

#[derive(Clone, Copy)]
pub(crate) struct Choice {
    pub width: Width,
    pub mcs: Mcs,
    /// A probe carries one packet, so that it costs little.
    pub is_probe: bool,
    index: usize,
}

impl Choice {
    pub fn fixed(width: Width, mcs: Mcs) -> Self {
        Self { width, mcs, is_probe: false, index: 0 }
    }
}

pub(crate) struct RateControl {
    /// By width, then by MCS. The first is the most robust.
    rates: Vec<Rate>,
    /// For each limit on the width.
    best: [usize; Width::EVERY.len()],
    updates_at: Ticks,
    attempts: u32,
    last_probe: usize,
    timeouts: u32,
}

impl RateControl {
    pub fn new(all: impl Iterator<Item = Rate>) -> Self {
        let usable = all.enumerate().filter(|(index, rate)| *index == 0 || rate.expected() > 0.0);
        let rates = usable.map(|(_, rate)| rate).collect();
        let mut control = Self { rates, best: [0; _], updates_at: INTERVAL, attempts: 0, last_probe: 0, timeouts: 0 };
        control.rank();
        control
    }

    fn rank(&mut self) {
        let mut best = 0;
        for (index, rate) in self.rates.iter().enumerate() {
            best = if rate.expected() > self.rates[best].expected() { index } else { best };
            self.best[rate.width.doublings()..].fill(best);
        }
    }

    fn update(&mut self, now: Ticks) {
        for rate in self.rates.iter_mut().filter(|rate| rate.sent > 0) {
            let (seen, memory) = (rate.arrived as f32 / rate.sent as f32, if rate.is_measured { MEMORY } else { 0.0 });
            *rate = Rate {
                success: memory * rate.success + (1.0 - memory) * seen,
                is_measured: true,
                sent: 0,
                arrived: 0,
                ..*rate
            };
        }
        self.updates_at = now + INTERVAL;
        self.rank();
    }

    #[inline]
    pub fn choose(&mut self, widest: Width, now: Ticks) -> Choice {
        if now >= self.updates_at {
            self.update(now);
        }
        let best = self.best[widest.doublings()];
        self.attempts += 1;
        let probe =
            (self.attempts.is_multiple_of(PROBE_EVERY) && self.timeouts == 0).then(|| self.next_probe(best, widest));
        let index = probe
            .flatten()
            .unwrap_or_else(|| (PATIENCE..=self.timeouts).take(8).fold(best, |from, _| self.sturdier(from)));
        Choice {
            width: self.rates[index].width,
            mcs: self.rates[index].mcs,
            is_probe: probe.flatten().is_some(),
            index,
        }
    }

    /// The next in turn of the rates that could beat the best.
    fn next_probe(&mut self, best: usize, widest: Width) -> Option<usize> {
        let could_win = |&index: &usize| {
            let rate = &self.rates[index];
            index != best && rate.width <= widest && rate.ceiling * rate.throughput > self.rates[best].expected()
        };
        self.last_probe = (self.last_probe + 1..self.rates.len()).chain(0..=self.last_probe).find(could_win)?;
        Some(self.last_probe)
    }

    /// The best of the rates that are no wider and clearly slower.
    fn sturdier(&self, from: usize) -> usize {
        let slower = (0..from).filter(|&index| self.rates[index].throughput < 0.7 * self.rates[from].throughput);
        slower.max_by(|&a, &b| self.rates[a].expected().total_cmp(&self.rates[b].expected())).unwrap_or(0)
    }

    /// An A-MPDU has been answered, or has timed out with none `arrived`.
    #[inline]
    pub fn report(&mut self, choice: Choice, sent: u32, arrived: u32) {
        let rate = &mut self.rates[choice.index];
        (rate.sent, rate.arrived) = (rate.sent + sent, rate.arrived + arrived);
        if !choice.is_probe {
            self.timeouts = if arrived == 0 { self.timeouts + 1 } else { 0 };
            if self.timeouts != 1 && rate.sent > SUDDEN && 4 * rate.arrived < rate.sent {
                self.updates_at = Ticks::ZERO;
            }
        }
    }

    /// An RTS got no answer. That says nothing of the MCS, but many in a row may speak against the width.
    pub fn report_unanswered(&mut self, choice: Choice) {
        self.timeouts += u32::from(choice.width > Width::Mhz20 && !choice.is_probe);
    }
}
