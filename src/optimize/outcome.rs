//! A finished plan, and its tables.

use std::fmt;
use std::path::PathBuf;

use super::verdict::Contender;
use crate::radio::{Band, Width};
use crate::scenario::Scenario;
use crate::tables::{Cell, DataFrame, Forms, frame, row};

/// How an AP is set, and what the model predicts for it.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct PlannedAp {
    /// Its name at the site.
    pub name: String,
    /// That of its channel.
    pub band: Band,
    /// The primary.
    pub channel: u8,
    /// Around the primary.
    pub width: Width,
    /// Within the country's limit.
    pub tx_power_dbm: f64,
    /// The mean over the verdict's trials.
    pub throughput_mbps: f64,
    /// Whether the plan had to leave it as it is.
    pub is_locked: bool,
    /// Whether these were given or chosen, and not just assumed.
    pub(super) has_known_power: bool,
    pub(super) has_known_width: bool,
}

impl PlannedAp {
    /// A width or a power that nobody has given is marked, or left out.
    pub(super) fn setting(&self) -> String {
        let band = if self.band == Band::Ghz5 { String::new() } else { format!(" of {}", self.band) };
        let power = if self.has_known_power { format!(", {} dBm", self.tx_power_dbm) } else { String::new() };
        let assumed = if self.has_known_width { "" } else { " (assumed)" };
        format!("channel {}{band}, {} MHz{assumed}{power}", self.channel, self.width.mhz())
    }

    /// What to do, in words.
    pub(super) fn change_from(&self, today: Option<&Self>) -> String {
        match today {
            Some(_) if self.is_locked => "locked".to_owned(),
            Some(today) if today.setting() == self.setting() => "no change".to_owned(),
            _ => self.setting() + if self.is_locked { " (locked)" } else { "" },
        }
    }
}

/// How the plan that was found fares in one of the buildings that the site might be. The figures are those that the advice
/// rests on: the goal's, or the room to spare where the goal cannot tell plans apart.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct BuildingResult {
    /// In plain words, such as `very closed`.
    pub name: String,
    /// Its model, or its exponent and its shadowing.
    pub path_loss: String,
    /// The mean of its trials.
    pub found: f64,
    /// The same under today's plan, if there is one.
    pub today: Option<f64>,
    /// By how much the plan is better, as a share of today's figure.
    pub gain: Option<f64>,
}

/// What [`Planner::run`](crate::Planner::run) gives. Printing it shows each AP's change, and the conclusions.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct ChannelPlan {
    /// That of the site's file.
    pub name: String,
    /// It holds `report.html`.
    pub folder: PathBuf,
    /// The plan to use, in the order of the site. It is today's if nothing safely beats that.
    pub aps: Vec<PlannedAp>,
    /// The same under today's plan, if there is one.
    pub today: Option<Vec<PlannedAp>>,
    /// The site under the plan to use, with one draw of clients.
    pub scenario: Scenario,
    /// The best plan that the search found, then today's if there is one, and then the baselines from the best down.
    pub verdict: Vec<Contender>,
    /// From the most open to the most closed.
    pub buildings: Vec<BuildingResult>,
    /// The verdict in sentences.
    pub conclusions: Vec<String>,
    /// What the site did not say, and how the figures were made.
    pub assumptions: Vec<String>,
    /// What looks wrong in the site.
    pub warnings: Vec<String>,
}

/// More digits would claim more than the simulations show.
pub(super) fn rounded(value: f64) -> Cell {
    ((value * 100.0).round() / 100.0 + 0.0).into()
}

impl ChannelPlan {
    pub(crate) fn table(&self) -> DataFrame {
        let row = |ap: &PlannedAp| {
            row![
                "name" => ap.name.as_str(),
                "band_ghz" => ap.band.ghz(),
                "channel" => ap.channel,
                "width_mhz" => ap.width.mhz(),
                "tx_power_dbm" => ap.tx_power_dbm,
                "throughput_mbps" => rounded(ap.throughput_mbps),
                "locked" => ap.is_locked,
            ]
        };
        frame(self.aps.iter().map(row))
    }

    pub(super) fn buildings_table(&self) -> DataFrame {
        let row = |own: &BuildingResult| {
            let [today, gain] =
                [own.today, own.gain.map(|gain| 100.0 * gain)].map(|value| value.map_or(Cell::Real(None), rounded));
            row!["building" => own.name.as_str(), "path_loss" => own.path_loss.as_str(), "today" => today, "found" => rounded(own.found), "gain_percent" => gain]
        };
        frame(self.buildings.iter().map(row))
    }

    fn changes_table(&self) -> DataFrame {
        let row = |(index, ap): (usize, &PlannedAp)| {
            let today = self.today.as_ref().map(|today| &today[index]);
            let setting = ap.change_from(today);
            let before =
                today.map(|today| row!["today" => today.setting(), "today_mbps" => rounded(today.throughput_mbps)]);
            [
                row!["name" => ap.name.as_str()],
                before.unwrap_or_default(),
                row!["plan" => setting, "plan_mbps" => rounded(ap.throughput_mbps)],
            ]
            .concat()
        };
        frame(self.aps.iter().enumerate().map(row))
    }

    pub(crate) fn verdict_table(&self) -> DataFrame {
        let row = |(index, own): (usize, &Contender)| {
            let lead = |value: f64| if index == 0 { Cell::Real(None) } else { rounded(value) };
            row![
                "plan" => own.name.as_str(),
                "figure" => rounded(own.figure),
                "figure_low" => rounded(own.interval.0),
                "figure_high" => rounded(own.interval.1),
                "lead" => lead(own.lead),
                "lead_low" => lead(own.lead_interval.0),
                "lead_high" => lead(own.lead_interval.1),
                "geometric_mean_mbps" => rounded(own.geometric_mean_mbps),
                "total_mbps" => rounded(own.total_mbps),
                "worst_mbps" => rounded(own.worst_mbps),
                "figure_least" => rounded(own.range.0),
                "figure_most" => rounded(own.range.1),
                "room_mbps" => own.room_mbps.map_or(Cell::Real(None), rounded),
            ]
        };
        frame(self.verdict.iter().enumerate().map(row))
    }
}

impl fmt::Display for ChannelPlan {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        writeln!(f, "{}\n{}\n{}", self.changes_table().text(), self.conclusions.join("\n"), super::words::CAVEAT)
    }
}
