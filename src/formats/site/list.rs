//! A site as its file has it, whatever the format.

use std::collections::BTreeSet;

use super::options::SiteOptions;
use super::spellings::Address;
use super::units::Unit;
use crate::error::Error;
use crate::radio::{Band, Position, RealChannel, Wall, Width};
use crate::scenario::settings::rules::Real;

pub(super) const POWERS_DBM: Real = Real(-20.0, 36.0);
pub(super) const HEIGHTS_M: Real = Real(0.0, 500.0);
pub(super) const STOREY_M: f64 = 3.0;
/// Maps that have no relation stand this many storeys apart, through which no signal gets.
const STOREYS_BETWEEN_MAPS: i32 = 30;

/// Where a row is, as the list has it.
#[derive(Clone, Debug, Default, PartialEq, Eq, PartialOrd, Ord)]
pub(super) struct Level {
    pub map: String,
    pub floor: Option<i32>,
}

/// One radio. `None` is what the file leaves open.
#[derive(Clone)]
pub(super) struct Ap {
    pub name: String,
    /// On the ground.
    pub place: Option<Position>,
    pub level: Level,
    pub height_m: Option<f64>,
    pub band: Band,
    pub channel: Option<RealChannel>,
    pub width: Option<Width>,
    pub power_dbm: Option<f64>,
    /// Of its antenna.
    pub gain_db: Option<f64>,
    pub clients: Option<u32>,
    pub load_mbps: Option<f64>,
    pub is_locked: bool,
    /// Its BSSIDs.
    pub addresses: Vec<Address>,
}

impl Ap {
    pub fn new(name: String, band: Band) -> Self {
        Self {
            name,
            place: None,
            level: Level::default(),
            height_m: None,
            band,
            channel: None,
            width: None,
            power_dbm: None,
            gain_db: None,
            clients: None,
            load_mbps: None,
            is_locked: false,
            addresses: Vec::new(),
        }
    }

    /// An AP with no clients still has one station, to which it sends nothing.
    pub fn stations(&self, options: &SiteOptions) -> usize {
        self.clients.unwrap_or(options.clients).max(1) as usize
    }
}

#[derive(Default)]
pub(super) struct List {
    pub aps: Vec<Ap>,
    /// Those of the APs that came from scans, and follow the site's own.
    pub neighbours: usize,
    /// Those that are down, or in another band.
    pub left_out: Vec<Ap>,
    /// Each with the level that it names.
    pub walls: Vec<(Wall, Level)>,
    /// From one floor to the next, if the file says.
    pub storey_m: Option<f64>,
    /// Whether the column of loads counts packets. They are then held as Mb/s of packets of the default size.
    pub has_loads_in_packets: bool,
    pub unit: Unit,
    /// The first row's position, in that unit.
    pub origin: [f64; 2],
    /// What the reader has assumed or passed over, in sentences.
    pub notes: Vec<String>,
    pub doubts: Vec<Error>,
}

impl List {
    /// Without the neighbours that scans have brought.
    pub fn own(&self) -> &[Ap] {
        &self.aps[..self.aps.len() - self.neighbours]
    }

    pub fn has_positions(&self) -> bool {
        self.aps[0].place.is_some()
    }

    /// Keeps the radios of one band: the wanted one, or else the first of 5, 6 and 2.4 GHz that has any.
    pub fn keep_one_band(&mut self, wanted: Option<Band>) {
        let has = |&band: &Band| self.aps.iter().any(|ap| ap.band == band);
        let Some(band) = wanted.into_iter().chain([Band::Ghz5, Band::Ghz6, Band::Ghz2_4]).find(has) else { return };
        let before = self.left_out.len();
        self.left_out.extend(self.aps.extract_if(.., |ap| ap.band != band));
        let others = self.left_out.len() - before;
        self.notes.extend(
            (others > 0).then(|| {
                format!("The radios in {band} are read, and {others} in other bands are not; --band chooses.")
            }),
        );
    }

    /// Gives the APs that have no clients or no load the usual number, and the median load of the others.
    pub fn wake_idle_aps(&mut self) {
        let mut loads = Vec::from_iter(self.aps.iter().filter_map(|ap| ap.load_mbps).filter(|&mbps| mbps > 0.0));
        loads.sort_by(f64::total_cmp);
        if loads.is_empty() && self.aps.iter().any(|ap| !ap.is_locked && ap.load_mbps.is_some()) {
            self.notes.push("Every load in the list is 0, which is taken for no load given.".to_owned());
        }
        let mut names = Vec::new();
        for ap in self.aps.iter_mut().filter(|ap| !ap.is_locked && (ap.clients == Some(0) || ap.load_mbps == Some(0.0)))
        {
            ap.clients = ap.clients.filter(|&count| count > 0);
            ap.load_mbps = ap.load_mbps.filter(|&mbps| mbps > 0.0).or(loads.get(loads.len() / 2).copied());
            names.push(ap.name.clone());
        }
        let names = some_of(names, ", ");
        self.notes.extend(
            (!names.is_empty())
                .then(|| format!("APs that are idle in the list are planned as if they had clients: {names}.")),
        );
    }

    pub fn storeys(&self) -> Storeys<'_> {
        let floors = || self.aps.iter().map(|ap| ap.level.floor.unwrap_or(0));
        let (lowest, highest) = (floors().fold(0, i32::min), floors().fold(0, i32::max));
        let maps = self.aps.iter().map(|ap| ap.level.map.as_str()).collect::<BTreeSet<_>>().into_iter().collect();
        let heights = self.aps.iter().filter_map(|ap| Some(ap.height_m? + 0.1));
        let height_m = heights.fold(self.storey_m.unwrap_or(STOREY_M), f64::max);
        Storeys { maps, lowest, per_map: highest - lowest + STOREYS_BETWEEN_MAPS, height_m }
    }
}

/// Numbers the levels of a list from 0, as storeys of one building.
pub(super) struct Storeys<'l> {
    pub maps: Vec<&'l str>,
    lowest: i32,
    per_map: i32,
    pub height_m: f64,
}

impl Storeys<'_> {
    pub fn number(&self, level: &Level) -> i32 {
        self.maps.iter().position(|map| *map == level.map).unwrap_or(0) as i32 * self.per_map + level.floor.unwrap_or(0)
            - self.lowest
    }

    /// The height of a level's floor above the ground.
    pub fn floor_m(&self, level: &Level) -> f64 {
        f64::from(self.number(level)) * self.height_m
    }
}

/// Some names in words. A long list is cut short.
pub(crate) fn some_of(names: impl IntoIterator<Item = impl AsRef<str>>, joint: &str) -> String {
    const MOST_NAMED: usize = 5;
    let mut names = Vec::from_iter(names.into_iter().map(|name| name.as_ref().to_owned()));
    if names.len() > MOST_NAMED {
        names.splice(MOST_NAMED.., [format!("{} more", names.len() - MOST_NAMED)]);
    }
    names.join(joint)
}
