//! Fits the path loss to a survey: one law of distance for the site, and for each AP a field of what that misses.

use std::collections::BTreeMap;
use std::sync::Arc;

use super::kriging::{Kernel, Residual};
use super::{mean, rounded};
use crate::radio::{Db, PathLossModel, Position};
use crate::scenario::Scenario;

/// An AP's readings are averaged over squares, which are made larger until it has no more points than this.
const MOST_POINTS: usize = 300;
const SMALLEST_SQUARE_M: f64 = 0.25;
/// A survey with little spread of distances could give any slope.
const EXPONENTS: [f64; 2] = [1.5, 6.0];
const USUAL_EXPONENT: f64 = 3.0;

/// An AP, by the index of its WLAN, and a place.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Spot {
    pub wlan: usize,
    pub at: Position,
    /// Its x and y in the user's own unit.
    pub given: [f64; 2],
    /// As the user numbers it, if its row has one.
    pub floor: Option<i32>,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Reading {
    pub spot: Spot,
    pub level_dbm: f64,
}

#[derive(Clone, Debug, Default, PartialEq)]
pub(crate) struct Survey {
    pub readings: Vec<Reading>,
    /// Where the user wants the level predicted.
    pub asked: Vec<Spot>,
    /// Once the model is fitted to it.
    pub fit: Option<Fit>,
}

/// How well a survey is matched. Errors are root mean squares over its points, in dB.
#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Fit {
    /// Whether the levels fall more slowly with distance than in any building.
    pub is_flat: bool,
    pub correlation_m: f64,
    /// Of the model that the site had before.
    pub former_error_db: f64,
    /// Of the fitted law of distance alone.
    pub law_error_db: f64,
    /// With the fields, where each point is predicted from the others.
    pub error_db: f64,
    /// The same for each WLAN that was heard, with the number of its points.
    pub by_wlan: Vec<Option<(f64, usize)>>,
}

fn root_mean_square<'e>(errors: impl IntoIterator<Item = &'e f64>) -> f64 {
    mean(errors.into_iter().map(|error| error * error)).unwrap_or(0.0).sqrt()
}

/// Readings in one square become one point, so that a repeated scan cannot vouch for itself.
fn merged(readings: &[(Position, f64)]) -> Vec<(Position, f64)> {
    let in_squares = |side_m: f64| {
        let mut squares = BTreeMap::<_, Vec<_>>::new();
        for &(at, level) in readings {
            let key = [at.x_m / side_m, at.y_m / side_m, at.z_m].map(|place| place.floor() as i64);
            squares.entry(key).or_default().push([at.x_m, at.y_m, at.z_m, level]);
        }
        let middle = |all: Vec<[f64; 4]>| {
            let [x_m, y_m, z_m, level] =
                [0, 1, 2, 3].map(|nth| rounded(mean(all.iter().map(|own| own[nth])).unwrap_or(0.0)));
            (Position { x_m, y_m, z_m }, level)
        };
        Vec::from_iter(squares.into_values().map(middle))
    };
    let mut tries = (0..60).map(|step| in_squares(SMALLEST_SQUARE_M * 1.5_f64.powi(step)));
    tries.find(|points| points.len() <= MOST_POINTS).unwrap_or_default()
}

/// The loss at one metre and the exponent, by least squares over pairs of 10 log d and a loss.
fn fitted_law(points: &[[f64; 2]]) -> (f64, f64) {
    let [x, y] = [0, 1].map(|nth| mean(points.iter().map(|point| point[nth])).unwrap_or(0.0));
    let spread: f64 = points.iter().map(|point| (point[0] - x).powi(2)).sum();
    let slope = points.iter().map(|point| (point[0] - x) * (point[1] - y)).sum::<f64>() / spread;
    let exponent = if spread > 1.0 { slope.clamp(EXPONENTS[0], EXPONENTS[1]) } else { USUAL_EXPONENT };
    (rounded((y - exponent * x).clamp(0.0, 200.0)), rounded(exponent))
}

impl Scenario {
    /// Walls and floors keep the losses that they have, and the law is fitted to what is left.
    pub(in crate::scenario) fn fit_to(&mut self, readings: &[Reading]) -> Fit {
        let mut by_wlan = vec![Vec::new(); self.wlans.len()];
        readings.iter().for_each(|own| by_wlan[own.spot.wlan].push((own.spot.at, own.level_dbm)));
        let by_wlan = Vec::from_iter(by_wlan.iter().map(|own| merged(own)));
        let residuals = |scenario: &Self| -> Vec<Vec<Residual>> {
            let of = |wlan: usize| by_wlan[wlan].iter().map(move |&(at, dbm)| (at, scenario.level_dbm(wlan, at) - dbm));
            (0..by_wlan.len()).map(|wlan| of(wlan).collect()).collect()
        };
        let error_of = |all: &[Vec<Residual>]| root_mean_square(all.iter().flatten().map(|residual| &residual.1));
        let former = residuals(self);

        let model = self.settings.network.loss();
        let of_wlan = |(own, wlan): (&Vec<Residual>, &crate::scenario::Wlan)| {
            let point = |&(at, residual): &Residual| {
                let distance_m = wlan.ap.position.distance_m(at);
                [Db::of(distance_m.max(1.0)).0, model.over(distance_m).0 + residual]
            };
            Vec::from_iter(own.iter().map(point))
        };
        let (at_one_metre, exponent) = fitted_law(&Vec::from_iter(former.iter().zip(&self.wlans).flat_map(of_wlan)));
        self.set_law(Db(at_one_metre), exponent);

        let left = residuals(self);
        let (kernel, mut errors) = (Kernel::best_for(&left), Vec::new());
        for (wlan, own) in self.wlans.iter_mut().zip(&left) {
            errors.push((!own.is_empty()).then(|| {
                let (field, errors) = kernel.fit(own);
                Arc::make_mut(wlan.measured.get_or_insert_default()).field = Some(field);
                errors
            }));
        }
        Fit {
            is_flat: exponent <= EXPONENTS[0],
            correlation_m: kernel.correlation_m,
            former_error_db: error_of(&former),
            law_error_db: error_of(&left),
            error_db: root_mean_square(errors.iter().flatten().flatten()),
            by_wlan: errors.iter().map(|own| own.as_ref().map(|own| (root_mean_square(own), own.len()))).collect(),
        }
    }

    /// A wall that names no loss keeps that which it had.
    pub(crate) fn set_model(&mut self, model: PathLossModel) {
        let wall_loss = self.walls.iter().any(|wall| wall.loss.is_none()).then(|| self.building().wall_loss);
        let network = &mut self.settings.network;
        (network.path_loss, network.wall_loss_db) = (model, wall_loss.or(network.wall_loss_db));
    }

    /// Makes the model `log-distance`.
    pub(crate) fn set_law(&mut self, at_one_metre: Db, exponent: f64) {
        self.set_model(PathLossModel::LogDistance);
        (self.settings.network.path_loss_1m_db, self.settings.network.path_loss_exponent) = (at_one_metre, exponent);
    }
}
