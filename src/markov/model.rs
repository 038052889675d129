//! The rates and rewards of the chain, from the radio rules and policies that the simulator uses.

use crate::error::{Error, Result};
use crate::radio::{BasicChannel, Channel, ChannelSet, Milliwatts, WidthSet};
use crate::scenario::settings::{Traffic, WlanSettings};
use crate::scenario::{Cell, Network, NodeId, Policy, WidthRule};

/// One way for a WLAN to be active.
///
/// Stations with the same rate at every width are alike to the chain, so they share their modes;
/// only their chance of success is kept apart.
pub(super) struct Mode {
    pub channel: Channel,
    pub stations: Vec<NodeId>,
    /// The paper's μ, per µs.
    pub finish_rate: f64,
}

/// The WLANs that send in a state, each with its mode.
pub(super) type Active<'m> = [(usize, &'m Mode)];

struct Member {
    rule: WidthRule,
    modes: Vec<Mode>,
    /// For each set of like stations: the rate of attempts to it, its widths, and its first mode.
    /// Its other modes follow, narrowest first.
    classes: Vec<(f64, WidthSet, usize)>,
}

pub(super) struct Model<'n> {
    pub network: &'n Network,
    members: Vec<Member>,
}

pub(super) fn check(name: &str, policy: &Policy, settings: &WlanSettings) -> Result<()> {
    let refusal = if settings.traffic != Traffic::Saturated {
        "assumes full buffers, and this WLAN has unsaturated traffic".to_owned()
    } else if matches!(policy, Policy::Learn | Policy::Custom(_)) {
        format!("has no memory, and policy {policy} keeps state")
    } else if mean_backoff_slots(settings) == 0.0 {
        "needs a mean backoff above zero, and `cw_min` is 1".to_owned()
    } else {
        return Ok(());
    };
    Err(Error::input(format!("WLAN {name}: the Markov model {refusal}"))
        .help("use `bondlab simulate`, or `engine = \"simulator\"` in a manifest"))
}

fn mean_backoff_slots(settings: &WlanSettings) -> f64 {
    f64::from(settings.backoff_offset_slots) + f64::from(settings.cw_min - 1) / 2.0
}

impl Member {
    fn new(network: &Network, cell: &Cell) -> Result<Self> {
        let (settings, timing) = (&cell.settings, &network.timing);
        check(&cell.name, &cell.policy, settings)?;
        let rule = cell.rule.expect("a policy without state has a rule");
        let attempt_rate = 1.0 / (mean_backoff_slots(settings) * timing.slot.0 as f64);
        let mut links: Vec<_> = cell.links.iter().filter(|link| link.is_alive()).collect();
        let reachable = links.len() as f64;
        let mut member = Self { rule, modes: Vec::new(), classes: Vec::new() };
        while let Some(&first) = links.first() {
            let stations: Vec<_> =
                links.extract_if(.., |link| link.rates == first.rates).map(|link| link.station).collect();
            let widths = first.widths & rule.allowed();
            member.classes.push((attempt_rate * stations.len() as f64 / reachable, widths, member.modes.len()));
            for (width, rate) in widths.iter().filter_map(|width| Some((width, first.rates[width]?))) {
                let data = timing.data(settings.aggregation_packets, settings.packet_bits, rate);
                let length = timing.exchange(data, settings.rts_cts) + timing.difs + timing.slot;
                let channel = Channel::around(cell.primary, width);
                member.modes.push(Mode { channel, stations: stations.clone(), finish_rate: 1.0 / length.0 as f64 });
            }
        }
        Ok(member)
    }
}

impl<'n> Model<'n> {
    pub fn new(network: &'n Network) -> Result<Self> {
        let members = network.cells.iter().map(|cell| Member::new(network, cell)).collect::<Result<_>>()?;
        Ok(Self { network, members })
    }

    pub fn modes(&self, wlan: usize) -> &[Mode] {
        &self.members[wlan].modes
    }

    /// Power comes from APs only.
    pub fn power(&self, wlan: usize, mode: &Mode, at: NodeId, basic: BasicChannel) -> Milliwatts {
        self.network.power(self.network.cells[wlan].ap, at, mode.channel, basic)
    }

    /// Calls `start` with each mode that an idle WLAN can enter, and the rate at which it does.
    pub fn starts(&self, wlan: usize, active: &Active<'_>, mut start: impl FnMut(usize, f64)) {
        let (cell, member) = (&self.network.cells[wlan], &self.members[wlan]);
        let receiver = &self.network.radio(cell.ap).receiver;
        let is_free =
            |basic| !receiver.is_busy(active.iter().map(|&(other, mode)| self.power(other, mode, cell.ap, basic)));
        if !is_free(cell.primary) {
            return;
        }
        let free = ChannelSet::matching(cell.sensed(), is_free).widths_around(cell.primary);
        for &(rate, widths, first_mode) in &member.classes {
            let chances = member.rule.chances(free & widths);
            for (mode, width) in (first_mode..).zip(widths.iter()).filter(|&(_, width)| chances[width] > 0.0) {
                start(mode, rate * chances[width]);
            }
        }
    }

    /// What an active WLAN earns while this state lasts.
    pub fn throughput_mbps(&self, wlan: usize, mode: &Mode, active: &Active<'_>) -> f64 {
        let decodes = |&&station: &&NodeId| {
            mode.channel.basics().all(|basic| {
                let others = active.iter().filter(|&&(other, _)| other != wlan);
                let interference = others.map(|&(other, mode)| self.power(other, mode, station, basic)).sum();
                self.network.radio(station).receiver.can_decode(self.power(wlan, mode, station, basic), interference)
            })
        };
        let settings = &self.network.cells[wlan].settings;
        let bits = f64::from(settings.aggregation_packets) * f64::from(settings.packet_bits);
        let success = mode.stations.iter().filter(decodes).count() as f64 / mode.stations.len() as f64;
        bits * mode.finish_rate * success * (1.0 - settings.packet_error_rate)
    }
}
