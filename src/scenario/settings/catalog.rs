//! Every setting of a scenario. The defaults are those of the paper's Appendix C.

use super::rules::{OneOf, Or, Real, Switch, Whole};
use super::settings_group;
use crate::error::{Error, Result};
use crate::radio::{BasicChannel, CodingRates, Db, Dbm, FrameFormat, Mcs, Micros, PathLoss, PathLossModel, Spectrum};
use crate::scenario::limits;

/// Which published results the model follows.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Profile {
    Paper,
    Archive,
}

pub(crate) const PROFILES: OneOf<Profile> = OneOf(&[("paper", Profile::Paper), ("archive", Profile::Archive)]);

/// How packets reach an AP.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Traffic {
    Saturated,
    Poisson,
    Bursty,
    Constant,
}

settings_group! {
    /// Settings that hold for a whole scenario.
    struct NetworkSettings {
        /// Simulated time that is measured.
        duration_s: f64 = 20.0, Real(0.000_001, limits::DURATION_S);
        /// Simulated time before the measuring starts, on top of `duration_s`.
        warmup_s: f64 = 0.0, Real(0.0, limits::DURATION_S);
        /// Follow the paper's text or the authors' archived runs. Decides the next three.
        profile: Profile = Profile::Paper, PROFILES;
        /// Whether a frame on n basic channels puts 1/n of its power on each. Off in `archive`.
        power_split: Option<bool> = None, Or(Switch, "profile");
        /// The archive's table has lower rates for MCS 5 to 7.
        coding_rates: Option<CodingRates> = None,
            Or(OneOf(&[("standard", CodingRates::Standard), ("archive", CodingRates::Archive)]), "profile");
        /// Whether an SCB WLAN without channel 1 stops for good once blocked. On in `archive`.
        scb_lockup: Option<bool> = None, Or(Switch, "profile");
        /// Basic channels of 20 MHz in the band.
        band_channels: u32 = 8, Whole(1, BasicChannel::LIMIT as u64);
        /// Noise on each basic channel.
        noise_dbm: Dbm = Dbm(-95.0), Real(-200.0, 0.0);
        /// Whether a frame leaks into the basic channel on either side.
        leakage: bool = true, Switch;
        /// The leaked power, relative to a basic channel inside the frame.
        leakage_db: Db = Db(-20.0), Real(-200.0, 0.0);
        /// The path-loss model. `residential` is Komondor's variant of TGax, which guesses walls and floors from the distance.
        path_loss: PathLossModel = PathLossModel::RoomCorridor, OneOf(&[
            ("room-corridor", PathLossModel::RoomCorridor),
            ("free-space", PathLossModel::FreeSpace),
            ("residential", PathLossModel::Residential),
            ("in-room", PathLossModel::InRoom),
            ("tmb", PathLossModel::Tmb),
            ("log-distance", PathLossModel::LogDistance),
        ]);
        /// The carrier, for `free-space` and `residential`.
        frequency_ghz: f64 = 5.0, Real(0.1, 100.0);
        /// The loss at one metre, for `log-distance`.
        path_loss_1m_db: Db = Db(46.4), Real(0.0, 200.0);
        /// The exponent, for `log-distance`.
        path_loss_exponent: f64 = 3.0, Real(0.0, 10.0);
        /// The deviation of log-normal shadowing, drawn once for each pair of nodes.
        shadowing_db: Db = Db(0.0), Real(0.0, 30.0);
        /// The seed of the shadowing. An experiment derives one per deployment from it.
        shadowing_seed: u64 = 0, Whole::SEED;
        /// Nodes of different WLANs farther apart than this ignore each other. It makes throughput
        /// too high, and saves little time.
        interference_range_m: Option<f64> = None, Or(Real(1.0, limits::COORDINATE_M), "unlimited");
        /// A backoff slot.
        slot_us: Micros = Micros(9), Whole(1, 1_000);
        /// The gap between the frames of an exchange. Shorter than DIFS.
        sifs_us: Micros = Micros(16), Whole(1, 1_000);
        /// How long a secondary channel must have been idle. Shorter than DIFS.
        pifs_us: Micros = Micros(25), Whole(0, 1_000);
        /// How long the primary channel must be idle before the countdown.
        difs_us: Micros = Micros(34), Whole(2, 10_000);
        /// The preamble of a control frame.
        legacy_preamble_us: Micros = Micros(20), Whole(1, 1_000);
        /// An OFDM symbol of a control frame.
        legacy_symbol_us: Micros = Micros(4), Whole(1, 1_000);
        /// The preamble of a data frame.
        he_preamble_us: Micros = Micros(164), Whole(1, 1_000);
        /// An OFDM symbol of a data frame.
        he_symbol_us: Micros = Micros(16), Whole(1, 1_000);
        /// The length of an RTS.
        rts_bits: u32 = 160, Whole(0, 100_000);
        /// The length of a CTS.
        cts_bits: u32 = 112, Whole(0, 100_000);
        /// The length of a block ACK.
        block_ack_bits: u32 = 432, Whole(0, 100_000);
        /// The service field of every frame.
        service_bits: u32 = 16, Whole(0, 100_000);
        /// The tail of every frame.
        tail_bits: u32 = 18, Whole(0, 100_000);
        /// The delimiter of each packet in an A-MPDU.
        delimiter_bits: u32 = 32, Whole(0, 100_000);
        /// The MAC header of each packet.
        mac_header_bits: u32 = 320, Whole(0, 100_000);
        /// How often `LEARN` or a policy of your own observes.
        observation_interval_us: Micros = Micros(5_000), Whole(100, 100_000_000);
        /// How long a change of primary channel silences a WLAN.
        switch_time_us: Micros = Micros(5_000), Whole(0, 100_000_000);
    }
}

settings_group! {
    /// Settings that each WLAN may have its own value of.
    struct WlanSettings {
        /// The contention window at stage 0: a backoff is 0 to `cw_min` - 1 slots.
        cw_min: u32 = 16, Whole(1, 32_768);
        /// Slots added to every backoff that is drawn.
        backoff_offset_slots: u32 = 0, Whole(0, 32_768);
        /// How many times losses can double the window.
        backoff_stages: u32 = 5, Whole(0, 16);
        /// Whether losses double the window.
        cw_doubling: bool = true, Switch;
        /// Whether a secondary channel must have been idle for longer than PIFS, or only be idle now.
        pifs: bool = true, Switch;
        /// Whether an exchange opens with RTS and CTS.
        rts_cts: bool = true, Switch;
        /// The payload of a packet.
        packet_bits: u32 = 12_000, Whole(1, 1_000_000);
        /// The most packets in an A-MPDU.
        aggregation_packets: u32 = 64, Whole(1, 1_024);
        /// The chance that DATA which would arrive is lost whole: the paper's η.
        packet_error_rate: f64 = 0.1, Real(0.0, 1.0);
        /// A fixed MCS. Widths at which a link misses its sensitivity are not used.
        mcs: Option<Mcs> = None, Or(Whole(0, Mcs::HIGHEST.0 as u64), "auto");
        /// How packets reach the AP.
        traffic: Traffic = Traffic::Saturated, OneOf(&[
            ("saturated", Traffic::Saturated),
            ("poisson", Traffic::Poisson),
            ("bursty", Traffic::Bursty),
            ("constant", Traffic::Constant),
        ]);
        /// The mean load of the whole WLAN. Unsaturated traffic needs it.
        load_packets_per_s: Option<f64> = None, Or(Real(0.0, 10_000_000.0), "none");
        /// The packets in each burst of `bursty` traffic.
        burst_packets: u32 = 10, Whole(1, 10_000);
        /// The packets that an AP can hold, those on the air included.
        queue_packets: u32 = 150, Whole(1, 100_000);
    }
}

settings_group! {
    /// Settings that each AP and station may have its own value of.
    struct NodeSettings {
        /// The transmit power.
        tx_power_dbm: Dbm = Dbm(15.0), Real(-100.0, 100.0);
        /// The CCA threshold, for carrier sensing and for decoding.
        cca_dbm: Dbm = Dbm(-82.0), Real(-150.0, 0.0);
        /// The antenna gain when sending.
        tx_gain_db: Db = Db(0.0), Real(-50.0, 50.0);
        /// The antenna gain when receiving.
        rx_gain_db: Db = Db(0.0), Real(-50.0, 50.0);
        /// The capture threshold: the least SINR at which a frame is decoded.
        capture_db: Db = Db(20.0), Real(-30.0, 100.0);
    }
}

impl WlanSettings {
    /// A bound on the arrivals, single packets or bursts, that its queue holds at once.
    pub fn most_queued_batches(&self, network: &NetworkSettings) -> f64 {
        let batch = f64::from(if self.traffic == Traffic::Bursty { self.burst_packets } else { 1 });
        let load = self.load_packets_per_s.filter(|_| self.traffic != Traffic::Saturated).unwrap_or(0.0);
        (load * (network.warmup_s + network.duration_s) / batch).min(self.queue_packets.into())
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
            split: self.power_split.unwrap_or(self.profile == Profile::Paper),
            leakage: if self.leakage { self.leakage_db.ratio() } else { 0.0 },
        }
    }

    pub fn rate_table(&self) -> CodingRates {
        self.coding_rates.unwrap_or(match self.profile {
            Profile::Paper => CodingRates::Standard,
            Profile::Archive => CodingRates::Archive,
        })
    }

    pub fn scb_locks_up(&self) -> bool {
        self.scb_lockup.unwrap_or(self.profile == Profile::Archive)
    }

    pub fn loss(&self) -> PathLoss {
        PathLoss {
            model: self.path_loss,
            frequency_ghz: self.frequency_ghz,
            at_one_metre: self.path_loss_1m_db,
            exponent: self.path_loss_exponent,
        }
    }

    pub fn frame_format(&self) -> FrameFormat {
        FrameFormat {
            legacy_preamble: self.legacy_preamble_us,
            legacy_symbol: self.legacy_symbol_us,
            he_preamble: self.he_preamble_us,
            he_symbol: self.he_symbol_us,
            frame_overhead_bits: self.service_bits + self.tail_bits,
            packet_overhead_bits: self.delimiter_bits + self.mac_header_bits,
        }
    }
}
