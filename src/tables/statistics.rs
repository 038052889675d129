//! Means, intervals and quartiles, with the deployment as the unit.
//!
//! Runs of one deployment are alike, so its repeats are averaged first and count once. A
//! deployment in which a metric is infinite or undefined is left out of that metric, and counted.

use polars::prelude::*;
use statrs::distribution::{ContinuousCDF, Normal, StudentsT};

use super::failed;
use crate::error::Result;
use crate::plan::Metric;

/// A sample, summed up.
#[derive(Clone, Debug, Default)]
pub(crate) struct Stats {
    /// The finite values, in the order of the deployments.
    pub values: Vec<f64>,
    /// How many others there were.
    pub undefined: usize,
    pub mean: Option<f64>,
    pub deviation: Option<f64>,
    pub quartiles: [Option<f64>; 3],
}

impl Stats {
    /// Of one small sample of finite values.
    pub fn of(values: &[f64]) -> Self {
        let column = Float64Chunked::from_slice("values".into(), values);
        let quartiles = [0.25, 0.5, 0.75].map(|share| column.quantile(share, QuantileMethod::Linear).ok().flatten());
        Self { values: values.to_vec(), undefined: 0, mean: column.mean(), deviation: column.std(1), quartiles }
    }

    pub fn standard_error(&self) -> Option<f64> {
        self.deviation.map(|deviation| deviation / (self.values.len() as f64).sqrt())
    }

    /// Of the 95% interval for the mean, by Student's t.
    pub fn half_width(&self) -> Option<f64> {
        Some(students_t(self.values.len().checked_sub(1)?)? * self.standard_error()?)
    }

    pub fn interval(&self) -> Option<(f64, f64)> {
        self.mean.zip(self.half_width()).map(|(mean, half)| (mean - half, mean + half))
    }
}

/// The 97.5th percentile. The library loses accuracy with very many degrees of freedom, where the
/// Cornish-Fisher series around the normal distribution is exact to ten digits.
fn students_t(freedom: usize) -> Option<f64> {
    let (n, z) = (freedom as f64, Normal::standard().inverse_cdf(0.975));
    if freedom < 5_000 {
        return Some(StudentsT::new(0.0, 1.0, n).ok()?.inverse_cdf(0.975));
    }
    Some(z + (z.powi(3) + z) / (4.0 * n) + (5.0 * z.powi(5) + 16.0 * z.powi(3) + 3.0 * z) / (96.0 * n * n))
}

/// Interpolates linearly, as R and NumPy do by default.
pub(crate) fn quantile<T: Copy + Into<f64>>(sorted: &[T], share: f64) -> Option<f64> {
    let place = share * sorted.len().checked_sub(1)? as f64;
    let (below, above) = (sorted[place.floor() as usize].into(), sorted[place.ceil() as usize].into());
    Some(below + (above - below) * place.fract())
}

/// The metrics of runs, gathered in the order of the plan.
pub(super) struct Sample {
    groups: Vec<u32>,
    units: Vec<u32>,
    columns: Vec<(Metric, Vec<Option<f64>>)>,
}

impl Sample {
    pub fn new(metrics: &[Metric]) -> Self {
        Self {
            groups: Vec::new(),
            units: Vec::new(),
            columns: metrics.iter().map(|&metric| (metric, Vec::new())).collect(),
        }
    }

    pub fn push(&mut self, point: usize, unit: u32, values: &[Option<f64>]) {
        self.groups.push(point as u32);
        self.units.push(unit);
        for ((_, column), value) in self.columns.iter_mut().zip(values) {
            column.push(value.filter(|value| value.is_finite()));
        }
    }

    /// One row for each point and unit: `group`, `unit`, and the mean of each metric.
    pub fn by_unit(self) -> Result<DataFrame> {
        let keys: Vec<_> = self.columns.iter().map(|(metric, _)| metric.key()).collect();
        let mut columns = vec![Column::new("group".into(), self.groups), Column::new("unit".into(), self.units)];
        columns.extend(self.columns.into_iter().map(|(metric, values)| Column::new(metric.key().into(), values)));
        let gaps = |key| format!("{key} gaps");
        let means: Vec<_> =
            keys.iter().flat_map(|&key| [col(key).mean(), col(key).null_count().alias(gaps(key))]).collect();
        let whole = |&key| when(col(gaps(key)).eq(lit(0))).then(col(key)).otherwise(lit(NULL)).alias(key);
        let selected: Vec<_> = [col("group"), col("unit")].into_iter().chain(keys.iter().map(whole)).collect();
        let runs = DataFrame::new_infer_height(columns).map_err(failed)?;
        runs.lazy().group_by_stable([col("group"), col("unit")]).agg(means).select(selected).collect().map_err(failed)
    }
}

/// The statistics of one column for each value of `group`, from 0 up to `groups`.
pub(super) fn describe(units: &DataFrame, key: &str, groups: usize) -> Result<Vec<Stats>> {
    let describe = || -> PolarsResult<Vec<Stats>> {
        let quartile = |share: f64, name: &str| col(key).quantile(lit(share), QuantileMethod::Linear).alias(name);
        let wanted = [
            col(key).mean().alias("mean"),
            col(key).std(1).alias("sd"),
            quartile(0.25, "q1"),
            quartile(0.5, "q2"),
            quartile(0.75, "q3"),
        ];
        let table = units.clone().lazy().group_by_stable([col("group")]).agg(wanted).collect()?;

        let mut all = vec![Stats::default(); groups];
        for (group, value) in units.column("group")?.u32()?.into_no_null_iter().zip(units.column(key)?.f64()?.iter()) {
            let stats = &mut all[group as usize];
            stats.values.extend(value);
            stats.undefined += usize::from(value.is_none());
        }
        for (row, group) in table.column("group")?.u32()?.into_no_null_iter().enumerate() {
            let at =
                |name| -> PolarsResult<_> { Ok(table.column(name)?.f64()?.get(row).filter(|value| value.is_finite())) };
            let stats = &mut all[group as usize];
            (stats.mean, stats.deviation, stats.quartiles) =
                (at("mean")?, at("sd")?, [at("q1")?, at("q2")?, at("q3")?]);
        }
        Ok(all)
    };
    describe().map_err(failed)
}

#[cfg(test)]
mod tests {
    use super::*;

    fn stats(runs: &[(u32, f64)]) -> Stats {
        let mut sample = Sample::new(&[Metric::Jain]);
        runs.iter().for_each(|&(deployment, value)| sample.push(0, deployment, &[Some(value)]));
        describe(&sample.by_unit().unwrap(), "jain", 1).unwrap().remove(0)
    }

    /// The deployments' means are 2, 4 and 9, and t is 4.302653 for two degrees of freedom.
    #[test]
    fn repeats_are_averaged_first_and_the_interval_uses_students_t() {
        let stats = stats(&[(0, 1.0), (0, 3.0), (1, 4.0), (1, 4.0), (2, 8.0), (2, 10.0)]);
        assert_eq!((stats.mean, stats.quartiles), (Some(5.0), [Some(3.0), Some(4.0), Some(6.5)]));
        assert!((stats.half_width().unwrap() - 4.302_653 * (13.0_f64 / 3.0).sqrt()).abs() < 1e-5);
    }

    #[test]
    fn an_infinite_value_is_left_out_and_counted() {
        let stats = stats(&[(0, 1.0), (0, f64::NEG_INFINITY), (1, 4.0), (1, 6.0)]);
        assert_eq!((stats.mean, stats.undefined, stats.interval()), (Some(5.0), 1, None));
    }

    #[test]
    fn students_t_falls_steadily_to_the_normal_value() {
        let all: Vec<_> = (1..6_000).chain([4_000_000]).map(|freedom| students_t(freedom).unwrap()).collect();
        assert!(all.is_sorted_by(|a, b| a > b) && students_t(0).is_none());
        assert!((all[48] - 2.009_575).abs() < 1e-6 && (all[5_999] - 1.959_964).abs() < 1e-6);
    }
}
