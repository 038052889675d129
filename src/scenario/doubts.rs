//! What is valid in a scenario, but probably not what its author meant.

use super::gains::Gains;
use super::network::{Link, lay_out};
use super::node::{NodeId, Radio};
use super::wlan::NUMBERING;
use super::{Cell, Network, Scenario};
use crate::radio::{Width, WidthSet};
use crate::scenario::settings::NetworkSettings;

impl Network {
    /// One line for each link that loses frames even with no other WLAN about.
    pub fn warnings(&self) -> Vec<String> {
        weak_links(&self.settings, &self.cells, &self.radios, |ap, station| self.gains.between(ap, station))
    }
}

impl Scenario {
    /// The same as [`Network::warnings`], without the cost of the gains between WLANs.
    pub(crate) fn weak_links(&self) -> Vec<String> {
        let (settings, (cells, radios)) = (&self.settings.network, lay_out(self));
        weak_links(settings, &cells, &radios, |ap, station| Gains::of_link(&radios, settings, ap, station))
    }

    /// A note if setting up a run takes seconds, in which no progress shows.
    pub(crate) fn note_on_size(&self) -> Option<String> {
        let nodes: usize = self.wlans.iter().map(|wlan| 1 + wlan.stations.len()).sum();
        let gigabytes = Gains::bytes(nodes) as f64 / 1e9;
        (gigabytes > 0.3)
            .then(|| format!("{nodes} nodes take {gigabytes:.1} GB and some seconds to set up, in each run"))
    }

    /// A warning if the primaries look like the standard's channel numbers, which these are not.
    pub(crate) fn doubt_about_numbering(&self) -> Option<String> {
        self.wlans
            .iter()
            .all(|wlan| wlan.primary.looks_real())
            .then(|| format!("the primaries look like 5 GHz channel numbers, but {NUMBERING}"))
    }
}

/// `gain` is that between an AP and one of its stations.
fn weak_links(
    settings: &NetworkSettings,
    cells: &[Cell],
    radios: &[Radio],
    gain: impl Fn(NodeId, NodeId) -> f64,
) -> Vec<String> {
    const CLOSER: &str = "move the station closer or raise `tx_power_dbm`";
    let spectrum = settings.spectrum();
    let mut warnings = Vec::new();
    for (wlan, cell) in cells.iter().enumerate() {
        let allowed = cell.rule.map_or(WidthSet::up_to(cell.allocation.width()), |rule| rule.allowed());
        if allowed.widest().is_none() {
            warnings.push(format!(
                "WLAN {}: policy {} gives no weight to a width that fits its allocation, so it never sends",
                cell.name, cell.policy
            ));
            continue;
        }
        let stations = (cell.ap.index() + 1..).take_while(|&node| radios.get(node).is_some_and(|r| r.cell == wlan));
        for (station, number) in stations.map(NodeId::new).zip(1..) {
            let (gain, ends) = (gain(cell.ap, station), [cell.ap, station].map(|node| &radios[node.index()]));
            let received = |from: &Radio, to: &Radio| from.radiated * gain * to.rx_gain;
            let link = Link::new(settings, cell, station, received(ends[0], ends[1]));
            let missed = |width: Width| {
                [(ends[0], ends[1]), (ends[1], ends[0])].into_iter().find_map(|(from, to)| {
                    let signal = received(from, to) * spectrum.inside(width);
                    let threshold = if signal < to.receiver.cca { "CCA" } else { "capture" };
                    to.receiver.tolerance(signal).is_none().then_some(threshold)
                })
            };
            let usable = link.widths & allowed;
            let trouble = match usable.iter().find_map(|width| Some((width, missed(width)?))) {
                _ if !link.is_alive() => format!("is too weak for its MCS at 20 MHz, so it carries nothing; {CLOSER}"),
                _ if usable.widest().is_none() => format!(
                    "is too weak for its MCS at the widths of policy {}, so it carries nothing; narrow the allocation, {CLOSER}",
                    cell.policy
                ),
                Some((Width::Mhz20, threshold)) => {
                    format!("misses the {threshold} threshold against noise alone, so it carries nothing; {CLOSER}")
                }
                Some((width, threshold)) => format!(
                    "misses the {threshold} threshold against noise alone from {} MHz up, so every frame that policy {} \
                     sends that wide is lost; narrow the allocation, {CLOSER}",
                    width.mhz(),
                    cell.policy
                ),
                None => continue,
            };
            warnings.push(format!("WLAN {}: the link to station {number} {trouble}", cell.name));
        }
    }
    warnings
}
