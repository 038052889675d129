//! The policy `LEARN`: a bandit over primary channels, with a second one over width limits.
//!
//! Time is cut into trials. Each trial holds one primary and one limit, and is rewarded with the
//! throughput that it got. The next trial goes to the option with the highest upper confidence
//! bound. Sensing decides the order in which primaries get their first trial, so that a run starts
//! on the promising ones.

use std::time::Duration;

use rand::{RngExt, SeedableRng};

use crate::radio::{BasicChannel, Channel, ChannelSet, Width};
use crate::scenario::{AccessPoint, Agent, Observation, Offer};
use crate::seed::Stream;

/// About six full exchanges at 20 MHz. Each trial lasts a random 0.75 to 1.25 times this, so that
/// neighbours who both learn do not move in step.
const TRIAL: Duration = Duration::from_millis(40);
/// How far one trial may be from an option's true mean, as a share of the best mean.
const DOUBT: f64 = 0.25;
/// What is left of a trial's weight one trial later. Neighbours may change; this forgets in 20 s.
const MEMORY: f64 = 0.998;
/// The trials that a primary must have had before narrower limits are tried on it.
const SETTLED: f64 = 12.0;
/// A limit is worth a trial only if wider channels are on offer this often.
const BINDING_SHARE: f64 = 0.2;

/// The fading record of one option.
#[derive(Clone, Copy, Default)]
struct Record {
    trials: f64,
    reward: f64,
}

impl Record {
    fn mean(self) -> f64 {
        if self.trials > 0.0 { self.reward / self.trials } else { 0.0 }
    }

    fn upper_bound(self, scale: f64) -> f64 {
        if self.trials > 0.0 { self.mean() + DOUBT * scale / self.trials.sqrt() } else { f64::INFINITY }
    }
}

/// All that is known of one primary.
struct Candidate {
    primary: BasicChannel,
    by_limit: [Record; Width::EVERY.len()],
    /// How often each width was the widest on offer.
    offers: [f64; Width::EVERY.len()],
    /// The basic channels that were sensed free around it, summed over all looks.
    sensed_room: u64,
}

pub(super) struct Learner {
    allocation: Channel,
    candidates: Vec<Candidate>,
    random: Stream,
    /// The candidate and limit on trial.
    current: (usize, Width),
    /// When the trial began. `None` while the AP is on its way to the primary.
    began_at: Option<Duration>,
    length: Duration,
    bits: u64,
}

impl Learner {
    pub fn new(ap: &AccessPoint) -> Self {
        let candidate =
            |primary| Candidate { primary, by_limit: Default::default(), offers: Default::default(), sensed_room: 0 };
        Self {
            allocation: ap.allocation,
            candidates: ap.allocation.basics().map(candidate).collect(),
            random: Stream::seed_from_u64(ap.seed),
            current: (ap.primary.index() - ap.allocation.first().index(), ap.allocation.width()),
            began_at: Some(Duration::ZERO),
            length: TRIAL,
            bits: 0,
        }
    }

    fn note_room(&mut self, free: ChannelSet) {
        for candidate in &mut self.candidates {
            let widest = free.widths_around(candidate.primary).widest();
            candidate.sensed_room += widest.map_or(0, |width| u64::from(width.channels()));
        }
    }

    fn reward(&mut self, mbps: f64) {
        for record in self.candidates.iter_mut().flat_map(|candidate| &mut candidate.by_limit) {
            record.trials *= MEMORY;
            record.reward *= MEMORY;
        }
        let (candidate, limit) = self.current;
        let record = &mut self.candidates[candidate].by_limit[limit.doublings()];
        record.trials += 1.0;
        record.reward += mbps;
    }

    /// The option with the highest upper bound; among equals, the one with the most sensed room.
    fn next_trial(&self) -> (usize, Width) {
        let records = self.candidates.iter().flat_map(|candidate| candidate.by_limit);
        // The floor keeps a starved AP looking.
        let scale = records.map(Record::mean).fold(1.0, f64::max);
        let widest = self.allocation.width();
        let options = self.candidates.iter().enumerate().flat_map(|(index, candidate)| {
            let limits =
                Width::EVERY.into_iter().filter(move |&limit| limit == widest || candidate.may_try(limit, widest));
            limits.map(move |limit| {
                ((candidate.by_limit[limit.doublings()].upper_bound(scale), candidate.sensed_room), (index, limit))
            })
        });
        let best = options.max_by(|(a, _), (b, _)| a.0.total_cmp(&b.0).then(a.1.cmp(&b.1)));
        best.map_or(self.current, |(_, option)| option)
    }
}

impl Candidate {
    fn may_try(&self, limit: Width, widest: Width) -> bool {
        let all: f64 = self.offers.iter().sum();
        let wider: f64 = self.offers[limit.doublings() + 1..].iter().sum();
        // Without a limit, wide frames may all be lost; then the primary never earns its trials.
        let is_ready = self.by_limit.iter().map(|record| record.trials).sum::<f64>() >= SETTLED
            || (self.by_limit[widest.doublings()].trials > 0.0 && self.by_limit[widest.doublings()].reward == 0.0);
        is_ready && wider > BINDING_SHARE * all
    }
}

impl Agent for Learner {
    fn choose(&mut self, offer: &Offer) -> Option<Width> {
        let (candidate, limit) = self.current;
        self.candidates[candidate].offers[offer.widest().doublings()] += 1.0;
        Some(offer.widest().min(limit))
    }

    fn observe(&mut self, seen: &Observation) -> Option<BasicChannel> {
        if seen.busy.is_some() {
            self.note_room(ChannelSet::matching(self.allocation, |basic| seen.is_busy(basic) == Some(false)));
        }
        let Some(began_at) = self.began_at else {
            self.began_at = (seen.primary() == self.candidates[self.current.0].primary).then_some(seen.time());
            return None;
        };
        self.bits += seen.delivered_bits();
        let elapsed = seen.time() - began_at;
        if elapsed < self.length {
            return None;
        }
        let bits = std::mem::take(&mut self.bits);
        self.reward(bits as f64 / elapsed.as_micros() as f64);
        self.current = self.next_trial();
        self.length = TRIAL.mul_f64(self.random.random_range(0.75..1.25));
        let primary = self.candidates[self.current.0].primary;
        self.began_at = (primary == seen.primary()).then_some(seen.time());
        Some(primary)
    }
}
