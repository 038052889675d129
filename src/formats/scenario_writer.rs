//! Writes a scenario file that reads back exactly.

use super::document::{list, literal, put};
use crate::radio::{Db, Position, RealChannel, Wall};
use crate::scenario::settings::{Assignment, Overrides};
use crate::scenario::{Flow, Node, Scenario, Value};

pub(crate) fn write(scenario: &Scenario) -> String {
    let mut text = String::new();
    let put_all = |text: &mut String, overrides: &Overrides| {
        overrides.iter().for_each(|own| put(text, own.setting.key(), literal(own.value())));
    };
    if let Some(seed) = scenario.seed {
        put(&mut text, "seed", seed);
    }
    put_all(&mut text, &scenario.settings.changes(scenario.has_tcp()));
    for wlan in &scenario.wlans {
        text += "\n[[wlan]]\n";
        put(&mut text, "name", literal(&wlan.name.as_str().into()));
        put(&mut text, "policy", literal(&wlan.policy.to_string().into()));
        if !wlan.classes.is_empty() {
            put(&mut text, "class", write_classes(&wlan.classes));
        }
        if wlan.is_locked {
            put(&mut text, "locked", true);
        }
        let links = scenario.links_of(wlan);
        match links[..] {
            [] => {
                put(&mut text, "primary", wlan.primary);
                put(&mut text, "allocation", format_args!("[{}, {}]", wlan.allocation.first(), wlan.allocation.last()));
            }
            [only] => text += &(write_link(only).join("\n") + "\n"),
            _ => put(
                &mut text,
                "links",
                list(links.iter().map(|&link| format!("{{ {} }}", write_link(link).join(", ")))),
            ),
        }
        put(&mut text, "ap", write_node(&wlan.ap));
        put(&mut text, "stations", list(wlan.stations.iter().map(write_node)));
        if !wlan.flows.is_empty() {
            let flows =
                wlan.flows.iter().map(|flow| format!("  {{ station = {}{} }},\n", flow.station, inline_flow(flow)));
            put(&mut text, "flows", format_args!("[\n{}]", String::from_iter(flows)));
        }
        put_all(&mut text, &wlan.overrides);
        wlan.measured.iter().for_each(|measured| super::measured_toml::write(&mut text, measured));
    }
    for wall in &scenario.walls {
        text += &format!("\n[[wall]]\n{}\n", wall_entries(wall).join("\n"));
    }
    text.trim_start().to_owned()
}

/// Each as `key = value`.
pub(crate) fn wall_entries(wall: &Wall) -> Vec<String> {
    let ends = ["from", "to"].into_iter().zip(wall.ends).map(|(key, end)| format!("{key} = {}", write_position(end)));
    let loss = wall.loss.map(|Db(loss)| format!("loss_db = {}", literal(&loss.into())));
    ends.chain(loss).chain(wall.floor.map(|floor| format!("floor = {floor}"))).collect()
}

fn write_link(link: RealChannel) -> Vec<String> {
    let mut pairs = vec![
        format!("band_ghz = {}", link.band.ghz()),
        format!("channel = {}", link.primary),
        format!("width_mhz = {}", link.width.mhz()),
    ];
    pairs.extend(link.is_ambiguous().then(|| format!("centre_channel = {}", link.centre())));
    pairs
}

fn write_position(position: Position) -> String {
    let dimensions = if position.z_m == 0.0 { 2 } else { 3 };
    list(position.coordinates().into_iter().take(dimensions).map(|metres| literal(&Value::Number(metres))))
}

/// As further entries of an inline table.
fn inline(overrides: &Overrides) -> String {
    overrides.iter().map(|own: &Assignment| format!(", {} = {}", own.setting.key(), literal(own.value()))).collect()
}

/// A flow's name and settings, as further entries of an inline table.
pub(crate) fn inline_flow(flow: &Flow) -> String {
    let name = flow.name.iter().map(|name| format!(", name = {}", literal(&name.as_str().into())));
    String::from_iter(name) + &inline(&flow.overrides)
}

fn write_classes(classes: &[String]) -> String {
    let mut literals = classes.iter().map(|class| literal(&class.as_str().into()));
    if classes.len() == 1 { literals.next().unwrap_or_default() } else { list(literals) }
}

fn write_node(node: &Node) -> String {
    let classes =
        if node.classes.is_empty() { String::new() } else { format!(", class = {}", write_classes(&node.classes)) };
    match (write_position(node.position), classes + &inline(&node.overrides)) {
        (at, own) if own.is_empty() => at,
        (at, own) => format!("{{ at = {at}{own} }}"),
    }
}
