//! Block fading: a gain of mean 1 for each pair of nodes, subchannel, block of time and *branch*, which is one of the
//! independent paths that several antennas have.
//!
//! A gain is a hash of those, looked up among the quantiles of its law. So it needs no state, is the same in both
//! directions, and does not depend on the order of events. A PPDU keeps the block in which it starts.

use std::sync::Arc;

use crate::radio::{MOST_ANTENNAS, Ticks, Width};
use crate::scenario::Column;
use crate::scenario::settings::{self, NetworkSettings};
use crate::sim::standard::frame::{OccupiedChannel, Subchannel};

const QUANTILE_BITS: u32 = 12;
/// Under Rayleigh they reach from -39 to 9.5 dB.
const QUANTILES: usize = 1 << QUANTILE_BITS;
/// How many gains stand for the law of a whole payload's.
const TYPICAL: usize = 32;

/// A block, a subchannel and a branch, hashed.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub(crate) struct FadeKey(u32);

/// Two nodes, in either order.
#[derive(Clone, Copy)]
pub(crate) struct Pair(u32);

impl Pair {
    #[inline(always)]
    pub fn of(one: Column, other: Column) -> Self {
        Self::of_indices(one.index() as u32, other.index() as u32)
    }

    #[inline(always)]
    fn of_indices(one: u32, other: u32) -> Self {
        Self(one.min(other) << 16 | one.max(other))
    }
}

/// The number of a block of time.
#[derive(Clone, Copy)]
pub(crate) struct Block(u64);

#[derive(Clone)]
pub(crate) struct Fading {
    seed: u64,
    block: Ticks,
    /// Lowest first.
    quantiles: Arc<[f32; QUANTILES]>,
}

impl Fading {
    /// `None` if the scenario has no fading.
    pub fn new(settings: &NetworkSettings, seed: u64) -> Option<Self> {
        let k = match settings.fading {
            settings::Fading::Off => return None,
            settings::Fading::Rayleigh => 0.0,
            settings::Fading::Rician => settings.rician_k_db.ratio(),
        };
        Some(Self { seed, block: settings.coherence_us.into(), quantiles: rician_quantiles(k).into() })
    }

    /// No gain of one branch is greater.
    pub fn greatest(&self) -> f64 {
        self.quantiles[QUANTILES - 1].into()
    }

    #[inline]
    pub fn block_at(&self, time: Ticks) -> Block {
        Block(time.0 / self.block.0)
    }

    /// This is the finaliser of SplitMix64.
    #[inline]
    pub fn key(&self, Block(block): Block, subchannel: Subchannel, branch: u8) -> FadeKey {
        let name = (block << 8 | u64::from(subchannel)) * MOST_ANTENNAS as u64 + u64::from(branch);
        let mut bits = self.seed.wrapping_add(name.wrapping_mul(0x9E37_79B9_7F4A_7C15));
        bits = (bits ^ bits >> 30).wrapping_mul(0xBF58_476D_1CE4_E5B9);
        bits = (bits ^ bits >> 27).wrapping_mul(0x94D0_49BB_1331_11EB);
        FadeKey((bits >> 32) as u32)
    }

    /// Two rounds of multiplying and shifting leave the top bits even and independent. They are cheap in vectors too.
    #[inline(always)]
    pub fn gain(&self, FadeKey(key): FadeKey, Pair(pair): Pair) -> f32 {
        let mut bits = pair.wrapping_mul(0x9E37_79B1) ^ key;
        bits = (bits ^ bits >> 16).wrapping_mul(0x7FEB_352D);
        bits = (bits ^ bits >> 15).wrapping_mul(0x846C_A68B);
        self.quantiles[(bits >> (u32::BITS - QUANTILE_BITS)) as usize]
    }

    /// Fades the gains of the paths from one node to some others.
    #[inline(always)]
    pub fn fade_row(&self, key: FadeKey, node: Column, others: &[Column], gains: &[f32], faded: &mut [f32]) {
        for ((faded, gain), &other) in faded.iter_mut().zip(gains).zip(others) {
            *faded = gain * self.gain(key, Pair::of(node, other));
        }
    }

    /// The gains of the first so many branches on a subchannel.
    #[inline]
    pub fn branches(&self, pair: Pair, block: Block, subchannel: Subchannel, count: u8) -> impl Iterator<Item = f64> {
        (0..count).map(move |branch| self.gain(self.key(block, subchannel, branch), pair).into())
    }

    /// The gain of each stream of a payload whose SINR would be `sinr` without fading. On each subchannel that is the sum
    /// of the branches that the other streams leave, over the streams. The subchannels count by the mean of
    /// log(1 + SINR).
    #[inline]
    pub fn of_payload(
        &self,
        pair: Pair,
        block: Block,
        channel: OccupiedChannel,
        [antennas, streams]: [u8; 2],
        sinr: f64,
    ) -> f64 {
        let on = |subchannel: usize| {
            self.branches(pair, block, subchannel as u8, antennas + 1 - streams).sum::<f64>() / f64::from(streams)
        };
        if channel.width == Width::Mhz20 {
            return on(channel.first.into());
        }
        let product: f64 = channel.used().iter().map(|subchannel| 1.0 + sinr * on(subchannel)).product();
        (product.powf(f64::from(channel.count()).recip()) - 1.0) / sinr
    }

    /// Equally likely gains of a payload, at an SINR high enough for that to make no difference. They do not depend on
    /// the run's seed.
    pub fn typical(&self, width: Width, antennas_and_streams: [u8; 2]) -> [f64; TYPICAL] {
        const EACH: usize = 8;
        const HIGH_SINR: f64 = 1e3;
        let (any, channel) =
            (Self { seed: 0, ..self.clone() }, OccupiedChannel { width, ..OccupiedChannel::single(0) });
        let mut gains: [f64; TYPICAL * EACH] = std::array::from_fn(|nth| {
            any.of_payload(Pair(0), Block(nth as u64), channel, antennas_and_streams, HIGH_SINR)
        });
        gains.sort_by(f64::total_cmp);
        std::array::from_fn(|nth| gains[nth * EACH + EACH / 2])
    }
}

/// The quantiles of |√K + z|² / (K + 1) for a complex normal z, which is Rayleigh's law where K is 0. The density of the
/// amplitude a is 2a exp(−a² − K) I₀(2a√K), and is summed up in small steps.
fn rician_quantiles(k: f64) -> [f32; QUANTILES] {
    /// The amplitude is this far from √K less than once in a million times.
    const REACH: f64 = 4.0;
    const STEPS: usize = 2_000;
    let direct = k.sqrt();
    let from = (direct - REACH).max(0.0);
    let step = (direct + REACH - from) / STEPS as f64;
    let mass = |nth: usize| {
        let amplitude = from + (nth as f64 + 0.5) * step;
        amplitude * (-(amplitude - direct).powi(2)).exp() * scaled_bessel(2.0 * amplitude * direct)
    };
    let masses = Vec::from_iter((0..STEPS).map(mass));
    let (total, mut below, mut index) = (masses.iter().sum::<f64>(), 0.0, 0);
    std::array::from_fn(|nth| {
        let wanted = total * (nth as f64 + 0.5) / QUANTILES as f64;
        while below + masses[index] < wanted {
            (below, index) = (below + masses[index], index + 1);
        }
        ((from + (index as f64 + (wanted - below) / masses[index]) * step).powi(2) / (k + 1.0)) as f32
    })
}

/// exp(−x) I₀(x), by its series or, for a large x, by its asymptote.
fn scaled_bessel(x: f64) -> f64 {
    if x > 15.0 {
        return (1.0 + 1.0 / (8.0 * x) + 9.0 / (128.0 * x * x)) / (std::f64::consts::TAU * x).sqrt();
    }
    let terms = (1..30).scan(1.0, |term, nth| {
        *term *= (x / f64::from(2 * nth)).powi(2);
        Some(*term)
    });
    (1.0 + terms.sum::<f64>()) * (-x).exp()
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::radio::Db;

    const DRAWS: u64 = 200_000;

    fn fading(k_db: Option<f64>) -> Fading {
        let fading = if k_db.is_some() { settings::Fading::Rician } else { settings::Fading::Rayleigh };
        Fading::new(&NetworkSettings { fading, rician_k_db: Db(k_db.unwrap_or(0.0)), ..Default::default() }, 7).unwrap()
    }

    /// In dB over the blocks, at an SINR of 25 dB.
    fn gains_db(fading: &Fading, width: Width, antennas_and_streams: [u8; 2]) -> Vec<f64> {
        let channel = OccupiedChannel { width, ..OccupiedChannel::single(16) };
        let gain =
            |block| fading.of_payload(Pair::of_indices(0, 1), Block(block), channel, antennas_and_streams, 316.0);
        (0..DRAWS).map(|block| Db::of(gain(block)).0).collect()
    }

    fn mean(values: impl Iterator<Item = f64>) -> f64 {
        values.sum::<f64>() / DRAWS as f64
    }

    #[track_caller]
    fn assert_law(gains_db: &[f64], (mean_db, deviation_db): (f64, f64), within_db: f64) {
        let own = mean(gains_db.iter().copied());
        let deviation = mean(gains_db.iter().map(|db| (db - own).powi(2))).sqrt();
        assert!(
            (own - mean_db).abs() < within_db && (deviation - deviation_db).abs() < within_db,
            "{own} ± {deviation}"
        );
    }

    /// The expected values were worked out apart from this code, by Monte Carlo.
    #[test]
    fn gains_have_the_laws_of_rayleigh_and_rice() {
        for (k_db, law, below_3_db, below_10_db) in [
            (None, (-2.5, 5.6), 0.394, 0.095),
            (Some(3.0), (-1.6, 4.4), 0.291, 0.046),
            (Some(6.0), (-1.0, 3.3), 0.214, 0.016),
            (Some(10.0), (-0.4, 2.0), 0.100, 0.0007),
        ] {
            let gains = gains_db(&fading(k_db), Width::Mhz20, [1, 1]);
            assert_law(&gains, law, 0.1);
            let below = |limit: f64| mean(gains.iter().map(|&db| f64::from(db < limit)));
            assert!((below(-3.0) - below_3_db).abs() < 0.004 && (below(-10.0) - below_10_db).abs() < 0.002, "{k_db:?}");
            assert!((mean(gains.iter().map(|&db| Db(db).ratio())) - 1.0).abs() < 0.01);
        }
        assert_law(&gains_db(&fading(Some(30.0)), Width::Mhz20, [1, 1]), (0.0, 0.19), 0.02);
    }

    #[test]
    fn a_wide_channel_averages_the_fades() {
        for (width, law) in Width::EVERY[1..].iter().zip([(-2.4, 3.7), (-2.4, 2.6), (-2.4, 1.8), (-2.4, 1.3)]) {
            assert_law(&gains_db(&fading(None), *width, [1, 1]), law, 0.2);
        }
    }

    /// The expected values are those of an MMSE receiver, which zero forcing is near unless it has no antenna to spare.
    #[test]
    fn streams_share_the_branches() {
        for (own, law) in [([2, 1], (1.8, 3.5)), ([4, 1], (5.5, 2.3)), ([4, 2], (1.0, 2.7)), ([4, 3], (-2.9, 3.4))] {
            assert_law(&gains_db(&fading(None), Width::Mhz20, own), law, 0.15);
        }
        assert_law(&gains_db(&fading(None), Width::Mhz20, [2, 2]), (-5.4, 5.3), 0.35);
    }

    #[test]
    fn neighbouring_pairs_blocks_and_subchannels_fade_independently() {
        let fading = fading(None);
        let gain = |[block, subchannel, one, other]: [u64; 4]| {
            let pair = Pair::of_indices(one as u32, other as u32);
            f64::from(fading.gain(fading.key(Block(block), subchannel as u8, 0), pair)) - 1.0
        };
        for [later, beside, one, other] in [[1, 16, 0, 1], [0, 17, 0, 1], [0, 16, 0, 2], [0, 16, 1, 2]] {
            let covariance =
                mean((0..DRAWS).map(|block| gain([block, 16, 0, 1]) * gain([block + later, beside, one, other])));
            assert!(covariance.abs() < 0.01, "{covariance}");
        }
        assert_eq!(gain([5, 16, 3, 9]), gain([5, 16, 9, 3]));
    }
}
