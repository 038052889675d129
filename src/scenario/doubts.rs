//! What is valid in a scenario, but probably not what its author meant.

use super::gains::Gains;
use super::network::{Link, lay_out};
use super::node::{NodeId, Radio};
use super::paths::Paths;
use super::wlan::NUMBERING;
use super::{Cell, Direction, FlowSpec, LinkPlan, Network, Scenario, Wlan};
use crate::radio::{Code, Db, ErrorCurve, LEAST_PREAMBLE_SINR, Mcs, RealChannel, Scheme, Width, WidthSet};
use crate::scenario::settings::{MultiLink, NetworkSettings, Profile};

/// Links with less than this between their edges cannot be an STR pair: the mask of the widest 5 GHz channel reaches so far.
const LEAST_STR_GAP_MHZ: f64 = 160.0;
const CLOSER: &str = "move the station closer or raise `tx_power_dbm`";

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
        let paths = Paths::new(self, &radios);
        let gain = |ap, station| paths.of_link(ap, station);
        if self.is_standard() {
            self.weak_standard_links(&cells, gain)
        } else {
            weak_links(settings, &cells, &radios, gain)
        }
    }

    /// With rate control a link needs only MCS 0, at the narrowest width that its policy allows. A fixed MCS must work at every width that may be chosen.
    pub(crate) fn weak_standard_links(&self, cells: &[Cell], gain: impl Fn(NodeId, NodeId) -> f64) -> Vec<String> {
        let (network, mut warnings) = (&self.settings.network, Vec::new());
        let stream_gains = network.stream_gains();
        for (wlan, cell) in self.wlans.iter().zip(cells) {
            let own = self.settings.with(&wlan.overrides);
            let (ap, plans) =
                (own.with(&wlan.ap.overrides).node, LinkPlan::all(&wlan.real_links(), &own.wlan).unwrap_or_default());
            // For each station, its flow with the highest fixed MCS: down, and then up.
            let (flows, mut fastest) = (wlan.flow_specs(&own), vec![[None::<&FlowSpec>; 2]; wlan.stations.len()]);
            for flow in &flows {
                let held = &mut fastest[flow.station][flow.direction as usize];
                *held = held.filter(|held| held.settings.mcs >= flow.settings.mcs).or(Some(flow));
            }
            let allowed = cell.rule.map_or(WidthSet::up_to(cell.allocation.width()), |rule| rule.allowed());
            warnings.extend(never_sends(cell, allowed));
            for (node, number) in wlan.stations.iter().zip(1..) {
                let (station, gain) =
                    (own.with(&node.overrides).node, gain(cell.ap, NodeId::new(cell.ap.index() + number)));
                let fastest = fastest[number - 1];
                let is_fixed = fastest.iter().flatten().any(|flow| flow.settings.mcs.is_some());
                let trouble = |plan: &LinkPlan, width: Width| {
                    [(&ap, &station, true), (&station, &ap, false)].into_iter().find_map(|(from, to, is_ap)| {
                        let signal = plan.received(network, [from, to], is_ap, width, gain);
                        let sinr = signal.0 / network.noise_dbm.milliwatts().0;
                        let is_lost = |FlowSpec { settings: flow, .. }: &FlowSpec| {
                            let mode = flow.link_mode(network, [from, to]);
                            let (mcs, streams) = flow.mcs.map_or((Mcs(0), 1), |mcs| (mcs, mode.streams));
                            let Scheme { mcs, code, .. } =
                                mode.scheme(mcs.min(mode.generation.highest_mcs()), streams, width);
                            let curve = ErrorCurve::of_data(code, mcs, network.as_in_ns3(network.analytic_high_mcs));
                            curve.survival(sinr * stream_gains.of(to.antennas(), streams), flow.packet_bits.div_ceil(8))
                                < 0.1
                        };
                        let direction = if is_ap { Direction::Down } else { Direction::Up };
                        match () {
                            () if signal < to.sensitivity(network).milliwatts()
                                || Db::of(sinr) < LEAST_PREAMBLE_SINR =>
                            {
                                Some("its preambles are not detected")
                            }
                            () if fastest[direction as usize].is_some_and(is_lost) => {
                                Some("its MCS loses nearly every packet")
                            }
                            () => None,
                        }
                    })
                };
                let links = if station.is_multi_link() { plans.len() } else { 1 };
                let found = plans.iter().take(links).find_map(|plan| {
                    let widest = plan.channel_of(&ap).width.min(plan.channel_of(&station).width);
                    let allowed = wlan.policy.rule(widest).map_or(WidthSet::up_to(widest), |rule| rule.allowed());
                    let mut widths =
                        allowed.iter().chain([widest]).take(if is_fixed { allowed.len().max(1) as usize } else { 1 });
                    widths.find_map(|width| Some((width, trouble(plan, width)?)))
                });
                warnings.extend(found.map(|(width, cause)| {
                    let fix = match is_fixed {
                        true => "set `mcs = \"auto\"`, ",
                        false if width > Width::Mhz20 => "let the policy take a narrower channel, ",
                        false => "",
                    };
                    format!(
                        "WLAN {}: the link to station {number} is too weak from {} MHz up: {cause}; {fix}{CLOSER}",
                        wlan.name,
                        width.mhz()
                    )
                }));
            }
        }
        warnings
    }

    /// A warning if the country allows less power than the settings ask for.
    fn doubt_about_power(&self) -> Option<String> {
        self.settings.network.country?;
        self.wlans.iter().find_map(|wlan| {
            let own = self.settings.with(&wlan.overrides);
            let plans = LinkPlan::all(&wlan.real_links(), &own.wlan).ok()?;
            wlan.nodes().zip(0..).find_map(|(node, index)| {
                let node = own.with(&node.overrides).node;
                let least = plans.iter().map(|plan| plan.power_of(&own.network, &node, index == 0).on_each(1).0).fold(f64::MAX, f64::min);
                (least < (node.tx_power_dbm + node.tx_gain_db).milliwatts().0).then(|| {
                    format!("WLAN {}: `country` limits the power, to {:.0} dBm in a frame of 20 MHz; it may limit other WLANs too", wlan.name, Db::of(least).0)
                })
            })
        })
    }

    /// A warning if a node is to send on one link while it receives on another that is too close for that.
    fn doubt_about_str(&self) -> Option<String> {
        let edges =
            |link: RealChannel| [0, link.width.channels() - 1].map(|place| link.band.centre_mhz(link.number_at(place)));
        let gap_mhz = |one, other| (edges(one)[0] - edges(other)[1]).max(edges(other)[0] - edges(one)[1]) - 20.0;
        self.wlans.iter().filter(|wlan| wlan.links.len() > 1).find_map(|wlan| {
            let (own, links) = (self.settings.with(&wlan.overrides), &wlan.links);
            // An AP with several stations uses its links at once, whatever their modes.
            let is_str = |station: &super::Node| {
                let node = own.with(&station.overrides).node;
                node.is_multi_link() && (node.multi_link == MultiLink::Str || wlan.stations.len() > 1)
            };
            let mut pairs = (1..links.len()).flat_map(|later| links[..later].iter().map(move |&earlier| (earlier, links[later])));
            let (one, other) = pairs.find(|&(one, other)| gap_mhz(one, other) < LEAST_STR_GAP_MHZ)?;
            wlan.stations.iter().any(is_str).then(|| {
                format!(
                    "WLAN {}: its links on channels {} and {} are {} MHz apart, too close for STR: a real node would drown one with \
                     the other, and what a node leaks into itself is not modelled, so the result is an upper bound; leave {LEAST_STR_GAP_MHZ} MHz between the links",
                    wlan.name, one.primary, other.primary, gap_mhz(one, other)
                )
            })
        })
    }

    /// A warning if BCC is to be used where the standard requires LDPC. It is allowed, as a control.
    fn doubt_about_coding(&self) -> Option<String> {
        let network = Some(&self.settings.network).filter(|network| network.profile == Profile::Standard)?;
        let is_beyond_bcc = |wlan: &&Wlan| {
            let own = self.settings.with(&wlan.overrides);
            self.flows_of(wlan).iter().filter(|flow| flow.settings.coding == Some(Code::Bcc)).any(|flow| {
                let [ap, station] = [&wlan.ap, &wlan.stations[flow.station]].map(|node| own.with(&node.overrides).node);
                let mode = flow.settings.link_mode(network, [&ap, &station]);
                let width = [ap, station].iter().filter_map(|node| node.max_width_mhz).fold(wlan.widest(), Width::min);
                mode.generation.has_he()
                    && Scheme::needs_ldpc(flow.settings.mcs.unwrap_or(Mcs::HIGHEST), mode.streams, width)
            })
        };
        Some(format!(
            "WLAN {}: Wi-Fi 6 and later allow BCC only on 20 MHz, up to MCS 9 and four streams; it is simulated beyond that as \
             asked, but real devices would use LDPC, as `coding = \"auto\"` does",
            self.wlans.iter().find(is_beyond_bcc)?.name
        ))
    }

    /// All that the user should hear before a run.
    pub(crate) fn doubts(&self) -> Vec<String> {
        let whole =
            [self.doubt_about_numbering(), self.note_on_size(), self.doubt_about_power(), self.doubt_about_str()];
        whole
            .into_iter()
            .flatten()
            .chain(self.doubt_about_coding())
            .chain(self.doubts_about_wishes())
            .chain(self.doubt_about_npca())
            .chain(self.doubts_about_groups())
            .chain(self.doubts_about_traffic())
            .chain(self.weak_links())
            .chain(self.note_on_caps())
            .collect()
    }

    /// A note if setting up a run takes seconds, in which no progress shows.
    fn note_on_size(&self) -> Option<String> {
        let nodes = self.nodes();
        let gigabytes = Gains::bytes(nodes) as f64 / 1e9;
        (gigabytes > 0.3 && !self.may_have_far_field())
            .then(|| format!("{nodes} nodes take {gigabytes:.1} GB and some seconds to set up, in each run"))
    }

    /// A warning if the primaries look like the standard's channel numbers, which these are not.
    fn doubt_about_numbering(&self) -> Option<String> {
        self.wlans
            .iter()
            .all(|wlan| wlan.links.is_empty() && wlan.primary.looks_real())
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
    let spectrum = settings.spectrum();
    let mut warnings = Vec::new();
    for (wlan, cell) in cells.iter().enumerate() {
        let allowed = cell.rule.map_or(WidthSet::up_to(cell.allocation.width()), |rule| rule.allowed());
        if let Some(warning) = never_sends(cell, allowed) {
            warnings.push(warning);
            continue;
        }
        let stations = (cell.ap.index() + 1..).take_while(|&node| radios.get(node).is_some_and(|r| r.cell == wlan));
        for (station, number) in stations.map(NodeId::new).zip(1..) {
            let (gain, ends) = (gain(cell.ap, station), [cell.ap, station].map(|node| &radios[node.index()]));
            let received = |from: &Radio, to: &Radio| from.radiated * gain * to.rx_gain;
            let link = Link::new(settings, station, ends[1].mcs, received(ends[0], ends[1]));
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

fn never_sends(cell: &Cell, allowed: WidthSet) -> Option<String> {
    allowed.widest().is_none().then(|| {
        format!(
            "WLAN {}: policy {} gives no weight to a width that fits its allocation, so it never sends",
            cell.name, cell.policy
        )
    })
}
