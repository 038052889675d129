//! What one flow has met on one link, for the results.

use crate::radio::{Db, Scheme, Ticks};

#[derive(Clone, Copy, Default)]
pub(crate) struct LinkTally {
    /// Of its RTS and data frames, within the measured time.
    pub airtime: Ticks,
    pub data_ppdus: u64,
    pub mcs_sum: u64,
    pub streams_sum: u64,
    /// Those whose preamble the peer detected.
    pub heard_ppdus: u64,
    sinr: Product,
}

/// A product of ratios. Multiplying saves taking a logarithm for each, which is done only before the range runs out.
#[derive(Clone, Copy)]
struct Product {
    taken: Db,
    rest: f64,
}

impl Default for Product {
    fn default() -> Self {
        Self { taken: Db(0.0), rest: 1.0 }
    }
}

impl LinkTally {
    #[inline]
    pub(super) fn on_data_sent(&mut self, scheme: Scheme) {
        self.data_ppdus += 1;
        self.mcs_sum += u64::from(scheme.mcs.0);
        self.streams_sum += u64::from(scheme.streams);
    }

    #[inline]
    pub(super) fn on_data_heard(&mut self, sinr: f64) {
        self.heard_ppdus += 1;
        self.sinr.rest *= sinr;
        if !(1e-200..1e200).contains(&self.sinr.rest) {
            self.sinr = Product { taken: Db(self.sinr.taken.0 + Db::of(self.sinr.rest).0), rest: 1.0 };
        }
    }

    /// Forgets the warm-up. A frame that reaches past it has already been counted for its part.
    pub(super) fn begin_measuring(&mut self) {
        *self = Self { airtime: self.airtime, ..Self::default() };
    }

    pub fn sinr_sum_db(&self) -> f64 {
        self.sinr.taken.0 + Db::of(self.sinr.rest).0
    }
}
