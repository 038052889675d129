//! What can be changed in a WLAN while a run is paused.

use crate::error::{Error, Result};
use crate::radio::{RealChannel, Width};
use crate::scenario::settings::Assignment;
use crate::scenario::{Addressee, Given, Value, Wlan};

/// New settings for a WLAN. What it does not name stays as it is.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
#[must_use]
pub struct Change {
    pub(crate) channel: Option<u8>,
    pub(crate) width: Option<Width>,
    centre_channel: Option<u8>,
    tx_power_dbm: Option<f64>,
    obss_pd_dbm: Option<Option<f64>>,
    cca_dbm: Option<f64>,
    cw_min: Option<u32>,
    mcs: Option<Option<u8>>,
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

    /// The CCA threshold of its AP, and of the stations that have none of their own.
    pub fn with_cca_dbm(self, dbm: f64) -> Self {
        Self { cca_dbm: Some(dbm), ..self }
    }

    /// The contention window at stage 0 of its AP, and of the stations that have none of their own. It holds from the
    /// next backoff.
    pub fn with_cw_min(self, slots: u32) -> Self {
        Self { cw_min: Some(slots), ..self }
    }

    /// A fixed MCS, or `None` for rate control, for its flows, unless they or their stations have one of their own.
    pub fn with_mcs(self, mcs: Option<u8>) -> Self {
        Self { mcs: Some(mcs), ..self }
    }

    /// All of it but the channel and the width.
    pub(crate) fn in_place(self) -> Self {
        Self { channel: None, width: None, centre_channel: None, ..self }
    }

    /// The settings of the catalog that it gives to the WLAN at an index, or to its AP.
    pub(crate) fn given_to(self, wlan: usize) -> Result<Vec<Given>> {
        let (ap, all) = (Addressee::Ap(wlan), Addressee::Wlan(wlan));
        let parts = [
            ("tx_power_dbm", &ap, self.tx_power_dbm.map(Value::from)),
            ("obss_pd_dbm", &all, self.obss_pd_dbm.map(|level| level.map_or("off".into(), Value::from))),
            ("cca_dbm", &all, self.cca_dbm.map(Value::from)),
            ("cw_min", &all, self.cw_min.map(Value::from)),
            ("mcs", &all, self.mcs.map(|mcs| mcs.map_or("auto".into(), |mcs| u32::from(mcs).into()))),
        ];
        let named = parts.into_iter().filter_map(|(key, to, value)| Some((key, to.clone(), value?)));
        named.map(|(key, to, value)| Ok(Given { assignment: Assignment::new(key, &value)?, to })).collect()
    }

    /// `wlan` must have a real channel.
    pub(crate) fn applied_to(self, wlan: &Wlan) -> Result<Wlan> {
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
        for Given { assignment, to } in self.given_to(0)? {
            if to == Addressee::Ap(0) {
                wlan.ap.overrides.insert(assignment);
            } else {
                wlan.ap.overrides.remove(assignment.setting);
                wlan.overrides.insert(assignment);
            }
        }
        Ok(wlan)
    }
}
