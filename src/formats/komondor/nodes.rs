//! Reads a nodes file: a row for each AP and station.

use std::collections::HashMap;
use std::ops::RangeInclusive;

use super::codes::{self, Reading};
use super::features::{Features, drop_paper_settings};
use super::generation::Generation;
use super::layout::{Layout, Role};
use super::row::Row;
use super::sheet::Sheet;
use super::system::{self, System};
use crate::error::{Error, Result, shorten};
use crate::formats::{Draft, Remarks, Source};
use crate::radio::{BasicChannel, Channel, Width};
use crate::scenario::settings::{Overrides, Profile, Settings};
use crate::scenario::{Node, Policy, Scenario, Wlan, check_name};

/// `named` is the generation that the user gave, for a header that fits two, and `profile` the rules that they chose.
pub(crate) fn read(
    source: &Source,
    system: Option<&System>,
    named: Option<Generation>,
    profile: Option<Profile>,
    remarks: &mut Remarks,
) -> Result<Draft> {
    let Some(mut sheet) = Sheet::find(source, &["nodecode", "nodetype", "wlancode"])? else {
        return Err(no_header(source).at(source.whole()));
    };
    let generation = settle_generation(&sheet, named, remarks)?;
    let mut layout = Layout::of_nodes(generation);
    layout.check_header(&sheet)?;
    if let Some(end) = layout.leave_out_own_columns(&sheet, remarks)? {
        sheet.rows.iter_mut().for_each(|row| row.truncate(end));
    }
    let rows = sheet.rows.iter().map(|cells| Row::new(cells, &layout)).collect::<Result<Vec<_>>>()?;
    let mut base = system.map_or_else(Reading::default, |system| system.reading);
    match profile {
        // Stored runs are known by the scenario that was read, and these two have always read it alike.
        Some(Profile::Paper | Profile::Archive) => {}
        Some(profile) => base.settings.network.profile = profile,
        None if generation == Generation::Y2018 => {}
        None => remarks.note(
            "this file is for a Komondor of 2020 or later, which has other rules than the paper's that are used \
             here; --profile komondor-2020 gives that release's results",
        ),
    }
    let is_standard = base.settings.network.profile.is_standard();
    check_spatial_reuse(&rows, is_standard, remarks)?;
    let (aps, stations): (Vec<_>, Vec<_>) = rows.iter().partition(|row| row.is_ap);

    let mut builder = Builder {
        base,
        features: is_standard.then(|| Features::of(&aps, remarks)).transpose()?,
        scenario: Scenario::default(),
        has_narrow_station: false,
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
    let objection = (scenario.wlans.iter().zip(aps))
        .find_map(|(wlan, row)| Some(row.cells[0].blame(wlan.validate(&scenario.settings).err()?).into_objection()));
    Ok((scenario, objection))
}

/// 2024 and 2026 read one header alike, but for the policy codes 5 and 6 and a 27th value.
fn settle_generation(sheet: &Sheet<'_>, named: Option<Generation>, remarks: &mut Remarks) -> Result<Generation> {
    const NAME_ONE: &str = "name one with --komondor-generation 2024 or 2026, or `komondor_generation` in a manifest";
    let fitting = Generation::fitting(sheet)?;
    match (named, fitting) {
        (Some(named), _) if fitting.contains(&named) => return Ok(named),
        (Some(named), _) => {
            let message = format!("this header is that of Komondor {}, not {}", fitting[0].year(), named.year());
            return Err(sheet.blame_header(Error::input(message).help("leave the generation unnamed")));
        }
        (None, &[only]) => return Ok(only),
        _ => {}
    }
    let layout = Layout::of_nodes(fitting[0]);
    let policy = layout.columns.iter().position(|column| column.1 == Role::Policy).unwrap_or_default();
    let cells = |column: usize| sheet.rows.iter().filter_map(move |row| row.get(column));
    let fits_both = "the header fits Komondor 2024 and 2026";
    let names_colour = sheet.names.iter().any(|name| name.starts_with("bss"));
    if let Some(cell) = Generation::level_past_2024(sheet).filter(|_| names_colour) {
        return Err(cell.error("the header is that of Komondor 2024, but this row has the 31 values of 2026", NAME_ONE));
    }
    if let Some(cell) = cells(policy).find(|cell| cell.parse() == Some(6.0)) {
        let error =
            cell.error(format!("{fits_both}: policy 6 is PU in 2024, and preamble puncturing in 2026"), NAME_ONE);
        if !remarks.ignore_unsupported {
            return Err(error);
        }
        remarks.warn(&error);
    } else if let Some(cell) = cells(policy).find(|cell| cell.parse() == Some(5.0)) {
        remarks.warn(&cell.error(format!("{fits_both}: policy 5 is read as PU, which it is only in 2026"), NAME_ONE));
    } else if let Some(cell) = cells(layout.required).next().filter(|_| sheet.names.len() <= layout.required) {
        remarks
            .warn(&cell.error(format!("{fits_both}: this is read as RTS/CTS, but is `bss_color` in 2024"), NAME_ONE));
    }
    Ok(fitting[0])
}

/// A colour changes something only with an OBSS-PD level above the CCA threshold, and another colour about.
fn check_spatial_reuse(rows: &[Row<'_>], is_standard: bool, remarks: &mut Remarks) -> Result<()> {
    let value = |row: &Row<'_>, role, name| row.optional(role).map(|cell| cell.number(name)).transpose();
    let colours = rows.iter().map(|row| value(row, Role::Colour, "bss_color")).collect::<Result<Vec<_>>>()?;
    let has_several = colours.iter().any(|colour| *colour != colours[0]);
    for (row, _) in rows.iter().zip(&colours).filter(|(_, colour)| has_several && colour.is_some_and(|c| c >= 0.0)) {
        let is_grouped = value(row, Role::ReuseGroup, "srg")?.is_some_and(|group| group >= 0.0);
        let levels = [
            value(row, Role::ObssPd, "obss_pd")?,
            value(row, Role::GroupObssPd, "srg_obss_pd")?.filter(|_| is_grouped),
        ];
        let cca = value(row, Role::Number("cca_dbm"), "sensitivity")?;
        let blame = |error| row.cell(Role::Colour).blame(error);
        if !is_standard && levels.into_iter().any(|level| level > cca) {
            remarks.needs_profile("spatial reuse", Profile::Standard, "without it", blame)?;
        } else if levels[1] > cca && levels[1] != levels[0] {
            remarks.unsupported("spatial reuse groups", "with `non_srg_obss_pd` towards all", blame)?;
        }
    }
    Ok(())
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

fn widest_within(primary: BasicChannel, allowed: RangeInclusive<BasicChannel>, limit: Width) -> Option<Channel> {
    let mut around =
        Width::EVERY.into_iter().filter(|&width| width <= limit).map(|width| Channel::around(primary, width));
    around.rfind(|channel| allowed.contains(&channel.first()) && allowed.contains(&channel.last()))
}

/// The first AP's settings become the scenario's; other WLANs and nodes keep how they differ.
struct Builder<'r> {
    base: Reading,
    /// Under the standard's rules.
    features: Option<Features>,
    scenario: Scenario,
    has_narrow_station: bool,
    remarks: &'r mut Remarks,
}

impl Builder<'_> {
    fn settings_of(&mut self, row: &Row<'_>) -> Result<Settings> {
        let mut own = row.settings(self.base, self.remarks)?;
        if self.features.is_some() {
            drop_paper_settings(&mut own, self.remarks);
        }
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
        let profile = self.base.settings.network.profile;
        let (policy, punctures) = codes::read_policy(row.cell(Role::Policy), generation, profile, self.remarks)?;
        let mut own = self.settings_of(row)?;
        let primary = row.channel(Role::Primary, "primary_channel")?;
        let mut wlan = Wlan {
            is_locked: false,
            measured: None,
            classes: Vec::new(),
            name: code.text.clone(),
            allocation: self.allocation(row, primary, &policy)?,
            policy,
            primary,
            ap: Node::at(row.position()?),
            stations: Vec::new(),
            links: Vec::new(),
            flows: Vec::new(),
            overrides: Overrides::default(),
        };
        if let Some(features) = &self.features {
            features.add(row, wlan.allocation.width(), punctures, &mut own, self.remarks)?;
            wlan.set_links(features.links(&wlan).map_err(|error| row.cell(Role::Primary).blame(error))?);
        }
        wlan.overrides = own.changes_from(&self.scenario.settings);
        self.scenario.wlans.push(wlan);
        Ok(())
    }

    /// The widest aligned channel in the allowed range, which is all that OP, AM and PU can use.
    fn allocation(&mut self, row: &Row<'_>, primary: BasicChannel, policy: &Policy) -> Result<Channel> {
        let first = row.channel(Role::FirstChannel, "min_channel_allowed")?;
        let last = row.channel(Role::LastChannel, "max_channel_allowed")?;
        let limit = if self.features.is_some() { Width::Mhz320 } else { Width::Mhz160 };
        let Some(widest) = widest_within(primary, first..=last, limit) else {
            let [primary, first, last] = [primary, first, last].map(BasicChannel::index);
            return Err(row.cell(Role::Primary).error(
                format!("primary channel {primary} is outside its allocation {first} to {last}"),
                "choose a primary from `min_channel_allowed` to `max_channel_allowed`",
            ));
        };
        let blame = |error| row.cell(Role::LastChannel).blame(error);
        let allowed = last.index() - first.index() + 1;
        if allowed >= Width::Mhz320.channels().into() && limit < Width::Mhz320 && *policy != Policy::OnlyPrimary {
            self.remarks.needs_profile(
                "channels wider than 160 MHz",
                Profile::Standard,
                "with 160 MHz at most",
                blame,
            )?;
        } else if *policy == Policy::Static && allowed != usize::from(widest.width().channels()) {
            self.remarks.unsupported("static bonding of an unaligned range", "with its widest aligned part", blame)?;
        }
        Ok(widest)
    }

    fn add_station(&mut self, row: &Row<'_>, wlan: usize) -> Result<()> {
        let mut own = self.settings_of(row)?;
        let wlan = &mut self.scenario.wlans[wlan];
        if row.channel(Role::Primary, "primary_channel")? != wlan.primary {
            let blame = |error| row.cell(Role::Primary).blame(error);
            self.remarks.unsupported("a station on another primary than its AP's", "with the AP's", blame)?;
        }
        let first = row.channel(Role::FirstChannel, "min_channel_allowed")?;
        let last = row.channel(Role::LastChannel, "max_channel_allowed")?;
        let is_narrower = first > wlan.allocation.first() || last < wlan.allocation.last();
        let around = self.scenario.settings.with(&wlan.overrides);
        own.node.generation = around.node.generation;
        if is_narrower && self.features.is_some() {
            own.node.max_width_mhz =
                Some(widest_within(wlan.primary, first..=last, Width::Mhz320).map_or(Width::Mhz20, Channel::width));
        } else if is_narrower
            && wlan.policy != Policy::OnlyPrimary
            && !std::mem::replace(&mut self.has_narrow_station, true)
        {
            self.remarks.warn(&row.cell(Role::LastChannel).error(
                "this station is allowed a narrower channel than its AP, which the paper's rules do not model",
                "going on with the AP's channels, here and for any other such station; --profile standard models it",
            ));
        }
        let overrides: Overrides = Settings { node: own.node, ..around }.changes_from(&around);
        wlan.stations.push(Node { overrides, ..Node::at(row.position()?) });
        Ok(())
    }
}
