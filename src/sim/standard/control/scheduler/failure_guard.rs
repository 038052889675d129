//! Keeps a peer that does not answer from taking the air of others, whatever the scheduler. The rules are assumed.
//!
//! After two failures in a row a flow *yields*: for a while it is served only if no other flow of its category has
//! packets. A flow is *lost* if the SNR rules it out, or if it goes on failing where other flows depend on the same
//! backoff. It then rests between tries, and those no longer double the contention window. A lone flow that only
//! collides is never lost, so among such flows EDCA is as the standard has it.

use crate::radio::Ticks;

const YIELDS_AFTER: u32 = 2;
/// That is twice through the contention windows.
const LOST_AFTER: u32 = 16;
/// A failing flow waits this many times what its failure cost, and so takes a sixteenth of the time at most. The lost
/// flows share one sixteenth, of the time and of the turns.
const PATIENCE: u32 = 15;
/// What a failure costs beside its airtime: AIFS and a doubled backoff.
const CONTENTION: Ticks = Ticks::micros(200);

/// An exchange that got no response.
#[derive(Clone, Copy)]
pub(crate) struct Miss {
    /// The time that it kept the medium from others.
    pub wasted: Ticks,
    /// Whether the SNR of the link leaves it no chance.
    pub is_hopeless: bool,
}

#[derive(Clone, Copy, Default)]
struct Standing {
    /// In a row.
    failures: u32,
    is_lost: bool,
    waits_until: Ticks,
    waits_for_turn: u64,
}

/// Flows go by their index in their category.
#[derive(Clone, Default)]
pub(crate) struct FailureGuard {
    /// It grows with the first failure of a flow.
    flows: Vec<Standing>,
    /// The exchanges so far.
    turns: u64,
}

impl FailureGuard {
    #[inline]
    pub fn on_answer(&mut self, flow: usize) {
        self.turns += 1;
        if let Some(standing) = self.flows.get_mut(flow) {
            *standing = Standing::default();
        }
    }

    pub fn on_miss(&mut self, flow: usize, miss: Miss, is_alone: bool, now: Ticks) {
        self.turns += 1;
        self.flows.resize(self.flows.len().max(flow + 1), Standing::default());
        let failures = self.flows[flow].failures.saturating_add(1);
        let is_lost = failures
            >= if miss.is_hopeless {
                YIELDS_AFTER
            } else if is_alone {
                u32::MAX
            } else {
                LOST_AFTER
            };
        self.flows[flow] = Standing { failures, is_lost, ..Standing::default() };
        if failures >= YIELDS_AFTER {
            let sharing = if is_lost { self.flows.iter().filter(|other| other.is_lost).count() as u32 } else { 1 };
            self.flows[flow].waits_until = now + (miss.wasted + CONTENTION) * (PATIENCE * sharing);
            self.flows[flow].waits_for_turn = self.turns + u64::from(if is_lost { PATIENCE * sharing } else { 1 });
        }
    }

    #[inline]
    pub fn yields(&self, flow: usize, now: Ticks) -> bool {
        self.flows.get(flow).is_some_and(|standing| standing.waits_until > now || standing.waits_for_turn > self.turns)
    }

    /// The end of a lost flow's rest. It is `None` for any other flow.
    #[inline]
    pub fn rests_until(&self, flow: usize) -> Option<Ticks> {
        self.flows.get(flow).filter(|standing| standing.is_lost).map(|standing| standing.waits_until)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    /// Whether flow 1 yields, and its rest, after so many failures of 100 µs.
    fn after(failures: u32, is_hopeless: bool, is_alone: bool) -> (bool, Option<Ticks>) {
        let mut guard = FailureGuard::default();
        (0..failures)
            .for_each(|_| guard.on_miss(1, Miss { wasted: Ticks::micros(100), is_hopeless }, is_alone, Ticks::ZERO));
        let standing = (guard.yields(1, Ticks::ZERO), guard.rests_until(1));
        guard.on_answer(1);
        assert!(!guard.yields(1, Ticks::ZERO) && guard.rests_until(1).is_none() && !guard.yields(0, Ticks::ZERO));
        standing
    }

    #[test]
    fn a_failing_flow_yields_and_only_a_lost_one_rests() {
        let resting = (true, Some(Ticks::micros(4_500)));
        assert_eq!(
            [1, 2, 15, 16].map(|failures| after(failures, false, false)),
            [(false, None), (true, None), (true, None), resting]
        );
        assert_eq!([after(2, true, true), after(500, false, true)], [resting, (true, None)]);
    }
}
