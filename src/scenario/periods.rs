//! The service periods of restricted TWT, and the time that they leave.

use crate::radio::Ticks;

/// Those of one WLAN.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Periods {
    pub first_at: Ticks,
    pub every: Ticks,
    pub length: Ticks,
}

impl Periods {
    /// The start and the end of each, as far as it lies between two instants.
    pub fn between(self, from: Ticks, to: Ticks) -> impl Iterator<Item = [Ticks; 2]> {
        let starts =
            (from.since(self.first_at).0 / self.every.0..).map(move |nth| self.first_at + Ticks(nth * self.every.0));
        let parts = starts.take_while(move |&at| at < to).map(move |at| [at.max(from), (at + self.length).min(to)]);
        parts.filter(|[start, end]| start < end)
    }

    /// The start of the next, and the end of the one that an instant is in.
    fn around(self, now: Ticks) -> (Ticks, Option<Ticks>) {
        let Some(elapsed) = now.0.checked_sub(self.first_at.0) else { return (self.first_at, None) };
        let began_at = now - Ticks(elapsed % self.every.0);
        (began_at + self.every, Some(began_at + self.length).filter(|&ends_at| ends_at > now))
    }
}

/// The time up to the next start or end of any period.
#[derive(Clone, Copy, Default)]
pub(crate) struct Phase {
    pub until: Ticks,
    pub next_start: Ticks,
    pub is_own_period: bool,
    pub is_any_period: bool,
}

impl Phase {
    /// Whether a flow may start an exchange, given whether its WLAN's periods serve it.
    #[inline]
    pub fn allows(self, is_served: bool) -> bool {
        !self.is_any_period || (is_served && self.is_own_period)
    }
}

/// All periods that a WLAN respects on one link.
#[derive(Clone, PartialEq)]
pub(crate) struct Respected {
    own: Option<Periods>,
    of_partners: Vec<Periods>,
}

impl Respected {
    /// `None` if there are none.
    pub fn new(own: Option<Periods>, partners: impl Iterator<Item = Periods>) -> Option<Self> {
        let mut of_partners = Vec::new();
        partners.for_each(|periods| of_partners.extend((!of_partners.contains(&periods)).then_some(periods)));
        (own.is_some() || !of_partners.is_empty()).then_some(Self { own, of_partners })
    }

    pub fn phase_at(&self, now: Ticks) -> Phase {
        let mut phase = Phase { until: Ticks::NEVER, next_start: Ticks::NEVER, ..Phase::default() };
        for (nth, periods) in self.own.iter().chain(&self.of_partners).enumerate() {
            let (next_start, ends_at) = periods.around(now);
            phase.next_start = phase.next_start.min(next_start);
            phase.until = phase.until.min(ends_at.unwrap_or(next_start));
            phase.is_any_period |= ends_at.is_some();
            phase.is_own_period |= nth == 0 && self.own.is_some() && ends_at.is_some();
        }
        phase
    }

    /// The most time that a flow has, from when it may go until a period starts. It looks at a few of the longest
    /// intervals, from when all periods have begun.
    pub fn longest_gap(&self, is_served: bool) -> Ticks {
        const MOST_PHASES: usize = 1_000;
        let latest = |time: fn(&Periods) -> Ticks| self.own.iter().chain(&self.of_partners).map(time).max();
        let from = latest(|periods| periods.first_at).unwrap_or_default();
        let until = from + latest(|periods| periods.every).unwrap_or_default() * 4;
        let edges = std::iter::successors(Some(from), |&edge| Some(self.phase_at(edge).until));
        let gap = |edge| Some(self.phase_at(edge)).filter(|own| own.allows(is_served)).map(|own| own.next_start - edge);
        edges.take(MOST_PHASES).take_while(|&edge| edge < until).filter_map(gap).max().unwrap_or_default()
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_served_flow_may_go_in_its_own_period_whatever_overlaps_that_and_in_no_other() {
        let us = Ticks::micros;
        let periods = |first_us| Periods { first_at: us(first_us), every: us(8_000), length: us(2_000) };
        let all = Respected::new(Some(periods(1_000)), [periods(2_000)].into_iter()).unwrap();
        let allowed = [0, 1_000, 2_500, 3_000, 4_000, 9_000]
            .map(|now| [false, true].map(|is_served| u8::from(all.phase_at(us(now)).allows(is_served))));
        assert_eq!(allowed, [[1, 1], [0, 1], [0, 1], [0, 0], [1, 1], [0, 1]]);
        assert_eq!([false, true].map(|is_served| all.longest_gap(is_served)), [us(5_000), us(7_000)]);
    }
}
