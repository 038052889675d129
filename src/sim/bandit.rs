//! The mind of the policy `LEARN`: a bandit over primary channels, with a second one over width limits.
//!
//! Time is cut into trials. Each trial holds one primary and one limit, and is rewarded with the
//! throughput that it got. The next trial goes to the option with the highest upper confidence
//! bound. Sensing decides the order in which primaries get their first trial, so that a run starts
//! on the promising ones.

use std::time::Duration;

use rand::{RngExt, SeedableRng};

use crate::radio::{Width, WidthSet};
use crate::seed::Stream;

/// About six full exchanges at 20 MHz. Each trial lasts a random 0.75 to 1.25 times this, so that
/// neighbours who both learn do not move in step.
pub(super) const TRIAL: Duration = Duration::from_millis(40);
/// How far one trial may be from an option's true mean, as a share of the best mean.
const DOUBT: f64 = 0.25;
/// What is left of a trial's weight one trial later. Neighbours may change; this forgets in 20 s.
const MEMORY: f64 = 0.998;
/// The trials that a primary must have had before narrower limits are tried on it.
const SETTLED: f64 = 12.0;
/// A limit is worth a trial only if wider channels are on offer this often.
const BINDING_SHARE: f64 = 0.2;

/// The time over which old trials fade.
pub(super) fn memory() -> Duration {
    TRIAL.div_f64(1.0 - MEMORY)
}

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
#[derive(Clone)]
struct Candidate {
    /// The limits that it may have.
    limits: WidthSet,
    by_limit: [Record; Width::EVERY.len()],
    /// How often each width was the widest on offer.
    offers: [f64; Width::EVERY.len()],
    /// The basic channels that were sensed free around it, summed over all looks.
    sensed_room: f64,
}

impl Candidate {
    fn may_try(&self, limit: Width) -> bool {
        let Some(widest) = self.limits.widest().filter(|&widest| widest != limit) else { return true };
        let all: f64 = self.offers.iter().sum();
        let wider: f64 = self.offers[limit.doublings() + 1..].iter().sum();
        // Without a limit, wide frames may all be lost; then the primary never earns its trials.
        let is_ready = self.by_limit.iter().map(|record| record.trials).sum::<f64>() >= SETTLED
            || (self.by_limit[widest.doublings()].trials > 0.0 && self.by_limit[widest.doublings()].reward == 0.0);
        is_ready && wider > BINDING_SHARE * all
    }
}

/// One option of the bandit.
#[derive(Clone, Copy)]
pub(crate) struct Arm {
    /// Its place among the primaries.
    pub candidate: usize,
    pub limit: Width,
}

#[derive(Clone)]
pub(crate) struct Bandit {
    candidates: Vec<Candidate>,
    random: Stream,
}

impl Bandit {
    /// `limits` has, for each primary, the width limits that it may have.
    pub fn new(limits: impl Iterator<Item = WidthSet>, seed: u64) -> Self {
        let candidate =
            |limits| Candidate { limits, by_limit: Default::default(), offers: Default::default(), sensed_room: 0.0 };
        Self { candidates: limits.map(candidate).collect(), random: Stream::seed_from_u64(seed) }
    }

    /// A look has found this many basic channels free around a primary.
    pub fn note_room(&mut self, candidate: usize, channels: f64) {
        self.candidates[candidate].sensed_room += channels;
    }

    /// A width was the widest on offer around a primary, this many times.
    pub fn note_offers(&mut self, candidate: usize, widest: Width, times: f64) {
        self.candidates[candidate].offers[widest.doublings()] += times;
    }

    pub fn reward(&mut self, arm: Arm, mbps: f64) {
        for record in self.candidates.iter_mut().flat_map(|candidate| &mut candidate.by_limit) {
            record.trials *= MEMORY;
            record.reward *= MEMORY;
        }
        let record = &mut self.candidates[arm.candidate].by_limit[arm.limit.doublings()];
        record.trials += 1.0;
        record.reward += mbps;
    }

    /// The option with the highest upper bound; among equals, the one with the most sensed room. There is none only if
    /// no primary has a limit.
    pub fn best_arm(&self) -> Option<Arm> {
        let records = self.candidates.iter().flat_map(|candidate| candidate.by_limit);
        // The floor keeps a starved AP looking.
        let scale = records.map(Record::mean).fold(1.0, f64::max);
        let options = self.candidates.iter().enumerate().flat_map(|(index, own)| {
            own.limits.iter().filter(|&limit| own.may_try(limit)).map(move |limit| {
                let bound = own.by_limit[limit.doublings()].upper_bound(scale);
                ((bound, own.sensed_room), Arm { candidate: index, limit })
            })
        });
        options.max_by(|(a, _), (b, _)| a.0.total_cmp(&b.0).then(a.1.total_cmp(&b.1))).map(|(_, arm)| arm)
    }

    pub fn draw_trial_length(&mut self) -> Duration {
        TRIAL.mul_f64(self.random.random_range(0.75..1.25))
    }
}
