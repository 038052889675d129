//! Our own scenario files. `docs/scenarios.md` describes them.

use super::document::{Content, Item, Table};
use super::{Draft, Remarks, Source, measured_toml};
use crate::error::{Error, Result};
use crate::radio::{Band, BasicChannel, Channel, Position, RealChannel, Wall, Width};
use crate::scenario::settings::rules::{Real, Switch, Whole};
use crate::scenario::settings::{BANDS, Overrides, Owner, Setting, Settings, WIDTHS};
use crate::scenario::{
    Flow, Given, NUMBERING, Node, Policy, Scenario, Wlan, check_class_name, check_name, default_name, limits,
};

const WLAN_KEYS: [&str; 11] =
    ["name", "class", "locked", "policy", "primary", "allocation", "links", "ap", "stations", "flows", "measured"];
const LINK_KEYS: [&str; 4] = ["band_ghz", "channel", "width_mhz", "centre_channel"];

/// `base` holds the settings that the file does not give. Also returns every value that it does give.
pub(super) fn read(source: Source, base: Settings, remarks: &mut Remarks) -> Result<(Draft, Vec<Given>)> {
    let whole = source.whole();
    let mut top = Table::parse(source, remarks)?;
    if !top.items().any(|item| &*item.key == "wlan")
        && top.items().any(|item| matches!(&*item.key, "sweep" | "deployment" | "deployments"))
    {
        return Err(Error::input("this is a manifest, not a scenario").help("give it to `bondlab run`").at(whole));
    }
    let for_all = settings_of(&top, Owner::Scenario, &["seed", "policy", "band_ghz", "wlan", "wall"])?;
    let settings = base.with(&for_all);
    let band = top.read("band_ghz", &BANDS)?;
    let seed = top.read("seed", &Whole::SEED)?;
    let policy = top.take("policy").map_or(Ok(Policy::AlwaysMax), |item| read_policy(&item))?;
    let unhonoured = |item: &Item| {
        let error = Setting::find(&item.key)?
            .assign(&item.setting().ok()?)
            .ok()?
            .check_under(settings.network.profile)
            .err()?;
        Some(item.key_mark.blame(error).into_objection())
    };
    let (mut wlans, mut objection) = (Vec::new(), top.items().find_map(unhonoured));
    for (index, item) in top.take("wlan").iter().flat_map(Item::one_or_many).enumerate() {
        let wlan = read_wlan(item, index, &policy, band)?;
        objection = objection.or_else(|| Some(item.mark.blame(wlan.validate(&settings).err()?).into_objection()));
        wlans.push(wlan);
    }
    measured_toml::check_names(&wlans).map_err(|error| error.at(whole))?;
    let walls = top.take("wall").iter().flat_map(Item::one_or_many).map(read_wall).collect::<Result<_>>()?;
    let scenario = Scenario { settings, wlans, walls, seed, listing: None };
    let given = Given::all_in(&scenario, &for_all);
    Ok(((scenario, objection), given))
}

/// The settings in a table that has the keys `others` besides.
fn settings_of(table: &Table, owner: Owner, others: &[&'static str]) -> Result<Overrides> {
    let mut overrides = Overrides::default();
    for item in table.items().filter(|item| !others.contains(&&*item.key)) {
        let known = Setting::all().map(Setting::key).chain(others.iter().copied());
        let setting =
            Setting::find(&item.key).ok_or_else(|| item.key_mark.blame(Error::unknown("key", &item.key, known)))?;
        let value = item.setting()?;
        let assignment = setting.as_meant_by(owner, &value).assign(&value).map_err(|error| item.mark.blame(error))?;
        if let Some(twin) =
            assignment.displaces().filter(|&twin| overrides.get(twin).is_some_and(|own| own.displaces().is_some()))
        {
            return Err(item
                .key_mark
                .error(format!("`{}` and `{}` both give the load", twin.key(), item.key), "keep one of them"));
        }
        overrides.insert(assignment.owned_by(owner).map_err(|error| item.key_mark.blame(error))?);
    }
    Ok(overrides)
}

fn read_wlan(item: &Item, index: usize, policy: &Policy, band: Option<Band>) -> Result<Wlan> {
    let mut table = item.table()?;
    let overrides = settings_of(&table, Owner::Wlan, &[&WLAN_KEYS[..], &LINK_KEYS].concat())?;
    let links = read_links(&mut table, item, band)?;
    let name = match table.take("name") {
        Some(name) => {
            check_name("a WLAN's name", name.text()?).map_err(|error| name.mark.blame(error))?;
            name.text()?.to_owned()
        }
        None => default_name(index),
    };
    let allocation = table.take("allocation").map(|item| read_allocation(&item)).transpose()?;
    let primary = match table.take("primary") {
        Some(item) => {
            let primary = read_basic(&item)?;
            if let Some(allocation) = allocation.filter(|allocation| !allocation.contains(primary)) {
                return Err(item.mark.blame(Wlan::primary_outside(primary, allocation)));
            }
            primary
        }
        None => allocation.map_or(BasicChannel::from_index(0), Channel::first),
    };
    let ap = read_node(&table.require("ap", item, "[0, 0]")?, Owner::Ap)?;
    let stations = table.require("stations", item, "[[0, 1]]")?;
    let mut wlan = Wlan {
        name,
        links: Vec::new(),
        flows: read_own_flows(table.take("flows"))?,
        classes: read_classes(table.take("class"))?,
        policy: table.take("policy").map_or(Ok(policy.clone()), |item| read_policy(&item))?,
        primary,
        allocation: allocation.unwrap_or(Channel::around(primary, Width::Mhz20)),
        ap,
        stations: stations.one_or_many().iter().map(|item| read_node(item, Owner::Station)).collect::<Result<_>>()?,
        overrides,
        is_locked: table.read("locked", &Switch)?.unwrap_or(false),
        measured: table.take("measured").map(|item| measured_toml::read(&item).map(Into::into)).transpose()?,
    };
    wlan.set_links(links);
    Ok(wlan)
}

/// None if the WLAN is numbered as in the paper. `band` is the file's own default.
fn read_links(table: &mut Table, owner: &Item, band: Option<Band>) -> Result<Vec<RealChannel>> {
    let among = |keys: &[&str]| table.items().find(|item| keys.contains(&&*item.key)).cloned();
    let (own, listed, counted) = (among(&LINK_KEYS), among(&["links"]), among(&["primary", "allocation"]));
    let given: Vec<_> = [&own, &listed, &counted].into_iter().flatten().collect();
    if let [one, other, ..] = given[..] {
        let help = "use `channel` and `width_mhz`, or `links`, or `primary` and `allocation`";
        return Err(other.key_mark.error(format!("`{}` and `{}` cannot both be given", one.key, other.key), help));
    }
    let of_entry = |entry: &Item| {
        entry.table()?.allow(&LINK_KEYS)?;
        read_link(&mut entry.table()?, entry, band)
    };
    match (listed, counted) {
        (Some(listed), _) if listed.one_or_many().is_empty() => Err(listed.must_be("a list of at least one link")),
        (Some(listed), _) => listed.one_or_many().iter().map(of_entry).collect(),
        (_, Some(counted)) if band.is_some_and(|band| band != Band::Ghz5) => {
            Err(counted.key_mark.error(format!("`{}` has no band", counted.key), "use `channel` and `width_mhz`"))
        }
        (_, None) if own.is_some() || band.is_some() => Ok(vec![read_link(table, owner, band)?]),
        _ => Ok(Vec::new()),
    }
}

fn read_link(table: &mut Table, owner: &Item, band: Option<Band>) -> Result<RealChannel> {
    let band = table.read("band_ghz", &BANDS)?.or(band).unwrap_or(Band::Ghz5);
    let (channel, width) = (table.take("channel"), table.read("width_mhz", &WIDTHS)?.unwrap_or(Width::Mhz20));
    let primary = match &channel {
        Some(item) => {
            item.read::<u32>(&Whole(1, 255)).map_err(|_| item.mark.blame(band.no_such_channel(item.shown())))? as u8
        }
        None => band.numbers().next().unwrap_or_default(),
    };
    let centre = table.read::<u32>("centre_channel", &Whole(1, 255))?.map(|number| number as u8);
    RealChannel::new(band, primary, width, centre).map_err(|error| channel.as_ref().unwrap_or(owner).mark.blame(error))
}

/// The flows of a list, each with the station that it names, if it names one.
pub(crate) fn read_flows(listed: &Item) -> Result<Vec<(Option<usize>, Flow)>> {
    let read = |item: &Item| {
        let mut table = item.table()?;
        let overrides = settings_of(&table, Owner::Flow, &["station", "name"])?;
        let station = table.read::<u32>("station", &Whole(1, limits::NODES as u64))?.map(|number| number as usize);
        let name = table.take("name").map(|name| read_class_name(&name)).transpose()?;
        Ok((station, Flow { station: station.unwrap_or_default(), name, overrides }))
    };
    if listed.one_or_many().is_empty() {
        return Err(listed.must_be("a list of at least one flow, or left out"));
    }
    listed.one_or_many().iter().map(read).collect()
}

fn read_own_flows(listed: Option<Item>) -> Result<Vec<Flow>> {
    let Some(listed) = listed else { return Ok(Vec::new()) };
    for item in listed.one_or_many() {
        item.table()?.require("station", item, "1")?;
    }
    Ok(read_flows(&listed)?.into_iter().map(|(_, flow)| flow).collect())
}

fn read_class_name(item: &Item) -> Result<String> {
    check_class_name(item.text()?).map_err(|error| item.mark.blame(error))?;
    Ok(item.text()?.to_owned())
}

/// One name, or a list of them.
fn read_classes(item: Option<Item>) -> Result<Vec<String>> {
    item.iter().flat_map(Item::one_or_many).map(read_class_name).collect()
}

pub(crate) fn read_wall(item: &Item) -> Result<Wall> {
    let mut table = item.table()?;
    table.allow(&["from", "to", "loss_db", "floor"])?;
    let [from, to] = ["from", "to"].map(|key| read_position(&table.require(key, item, "[0, 5]")?));
    Ok(Wall {
        ends: [from?, to?],
        loss: table.read("loss_db", &Real(0.0, 200.0))?,
        floor: table.read("floor", &Whole(0, 1_000_000))?,
    })
}

/// A name, or `{ weights = [...] }`.
pub(crate) fn read_policy(item: &Item) -> Result<Policy> {
    let policy = match &item.content {
        Content::Table(table) => {
            table.allow(&["weights"])?;
            let weights = table.clone().require("weights", item, "[1, 2, 0, 1]")?;
            let weights: Result<Vec<f64>> = weights.one_or_many().iter().map(|w| w.read(&Real(0.0, 1e9))).collect();
            Policy::weighted(&weights?)
        }
        _ => item.text()?.parse(),
    };
    policy.map_err(|error| item.mark.blame(error))
}

fn read_basic(item: &Item) -> Result<BasicChannel> {
    let is_real = item.scalar()?.number().is_some_and(|number| (100.0..=233.0).contains(&number));
    let number: u32 = item
        .read(&Whole(1, BasicChannel::LIMIT.into()))
        .map_err(|error| if is_real { error.help(NUMBERING) } else { error })?;
    Ok(BasicChannel::from_index(number as u8 - 1))
}

/// `[first, last]`, or every basic channel in turn, or just one.
fn read_allocation(item: &Item) -> Result<Channel> {
    let shape = "the first and last of an aligned run of 1, 2, 4 or 8 channels, such as [1, 4] or [5, 6]";
    if item.text().is_ok() {
        return Err(item.must_be(shape));
    }
    let listed = item.one_or_many().iter().map(read_basic).collect::<Result<Vec<_>>>()?;
    let is_real = listed.first().is_some_and(|first| first.looks_real());
    let channel = listed.first().zip(listed.last()).and_then(|(&first, &last)| Channel::spanning(first, last));
    channel
        .filter(|channel| listed.len() <= 2 || channel.basics().eq(listed))
        .ok_or_else(|| if is_real { item.must_be(shape).help(NUMBERING) } else { item.must_be(shape) })
}

/// A position, or `{ at = position, ... }` with settings of its own.
fn read_node(item: &Item, owner: Owner) -> Result<Node> {
    match &item.content {
        Content::Table(table) => Ok(Node {
            overrides: settings_of(table, owner, if owner == Owner::Ap { &["at"] } else { &["at", "class"] })?,
            classes: read_classes(table.clone().take("class"))?,
            position: read_position(&table.clone().require("at", item, "[0, 1]")?)?,
        }),
        _ => read_position(item).map(Node::at),
    }
}

fn read_position(item: &Item) -> Result<Position> {
    if let Some(error) = item.decimal_comma() {
        return Err(error);
    }
    let metres = |item: &Item| item.read(&Real(-limits::COORDINATE_M, limits::COORDINATE_M));
    match item.one_or_many() {
        [x, y] => Ok(Position::new(metres(x)?, metres(y)?)),
        [x, y, z] => Ok(Position { x_m: metres(x)?, y_m: metres(y)?, z_m: metres(z)? }),
        _ => Err(item.must_be(match &*item.key {
            "stations" => "a list of positions, such as [[0, 1], [2, 0]]",
            _ => "a position in metres: [x, y] or [x, y, z]",
        })),
    }
}
