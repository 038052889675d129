//! Our own scenario files. `docs/scenarios.md` describes them.

use super::document::{Content, Item, Table, list, literal, put};
use super::{Draft, Remarks, Source};
use crate::error::{Error, Result};
use crate::radio::{BasicChannel, Channel, Position, Width};
use crate::scenario::settings::rules::{Real, Whole};
use crate::scenario::settings::{Assignment, Overrides, Scope, Setting, Settings};
use crate::scenario::{NUMBERING, Node, Policy, Scenario, Value, Wlan, check_name, default_name, limits};

/// `base` holds the settings that the file does not give.
pub(super) fn read(source: Source, base: Settings, remarks: &mut Remarks) -> Result<Draft> {
    let whole = source.whole();
    let mut top = Table::parse(source, remarks)?;
    if !top.items().any(|item| &*item.key == "wlan")
        && top.items().any(|item| matches!(&*item.key, "sweep" | "deployment" | "deployments"))
    {
        return Err(Error::input("this is a manifest, not a scenario").help("give it to `bondlab run`").at(whole));
    }
    let settings = base.with(&settings_of(&top, Scope::Scenario, &["seed", "policy", "wlan"])?);
    let seed = top.read("seed", &Whole::SEED)?;
    let policy = top.take("policy").map_or(Ok(Policy::AlwaysMax), |item| read_policy(&item))?;
    let (mut wlans, mut objection) = (Vec::new(), None);
    for (index, item) in top.take("wlan").iter().flat_map(Item::one_or_many).enumerate() {
        let wlan = read_wlan(item, index, &policy)?;
        objection = objection.or_else(|| Some(item.mark.blame(wlan.validate(&settings).err()?).into_objection()));
        wlans.push(wlan);
    }
    Ok((Scenario { settings, wlans, seed }, objection))
}

/// The settings in a table that has the keys `others` besides.
fn settings_of(table: &Table, scope: Scope, others: &[&'static str]) -> Result<Overrides> {
    let mut overrides = Overrides::default();
    for item in table.items().filter(|item| !others.contains(&&*item.key)) {
        let known = Setting::all().map(Setting::key).chain(others.iter().copied());
        let setting =
            Setting::find(&item.key).ok_or_else(|| item.key_mark.blame(Error::unknown("key", &item.key, known)))?;
        let assignment = setting.assign(item.scalar()?).map_err(|error| item.mark.blame(error))?;
        overrides.insert(assignment.within(scope).map_err(|error| item.key_mark.blame(error))?);
    }
    Ok(overrides)
}

fn read_wlan(item: &Item, index: usize, policy: &Policy) -> Result<Wlan> {
    let mut table = item.table()?;
    let overrides = settings_of(&table, Scope::Wlan, &["name", "policy", "primary", "allocation", "ap", "stations"])?;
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
    let ap = read_node(&table.require("ap", item, "[0, 0]")?)?;
    let stations = table.require("stations", item, "[[0, 1]]")?;
    Ok(Wlan {
        name,
        policy: table.take("policy").map_or(Ok(policy.clone()), |item| read_policy(&item))?,
        primary,
        allocation: allocation.unwrap_or(Channel::around(primary, Width::Mhz20)),
        ap,
        stations: stations.one_or_many().iter().map(read_node).collect::<Result<_>>()?,
        overrides,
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
fn read_node(item: &Item) -> Result<Node> {
    match &item.content {
        Content::Table(table) => Ok(Node {
            overrides: settings_of(table, Scope::Node, &["at"])?,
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

pub(crate) fn write(scenario: &Scenario) -> String {
    let mut text = String::new();
    let put_all = |text: &mut String, overrides: &Overrides| {
        overrides.iter().for_each(|own| put(text, own.setting.key(), literal(own.value())));
    };
    if let Some(seed) = scenario.seed {
        put(&mut text, "seed", seed);
    }
    put_all(&mut text, &scenario.settings.changes_from(&Settings::default()));
    for wlan in &scenario.wlans {
        text += "\n[[wlan]]\n";
        put(&mut text, "name", literal(&wlan.name.as_str().into()));
        put(&mut text, "policy", literal(&wlan.policy.to_string().into()));
        put(&mut text, "primary", wlan.primary);
        put(&mut text, "allocation", format_args!("[{}, {}]", wlan.allocation.first(), wlan.allocation.last()));
        put(&mut text, "ap", write_node(&wlan.ap));
        put(&mut text, "stations", list(wlan.stations.iter().map(write_node)));
        put_all(&mut text, &wlan.overrides);
    }
    text.trim_start().to_owned()
}

fn write_node(node: &Node) -> String {
    let dimensions = if node.position.z_m == 0.0 { 2 } else { 3 };
    let at =
        list(node.position.coordinates().into_iter().take(dimensions).map(|metres| literal(&Value::Number(metres))));
    let pair = |own: &Assignment| format!(", {} = {}", own.setting.key(), literal(own.value()));
    match node.overrides.iter().map(pair).collect::<String>() {
        own if own.is_empty() => at,
        own => format!("{{ at = {at}{own} }}"),
    }
}
