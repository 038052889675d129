//! Means, intervals and quartiles of a sample.

use std::cell::RefCell;
use std::collections::HashMap;

use statrs::distribution::{Beta, ContinuousCDF, Normal, StudentsT};

use crate::plan::Domain;

/// Values this close to the median, as a share of the metric's scale, show little variance.
const CLOSE: f64 = 0.01;
/// A metric without bounds gets no interval from fewer events than this.
const FEWEST_EVENTS: usize = 5;

/// A sample, summed up.
#[derive(Clone, Debug, Default)]
pub(crate) struct Stats {
    /// The finite values, in the order of the deployments.
    pub values: Vec<f64>,
    /// How many others there were.
    pub undefined: usize,
    /// How many of those were minus infinity.
    pub lowest: usize,
    pub mean: Option<f64>,
    pub deviation: Option<f64>,
    pub quartiles: [Option<f64>; 3],
    interval: Option<(f64, f64)>,
    /// How far deployments of a kind that the sample has not met could still move the mean.
    unseen: f64,
}

impl Stats {
    /// Values that are not finite are left out, and counted.
    pub fn of(all: impl IntoIterator<Item = f64>, domain: Domain) -> Self {
        let mut stats = Self::spread_of(all);
        if let (Some(median), true) = (stats.quartiles[1], stats.values.len() > 1) {
            stats.judge(median, domain);
        }
        stats
    }

    /// The same, with no interval.
    pub fn spread_of(all: impl IntoIterator<Item = f64>) -> Self {
        let (values, others): (Vec<f64>, Vec<f64>) = all.into_iter().partition(|value| value.is_finite());
        let mut sorted = values.clone();
        sorted.sort_by(f64::total_cmp);
        let mean = mean(values.iter().copied());
        Self {
            undefined: others.len(),
            lowest: others.iter().filter(|&&value| value == f64::NEG_INFINITY).count(),
            deviation: mean.filter(|_| values.len() > 1).map(|mean| {
                (values.iter().map(|value| (value - mean).powi(2)).sum::<f64>() / (values.len() - 1) as f64).sqrt()
            }),
            quartiles: [0.25, 0.5, 0.75].map(|share| quantile(&sorted, share)),
            mean,
            values,
            ..Self::default()
        }
    }

    /// Student's t needs a spread to go by. Where most of the sample is one value, the mean is ruled
    /// by rare events, and the interval must allow for those not seen yet.
    fn judge(&mut self, median: f64, domain: Domain) {
        let count = self.values.len();
        let within = |reach: f64| self.values.iter().filter(|value| (*value - median).abs() <= reach).count();
        let scale = domain.bounds().map_or(median.abs(), |_| 1.0);
        let (ties, is_tight) = (within(0.0), 2 * within(CLOSE * scale) > count);
        let is_rare = match domain {
            Domain::Events { .. } => is_tight,
            Domain::Share { .. } => 2 * ties > count,
            Domain::Unbounded => ties == count || (median == 0.0 && 2 * ties > count),
        };
        self.interval = match domain.bounds() {
            Some((least, most)) if !is_rare => {
                self.students_interval().map(|(low, high)| (low.max(least), high.min(most)))
            }
            None if !is_rare => self.students_interval(),
            Some(bounds) => bounded_interval(&self.values, bounds),
            None if count - ties < FEWEST_EVENTS => None,
            None => {
                let (low, high) = self.values.iter().fold((0.0, 0.0), |(low, high), v| (v.min(low), v.max(high)));
                bounded_interval(&self.values, (2.0 * low, 2.0 * high))
            }
        };
        // The "rule of three": a kind of deployment that n draws missed may still be 3 in n.
        self.unseen = if is_tight { scale * (1.0 - 0.05_f64.powf(1.0 / count as f64)) } else { 0.0 };
    }

    /// The interval by Student's t, whether or not the sample suits it.
    pub fn students_interval(&self) -> Option<(f64, f64)> {
        let count = self.values.len();
        let half = usual_t(count.checked_sub(1)?)? * self.deviation? / (count as f64).sqrt();
        self.mean.map(|mean| (mean - half, mean + half))
    }

    /// For the mean, at 95%.
    pub fn interval(&self) -> Option<(f64, f64)> {
        self.interval
    }

    /// From the mean to the farther end of the interval.
    pub fn half_width(&self) -> Option<f64> {
        self.mean.zip(self.interval).map(|(mean, (low, high))| (mean - low).max(high - mean))
    }

    /// From the mean to the nearer end.
    pub fn nearer_half_width(&self) -> Option<f64> {
        self.mean.zip(self.interval).map(|(mean, (low, high))| (mean - low).min(high - mean))
    }

    /// The half width that a target precision must meet: a sample with little variance has to be large.
    pub fn doubt(&self) -> Option<f64> {
        self.half_width().map(|half| half.max(self.unseen))
    }

    /// All that were counted, finite or not.
    pub fn size(&self) -> usize {
        self.values.len() + self.undefined
    }
}

/// Gaffke's interval (2005) for values between two bounds, with a beta distribution fitted to the
/// first two moments in place of its Dirichlet mixture. Each end comes from the sample with one more
/// value at that bound. For values of 0 and 1 it is the interval of Clopper and Pearson.
fn bounded_interval(values: &[f64], (low, high): (f64, f64)) -> Option<(f64, f64)> {
    let end = |bound: f64, level: f64| {
        let shares = || values.iter().map(|value| (value - low) / (high - low)).chain([bound]);
        let centre = mean(shares())?;
        let variance = mean(shares().map(|share| (share - centre).powi(2)))? / (values.len() + 2) as f64;
        let size = centre * (1.0 - centre) / variance - 1.0;
        let beta = Beta::new(centre * size, (1.0 - centre) * size).ok();
        Some(low + (high - low) * beta.map_or(centre, |beta| bisect(&beta, level, 1.0)))
    };
    end(0.0, 0.025).zip(end(1.0, 0.975))
}

/// The 97.5th percentile of Student's t. A large sweep asks for the same one many times over.
fn usual_t(freedom: usize) -> Option<f64> {
    thread_local!(static KNOWN: RefCell<HashMap<usize, Option<f64>>> = RefCell::default());
    KNOWN.with_borrow_mut(|known| *known.entry(freedom).or_insert_with(|| students_t(freedom, 0.975)))
}

/// A quantile of Student's t. The library loses accuracy with very many degrees of freedom, where the
/// Cornish-Fisher series around the normal distribution is exact to ten digits.
pub(crate) fn students_t(freedom: usize, level: f64) -> Option<f64> {
    let (n, z) = (freedom as f64, Normal::standard().inverse_cdf(level));
    if freedom < 5_000 {
        return Some(bisect(&StudentsT::new(0.0, 1.0, n).ok()?, level, 1e3));
    }
    Some(z + (z.powi(3) + z) / (4.0 * n) + (5.0 * z.powi(5) + 16.0 * z.powi(3) + 3.0 * z) / (96.0 * n * n))
}

/// The quantile of a distribution, between 0 and `most`. The library's own inverse does not end for some arguments.
fn bisect(distribution: &impl ContinuousCDF<f64, f64>, level: f64, most: f64) -> f64 {
    let (mut low, mut high) = (0.0, most);
    while high - low > 1e-14 * high.max(1e-6) {
        let middle = (low + high) / 2.0;
        if distribution.cdf(middle) < level { low = middle } else { high = middle }
    }
    low
}

pub(crate) fn mean(values: impl IntoIterator<Item = f64>) -> Option<f64> {
    let (sum, count) = values.into_iter().fold((0.0, 0.0), |(sum, count), value| (sum + value, count + 1.0));
    (count > 0.0).then(|| sum / count)
}

/// Interpolates linearly, as R and NumPy do by default.
pub(crate) fn quantile<T: Copy + Into<f64>>(sorted: &[T], share: f64) -> Option<f64> {
    let place = share * sorted.len().checked_sub(1)? as f64;
    let (below, above) = (sorted[place.floor() as usize].into(), sorted[place.ceil() as usize].into());
    Some(below + (above - below) * place.fract())
}

#[cfg(test)]
mod tests {
    use rand::RngExt;
    use rand_distr::Exp1;

    use super::*;
    use crate::plan::Precision;
    use crate::seed::{Stream, stream};

    const EVENTS: Domain = Domain::Events { is_signed: false };

    /// t is 4.302653 for two degrees of freedom.
    #[test]
    fn the_interval_of_an_ordinary_sample_uses_students_t() {
        let stats = Stats::of([2.0, 4.0, 9.0], Domain::Unbounded);
        assert_eq!((stats.mean, stats.quartiles), (Some(5.0), [Some(3.0), Some(4.0), Some(6.5)]));
        assert!((stats.half_width().unwrap() - 4.302_653 * (13.0_f64 / 3.0).sqrt()).abs() < 1e-5);
    }

    #[test]
    fn the_interval_of_a_share_stays_between_0_and_1() {
        assert_eq!(Stats::of([0.1, 0.5, 0.9], EVENTS).interval(), Some((0.0, 1.0)));
    }

    #[test]
    fn an_infinite_value_is_left_out_and_counted() {
        let stats = Stats::of([f64::NEG_INFINITY, f64::NAN, 5.0], Domain::Unbounded);
        assert_eq!((stats.mean, stats.undefined, stats.lowest, stats.interval()), (Some(5.0), 2, 1, None));
    }

    #[test]
    fn students_t_falls_steadily_to_the_normal_value() {
        let all: Vec<_> = (1..6_000).chain([4_000_000]).map(|freedom| students_t(freedom, 0.975).unwrap()).collect();
        assert!(all.is_sorted_by(|a, b| a > b) && students_t(0, 0.975).is_none());
        assert!((all[48] - 2.009_575).abs() < 1e-6 && (all[5_999] - 1.959_964).abs() < 1e-6);
    }

    /// The tabulated limits for 0 and for 2 events in 10.
    #[test]
    fn zeros_and_ones_get_the_interval_of_clopper_and_pearson() {
        for (events, expected) in [(0, (0.0, 0.3085)), (2, (0.0252, 0.5561))] {
            let (low, high) = Stats::of((0..10).map(|index| f64::from(index < events)), EVENTS).interval().unwrap();
            assert!((low - expected.0).abs() < 1e-4 && (high - expected.1).abs() < 1e-4, "{low} {high}");
        }
        assert_eq!(Stats::of([0.0; 10], Domain::Unbounded).interval(), None);
    }

    /// A name, the domain, the true mean, a target half width, and a draw.
    type Law = (&'static str, Domain, f64, f64, fn(&mut Stream) -> f64);

    fn starving(random: &mut Stream, chance: f64) -> f64 {
        (0..10).filter(|_| random.random_bool(chance)).count() as f64 / 10.0
    }

    fn seldom(random: &mut Stream, chance: f64) -> f64 {
        if random.random_bool(chance) { random.sample(Exp1) } else { 0.0 }
    }

    const LAWS: [Law; 6] = [
        ("4% of ten WLANs starve", EVENTS, 0.04, 0.02, |random| starving(random, 0.04)),
        ("0.2% of ten WLANs starve", EVENTS, 0.002, 0.02, |random| starving(random, 0.002)),
        ("all starve, in 3%", EVENTS, 0.03, 0.04, |random| f64::from(random.random_bool(0.03))),
        ("tiny drops, and 5% of large ones", EVENTS, 0.025_475, 0.03, |random| {
            random.random::<f64>() * if random.random_bool(0.05) { 1.0 } else { 0.001 }
        }),
        ("fair, but for 4%", Domain::Share { is_signed: false }, 0.983, 0.015, |random| {
            1.0 - random.random::<f64>() * 0.002 - 0.4 * f64::from(random.random_bool(0.04))
        }),
        ("a throughput that is zero in 90%", Domain::Unbounded, 0.1, 0.1, |random| seldom(random, 0.1)),
    ];

    /// The share of 400 trials in which the interval holds the true mean. No interval makes no claim.
    fn coverage(truth: f64, mut trial: impl FnMut(&mut Stream) -> Stats) -> f64 {
        let intervals = (0..400).filter_map(|index| trial(&mut stream(1, "coverage", index)).interval());
        mean(intervals.map(|(low, high)| f64::from((low..=high).contains(&truth)))).unwrap()
    }

    #[test]
    fn intervals_cover_rare_events_when_a_target_precision_stops_the_sample() {
        for (name, domain, truth, half_width, draw) in LAWS {
            let precision = Precision { metric: None, half_width, is_relative: false, max_deployments: 1_000 };
            let covered = coverage(truth, |random| {
                let mut values: Vec<_> = (0..10).map(|_| draw(random)).collect();
                loop {
                    let stats = Stats::of(values.iter().copied(), domain);
                    let more = precision.next_size(values.len() as u32);
                    match more.filter(|_| !precision.is_met(stats.mean, stats.doubt())) {
                        Some(size) => values.resize_with(size as usize, || draw(random)),
                        None => return stats,
                    }
                }
            });
            println!("{name}: {covered:.3}");
            assert!(covered >= 0.92, "{name}: {covered}");
        }
    }

    #[test]
    fn intervals_cover_rare_events_in_a_sample_of_fixed_size() {
        for (name, domain, truth, _, draw) in LAWS.into_iter().filter(|law| law.1 == EVENTS) {
            for size in [10, 30, 200] {
                let covered = coverage(truth, |random| Stats::of((0..size).map(|_| draw(random)), domain));
                println!("{name}, {size} deployments: {covered:.3}");
                assert!(covered >= 0.92, "{name}, {size}: {covered}");
            }
        }
    }
}
