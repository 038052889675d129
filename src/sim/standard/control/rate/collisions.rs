//! What a sender without RTS and CTS learns of collisions: whether it is in a crowd, and whether hidden nodes cut into
//! its A-MPDUs. The rules are assumed.
//!
//! A node that cannot hear the sender starts in the middle of its PPDU. The block ack then confirms
//! the first packets, and lacks many later ones. No MCS cures that, but a shorter PPDU is hit less often.

use super::{Attempt, RateChoice, Rung, Verdict};
use crate::radio::LONGEST_PPDU;

/// An A-MPDU is cut into if it delivers less than this part of what the noise would leave.
const CUT_BELOW: f64 = 0.75;
/// Collisions are frequent from when this share of attempts gets no response at all, until it falls below the second.
const FREQUENT_FROM: f64 = 0.25;
const RARE_BELOW: f64 = 0.05;
/// The weight of the latest attempt in that share.
const WEIGHT: f64 = 1.0 / 8.0;
/// Where hidden nodes let nothing through there is no block ack to look at. So many timeouts in a row count as a cut.
const SILENCE: u32 = 16;
/// Each other answer lets the A-MPDUs grow by this factor.
const GROWTH: f64 = 1.1;
/// The packets of an A-MPDU may always take this many times the overhead of its exchange.
const LEAST_OVERHEADS: f64 = 2.0;

#[derive(Clone)]
pub(super) struct Collisions {
    /// For the packets of one A-MPDU.
    longest_us: f64,
    unanswered: f64,
    are_frequent: bool,
    /// In a row.
    timeouts: u32,
    is_protected: bool,
}

impl Collisions {
    pub fn new(has_rts: bool) -> Self {
        Self {
            longest_us: LONGEST_PPDU.as_micros(),
            unanswered: 0.0,
            are_frequent: false,
            timeouts: 0,
            is_protected: has_rts,
        }
    }

    #[inline]
    pub fn are_frequent(&self) -> bool {
        self.are_frequent
    }

    /// Keeps an A-MPDU as short as hidden nodes call for.
    #[inline]
    pub fn shorten(&self, choice: RateChoice, rung: &Rung) -> RateChoice {
        if self.longest_us >= LONGEST_PPDU.as_micros() {
            return choice;
        }
        choice.with_most_packets(choice.most_packets.min((self.longest_us / rung.packet_us).ceil() as u32))
    }

    #[inline]
    pub fn on_attempt(&mut self, attempt: &Attempt, rung: &Rung) {
        if self.is_protected || attempt.verdict == Verdict::NoCts {
            return;
        }
        self.unanswered += WEIGHT * (f64::from(attempt.verdict == Verdict::NoResponse) - self.unanswered);
        self.are_frequent = self.unanswered >= if self.are_frequent { RARE_BELOW } else { FREQUENT_FROM };
        self.timeouts = if attempt.verdict == Verdict::NoResponse { self.timeouts.saturating_add(1) } else { 0 };
        let packets = f64::from(attempt.packets);
        let is_cut = attempt.is_first_confirmed && f64::from(attempt.confirmed) < CUT_BELOW * rung.survival * packets;
        if (is_cut && self.unanswered >= FREQUENT_FROM) || self.timeouts >= SILENCE {
            self.longest_us = (packets * rung.packet_us / 2.0).max(LEAST_OVERHEADS * rung.overhead_us);
        } else if attempt.verdict == Verdict::Answered {
            self.longest_us = (GROWTH * self.longest_us).min(LONGEST_PPDU.as_micros());
        }
    }
}
