//! How far a metric is off because its runs were not longer, told from the runs themselves.
//!
//! Two things bias a short run. Its start-up shows as a *drift*: the first half differs from the second. And a metric that
//! is no plain mean, such as Jain's index, takes noise for a difference between WLANs. That *shortness* is greater in
//! each half than in the whole, and the difference between those estimates it. This is the jackknife of Quenouille (1949).

use super::measure::measure;
use super::{Stats, mean};
use crate::plan::{Domain, Metric, Plan};
use crate::runner::RunRecord;

/// The bias of a whole run, over the shortness that its halves show. It would be 1 if the bias fell in proportion to the
/// length. But WLANs keep their luck for seconds, so it is taken to fall only with the square root.
const SLOW_DECAY: f64 = 1.0 / (std::f64::consts::SQRT_2 - 1.0);

/// A bias of this share of its [`scale`] does not matter, however narrow the interval is.
pub(crate) const SLIGHT_BIAS: f64 = 0.0025;

/// One metric of one run.
#[derive(Clone, Copy)]
pub(crate) struct Halves {
    pub whole: f64,
    /// The whole less its second half. This and the next are not finite if a half is too short to have the metric.
    pub drift: f64,
    /// The mean of the halves less the whole.
    pub shortness: f64,
}

/// A run's record, with those of its halves.
pub(crate) struct Halved<'r> {
    pub whole: &'r RunRecord,
    pub first: RunRecord,
    /// Only its throughputs are those of the second half.
    second: RunRecord,
}

impl<'r> Halved<'r> {
    /// `None` if the run has no record of its first half.
    pub fn of(whole: &'r RunRecord) -> Option<Self> {
        let first = RunRecord::decode(&whole.first_half)?;
        Some(Self { second: blend(whole, &first, -1.0), whole, first })
    }

    /// `None` if the whole run lacks the metric.
    pub fn measure(&self, plan: &Plan, point: usize, metric: Metric) -> Option<Halves> {
        let of = |record| measure(plan, point, metric, record).unwrap_or(f64::NAN);
        let (whole, first) = (Some(of(self.whole)).filter(|whole| whole.is_finite())?, of(&self.first));
        let second = if metric.is_of_throughputs() { of(&self.second) } else { 2.0 * whole - first };
        Some(Halves { whole, drift: (first - second) / 2.0, shortness: (first + second) / 2.0 - whole })
    }

    /// How far each WLAN's throughput over the first half lies above that over the whole.
    pub fn wlan_drifts(&self) -> impl Iterator<Item = f64> {
        self.first
            .wlans
            .iter()
            .zip(&self.whole.wlans)
            .map(|(first, whole)| first.throughput_mbps - whole.throughput_mbps)
    }
}

/// The shortness of a metric by two runs of one deployment, in place of two halves. Unlike those, the two runs show a
/// pattern that lasts longer than a run.
pub(super) fn shortness_by_twins(
    plan: &Plan,
    point: usize,
    metric: Metric,
    [one, other]: [&RunRecord; 2],
) -> Option<f64> {
    let of = |record: &RunRecord| measure(plan, point, metric, record);
    Some(of(one)? + of(other)? - 2.0 * of(&blend(one, other, 0.5))?).filter(|bias| bias.is_finite())
}

/// A record whose throughputs have moved by a share of the way to another's.
fn blend(record: &RunRecord, other: &RunRecord, share: f64) -> RunRecord {
    let mut blended = RunRecord { wlans: record.wlans.clone(), ..RunRecord::REFUSED };
    let shift = |own: &mut f64, other: f64| *own = (*own + share * (other - *own)).max(0.0);
    for (own, other) in blended.wlans.iter_mut().zip(&other.wlans) {
        shift(&mut own.throughput_mbps, other.throughput_mbps);
        for (own, other) in
            own.simulated.iter_mut().zip(&other.simulated).flat_map(|(a, b)| a.stations.iter_mut().zip(&b.stations))
        {
            shift(&mut own.throughput_mbps, other.throughput_mbps);
        }
        for (own, other) in
            own.additions.iter_mut().zip(&other.additions).flat_map(|(a, b)| a.flows.iter_mut().zip(&b.flows))
        {
            shift(&mut own.throughput_mbps, other.throughput_mbps);
        }
    }
    blended
}

/// The size of a sample's mean, less so many of its standard errors, and at least 0.
pub(super) fn beyond_noise(sample: impl IntoIterator<Item = f64>, errors: f64) -> f64 {
    let stats = Stats::spread_of(sample);
    let error = stats.deviation.unwrap_or(0.0) / (stats.values.len() as f64).sqrt();
    stats.mean.map_or(0.0, |mean| (mean.abs() - errors * error).max(0.0))
}

/// The bias of a metric's mean over some runs, with so many standard errors of its drift, and half as many of its
/// shortness, put down to noise. It is infinite
/// if a half of some run lacks the metric.
pub(crate) fn bias(runs: &[Halves], errors: f64) -> f64 {
    if runs.iter().any(|run| !(run.drift + run.shortness).is_finite()) {
        return f64::INFINITY;
    }
    beyond_noise(runs.iter().map(|run| run.drift), errors)
        + SLOW_DECAY * beyond_noise(runs.iter().map(|run| run.shortness), errors / 2.0)
}

/// What a change in a metric is large or small beside: its mean, or 1 for a share.
pub(crate) fn scale(metric: Metric, runs: &[Halves]) -> f64 {
    if metric.domain() == Domain::Unbounded { mean(runs.iter().map(|run| run.whole)).unwrap_or(0.0).abs() } else { 1.0 }
}
