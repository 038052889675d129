//! What can be changed in a WLAN while a run is paused.

use crate::error::{Error, Result};
use crate::radio::{RealChannel, Width};
use crate::scenario::settings::Assignment;
use crate::scenario::{Value, Wlan};

/// New settings for a WLAN. What it does not name stays as it is.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
#[must_use]
pub struct Change {
    channel: Option<u8>,
    width: Option<Width>,
    centre_channel: Option<u8>,
    tx_power_dbm: Option<f64>,
    obss_pd_dbm: Option<Option<f64>>,
}

impl Change {
    /// No change, so far.
    pub fn new() -> Self {
        Self::default()
    }

    /// The primary of its first link, by its real number in the same band.
    pub fn with_channel(self, channel: u8) -> Self {
        Self { channel: Some(channel), ..self }
    }

    /// The width of that link.
    pub fn with_width(self, width: Width) -> Self {
        Self { width: Some(width), ..self }
    }

    /// Chooses between two channels of that width that hold the primary.
    pub fn with_centre_channel(self, centre: u8) -> Self {
        Self { centre_channel: Some(centre), ..self }
    }

    /// The power of its AP. Its stations keep theirs.
    pub fn with_tx_power_dbm(self, dbm: f64) -> Self {
        Self { tx_power_dbm: Some(dbm), ..self }
    }

    /// Its OBSS-PD level, or `None` for no spatial reuse.
    pub fn with_obss_pd_dbm(self, dbm: Option<f64>) -> Self {
        Self { obss_pd_dbm: Some(dbm), ..self }
    }

    /// `wlan` must have a real channel.
    pub(super) fn applied_to(self, wlan: &Wlan) -> Result<Wlan> {
        let (mut wlan, mut links) = (wlan.clone(), wlan.real_links());
        let old = links[0];
        let (primary, width) = (self.channel.unwrap_or(old.primary), self.width.unwrap_or(old.width));
        let kept = (width == old.width && old.place_of(primary).is_some()).then(|| old.centre());
        links[0] = RealChannel::new(old.band, primary, width, self.centre_channel.or(kept))?;
        if links[0] != old {
            if wlan.policy.rule(width).is_none() {
                return Err(Error::input(format!("policy {} chooses the channel itself", wlan.policy))
                    .help("give the WLAN another policy, such as AM"));
            }
            wlan.set_links(links);
        }
        if let Some(dbm) = self.tx_power_dbm {
            wlan.ap.overrides.insert(Assignment::new("tx_power_dbm", &dbm.into())?);
        }
        if let Some(level) = self.obss_pd_dbm {
            wlan.overrides.insert(Assignment::new("obss_pd_dbm", &level.map_or("off".into(), Value::from))?);
        }
        Ok(wlan)
    }
}
