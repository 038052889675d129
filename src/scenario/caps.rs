//! Finds a default that keeps a link far below its rate, under the profile `standard`.

use super::gains::Gains;
use super::network::lay_out;
use super::node::NodeId;
use super::settings::{NodeSettings, Profile, Settings, Traffic, WlanSettings};
use super::{Direction, LinkPlan, Scenario};
use crate::radio::{DataFormat, ErrorCurve, LONGEST_PPDU, Mcs, Rate, Ticks, Width, puncturing};

/// A default is named if a saturated link would carry this many times as much without it.
const WORTH_A_NOTE: f64 = 1.25;
/// AIFS, a mean backoff and a block ack.
const ACCESS: Ticks = Ticks::micros(160);
const RTS_AND_CTS: Ticks = Ticks::micros(128);
/// Within a TXOP only a block ack and two SIFSs part the A-MPDUs.
const WITHIN_TXOP: Ticks = Ticks::micros(64);

/// A link with nobody else about.
struct LoneLink {
    format: DataFormat,
    rate: Rate,
    overhead: Ticks,
    /// What the generation, the longest PPDU and the settings that have no default allow in an A-MPDU.
    most_packets: u32,
    largest_window: u32,
}

impl LoneLink {
    /// `snr` is that at this width. There is none if no MCS works.
    fn new(flow: &WlanSettings, [from, to]: [&NodeSettings; 2], width: Width, snr: f64) -> Option<Self> {
        let (generation, streams) = (from.generation.min(to.generation), from.spatial_streams.min(to.spatial_streams));
        let format = DataFormat::new(generation, streams, flow.guard_interval_us, false, flow.packet_bits);
        let works = |&mcs: &Mcs| ErrorCurve::of_data(mcs, false).survival(snr, format.mpdu_bytes) > 0.9;
        let highest = generation.highest_mcs();
        let mcs = flow
            .mcs
            .map_or_else(|| (0..=highest.0).map(Mcs).rfind(works), |mcs| Some(mcs.min(highest)).filter(works))?;
        let rate = mcs.rate_on(puncturing::data_tones(width, 0) * streams);
        let (overhead, longest) = match Ticks::from(flow.txop_limit(flow.access_category)) {
            Ticks::ZERO => (ACCESS + if flow.rts_cts { RTS_AND_CTS } else { Ticks::ZERO }, LONGEST_PPDU),
            limit => (WITHIN_TXOP, limit.min(LONGEST_PPDU)),
        };
        let limits = [
            format.packets_in(longest, rate),
            flow.block_ack_window.unwrap_or(u32::MAX).min(generation.largest_window()),
            flow.max_ampdu_bytes.map_or(u32::MAX, |bytes| format.packets_in_bytes(bytes)),
        ];
        Some(Self {
            format,
            rate,
            overhead,
            most_packets: limits.into_iter().min()?,
            largest_window: generation.largest_window(),
        })
    }

    fn packets_per_s(&self, aggregation: u32) -> f64 {
        let packets = aggregation.min(self.most_packets).max(1);
        1e6 * f64::from(packets) / (self.format.duration(packets, self.rate) + self.overhead).as_micros()
    }

    /// The note on a flow, if a default caps it.
    fn cap(&self, flow: &WlanSettings) -> Option<String> {
        let load = flow.load_packets_per_s.filter(|_| flow.traffic != Traffic::Saturated);
        let (given, default) = (flow.aggregation_packets, WlanSettings::default().aggregation_packets);
        // While one A-MPDU is on the air, the queue must take the next.
        let queue = flow.queue_capacity(Profile::Standard);
        let by_queue = if load.is_some() && flow.queue_packets.is_none() { queue / 2 } else { u32::MAX };
        let wanted = if given == default {
            self.most_packets.next_power_of_two().min(self.largest_window)
        } else {
            given.min(self.most_packets)
        };
        let (capped, free) = (self.packets_per_s(given.min(by_queue)), self.packets_per_s(wanted));
        if free < WORTH_A_NOTE * capped || load.is_some_and(|load| load < capped) {
            return None;
        }
        let limits = [
            (given < wanted, "aggregation_packets", given, wanted),
            (by_queue < wanted, "queue_packets", queue, 4 * wanted),
        ];
        let (is, better): (Vec<_>, Vec<_>) = limits
            .into_iter()
            .filter(|&(is_limit, ..)| is_limit)
            .map(|(_, key, value, better)| (format!("`{key} = {value}`"), format!("`{key} = {better}`")))
            .unzip();
        let mbps = |packets_per_s: f64| packets_per_s * f64::from(flow.packet_bits) / 1e6;
        Some(format!(
            "is capped near {:.0} Mb/s by the default {}; with {} it could carry about {:.0}",
            mbps(capped),
            is.join(" and "),
            better.join(" and "),
            mbps(free)
        ))
    }
}

impl Scenario {
    /// A note on the first link that a default caps.
    pub(crate) fn note_on_caps(&self) -> Option<String> {
        let network = Some(&self.settings.network).filter(|network| network.profile == Profile::Standard)?;
        let (cells, radios) = lay_out(self);
        self.wlans.iter().zip(&cells).find_map(|(wlan, cell)| {
            let own: Settings = self.settings.with(&wlan.overrides);
            let (ap, plans) = (own.with(&wlan.ap.overrides).node, LinkPlan::all(&wlan.real_links(), &own.wlan).ok()?);
            self.flows_of(wlan).iter().find_map(|flow| {
                let (station, is_down) =
                    (own.with(&wlan.stations.get(flow.station)?.overrides).node, flow.direction == Direction::Down);
                let [from, to] = if is_down { [&ap, &station] } else { [&station, &ap] };
                let gain = Gains::of_link(
                    &radios,
                    network,
                    &self.building(),
                    cell.ap,
                    NodeId::new(cell.ap.index() + 1 + flow.station),
                );
                let links = if station.is_multi_link() { plans.len() } else { 1 };
                let cap = plans.iter().take(links).find_map(|plan| {
                    let widest = plan.channel_of(from).width.min(plan.channel_of(to).width);
                    let width = wlan.policy.rule(widest).and_then(|rule| rule.allowed().widest()).unwrap_or(widest);
                    let snr =
                        plan.received(network, [from, to], is_down, width, gain).0 / network.noise_dbm.milliwatts().0;
                    LoneLink::new(&flow.settings, [from, to], width, snr)?.cap(&flow.settings)
                })?;
                Some(format!(
                    "WLAN {}: the link to station {} {cap}; other links may be capped too",
                    wlan.name,
                    flow.station + 1
                ))
            })
        })
    }
}
