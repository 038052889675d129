//! Makes the agreements within each group of APs. They exist from the start, and follow any change of channel or power.

use super::World;
use crate::radio::{LEAST_PREAMBLE_SINR, LONGEST_PPDU, Mcs, Ticks, Width, WidthSet};
use crate::scenario::{AROUND_DATA, Member, Respected, agreements};
use crate::sim::standard::control::{LinkInfo, PairRates, rule_for};
use crate::sim::standard::frame::{FlowId, RadioId};
use crate::sim::standard::mac::{CoordinatedLink, MacLayer, Partner, PartnerFlow, PeerLink, RateRule};

/// On how many subchannels each of two APs may send a frame, and the other still decodes it.
fn most_subchannels(mac: &MacLayer, one: RadioId, other: RadioId) -> u32 {
    let is_decoded = |from: RadioId, to: RadioId, subchannels| {
        let (gain, from, to) = (mac.phy.path_gain(from, to), mac.phy.config(from), mac.phy.config(to));
        let least = to.levels.preamble.max(to.levels.sensitivity).max(to.levels.noise * LEAST_PREAMBLE_SINR.ratio());
        from.power.on_each(subchannels).0 * gain >= least
    };
    let counts = 1..=u32::from(Width::Mhz320.channels());
    counts.take_while(|&count| is_decoded(one, other, count) && is_decoded(other, one, count)).count() as u32
}

/// For a link from an AP that coordinates, with its `fixed` MCS if it has one.
pub(super) fn coordinated_link(
    mac: &MacLayer,
    link: &PeerLink,
    info: &LinkInfo,
    fixed: Option<Mcs>,
) -> CoordinatedLink {
    let (role, station) = (mac.radios[link.sender].role, mac.phy.config(link.peer));
    let (bss, widest) = (&mac.bsss[role.bss], link.bonding.widest_on(mac.home_channel_of(link.sender)));
    let allowed = rule_for(&bss.policy, widest, bss.links[role.link].channel.width).allowed();
    let useful = if fixed.is_some() { widest } else { info.widest_useful() };
    let ladder = |width| info.ladder_at(width, fixed.map(|mcs| link.mode.scheme(mcs, link.mode.streams, width)));
    CoordinatedLink {
        rates: PairRates::new(WidthSet::up_to(link.bonding.widest).iter().map(ladder)),
        widths: allowed & WidthSet::up_to(allowed.nth(0).unwrap_or(useful).max(useful)),
        gain: (mac.phy.path_gain(link.sender, link.peer) / station.levels.noise) as f32,
        least_snr: (station.levels.sensitivity / station.levels.noise) as f32,
        confirmed_bits: [0; 2],
        seen: None,
    }
}

impl World {
    /// For all WLANs, or else for the group of one that has changed.
    pub(super) fn make_agreements(&mut self, changed: Option<usize>) {
        let group = changed.map(|bss| self.mac.bsss[bss].settings.group);
        let mac = &mut self.mac;
        let concerned = mac.bsss.iter().filter(|bss| match group {
            Some(Some(name)) => bss.settings.group == Some(name),
            Some(None) => false,
            None => bss.settings.group.is_some() || bss.settings.rtwt.is_some(),
        });
        let aps = Vec::from_iter(concerned.flat_map(|bss| mac.radios[bss.radios.first()].role.device.iter()));
        let member = |&ap: &RadioId| {
            let (role, bss) = (mac.radios[ap].role, &mac.bsss[mac.radios[ap].role.bss]);
            let (channel, group) = (bss.links[role.link].channel, bss.settings.group.unwrap_or_default());
            Member { group, primary: (channel.band, channel.primary), nearest: bss.settings.group_nearest }
        };
        let members = Vec::from_iter(aps.iter().map(member));
        let agreed = agreements(&members, |one, other| {
            let (is_grouped, one, other) = (!members[one].group.is_empty(), aps[one], aps[other]);
            let gain = || mac.phy.path_gain(one, other);
            (is_grouped && most_subchannels(mac, one, other) > 0).then(gain)
        });
        for (&ap, others) in aps.iter().zip(agreed) {
            let others = Vec::from_iter(others.into_iter().map(|other| aps[other]));
            respect_periods(mac, ap, &others);
            let scheme = |ap: RadioId| mac.radios[ap].coordination_kind();
            let alike = others.iter().filter(|&&other| scheme(ap).is_some() && scheme(other) == scheme(ap));
            let partners = alike.map(|&other| partner(mac, ap, other)).collect();
            mac.radios[ap].set_partners(partners);
        }
    }
}

/// The stations on an AP's link hold back as it does.
fn respect_periods(mac: &mut MacLayer, ap: RadioId, partners: &[RadioId]) {
    let periods = |&ap: &RadioId| {
        let bss = mac.radios[ap].role.bss;
        mac.bsss[bss].settings.rtwt.map(|schedule| schedule.periods_of(bss))
    };
    let (respected, role) = (Respected::new(periods(&ap), partners.iter().filter_map(periods)), mac.radios[ap].role);
    for radio in mac.bsss[role.bss].radios.iter() {
        if mac.radios[radio].role.link == role.link {
            mac.radios[radio].respect(respected.as_ref());
        }
    }
    let gaps = [false, true].map(|is_served| respected.as_ref().map_or(Ticks::NEVER, |own| own.longest_gap(is_served)));
    for flow in &mut mac.flows[mac.bsss[role.bss].flows.indices()] {
        let longest = gaps[usize::from(flow.is_served_by_periods)].since(AROUND_DATA).min(LONGEST_PPDU);
        if let Some(link) = flow.links.get_mut(role.link) {
            link.longest_ppdu = if matches!(link.rate, RateRule::Fixed(_)) { LONGEST_PPDU } else { longest };
        }
    }
}

/// What an AP knows of another.
fn partner(mac: &MacLayer, ap: RadioId, other: RadioId) -> Partner {
    let (own, theirs) = (mac.radios[ap].role, mac.radios[other].role);
    let gain = |from: RadioId, station: RadioId| {
        (mac.phy.path_gain(from, station) / mac.phy.config(station).levels.noise) as f32
    };
    let their_flow = |id: FlowId| {
        let (_, link) = mac.flows[id].used_links().find(|(_, link)| link.sender == other)?;
        Some(PartnerFlow::new(id, gain(ap, link.peer)))
    };
    let own_stations = mac.bsss[own.bss].radios.iter().filter(|&radio| mac.radios[radio].role.link == 0).skip(1);
    Partner {
        radio: other,
        bss: theirs.bss,
        link: theirs.link,
        channel: mac.home_channel_of(other),
        most_subchannels: most_subchannels(mac, ap, other),
        npca_primary: mac.npca_channel_of(other).map(|channel| channel.primary),
        has_rts: mac.bsss[theirs.bss].settings.rts_cts,
        flows: mac.bsss[theirs.bss].flows.iter().filter_map(their_flow).collect(),
        gains: own_stations.map(|station| gain(other, station)).collect(),
        record: Default::default(),
    }
}
