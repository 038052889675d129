//! Finds a default that keeps a link far below its rate, under the profile `standard`.

use super::network::lay_out;
use super::node::NodeId;
use super::paths::Paths;
use super::settings::{NetworkSettings, NodeSettings, Profile, Settings, Traffic, WlanSettings};
use super::{Direction, LinkPlan, Scenario};
use crate::radio::{Ampdu, ErrorCurve, LONGEST_PPDU, Mpdu, Scheme, Ticks, Timing, Width};

/// A default is named if a saturated link would carry this many times as much without it.
const WORTH_A_NOTE: f64 = 1.25;
/// AIFS, a mean backoff and a block ack.
const ACCESS: Ticks = Ticks::micros(160);
const RTS_AND_CTS: Ticks = Ticks::micros(128);
/// Within a TXOP only a block ack and two SIFSs part the A-MPDUs.
const WITHIN_TXOP: Ticks = Ticks::micros(64);

/// A link with nobody else about.
struct LoneLink {
    timing: Timing,
    mpdu: Mpdu,
    overhead: Ticks,
    /// What the generation, the longest PPDU and the settings that have no default allow in an A-MPDU.
    most_packets: u32,
    largest_window: u32,
}

impl LoneLink {
    /// `snr` is that at this width. There is none if no MCS works.
    fn new(
        flow: &WlanSettings,
        network: &NetworkSettings,
        ends: [&NodeSettings; 2],
        width: Width,
        snr: f64,
    ) -> Option<Self> {
        let (mode, gains) = (flow.link_mode(network, ends), network.stream_gains());
        let (generation, mpdu) = (mode.generation, flow.full_mpdu(mode.generation));
        let works = |scheme: &Scheme| {
            let sinr = snr * gains.of(ends[1].antennas(), scheme.streams);
            ErrorCurve::of_data(scheme.code, scheme.mcs, false).survival(sinr, mpdu.bytes_in_ampdu()) > 0.9
        };
        let fixed = flow.mcs.map(|mcs| mode.scheme(mcs.min(generation.highest_mcs()), mode.streams, width));
        let usable = mode.schemes(width).filter(|&scheme| fixed.is_none_or(|fixed| fixed == scheme)).filter(works);
        let timing = usable.map(|scheme| mode.timing(scheme, width, 0)).max_by(|a, b| a.mbps().total_cmp(&b.mbps()))?;
        let (overhead, longest) = match Ticks::from(flow.txop_limit(flow.access_category)) {
            Ticks::ZERO => (ACCESS + if flow.rts_cts { RTS_AND_CTS } else { Ticks::ZERO }, LONGEST_PPDU),
            limit => (WITHIN_TXOP, limit.min(LONGEST_PPDU)),
        };
        let most = Ampdu {
            mpdus: flow.block_ack_window.unwrap_or(u32::MAX).min(generation.largest_window()),
            bytes: timing.bytes_in(longest).min(flow.ampdu_bytes(generation)),
        };
        let most_packets = Ampdu::of_equal(mpdu, most).mpdus;
        Some(Self { timing, mpdu, overhead, most_packets, largest_window: generation.largest_window() })
    }

    fn packets_per_s(&self, aggregation: u32) -> f64 {
        let mpdus = aggregation.min(self.most_packets).max(1);
        let ppdu = self.timing.duration(Ampdu::of_equal(self.mpdu, Ampdu { mpdus, bytes: u32::MAX }));
        1e6 * f64::from(mpdus * self.mpdu.packets) / (ppdu + self.overhead).as_micros()
    }

    /// The note on a flow, if a default caps it.
    fn cap(&self, flow: &WlanSettings) -> Option<String> {
        let load = flow.load();
        if load.is_none() && flow.traffic.is_offered() {
            return None;
        }
        let (given, default) = (flow.aggregation_packets, WlanSettings::default().aggregation_packets);
        // While one A-MPDU is on the air, the queue must take the next.
        let queue = flow.queue_capacity(Profile::Standard);
        let by_queue = if flow.traffic != Traffic::Saturated && flow.queue_packets.is_none() {
            queue / 2 / self.mpdu.packets
        } else {
            u32::MAX
        };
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
            (by_queue < wanted, "queue_packets", queue, 4 * wanted * self.mpdu.packets),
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
        let paths = Paths::new(self, &radios);
        self.wlans.iter().zip(&cells).find_map(|(wlan, cell)| {
            let own: Settings = self.settings.with(&wlan.overrides);
            let (ap, plans) = (own.with(&wlan.ap.overrides).node, LinkPlan::all(&wlan.real_links(), &own.wlan).ok()?);
            self.flows_of(wlan).iter().find_map(|flow| {
                let (station, is_down) =
                    (own.with(&wlan.stations.get(flow.station)?.overrides).node, flow.direction == Direction::Down);
                let [from, to] = if is_down { [&ap, &station] } else { [&station, &ap] };
                let gain = paths.of_link(cell.ap, NodeId::new(cell.ap.index() + 1 + flow.station));
                let links = if station.is_multi_link() { plans.len() } else { 1 };
                let cap = plans.iter().take(links).find_map(|plan| {
                    let widest = plan.channel_of(from).width.min(plan.channel_of(to).width);
                    let width = wlan.policy.rule(widest).and_then(|rule| rule.allowed().widest()).unwrap_or(widest);
                    let snr =
                        plan.received(network, [from, to], is_down, width, gain).0 / network.noise_dbm.milliwatts().0;
                    LoneLink::new(&flow.settings, network, [from, to], width, snr)?.cap(&flow.settings)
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
