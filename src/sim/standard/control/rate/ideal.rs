//! A controller that is told what no real sender knows: the SINR at its peer, over the whole of each PPDU.
//!
//! From that it knows what every MCS would have delivered, and takes the best of the recent past. It sends no probe,
//! and a collision that hides a preamble tells it nothing. So it is a yardstick for learning from losses, and no bound:
//! where the SINR changes with every PPDU, the recent past is a poor guide.

use std::time::Duration;

use super::collisions::Collisions;
use super::{Attempt, LinkInfo, RateChoice, RateControl, Rung, WidthInfo, first_greatest};
use crate::radio::{Scheme, Width};

/// The weight of the latest PPDU in the moving averages.
const WEIGHT: f64 = 1.0 / 64.0;

#[derive(Clone)]
pub(crate) struct Ideal {
    /// By width and by step, with its mean goodput.
    ladders: Vec<Vec<(Rung, f64)>>,
    /// The PPDUs so far, by width. What the SNR predicts counts as the first.
    seen: Vec<f64>,
    /// By width.
    crowd_ceilings: Vec<usize>,
    collisions: Collisions,
}

impl Ideal {
    pub fn new(link: &LinkInfo) -> Self {
        let ladder = |rungs: &[Rung]| rungs.iter().map(|rung| (*rung, rung.once_in_reach().against_noise())).collect();
        Self {
            ladders: link.widths.iter().map(|info| ladder(&info.ladder)).collect(),
            seen: vec![1.0; link.widths.len()],
            crowd_ceilings: link.widths.iter().map(WidthInfo::crowd_ceiling).collect(),
            collisions: Collisions::new(link.has_rts),
        }
    }

    /// The peer has received a PPDU. `survival` gives the share of its packets that a scheme would have delivered,
    /// given the time of one in µs.
    pub fn on_reception(&mut self, width: Width, survival: impl Fn(Scheme, f64) -> f64) {
        let seen = &mut self.seen[width.doublings()];
        *seen += 1.0;
        for (rung, mean) in &mut self.ladders[width.doublings()] {
            *mean += WEIGHT.max(1.0 / *seen)
                * (rung.response_survival * rung.goodput(survival(rung.scheme, rung.packet_us)) - *mean);
        }
    }
}

impl RateControl for Ideal {
    fn choose(&mut self, _: Duration, width: Width) -> RateChoice {
        let ladder = &self.ladders[width.doublings()];
        let top =
            if self.collisions.are_frequent() { self.crowd_ceilings[width.doublings()] } else { ladder.len() - 1 };
        let best = first_greatest(ladder[..=top].iter().map(|&(_, goodput)| goodput));
        self.collisions.shorten(ladder[best].0.choice(), &ladder[best].0)
    }

    fn on_attempt(&mut self, attempt: &Attempt) {
        let used = self.ladders[attempt.width.doublings()].iter().find(|(rung, _)| rung.was_used_for(attempt));
        used.inspect(|(rung, _)| self.collisions.on_attempt(attempt, rung));
    }
}
