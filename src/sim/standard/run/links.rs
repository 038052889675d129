//! What follows for the links of a BSS's flows from its radios' channels and powers.

use std::collections::HashMap;
use std::ops::Range;

use super::World;
use super::agreements::coordinated_link;
use super::ofdma_setup::{has_ofdma, unit_budget};
use crate::radio::{Ampdu, BasicRate, Db, LEAST_PREAMBLE_SINR, Scheme, Ticks, Width};
use crate::scenario::settings::{RateControlKind, WlanSettings};
use crate::sim::foreign::Foreign;
use crate::sim::standard::channel::Fading;
use crate::sim::standard::control::{Ideal, LinkInfo, NewRateControl, Rung, SnrGuided, UnitRates, WidthInfo};
use crate::sim::standard::frame::Modulation;
use crate::sim::standard::frame::timing::{ACK_BYTES, CTS, RTS, SIFS, SLOT};
use crate::sim::standard::mac::{Flow, MacLayer, OfdmaLink, PeerLink, RateRule};
use crate::sim::standard::phy::RadioConfig;

/// The typical gains of a payload under fading, by width, antennas and streams. Each is worked out once in a run.
#[derive(Clone, Default)]
pub(super) struct TypicalFades(HashMap<(Width, [u8; 2]), Vec<f64>>);

impl TypicalFades {
    fn of(&mut self, fading: &Fading, width: Width, antennas_and_streams: [u8; 2]) -> &[f64] {
        let work_out = || fading.typical(width, antennas_and_streams).into();
        self.0.entry((width, antennas_and_streams)).or_insert_with(work_out)
    }
}

impl World {
    /// Notes which peers can follow to the NPCA channel.
    pub(super) fn note_npca_peers(&mut self, bss: usize) {
        let mac = &mut self.mac;
        for link in mac.flows[mac.bsss[bss].flows.indices()].iter_mut().flat_map(|flow| &mut flow.links) {
            link.peer_has_npca = mac.radios[link.peer].has_npca();
            let both_have_npca = link.peer_has_npca && mac.radios[link.sender].has_npca();
            link.ofdma.iter_mut().for_each(|own| own.station_has_npca = both_have_npca);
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
                let info = link_info(mac, bss, &mac.flows[flow], index, &mut self.typical_fades);
                let own = &mac.flows[flow];
                let budget = has_ofdma(own, &settings).then(|| unit_budget(mac, &own.links[index], own.direction));
                let link = &own.links[index];
                let (fixed, mode) = (own.fixed_mcs.map(|mcs| mcs.min(link.highest_mcs())), link.mode);
                let coordinated =
                    mac.radios[link.sender].coordination_kind().map(|_| coordinated_link(mac, link, &info, fixed));
                let link = &mut mac.flows[flow].links[index];
                link.coordinated = coordinated.map(Box::new);
                link.hopeless_widths = info.hopeless_widths(|width| Some(mode.scheme(fixed?, mode.streams, width)));
                if let Some(budget) = budget {
                    let widest = link.bonding.widest;
                    let ladder = info.ladder_at(widest, fixed.map(|mcs| mode.scheme(mcs, mode.streams, widest)));
                    let (rates, report) = (UnitRates::new(budget, ladder), link.ofdma.as_ref().map(|own| own.report));
                    let station_has_npca = link.peer_has_npca && mac.radios[link.sender].has_npca();
                    link.ofdma =
                        Some(Box::new(OfdmaLink { rates, station_has_npca, report: report.unwrap_or_default() }));
                }
                if let Some(mcs) = fixed {
                    link.rate = RateRule::Fixed(mcs);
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

fn link_info(mac: &MacLayer, bss: usize, flow: &Flow, index: usize, fades: &mut TypicalFades) -> LinkInfo {
    let (link, settings) = (&flow.links[index], &mac.bsss[bss].settings);
    let widths = Width::EVERY.into_iter().filter(|&width| width <= link.bonding.widest);
    LinkInfo {
        wlan: bss,
        station: flow.station + 1,
        direction: flow.direction,
        highest_mcs: link.highest_mcs().0,
        streams: link.mode.streams,
        has_rts: settings.rts_cts,
        packets_per_mpdu: flow.full_mpdu().packets,
        widths: widths.map(|width| width_info(mac, settings, flow, link, width, fades)).collect(),
    }
}

/// A sender has the path loss from the level of its peer's frames, since that is the same both ways. Of fading it
/// knows the law, and not the present gain.
fn width_info(
    mac: &MacLayer,
    settings: &WlanSettings,
    flow: &Flow,
    link: &PeerLink,
    width: Width,
    fades: &mut TypicalFades,
) -> WidthInfo {
    let (from, to, errors) = (mac.phy.config(link.sender), mac.phy.config(link.peer), mac.phy.errors());
    let gain = mac.phy.path_gain(link.sender, link.peer);
    let channel = from.channel.whole.around(from.channel.primary, width);
    // The SNR at one antenna, and the least at which a preamble is detected.
    let budget = |from: &RadioConfig, to: &RadioConfig, subchannels| {
        let least = (to.levels.sensitivity / to.levels.noise).max(LEAST_PREAMBLE_SINR.ratio());
        (from.power.on_each(subchannels).0 * gain / to.levels.noise, least)
    };
    let (there, back) = (
        budget(from, to, channel.count()),
        budget(to, from, if mac.ns3.narrow_responses { 1 } else { channel.count() }),
    );
    let survival = |(snr, least): (f64, f64), to: &RadioConfig, modulation: Modulation, bytes| {
        let gain = mac.phy.stream_gains().of(to.antennas, modulation.streams());
        f64::from(snr >= least) * errors.of(modulation).survival(snr * gain, bytes)
    };

    // AIFS, a mean backoff, and the protection.
    let access = SIFS + SLOT * 10 + if settings.rts_cts { RTS + SIFS + CTS + SIFS } else { Ticks::ZERO };
    let mpdu = flow.full_mpdu();
    let rung = |scheme: Scheme| {
        let (timing, basic) = (link.mode.timing(scheme, width, channel.punctured), BasicRate::answering(scheme));
        let most = Ampdu { bytes: timing.bytes_in(Ticks::NEVER).min(link.most.bytes), ..link.most };
        let ampdu =
            Some(Ampdu::of_equal(mpdu, most)).filter(|own| own.mpdus > 0).unwrap_or(Ampdu::default().with(mpdu));
        let response_bytes = if ampdu.mpdus == 1 { ACK_BYTES } else { flow.next_block_ack_bytes(link) };
        let (data, bytes) = (Modulation::Data(scheme), mpdu.bytes_in_ampdu());
        let [survival, response_survival, in_reach, fade_survival] = match &mac.phy.air().fading {
            None => [
                survival(there, to, data, bytes),
                survival(back, from, Modulation::Basic(basic), response_bytes),
                1.0,
                1.0,
            ],
            Some(fading) => {
                let (gains, streams) =
                    (fades.of(fading, width, [to.antennas, scheme.streams]), f64::from(scheme.streams));
                let is_heard = |gain: &&f64| [there, back].iter().all(|(snr, least)| snr * *gain * streams >= *least);
                let heard = gains.iter().filter(is_heard);
                let count = heard.clone().count() as f64;
                let spared: f64 = heard.map(|gain| errors.of(data).survival(there.0 * gain, bytes)).sum();
                [1.0, 1.0, count / gains.len() as f64, spared / count.max(1.0)]
            }
        };
        Rung {
            scheme,
            mbps: timing.mbps(),
            needed_snr: errors.of(data).halfway / mac.phy.stream_gains().of(to.antennas, scheme.streams),
            packets: ampdu.mpdus,
            packet_us: (timing.duration(ampdu) - timing.preamble).as_micros() / f64::from(ampdu.mpdus),
            overhead_us: (access + timing.preamble + SIFS + basic.duration(response_bytes)).as_micros(),
            window: (flow.window() / flow.used_links().count() as u32).max(ampdu.mpdus),
            survival,
            response_survival,
            in_reach,
            fade_survival,
        }
    };
    WidthInfo::new(Db::of(there.0).0, link.mode.schemes(width).map(rung).collect())
}
