//! What follows for the links of a BSS's flows from its radios' channels and powers.

use std::ops::Range;

use super::World;
use crate::radio::{BasicRate, Db, LEAST_PREAMBLE_SINR, LONGEST_PPDU, Mcs, Ticks, Width};
use crate::scenario::settings::{RateControlKind, WlanSettings};
use crate::sim::foreign::Foreign;
use crate::sim::standard::control::{Ideal, LinkInfo, NewRateControl, Rung, SnrGuided, WidthInfo};
use crate::sim::standard::frame::Modulation;
use crate::sim::standard::frame::timing::{ACK_BYTES, CTS, RTS, SIFS, SLOT};
use crate::sim::standard::mac::{Flow, MacLayer, PeerLink, RateRule};
use crate::sim::standard::phy::RadioConfig;

impl World {
    /// Notes which peers can follow to the NPCA channel.
    pub(super) fn note_npca_peers(&mut self, bss: usize) {
        let mac = &mut self.mac;
        for link in mac.flows[mac.bsss[bss].flows.indices()].iter_mut().flat_map(|flow| &mut flow.links) {
            link.peer_has_npca = mac.radios[link.peer].has_npca();
        }
    }

    /// Finds the widest channel of each flow on some links of a BSS, and starts its rate control there afresh.
    pub(super) fn set_up_links(&mut self, bss: usize, links: Range<usize>, custom: Option<NewRateControl<'_>>) {
        let (settings, mac) = (self.mac.bsss[bss].settings, &mut self.mac);
        for flow in mac.bsss[bss].flows.iter() {
            for index in links.start..links.end.min(mac.flows[flow].links.len()) {
                let link = &mut mac.flows[flow].links[index];
                let [from, to] = [link.sender, link.peer].map(|radio| mac.phy.config(radio).channel.whole.width);
                (link.bonding.widest, link.widest_useful) = (from.min(to), from.min(to));
                let info = link_info(mac, bss, &mac.flows[flow], index);
                let Flow { fixed_mcs, links, .. } = &mut mac.flows[flow];
                let link = &mut links[index];
                link.hopeless_widths = info.hopeless_widths(fixed_mcs.map(|mcs| mcs.min(link.highest_mcs())));
                if let Some(mcs) = fixed_mcs {
                    link.rate = RateRule::Fixed((*mcs).min(link.highest_mcs()));
                    continue;
                }
                link.widest_useful = info.widest_useful();
                link.rate = match (custom.and_then(|new| new(&info)), settings.rate_control) {
                    (Some(own), _) => RateRule::Custom(Foreign(own)),
                    (None, RateControlKind::SnrGuided) => RateRule::SnrGuided(Box::new(SnrGuided::new(&info))),
                    (None, RateControlKind::Ideal) => RateRule::Ideal(Ideal::new(&info)),
                };
            }
        }
    }
}

fn link_info(mac: &MacLayer, bss: usize, flow: &Flow, index: usize) -> LinkInfo {
    let (link, settings) = (&flow.links[index], &mac.bsss[bss].settings);
    let widths = Width::EVERY.into_iter().filter(|&width| width <= link.bonding.widest);
    LinkInfo {
        wlan: bss,
        station: flow.station + 1,
        direction: flow.direction,
        highest_mcs: link.highest_mcs().0,
        has_rts: settings.rts_cts,
        widths: widths.map(|width| width_info(mac, settings, flow, link, width)).collect(),
    }
}

/// Between the two ends of a link, without their antennas.
pub(super) fn path_gain(mac: &MacLayer, link: &PeerLink) -> f64 {
    let (from, to) = (mac.phy.config(link.sender), mac.phy.config(link.peer));
    mac.phy.air().gains.between(from.antenna.node, to.antenna.node) * from.band_gain
}

/// A sender has the path loss from the level of its peer's frames, since that is the same both ways.
fn width_info(mac: &MacLayer, settings: &WlanSettings, flow: &Flow, link: &PeerLink, width: Width) -> WidthInfo {
    let (from, to, errors) = (mac.phy.config(link.sender), mac.phy.config(link.peer), mac.phy.errors());
    let gain = path_gain(mac, link);
    let channel = from.channel.whole.around(from.channel.primary, width);
    let snr_and_detection = |from: &RadioConfig, to: &RadioConfig, subchannels| {
        let power = from.power.on_each(subchannels).0 * gain;
        let snr = power / to.levels.noise;
        (snr, power >= to.levels.sensitivity && snr >= LEAST_PREAMBLE_SINR.ratio())
    };
    let (snr, is_detected) = snr_and_detection(from, to, channel.count());
    let (snr_back, is_detected_back) =
        snr_and_detection(to, from, if mac.ns3.narrow_responses { 1 } else { channel.count() });

    // AIFS, a mean backoff, and the protection.
    let access = SIFS + SLOT * 10 + if settings.rts_cts { RTS + SIFS + CTS + SIFS } else { Ticks::ZERO };
    let rung = |mcs| {
        let ((format, rate), basic) = (link.timing(channel, mcs, &mac.ns3), BasicRate::answering(mcs));
        let packets = format.packets_in(LONGEST_PPDU, rate).clamp(1, link.most_packets);
        let response_bytes = if packets == 1 { ACK_BYTES } else { flow.next_block_ack_bytes(link) };
        Rung {
            packets,
            packet_us: (format.duration(packets, rate) - format.preamble).as_micros() / f64::from(packets),
            overhead_us: (access + format.preamble + SIFS + basic.duration(response_bytes)).as_micros(),
            window: (flow.window() / flow.used_links().count() as u32).max(packets),
            survival: f64::from(is_detected) * errors.of(Modulation::Mcs(mcs)).survival(snr, format.mpdu_bytes),
            response_survival: f64::from(is_detected_back)
                * errors.of(Modulation::Basic(basic)).survival(snr_back, response_bytes),
        }
    };
    WidthInfo { snr_db: Db::of(snr).0, rungs: (0..=link.highest_mcs().0).map(Mcs).map(rung).collect() }
}
