//! A station that could be given a resource unit, as its AP sees it.

use std::time::Duration;

use crate::radio::{PerRuSize, RuSize, Scheme};
use crate::sim::standard::frame::OccupiedChannel;

/// A station that an [`OfdmaScheduler`](crate::OfdmaScheduler) may give a resource unit.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Candidate {
    /// Counted from 1.
    pub station: usize,
    /// The A-MPDU that could go now. For the uplink that is as far as the AP knows: `None` if it has no recent report.
    pub bytes: Option<u32>,
    /// Whether it would be served before the first candidate's next turn, if all were served singly. To serve only
    /// those that are due keeps the stations' shares as they are without OFDMA.
    pub is_due: bool,
    /// Whether it has no packets that the AP knows of, and has not been asked for `trigger_interval_us`.
    pub is_stale: bool,
    /// Whether MU EDCA keeps it from contending. A poll that finds it with nothing to send releases it.
    pub is_held: bool,
    /// Zero where it cannot use the size.
    pub(crate) bytes_per_us: PerRuSize<f32>,
    /// Of that A-MPDU: its MPDUs, and the length of the first.
    pub(crate) mpdus: u32,
    pub(crate) least_bytes: u32,
    /// The part of the channel that it can use.
    pub(crate) reach: OccupiedChannel,
    pub(crate) has_eht: bool,
    /// Whether its packets are the acknowledgments of TCP.
    pub(crate) has_acks: bool,
    pub(crate) alone: Alone,
    pub(crate) source: Source,
}

impl Candidate {
    /// The PHY rate that it would have on a unit of this size. That is zero if it is too narrow or too far for one.
    pub fn mbps(&self, size: RuSize) -> f64 {
        8.0 * f64::from(self.bytes_per_us[size as usize])
    }

    /// About how long those [bytes](Self::bytes) would take without OFDMA, with backoff, protection and response.
    pub fn time_alone(&self) -> Duration {
        Duration::from_secs_f32(1e-6 * self.alone.time_us(self.mpdus))
    }

    /// What it would deliver alone, with all overhead.
    pub(crate) fn lone_bytes_per_us(&self) -> f32 {
        self.bytes.unwrap_or(0) as f32 / self.alone.time_us(self.mpdus)
    }

    #[inline]
    pub(crate) fn has_packets(&self) -> bool {
        self.bytes.is_some_and(|bytes| bytes > 0)
    }
}

/// What the engine needs to find a candidate's flow again.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Source {
    /// Among the flows of its direction in its category.
    pub index: usize,
    /// If its link's rate control has chosen for this channel: the scheme, and the most MPDUs.
    pub choice: Option<(Scheme, u32)>,
}

/// The exchange that a flow would have by itself.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Alone {
    pub mpdus: u32,
    pub payload_us: f32,
    pub overhead_us: f32,
    /// Whether more would be left waiting.
    pub is_full: bool,
    /// How much of late has arrived on resource units, relative to what has arrived alone.
    pub shared_delivery: f32,
}

impl Alone {
    pub const UNKNOWN: Self =
        Self { mpdus: 1, payload_us: 0.0, overhead_us: 0.0, is_full: false, shared_delivery: 1.0 };

    /// Of so many MPDUs, each with its part of the overhead.
    #[inline]
    pub fn time_us(&self, mpdus: u32) -> f32 {
        (self.payload_us + self.overhead_us) * mpdus as f32 / self.mpdus as f32
    }
}
