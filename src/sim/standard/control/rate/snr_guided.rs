//! The built-in rate control, which tells a collision from a weak signal.
//!
//! It follows SNR-guided rate adaptation (SGRA: Zhang, Tan, Zhao, Wu and Zhang, INFOCOM 2008). The SNR gives the best
//! MCS against noise, the *ceiling*. When less arrives than the SNR predicts there is interference, and probes find out
//! whether a lower MCS withstands it. As in CARA (Kim and others, INFOCOM 2006), an RTS without a CTS is a
//! collision, and counts against no MCS.
//!
//! How the probes are judged is ours. A collision destroys every MCS alike, and a weak signal only the higher ones. So
//! an MCS is given up only when a lower one survives significantly better, and delivers more for it.
//!
//! With several streams, "an MCS" here is a step of one ladder, which takes turns between the numbers of streams.

use std::time::Duration;

use super::collisions::Collisions;
use super::{Attempt, LinkInfo, RateChoice, RateControl, Rung, Verdict, WidthInfo};
use crate::radio::{Scheme, Width};

/// The standard errors by which a lower MCS must survive better. After a CTS a loss is seldom a collision, so less will do.
const SIGNIFICANCE: f64 = 3.0;
const SIGNIFICANCE_WITH_RTS: f64 = 1.5;
/// A probe follows this many other attempts, unless it is urgent.
const PROBE_AFTER: u32 = 11;
/// A probe must promise this much more than the MCS in use delivers.
const WORTH_A_PROBE: f64 = 1.05;
/// After this many attempts all records lose a fifth of their weight, so they reach back about 160 attempts.
const AGE_EVERY: u32 = 32;
const AGEING: f64 = 0.8;
/// A record with less weight than this counts as none.
const LEAST_WEIGHT: f64 = 0.5;
/// A run of failures that is less likely than this means that the channel has changed.
const SURPRISE: f64 = 1e-5;

/// What the recent attempts at one MCS have shown. All sums are weighted by age.
#[derive(Clone, Copy, Default)]
struct Record {
    attempts: f64,
    answered: f64,
    /// The shares of their packets that were confirmed.
    confirmed: f64,
    /// The squares of those shares.
    squares: f64,
}

#[derive(Clone)]
struct Step {
    rung: Rung,
    against_noise: f64,
    record: Record,
    /// By the record.
    goodput: f64,
}

impl Step {
    fn is_measured(&self) -> bool {
        self.record.attempts >= LEAST_WEIGHT
    }

    fn has_worked(&self) -> bool {
        self.record.answered >= LEAST_WEIGHT
    }

    /// The goodput if one more attempt went as the SNR predicts.
    fn hope(&self) -> f64 {
        (self.record.attempts * self.goodput + self.against_noise) / (self.record.attempts + 1.0)
    }

    /// Whether it withstands interference significantly better than a higher MCS, and delivers more. This is a z-test
    /// with a pooled variance, on the confirmed shares relative to what noise alone would leave.
    fn beats(&self, higher: &Self, significance: f64) -> bool {
        if !self.is_measured() || self.goodput <= higher.goodput {
            return false;
        }
        let relative = |step: &Self| {
            let (Record { attempts, confirmed, squares, .. }, unit) =
                (step.record, step.rung.confirmed_share().max(0.01));
            (attempts, confirmed / unit, squares / (unit * unit))
        };
        let ((own, own_sum, own_squares), (other, other_sum, other_squares)) = (relative(self), relative(higher));
        let (all, lead) = (own + other, own_sum / own - other_sum / other);
        let variance = (own_squares + other_squares) / all - ((own_sum + other_sum) / all).powi(2);
        lead > 0.0 && lead * lead > significance * significance * variance * (1.0 / own + 1.0 / other)
    }
}

/// The MCSs of one width, up to the ceiling.
#[derive(Clone)]
struct Ladder {
    steps: Vec<Step>,
    crowd_ceiling: usize,
    /// The highest step that may be used now.
    top: usize,
    in_use: usize,
    attempts: u32,
    since_probe: u32,
    /// In a row, at the MCS in use.
    failures: u32,
    /// Whether the latest probe has changed the MCS in use.
    is_searching: bool,
}

impl Ladder {
    fn new(info: &WidthInfo, has_rts: bool) -> Self {
        let rungs = &info.ladder[..=info.ceiling()];
        let step = |rung: &Rung| {
            // The records leave out an RTS without a CTS, so what they are held against must too.
            let rung = if has_rts { rung.once_in_reach() } else { *rung };
            Step { rung, against_noise: rung.against_noise(), record: Record::default(), goodput: 0.0 }
        };
        let steps = rungs.iter().map(step).collect();
        let (top, crowd_ceiling) = (rungs.len() - 1, info.crowd_ceiling());
        Self { steps, crowd_ceiling, top, in_use: top, attempts: 0, since_probe: 0, failures: 0, is_searching: false }
    }

    /// The best lower MCS, if it has delivered twice what the one in use does. It gets every other attempt until the
    /// evidence is there, one way or the other.
    #[inline]
    fn promising(&self) -> Option<usize> {
        let in_use = &self.steps[self.in_use];
        let is_promising =
            |&step: &usize| self.steps[step].has_worked() && self.steps[step].goodput > 2.0 * in_use.goodput;
        let lower = 0..if 2.0 * in_use.goodput < in_use.against_noise { self.in_use } else { 0 };
        lower.filter(is_promising).max_by(|&one, &other| self.steps[one].goodput.total_cmp(&self.steps[other].goodput))
    }

    /// An MCS that could deliver more than the one in use: the least tried of those below it, or the nearest above.
    fn candidate(&self) -> Option<usize> {
        // While nothing gets through, each failure halves what a probe must promise, so that it soon reaches the lowest MCS.
        let in_use = &self.steps[self.in_use];
        let halvings = if in_use.has_worked() { 0 } else { self.failures.saturating_sub(2).min(8) };
        let to_beat = WORTH_A_PROBE * in_use.hope() / f64::from(1 << halvings);
        let weight = |step: usize| self.steps[step].record.attempts;
        // What an MCS does not survive, no higher one does.
        let mut most_survival = 1.0_f64;
        let above = (self.in_use + 1..=self.top).find(|&step| {
            let step = &self.steps[step];
            most_survival = most_survival.min(step.hope() / step.against_noise);
            most_survival * step.against_noise > to_beat
        });
        let below = (0..self.in_use).filter(|&step| self.steps[step].hope() > to_beat);
        above.into_iter().chain(below).min_by(|&one, &other| weight(one).total_cmp(&weight(other)))
    }

    /// The step to send at. Any but that in use is a probe.
    #[inline]
    fn choose(&mut self, is_in_a_crowd: bool) -> usize {
        self.top = if is_in_a_crowd { self.crowd_ceiling } else { self.steps.len() - 1 };
        self.in_use = self.in_use.min(self.top);
        if self.since_probe > 0
            && let Some(promising) = self.promising()
        {
            return promising;
        }
        let is_due = self.since_probe >= PROBE_AFTER;
        let is_urgent = self.since_probe > 0 && (self.failures >= 2 || self.is_searching);
        if is_due || is_urgent {
            match self
                .candidate()
                .filter(|&step| is_due || !self.steps[step].is_measured() || !self.steps[self.in_use].has_worked())
            {
                Some(step) => return step,
                None if is_due => self.since_probe = 0,
                None => self.is_searching = false,
            }
        }
        self.in_use
    }

    /// A probe lasts as long as a full A-MPDU at the MCS in use, so that it meets as many collisions.
    #[inline]
    fn choice_of(&self, step: usize) -> RateChoice {
        let (usual, own) = (&self.steps[self.in_use].rung, &self.steps[step].rung);
        if step == self.in_use {
            return own.choice();
        }
        own.choice().with_most_packets((f64::from(usual.packets) * usual.packet_us / own.packet_us).round() as u32)
    }

    /// `share` is that of the attempt's packets which were confirmed.
    #[inline]
    fn record(&mut self, step: usize, share: f64, significance: f64) {
        let is_probe = step != self.in_use;
        self.since_probe = if is_probe { 0 } else { self.since_probe + 1 };
        if !is_probe {
            self.failures = if share > 0.0 { 0 } else { self.failures + 1 };
            self.forget_if_surprised();
        }
        // A higher MCS that had only failed, and now works, shows that the interference has gone.
        if step > self.in_use && share >= 1.0 && !self.steps[step].has_worked() {
            self.steps[step..]
                .iter_mut()
                .filter(|higher| !higher.has_worked())
                .for_each(|higher| higher.record = Record::default());
        }
        // Failures from before anything worked may be those of a crowd that started all at once, so they count as one.
        if share > 0.0 && !self.steps[self.in_use].has_worked() && !self.steps.iter().any(Step::has_worked) {
            self.steps.iter_mut().for_each(|step| step.record.attempts = step.record.attempts.min(1.0));
        }
        let Step { rung, record, goodput, .. } = &mut self.steps[step];
        record.attempts += 1.0;
        record.answered += f64::from(share > 0.0);
        record.confirmed += share;
        record.squares += share * share;
        *goodput =
            record.answered / record.attempts * rung.goodput(record.confirmed / record.answered.max(f64::MIN_POSITIVE));

        self.attempts += 1;
        if self.attempts.is_multiple_of(AGE_EVERY) {
            for Step { record, .. } in &mut self.steps {
                let Record { attempts, answered, confirmed, squares } = record;
                [attempts, answered, confirmed, squares].into_iter().for_each(|sum| *sum *= AGEING);
            }
        }
        // A full success at the MCS in use can only speak for it.
        if is_probe || share < 1.0 {
            let before = self.in_use;
            self.in_use = self.highest_unbeaten(significance).unwrap_or(before);
            if self.in_use != before {
                self.failures = 0;
            }
            self.is_searching = self.in_use != before || (self.is_searching && !is_probe);
        }
    }

    fn highest_unbeaten(&self, significance: f64) -> Option<usize> {
        (0..=self.top).rfind(|&index| {
            let step = &self.steps[index];
            (step.has_worked() || index == self.in_use)
                && !self.steps[..index].iter().any(|lower| lower.beats(step, significance))
        })
    }

    #[inline]
    fn forget_if_surprised(&mut self) {
        let Record { attempts, answered, .. } = self.steps[self.in_use].record;
        if self.failures > 3 && (1.0 - answered / (attempts + 1.0)).powi(self.failures as i32) < SURPRISE {
            self.steps.iter_mut().for_each(|step| step.record = Record::default());
            self.steps[self.in_use].record.attempts = f64::from(self.failures - 1);
        }
    }
}

#[derive(Clone)]
pub(crate) struct SnrGuided {
    /// By width.
    ladders: Vec<Ladder>,
    significance: f64,
    collisions: Collisions,
}

impl SnrGuided {
    pub fn new(link: &LinkInfo) -> Self {
        Self {
            ladders: link.widths.iter().map(|info| Ladder::new(info, link.has_rts)).collect(),
            significance: if link.has_rts { SIGNIFICANCE_WITH_RTS } else { SIGNIFICANCE },
            collisions: Collisions::new(link.has_rts),
        }
    }

    /// What it uses at this width when it does not probe.
    pub fn usual_scheme(&self, width: Width) -> Scheme {
        let ladder = &self.ladders[width.doublings()];
        ladder.steps[ladder.in_use].rung.scheme
    }
}

impl RateControl for SnrGuided {
    fn choose(&mut self, _: Duration, width: Width) -> RateChoice {
        let ladder = &mut self.ladders[width.doublings()];
        let step = ladder.choose(self.collisions.are_frequent());
        self.collisions.shorten(ladder.choice_of(step), &ladder.steps[step].rung)
    }

    fn on_attempt(&mut self, attempt: &Attempt) {
        let ladder = &mut self.ladders[attempt.width.doublings()];
        // An attempt may have been chosen before a change of power lowered the ceiling.
        if attempt.verdict != Verdict::NoCts
            && let Some(step) = ladder.steps.iter().rposition(|step| step.rung.was_used_for(attempt))
        {
            self.collisions.on_attempt(attempt, &ladder.steps[step].rung);
            ladder.record(step, f64::from(attempt.confirmed) / f64::from(attempt.packets), self.significance);
        }
    }
}

#[cfg(test)]
mod tests {
    use rand::RngExt;

    use super::*;
    use crate::radio::{Code, Mcs};

    /// The share of 600 attempts at each of twelve MCSs, after 100 more, where an attempt succeeds with this chance.
    fn shares(ladder: &mut Ladder, chance: impl Fn(usize) -> f64) -> [f64; 12] {
        let (mut random, mut shares) = (crate::seed::stream(1, "ladder", 0), [0.0; 12]);
        for attempt in 0..700 {
            let step = ladder.choose(false);
            ladder.record(step, f64::from(random.random::<f64>() < chance(step)), SIGNIFICANCE);
            shares[step] += f64::from(attempt >= 100) / 600.0;
        }
        shares
    }

    fn ladder() -> Ladder {
        let rung = |(mcs, bits): (u8, f64)| Rung {
            scheme: Scheme { mcs: Mcs(mcs), streams: 1, code: Code::Bcc },
            mbps: bits,
            needed_snr: bits,
            packets: 64,
            packet_us: 170.0 / bits,
            overhead_us: 200.0,
            window: 64,
            survival: 1.0,
            response_survival: 1.0,
            in_reach: 1.0,
            fade_survival: 1.0,
        };
        let bits = [0.5, 1.0, 1.5, 2.0, 3.0, 4.0, 4.5, 5.0, 6.0, 6.67, 7.5, 8.33];
        Ladder::new(&WidthInfo::new(40.0, (0..).zip(bits).map(rung).collect()), false)
    }

    #[test]
    fn collisions_leave_the_rate_at_its_ceiling() {
        assert!(shares(&mut ladder(), |_| 1.0)[11] > 0.999);
        assert!(shares(&mut ladder(), |_| 0.5)[11] > 0.8);
    }

    #[test]
    fn interference_that_a_lower_mcs_withstands_is_followed_as_it_comes_and_goes() {
        let mut ladder = ladder();
        for highest in [11, 3, 7, 0, 11] {
            let shares = shares(&mut ladder, |step| f64::from(step <= highest));
            assert!(shares[highest] > 0.7, "{shares:?} where {highest} is the best");
        }
    }
}
