//! What an AP knows of another with which it has an agreement, and what the links of both have for coordination.
//!
//! The gains here are those of a path over the noise at its station, so that a power times one is an SNR. They come from the
//! levels that stations have reported, which are taken to be exact.

use crate::radio::{Ticks, WidthSet};
use crate::sim::standard::control::{KnownBackoffs, PairRates};
use crate::sim::standard::frame::{FlowId, OccupiedChannel, OperatingChannel, RadioId, User};

/// The weight of the latest invitation in a partner's answer rate, and how far that drifts back to 1 in each turn.
const WEIGHT: f64 = 1.0 / 16.0;
const DRIFT: f64 = 1.0 / 2_048.0;

#[derive(Clone)]
pub(crate) struct Partner {
    pub radio: RadioId,
    pub bss: usize,
    /// Among the links of its BSS.
    pub link: usize,
    pub channel: OperatingChannel,
    /// A frame on more subchannels is spread too thin for one of the two APs to detect.
    pub most_subchannels: u32,
    pub has_rts: bool,
    /// The primary of its NPCA channel.
    pub npca_primary: Option<u8>,
    /// Those that it sends on this link.
    pub flows: Vec<PartnerFlow>,
    /// From it to each of this AP's stations.
    pub gains: Vec<f32>,
    pub record: Record,
}

/// How an AP has fared with a partner.
#[derive(Clone, Copy, Default)]
pub(crate) struct Record {
    /// Of the latest invitations.
    missed_share: f64,
    pub(super) last_lent_at: Ticks,
}

#[derive(Clone)]
pub(crate) struct PartnerFlow {
    pub(super) id: FlowId,
    /// From this AP to its station.
    pub(super) gain: f32,
    pub(super) last_chosen_at: Ticks,
    /// By this AP's station, and then by width. It grows as they are asked for.
    pub(super) known: Vec<KnownBackoffs>,
}

impl PartnerFlow {
    pub fn new(id: FlowId, gain: f32) -> Self {
        Self { id, gain, last_chosen_at: Ticks::ZERO, known: Vec::new() }
    }
}

impl Partner {
    #[inline]
    pub(super) fn hears(&self, channel: OccupiedChannel) -> bool {
        channel.count() <= self.most_subchannels
    }

    /// Whether it would move to its NPCA channel beside a TXOP on this one. That gives it more than a share would.
    #[inline]
    pub(super) fn moves_away_from(&self, channel: OccupiedChannel) -> bool {
        self.npca_primary.is_some_and(|primary| !channel.contains(primary))
    }

    #[inline]
    pub(super) fn answer_rate(&self) -> f64 {
        1.0 - self.record.missed_share
    }

    /// The AP has a turn in which it could invite the partner. So one that has stopped answering is tried again in time.
    #[inline]
    pub(super) fn on_turn(&mut self) {
        self.record.missed_share *= 1.0 - DRIFT;
    }

    pub(super) fn on_invited(&mut self, has_answered: bool) {
        self.record.missed_share += WEIGHT * (f64::from(!has_answered) - self.record.missed_share);
    }
}

/// What only a link from an AP that coordinates has.
#[derive(Clone)]
pub(crate) struct CoordinatedLink {
    pub rates: PairRates,
    /// Those that the policy of its WLAN allows it, and that are of use.
    pub widths: WidthSet,
    /// From its AP.
    pub gain: f32,
    /// The least SNR at which its station detects a preamble.
    pub least_snr: f32,
    /// In its latest pair: of its own A-MPDU and, if its AP was the coordinating one, of the other.
    pub confirmed_bits: [u64; 2],
    /// When its queue was last looked at for a pair, and the bytes of that and of a packet. Of two APs that begin at one
    /// instant, the second thus sees what the first saw.
    pub seen: Option<(Ticks, [u32; 2])>,
}

impl CoordinatedLink {
    /// So many MPDUs of its part in a pair were confirmed.
    pub fn on_paired(&mut self, sent: &User, confirmed: u32) {
        self.rates.on_paired(confirmed as f32 / sent.mpdus as f32);
        self.confirmed_bits[0] = 8 * u64::from(confirmed) * u64::from(sent.mpdu_bytes);
    }
}
