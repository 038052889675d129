//! The generators of random deployments.

use std::f64::consts::TAU;

use rand::RngExt;
use rand::seq::IndexedRandom;

use super::placement;
use crate::error::{Error, Result};
use crate::radio::{BasicChannel, Channel, Position, Width};
use crate::scenario::settings::rules::{OneOf, Or, Real, Whole};
use crate::scenario::settings::settings_group;
use crate::scenario::{Wlan, default_name, limits};
use crate::seed::{self, Stream};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Kind {
    Uniform,
    Central,
    Grid,
    Files,
}

/// The law of a station's distance from its AP.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Spread {
    Root,
    Uniform,
}

settings_group! {
    /// The settings that shape a deployment.
    struct Shape {
        /// Where APs stand: anywhere, around a WLAN A at the centre, on a square grid, or as `files` say.
        kind: Kind = Kind::Uniform,
            OneOf(&[("uniform", Kind::Uniform), ("central", Kind::Central), ("grid", Kind::Grid), ("files", Kind::Files)]);
        /// The number of WLANs, a central one included.
        wlans: u32 = 25, Whole(1, limits::WLANS as u64);
        /// The side of the square map.
        side_m: f64 = 100.0, Real(1.0, limits::COORDINATE_M / 2.0);
        /// The least distance between two APs. A grid ignores it.
        ap_separation_m: f64 = 10.0, Real(0.0, 10_000.0);
        /// The stations of each WLAN but a central one.
        stations: u32 = 1, Whole(1, 2_000);
        /// The fewest stations of a central WLAN; their number is drawn uniformly.
        central_stations_min: u32 = 1, Whole(1, 2_000);
        /// The most stations of a central WLAN.
        central_stations_max: u32 = 20, Whole(1, 2_000);
        /// The least distance of a station from its AP.
        station_min_m: f64 = 1.0, Real(0.0, 10_000.0);
        /// The greatest distance of a station from its AP.
        station_max_m: f64 = 5.0, Real(0.0, 10_000.0);
        /// Whether that distance grows as the root of a uniform number, as in the authors' files, or is uniform.
        station_spread: Spread = Spread::Root, OneOf(&[("root", Spread::Root), ("uniform", Spread::Uniform)]);
        /// The width of every allocation but a central WLAN's: 20, 40, 80 or 160.
        allocation_mhz: Option<u32> = None, Or(Whole(20, 160), "random");
    }
}

impl Shape {
    /// WLANs under the default policy. Places, stations and channels have separate random streams.
    pub(super) fn generate(&self, band_channels: u32, seed: u64) -> Result<Vec<Wlan>> {
        let fixed_width = self.check(band_channels)?;
        let count = self.wlans as usize;
        let mut random = seed::stream(seed, "places", 0);
        let centre = (self.kind == Kind::Central).then(|| Position::new(self.side_m / 2.0, self.side_m / 2.0));
        let places = match self.kind {
            Kind::Grid => placement::grid(count, self.side_m),
            _ => placement::scatter(count, self.side_m, self.ap_separation_m, centre, &mut random)?,
        };
        let (mut stations, mut channels) = (seed::stream(seed, "stations", 0), seed::stream(seed, "channels", 0));
        let wlan = |(index, ap): (usize, Position)| {
            let is_central = index == 0 && centre.is_some();
            // With a fixed width, only primaries whose channel lies wholly in the band are drawn.
            let usable = band_channels - band_channels % fixed_width.map_or(1, |width| width.channels().into());
            let primary = BasicChannel::from_index(channels.random_range(0..usable) as u8);
            let fits = |&width: &Width| u32::from(Channel::around(primary, width).last().number()) <= band_channels;
            let widths: Vec<_> = Width::ALL.into_iter().filter(fits).collect();
            let width = if is_central { widths.last() } else { fixed_width.as_ref().or(widths.choose(&mut channels)) };
            let mut wlan = Wlan::new(default_name(index), ap).with_channels(primary, *width.unwrap_or(&Width::Mhz20));
            let central_stations = self.central_stations_min..=self.central_stations_max;
            for _ in 0..if is_central { stations.random_range(central_stations) } else { self.stations } {
                wlan = wlan.with_station(self.place_station(ap, &mut stations));
            }
            wlan
        };
        Ok(places.into_iter().enumerate().map(wlan).collect())
    }

    /// Checks the settings against each other, and returns the fixed width if there is one.
    fn check(&self, band_channels: u32) -> Result<Option<Width>> {
        let central =
            if self.kind == Kind::Central { self.central_stations_max.saturating_sub(self.stations) } else { 0 };
        limits::check_size(self.wlans as usize, (self.wlans * (1 + self.stations) + central) as usize)?;
        for (low, high, is_in_order) in [
            ("station_min_m", "station_max_m", self.station_min_m <= self.station_max_m),
            ("central_stations_min", "central_stations_max", self.central_stations_min <= self.central_stations_max),
        ] {
            if !is_in_order {
                return Err(Error::input(format!("`{low}` is above `{high}`")).help(format!("raise `{high}`")));
            }
        }
        let width = |mhz| {
            let mut fitting = Width::ALL.into_iter().filter(|width| u32::from(width.channels()) <= band_channels);
            fitting.find(|width| width.mhz() == mhz).ok_or_else(|| {
                Error::input(format!("`allocation_mhz` cannot be {mhz} in a band of {band_channels} channels"))
                    .help("use 20, 40, 80 or 160, no wider than `band_channels` allows")
            })
        };
        self.allocation_mhz.map(width).transpose()
    }

    fn place_station(&self, ap: Position, random: &mut Stream) -> Position {
        let (angle, uniform) = (TAU * random.random::<f64>(), random.random::<f64>());
        let reach = if self.station_spread == Spread::Root { uniform.sqrt() } else { uniform };
        let distance_m = self.station_min_m + (self.station_max_m - self.station_min_m) * reach;
        placement::rounded(ap.x_m + distance_m * angle.cos(), ap.y_m + distance_m * angle.sin())
    }
}
