//! What a clause gives the members of its class, and how that goes into a scenario.

use rand::RngExt;

use super::links::Links;
use crate::error::{Error, Result};
use crate::formats::document::{Content, Item, list, literal};
use crate::formats::{inline_flow, read_flows};
use crate::plan::features::Features;
use crate::plan::placement::rounded;
use crate::plan::policies::PolicyChoice;
use crate::radio::{Band, ChannelList, Position, Width};
use crate::scenario::settings::rules::{Real, Whole};
use crate::scenario::settings::{Assignment, Owner, Setting, Settings, WIDTHS};
use crate::scenario::{Class, Flow, Level, Policy, Scenario, Value, Whom, Wlan, limits};
use crate::seed::{self, Stream};

/// The keys that a class takes besides the settings, each with its meaning.
pub(crate) const CLASS_KEYS: [(&str, &str); 11] = [
    (
        "of",
        "Declares a class, and says whom its members are drawn from: `\"wlans\"`, `\"stations\"`, or a class of either.",
    ),
    ("count", "How many members it has: WLANs in the deployment, or stations in each WLAN."),
    ("share", "Its share of those that the counts leave. With neither key it has all that the other classes leave."),
    ("stations", "The stations of each of these WLANs, in a generated deployment."),
    (
        "links",
        "The links of these WLANs. Each has a `band_ghz`, a `width_mhz`, and a `channel` or `channels` to draw from.",
    ),
    ("width_mhz", "These WLANs take the widest legal channel up to this, around their primary."),
    ("features", "As for all WLANs."),
    ("policy", "As for all WLANs."),
    (
        "distance_m",
        "How far these stations are from their AP, as seen from above: a number, or `{ min = 10, max = 20 }`.",
    ),
    ("height_m", "The height of these nodes above their floor."),
    ("flows", "The flows of each of these stations, as in a scenario file but with no need for `station`."),
];

/// The value of a clause.
#[derive(Clone, Debug, PartialEq)]
pub(in crate::plan) enum Grant {
    /// These three are used while the members are drawn.
    Count(u32),
    Share(f64),
    Stations(u32),
    Links(Links),
    Width(Width),
    Features(Features),
    Policy(PolicyChoice),
    /// The least and the greatest distance of a station from its AP, in metres.
    Distance(f64, f64),
    Height(f64),
    /// Each for every station, or for the one that it names.
    Flows(Vec<(Option<usize>, Flow)>),
    Setting(Assignment),
}

/// What a grant draws on.
#[derive(Clone, Copy)]
pub(in crate::plan) struct Surroundings {
    /// The deployment's.
    pub seed: u64,
    /// Its `channels`, if it lists any, with their band.
    pub channels: Option<(Band, ChannelList)>,
}

impl Grant {
    pub(super) fn read(item: &Item, whom: &Whom, custom_policies: &[Policy]) -> Result<Self> {
        let (word, level) = (item.last_word(), whom.level());
        let (is_of_wlans, has_stations) = (level == Level::Wlan, level != Level::Flow && !whom.0.contains(&Class::Ap));
        let (grant, fits) = match word {
            "count" => (Self::Count(item.read(&Whole(0, limits::WLANS as u64))?), true),
            "share" => (Self::Share(item.read(&Real(0.0, 1.0))?), true),
            "stations" => (Self::Stations(item.read(&Whole(1, 2_000))?), is_of_wlans),
            "links" => (Self::Links(Links::read(item)?), is_of_wlans),
            "width_mhz" => (Self::Width(item.read(&WIDTHS)?), is_of_wlans),
            "features" => (Self::Features(Features::read(item)?), is_of_wlans),
            "policy" => (Self::Policy(PolicyChoice::read(item, custom_policies)?), is_of_wlans),
            "distance_m" => (read_distance(item)?, has_stations),
            "height_m" => (Self::Height(item.read(&Real(0.0, 1_000.0))?), level != Level::Flow),
            "flows" => (Self::Flows(read_flows(item)?), has_stations),
            "of" => {
                return Err(item
                    .key_mark
                    .error("`of` cannot be swept", "declare the class once, and sweep its `count` or `share`"));
            }
            _ => return read_setting(item, whom).map(Self::Setting),
        };
        if fits {
            return Ok(grant);
        }
        let help =
            if word == "width_mhz" { "a node takes `max_width_mhz`" } else { "`bondlab settings` says who takes it" };
        Err(item
            .key_mark
            .error(format!("`{word}` is not for {}", ["WLANs", "these nodes", "flows"][level as usize]), help))
    }

    /// The value as tables and figures show it.
    pub fn value(&self) -> Value {
        match self {
            Self::Count(count) | Self::Stations(count) => (*count).into(),
            Self::Share(number) | Self::Height(number) => (*number).into(),
            Self::Links(links) => links.to_string().into(),
            Self::Width(width) => width.mhz().into(),
            Self::Features(features) => features.to_string().into(),
            Self::Policy(choice) => choice.to_string().into(),
            Self::Distance(least, most) if least == most => (*least).into(),
            Self::Distance(least, most) => format!("{least} to {most}").into(),
            Self::Flows(flows) => {
                let words = |(station, flow): &(Option<usize>, Flow)| {
                    let values = flow.overrides.iter().map(|own| match own.setting.key() {
                        "traffic" | "direction" | "access_category" => own.value().to_string(),
                        key => format!("{key}={}", own.value()),
                    });
                    let words = Vec::from_iter(
                        flow.name.clone().into_iter().chain(values).chain(station.map(|number| format!("to {number}"))),
                    );
                    if words.is_empty() { "default".to_owned() } else { words.join(" ") }
                };
                Vec::from_iter(flows.iter().map(words)).join(" + ").into()
            }
            Self::Setting(assignment) => assignment.value().clone(),
        }
    }

    /// The value as a manifest writes it.
    pub fn literal(&self) -> String {
        match self {
            Self::Links(links) => links.literal(),
            Self::Features(features) => features.literal(),
            Self::Policy(choice) => choice.literal(),
            Self::Distance(least, most) if least != most => format!("{{ min = {least}, max = {most} }}"),
            Self::Flows(flows) => list(flows.iter().map(|(station, flow)| {
                let entries =
                    String::from_iter(station.map(|number| format!(", station = {number}"))) + &inline_flow(flow);
                format!("{{{} }}", entries.trim_start_matches(','))
            })),
            _ => literal(&self.value()),
        }
    }

    /// Refuses what only a generator can give. `key` is that of its clause.
    pub fn check_for_file(&self, key: &str) -> Result<()> {
        match self {
            Self::Stations(_) => {
                Err(Error::input(format!("`{key}` needs stations that are generated around their AP"))
                    .help("remove it"))
            }
            _ => Ok(()),
        }
    }

    /// Where it comes among the others. What decides who is in a built-in class comes before the keys for that class.
    pub fn turn(&self) -> u8 {
        match self {
            Self::Count(_) | Self::Share(_) | Self::Stations(_) | Self::Links(_) => 0,
            Self::Width(_) => 1,
            Self::Features(_) => 2,
            _ if self.is_generation() => 3,
            Self::Policy(_) | Self::Distance(..) | Self::Height(_) | Self::Flows(_) => 4,
            Self::Setting(own) if matches!(own.setting.key(), "direction" | "access_category") => 5,
            Self::Setting(_) => 6,
        }
    }

    pub fn is_generation(&self) -> bool {
        matches!(self, Self::Setting(own) if own.setting.key() == "generation")
    }

    pub fn apply(
        &self,
        whom: &Whom,
        scenario: &mut Scenario,
        Surroundings { seed, channels }: Surroundings,
    ) -> Result<()> {
        let members = scenario.wlans_of(whom);
        match self {
            Self::Features(features) => {
                return features.assign(scenario, members, &mut seed::stream(seed, "features", 1));
            }
            Self::Policy(choice) => {
                let mut chosen = Vec::from_iter(members.iter().map(|&index| scenario.wlans[index].clone()));
                choice.assign(&mut chosen, &mut seed::stream(seed, "policies", 2))?;
                members.iter().zip(chosen).for_each(|(&index, wlan)| scenario.wlans[index] = wlan);
                return Ok(());
            }
            _ => {}
        }
        let (settings, storey_m) = (scenario.settings, scenario.settings.network.floor_height_m);
        for index in members {
            let wlan = &mut scenario.wlans[index];
            match self {
                Self::Links(links) => {
                    links.give(wlan, channels, settings.network.country, &mut seed::stream(seed, "links", index))?
                }
                Self::Width(width) => wlan.set_width(*width, settings.network.country),
                Self::Distance(least, most) => {
                    move_stations(wlan, whom, *least..*most, &mut seed::stream(seed, "distances", index))
                }
                Self::Height(height_m) => {
                    let stations = wlan.stations.iter_mut().filter(|station| whom.has_station(&station.classes));
                    for Position { z_m, .. } in
                        whom.has_ap().then_some(&mut wlan.ap).into_iter().chain(stations).map(|node| &mut node.position)
                    {
                        *z_m = storey_m.map_or(0.0, |storey_m| (*z_m / storey_m).floor() * storey_m) + height_m;
                    }
                }
                Self::Flows(flows) => give_flows(wlan, whom, flows)?,
                Self::Setting(assignment) => give_setting(wlan, whom, assignment, &settings)?,
                Self::Count(_) | Self::Share(_) | Self::Stations(_) | Self::Features(_) | Self::Policy(_) => {}
            }
        }
        scenario.keep_listed_loads();
        Ok(())
    }
}

fn read_setting(item: &Item, whom: &Whom) -> Result<Assignment> {
    let known = Setting::all().map(Setting::key).chain(CLASS_KEYS.map(|(key, _)| key));
    let unknown = || {
        let error = Error::unknown("key of a class", item.last_word(), known);
        item.key_mark.blame(match item.last_word() {
            "allocation_mhz" => error.help("a class of WLANs takes `width_mhz`"),
            "channel" | "channels" | "band_ghz" => {
                error.help("give it in `links`, as in `links = [{ band_ghz = 6, channel = 5 }]`")
            }
            "station_min_m" | "station_max_m" => error.help("a class takes `distance_m`"),
            _ => error,
        })
    };
    let (setting, value) = (Setting::find(item.last_word()).ok_or_else(unknown)?, item.setting()?);
    let owner = match whom.level() {
        Level::Wlan => Owner::Wlan,
        Level::Node if whom.has_ap() => Owner::Ap,
        Level::Node => Owner::Station,
        Level::Flow => Owner::Flow,
    };
    let assignment = setting.as_meant_by(owner, &value).assign(&value);
    assignment.map_err(|error| item.mark.blame(error))?.owned_by(owner).map_err(|error| item.key_mark.blame(error))
}

fn read_distance(item: &Item) -> Result<Grant> {
    let metres = Real(0.0, 10_000.0);
    let Content::Table(table) = &item.content else {
        return item.read(&metres).map(|only| Grant::Distance(only, only));
    };
    table.allow(&["min", "max"])?;
    let [least, most] = ["min", "max"].map(|key| table.clone().require(key, item, "10")?.read(&metres));
    match (least?, most?) {
        (least, most) if least <= most => Ok(Grant::Distance(least, most)),
        _ => Err(item.mark.error("`min` is above `max`", "raise `max`")),
    }
}

/// Each keeps its bearing from the AP, and takes a distance uniformly.
fn move_stations(wlan: &mut Wlan, whom: &Whom, metres: std::ops::Range<f64>, random: &mut Stream) {
    let ap = wlan.ap.position;
    for station in &mut wlan.stations {
        let distance_m = metres.start + (metres.end - metres.start) * random.random::<f64>();
        if whom.has_station(&station.classes) {
            let (sin, cos) = (station.position.y_m - ap.y_m).atan2(station.position.x_m - ap.x_m).sin_cos();
            station.position =
                Position { z_m: station.position.z_m, ..rounded(ap.x_m + distance_m * cos, ap.y_m + distance_m * sin) };
        }
    }
}

/// The members' flows are replaced, and the other stations keep theirs.
fn give_flows(wlan: &mut Wlan, whom: &Whom, flows: &[(Option<usize>, Flow)]) -> Result<()> {
    let members =
        Vec::from_iter((1..=wlan.stations.len()).filter(|number| whom.has_station(&wlan.stations[number - 1].classes)));
    if members.is_empty() {
        return Ok(());
    } else if let Some(stray) =
        flows.iter().filter_map(|(station, _)| *station).find(|number| !members.contains(number))
    {
        return Err(Error::input(format!(
            "a flow is for station {stray} of WLAN {}, which its class does not have",
            wlan.name
        ))
        .help("leave out `station`, and every station of the class gets the flow"));
    }
    wlan.list_flows();
    wlan.flows.retain(|flow| members.binary_search(&flow.station).is_err());
    for &station in &members {
        let own = flows.iter().filter(|(named, _)| named.is_none_or(|named| named == station));
        wlan.flows.extend(own.map(|(_, flow)| Flow { station, ..flow.clone() }));
    }
    wlan.flows.sort_by_key(|flow| flow.station);
    Ok(())
}

/// It becomes each member's own value. `around` are the scenario's settings.
fn give_setting(wlan: &mut Wlan, whom: &Whom, assignment: &Assignment, around: &Settings) -> Result<()> {
    match whom.level() {
        Level::Wlan => wlan.overrides.insert(assignment.clone()),
        Level::Node => {
            let stations = wlan.stations.iter_mut().filter(|station| whom.has_station(&station.classes));
            let nodes = whom.has_ap().then_some(&mut wlan.ap).into_iter().chain(stations);
            nodes.for_each(|node| node.overrides.insert(assignment.clone()));
        }
        Level::Flow => {
            wlan.list_flows();
            let (own, mut flows) = (around.with(&wlan.overrides), Vec::new());
            // A flow that goes both ways is split, since only one way may be meant.
            for spec in wlan.flow_specs(&own) {
                let mut flow = wlan.flows[spec.listed.unwrap_or_default()].clone();
                if spec.settings.direction.len() > 1 {
                    flow.overrides.insert(Assignment::new("direction", &spec.direction.name().into())?);
                }
                let is_of_member =
                    wlan.stations.get(spec.station).is_some_and(|station| whom.has_station(&station.classes));
                if is_of_member && whom.has_flow(spec.direction, spec.settings.access_category, flow.name.as_deref()) {
                    flow.overrides.insert(assignment.clone());
                }
                flows.push(flow);
            }
            wlan.flows = flows;
        }
    }
    Ok(())
}
