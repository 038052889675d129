//! Whether chance can account for a difference from a published figure.

use statrs::distribution::{ContinuousCDF, Normal};

use crate::tables::{Row, Stats, row, students_t};

/// Among the dozens of figures compared, chance alone should seldom pass this many standard errors.
const STANDARD_ERRORS: f64 = 3.0;

pub(super) const EXPLANATION: &str = "Sampling explains a difference of up to three standard errors of both samples together, plus the published rounding. \
    A small sample knows its own spread badly, so it is allowed more, by Student's t; and one of under 20 is too skewed to say no.";

/// The fewest values from which a difference can be called real.
const FEWEST_TO_DENY: usize = 20;

/// Our figure beside a published one.
pub(super) struct Versus {
    pub ours: Option<f64>,
    pub published: f64,
    /// Half of the last published digit.
    pub rounding: f64,
    /// Of the difference, if it can be told.
    pub standard_error: Option<f64>,
}

impl Versus {
    /// The published mean is taken to come from `published_count` values with the spread of ours.
    pub fn means(ours: &Stats, published: f64, published_count: usize, rounding: f64) -> Self {
        let both = (1.0 / ours.values.len() as f64 + 1.0 / published_count as f64).sqrt();
        let level = Normal::standard().cdf(STANDARD_ERRORS);
        let widening = students_t(ours.values.len().saturating_sub(1), level).map(|t| t / STANDARD_ERRORS);
        let standard_error = ours.deviation.zip(widening).map(|(deviation, widening)| deviation * both * widening);
        let versus = Self { ours: ours.mean, published, rounding, standard_error };
        let can_tell = ours.values.len() >= FEWEST_TO_DENY || versus.is_explained() == Some(true);
        Self { standard_error: standard_error.filter(|_| can_tell), ..versus }
    }

    /// Two shares in percent, each with the size of its sample.
    pub fn percentages(
        (ours, our_count): (f64, usize),
        (published, published_count): (f64, usize),
        rounding: f64,
    ) -> Self {
        let (n, m) = (our_count as f64, published_count as f64);
        let pooled = (ours * n + published * m) / (n + m);
        let standard_error = Some((pooled * (100.0 - pooled) * (1.0 / n + 1.0 / m)).sqrt());
        Self { ours: Some(ours), published, rounding, standard_error }
    }

    pub fn difference(&self) -> Option<f64> {
        self.ours.map(|ours| ours - self.published)
    }

    pub fn is_explained(&self) -> Option<bool> {
        Some(self.difference()?.abs() <= STANDARD_ERRORS * self.standard_error? + self.rounding)
    }

    pub fn cells(&self) -> Row {
        let rounded = |value: Option<f64>| value.map(|value| (value * 1e4).round() / 1e4 + 0.0);
        row![
            "ours" => rounded(self.ours),
            "published" => self.published,
            "difference" => rounded(self.difference()),
            "sampling_explains_it" => self.is_explained(),
        ]
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    /// Two samples of 50 with a deviation of 5 differ with a standard error of 1, and t is 3.16 there.
    #[test]
    fn a_difference_is_explained_up_to_three_standard_errors_of_both_samples() {
        let spread = 5.0 * (49.0_f64 / 50.0).sqrt();
        let ours = Stats::of([100.0 - spread, 100.0 + spread].repeat(25), crate::plan::Domain::Unbounded);
        let verdict = |published| Versus::means(&ours, published, 50, 0.05).is_explained();
        assert_eq!([verdict(103.2), verdict(103.3), verdict(96.7)], [Some(true), Some(false), Some(false)]);
        let verdict = |ours| Versus::percentages((ours, 400), (50.0, 400), 0.0).is_explained();
        assert_eq!([verdict(60.0), verdict(61.0)], [Some(true), Some(false)]);
    }
}
