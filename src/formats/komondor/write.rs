//! Writes a scenario as Komondor's files, and finds what they cannot hold by reading them back.

use std::path::Path;

use super::codes::{self, code};
use super::generation::Generation;
use super::layout::{Layout, Role, models};
use crate::error::Result;
use crate::formats::Reader;
use crate::scenario::settings::{Assignment, Setting, Settings, Traffic};
use crate::scenario::{Node, Scenario, Value, Wlan, default_name};

pub(crate) struct Export {
    pub nodes: String,
    /// The system file for 2018, or else `config_models`.
    pub system: String,
    /// The settings and policies that the files do not carry, each named once.
    pub lost: Vec<String>,
    /// Whether the WLANs got letters for names, because Komondor or a spreadsheet would misread one.
    pub renamed: bool,
}

/// Komondor takes these from its command line or its version, not from its files.
const NOT_IN_FILES: [&str; 2] = ["duration_s", "profile"];

pub(crate) fn write(scenario: &Scenario, generation: Generation) -> Result<Export> {
    if scenario.is_standard() {
        return Err(crate::error::Error::input("Komondor's files cannot carry the standard's rules")
            .help("pass --profile paper"));
    }
    let is_plain = |name: &str| name.chars().all(|c| c.is_ascii_alphanumeric() || c == '_');
    let renamed = !scenario.wlans.iter().all(|wlan| is_plain(&wlan.name));
    let mut layout = Layout::of_nodes(generation);
    // The load in 2018 and the RTS/CTS switch in 2026 are the only optional columns that we fill.
    layout.columns.truncate(layout.required + usize::from(matches!(generation, Generation::Y2018 | Generation::Y2026)));

    let mut nodes = header(&layout);
    for (index, wlan) in scenario.wlans.iter().enumerate() {
        let name = if renamed { default_name(index) } else { wlan.name.clone() };
        for (number, (node, settings)) in resolved(scenario, wlan).enumerate() {
            nodes += &line(layout.columns.iter().map(|&(_, role)| match role {
                Role::Name if number == 0 => format!("AP_{name}"),
                Role::Name => format!("STA_{name}{number}"),
                Role::NodeType => usize::from(number > 0).to_string(),
                Role::Wlan => name.clone(),
                Role::Coordinate(axis) => number_text(node.position.coordinates()[axis]),
                Role::Primary => wlan.primary.index().to_string(),
                Role::FirstChannel => wlan.allocation.first().index().to_string(),
                Role::LastChannel => wlan.allocation.last().index().to_string(),
                Role::Policy => code(&codes::policies(generation), &wlan.policy).to_string(),
                _ => setting_text(role, &settings),
            }));
        }
    }

    let settings = in_packets(scenario.settings.with(&scenario.wlans[0].overrides));
    let system = if generation == Generation::Y2018 {
        let [layout, ..] = Layout::of_systems();
        header(&layout) + &line(layout.columns.iter().map(|&(_, role)| setting_text(role, &settings)))
    } else {
        models(generation)
            .iter()
            .map(|&(names, role)| format!("{}={}\n", names[0], setting_text(role, &settings)))
            .collect()
    };

    let mut reader = Reader { generation: Some(generation), ..Reader::default() };
    reader.read_system(Path::new("the exported system file"), system.as_bytes())?;
    let read_back = reader.read(Path::new("the exported nodes file"), nodes.as_bytes())?;
    Ok(Export { nodes, system, lost: differences(scenario, &read_back), renamed })
}

fn line(cells: impl Iterator<Item = String>) -> String {
    cells.collect::<Vec<_>>().join(";") + "\n"
}

fn header(layout: &Layout) -> String {
    line(layout.columns.iter().map(|(names, _)| names[0].to_owned()))
}

/// A fourth decimal keeps 1.234 from looking like a count of thousands.
fn number_text(number: f64) -> String {
    let text = Value::Number(number).to_string();
    if text.split_once('.').is_some_and(|(_, decimals)| decimals.len() == 3 && !decimals.contains('e')) {
        text + "0"
    } else {
        text
    }
}

fn setting_text(role: Role, settings: &Settings) -> String {
    let of = |key| match Setting::find(key).map(|setting| setting.get(settings)) {
        Some(Value::Number(number)) => number,
        Some(Value::Bool(on)) => on.into(),
        _ => unreachable!("layouts name only numbers and switches"),
    };
    number_text(match role {
        Role::Number(key) | Role::Flag(key) | Role::Echo(key) => of(key),
        Role::Traffic => code(&codes::TRAFFIC, &settings.wlan.traffic).into(),
        // Komondor wants a load even for full buffers.
        Role::Load => settings.wlan.load_packets_per_s.unwrap_or(1_000.0),
        Role::Lambda => {
            settings.wlan.load_packets_per_s.filter(|_| settings.wlan.traffic == Traffic::Constant).unwrap_or(1e4)
        }
        Role::CaptureRule | Role::Backoff => 0.0,
        Role::LeastSlots => of("backoff_offset_slots"),
        Role::MostSlots => of("backoff_offset_slots") + of("cw_min") - 1.0,
        Role::Frequency => of("frequency_ghz"),
        Role::PathLoss => code(&codes::PATH_LOSS, &settings.network.path_loss).into(),
        Role::Leakage => of("leakage"),
        Role::Sifs => of("sifs_us"),
        Role::Only(value, _) => value.into(),
        Role::Idle(text) => return text.to_owned(),
        _ => unreachable!("this column is not a setting"),
    })
}

/// Each node of a WLAN with the settings in force at it.
fn resolved<'w>(scenario: &Scenario, wlan: &'w Wlan) -> impl Iterator<Item = (&'w Node, Settings)> {
    let around = scenario.settings.with(&wlan.overrides);
    wlan.nodes().map(move |node| (node, in_packets(around.with(&node.overrides))))
}

/// Komondor counts a load in packets.
fn in_packets(settings: Settings) -> Settings {
    Settings { wlan: settings.wlan.with_load_in_packets(), ..settings }
}

fn differences(wanted: &Scenario, found: &Scenario) -> Vec<String> {
    let mut lost = Vec::from_iter((!wanted.walls.is_empty()).then(|| "walls".to_owned()));
    lost.extend(wanted.wlans.iter().any(|wlan| wlan.measured.is_some()).then(|| "measured losses".to_owned()));
    for (ours, theirs) in wanted.wlans.iter().zip(&found.wlans) {
        if ours.links.iter().any(|link| wanted.settings.network.loss().extra_in(link.band).0 != 0.0) {
            lost.push("`band_ghz`".to_owned());
        }
        if ours.policy != theirs.policy {
            lost.push(format!("policy {}", ours.policy));
        }
        for ((_, ours), (_, theirs)) in resolved(wanted, ours).zip(resolved(found, theirs)) {
            let changes = ours.changes_from(&theirs);
            let matters = |change: &&Assignment| match change.setting.key() {
                "load_packets_per_s" => ours.wlan.traffic != Traffic::Saturated,
                "shadowing_seed" | "band_channels" => false,
                key => !NOT_IN_FILES.contains(&key),
            };
            lost.extend(changes.iter().filter(matters).map(|change| format!("`{}`", change.setting.key())));
        }
    }
    lost.sort();
    lost.dedup();
    lost
}
