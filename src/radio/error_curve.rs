//! The chance that bytes survive a given SINR.
//!
//! A curve is a few points measured on ns-3's tables for white noise. Between them, the logarithm of the hazard,
//! -ln(1 - loss), is linear in decibels.

use super::{Db, Mcs};

/// The losses at which a curve is given.
const LOSSES: [f64; 5] = [0.9, 0.5, 0.1, 0.01, 0.001];
/// Past the last point the hazard falls tenfold in about 0.7 dB. This far beyond, it counts as none.
const CLEAR: Db = Db(1.4);
/// This far before the first point, nothing survives.
const HOPELESS: Db = Db(2.0);

const DATA_BYTES: f64 = 1_544.0;
/// The SINR in dB at each of the losses, by MCS. ns-3 has MCS 10 and up from an analytic model.
const DATA: [[f64; 5]; 14] = [
    [-0.19, 0.32, 0.94, 1.59, 2.21],
    [2.77, 3.32, 3.95, 4.62, 5.22],
    [5.23, 5.80, 6.44, 7.14, 7.85],
    [8.35, 8.94, 9.73, 10.49, 11.31],
    [11.55, 12.05, 12.82, 13.59, 14.38],
    [15.61, 16.25, 17.08, 17.99, 18.91],
    [16.97, 17.56, 18.39, 19.33, 20.17],
    [18.19, 18.82, 19.66, 20.54, 21.40],
    [22.10, 22.80, 23.74, 24.79, 25.74],
    [23.62, 24.28, 25.18, 26.19, 26.98],
    [30.86, 31.54, 32.44, 33.35, 34.10],
    [32.81, 33.47, 34.35, 35.26, 36.01],
    [36.58, 37.30, 38.24, 39.19, 39.97],
    [38.63, 39.31, 40.23, 41.16, 41.93],
];
/// The last MCS that ns-3 has a table for.
const LAST_TABULATED: Mcs = Mcs(9);

const CONTROL_BYTES: f64 = 32.0;
/// At 6, 12 and 24 Mb/s.
const CONTROL: [[f64; 5]; 3] =
    [[-2.32, -1.34, -0.36, 0.47, 1.20], [0.75, 1.66, 2.61, 3.47, 4.22], [5.91, 6.94, 8.06, 9.11, 9.95]];

#[derive(Clone, Copy, Debug)]
pub(crate) struct ErrorCurve {
    sinrs_db: [f64; 5],
    /// Of one byte.
    log_hazards: [f64; 5],
    /// From this SINR up nothing is lost, as a ratio.
    pub clear: f64,
    /// Up to this nothing survives.
    pub hopeless: f64,
}

impl ErrorCurve {
    fn new(sinrs_db: [f64; 5], bytes: f64) -> Self {
        Self {
            sinrs_db,
            log_hazards: LOSSES.map(|loss| (-(1.0 - loss).ln() / bytes).ln()),
            clear: Db(sinrs_db[4] + CLEAR.0).ratio(),
            hopeless: Db(sinrs_db[0] - HOPELESS.0).ratio(),
        }
    }

    /// Unless `is_analytic`, the schemes above MCS 9 follow its curve, as far off as their sensitivities are.
    pub fn of_data(mcs: Mcs, is_analytic: bool) -> Self {
        let like = if is_analytic { mcs } else { mcs.min(LAST_TABULATED) };
        Self::new(DATA[usize::from(like.0)].map(|db| db + mcs.sensitivity().0 - like.sensitivity().0), DATA_BYTES)
    }

    /// At 6, 12 and 24 Mb/s.
    pub fn of_control() -> [Self; 3] {
        CONTROL.map(|sinrs_db| Self::new(sinrs_db, CONTROL_BYTES))
    }

    /// n bytes survive with the chance exp(-n × this).
    #[inline]
    pub fn hazard(&self, sinr: f64) -> f64 {
        if sinr >= self.clear {
            return 0.0;
        } else if sinr <= self.hopeless {
            return f64::INFINITY;
        }
        let Db(db) = Db::of(sinr);
        let from = self.sinrs_db[1..4].iter().filter(|&&point| point <= db).count();
        let along = (db - self.sinrs_db[from]) / (self.sinrs_db[from + 1] - self.sinrs_db[from]);
        (self.log_hazards[from] + along * (self.log_hazards[from + 1] - self.log_hazards[from])).exp()
    }

    #[inline]
    pub fn survival(&self, sinr: f64, bytes: u32) -> f64 {
        match self.hazard(sinr) {
            0.0 => 1.0,
            f64::INFINITY => 0.0,
            hazard => (-hazard * f64::from(bytes)).exp(),
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    /// ns-3 loses 19.2% at 12.5 dB and 4.9% at 13 dB, neither of which is a point of the curve.
    #[test]
    fn a_curve_follows_ns3_between_its_points_and_scales_with_length() {
        let survival = |db, bytes| ErrorCurve::of_data(Mcs(4), false).survival(Db(db).ratio(), bytes);
        assert!((survival(12.5, 1_544) - 0.808).abs() < 0.02 && (survival(13.0, 1_544) - 0.951).abs() < 0.02);
        assert!((survival(12.5, 772).powi(2) - survival(12.5, 1_544)).abs() < 1e-12);
        assert_eq!([survival(9.0, 100), survival(16.0, 10_000)], [0.0, 1.0]);
    }
}
