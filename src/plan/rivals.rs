//! Which keys of a manifest take the place of others, in one of its scenarios.

use super::classes::{Clause, Grant};
use super::deployment::Shape;
use super::{Param, Point};
use crate::scenario::settings::{Grain, Setting};
use crate::scenario::{Class, Scenario, Whom, Wlan};

/// What a key decides that is no setting of the catalog.
#[derive(Clone, Copy)]
enum Part {
    /// The number of stations, if the key fixes it.
    Stations(Option<u32>),
    Band,
    Channels,
    Width,
    Links,
    Policy,
    Distance,
    Height,
    Flows,
}

/// One point with one of its scenarios.
#[derive(Clone, Copy)]
pub(super) struct Contest<'c> {
    pub point: &'c Point,
    pub scenario: &'c Scenario,
}

impl Contest<'_> {
    /// The keys that together leave nothing of a parameter that is no setting. It is empty if that holds for anyone.
    pub fn rivals_of(self, param: &Param) -> Vec<&'static str> {
        if self.point.clauses.is_empty() {
            return Vec::new();
        }
        let (whom, parts) = self.claim_of(param);
        let is_itself = |clause: &&Clause| matches!(param, Param::Clause(own) if own.key == clause.key);
        let all = Vec::from_iter(self.point.clauses.iter().map(|clause| &**clause));
        let later = &all[all.iter().position(is_itself).map_or(0, |at| at + 1)..];
        let mut rivals = parts.into_iter().map(|part| self.takers_of(part, &whom, later));
        rivals.find(|keys| !keys.is_empty()).unwrap_or_default()
    }

    /// The other keys that give a setting to some WLANs, nodes or flows.
    pub fn givers_of(self, setting: Setting, but: &str) -> Vec<&'static str> {
        let gives = |grant: &Grant| match grant {
            Grant::Setting(own) => own.setting == setting,
            Grant::Flows(flows) => flows.iter().any(|(_, flow)| flow.overrides.get(setting).is_some()),
            Grant::Features(features) => features.keys().any(|key| key == setting.key()),
            _ => false,
        };
        let by_features = self.point.features.keys().any(|key| key == setting.key()).then_some("features");
        let clauses = self.point.clauses.iter().filter(|clause| clause.key != but && gives(&clause.grant));
        clauses.map(|clause| clause.key).chain(by_features).collect()
    }

    /// Pairs of keys for one thing whose classes overlap, with neither inside the other. The second holds where they do.
    pub fn crossings(self) -> Vec<[&'static str; 2]> {
        let word = |clause: &Clause| clause.key.rsplit('.').next();
        let (clauses, mut found) = (&self.point.clauses, Vec::new());
        for (at, loser) in clauses.iter().enumerate() {
            let mut later = clauses[at + 1..].iter().filter(|other| word(other) == word(loser)).rev().peekable();
            let with_aps = match &loser.grant {
                _ if later.peek().is_none() => continue,
                Grant::Count(_) | Grant::Share(_) | Grant::Features(_) => continue,
                Grant::Setting(own) => own.setting.grain() == Grain::Node,
                grant => matches!(grant, Grant::Height(_)),
            };
            let own = self.scenario.flow_ends_in(&loser.whom, with_aps);
            let mut left = own.clone();
            for winner in later {
                let others = self.scenario.flow_ends_in(&winner.whom, with_aps);
                if !left.is_disjoint(&others) && !others.is_subset(&own) && !own.is_subset(&others) {
                    found.push([loser.key, winner.key]);
                }
                left = &left - &others;
            }
        }
        found
    }

    /// Whom a parameter is for, and what it decides for them.
    fn claim_of(self, param: &Param) -> (Whom, Vec<Part>) {
        let only = |class| Whom(Vec::from_iter(self.point.has_centre().then_some(class)));
        let (whom, part) = match param {
            Param::Shape(field, _) => match Shape::FIELDS[*field].key {
                "stations" if self.point.shape.has_own_stations() => {
                    (only(Class::Neighbours), Part::Stations(Some(self.point.shape.stations)))
                }
                "central_stations_min" | "central_stations_max" => (only(Class::Central), Part::Stations(None)),
                "station_min_m" | "station_max_m" | "station_spread" => (Whom::default(), Part::Distance),
                "allocation_mhz" => (only(Class::Neighbours), Part::Width),
                "band_ghz" => (Whom::default(), Part::Band),
                "channels" => (Whom::default(), Part::Channels),
                _ => return Default::default(),
            },
            Param::Policy(_) => (only(Class::Central), Part::Policy),
            Param::NeighbourPolicy(_) => (only(Class::Neighbours), Part::Policy),
            Param::Width(_) => (Whom::default(), Part::Width),
            Param::Clause(clause) => {
                let parts = match &clause.grant {
                    Grant::Stations(count) => vec![Part::Stations(Some(*count))],
                    Grant::Links(links) if links.name_every_width() => vec![Part::Links, Part::Width],
                    Grant::Links(_) => vec![Part::Links],
                    Grant::Width(_) => vec![Part::Width],
                    Grant::Policy(_) => vec![Part::Policy],
                    Grant::Distance(..) => vec![Part::Distance],
                    Grant::Height(_) => vec![Part::Height],
                    Grant::Flows(_) => vec![Part::Flows],
                    Grant::Count(_) | Grant::Share(_) | Grant::Features(_) | Grant::Setting(_) => Vec::new(),
                };
                return (clause.whom.clone(), parts);
            }
            _ => return Default::default(),
        };
        (whom, vec![part])
    }

    /// Those of the `later` clauses that decide a part anew, if they do so for every member.
    fn takers_of(self, part: Part, whom: &Whom, later: &[&Clause]) -> Vec<&'static str> {
        let (scenario, mut takers) = (self.scenario, Vec::new());
        for index in scenario.wlans_of(whom) {
            let (wlan, facts) = (&scenario.wlans[index], scenario.facts_of(index));
            if let Part::Stations(Some(count)) = part {
                // The counts of classes of stations add stations too, and come first.
                if wlan.stations.len() == count as usize {
                    return Vec::new();
                }
                let is_taker = |clause: &Clause| match clause.grant {
                    Grant::Count(_) => !clause.whom.has_ap(),
                    Grant::Stations(other) => other != count,
                    _ => false,
                };
                let all = self.point.clauses.iter().filter(|own| is_taker(own) && own.whom.has_wlan(&facts));
                takers.extend(all.map(|clause| clause.key));
                continue;
            }
            let has =
                |whom: &Whom, station: Option<&[String]>| station.map_or(whom.has_ap(), |own| whom.has_station(own));
            let stations = wlan.stations.iter().map(|station| Some(&station.classes[..]));
            for node in stations.chain(matches!(part, Part::Height).then_some(None)).filter(|&node| has(whom, node)) {
                let is_taker = |clause: &&&Clause| {
                    self.decides(&clause.grant, part, wlan) && clause.whom.has_wlan(&facts) && has(&clause.whom, node)
                };
                let Some(taker) = later.iter().rfind(is_taker) else { return Vec::new() };
                takers.push(taker.key);
            }
        }
        takers.sort_unstable();
        takers.dedup();
        takers
    }

    /// Whether a grant leaves a WLAN nothing of what an earlier key decided.
    fn decides(self, grant: &Grant, part: Part, wlan: &Wlan) -> bool {
        let band = self.point.shape.band_ghz;
        match (grant, part) {
            (Grant::Links(_), Part::Band) => wlan.real_links().iter().all(|link| link.band != band),
            (Grant::Links(links), Part::Channels) => !links.draw_from(band),
            (Grant::Links(links), Part::Width) => links.name_every_width(),
            (Grant::Width(_), Part::Width) => wlan.links.len() < 2,
            (Grant::Links(_), Part::Links)
            | (Grant::Stations(_), Part::Stations(_))
            | (Grant::Policy(_), Part::Policy)
            | (Grant::Distance(..), Part::Distance)
            | (Grant::Height(_), Part::Height)
            | (Grant::Flows(_), Part::Flows) => true,
            _ => false,
        }
    }
}
