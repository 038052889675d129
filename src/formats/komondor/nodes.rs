//! Reads a nodes file: a row for each AP and station.

use std::collections::HashMap;

use super::codes;
use super::layout::{Generation, Layout, Role};
use super::sheet::{Cell, Sheet};
use super::system::{self, System};
use crate::error::{Error, Result, shorten};
use crate::formats::{Remarks, Source};
use crate::radio::{BasicChannel, Channel, Position, Width};
use crate::scenario::settings::{Overrides, Settings};
use crate::scenario::{Node, Policy, Scenario, Wlan, check_name, check_position};

pub(crate) fn read(source: &Source, system: Option<&System>, remarks: &mut Remarks) -> Result<Scenario> {
    let Some(sheet) = Sheet::find(source, &["nodecode", "nodetype", "wlancode"])? else {
        return Err(no_header(source).at(source.whole()));
    };
    let generation = Generation::of(&sheet)?;
    let mut layout = Layout::of_nodes(generation);
    layout.check_header(&sheet)?;
    layout.leave_out_notes(&sheet);
    let rows = sheet.rows.iter().map(|cells| Row::new(cells, &layout)).collect::<Result<Vec<_>>>()?;
    let (aps, stations): (Vec<_>, Vec<_>) = rows.iter().partition(|row| row.is_ap);

    let mut builder = Builder {
        base: system.map_or_else(Settings::default, |system| system.settings),
        scenario: Scenario::default(),
        remarks,
    };
    let mut by_code = HashMap::new();
    for row in &aps {
        let code = row.cell(Role::Wlan);
        if by_code.insert(code.text.as_str(), by_code.len()).is_some() {
            return Err(
                code.error(format!("WLAN {} has a second AP", code.text), "give each AP a `wlan_code` of its own")
            );
        }
        builder.add_ap(row, generation)?;
    }
    let by_folded_code = unique_by_folded_case(&by_code);
    for row in stations {
        let code = row.cell(Role::Wlan);
        let wlan =
            by_code.get(code.text.as_str()).copied().or_else(|| *by_folded_code.get(&code.text.to_lowercase())?);
        let wlan = wlan.ok_or_else(|| {
            code.error(
                format!("WLAN `{}` has no AP", shorten(&code.text)),
                "add a row with `node_type` 0 and this `wlan_code`",
            )
        })?;
        builder.add_station(row, wlan)?;
    }

    let mut scenario = builder.scenario;
    if !system.is_some_and(|system| system.fixes_band) {
        let band = &mut scenario.settings.network.band_channels;
        *band = scenario.wlans.iter().map(|wlan| wlan.allocation.last().number().into()).fold(*band, u32::max);
    }
    for (wlan, row) in scenario.wlans.iter().zip(aps) {
        wlan.validate(&scenario.settings).map_err(|error| row.cells[0].blame(error))?;
    }
    Ok(scenario)
}

fn no_header(source: &Source) -> Error {
    if matches!(Sheet::find(source, &system::ANCHORS), Ok(Some(_))) {
        return Error::input("this is a system file, not a nodes file").help("pass it with --system");
    }
    Error::input("no line is the header of a Komondor nodes file").help(
        "the header starts `node_code;node_type;wlan_code`, and is needed to tell the generation; \
         a bondlab scenario ends in .toml",
    )
}

/// A station's code may differ from its AP's in case, where only one AP can be meant.
fn unique_by_folded_case(by_code: &HashMap<&str, usize>) -> HashMap<String, Option<usize>> {
    let mut folded = HashMap::new();
    for (code, &wlan) in by_code {
        folded.entry(code.to_lowercase()).and_modify(|only| *only = None).or_insert(Some(wlan));
    }
    folded
}

struct Row<'r> {
    cells: &'r [Cell<'r>],
    layout: &'r Layout,
    is_ap: bool,
}

impl<'r> Row<'r> {
    fn new(cells: &'r [Cell<'r>], layout: &'r Layout) -> Result<Self> {
        if cells.len() < layout.required {
            return Err(cells[cells.len() - 1].error(
                format!("this row stops after {} of the {} values that it needs", cells.len(), layout.required),
                format!(
                    "fill it in up to `{}`, with the same separator as the first row",
                    layout.columns[layout.required - 1].0[0]
                ),
            ));
        }
        let mut row = Self { cells, layout, is_ap: false };
        let kind = row.cell(Role::NodeType);
        row.is_ap = match kind.whole("node_type")? {
            0 => true,
            1 => false,
            other => {
                return Err(
                    kind.error(format!("`node_type` cannot be {other}"), "write 0 for an AP or 1 for a station")
                );
            }
        };
        Ok(row)
    }

    fn cell(&self, role: Role) -> &'r Cell<'r> {
        let position = self.layout.columns.iter().position(|column| column.1 == role);
        &self.cells[position.expect("every layout requires this column")]
    }

    fn position(&self) -> Result<Position> {
        let [x, y, z] = [0, 1, 2].map(|axis| self.cell(Role::Coordinate(axis)));
        let position = Position { x_m: x.number("x")?, y_m: y.number("y")?, z_m: z.number("z")? };
        check_position(position).map_err(|error| x.blame(error))?;
        Ok(position)
    }

    fn channel(&self, role: Role, name: &str) -> Result<BasicChannel> {
        let cell = self.cell(role);
        let channel = u8::try_from(cell.whole(name)?).ok().and_then(|index| BasicChannel::new(index.checked_add(1)?));
        let help =
            || format!("Komondor counts channels from 0, and the widest band ends at {}", BasicChannel::LIMIT - 1);
        channel.ok_or_else(|| cell.error(format!("`{name}` cannot be {}", cell.text), help()))
    }

    /// The settings that this row makes of `settings`.
    fn settings(&self, mut settings: Settings, remarks: &mut Remarks) -> Result<Settings> {
        for (index, cell) in self.cells.iter().enumerate() {
            match self.layout.columns.get(index) {
                Some(_) if index >= self.layout.required && cell.text.is_empty() => {}
                // Only APs contend and have a load.
                Some((_, Role::Traffic | Role::Load | Role::LeastSlots | Role::MostSlots)) if !self.is_ap => {}
                Some((_, Role::Number("cw_min" | "packet_bits" | "aggregation_packets"))) if !self.is_ap => {}
                Some(column) => codes::apply(cell, column, &mut settings, remarks)?,
                None if cell.parse().is_some_and(|number| number > 0.0) => {
                    remarks.unsupported("what this extra column sets", "without it", |error| cell.blame(error))?;
                }
                None => {}
            }
        }
        Ok(settings)
    }
}

/// The first AP's settings become the scenario's; other WLANs and nodes keep how they differ.
struct Builder<'r> {
    base: Settings,
    scenario: Scenario,
    remarks: &'r mut Remarks,
}

impl Builder<'_> {
    fn settings_of(&mut self, row: &Row<'_>) -> Result<Settings> {
        let mut own = row.settings(self.base, self.remarks)?;
        if self.scenario.wlans.is_empty() {
            self.scenario.settings = own;
        }
        if own.network != self.scenario.settings.network {
            let blame = |error| row.cell(Role::Frequency).blame(error);
            self.remarks.unsupported("several carrier frequencies at once", "with the first AP's", blame)?;
            own.network = self.scenario.settings.network;
        }
        Ok(own)
    }

    fn add_ap(&mut self, row: &Row<'_>, generation: Generation) -> Result<()> {
        let code = row.cell(Role::Wlan);
        check_name("a `wlan_code`", &code.text).map_err(|error| code.blame(error))?;
        let policy = codes::read_policy(row.cell(Role::Policy), generation, self.remarks)?;
        let own = self.settings_of(row)?;
        let primary = row.channel(Role::Primary, "primary_channel")?;
        let wlan = Wlan {
            name: code.text.clone(),
            allocation: self.allocation(row, primary, &policy)?,
            policy,
            primary,
            ap: Node::at(row.position()?),
            stations: Vec::new(),
            overrides: own.changes_from(&self.scenario.settings),
        };
        self.scenario.wlans.push(wlan);
        Ok(())
    }

    /// The widest aligned channel in the allowed range, which is all that OP, AM and PU can use.
    fn allocation(&mut self, row: &Row<'_>, primary: BasicChannel, policy: &Policy) -> Result<Channel> {
        let first = row.channel(Role::FirstChannel, "min_channel_allowed")?;
        let last = row.channel(Role::LastChannel, "max_channel_allowed")?;
        let mut around = Width::ALL.into_iter().map(|width| Channel::around(primary, width));
        let Some(widest) = around.rfind(|channel| first <= channel.first() && channel.last() <= last) else {
            let [primary, first, last] = [primary, first, last].map(BasicChannel::index);
            return Err(row.cell(Role::Primary).error(
                format!("primary channel {primary} is outside its allocation {first} to {last}"),
                "choose a primary from `min_channel_allowed` to `max_channel_allowed`",
            ));
        };
        let blame = |error| row.cell(Role::LastChannel).blame(error);
        let allowed = last.index() - first.index() + 1;
        if allowed >= 2 * usize::from(Width::Mhz160.channels()) && *policy != Policy::OnlyPrimary {
            self.remarks.unsupported("channels wider than 160 MHz", "with 160 MHz at most", blame)?;
        } else if *policy == Policy::Static && allowed != usize::from(widest.width().channels()) {
            self.remarks.unsupported("static bonding of an unaligned range", "with its widest aligned part", blame)?;
        }
        Ok(widest)
    }

    fn add_station(&mut self, row: &Row<'_>, wlan: usize) -> Result<()> {
        let own = self.settings_of(row)?;
        let wlan = &mut self.scenario.wlans[wlan];
        if row.channel(Role::Primary, "primary_channel")? != wlan.primary {
            let blame = |error| row.cell(Role::Primary).blame(error);
            self.remarks.unsupported("a station on another primary than its AP's", "with the AP's", blame)?;
        }
        let around = self.scenario.settings.with(&wlan.overrides);
        let overrides: Overrides = Settings { node: own.node, ..around }.changes_from(&around);
        wlan.stations.push(Node { position: row.position()?, overrides });
        Ok(())
    }
}
