//! Delays, kept in memory that does not grow with their number.

use hdrhistogram::Histogram;

use crate::radio::Micros;

/// An exact sum for the mean, and a histogram, correct to 1%, for the quantiles.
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
}
