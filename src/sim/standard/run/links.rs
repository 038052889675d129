//! What follows for the links of a BSS's flows from its radios' channels and powers.

use super::World;
use crate::radio::{LEAST_PREAMBLE_SINR, LONGEST_PPDU, Mcs, Ticks, Width, puncturing};
use crate::sim::standard::control::{Rate, RateControl};
use crate::sim::standard::frame::Modulation;
use crate::sim::standard::frame::timing::{CTS, RTS, SIFS, SLOT};
use crate::sim::standard::mac::{PeerLink, RateRule};
use crate::sim::standard::ns3::Departures;
use crate::sim::standard::phy::{Phy, RadioConfig};

impl World {
    /// Notes which peers can follow to the NPCA channel.
    pub(super) fn note_npca_peers(&mut self, bss: usize) {
        let mac = &mut self.mac;
        for link in mac.flows[mac.bsss[bss].flows.indices()].iter_mut().flat_map(|flow| &mut flow.links) {
            link.peer_has_npca = mac.radios[link.peer].has_npca();
        }
    }

    /// Finds each link's widest channel, and starts its rate control afresh.
    pub(super) fn set_up_links(&mut self, bss: usize) {
        let (mac, bss) = (&mut self.mac, bss);
        let has_rts = mac.bsss[bss].settings.rts_cts;
        for flow in &mut mac.flows[mac.bsss[bss].flows.indices()] {
            for link in &mut flow.links {
                let [from, to] = [link.sender, link.peer].map(|radio| mac.phy.config(radio).channel.whole.width);
                link.bonding.widest = from.min(to);
                if mac.bsss[bss].settings.mcs.is_none() {
                    link.rate = RateRule::Adaptive(rate_control(link, &mac.phy, &mac.ns3, has_rts));
                }
            }
        }
    }
}

/// Every rate of a link, with what it would carry against noise alone.
fn rate_control(link: &PeerLink, phy: &Phy, ns3: &Departures, has_rts: bool) -> RateControl {
    let (from, to) = (phy.config(link.sender), phy.config(link.peer));
    let gain = phy.air().gains.between(from.antenna.node, to.antenna.node) * from.band_gain;
    // A mean backoff after AIFS, and the response.
    let overhead = SIFS + SLOT * 10 + SIFS + CTS + if has_rts { RTS + SIFS + CTS + SIFS } else { Ticks::ZERO };
    let widths = Width::EVERY.into_iter().filter(|&width| width <= link.bonding.widest);
    RateControl::new(widths.flat_map(|width| {
        let subchannels = u32::from(width.channels());
        let snr = |from: &RadioConfig, to: &RadioConfig, subchannels| {
            let power = from.power.on_each(subchannels).0 * gain;
            Some(power / to.levels.noise)
                .filter(|&snr| power >= to.levels.preamble && snr >= LEAST_PREAMBLE_SINR.ratio())
        };
        let snr = snr(to, from, if ns3.narrow_responses { 1 } else { subchannels }).and(snr(from, to, subchannels));
        (0..=if link.bonding.has_eht { Mcs::HIGHEST_EHT } else { Mcs::HIGHEST }.0).map(Mcs).map(move |mcs| {
            let rate = mcs.rate_on(puncturing::data_tones(width, 0) * link.streams);
            let packets = link.format.packets_in(LONGEST_PPDU, rate).clamp(1, link.most_packets);
            let throughput = f64::from(packets) / (link.format.duration(packets, rate) + overhead).as_micros();
            let table = phy.errors().of(Modulation::Mcs(mcs));
            Rate::new(width, mcs, throughput, snr.map_or(0.0, |snr| table.survival(snr, link.format.mpdu_bytes)))
        })
    }))
}
