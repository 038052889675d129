//! The settings that can be changed in mid-run, by a paused run or as an action.

use bondlab::binding::{self, bad_input};
use bondlab::{Change, Result};

/// The value of a setting. `None` stands for the word that it has beside its numbers: "off" or "auto".
pub type Level = Option<f64>;

#[derive(Clone, Copy, PartialEq)]
pub enum Setting {
    Channel,
    Width,
    CentreChannel,
    Power,
    ObssPd,
    Cca,
    CwMin,
    Mcs,
}

impl Setting {
    pub const ALL: [Self; 8] =
        [Self::Channel, Self::Width, Self::CentreChannel, Self::Power, Self::ObssPd, Self::Cca, Self::CwMin, Self::Mcs];

    pub fn key(self) -> &'static str {
        match self {
            Self::Channel => "channel",
            Self::Width => "width_mhz",
            Self::CentreChannel => "centre_channel",
            Self::Power => "tx_power_dbm",
            Self::ObssPd => "obss_pd_dbm",
            Self::Cca => "cca_dbm",
            Self::CwMin => "cw_min",
            Self::Mcs => "mcs",
        }
    }

    /// The one among `allowed` that has this key. `refusal` is the error's message if there is none.
    pub fn named(key: &str, allowed: &[Self], refusal: String) -> Result<Self> {
        allowed.iter().copied().find(|setting| setting.key() == key).ok_or_else(|| {
            let keys: Vec<_> = allowed.iter().map(|setting| setting.key()).collect();
            bad_input(refusal, &format!("use one of {}", keys.join(", ")))
        })
    }

    pub fn add_to(self, change: Change, level: Level) -> Result<Change> {
        Ok(match (self, level) {
            (Self::Channel, Some(number)) => change.with_channel(self.whole(number)?),
            (Self::Width, Some(mhz)) => change.with_width(binding::width(mhz)?),
            (Self::CentreChannel, Some(number)) => change.with_centre_channel(self.whole(number)?),
            (Self::Power, Some(dbm)) => change.with_tx_power_dbm(dbm),
            (Self::ObssPd, dbm) => change.with_obss_pd_dbm(dbm),
            (Self::Cca, Some(dbm)) => change.with_cca_dbm(dbm),
            (Self::CwMin, Some(slots)) => change.with_cw_min(self.whole(slots)?),
            (Self::Mcs, mcs) => change.with_mcs(mcs.map(|mcs| self.whole(mcs)).transpose()?),
            (_, None) => return Err(bad_input(format!("`{}` cannot be \"off\" or None", self.key()), "give a number")),
        })
    }

    pub fn whole<T: TryFrom<u64>>(self, value: f64) -> Result<T> {
        let number = Some(value as u64).filter(|&number| number as f64 == value);
        number.and_then(|number| number.try_into().ok()).ok_or_else(|| {
            bad_input(format!("`{}` cannot be {value}", self.key()), "give a whole number within its range")
        })
    }
}
