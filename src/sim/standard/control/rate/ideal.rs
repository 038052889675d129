//! A controller that is told what no real sender knows: the SINR at its peer, over the whole of each PPDU.
//!
//! From that it knows what every MCS would have delivered, and takes the best of the recent past. It sends no probe,
//! and a collision that hides a preamble tells it nothing. So it bounds what learning from losses can reach, but not
//! what senders could gain by choosing together.

use std::time::Duration;

use super::collisions::Collisions;
use super::{Attempt, LinkInfo, RateChoice, RateControl, Rung, first_greatest};
use crate::radio::{Mcs, Width};

/// The weight of the latest PPDU in the moving averages.
const WEIGHT: f64 = 1.0 / 16.0;

pub(crate) struct Ideal {
    /// By width and by MCS, with its mean goodput.
    ladders: Vec<Vec<(Rung, f64)>>,
    /// The PPDUs so far, by width.
    seen: Vec<f64>,
    collisions: Collisions,
}

impl Ideal {
    pub fn new(link: &LinkInfo) -> Self {
        let ladder = |rungs: &[Rung]| rungs.iter().map(|rung| (*rung, rung.against_noise())).collect();
        Self {
            ladders: link.widths.iter().map(|info| ladder(&info.rungs)).collect(),
            seen: vec![0.0; link.widths.len()],
            collisions: Collisions::new(link.has_rts),
        }
    }

    /// The peer has received a PPDU. `survival` gives the share of its packets that each MCS would have delivered.
    pub fn on_reception(&mut self, width: Width, survival: impl Fn(Mcs) -> f64) {
        let seen = &mut self.seen[width.doublings()];
        *seen += 1.0;
        for (mcs, (rung, mean)) in (0..).map(Mcs).zip(&mut self.ladders[width.doublings()]) {
            let rung = if self.collisions.are_frequent() { rung.in_a_crowd() } else { *rung };
            *mean += WEIGHT.max(1.0 / *seen) * (rung.response_survival * rung.goodput(survival(mcs)) - *mean);
        }
    }
}

impl RateControl for Ideal {
    fn choose(&mut self, _: Duration, width: Width) -> RateChoice {
        let ladder = &self.ladders[width.doublings()];
        let best = first_greatest(ladder.iter().map(|&(_, goodput)| goodput));
        self.collisions.shorten(RateChoice::new(best as u8), &ladder[best].0)
    }

    fn on_attempt(&mut self, attempt: &Attempt) {
        self.collisions.on_attempt(attempt, &self.ladders[attempt.width.doublings()][usize::from(attempt.mcs)].0);
    }
}
