//! Delays, kept in memory that does not grow with their number.

use hdrhistogram::Histogram;

use crate::radio::Micros;

/// An exact sum for the mean, and a histogram, correct to 1%, for the quantiles.
#[derive(Clone)]
pub(crate) struct Delays {
    total_us: u128,
    histogram: Histogram<u64>,
}

impl Default for Delays {
    fn default() -> Self {
        Self { total_us: 0, histogram: Histogram::new(2).expect("two digits are a valid precision") }
    }
}

impl Delays {
    #[inline]
    pub fn record(&mut self, Micros(delay): Micros, packets: u32) {
        self.total_us += u128::from(delay * u64::from(packets));
        self.histogram.record_n(delay, packets.into()).expect("the histogram resizes itself");
    }

    pub fn merge(&mut self, other: &Self) {
        self.total_us += other.total_us;
        self.histogram.add(&other.histogram).expect("the histogram resizes itself");
    }

    pub fn count(&self) -> u64 {
        self.histogram.len()
    }

    pub fn total_ms(&self) -> f64 {
        self.total_us as f64 / 1e3
    }

    pub fn mean_ms(&self) -> Option<f64> {
        (self.count() > 0).then(|| self.total_us as f64 / self.count() as f64 / 1e3)
    }

    pub fn quantile_ms(&self, quantile: f64) -> Option<f64> {
        let middle_of_bin = || self.histogram.median_equivalent(self.histogram.value_at_quantile(quantile));
        (self.count() > 0).then(|| middle_of_bin() as f64 / 1e3)
    }

    pub fn counts(&self) -> DelayCounts {
        let bins = self.histogram.iter_recorded();
        DelayCounts(
            bins.map(|bin| (self.histogram.median_equivalent(bin.value_iterated_to()), bin.count_at_value())).collect(),
        )
    }
}

/// The bins of a histogram that are not empty, each as its middle in µs and its packets.
#[derive(Clone, Debug, Default, PartialEq, serde::Serialize, serde::Deserialize)]
pub(crate) struct DelayCounts(Vec<(u64, u64)>);

impl DelayCounts {
    /// Over the packets of several together. There is none if they are too few for any to lie beyond it, as 500 are for
    /// the 99.9th percentile.
    pub fn percentile_ms<'c>(all: impl IntoIterator<Item = &'c Self>, percent: f64) -> Option<f64> {
        let mut pooled = Delays::default();
        for &(middle_us, packets) in all.into_iter().flat_map(|counts| &counts.0) {
            pooled.histogram.record_n(middle_us, packets).expect("the histogram resizes itself");
        }
        // The margin keeps 10,000 packets enough for the 99.99th, whatever the rounding.
        let is_within_sample = pooled.count() as f64 * (100.0 - percent) >= 100.0 - 1e-6 || percent == 100.0;
        pooled.quantile_ms(percent / 100.0).filter(|_| is_within_sample && percent >= 0.0)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_percentile_is_of_the_packets_of_all_flows_together_and_needs_enough_of_them() {
        let flow = |delay_us, packets| {
            let mut delays = Delays::default();
            delays.record(Micros(delay_us), packets);
            delays.counts()
        };
        let flows = [flow(100, 9_000), flow(50_000, 1_000)];
        let percentile = |percent| DelayCounts::percentile_ms(&flows, percent);
        assert_eq!(percentile(89.0), Some(0.1));
        assert!((percentile(99.99).unwrap() / 50.0 - 1.0).abs() < 0.01);
        assert_eq!(percentile(99.999), None);
    }
}
