//! What follows from the settings, once the defaults that depend on the profile or on other settings are filled in.

use super::catalog::{NetworkSettings, NodeSettings, WlanSettings};
use super::choices::{AccessCategory, Lifetime, MultiLink, OfdmaSchedulerKind, Profile, Traffic};
use crate::error::{Error, Result};
use crate::radio::{
    Code, CodingRates, Dbm, FrameFormat, Generation, LEAST_PREAMBLE_SINR, LinkMode, Micros, Mpdu, PathLoss,
    PathLossModel, Quirks, Spectrum, StreamGains, Ticks, USUAL_GUARD,
};

/// aCWmax + 1.
const LARGEST_WINDOW: u32 = 1_024;

/// How one node contends in one access category. The windows are CW + 1.
#[derive(Clone, Copy, PartialEq)]
pub(crate) struct EdcaParameters {
    pub aifsn: u32,
    pub least_window: u32,
    pub largest_window: u32,
}

impl WlanSettings {
    /// With its load in packets, in whichever unit that was given.
    #[must_use]
    pub fn with_load_in_packets(self) -> Self {
        let of_mbps = self.load_mbps.map(|mbps| mbps * 1e6 / f64::from(self.packet_bits));
        Self { load_packets_per_s: self.load_packets_per_s.or(of_mbps), load_mbps: None, ..self }
    }

    /// The load of a flow, unless its traffic has none.
    pub fn load(&self) -> Option<f64> {
        self.load_packets_per_s.filter(|_| self.traffic.has_load())
    }

    /// Whether all of a flow's packets have `packet_bits`. Otherwise that is the size of the largest.
    pub fn has_equal_packets(&self) -> bool {
        !matches!(self.traffic, Traffic::Frames | Traffic::Trace | Traffic::Voice)
    }

    /// Whether its queue keeps a record of each packet, and not just the times of its arrivals.
    pub fn has_labels(&self) -> bool {
        !self.traffic.is_in_paper() || self.has_deadline()
    }

    pub fn has_deadline(&self) -> bool {
        self.traffic.is_offered() && self.deadline_ms.is_some()
    }

    /// A bound on what a flow's queue holds at once, counted in arrivals: single packets, or bursts.
    pub fn most_queued_batches(&self, network: &NetworkSettings) -> f64 {
        /// An arrival with its record takes as much memory as so many without.
        const LABELLED: f64 = 4.0;
        let packets_per_s = match self.load() {
            Some(load) => load * self.load_steps.unwrap_or_default().iter().map(|step| step.factor).fold(1.0, f64::max),
            None if self.traffic == Traffic::Saturated => 0.0,
            None => f64::INFINITY,
        };
        let is_batched = self.traffic == Traffic::Bursty && !self.has_labels();
        let batch = f64::from(if is_batched { self.burst_packets } else { 1 });
        let batches = packets_per_s * (network.warmup_s + network.duration_s) / batch;
        batches.min(self.queue_capacity(network.profile).into()) * if self.has_labels() { LABELLED } else { 1.0 }
    }

    /// What two nodes agree on for a flow. Where they lack what it asks for, they take the nearest that they have.
    pub fn link_mode(&self, network: &NetworkSettings, [one, other]: [&NodeSettings; 2]) -> LinkMode {
        let (generation, is_ns3) = (one.generation.min(other.generation), network.profile == Profile::Ns3);
        LinkMode {
            generation,
            streams: one.streams().min(other.streams()),
            guard: Some(self.guard_interval_us).filter(|own| generation.guards().contains(own)).unwrap_or(USUAL_GUARD),
            extension: if generation.has_he() { self.packet_extension_us.into() } else { Ticks::ZERO },
            code: match generation {
                Generation::WiFi3 => Some(Code::NonHt),
                _ => self.coding.or((is_ns3 || !generation.has_he()).then_some(Code::Bcc)),
            },
            quirks: Quirks {
                fixed_ltf: network.as_in_ns3(network.fixed_ltf),
                fractional_bits: is_ns3,
                eht_sig_at_data_mcs: is_ns3,
                short_older_ppdus: is_ns3,
            },
        }
    }

    /// The longest A-MSDU on a link of this generation.
    pub fn amsdu_bytes(&self, generation: Generation) -> u32 {
        self.max_amsdu_bytes.min(generation.largest_amsdu_bytes())
    }

    /// An MPDU with as many whole packets as it may have there.
    pub fn full_mpdu(&self, generation: Generation) -> Mpdu {
        Mpdu::fullest(self.packet_bits, self.amsdu_bytes(generation))
    }

    /// The longest A-MPDU there.
    pub fn ampdu_bytes(&self, generation: Generation) -> u32 {
        self.max_ampdu_bytes.unwrap_or(u32::MAX).min(generation.largest_ampdu_bytes())
    }

    pub fn lifetime(&self, profile: Profile) -> Micros {
        match (self.lifetime_ms, profile) {
            (Lifetime::Unlimited, _) | (Lifetime::ByProfile, Profile::Ns3) => Micros::NEVER,
            (Lifetime::ByProfile, _) => Micros(500_000),
            (Lifetime::Millis(ms), _) => Micros::from_seconds(ms / 1e3),
        }
    }

    /// What is not set is as in the standard's default parameter set, with `cw_min` for aCWmin + 1.
    pub fn edca(&self, category: AccessCategory) -> EdcaParameters {
        let window = self.cw_min;
        let (aifsn, (least, usual_least), (largest, usual_largest)) = match category {
            AccessCategory::Voice => (self.vo_aifsn, (self.vo_cw_min, window / 4), (self.vo_cw_max, window / 2)),
            AccessCategory::Video => (self.vi_aifsn, (self.vi_cw_min, window / 2), (self.vi_cw_max, window)),
            AccessCategory::BestEffort => (self.be_aifsn, (self.be_cw_min, window), (self.be_cw_max, LARGEST_WINDOW)),
            AccessCategory::Background => (self.bk_aifsn, (self.bk_cw_min, window), (self.bk_cw_max, LARGEST_WINDOW)),
        };
        let least_window = least.unwrap_or(usual_least.max(1));
        EdcaParameters { aifsn, least_window, largest_window: largest.unwrap_or(usual_largest.max(least_window)) }
    }

    /// Zero for one exchange.
    pub fn txop_limit(&self, category: AccessCategory) -> Micros {
        [self.vo_txop_us, self.vi_txop_us, self.be_txop_us, self.bk_txop_us][category as usize]
    }

    pub fn most_ofdma_stations(&self, profile: Profile) -> u32 {
        self.ofdma_max_stations.unwrap_or(if profile == Profile::Ns3 { 4 } else { 16 })
    }

    pub fn ofdma_scheduler(&self, profile: Profile) -> OfdmaSchedulerKind {
        let by_profile =
            if profile == Profile::Ns3 { OfdmaSchedulerKind::RoundRobin } else { OfdmaSchedulerKind::Adaptive };
        self.ofdma_scheduler.unwrap_or(by_profile)
    }

    /// `None` for never. Without one, an AP with an empty queue would never poll, nor trigger under the round robin.
    pub fn trigger_interval(&self, profile: Profile) -> Option<Micros> {
        let needs_one =
            self.buffer_reports || self.mu_edca || self.ofdma_scheduler(profile) == OfdmaSchedulerKind::RoundRobin;
        self.trigger_interval_us.or(needs_one.then_some(Micros(5_000))).filter(|&interval| interval > Micros::ZERO)
    }

    /// TCP needs room for all that is under way in a round trip, so it has the queue of ns-3.
    pub fn queue_capacity(&self, profile: Profile) -> u32 {
        let is_tcp = matches!(self.traffic, Traffic::Tcp | Traffic::TcpAcks);
        self.queue_packets.unwrap_or(if is_tcp { 500 } else { profile.sizes().queue_packets })
    }
}

impl NodeSettings {
    pub fn antennas(&self) -> u8 {
        self.antennas.unwrap_or(self.streams())
    }

    /// As far as its generation and its antennas allow them.
    pub fn streams(&self) -> u8 {
        self.spatial_streams.min(self.generation.most_streams()).min(self.antennas.unwrap_or(u8::MAX))
    }

    /// Whether it has a radio on every link of its WLAN, and not only on the first.
    pub fn is_multi_link(&self) -> bool {
        self.generation.has_eht() && self.multi_link != MultiLink::Off
    }

    /// Under the standard's rules. Nothing is detected below the least SNR of a preamble.
    pub fn sensitivity(&self, network: &NetworkSettings) -> Dbm {
        let by_profile =
            if network.profile == Profile::Ns3 { self.cca_dbm } else { network.noise_dbm + LEAST_PREAMBLE_SINR };
        self.sensitivity_dbm.unwrap_or(by_profile)
    }
}

impl NetworkSettings {
    pub fn validate(&self) -> Result<()> {
        for (key, Micros(gap)) in [("sifs_us", self.sifs_us), ("pifs_us", self.pifs_us)] {
            if gap >= self.difs_us.0 {
                return Err(Error::input(format!("`{key}` ({gap}) is not below `difs_us` ({})", self.difs_us.0))
                    .help("make DIFS the longest of the three gaps"));
            }
        }
        Ok(())
    }

    pub fn spectrum(&self) -> Spectrum {
        Spectrum {
            split: self.power_split.unwrap_or(matches!(self.profile, Profile::Paper | Profile::Komondor2020)),
            leakage: if self.leakage { self.leakage_db.ratio() } else { 0.0 },
        }
    }

    pub fn rate_table(&self) -> CodingRates {
        self.coding_rates.unwrap_or(match self.profile {
            Profile::Archive | Profile::Komondor2020 => CodingRates::Archive,
            _ => CodingRates::Standard,
        })
    }

    pub fn stream_gains(&self) -> StreamGains {
        StreamGains::new(self.profile == Profile::Ns3)
    }

    pub fn scb_locks_up(&self) -> bool {
        self.scb_lockup.unwrap_or(self.profile == Profile::Archive)
    }

    /// Whether one of ns-3's departures from the standard is in force.
    pub fn as_in_ns3(&self, setting: Option<bool>) -> bool {
        setting.unwrap_or(self.profile == Profile::Ns3)
    }

    /// Whether one of the later Komondor's departures from the paper is in force.
    pub fn as_in_2020(&self, setting: Option<bool>) -> bool {
        setting.unwrap_or(self.profile == Profile::Komondor2020)
    }

    pub fn loss(&self) -> PathLoss {
        PathLoss {
            model: self.path_loss,
            frequency_ghz: self.frequency_ghz,
            at_one_metre: self.path_loss_1m_db,
            exponent: self.path_loss_exponent,
            // The log-distance model of ns-3 is the same in every band.
            is_scaled_to_band: self.profile.is_standard()
                && (self.profile, self.path_loss) != (Profile::Ns3, PathLossModel::LogDistance),
            is_flat_within_a_metre: self.profile.is_standard(),
        }
    }

    pub fn frame_format(&self) -> FrameFormat {
        FrameFormat {
            legacy_preamble: self.legacy_preamble_us,
            legacy_symbol: self.legacy_symbol_us,
            he_preamble: self.he_preamble_us.unwrap_or(self.profile.sizes().he_preamble),
            he_symbol: self.he_symbol_us,
            frame_overhead_bits: self.service_bits + self.tail_bits.unwrap_or(self.profile.sizes().tail_bits),
            packet_overhead_bits: self.delimiter_bits + self.mac_header_bits,
        }
    }
}
