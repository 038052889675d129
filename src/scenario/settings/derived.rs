//! What follows from the settings, once the defaults that depend on the profile or on other settings are filled in.

use super::catalog::{NetworkSettings, NodeSettings, WlanSettings};
use super::choices::{AccessCategory, Lifetime, MultiLink, Profile, Traffic};
use crate::error::{Error, Result};
use crate::radio::{CodingRates, Dbm, FrameFormat, LEAST_PREAMBLE_SINR, Micros, PathLoss, PathLossModel, Spectrum};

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
    /// A bound on the arrivals, single packets or bursts, that its queue holds at once.
    pub fn most_queued_batches(&self, network: &NetworkSettings) -> f64 {
        let batch = f64::from(if self.traffic == Traffic::Bursty { self.burst_packets } else { 1 });
        let load = self.load_packets_per_s.filter(|_| self.traffic != Traffic::Saturated).unwrap_or(0.0);
        let load = load * self.load_steps.unwrap_or_default().iter().map(|step| step.factor).fold(1.0, f64::max);
        (load * (network.warmup_s + network.duration_s) / batch).min(self.queue_capacity(network.profile).into())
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

    pub fn queue_capacity(&self, profile: Profile) -> u32 {
        self.queue_packets.unwrap_or(profile.sizes().queue_packets)
    }
}

impl NodeSettings {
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
