//! The generators of random deployments.

use std::f64::consts::TAU;

use rand::RngExt;

use super::buildings::{Block, Use};
use super::channels::Menu;
use super::placement;
use crate::error::{Error, Result};
use crate::radio::{Band, ChannelList, Position};
use crate::scenario::settings::rules::{Channels, OneOf, Or, Real, Whole};
use crate::scenario::settings::{BANDS, settings_with_needs};
use crate::scenario::{Node, Scenario, Wlan, default_name, limits};
use crate::seed::{self, Stream};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Kind {
    Uniform,
    Central,
    Grid,
    Files,
    Residential,
    Enterprise,
}

impl Kind {
    pub fn is_building(self) -> bool {
        matches!(self, Self::Residential | Self::Enterprise)
    }
}

/// Where stations stand, and whose they are.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Placement {
    AroundAp,
    Map,
}

/// The law of a station's distance from its AP.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Spread {
    Root,
    Uniform,
}

/// What a setting of the generator can need in order to have any effect.
#[derive(Clone, Copy)]
pub(crate) enum Need {
    /// A map, not a building.
    Open,
    /// APs at random places.
    Scattered,
    Centre,
    AroundAp,
    Building,
}

settings_with_needs! {
    /// The settings that shape a deployment.
    struct Shape needs Need {
        /// Where APs stand: anywhere, around a WLAN A at the centre, on a square grid, as `files` say, or in a building of TGax.
        kind: Kind = Kind::Uniform,
            OneOf(&[("uniform", Kind::Uniform), ("central", Kind::Central), ("grid", Kind::Grid), ("files", Kind::Files), ("residential", Kind::Residential), ("enterprise", Kind::Enterprise)]) => [];
        /// The number of WLANs, a central one included.
        wlans: u32 = 25, Whole(1, limits::WLANS as u64) => [Need::Open];
        /// The side of the square map.
        side_m: f64 = 100.0, Real(1.0, limits::COORDINATE_M / 2.0) => [Need::Open];
        /// The least distance between two APs. A grid ignores it.
        ap_separation_m: f64 = 10.0, Real(0.0, 10_000.0) => [Need::Scattered];
        /// The stations of each WLAN but a central one.
        stations: u32 = 1, Whole(1, 2_000) => [];
        /// The fewest stations of a central WLAN; their number is drawn uniformly.
        central_stations_min: u32 = 1, Whole(1, 2_000) => [Need::Centre];
        /// The most stations of a central WLAN.
        central_stations_max: u32 = 20, Whole(1, 2_000) => [Need::Centre];
        /// The least distance of a station from its AP.
        station_min_m: f64 = 1.0, Real(0.0, 10_000.0) => [Need::Open, Need::AroundAp];
        /// The greatest distance of a station from its AP.
        station_max_m: f64 = 5.0, Real(0.0, 10_000.0) => [Need::Open, Need::AroundAp];
        /// How a station's distance from its AP is drawn: as the root of a uniform number, as in the files of the paper's authors, or uniformly.
        station_spread: Spread = Spread::Root, OneOf(&[("root", Spread::Root), ("uniform", Spread::Uniform)]) => [Need::Open, Need::AroundAp];
        /// The width of every allocation but a central WLAN's: 20, 40, 80, 160 or 320. A random one is up to 160.
        allocation_mhz: Option<u32> = None, Or(Whole(20, 320), "random") => [];
        /// The band of all WLANs.
        band_ghz: Band = Band::Ghz5, BANDS => [];
        /// The real channels to draw from. The usual ones are 1, 6 and 11; in 5 GHz `band_channels` of them from 36 up; and in 6 GHz 1 to 61.
        channels: Option<ChannelList> = None, Or(Channels, "usual") => [];
        /// `map` spreads all stations over the map. Each joins the AP of the least path loss, and an AP that none joins is left out.
        station_placement: Placement = Placement::AroundAp, OneOf(&[("around-ap", Placement::AroundAp), ("map", Placement::Map)]) => [];
        /// The floors of a building. TGax has 5 of flats, or 1 of offices.
        floors: Option<u32> = None, Or(Whole(1, 200), "tgax") => [Need::Building];
        /// The rooms in each of a floor's two rows. TGax has 10 flats, or 4 offices.
        rooms_per_row: Option<u32> = None, Or(Whole(1, 1_000), "tgax") => [Need::Building];
    }
}

impl Shape {
    fn block(&self) -> Option<Block> {
        let kind = match self.kind {
            Kind::Residential => Use::Residential,
            Kind::Enterprise => Use::Enterprise,
            _ => return None,
        };
        Some(Block::new(kind, self.floors, self.rooms_per_row))
    }

    /// What the field at an index needs and does not have, in words.
    pub(super) fn lack_of(&self, field: usize) -> Option<&'static str> {
        Self::NEEDS[field].iter().find_map(|need| {
            let (is_met, words) = match need {
                Need::Open => (!self.kind.is_building(), "a `kind` that is no building"),
                Need::Scattered => {
                    (matches!(self.kind, Kind::Uniform | Kind::Central), "a `kind` of \"uniform\" or \"central\"")
                }
                Need::Centre => (self.kind == Kind::Central, "`kind = \"central\"`"),
                Need::AroundAp => (self.has_own_stations(), "`station_placement = \"around-ap\"`"),
                Need::Building => (self.kind.is_building(), "a `kind` of \"residential\" or \"enterprise\""),
            };
            (!is_met).then_some(words)
        })
    }

    /// Whether each WLAN is generated with stations of its own.
    pub(super) fn has_own_stations(&self) -> bool {
        self.station_placement == Placement::AroundAp
    }

    /// Whether channels are drawn from the first `band_channels`.
    pub(super) fn counts_channels(&self) -> bool {
        self.band_ghz == Band::Ghz5 && self.channels.is_none()
    }

    /// A place for the `nth` station of the WLAN at an index, whose AP is at `ap`.
    pub(super) fn own_station(&self, index: usize, ap: Position, nth: u32, random: &mut Stream) -> Position {
        match self.block() {
            Some(block) => block.station(index, nth, random),
            None => self.place_station(ap, random),
        }
    }

    /// Of its APs.
    pub(super) fn count(&self) -> usize {
        self.block().map_or(self.wlans as usize, Block::aps)
    }

    /// Gives a scenario its WLANs, under the default policy. Places, stations and channels have separate random streams.
    pub(super) fn generate(&self, scenario: &mut Scenario, seed: u64) -> Result<()> {
        self.check()?;
        let menu =
            Menu::new(self.band_ghz, self.channels, scenario.settings.network.band_channels, self.allocation_mhz)?;
        let (count, block, mut random) = (self.count(), self.block(), seed::stream(seed, "places", 0));
        let centre = (self.kind == Kind::Central).then(|| Position::new(self.side_m / 2.0, self.side_m / 2.0));
        let places = match (block, self.kind) {
            (Some(block), _) => (0..count).map(|ap| block.ap(ap, &mut random)).collect(),
            (_, Kind::Grid) => placement::grid(count, self.side_m),
            _ => placement::scatter(count, self.side_m, self.ap_separation_m, centre, &mut random)?,
        };
        let (mut stations, mut channels) = (seed::stream(seed, "stations", 0), seed::stream(seed, "channels", 0));
        let wlan = |(index, ap): (usize, Position)| {
            let is_central = index == 0 && centre.is_some();
            let mut wlan = menu.draw(Wlan::new(default_name(index), ap), is_central, &mut channels);
            let central_stations = self.central_stations_min..=self.central_stations_max;
            for nth in 0..if is_central { stations.random_range(central_stations) } else { self.stations } {
                wlan = wlan.with_station(match (block, self.station_placement) {
                    (_, Placement::AroundAp) => self.own_station(index, ap, nth, &mut stations),
                    (Some(block), Placement::Map) => {
                        block.station(stations.random_range(0..count), stations.random_range(0..16), &mut stations)
                    }
                    (None, Placement::Map) => placement::anywhere(self.side_m, &mut stations),
                });
            }
            wlan
        };
        scenario.wlans = places.into_iter().enumerate().map(wlan).collect();
        block.iter().for_each(|block| block.furnish(scenario));
        if self.station_placement == Placement::Map {
            associate(scenario);
        }
        Ok(())
    }

    /// Checks the settings against each other.
    fn check(&self) -> Result<()> {
        let central =
            if self.kind == Kind::Central { self.central_stations_max.saturating_sub(self.stations) } else { 0 };
        limits::check_size(self.count(), self.count() * (1 + self.stations as usize) + central as usize)?;
        if self.kind == Kind::Central && self.station_placement == Placement::Map {
            return Err(
                Error::input("stations on the map might all leave the central WLAN").help("use `kind = \"uniform\"`")
            );
        }
        for (low, high, is_in_order) in [
            ("station_min_m", "station_max_m", self.station_min_m <= self.station_max_m),
            ("central_stations_min", "central_stations_max", self.central_stations_min <= self.central_stations_max),
        ] {
            if !is_in_order {
                return Err(Error::input(format!("`{low}` is above `{high}`")).help(format!("raise `{high}`")));
            }
        }
        Ok(())
    }

    fn place_station(&self, ap: Position, random: &mut Stream) -> Position {
        let (angle, uniform) = (TAU * random.random::<f64>(), random.random::<f64>());
        let reach = if self.station_spread == Spread::Root { uniform.sqrt() } else { uniform };
        let distance_m = self.station_min_m + (self.station_max_m - self.station_min_m) * reach;
        placement::rounded(ap.x_m + distance_m * angle.cos(), ap.y_m + distance_m * angle.sin())
    }
}

/// Each station joins the AP of the least path loss, before any shadowing. An AP that none joins would never send.
fn associate(scenario: &mut Scenario) {
    let stations: Vec<Node> = scenario.wlans.iter_mut().flat_map(|wlan| std::mem::take(&mut wlan.stations)).collect();
    for station in stations {
        let (model, building) = (scenario.settings.network.loss(), scenario.building());
        let loss = |wlan: &Wlan| match wlan.ap.position.distance_m(station.position) {
            distance_m if building.walls.is_empty() && building.floor_height_m.is_none() => distance_m,
            distance_m => model.over(distance_m).0 + building.loss(wlan.ap.position, station.position).0,
        };
        let best = scenario
            .wlans
            .iter()
            .map(loss)
            .enumerate()
            .min_by(|a, b| a.1.total_cmp(&b.1))
            .map_or(0, |(index, _)| index);
        scenario.wlans[best].stations.push(station);
    }
    scenario.wlans.retain(|wlan| !wlan.stations.is_empty());
}
