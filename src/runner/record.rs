//! What is stored of a run. These structs, field by field, are format version 1.

use serde::{Deserialize, Serialize};

use crate::markov::Analysis;
use crate::scenario::{Scenario, Wlan};
use crate::sim::{Outcome, StationOutcome, TrafficOutcome, WlanOutcome};

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub(crate) struct RunRecord {
    pub wlans: Vec<WlanRecord>,
    /// From the Markov model.
    pub states: Option<f64>,
    /// Links that lose frames even with no other WLAN about.
    pub dead_links: u32,
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub(crate) struct WlanRecord {
    pub name: String,
    pub policy: String,
    pub position_m: [f64; 3],
    /// Channels are counted from 1.
    pub primary: u8,
    pub allocation: [u8; 2],
    pub station_count: u32,
    pub throughput_mbps: f64,
    pub bandwidth_mhz: f64,
    pub airtime: f64,
    /// From 20 MHz up.
    pub width_shares: Vec<f64>,
    pub simulated: Option<SimRecord>,
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub(crate) struct SimRecord {
    pub attempts: u64,
    pub blocked: u64,
    /// RTS, NAV, CTS, DATA, packet error, block ACK.
    pub losses: [u64; 6],
    pub mean_aggregation: Option<f64>,
    pub final_primary: u8,
    pub switches: u64,
    pub traffic: Option<TrafficRecord>,
    pub stations: Vec<StationRecord>,
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub(crate) struct StationRecord {
    pub throughput_mbps: f64,
    pub mean_aggregation: Option<f64>,
    pub traffic: Option<TrafficRecord>,
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub(crate) struct TrafficRecord {
    pub offered: u64,
    pub delivered: u64,
    pub dropped: u64,
    pub mean_delay_ms: Option<f64>,
    pub median_delay_ms: Option<f64>,
    pub p99_delay_ms: Option<f64>,
    pub served: bool,
}

impl RunRecord {
    /// Stands for a scenario that is too large for the Markov model, so that it is not tried again.
    pub const REFUSED: Self = Self { wlans: Vec::new(), states: None, dead_links: 0 };

    pub fn is_refused(&self) -> bool {
        self.wlans.is_empty()
    }

    pub fn simulated(scenario: &Scenario, outcome: &Outcome) -> Self {
        let wlans = scenario.wlans.iter().zip(&outcome.wlans).map(|(wlan, found)| WlanRecord {
            simulated: Some(found.into()),
            ..WlanRecord::new(wlan, [found.throughput_mbps, found.bandwidth_mhz, found.airtime], &found.width_shares.0)
        });
        Self { wlans: wlans.collect(), states: None, dead_links: outcome.warnings.len() as u32 }
    }

    pub fn analysed(scenario: &Scenario, analysis: &Analysis) -> Self {
        let wlans = scenario.wlans.iter().zip(&analysis.wlans).map(|(wlan, found)| {
            WlanRecord::new(wlan, [found.throughput_mbps, found.bandwidth_mhz, found.airtime], &found.width_shares.0)
        });
        Self { wlans: wlans.collect(), states: Some(analysis.states), dead_links: analysis.warnings.len() as u32 }
    }
}

impl WlanRecord {
    fn new(wlan: &Wlan, [throughput_mbps, bandwidth_mhz, airtime]: [f64; 3], width_shares: &[f64]) -> Self {
        Self {
            name: wlan.name.clone(),
            policy: wlan.policy.to_string(),
            position_m: wlan.ap.position.coordinates(),
            primary: wlan.primary.number(),
            allocation: [wlan.allocation.first().number(), wlan.allocation.last().number()],
            station_count: wlan.stations.len() as u32,
            throughput_mbps,
            bandwidth_mhz,
            airtime,
            width_shares: width_shares.to_vec(),
            simulated: None,
        }
    }

    pub fn traffic(&self) -> Option<&TrafficRecord> {
        self.simulated.as_ref()?.traffic.as_ref()
    }
}

impl From<&WlanOutcome> for SimRecord {
    fn from(wlan: &WlanOutcome) -> Self {
        let lost = wlan.losses;
        Self {
            attempts: wlan.attempts,
            blocked: wlan.blocked,
            losses: [lost.rts, lost.nav, lost.cts, lost.data, lost.packet_error, lost.block_ack],
            mean_aggregation: wlan.mean_aggregation,
            final_primary: wlan.final_primary.number(),
            switches: wlan.switches,
            traffic: wlan.traffic.as_ref().map(Into::into),
            stations: wlan.stations.iter().map(Into::into).collect(),
        }
    }
}

impl From<&StationOutcome> for StationRecord {
    fn from(station: &StationOutcome) -> Self {
        let StationOutcome { throughput_mbps, mean_aggregation, .. } = *station;
        Self { throughput_mbps, mean_aggregation, traffic: station.traffic.as_ref().map(Into::into) }
    }
}

impl From<&TrafficOutcome> for TrafficRecord {
    fn from(traffic: &TrafficOutcome) -> Self {
        let TrafficOutcome {
            offered, delivered, dropped, mean_delay_ms, median_delay_ms, p99_delay_ms, served, ..
        } = *traffic;
        Self { offered, delivered, dropped, mean_delay_ms, median_delay_ms, p99_delay_ms, served }
    }
}
