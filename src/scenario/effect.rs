//! Whether a value that the user gave can have any effect in a scenario.
//!
//! Whatever happens in a run happens to a flow. So a value acts if, at one end of some flow, it is the value in force
//! and all that the catalog says its setting needs is met.

use std::collections::BTreeSet;

use super::settings::{
    AccessCategory, Assignment, CoordinationKind, Direction, Fading, Grain, MultiLink, Need, NpcaChannel, Ofdma,
    Overrides, Puncturing, Reach, Setting, Settings, Traffic, WlanSettings,
};
use super::whom::{Level, Whom, WlanFacts};
use super::{FlowSpec, Policy, Scenario, Wlan, limits};
use crate::radio::{Band, Code, Generation, Mcs, PathLossModel, Width};

/// What a scenario is for.
#[derive(Clone, Copy, Default, PartialEq)]
pub(crate) enum Purpose {
    #[default]
    Simulation,
    /// By the Markov model.
    Analysis,
    /// An agent or the planner will change its channels, widths and thresholds.
    Steering,
}

impl Purpose {
    /// A file serves both engines, so it may have settings that only the simulator reads.
    pub fn of_a_file(self) -> Self {
        if self == Self::Analysis { Self::Simulation } else { self }
    }
}

/// A value, and where it was given.
#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Given {
    pub assignment: Assignment,
    pub to: Addressee,
}

/// WLANs and stations are counted from 0.
#[derive(Clone, Debug, PartialEq)]
pub(crate) enum Addressee {
    Set(Whom),
    Wlan(usize),
    Ap(usize),
    Station(usize, usize),
    /// A flow of this station of this WLAN.
    Flow(usize, usize),
}

impl Addressee {
    fn level(&self) -> Level {
        match self {
            Self::Set(whom) => whom.level(),
            Self::Wlan(_) => Level::Wlan,
            Self::Ap(_) | Self::Station(..) => Level::Node,
            Self::Flow(..) => Level::Flow,
        }
    }
}

/// The later, the nearer to acting.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum Effect {
    /// It is addressed to nobody who has a flow.
    Nobody,
    /// Another value holds everywhere.
    Replaced,
    /// It belongs to the other set of rules.
    OtherRules,
    /// So many of its needs are met, and the next is not.
    Lacks(usize),
    Acts,
}

impl Given {
    pub fn everywhere(assignment: Assignment) -> Self {
        Self { assignment, to: Addressee::Set(Whom::default()) }
    }

    /// `top`, which is for the whole scenario, and all values that its parts have of their own.
    pub fn all_in(scenario: &Scenario, top: &Overrides) -> Vec<Self> {
        let mut all: Vec<_> = top.iter().cloned().map(Self::everywhere).collect();
        for (index, wlan) in scenario.wlans.iter().enumerate() {
            let stations =
                wlan.stations.iter().enumerate().map(|(nth, own)| (&own.overrides, Addressee::Station(index, nth)));
            let flows = wlan.flows.iter().map(|own| (&own.overrides, Addressee::Flow(index, own.station - 1)));
            let parts = [(&wlan.overrides, Addressee::Wlan(index)), (&wlan.ap.overrides, Addressee::Ap(index))];
            for (overrides, to) in parts.into_iter().chain(stations).chain(flows) {
                all.extend(overrides.iter().map(|own| Self { assignment: own.clone(), to: to.clone() }));
            }
        }
        all
    }

    /// Its key and its owner, for a message.
    pub fn describe(&self, scenario: &Scenario) -> String {
        let (key, name) = (self.assignment.setting.key(), |wlan: usize| &scenario.wlans[wlan].name);
        match self.to {
            Addressee::Set(_) => format!("`{key}`"),
            Addressee::Wlan(wlan) => format!("`{key}` of WLAN {}", name(wlan)),
            Addressee::Ap(wlan) => format!("`{key}` of the AP of WLAN {}", name(wlan)),
            Addressee::Station(wlan, nth) => format!("`{key}` of station {} of WLAN {}", nth + 1, name(wlan)),
            Addressee::Flow(wlan, nth) => format!("`{key}` of a flow of station {} of WLAN {}", nth + 1, name(wlan)),
        }
    }

    fn wlan(&self) -> Option<usize> {
        match self.to {
            Addressee::Set(_) => None,
            Addressee::Wlan(wlan) | Addressee::Ap(wlan) | Addressee::Station(wlan, _) | Addressee::Flow(wlan, _) => {
                Some(wlan)
            }
        }
    }
}

impl Effect {
    /// Why a setting has no effect, and what would give it one. `None` if it has.
    pub fn explain(self, setting: Setting) -> Option<String> {
        Some(match self {
            Self::Nobody => "it reaches no node that has a flow".to_owned(),
            Self::Replaced => "wherever it would hold, a WLAN, a node or a flow has a value of its own".to_owned(),
            Self::OtherRules if setting.reach() == Reach::Paper => {
                "it needs the paper's rules, as under `profile = \"paper\"`".to_owned()
            }
            Self::OtherRules => "it needs `profile = \"standard\"`".to_owned(),
            Self::Lacks(met) => format!("it needs {}", setting.needs()[met]),
            Self::Acts => return None,
        })
    }
}

impl Scenario {
    /// The effect of each value, in a scenario that is valid.
    pub(crate) fn effects(&self, given: &[&Given], purpose: Purpose) -> Vec<Effect> {
        let mut effects = vec![Effect::Nobody; given.len()];
        let has_any_periods =
            self.settings.wlan.rtwt.is_some() || self.wlans.iter().any(|wlan| wlan.overrides.has("rtwt"));
        // Those that are given within each WLAN, and last those that are given to a set.
        let mut within = vec![Vec::new(); self.wlans.len() + 1];
        for (index, given) in given.iter().enumerate() {
            within[given.wlan().unwrap_or(self.wlans.len())].push(index);
        }
        for (index, wlan) in self.wlans.iter().enumerate() {
            let mut open = Vec::from_iter(within[index].iter().chain(&within[self.wlans.len()]).copied());
            open.retain(|&nth| effects[nth] != Effect::Acts);
            if open.is_empty() {
                continue;
            }
            let (around, flows) = (self.settings.with(&wlan.overrides), self.flows_of(wlan));
            let (ap, facts) = (around.with(&wlan.ap.overrides), self.facts_of(index));
            for flow in &flows {
                let station = around.with(&wlan.stations[flow.station].overrides);
                for (is_ap, own, peer) in [(true, &ap, &station), (false, &station, &ap)] {
                    let end = FlowEnd {
                        scenario: self,
                        purpose,
                        has_any_periods,
                        facts: &facts,
                        wlan,
                        flows: &flows,
                        flow,
                        is_ap,
                        own,
                        peer,
                    };
                    open.iter().for_each(|&nth| effects[nth] = effects[nth].max(end.effect_of(given[nth])));
                }
            }
        }
        effects
    }

    /// The stations' ends of the flows of a set, and the APs' if asked: each as a WLAN, a flow, and whether it is the AP's.
    pub(crate) fn flow_ends_in(&self, whom: &Whom, with_aps: bool) -> BTreeSet<(usize, usize, bool)> {
        let mut ends = BTreeSet::new();
        for index in self.wlans_of(whom) {
            let wlan = &self.wlans[index];
            for (nth, flow) in self.flows_of(wlan).iter().enumerate() {
                let own =
                    [false, true].into_iter().filter(|&is_ap| (with_aps || !is_ap) && has_end(whom, wlan, flow, is_ap));
                ends.extend(own.map(|is_ap| (index, nth, is_ap)));
            }
        }
        ends
    }

    /// Whether any WLAN has a choice of widths for its policy to make.
    pub(crate) fn has_wide_channel(&self) -> bool {
        self.wlans.iter().any(|wlan| wlan.widest() > Width::Mhz20)
    }
}

/// For a WLAN that the set has.
fn has_end(whom: &Whom, wlan: &Wlan, flow: &FlowSpec, is_ap: bool) -> bool {
    let is_node = if is_ap { whom.has_ap() } else { whom.has_station(&wlan.stations[flow.station].classes) };
    is_node && whom.has_flow(flow.direction, flow.settings.access_category, wlan.name_of(flow))
}

/// One end of one flow.
struct FlowEnd<'s> {
    scenario: &'s Scenario,
    purpose: Purpose,
    /// Whether some WLAN of the scenario has service periods.
    has_any_periods: bool,
    facts: &'s WlanFacts<'s>,
    wlan: &'s Wlan,
    /// All of the WLAN.
    flows: &'s [FlowSpec],
    flow: &'s FlowSpec,
    is_ap: bool,
    /// The settings of the node at this end, and of the one at the other.
    own: &'s Settings,
    peer: &'s Settings,
}

impl FlowEnd<'_> {
    fn effect_of(&self, Given { assignment, to }: &Given) -> Effect {
        let setting = assignment.setting;
        let other_rules = if self.scenario.is_standard() { Reach::Paper } else { Reach::Standard };
        match () {
            () if !self.is_among(self.is_ap, to) => Effect::Nobody,
            () if !self.holds(assignment, to.level()) => Effect::Replaced,
            () if setting.reach() == other_rules => Effect::OtherRules,
            () => setting.needs().iter().position(|&need| !self.has(need, to)).map_or(Effect::Acts, Effect::Lacks),
        }
    }

    /// Whether the AP's end of the flow, or else the station's, is addressed.
    fn is_among(&self, is_ap: bool, addressee: &Addressee) -> bool {
        match addressee {
            Addressee::Set(whom) => has_end(whom, self.wlan, self.flow, is_ap) && whom.has_wlan(self.facts),
            Addressee::Wlan(_) => true,
            Addressee::Ap(_) => is_ap,
            Addressee::Station(_, nth) | Addressee::Flow(_, nth) => !is_ap && *nth == self.flow.station,
        }
    }

    /// Whether a value that was given at a level is the one in force. A nearer owner's is not, even if it is equal.
    fn holds(&self, assignment: &Assignment, given_at: Level) -> bool {
        let (setting, station) = (assignment.setting, &self.wlan.stations[self.flow.station]);
        let flow = self.flow.listed.map(|nth| &self.wlan.flows[nth]);
        let node = if self.is_ap && setting.grain() == Grain::Node { &self.wlan.ap } else { station };
        let of_node = node.overrides.deciding(setting).map(|own| (own, Level::Node));
        let nearest = match setting.grain() {
            Grain::Scenario | Grain::Wlan => None,
            Grain::Node => of_node,
            Grain::Flow => flow.and_then(|flow| Some((flow.overrides.deciding(setting)?, Level::Flow))).or(of_node),
        };
        match (nearest, self.wlan.overrides.deciding(setting)) {
            (Some((own, level)), _) => (own == assignment && level <= given_at) || self.is_half_of(assignment),
            (None, Some(own)) => own == assignment,
            // To name the number that the profile gives anyway leaves it to the profile.
            (None, None) => [self.scenario.settings, self.scenario.settings.filled_by(self.own.network.profile)]
                .iter()
                .any(|settings| setting.assignment_in(settings) == *assignment),
        }
    }

    /// A key for a class of flows splits a flow that goes both ways into two.
    fn is_half_of(&self, assignment: &Assignment) -> bool {
        let is_twin = |other: &FlowSpec| other.station == self.flow.station && other.direction != self.flow.direction;
        assignment.setting.key() == "direction"
            && *assignment.value() == "both".into()
            && self.flows.iter().any(is_twin)
    }

    fn has(&self, need: Need, given_to: &Addressee) -> bool {
        let Self { scenario, wlan, own, peer, is_ap, .. } = *self;
        let (network, flow, category) = (&own.network, &self.flow.settings, self.flow.settings.access_category);
        let (is_steered, station) = (self.purpose == Purpose::Steering, if is_ap { peer } else { own });
        let has_agent = wlan.policy.rule(Width::Mhz20).is_none();
        let (mode, ap) = (flow.link_mode(network, [&own.node, &peer.node]), if is_ap { own } else { peer });
        // Under TCP both ends send.
        let is_sent_by = |flow: &FlowSpec, is_ap: bool| {
            is_ap == (flow.direction == Direction::Down) || flow.settings.traffic == Traffic::Tcp
        };
        let has_ofdma_from = |is_ap: bool| {
            let direction = if is_ap { Direction::Down } else { Direction::Up };
            mode.generation.has_he() && flow.ofdma.has(direction) && is_sent_by(self.flow, is_ap)
        };
        match need {
            Need::Simulator => self.purpose != Purpose::Analysis,
            Need::Neighbours => scenario.wlans.len() > 1,
            Need::Company => scenario.wlans.len() > 1 || wlan.links.len() > 1,
            Need::Large => scenario.wlans.len() > limits::EXACT_WLANS,
            Need::Leakage => network.leakage,
            Need::Wide => is_steered || (wlan.widest() > Width::Mhz20 && wlan.policy != Policy::OnlyPrimary),
            Need::WiderChannel => {
                let widest = if is_steered { own.node.generation.widest().max(wlan.widest()) } else { wlan.widest() };
                own.node.max_width_mhz.is_none_or(|limit| limit < widest)
            }
            Need::Numbered => wlan.links.is_empty(),
            Need::StaticBonding => wlan.policy == Policy::Static,
            Need::Agent => has_agent,
            Need::Mover => has_agent || is_steered,
            Need::Carrier => {
                use PathLossModel::{FreeSpace, Residential, TgaxEnterprise, TgaxResidential};
                matches!(network.path_loss, FreeSpace | Residential | TgaxResidential | TgaxEnterprise)
                    || wlan
                        .links
                        .iter()
                        .any(|link| link.band != Band::Ghz5 && network.loss().extra_in(link.band).0 != 0.0)
            }
            Need::LogDistance => network.path_loss == PathLossModel::LogDistance,
            Need::Shadowing => network.shadowing_db.0 > 0.0,
            Need::PlainWall => scenario.walls.iter().any(|wall| wall.loss.is_none()),
            Need::Storeys => {
                let node = if is_ap { &wlan.ap } else { &wlan.stations[self.flow.station] };
                network.floor_height_m.is_none()
                    || scenario.floor_at(node.position.z_m) != scenario.floor_at(scenario.wlans[0].ap.position.z_m)
                    || scenario.walls.iter().any(|wall| wall.floor.is_some())
            }
            Need::Pifs => flow.pifs,
            Need::Rts => flow.rts_cts,
            Need::Doubling => own.wlan.cw_doubling,
            Need::Aggregation => flow.aggregation_packets > 1 && self.has(Need::Ht, given_to),
            Need::AutoMcs => is_steered || flow.mcs.is_none(),
            Need::HighMcs => is_steered || flow.mcs.is_none_or(|mcs| mcs >= Mcs(10)),
            Need::Faded => network.fading != Fading::Off,
            Need::Rician => network.fading == Fading::Rician,
            Need::Ht => mode.generation > Generation::WiFi3,
            Need::He => mode.generation.has_he(),
            Need::HeAp => ap.node.generation.has_he(),
            Need::Bcc => mode.code == Some(Code::Bcc),
            Need::BlockAckOrRivals => self.has(Need::Ht, given_to) || self.has(Need::Rivals, given_to),
            Need::TwoPackets => {
                let has_short_packets =
                    (!flow.has_equal_packets() || flow.traffic == Traffic::Tcp) && self.has(Need::Ht, given_to);
                flow.max_amsdu_bytes == 0 || has_short_packets || flow.full_mpdu(mode.generation).packets > 1
            }
            Need::Beacons => flow.beacon_interval_us.is_some(),
            Need::Queued => flow.traffic != Traffic::Saturated,
            Need::Offered => flow.traffic.is_offered(),
            Need::Load => self.flow.takes_load,
            Need::SteppedLoad => flow.traffic.has_load() && self.flow.takes_size,
            Need::OwnSizes => self.flow.takes_size,
            Need::Frames => flow.traffic == Traffic::Frames,
            Need::Traced => flow.traffic == Traffic::Trace,
            Need::Tcp => flow.traffic == Traffic::Tcp,
            Need::Bursty => flow.traffic == Traffic::Bursty,
            Need::EarlyStop => flow.stop_s.is_none_or(|stop_s| stop_s < network.duration_s),
            Need::EarlyStep => flow
                .load_steps
                .is_none_or(|steps| steps[0].from_s < flow.stop_s.unwrap_or(f64::MAX).min(network.duration_s)),
            Need::Sender => is_sent_by(self.flow, is_ap),
            Need::Station => !is_ap,
            Need::In(wanted) => category == wanted,
            Need::Urgent => category < AccessCategory::BestEffort,
            Need::InheritedWindow => {
                let edca_with = |cw_min| WlanSettings { cw_min, ..own.wlan }.edca(category);
                edca_with(4) != edca_with(1_024)
            }
            Need::Rivals => {
                let is_rival =
                    |other: &&FlowSpec| is_sent_by(other, true) && other.settings.access_category == category;
                self.flows.iter().filter(is_rival).nth(1).is_some()
            }
            Need::OfdmaFlow => {
                (flow.ofdma == Ofdma::Off && mode.generation.has_he()) || has_ofdma_from(true) || has_ofdma_from(false)
            }
            Need::OfdmaOn => flow.ofdma != Ofdma::Off,
            Need::Triggered => has_ofdma_from(false),
            Need::Grouped => flow.group.is_some(),
            Need::GroupInUse => flow.coordination != CoordinationKind::Off || self.has_any_periods,
            Need::Periods => flow.rtwt.is_some(),
            Need::VideoOrLoans => {
                category == AccessCategory::Video || (is_ap && flow.coordination == CoordinationKind::Tdma)
            }
            Need::Colour => flow.bss_color != Some(0),
            Need::ObssPd => is_steered || flow.obss_pd_dbm.is_some(),
            Need::Npca => flow.npca_channel != NpcaChannel::Off,
            Need::SeveralLinks => wlan.links.len() > 1 && station.node.generation.has_eht(),
            Need::Emlsr => station.node.multi_link == MultiLink::Emlsr,
            Need::PeerGeneration => {
                let ap_needs_it = wlan.links.len() > 1
                    || wlan.widest() > Width::Mhz160
                    || flow.puncturing != Puncturing::Off
                    || flow.npca_channel != NpcaChannel::Off
                    || flow.group.is_some()
                    || flow.rtwt.is_some();
                let (own, other) = (own.node.generation, peer.node.generation);
                let moves_both = self.is_among(!is_ap, given_to) && own == other;
                // An AP of Wi-Fi 6 has a colour and spatial reuse, whatever its stations are.
                let is_above_older = is_ap && !other.has_he() && !own.has_eht();
                own < other || other.has_eht() || moves_both || (is_ap && ap_needs_it) || is_above_older
            }
            Need::PeerStreams => {
                // Its streams also give a node its antennas, unless those are set.
                let moves_both = self.is_among(!is_ap, given_to) && own.node.spatial_streams == 1;
                peer.node.streams() > 1 || own.node.antennas.is_none() || moves_both
            }
        }
    }
}
