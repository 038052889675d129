//! The rates of a link in a Co-SR pair. They are kept apart from its own rate control, which a partner's interference
//! would mislead. The rules are assumed.
//!
//! A pair takes the fastest scheme that its mean SINR allows, less a margin. That grows while pairs lose more than the link
//! does alone, as they do under fading or beside third senders, and wears off again.

use crate::intern::Pool;
use crate::radio::{Scheme, Width};

/// Schemes, slowest first, each with the SINR at which half of its packets are lost. A fixed MCS is the only one.
pub(crate) type Ladder = &'static [(Scheme, f32)];

/// From where half of the packets are lost to where hardly any is.
const LEAST_MARGIN_DB: f32 = 2.0;
const GREATEST_MARGIN_DB: f32 = 22.0;
/// What an A-MPDU that is lost whole adds to the margin.
const STEP_UP_DB: f32 = 1.0;
/// What any pair takes off, and any exchange alone.
const STEP_DOWN_DB: f32 = 0.1;
const FADING_DB: f32 = 0.01;
/// The weight of the latest A-MPDU in the share that arrives alone.
const WEIGHT: f32 = 1.0 / 32.0;

#[derive(Clone)]
pub(crate) struct PairRates {
    /// By width.
    ladders: Vec<Ladder>,
    margin_db: f32,
    lone_delivery: f32,
}

impl PairRates {
    pub fn new(ladders: impl Iterator<Item = Vec<(Scheme, f32)>>) -> Self {
        static KEPT: Pool<[(Scheme, f32)]> = Pool::new();
        Self { ladders: ladders.map(|own| KEPT.intern(own)).collect(), margin_db: LEAST_MARGIN_DB, lone_delivery: 1.0 }
    }

    /// A pair is no faster than the link is `alone` or, if that is not known, than its `snr` allows.
    #[inline]
    pub fn ladder(&self, width: Width, alone: Option<Scheme>, snr: f32) -> Ladder {
        let ladder = self.ladders[width.doublings()];
        let top = ladder.iter().rposition(|&(scheme, needed)| alone.map_or(needed <= snr, |alone| scheme == alone));
        &ladder[..=top.unwrap_or(0)]
    }

    #[inline]
    pub fn margin_db(&self) -> u8 {
        self.margin_db as u8
    }

    fn move_margin(&mut self, by_db: f32) {
        self.margin_db = (self.margin_db + by_db).clamp(LEAST_MARGIN_DB, GREATEST_MARGIN_DB);
    }

    /// This share of an A-MPDU in a pair has arrived.
    pub fn on_paired(&mut self, share: f32) {
        self.move_margin(STEP_UP_DB * (self.lone_delivery - share) - STEP_DOWN_DB);
    }

    pub fn on_alone(&mut self, share: f32) {
        self.lone_delivery += WEIGHT * (share - self.lone_delivery);
        self.move_margin(-FADING_DB);
    }
}
