//! Simple kriging of what a model misses.
//!
//! Two residuals of one AP, r metres apart, have the correlation exp(−r / L), and each has a noise of its own, the *nugget*. One
//! kernel serves all APs: that which best predicts each residual from the others.

use nalgebra::{DMatrix, DVector};

use super::{Field, rounded};
use crate::radio::{Db, Position};

const CORRELATIONS_M: [f64; 5] = [3.0, 6.0, 12.0, 24.0, 48.0];
const NUGGETS: [f64; 6] = [0.05, 0.1, 0.2, 0.4, 0.8, 1.6];
/// The work of one AP is the cube of its points. Kernels are compared on as many APs as fit this much.
const MOST_WORK: usize = 100_000_000;

/// A place, and the loss there beyond the model's.
pub(super) type Residual = (Position, f64);

#[derive(Clone, Copy)]
pub(super) struct Kernel {
    pub correlation_m: f64,
    nugget: f64,
}

impl Kernel {
    pub fn best_for(aps: &[Vec<Residual>]) -> Self {
        let stride = aps.iter().map(|own| own.len().pow(3)).sum::<usize>().div_ceil(MOST_WORK).max(1);
        let sample = Vec::from_iter(aps.iter().filter(|own| !own.is_empty()).step_by(stride));
        let cost =
            |kernel: Self| sample.iter().flat_map(|own| kernel.fit(own).1).map(|error| error * error).sum::<f64>();
        let all =
            CORRELATIONS_M.into_iter().flat_map(|correlation_m| NUGGETS.map(|nugget| Self { correlation_m, nugget }));
        all.map(|kernel| (cost(kernel), kernel)).min_by(|a, b| a.0.total_cmp(&b.0)).expect("there are kernels").1
    }

    /// The field of one AP, and the error at each of its points when that is predicted from the others.
    pub fn fit(self, residuals: &[Residual]) -> (Field, Vec<f64>) {
        let count = residuals.len();
        let covariances = DMatrix::from_fn(count, count, |row, column| {
            let correlation = (-residuals[row].0.distance_m(residuals[column].0) / self.correlation_m).exp();
            if row == column { correlation + self.nugget } else { correlation }
        });
        let inverse = covariances.cholesky().expect("a nugget makes the matrix positive definite").inverse();
        let weights = &inverse * DVector::from_iterator(count, residuals.iter().map(|residual| residual.1));
        // Leaving a point out needs no new fit: its error is its weight over its entry on the inverse's diagonal.
        let errors = (0..count).map(|point| weights[point] / inverse[(point, point)]).collect();
        let terms = residuals.iter().zip(weights.iter()).map(|(&(at, _), &weight)| (at, Db(rounded(weight)))).collect();
        (Field { correlation_m: self.correlation_m, terms }, errors)
    }
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;

    use super::*;
    use crate::testing::seeded;

    proptest! {
        #![proptest_config(seeded(30))]

        #[test]
        fn the_error_of_a_point_is_that_of_a_fit_without_it(
            points in prop::collection::vec((0.0..40.0, 0.0..40.0, -15.0..15.0), 2..20),
        ) {
            let residuals = Vec::from_iter(points.into_iter().map(|(x, y, db)| (Position::new(x, y), db)));
            let kernel = Kernel::best_for(std::slice::from_ref(&residuals));
            let predicted = kernel.fit(&residuals[1..]).0.at(residuals[0].0).0;
            prop_assert!((residuals[0].1 - predicted - kernel.fit(&residuals).1[0]).abs() < 0.02);
        }
    }
}
