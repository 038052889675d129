//! Which APs of a group have agreements, and what would keep coordination from acting.

use indexmap::IndexMap;

use super::network::lay_out;
use super::paths::Paths;
use super::periods::{Periods, Respected};
use super::settings::{CoordinationKind, Direction, MultiLink, OfdmaSchedulerKind, Settings, Traffic};
use super::{AccessCategory, FlowSpec, LinkPlan, Scenario, Wlan};
use crate::error::{Error, Result};
use crate::radio::{Ampdu, Band, LEAST_PREAMBLE_SINR, LONGEST_PPDU, Mcs, Mpdu, Ticks, Width};

/// What an exchange takes at most beside its data: AIFS, a backoff, RTS and CTS, and an Ack.
pub(crate) const AROUND_DATA: Ticks = Ticks::micros(400);

/// A TXOP that is shorter than this has no room for a poll, a loan and two exchanges.
pub(crate) const SHORTEST_SHARED: Ticks = Ticks::micros(1_000);

/// One link of an AP that is in a group.
pub(crate) struct Member {
    pub group: &'static str,
    pub primary: (Band, u8),
    /// The setting `group_nearest`.
    pub nearest: Option<u32>,
}

/// For each member, those with which it has agreements, in order. Two of one group and one primary can have one if each
/// decodes the other, for which `gain` gives that of their path. They do if either has the other among its nearest.
pub(crate) fn agreements(members: &[Member], gain: impl Fn(usize, usize) -> Option<f64>) -> Vec<Vec<usize>> {
    let (mut cliques, mut partners) = (IndexMap::<_, Vec<_>>::new(), vec![Vec::new(); members.len()]);
    for (index, Member { group, primary: (band, number), .. }) in members.iter().enumerate() {
        cliques.entry((*group, *band as u8, *number)).or_default().push(index);
    }
    for (own, clique) in cliques.values().flat_map(|clique| clique.iter().map(move |&own| (own, clique))) {
        let others = clique.iter().filter(|&&other| other != own);
        let mut heard = Vec::from_iter(others.filter_map(|&other| Some((other, gain(own, other)?))));
        heard.sort_by(|one, other| other.1.total_cmp(&one.1));
        for &(other, _) in heard.iter().take(members[own].nearest.map_or(usize::MAX, |most| most as usize)) {
            partners[own].push(other);
            partners[other].push(own);
        }
    }
    for own in &mut partners {
        own.sort_unstable();
        own.dedup();
    }
    partners
}

impl Wlan {
    /// Refuses what Co-SR and Co-TDMA cannot be combined with. `own` are its settings.
    pub(super) fn check_coordination(&self, own: &Settings) -> Result<()> {
        let (kind, profile) = (own.wlan.coordination, own.network.profile);
        let is_emlsr = |station: &super::Node| {
            let node = own.with(&station.overrides).node;
            self.links.len() > 1 && node.is_multi_link() && node.multi_link == MultiLink::Emlsr
        };
        let is_round_robin = own.wlan.ofdma_scheduler(profile) == OfdmaSchedulerKind::RoundRobin;
        let (other, help) = match kind {
            CoordinationKind::Off => return Ok(()),
            _ if self.stations.iter().any(is_emlsr) => (
                "EMLSR, whose stations need a call that a shared TXOP has no place for",
                "set `multi_link = \"STR\"`, or `coordination = \"off\"`; `rtwt` works with either mode",
            ),
            CoordinationKind::SpatialReuse if is_round_robin && own.wlan.ofdma.has(Direction::Down) => (
                "the round robin of downlink OFDMA, which leaves no PPDU for one station to pair",
                "set `ofdma_scheduler = \"adaptive\"`, or `ofdma = \"up\"`",
            ),
            _ => return Ok(()),
        };
        Err(Error::input(format!("{} cannot be combined with {other}", kind.name())).help(help))
    }
}

/// One link of a WLAN with a group or with service periods, before any run.
struct Link {
    wlan: usize,
    plan: LinkPlan,
    /// Those of its AP.
    settings: Settings,
}

impl Scenario {
    pub(crate) fn group_of(&self, wlan: &Wlan) -> Option<&'static str> {
        self.settings.with(&wlan.overrides).wlan.group
    }

    pub(crate) fn periods_of(&self, wlan: usize) -> Option<Periods> {
        Some(self.settings.with(&self.wlans[wlan].overrides).wlan.rtwt?.periods_of(wlan))
    }

    /// Whether any WLAN has a group, or service periods.
    pub(crate) fn has_groups(&self) -> bool {
        let of = |wlan: &Wlan| self.settings.with(&wlan.overrides).wlan;
        self.is_standard() && self.wlans.iter().map(of).any(|own| own.group.is_some() || own.rtwt.is_some())
    }

    /// Of each kind, the warning on the first WLAN that earns it.
    pub(super) fn doubts_about_groups(&self) -> Vec<String> {
        if !self.has_groups() {
            return Vec::new();
        }
        let links = Vec::from_iter(self.wlans.iter().enumerate().flat_map(|(index, wlan)| {
            let settings = self.settings.with(&wlan.overrides).with(&wlan.ap.overrides);
            let plans = LinkPlan::all(&wlan.real_links(), &settings.wlan).unwrap_or_default();
            plans.into_iter().map(move |plan| Link { wlan: index, plan, settings })
        }));
        let partners = self.agreements_among(&links);
        let of_periods = links.iter().zip(&partners).find_map(|(link, partners)| {
            let periods = |link: &Link| link.settings.wlan.rtwt.map(|own| own.periods_of(link.wlan));
            self.doubt_about_gaps(
                link,
                Respected::new(periods(link), partners.iter().filter_map(|&own| periods(&links[own])))?,
            )
        });
        let named = |(wlan, text): (usize, String)| format!("WLAN {}: {text}", self.wlans[wlan].name);
        let doubts = [
            self.doubt_about_partners(&links, &partners),
            self.doubt_about_served_flows(),
            self.doubt_about_greed(&links, &partners),
            self.doubt_about_loans(&links),
            of_periods,
        ];
        doubts.into_iter().flatten().map(named).collect()
    }

    fn agreements_among(&self, links: &[Link]) -> Vec<Vec<usize>> {
        let (network, (cells, radios)) = (&self.settings.network, lay_out(self));
        let paths = Paths::new(self, &radios);
        let member = |Link { plan, settings, .. }: &Link| Member {
            group: settings.wlan.group.unwrap_or_default(),
            primary: (plan.channel.band, plan.channel.primary),
            nearest: settings.wlan.group_nearest,
        };
        agreements(&Vec::from_iter(links.iter().map(member)), |one, other| {
            let [one, other] = [&links[one], &links[other]];
            one.settings.wlan.group?;
            let gain = paths.of_link(cells[one.wlan].ap, cells[other.wlan].ap);
            let decodes = |from: &Link, to: &Link| {
                let (ends, node) = ([&from.settings.node, &to.settings.node], to.settings.node);
                let levels = [node.cca_dbm, node.sensitivity(network), network.noise_dbm + LEAST_PREAMBLE_SINR];
                levels
                    .iter()
                    .all(|least| from.plan.received(network, ends, true, Width::Mhz20, gain) >= least.milliwatts())
            };
            (decodes(one, other) && decodes(other, one)).then_some(gain)
        })
    }

    fn doubt_about_partners(&self, links: &[Link], partners: &[Vec<usize>]) -> Option<(usize, String)> {
        let sends = |wlan: usize| {
            let (wlan, own) = (&self.wlans[wlan], self.settings.with(&self.wlans[wlan].overrides));
            let is_able = |flow: &FlowSpec| {
                let generation = own.with(&wlan.stations[flow.station].overrides).node.generation;
                own.wlan.coordination != CoordinationKind::SpatialReuse || generation.has_eht()
            };
            let is_sent = |flow: &FlowSpec| flow.direction == Direction::Down || flow.acks().is_some();
            self.flows_of(wlan).iter().any(|flow| is_sent(flow) && is_able(flow))
        };
        let has_partner = |link: &Link, own: &Vec<usize>| {
            let is_alike = |other: &Link| other.settings.wlan.coordination == link.settings.wlan.coordination;
            sends(link.wlan) && own.iter().any(|&other| is_alike(&links[other]) && sends(links[other].wlan))
        };
        let of_wlans = links.chunk_by(|one, other| one.wlan == other.wlan).scan(0, |first, own| {
            let partners = &partners[std::mem::replace(first, *first + own.len())..];
            Some((&own[0], own.iter().zip(partners).any(|(link, partners)| has_partner(link, partners))))
        });
        let wants = |link: &Link| {
            link.settings.wlan.coordination != CoordinationKind::Off && link.settings.wlan.group.is_some()
        };
        let mut lonely = of_wlans.filter(|&(link, has_partner)| wants(link) && !has_partner).map(|(link, _)| link);
        let (first, more) = (lonely.next()?, lonely.count());
        let others = if more == 0 { String::new() } else { format!(", nor for {more} more") };
        let text = format!(
            "{} has no partner for it{others}; two APs need the same `group`, `coordination` and primary channel, must decode \
             each other, and must both have downlink flows, under Co-SR to stations of Wi-Fi 7 or 8",
            first.settings.wlan.coordination.name()
        );
        Some((first.wlan, text))
    }

    fn doubt_about_loans(&self, links: &[Link]) -> Option<(usize, String)> {
        let lends_nothing = |Link { wlan, settings, .. }: &&Link| {
            let is_below = |category, least| (Ticks(1)..least).contains(&settings.wlan.txop_limit(category).into());
            let is_short = |flow: &FlowSpec| is_below(flow.settings.access_category, SHORTEST_SHARED);
            settings.wlan.coordination == CoordinationKind::Tdma
                && (is_below(AccessCategory::Video, AROUND_DATA)
                    || self.flows_of(&self.wlans[*wlan]).iter().all(is_short))
        };
        let text = "its TXOP limits leave Co-TDMA nothing to lend; raise that of its traffic to 1000 µs or more, and \
                    `vi_txop_us`, which is the most that it lends";
        Some((links.iter().find(lends_nothing)?.wlan, text.to_owned()))
    }

    /// An exchange that begins within a period may go on until the next.
    fn doubt_about_greed(&self, links: &[Link], partners: &[Vec<usize>]) -> Option<(usize, String)> {
        let fills_gaps = |(link, partners): &(&Link, &Vec<usize>)| {
            let is_greedy = |flow: &FlowSpec| {
                flow.settings.rtwt_served && matches!(flow.settings.traffic, Traffic::Saturated | Traffic::Tcp)
            };
            let is_dense = self.periods_of(link.wlan).is_some_and(|own| own.every < own.length + LONGEST_PPDU);
            is_dense && !partners.is_empty() && self.flows_of(&self.wlans[link.wlan]).iter().any(is_greedy)
        };
        let text = "its service periods serve a flow that always has packets, and an exchange from one period can last until \
                    the next, so its partners may get nothing; serve a lighter flow, or lengthen `period_us`";
        Some((links.iter().zip(partners).find(fills_gaps)?.0.wlan, text.to_owned()))
    }

    fn doubt_about_served_flows(&self) -> Option<(usize, String)> {
        let serves_none = |wlan: &Wlan| {
            let has_periods = self.settings.with(&wlan.overrides).wlan.rtwt.is_some();
            has_periods && !self.flows_of(wlan).iter().any(|flow| flow.settings.rtwt_served)
        };
        let text = "its service periods serve no flow, and only keep it silent; give a flow `rtwt = true`";
        Some((self.wlans.iter().position(serves_none)?, text.to_owned()))
    }

    /// Rate control can go up to the highest MCS to fit a packet in.
    fn doubt_about_gaps(&self, link: &Link, periods: Respected) -> Option<(usize, String)> {
        let (wlan, gaps) = (&self.wlans[link.wlan], [false, true].map(|is_served| periods.longest_gap(is_served)));
        self.flows_of(wlan).iter().find_map(|FlowSpec { settings, station, .. }| {
            let peer = self.settings.with(&wlan.overrides).with(&wlan.stations[*station].overrides).node;
            let (mode, width) = (settings.link_mode(&self.settings.network, [&link.settings.node, &peer]), link.plan.channel_of(&peer).width);
            let mcs = settings.mcs.unwrap_or(Mcs::HIGHEST_EHT).min(mode.generation.highest_mcs());
            let packet = Ampdu::default().with(Mpdu::of_one(settings.packet_bits));
            let needed = mode.timing(mode.scheme(mcs, mode.streams, width), width, 0).duration(packet) + AROUND_DATA;
            let gap = gaps[usize::from(settings.rtwt_served)];
            let text = || {
                format!(
                    "the service periods that it respects leave a flow of station {} at most {} µs at a time, and a packet takes \
                     about {:.0} µs with its backoff, so little or nothing can go; lengthen `period_us`, shorten `duration_us`, or lower `group_nearest`",
                    station + 1,
                    gap.as_micros(),
                    needed.as_micros()
                )
            };
            (gap < needed).then(|| (link.wlan, text()))
        })
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn an_agreement_needs_one_group_one_primary_and_reach_and_holds_if_either_counts_the_other_as_near() {
        let places = [0.0_f64, 1.0, 3.0, 4.0, 50.0, 0.5, 0.6];
        let member = |index: usize| Member {
            group: if index == 5 { "other" } else { "own" },
            primary: (Band::Ghz5, if index == 6 { 40 } else { 36 }),
            nearest: Some(if index == 0 { 2 } else { 1 }),
        };
        let gain =
            |one: usize, other: usize| Some((places[one] - places[other]).abs().recip()).filter(|&gain| gain > 0.1);
        let expected: [&[usize]; 7] = [&[1, 2], &[0], &[0, 3], &[2], &[], &[], &[]];
        assert_eq!(agreements(&Vec::from_iter((0..7).map(member)), gain), expected);
    }
}
