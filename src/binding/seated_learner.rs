//! `LEARN` in the seat of an agent, as a baseline.
//!
//! As a policy, `LEARN` stays inside its WLAN's allocation and may narrow at no cost. Here its bandit has just the
//! agent's channels and widths, senses what the agent observes, and pays for each move as the agent does. It keeps its
//! own pace, so its trials do not end with the steps.

use std::time::Duration;

use super::seat::Seat;
use crate::error::Result;
use crate::radio::{Width, WidthSet};
use crate::seed;
use crate::sim::bandit::{Arm, Bandit};
use crate::sim::{Change, PausedRun, Reading};

#[derive(Clone, Copy)]
enum Phase {
    Starting,
    /// The switching time is not held against the option that it has moved to.
    Moving(Arm),
    OnTrial {
        arm: Arm,
        began_at: Duration,
        bits_before: u64,
    },
}

/// The baseline of one learner in one episode.
#[derive(Clone)]
pub struct SeatedLearner {
    seat: Seat,
    primaries: Vec<u8>,
    /// The widest that it may choose.
    widest: Width,
    bandit: Bandit,
    phase: Phase,
    due_at: Duration,
}

impl SeatedLearner {
    /// With no `primaries`, or no `widths`, it keeps the one that it was deployed with.
    pub fn new(seat: &Seat, primaries: &[u8], widths: &[Width], seed: u64) -> Self {
        let home = seat.home_channel();
        let primaries = if primaries.is_empty() { vec![home.primary] } else { primaries.to_vec() };
        let widths = if widths.is_empty() { &[home.width] } else { widths };
        let limits = |&primary: &u8| {
            let channels = widths.iter().filter_map(|&width| seat.channel_for(primary, width));
            channels.fold(WidthSet::default(), |all, channel| all.with(channel.width))
        };
        Self {
            bandit: Bandit::new(primaries.iter().map(limits), seed::derive(seed, "agent", seat.wlan as u64)),
            widest: widths.iter().copied().fold(Width::Mhz20, Width::max),
            seat: seat.clone(),
            primaries,
            phase: Phase::Starting,
            due_at: Duration::ZERO,
        }
    }

    /// Takes in its AP's reading of a step. A channel that it does not `scan` counts as idle, and a wide one as idle for
    /// as long as its busiest part.
    pub fn sense(&mut self, readings: &[Reading], scans: bool) {
        let known = || readings[self.seat.wlan].channels.iter().filter(|own| scans || own.is_own);
        let busy = |number| known().find(|own| own.channel == number).and_then(|own| own.busy_share).unwrap_or(0.0);
        for (candidate, &primary) in self.primaries.iter().enumerate() {
            let (limits, mut wider_idle) = (Width::EVERY.into_iter().rev().filter(|&limit| limit <= self.widest), 0.0);
            for channel in limits.filter_map(|limit| self.seat.channel_for(primary, limit)) {
                let idle = 1.0 - channel.numbers().map(busy).fold(0.0, f64::max);
                let as_widest = (idle - std::mem::replace(&mut wider_idle, idle)).max(0.0);
                self.bandit.note_room(candidate, as_widest * f64::from(channel.width.channels()));
                self.bandit.note_offers(candidate, channel.width, as_widest);
            }
        }
    }

    /// When it is next to [`act`](Self::act), in the time of the run.
    pub fn due_at(&self) -> Duration {
        self.due_at
    }

    /// Ends a trial and moves on, or begins a trial after a move.
    pub fn act(&mut self, run: &mut PausedRun) -> Result<()> {
        let (now, bits) = (run.time(), run.delivered_bits(self.seat.wlan));
        match self.phase {
            Phase::Starting => {}
            Phase::Moving(arm) => {
                self.phase = Phase::OnTrial { arm, began_at: now, bits_before: bits };
                self.due_at = now + self.bandit.draw_trial_length();
                return Ok(());
            }
            Phase::OnTrial { arm, began_at, bits_before } => {
                self.bandit.reward(arm, (bits - bits_before) as f64 / (now - began_at).as_micros() as f64);
            }
        }
        let Some(arm) = self.bandit.best_arm() else {
            self.due_at = Duration::MAX;
            return Ok(());
        };
        let channel = |run: &PausedRun| run.scenario().wlans[self.seat.wlan].real_links()[0];
        let before = channel(run);
        self.seat.steer(run, Change::new().with_channel(self.primaries[arm.candidate]).with_width(arm.limit))?;
        let switch_time = Duration::from(run.scenario().settings.network.switch_time_us);
        (self.phase, self.due_at) = (Phase::Moving(arm), if channel(run) == before { now } else { now + switch_time });
        Ok(())
    }
}
