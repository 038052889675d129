//! The marginal standard error rule (MSER) of White (1997), which finds where the start-up of a series ends.

/// So few values at the end of a series are alike by chance, so they are never all that is kept.
const FEWEST_KEPT: usize = 5;

/// How many values to drop from the front, so that the mean of the rest has the least standard error. An answer beyond
/// the middle means that the series is too short to tell.
pub(super) fn truncation(series: &[f64]) -> usize {
    let squared_error = |dropped: usize| {
        let kept = &series[dropped..];
        let mean = kept.iter().sum::<f64>() / kept.len() as f64;
        kept.iter().map(|value| (value - mean).powi(2)).sum::<f64>() / (kept.len() as f64).powi(2)
    };
    let errors = (0..=series.len().saturating_sub(FEWEST_KEPT)).map(|dropped| (dropped, squared_error(dropped)));
    errors.min_by(|one, other| one.1.total_cmp(&other.1)).map_or(0, |(dropped, _)| dropped)
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;

    use super::*;
    use crate::testing::seeded;

    #[test]
    fn a_level_series_is_kept_whole_and_a_ramp_never_settles() {
        assert_eq!(truncation(&[3.0; 40]), 0);
        assert_eq!(truncation(&Vec::from_iter((0..40).map(f64::from))), 35);
    }

    proptest! {
        #![proptest_config(seeded(200))]

        #[test]
        fn a_start_that_stands_out_of_the_noise_is_dropped(start in 1..15_usize, level in -1e3..1e3, step in 10.0..1e3) {
            let value = |nth: usize| level + [0.5, -0.5][nth % 2] - if nth < start { step } else { 0.0 };
            prop_assert_eq!(truncation(&Vec::from_iter((0..40).map(value))), start);
        }
    }
}
