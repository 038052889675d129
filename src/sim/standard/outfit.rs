//! What a scenario's settings mean for one radio. A run starts with this, and a change in mid-run renews it.

use super::rules::Levels;
use super::spatial_reuse::reduced_power;
use super::spectrum::{Span, Tuning};
use crate::radio::{Generation, Width};
use crate::scenario::settings::{NodeSettings, Profile, Settings};
use crate::scenario::{LinkPlan, Power, Scenario};

/// The fields are those of a radio.
pub(super) struct Outfit {
    pub colour: u8,
    pub tuning: Tuning,
    pub npca: Option<Tuning>,
    pub power: Power,
    pub reduced_power: f64,
    pub levels: Levels,
}

impl Outfit {
    /// `own` are the settings of its node.
    pub fn new(bss: usize, plan: &LinkPlan, own: &Settings, is_ap: bool) -> Self {
        let Settings { network, wlan, node } = own;
        let is_coloured = network.profile != Profile::Ns3 || wlan.obss_pd_dbm.is_some();
        let (tuning, npca) = tunings(plan, plan.channel_of(node).width);
        Self {
            colour: wlan.bss_color.unwrap_or(if is_coloured { bss as u32 % 63 + 1 } else { 0 }) as u8,
            tuning,
            npca: npca.filter(|_| node.generation == Generation::WiFi8),
            power: plan.power_of(network, node, is_ap),
            reduced_power: wlan
                .obss_pd_dbm
                .map_or(f64::MAX, |level| (reduced_power(level) + node.tx_gain_db).milliwatts().0),
            levels: Levels::new(network.noise_dbm, node.cca_dbm, wlan.obss_pd_dbm, node.rx_gain_db),
        }
    }
}

/// Of a WLAN's AP, then of its stations. A station is of no later generation than its AP.
pub(super) fn node_settings(scenario: &Scenario, wlan: usize) -> impl Iterator<Item = Settings> {
    let wlan = &scenario.wlans[wlan];
    let (around, latest) = (scenario.settings.with(&wlan.overrides), scenario.generation_of(wlan));
    wlan.nodes().map(move |node| {
        let own = around.with(&node.overrides).node;
        Settings { node: NodeSettings { generation: own.generation.min(latest), ..own }, ..around }
    })
}

/// A node of Wi-Fi 6 has only the first link.
pub(super) fn links_of<'l>(links: &'l [LinkPlan], node: &NodeSettings) -> &'l [LinkPlan] {
    if node.generation.has_eht() { links } else { &links[..1] }
}

/// A radio's own channel on a link, and that of NPCA if it is wide enough to take part.
pub(super) fn tunings(plan: &LinkPlan, width: Width) -> (Tuning, Option<Tuning>) {
    let whole = Span { holes: plan.holes, ..Span::of(plan.channel) };
    let around =
        |place, width| Tuning { channel: whole.around(whole.first + place, width), primary: whole.first + place };
    let npca = plan.npca_place.filter(|_| width == whole.width);
    (around(plan.channel.primary_place(), width), npca.map(|place| around(place, Width::EVERY[width.doublings() - 1])))
}
