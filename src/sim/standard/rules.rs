//! What holds for a whole run.

use super::hazards::{self, Hazards};
use crate::radio::{Db, Dbm, LEAST_PREAMBLE_SINR, Ticks};
use crate::scenario::settings::NetworkSettings;

/// The switches are ns-3's departures from the standard; the settings of the same names describe them.
pub(super) struct Rules {
    pub narrow_responses: bool,
    pub summed_cca: bool,
    pub event_driven_cca: bool,
    pub single_nav: bool,
    pub obss_pd_one_ppdu: bool,
    pub lenient_retries: bool,
    pub block_ack_requests: bool,
    /// By MCS.
    pub data_curves: &'static [Hazards],
    /// By basic rate.
    pub control_curves: &'static [Hazards; 3],
    /// As a ratio.
    pub least_preamble_sinr: f64,
    pub switch_time: Ticks,
}

impl Rules {
    /// Whether each PPDU that a radio notices makes it test its channel.
    pub fn has_prompts(&self) -> bool {
        self.summed_cca || self.event_driven_cca
    }

    pub fn new(settings: &NetworkSettings) -> Self {
        let is_analytic = settings.as_in_ns3(settings.analytic_high_mcs);
        Self {
            narrow_responses: settings.as_in_ns3(settings.narrow_responses),
            summed_cca: settings.as_in_ns3(settings.summed_cca),
            event_driven_cca: settings.as_in_ns3(settings.event_driven_cca),
            single_nav: settings.as_in_ns3(settings.single_nav),
            obss_pd_one_ppdu: settings.as_in_ns3(settings.obss_pd_one_ppdu),
            lenient_retries: settings.as_in_ns3(settings.lenient_retries),
            block_ack_requests: settings.as_in_ns3(settings.block_ack_requests),
            data_curves: &hazards::DATA[usize::from(is_analytic)],
            control_curves: &hazards::CONTROL,
            least_preamble_sinr: LEAST_PREAMBLE_SINR.ratio(),
            switch_time: settings.switch_time_us.into(),
        }
    }
}

/// The levels of one receiver, in mW before the gain of its antenna. All are for 20 MHz.
#[derive(Clone, Copy)]
pub(super) struct Levels {
    pub noise: f64,
    /// A PPDU that starts on the primary.
    pub preamble: f64,
    /// A PPDU that is met in mid-packet, as on a secondary channel.
    pub mid_packet: f64,
    /// Any power.
    pub energy: f64,
    /// Below this a signal is not even looked at.
    pub faint: f64,
    /// Zero without spatial reuse.
    pub obss_pd: f64,
}

impl Levels {
    /// A higher `cca` raises the levels that it would pass.
    pub fn new(noise: Dbm, cca: Dbm, obss_pd: Option<Dbm>, rx_gain: Db) -> Self {
        let at_antenna = |Dbm(level)| Db(level - rx_gain.0).ratio();
        Self {
            noise: at_antenna(noise),
            preamble: at_antenna(cca),
            mid_packet: at_antenna(Dbm(cca.0.max(-72.0))),
            energy: at_antenna(Dbm(cca.0.max(-62.0))),
            faint: at_antenna(Dbm(-101.0)),
            obss_pd: obss_pd.map_or(0.0, at_antenna),
        }
    }
}
