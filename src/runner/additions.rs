//! What format 2 stores of a WLAN beyond format 1.
//!
//! It is MessagePack with named fields. To add a column, add a field that has a default: older runs lack it and
//! get that default, and older programs pass it over.

use serde::{Deserialize, Serialize};

use crate::scenario::{AccessCategory, Direction, Scenario, Wlan};
use crate::sim::{DelayCounts, FlowOutcome, LinkOutcome, TrafficOutcome, Usage, WlanOutcome};

#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(default)]
pub(crate) struct Additions {
    /// Of the first link.
    pub band_ghz: f64,
    pub channel: u8,
    pub width_mhz: u32,
    pub final_channel: u8,
    pub links: u32,
    /// The AP's.
    pub generation: u8,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub group: Option<String>,
    pub usage: Usage,
    pub flows: Vec<FlowRecord>,
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub(crate) struct FlowRecord {
    /// Counted from 1.
    pub station: u32,
    pub direction: Direction,
    pub access_category: AccessCategory,
    pub throughput_mbps: f64,
    pub mean_aggregation: Option<f64>,
    pub traffic: Option<TrafficRecord>,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub name: Option<String>,
    #[serde(default)]
    pub links: Vec<LinkRecord>,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub frames: Option<FrameCounts>,
}

/// Of a flow that had a frame due.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
pub(crate) struct FrameCounts {
    pub due: u64,
    pub on_time: u64,
}

/// The fields are those of [`LinkOutcome`].
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(default)]
pub(crate) struct LinkRecord {
    pub link: u32,
    pub band_ghz: f64,
    pub channel: u8,
    pub width_mhz: u32,
    pub received_dbm: f64,
    pub snr_db: f64,
    pub airtime: f64,
    pub sent_ppdus: u64,
    pub mean_mcs: Option<f64>,
    pub heard_ppdus: u64,
    pub mean_sinr_db: Option<f64>,
    pub mean_streams: Option<f64>,
}

/// What a WLAN may have under any rules, and most have none of.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(default)]
pub(crate) struct Details {
    #[serde(skip_serializing_if = "Vec::is_empty")]
    pub classes: Vec<String>,
    /// For each station, unless none is in a class.
    #[serde(skip_serializing_if = "Vec::is_empty")]
    pub station_classes: Vec<Vec<String>>,
    /// For each flow, if the experiment asks for a percentile that must be worked out from them.
    #[serde(skip_serializing_if = "Vec::is_empty")]
    pub delays: Vec<DelayCounts>,
}

impl Details {
    pub(super) fn of(wlan: &Wlan) -> Self {
        let has_any = wlan.stations.iter().any(|station| !station.classes.is_empty());
        let station_classes = wlan.stations.iter().filter(|_| has_any).map(|station| station.classes.clone()).collect();
        Self { classes: wlan.classes.clone(), station_classes, delays: Vec::new() }
    }

    /// `station` is counted from 1.
    pub fn classes_of(&self, station: u32) -> &[String] {
        self.station_classes.get(station as usize - 1).map_or(&[], Vec::as_slice)
    }
}

/// This one is part of format 1 too, so it never changes.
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

impl Additions {
    /// `None` for a WLAN that is as in the paper.
    pub(super) fn of(scenario: &Scenario, wlan: &Wlan, found: Option<&WlanOutcome>) -> Option<Self> {
        let links = scenario.links_of(wlan);
        let (first, final_primary) = (links.first()?, found.map_or(wlan.primary, |found| found.final_primary));
        let names = scenario.flows_of(wlan).into_iter().map(|spec| wlan.name_of(&spec).map(str::to_owned));
        let flows = found.iter().flat_map(|found| &found.flows).zip(names);
        Some(Self {
            band_ghz: first.band.ghz(),
            channel: first.primary,
            width_mhz: first.width.mhz(),
            final_channel: first.number_at(final_primary.number() - wlan.allocation.first().number()),
            links: links.len() as u32,
            generation: scenario.generation_of(wlan) as u8,
            group: scenario.group_of(wlan).map(str::to_owned),
            usage: found.map(|found| found.usage).unwrap_or_default(),
            flows: flows.map(|(flow, name)| FlowRecord { name, ..flow.into() }).collect(),
        })
    }
}

impl From<&FlowOutcome> for FlowRecord {
    fn from(flow: &FlowOutcome) -> Self {
        let FlowOutcome { station, direction, access_category, throughput_mbps, mean_aggregation, .. } = *flow;
        let (station, traffic) = (station as u32, flow.traffic.as_ref().map(Into::into));
        let links = flow.links.iter().map(Into::into).collect();
        let counts = |own: &TrafficOutcome| FrameCounts { due: own.due_frames, on_time: own.on_time_frames };
        let frames = flow.traffic.as_ref().map(counts).filter(|counts| counts.due > 0);
        Self {
            station,
            direction,
            access_category,
            throughput_mbps,
            mean_aggregation,
            traffic,
            name: None,
            links,
            frames,
        }
    }
}

impl From<&LinkOutcome> for LinkRecord {
    fn from(own: &LinkOutcome) -> Self {
        let LinkOutcome {
            channel, received_dbm, snr_db, airtime, sent_ppdus, mean_mcs, heard_ppdus, mean_sinr_db, ..
        } = *own;
        let (link, band_ghz, width_mhz) = (own.link as u32, own.band.ghz(), own.width.mhz());
        Self {
            link,
            band_ghz,
            channel,
            width_mhz,
            received_dbm,
            snr_db,
            airtime,
            sent_ppdus,
            mean_mcs,
            heard_ppdus,
            mean_sinr_db,
            mean_streams: own.mean_streams,
        }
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

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_field_that_is_unknown_or_missing_does_not_keep_the_others_from_being_read() {
        #[derive(Serialize)]
        struct Other {
            novelty: [f64; 2],
            channel: u8,
        }
        let bytes = rmp_serde::to_vec_named(&Other { novelty: [1.0, 2.0], channel: 44 }).unwrap();
        assert_eq!(
            rmp_serde::from_slice::<Additions>(&bytes).unwrap(),
            Additions { channel: 44, ..Additions::default() }
        );
    }
}
