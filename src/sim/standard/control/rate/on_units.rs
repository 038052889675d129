//! The rates and powers of resource units, where a link's own rate control has no say: in trigger-based PPDUs, whose MCS
//! the AP sets, and for a station that joins a PPDU too wide for it. The rules are assumed.
//!
//! The AP takes the fastest scheme that the unit's mean SNR allows, less a margin. Losses raise that margin, and successes
//! wear it down, so that about a fifth is lost where interference or fading make one necessary.

use crate::radio::{BasicRate, Db, PerRuSize, RuSize, Scheme, Width, WidthSet};

/// From where half of the packets are lost to where about one in a hundred is.
const SAFETY: Db = Db(1.5);
/// What an A-MPDU that is lost whole adds to the margin, and what one that arrives whole takes off.
const STEP_UP: Db = Db(0.8);
const STEP_DOWN: Db = Db(0.2);
const GREATEST_MARGIN: Db = Db(40.0);
/// Power control leaves a station this many times the SNR that its scheme needs, and 35 dB in any case.
const HEADROOM: f32 = 4.0;
const LEAST_TARGET: f32 = 3_162.0;
/// The weight of the latest A-MPDU in the shares that arrive.
const WEIGHT: f32 = 1.0 / 32.0;

/// What an AP knows of the signal between itself and one station. The SNRs are ratios, at full power.
#[derive(Clone)]
pub(crate) struct UnitBudget {
    /// At the AP, with all of the station's power on a unit.
    pub uplink_snr: PerRuSize<f32>,
    /// At the station, by the width of the AP's PPDU.
    pub downlink_snr: [f32; Width::EVERY.len()],
    /// The least at which the AP detects a preamble. It is zero for an AP that tries whatever the signal.
    pub least_snr: f32,
    /// Those at which the station detects the AP's preambles.
    pub heard_widths: WidthSet,
    /// Whether the flow goes to the AP.
    pub is_uplink: bool,
    /// From this the station decodes each basic rate.
    pub basic_snrs: [f32; 3],
    /// The share of the others' power that leaks into an answer.
    pub leakage: f32,
}

/// For one flow on one link.
#[derive(Clone)]
pub(crate) struct UnitRates {
    budget: UnitBudget,
    /// Slowest first, each with the SNR at which half of its packets are lost. A fixed MCS is the only one.
    ladder: Vec<(Scheme, f32)>,
    margin: Db,
    /// That with the safety, as a ratio.
    factor: f32,
    /// What one tone of an answer carries with that, on each size. It is zero where nothing would arrive.
    uplink_bits: PerRuSize<f32>,
    /// The margin that these two are for.
    applied: Db,
    /// The shares of the MPDUs that have arrived of late: on units, and alone.
    delivery: [f32; 2],
}

impl UnitRates {
    pub fn new(budget: UnitBudget, ladder: Vec<(Scheme, f32)>) -> Self {
        let (margin, applied) = (Db(0.0), Db(f64::INFINITY));
        let mut rates =
            Self { budget, ladder, margin, factor: 1.0, uplink_bits: [0.0; _], applied, delivery: [1.0; 2] };
        rates.move_margin(0.0);
        rates
    }

    /// What follows from the margin is worked out anew once that has moved by half a step down.
    #[inline]
    fn move_margin(&mut self, by_db: f64) {
        self.margin = Db((self.margin.0 + by_db).clamp(0.0, GREATEST_MARGIN.0));
        if (self.margin.0 - self.applied.0).abs() >= STEP_DOWN.0 / 2.0 {
            (self.applied, self.factor) = (self.margin, Db(self.margin.0 + SAFETY.0).ratio() as f32);
            self.uplink_bits = RuSize::ALL.map(|size| self.uplink(size).map_or(0.0, Scheme::bits_per_tone));
        }
    }

    #[inline]
    pub fn uplink_bits(&self) -> &PerRuSize<f32> {
        &self.uplink_bits
    }

    /// Whether the two ends detect each other's preambles, if the AP's are this wide.
    #[inline]
    pub fn is_in_reach(&self, width: Width) -> bool {
        self.budget.heard_widths.contains(width) && self.uplink_snr(RuSize::Tones242) >= self.budget.least_snr
    }

    #[inline]
    pub fn uplink_snr(&self, size: RuSize) -> f32 {
        self.budget.uplink_snr[size as usize]
    }

    /// Of the flow's data, when that has a whole channel of this width.
    pub fn lone_snr(&self, width: Width) -> f32 {
        let whole = RuSize::PLAIN[RuSize::PLAIN.len() - Width::EVERY.len() + width.doublings()];
        if self.budget.is_uplink { self.uplink_snr(whole) } else { self.budget.downlink_snr[width.doublings()] }
    }

    #[inline]
    fn step_at(&self, sinr: f32) -> (Scheme, f32) {
        self.ladder[self.ladder.partition_point(|&(_, needed)| needed * self.factor <= sinr).saturating_sub(1)]
    }

    /// The slowest, if the SINR allows none.
    #[inline]
    pub fn scheme_at(&self, sinr: f32) -> Scheme {
        self.step_at(sinr).0
    }

    #[inline]
    fn usable_at(&self, sinr: f32) -> Option<Scheme> {
        (sinr >= self.ladder[0].1 || self.budget.least_snr == 0.0).then(|| self.scheme_at(sinr))
    }

    /// For a part of an MU PPDU of this width.
    #[inline]
    pub fn downlink(&self, width: Width) -> Option<Scheme> {
        self.usable_at(self.budget.downlink_snr[width.doublings()])
    }

    /// For an answer, beside others that arrive as strongly.
    fn uplink(&self, size: RuSize) -> Option<Scheme> {
        let snr = self.uplink_snr(size);
        self.usable_at(snr / (1.0 + self.budget.leakage * snr)).filter(|_| snr >= self.budget.least_snr)
    }

    /// Power control: by how many whole dB the station is to turn down. Nobody need arrive more strongly than the `weakest`
    /// of a trigger, unless its own scheme needs that.
    #[inline]
    pub fn backoff_db(&self, size: RuSize, weakest: f32) -> u8 {
        let snr = self.uplink_snr(size);
        let target = weakest.max(LEAST_TARGET).max(HEADROOM * self.factor * self.step_at(snr).1);
        if snr > target { Db::of((snr / target).into()).0 as u8 } else { 0 }
    }

    /// The fastest basic rate that the station decodes safely at this width.
    #[inline]
    pub fn basic_rate(&self, width: Width) -> BasicRate {
        let snr = self.budget.downlink_snr[width.doublings()] / self.factor;
        let decoded = self.budget.basic_snrs[1..].iter().filter(|&&needed| snr >= needed).count();
        [BasicRate::Mbps6, BasicRate::Mbps12, BasicRate::Mbps24][decoded]
    }

    #[inline]
    pub fn shared_delivery(&self) -> f32 {
        (self.delivery[0] / self.delivery[1].max(0.01)).min(1.0)
    }

    /// This share of an A-MPDU on a unit has arrived. `is_own_choice` says whether its scheme was chosen here.
    #[inline]
    pub fn on_shared(&mut self, share: f32, is_own_choice: bool) {
        self.delivery[0] += WEIGHT * (share - self.delivery[0]);
        if is_own_choice {
            self.move_margin(STEP_UP.0 * f64::from(1.0 - share) - STEP_DOWN.0 * f64::from(share));
        }
    }

    /// This share of an A-MPDU without OFDMA has. What was learnt of units fades meanwhile, so that they are tried again.
    #[inline]
    pub fn on_alone(&mut self, share: f32) {
        self.delivery[1] += WEIGHT * (share - self.delivery[1]);
        self.delivery[0] += WEIGHT * WEIGHT * (1.0 - self.delivery[0]);
        self.move_margin(-f64::from(WEIGHT) * STEP_DOWN.0);
    }
}
