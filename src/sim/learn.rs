//! The policy `LEARN`, as the agent of an AP: its bandit chooses among the primaries and widths of the allocation.

use std::time::Duration;

use super::bandit::{Arm, Bandit, TRIAL};
use crate::radio::{BasicChannel, Channel, ChannelSet, Width, WidthSet};
use crate::scenario::{AccessPoint, Agent, Observation, Offer};

#[derive(Clone)]
pub(super) struct Learner {
    allocation: Channel,
    bandit: Bandit,
    on_trial: Arm,
    /// When the trial began. `None` while the AP is on its way to the primary.
    began_at: Option<Duration>,
    length: Duration,
    bits: u64,
}

impl Learner {
    pub fn new(ap: &AccessPoint) -> Self {
        let (allocation, limit) = (ap.allocation, ap.allocation.width());
        Self {
            allocation,
            bandit: Bandit::new(allocation.basics().map(|_| WidthSet::up_to(limit)), ap.seed),
            on_trial: Arm { candidate: ap.primary.index() - allocation.first().index(), limit },
            began_at: Some(Duration::ZERO),
            length: TRIAL,
            bits: 0,
        }
    }

    fn note_room(&mut self, free: ChannelSet) {
        for (candidate, primary) in self.allocation.basics().enumerate() {
            let widest = free.widths_around(primary).widest();
            self.bandit.note_room(candidate, widest.map_or(0, Width::channels).into());
        }
    }

    fn primary_on_trial(&self) -> BasicChannel {
        BasicChannel::from_index((self.allocation.first().index() + self.on_trial.candidate) as u8)
    }
}

impl Agent for Learner {
    fn choose(&mut self, offer: &Offer) -> Option<Width> {
        self.bandit.note_offers(self.on_trial.candidate, offer.widest(), 1.0);
        Some(offer.widest().min(self.on_trial.limit))
    }

    fn observe(&mut self, seen: &Observation) -> Option<BasicChannel> {
        if seen.busy.is_some() {
            self.note_room(ChannelSet::matching(self.allocation, |basic| seen.is_busy(basic) == Some(false)));
        }
        let Some(began_at) = self.began_at else {
            self.began_at = (seen.primary() == self.primary_on_trial()).then_some(seen.time());
            return None;
        };
        self.bits += seen.delivered_bits();
        let elapsed = seen.time() - began_at;
        if elapsed < self.length {
            return None;
        }
        let bits = std::mem::take(&mut self.bits);
        self.bandit.reward(self.on_trial, bits as f64 / elapsed.as_micros() as f64);
        self.on_trial = self.bandit.best_arm().unwrap_or(self.on_trial);
        self.length = self.bandit.draw_trial_length();
        let primary = self.primary_on_trial();
        self.began_at = (primary == seen.primary()).then_some(seen.time());
        Some(primary)
    }
}
