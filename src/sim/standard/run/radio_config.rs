//! What a scenario's settings mean for one radio. A run starts with this, and a reconfiguration renews it.

use crate::radio::{Db, Dbm, Generation, Width};
use crate::scenario::settings::{NodeSettings, Puncturing, Settings};
use crate::scenario::{LinkPlan, Scenario};
use crate::sim::standard::channel::{Antenna, Party};
use crate::sim::standard::frame::{OccupiedChannel, OperatingChannel};
use crate::sim::standard::ns3::Departures;
use crate::sim::standard::phy::{Levels, RadioConfig};

#[derive(Clone)]
pub(super) struct RadioSetup {
    /// As for a radio with nothing to send.
    pub phy: RadioConfig,
    pub npca_channel: Option<OperatingChannel>,
}

/// One setup for each radio of a node. `own` are its settings, and `links` those of its BSS.
pub(super) fn radios_of(
    bss: usize,
    links: &[LinkPlan],
    own: &Settings,
    is_ap: bool,
    antenna: Antenna,
) -> Vec<RadioSetup> {
    let Settings { network, wlan, node } = own;
    let links = if is_ap || node.is_multi_link() { links } else { &links[..1] };
    let is_coloured = !Departures::new(network).colour_only_for_obss_pd || wlan.obss_pd_dbm.is_some();
    let colour = wlan.bss_color.unwrap_or(if is_coloured { bss as u32 % 63 + 1 } else { 0 });
    let setup = |plan: &LinkPlan| {
        let (channel, npca_channel) = operating_channels(plan, plan.channel_of(node).width);
        let npca_channel = npca_channel.filter(|_| node.generation == Generation::WiFi8);
        let phy = RadioConfig {
            antenna,
            channel,
            levels: Levels::new(own),
            party: Party { bss: bss as u16, is_ap },
            colour: if node.generation.has_he() { colour as u8 } else { 0 },
            format: node.generation.format(),
            antennas: node.antennas(),
            contends: false,
            overhears: wlan.rts_cts || npca_channel.is_some() || links.len() > 1,
            reports_other_bss: npca_channel.is_some(),
            punctures: wlan.puncturing != Puncturing::Off,
            power: plan.power_of(network, node, is_ap),
            limited_power: wlan
                .obss_pd_dbm
                .map_or(f64::MAX, |level| (limited_power(level) + node.tx_gain_db).milliwatts().0),
            band_gain: network.loss().extra_in(plan.channel.band).ratio().recip(),
        };
        RadioSetup { phy, npca_channel }
    };
    links.iter().map(setup).collect()
}

/// The most power that a radio may use after it has ignored a PPDU: TX_PWRref, less the rise of its level over -82 dBm.
fn limited_power(obss_pd: Dbm) -> Dbm {
    Dbm(21.0) + Db(-(obss_pd.0 + 82.0))
}

/// The settings of a WLAN's AP, and then of its stations. A station is of no later generation than its AP.
pub(super) fn node_settings(scenario: &Scenario, wlan: usize) -> impl Iterator<Item = Settings> {
    let wlan = &scenario.wlans[wlan];
    let (around, latest) = (scenario.settings.with(&wlan.overrides), scenario.generation_of(wlan));
    wlan.nodes().map(move |node| {
        let own = around.with(&node.overrides);
        let (generation, antennas) = (own.node.generation.min(latest), Some(own.node.antennas()));
        Settings { node: NodeSettings { generation, antennas, ..own.node }, ..own }
    })
}

/// The channel of a radio of this width on a link, and that of NPCA if it is wide enough to take part.
pub(super) fn operating_channels(plan: &LinkPlan, width: Width) -> (OperatingChannel, Option<OperatingChannel>) {
    let link = OccupiedChannel { punctured: plan.holes, ..OccupiedChannel::of(plan.channel) };
    let around = |offset, width| OperatingChannel {
        whole: link.around(link.first + offset, width),
        primary: link.first + offset,
    };
    let npca = plan.npca_place.filter(|_| width == link.width);
    (
        around(plan.channel.primary_place(), width),
        npca.map(|offset| around(offset, Width::EVERY[width.doublings() - 1])),
    )
}
