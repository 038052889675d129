//! One of the two links of a Co-SR pair, as far as its rate goes.

use crate::radio::{Db, LEAST_PREAMBLE_SINR, Scheme};
use crate::sim::standard::control::rate::Ladder;

/// How far either AP may go below its power (assumed).
pub(super) const MOST_BACKOFF_DB: u8 = 20;

/// What is left of a power after a backoff of so many dB.
#[inline]
pub(super) fn share_after(backoff_db: u8) -> f32 {
    /// Those of 0 to 9 dB.
    const DECADE: [f32; 10] =
        [1.0, 0.794_328, 0.630_957, 0.501_187, 0.398_107, 0.316_228, 0.251_189, 0.199_526, 0.158_489, 0.125_893];
    DECADE[usize::from(backoff_db % 10)] * [1.0, 0.1, 0.01][usize::from(backoff_db / 10)]
}

/// The levels are those on one subchannel at the station, over its noise, with both APs at full power.
#[derive(Clone, Copy, Debug)]
pub(crate) struct PairLink {
    pub signal: f32,
    pub interference: f32,
    /// The least signal whose preamble the station detects.
    pub least_signal: f32,
    /// Up to the scheme that the link uses alone, which is the last.
    pub ladder: Ladder,
    /// What a scheme needs beyond the SINR at which half of its packets are lost.
    pub margin_db: u8,
    /// The rate of a scheme that has one bit on each tone.
    pub mbps_per_bit: f32,
    /// These two are with their headers: what one A-MPDU could take of the queue, and one packet.
    pub queued_bits: f32,
    pub packet_bits: f32,
    /// What an exchange takes beside its payload when the link has it alone, with the backoff before it.
    pub overhead_us: f32,
}

impl PairLink {
    /// With its own AP and the other turned down so far.
    #[inline]
    pub(super) fn sinr(&self, [own, other]: [u8; 2]) -> f32 {
        self.signal * share_after(own) / (1.0 + self.interference * share_after(other))
    }

    /// The fastest scheme that the SINR allows, and by what ratio that is above its need.
    #[inline]
    pub(super) fn scheme_at(&self, backoffs_db: [u8; 2]) -> Option<(Scheme, f32)> {
        /// [`LEAST_PREAMBLE_SINR`] as a ratio.
        const PREAMBLE: f32 = 2.511_886;
        const _: () = assert!(LEAST_PREAMBLE_SINR.0 == Db(4.0).0);
        let sinr = self.sinr(backoffs_db) * share_after(self.margin_db);
        if sinr < PREAMBLE || self.signal * share_after(backoffs_db[0]) < self.least_signal {
            return None;
        }
        let &(scheme, needed) = self.ladder[..self.ladder.partition_point(|&(_, needed)| needed <= sinr)].last()?;
        Some((scheme, sinr / needed))
    }

    #[inline]
    pub(super) fn mbps(&self, scheme: Scheme) -> f32 {
        scheme.bits_per_tone() * self.mbps_per_bit
    }

    #[inline]
    pub(super) fn lone_mbps(&self) -> f32 {
        self.mbps(self.ladder[self.ladder.len() - 1].0)
    }

    /// The whole packets that it sends in so much time, of which there is at least one.
    #[inline]
    pub(super) fn bits_in(&self, payload_us: f32, mbps: f32) -> f32 {
        let packets = (payload_us * mbps / self.packet_bits + 1e-3) as u32;
        (packets.max(1) as f32 * self.packet_bits).min(self.queued_bits)
    }

    /// What it delivers alone, if a payload may last this long.
    #[inline]
    pub(super) fn lone_goodput(&self, longest_us: f32) -> f32 {
        let bits = self.bits_in(longest_us, self.lone_mbps());
        bits / (bits / self.lone_mbps() + self.overhead_us)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_table_of_backoffs_is_that_of_decibels() {
        for db in 0..30 {
            assert!((f64::from(share_after(db)) * Db(db.into()).ratio() - 1.0).abs() < 1e-5, "{db}");
        }
    }
}
