//! What is stored of a run. These structs, field by field, are format 1, and never change. Anything new goes
//! into `additions`.

use std::borrow::Cow;

use serde::de::DeserializeOwned;
use serde::{Deserialize, Serialize};

use super::additions::{Additions, Details, FlowRecord, TrafficRecord};
use crate::markov::Analysis;
use crate::radio::Generation;
use crate::scenario::{AccessCategory, Direction, Scenario, Wlan};
use crate::sim::{StationOutcome, WlanOutcome};

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub(crate) struct RunRecord {
    pub wlans: Vec<WlanRecord>,
    /// From the Markov model.
    pub states: Option<f64>,
    /// Links that lose frames even with no other WLAN about.
    pub dead_links: u32,
    /// The stored form of the record of the first half of the measured time. It is stored last, and is empty where
    /// there is none: for the Markov model, for traffic that is tied to the clock, and in runs of release 0.1.
    #[serde(skip)]
    pub first_half: Vec<u8>,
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
    /// Stored after the run's other fields.
    #[serde(skip)]
    pub additions: Option<Additions>,
    /// Stored after those.
    #[serde(skip)]
    pub details: Details,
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

impl RunRecord {
    /// Stands for a scenario that is too large for the Markov model, so that it is not tried again.
    pub const REFUSED: Self = Self { wlans: Vec::new(), states: None, dead_links: 0, first_half: Vec::new() };

    /// Appends its stored form: format 1, and then the additions, the details and the first half, as far as it has any.
    pub fn encode(&self, bytes: Vec<u8>) -> Vec<u8> {
        let mut bytes = postcard::to_extend(self, bytes).expect("a vector takes any record");
        let additions: Vec<_> = self.wlans.iter().map(|wlan| &wlan.additions).collect();
        let details: Vec<_> = self.wlans.iter().map(|wlan| &wlan.details).collect();
        let has_details = !self.first_half.is_empty() || details.iter().any(|&own| *own != Details::default());
        if has_details || additions.iter().any(|own| own.is_some()) {
            rmp_serde::encode::write_named(&mut bytes, &additions).expect("a vector takes any record");
        }
        if has_details {
            rmp_serde::encode::write_named(&mut bytes, &details).expect("a vector takes any record");
        }
        if !self.first_half.is_empty() {
            bytes = postcard::to_extend(&self.first_half.len(), bytes).expect("a vector takes any record");
            bytes.extend(&self.first_half);
        }
        bytes
    }

    pub fn decode(bytes: &[u8]) -> Option<Self> {
        fn take<T: DeserializeOwned>(rest: &mut &[u8]) -> Option<Vec<T>> {
            if rest.is_empty() { Some(Vec::new()) } else { rmp_serde::from_read(rest).ok() }
        }
        let (mut record, mut rest) = postcard::take_from_bytes::<Self>(bytes).ok()?;
        record.wlans.iter_mut().zip(take(&mut rest)?).for_each(|(wlan, additions)| wlan.additions = additions);
        record.wlans.iter_mut().zip(take(&mut rest)?).for_each(|(wlan, details)| wlan.details = details);
        if !rest.is_empty() {
            let (length, rest) = postcard::take_from_bytes::<usize>(rest).ok()?;
            record.first_half = rest.get(..length)?.to_vec();
        }
        Some(record)
    }

    #[must_use]
    pub fn with_first_half(self, first_half: &Self) -> Self {
        Self { first_half: first_half.encode(Vec::new()), ..self }
    }

    /// Leaves only the throughput and the traffic of each WLAN.
    #[must_use]
    pub fn in_outline(mut self) -> Self {
        for wlan in &mut self.wlans {
            (wlan.name, wlan.policy, wlan.width_shares, wlan.additions, wlan.details) = Default::default();
            wlan.simulated = wlan.simulated.take().filter(|own| own.traffic.is_some());
            wlan.simulated.iter_mut().for_each(|own| own.stations.clear());
        }
        self
    }

    pub fn is_refused(&self) -> bool {
        self.wlans.is_empty()
    }

    /// Whether it is of the standard's rules, and of a release that stored nothing of links.
    pub fn lacks_links(&self) -> bool {
        let mut flows = self.wlans.iter().flat_map(|wlan| &wlan.additions).flat_map(|own| &own.flows).peekable();
        flows.peek().is_some() && flows.all(|flow| flow.links.is_empty())
    }

    pub fn simulated(scenario: &Scenario, found: &[WlanOutcome], dead_links: usize) -> Self {
        let wlans = scenario.wlans.iter().zip(found).map(|(wlan, found)| WlanRecord {
            simulated: Some(found.into()),
            additions: Additions::of(scenario, wlan, Some(found)),
            ..WlanRecord::new(wlan, [found.throughput_mbps, found.bandwidth_mhz, found.airtime], &found.width_shares)
        });
        Self { wlans: wlans.collect(), dead_links: dead_links as u32, ..Self::REFUSED }
    }

    /// Adds the delays of each flow's packets.
    #[must_use]
    pub fn with_delays(mut self, found: &[WlanOutcome]) -> Self {
        for (wlan, found) in self.wlans.iter_mut().zip(found).filter(|(_, found)| found.traffic.is_some()) {
            let delays = found.flows.iter().map(|flow| flow.traffic.as_ref().map(|traffic| traffic.delays.clone()));
            wlan.details.delays = delays.map(Option::unwrap_or_default).collect();
        }
        self
    }

    pub fn analysed(scenario: &Scenario, analysis: &Analysis) -> Self {
        let wlans = scenario.wlans.iter().zip(&analysis.wlans).map(|(wlan, found)| {
            let record = WlanRecord::new(
                wlan,
                [found.throughput_mbps, found.bandwidth_mhz, found.airtime],
                &found.width_shares.0,
            );
            WlanRecord { additions: Additions::of(scenario, wlan, None), ..record }
        });
        Self {
            wlans: wlans.collect(),
            states: Some(analysis.states),
            dead_links: analysis.warnings.len() as u32,
            ..Self::REFUSED
        }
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
            additions: None,
            details: Details::of(wlan),
        }
    }

    /// Under the paper's rules each station has one flow, which is down and best effort.
    pub fn flows(&self) -> Cow<'_, [FlowRecord]> {
        let flow = |(station, number): (&StationRecord, u32)| FlowRecord {
            station: number,
            direction: Direction::Down,
            access_category: AccessCategory::BestEffort,
            throughput_mbps: station.throughput_mbps,
            mean_aggregation: station.mean_aggregation,
            traffic: station.traffic.clone(),
            name: None,
            links: Vec::new(),
            frames: None,
        };
        match &self.additions {
            Some(additions) if !additions.flows.is_empty() => Cow::Borrowed(&additions.flows),
            _ => self.simulated.iter().flat_map(|sim| &sim.stations).zip(1..).map(flow).collect(),
        }
    }

    /// Whether its AP is of Wi-Fi 7 or later.
    pub fn is_upgraded(&self) -> bool {
        self.additions.as_ref().is_some_and(|own| own.generation > Generation::WiFi6 as u8)
    }

    pub fn group(&self) -> Option<&str> {
        self.additions.as_ref()?.group.as_deref()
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
