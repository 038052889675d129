//! The chance that bytes survive a given SINR.
//!
//! A curve is a few points measured on ns-3's tables for white noise. Between them, the logarithm of the hazard,
//! -ln(1 - loss), is linear in decibels.

use super::{Code, Db, Mcs};

/// The losses at which a curve is given.
const LOSSES: [f64; 5] = [0.9, 0.5, 0.1, 0.01, 0.001];
/// Past the last point the hazard falls tenfold in 0.7 dB or less. This far beyond, it counts as none.
const CLEAR: Db = Db(1.4);
/// This far before the first point, nothing survives.
const HOPELESS: Db = Db(2.0);

const DATA_BYTES: f64 = 1_544.0;
/// The SINR in dB at each of the losses, by MCS. ns-3 has MCS 10 and up from an analytic model.
const BCC: [[f64; 5]; 14] = [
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

const LDPC_BYTES: f64 = 1_458.0;
/// The same for LDPC, from the tables that the University of Washington made for ns-3. Those end at MCS 11. MCS 12 and 13
/// are MCS 10 and 11 moved by 5 and 5.5 dB, which follows from the capacity of their constellations.
const LDPC: [[f64; 5]; 14] = [
    [-1.16, -0.95, -0.67, -0.34, -0.02],
    [1.84, 2.05, 2.34, 2.67, 2.98],
    [4.36, 4.55, 4.81, 5.09, 5.36],
    [7.30, 7.54, 7.88, 8.24, 8.60],
    [10.39, 10.60, 10.89, 11.19, 11.49],
    [14.52, 14.77, 15.09, 15.44, 15.75],
    [15.88, 16.14, 16.47, 16.82, 17.15],
    [17.37, 17.64, 17.99, 18.38, 18.73],
    [21.00, 21.29, 21.64, 22.03, 22.37],
    [22.80, 23.08, 23.47, 23.88, 24.27],
    [26.07, 26.37, 26.78, 27.23, 27.64],
    [28.08, 28.43, 28.86, 29.30, 29.75],
    [31.07, 31.37, 31.78, 32.23, 32.64],
    [33.58, 33.93, 34.36, 34.80, 35.25],
];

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
    /// At this, half of all packets of about 1,500 bytes do.
    pub halfway: f64,
}

impl ErrorCurve {
    fn new(sinrs_db: [f64; 5], bytes: f64) -> Self {
        Self {
            sinrs_db,
            log_hazards: LOSSES.map(|loss| (-(1.0 - loss).ln() / bytes).ln()),
            clear: Db(sinrs_db[4] + CLEAR.0).ratio(),
            hopeless: Db(sinrs_db[0] - HOPELESS.0).ratio(),
            halfway: Db(sinrs_db[1]).ratio(),
        }
    }

    /// Unless `is_analytic`, BCC above MCS 9 follows the curve of that, as far off as their sensitivities are.
    pub fn of_data(code: Code, mcs: Mcs, is_analytic: bool) -> Self {
        let (like, shift_db) = match (code, mcs.0) {
            (Code::Ldpc, _) => return Self::new(LDPC[usize::from(mcs.0)], LDPC_BYTES),
            // 9 Mb/s is BPSK at the rate 3/4, which needs half the SNR of QPSK at that rate.
            (Code::NonHt, 1) => (Mcs(2), Db::of(0.5).0),
            (Code::NonHt, nth) => (Mcs(nth.saturating_sub(1)), 0.0),
            (Code::Bcc, _) if is_analytic || mcs <= LAST_TABULATED => (mcs, 0.0),
            (Code::Bcc, _) => (LAST_TABULATED, mcs.sensitivity().0 - LAST_TABULATED.sensitivity().0),
        };
        Self::new(BCC[usize::from(like.0)].map(|db| db + shift_db), DATA_BYTES)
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
        let survival = |db, bytes| ErrorCurve::of_data(Code::Bcc, Mcs(4), false).survival(Db(db).ratio(), bytes);
        assert!((survival(12.5, 1_544) - 0.808).abs() < 0.02 && (survival(13.0, 1_544) - 0.951).abs() < 0.02);
        assert!((survival(12.5, 772).powi(2) - survival(12.5, 1_544)).abs() < 1e-12);
        assert_eq!([survival(9.0, 100), survival(16.0, 10_000)], [0.0, 1.0]);
    }
}
