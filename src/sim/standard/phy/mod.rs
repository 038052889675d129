//! The radios' PHYs, over one medium.
//!
//! The MAC starts a transmission with a PPDU, and is told that a reception started, that it ended, and until when the
//! primary channel is busy. It is told no power.
//!
//! | File | Its job |
//! | --- | --- |
//! | `config` | What a radio is: its channel, power and levels |
//! | `transmitter` | Puts PPDUs on the air, and takes them off |
//! | `receiver`, `preamble` | Which PPDU a radio is locked on, and what its header says |
//! | `reception`, `decoding`, `error_model`, `branch_free_noise` | What it gets of that PPDU |
//! | `answers`, `resource_units` | OFDMA: the PPDUs that stations send at once, and reception on a resource unit |
//! | `cca`, `secondary_cca`, `branch_free_cca` | Whether the channel is busy |
//! | `retuning` | A radio that moves, or stops listening |

mod answers;
mod branch_free_cca;
mod branch_free_noise;
mod cca;
mod config;
mod decoding;
mod error_model;
mod preamble;
mod receiver;
mod reception;
mod resource_units;
mod retuning;
mod secondary_cca;
mod transmitter;

pub(crate) use answers::LEAKAGE_OF_ANSWERS;
pub(crate) use config::{Levels, RadioConfig};
pub(crate) use decoding::Received;
pub(crate) use error_model::ErrorModel;
pub(crate) use preamble::{Header, Indication};
pub(crate) use reception::{Overheard, Reception, RxEnd};
pub(crate) use transmitter::{PowerLimited, Transmission};

use super::channel::{Air, Fading, Form, Layout, Medium, Meter, Signal, Spectrum};
use super::frame::{RadioId, User};
use super::ns3::Departures;
use crate::radio::{LEAST_PREAMBLE_SINR, StreamGains, Ticks};
use crate::scenario::settings::NetworkSettings;
use answers::Joint;
use branch_free_noise::NoiseProfile;
use cca::{Cca, SecondaryCca};
use receiver::Receiver;

/// The PHY of one radio. What every arriving signal looks at comes first, to share a line of the cache.
#[derive(Clone)]
#[repr(C, align(64))]
struct Transceiver {
    cca: Cca,
    receiver: Receiver,
    config: RadioConfig,
    /// The radios that locked on its latest PPDU.
    listeners: Vec<RadioId>,
    secondary_cca: SecondaryCca,
    /// Its PPDU on the air.
    sending: Option<Transmission>,
}

#[derive(Clone)]
pub(crate) struct Phy {
    air: Air,
    medium: Medium,
    radios: Vec<Transceiver>,
    /// These two are by radio, and for OFDMA: the users of an AP's latest MU PPDU, and the state of answers.
    users: Vec<Vec<User>>,
    joint: Vec<Joint>,
    /// Room for the signals of the answers that are being detected.
    together: Vec<Signal>,
    errors: ErrorModel,
    stream_gains: StreamGains,
    ns3: Departures,
    /// As a ratio.
    least_preamble_sinr: f64,
    /// Over the PPDU that was decoded last.
    noise: NoiseProfile,
}

impl Phy {
    /// `seed` is that of the fading.
    pub fn new(
        configs: Vec<RadioConfig>,
        layout: Layout,
        spectrum: Spectrum,
        form: Form,
        network: &NetworkSettings,
        seed: u64,
    ) -> Self {
        let ns3 = Departures::new(network);
        let air = Air::new(
            layout,
            Fading::new(network, seed),
            spectrum,
            configs.iter().map(|config| config.listening(&ns3)).collect(),
        );
        let transceiver = |config| Transceiver {
            receiver: Receiver::default(),
            cca: Cca::default(),
            secondary_cca: SecondaryCca::default(),
            config,
            sending: None,
            listeners: Vec::new(),
        };
        Self {
            medium: Medium::new(&air, form),
            air,
            together: Vec::new(),
            users: vec![Vec::new(); configs.len()],
            joint: vec![Joint::default(); configs.len()],
            radios: configs.into_iter().map(transceiver).collect(),
            errors: ErrorModel::new(ns3.analytic_high_mcs),
            stream_gains: network.stream_gains(),
            ns3,
            least_preamble_sinr: LEAST_PREAMBLE_SINR.ratio(),
            noise: NoiseProfile::default(),
        }
    }

    /// For measurements and traces. The MAC does not look at it.
    pub fn air(&self) -> &Air {
        &self.air
    }

    /// The gain of the path from one radio to another in their band, without their antennas.
    pub fn path_gain(&self, from: RadioId, to: RadioId) -> f64 {
        let (from, to) = (self.config(from), self.config(to));
        f64::from(self.air.gain(from.antenna, to.antenna)) * from.band_gain
    }

    pub fn refresh_far_field(&mut self) {
        self.medium.refresh_far_field(&mut self.air);
    }

    pub fn errors(&self) -> ErrorModel {
        self.errors
    }

    pub fn stream_gains(&self) -> &StreamGains {
        &self.stream_gains
    }

    #[inline]
    pub fn config(&self, radio: RadioId) -> &RadioConfig {
        &self.radios[radio].config
    }

    /// The end of the PPDU whose payload a radio is receiving, if any.
    #[inline]
    pub fn payload_ends_at(&self, radio: RadioId, now: Ticks) -> Option<Ticks> {
        self.radios[radio].receiver.payload_ends_at(now)
    }

    #[inline]
    pub fn is_locked_on(&self, radio: RadioId, sender: RadioId) -> bool {
        self.radios[radio].receiver.lock_on(sender).is_some()
    }

    /// Whether a radio is neither sending nor deaf.
    pub fn is_listening(&self, radio: RadioId, now: Ticks) -> bool {
        let receiver = &self.radios[radio].receiver;
        receiver.is_locked() || receiver.is_free_at(now)
    }

    #[inline(always)]
    fn meter(&self, own: &RadioConfig) -> Meter<'_> {
        self.medium.meter(&self.air, own.antenna)
    }
}
