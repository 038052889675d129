//! What makes one plan better than another.

use crate::scenario::settings::rules::OneOf;

/// It is added to each throughput under a logarithm, so that a starved AP does not make all plans equally bad.
pub(super) const FLOOR_MBPS: f64 = 1.0;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Goal {
    ProportionalFairness,
    Total,
    Worst,
    Delay,
}

pub(super) const GOALS: OneOf<Goal> = OneOf(&[
    ("proportional-fairness", Goal::ProportionalFairness),
    ("total", Goal::Total),
    ("worst", Goal::Worst),
    ("delay", Goal::Delay),
    ("fairness", Goal::ProportionalFairness),
]);

/// How one AP fared in one simulation.
#[derive(Clone, Copy, Debug)]
pub(super) struct Fate {
    pub mbps: f64,
    /// Under unsaturated traffic. An AP that delivered nothing has the length of the run.
    pub delay_ms: Option<f64>,
    /// At a site with loads, its throughput when all APs are saturated.
    pub room_mbps: Option<f64>,
}

impl Fate {
    pub fn saturated(&self) -> Self {
        Self { mbps: self.room_mbps.unwrap_or(self.mbps), ..*self }
    }
}

fn mean(values: impl Iterator<Item = f64>) -> f64 {
    crate::tables::mean(values).unwrap_or(0.0)
}

impl Goal {
    /// The figure that is reported, for the APs that count.
    pub(super) fn figure(self, fates: &[Fate]) -> f64 {
        let throughputs = fates.iter().map(|fate| fate.mbps);
        match self {
            Self::ProportionalFairness => self.score(fates).exp() - FLOOR_MBPS,
            Self::Total => throughputs.sum(),
            Self::Worst => throughputs.fold(f64::INFINITY, f64::min),
            Self::Delay => (-self.score(fates)).exp(),
        }
    }

    /// What the search maximises: about the logarithm of the figure, and never infinite.
    pub(super) fn score(self, fates: &[Fate]) -> f64 {
        let logs = fates.iter().map(|fate| (fate.mbps + FLOOR_MBPS).ln());
        match self {
            Self::ProportionalFairness => mean(logs),
            Self::Total => (self.figure(fates) + FLOOR_MBPS).ln(),
            // Each AP weighs a third of the one below it, so that the others count when the worst is past help.
            Self::Worst => {
                let mut logs: Vec<_> = logs.collect();
                logs.sort_by(|a, b| b.total_cmp(a));
                logs.iter().fold(logs.first().copied().unwrap_or(0.0), |above, log| (above + 2.0 * log) / 3.0)
            }
            Self::Delay => -mean(fates.iter().filter_map(|fate| Some(fate.delay_ms?.max(1e-3).ln()))),
        }
    }

    /// The same, where room to spare decides among plans that do about as well at the given loads.
    pub(super) fn score_with_room(self, fates: &[Fate]) -> f64 {
        const WEIGHT: f64 = 0.1;
        self.score(fates) + WEIGHT * mean(fates.iter().filter_map(|fate| Some((fate.room_mbps? + FLOOR_MBPS).ln())))
    }

    /// By how much the first figure is better than the second.
    pub(super) fn lead(self, one: f64, other: f64) -> f64 {
        if self == Self::Delay { other - one } else { one - other }
    }

    /// The figure in words, and its unit.
    pub(super) fn describe(self) -> (&'static str, &'static str) {
        match self {
            Self::ProportionalFairness => ("the throughput of a typical AP (the geometric mean)", "Mb/s"),
            Self::Total => ("the total throughput", "Mb/s"),
            Self::Worst => ("the throughput of the worst AP", "Mb/s"),
            Self::Delay => ("the mean delay at a typical AP (the geometric mean)", "ms"),
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn beside_a_starved_ap_every_goal_still_tells_better_from_worse() {
        let with = |mbps, delay_ms| {
            [
                Fate { mbps: 0.0, delay_ms: Some(800.0), room_mbps: None },
                Fate { mbps, delay_ms: Some(delay_ms), room_mbps: None },
            ]
        };
        for &(_, goal) in GOALS.0 {
            assert!(goal.score(&with(100.0, 1.0)) > goal.score(&with(50.0, 2.0)) + 0.1, "{goal:?}");
        }
        assert!((Goal::ProportionalFairness.figure(&with(99.0, 1.0)) - 9.0).abs() < 1e-9);
    }
}
