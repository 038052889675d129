//! What a list of APs leaves open, and the clients that are drawn for it.

use std::collections::BTreeMap;
use std::f64::consts::TAU;
use std::sync::Arc;

use rand::RngExt;

use super::measured::{End, Signals, Survey};
use super::settings::{Assignment, Settings};
use super::{Scenario, Wlan};
use crate::radio::Position;
use crate::seed::Stream;

/// Above the floor.
pub(crate) const CLIENT_HEIGHT_M: f64 = 1.0;
/// After this many places that another AP would serve better, a client takes the last.
const TRIES: u32 = 20;

#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Listing {
    /// Clients stand within this of their AP, seen from above. It is `None` until APs without positions have been given some.
    pub radius_m: Option<f64>,
    /// Whether the list gave every AP a channel.
    pub has_channels: bool,
    /// What the list did not say, in sentences.
    pub assumptions: Vec<String>,
    /// What the list calls each storey.
    pub floors: BTreeMap<i32, String>,
    /// For each WLAN, its load if that was given in Mb/s.
    pub loads: Vec<Option<ListedLoad>>,
    /// For each WLAN, whether the list gave its width.
    pub has_widths: Vec<bool>,
    /// What was given beside the list. [`Scenario::take_in_measurements`] makes it count.
    pub signals: Option<Arc<Signals>>,
    pub survey: Option<Arc<Survey>>,
}

/// How far clients are from their AP, where the median AP is this far from the nearest other.
pub(crate) fn usual_radius_m(spacing_m: Option<f64>) -> f64 {
    (6.0 * spacing_m.unwrap_or(f64::INFINITY)).clamp(30.0, 100.0).round() / 10.0
}

/// A load in Mb/s. The setting counts packets, so it has to follow their size.
#[derive(Clone, Debug, PartialEq)]
pub(crate) struct ListedLoad {
    mbps: f64,
    /// What the WLAN was last given for it.
    pub setting: Assignment,
}

impl ListedLoad {
    pub fn new(mbps: f64, packet_bits: u32) -> Self {
        /// The most that the setting takes, which is several times what any WLAN can send.
        const MOST_PACKETS_PER_S: f64 = 1e7;
        let packets_per_s = (mbps * 1e6 / f64::from(packet_bits)).min(MOST_PACKETS_PER_S);
        let setting = Assignment::new("load_packets_per_s", &packets_per_s.into());
        Self { mbps, setting: setting.expect("a listed load is not negative") }
    }
}

impl Listing {
    /// Keeps the loads at their Mb/s after a change of the packets' size. A load that was set anew is left alone.
    pub(super) fn keep_loads(&mut self, wlans: &mut [Wlan], settings: &Settings) {
        for (load, wlan) in self.loads.iter_mut().zip(wlans) {
            if let Some(load) = load.as_mut().filter(|load| wlan.overrides.iter().any(|own| *own == load.setting)) {
                *load = ListedLoad::new(load.mbps, settings.with(&wlan.overrides).wlan.packet_bits);
                wlan.overrides.insert(load.setting.clone());
            }
        }
    }

    /// Whether the positions of the site's own APs are known, and not just guessed from their signals.
    pub fn has_positions(&self) -> bool {
        self.signals.as_ref().is_none_or(|signals| signals.is_placed.contains(&true))
    }
}

/// A place for a client of the AP at `own`: uniform over the part of its disc that it serves.
fn place_client(
    own: Position,
    radius_m: f64,
    z_m: f64,
    serves: impl Fn(Position) -> bool,
    random: &mut Stream,
) -> Position {
    let mut client = own;
    for _ in 0..TRIES {
        let (angle, reach_m) = (TAU * random.random::<f64>(), radius_m * random.random::<f64>().sqrt());
        let [x_m, y_m] =
            [own.x_m + reach_m * angle.cos(), own.y_m + reach_m * angle.sin()].map(|m| (m * 100.0).round() / 100.0);
        client = Position { x_m, y_m, z_m };
        if serves(client) {
            break;
        }
    }
    client
}

impl Scenario {
    /// The same, with new places for the clients if it is a list of APs. A locked AP has clients of its own, and
    /// takes none from the others.
    #[must_use]
    pub(crate) fn with_clients_drawn(&self, seed: u64) -> Self {
        let mut drawn = self.clone();
        let Some(radius_m) = self.listing.as_ref().and_then(|listing| listing.radius_m) else { return drawn };
        let surroundings = self.surroundings();
        for (index, wlan) in drawn.wlans.iter_mut().enumerate() {
            let (own, mut random) = (wlan.ap.position, crate::seed::stream(seed, "clients", index));
            let is_rival = |&other: &usize| {
                let other = &self.wlans[other];
                !other.is_locked && !wlan.is_locked && other.ap.position.distance_m(own) < 4.0 * radius_m
            };
            let rivals = Vec::from_iter((0..self.wlans.len()).filter(is_rival));
            let serves = |client: Position| {
                let loss = |ap: usize| surroundings.loss(surroundings.ap(ap), End::client(index, client)).0;
                let from_own = loss(index);
                rivals.iter().all(|&rival| loss(rival) >= from_own)
            };
            let z_m = self.client_height_m(self.floor_at(own.z_m));
            wlan.stations
                .iter_mut()
                .for_each(|station| station.position = place_client(own, radius_m, z_m, serves, &mut random));
        }
        drawn
    }

    /// Of those on a storey, above the ground.
    pub(crate) fn client_height_m(&self, floor: i32) -> f64 {
        f64::from(floor) * self.settings.network.floor_height_m.unwrap_or(0.0) + CLIENT_HEIGHT_M
    }

    /// Makes the path loss follow the survey and the signals of a list. Their levels are at the APs' present powers, so this is
    /// done once all settings are final. Returns what it has assumed.
    pub(crate) fn take_in_measurements(&mut self) -> Vec<String> {
        let Some(mut listing) = self.listing.take() else { return Vec::new() };
        let mut said = Vec::new();
        if let Some(survey) = &mut listing.survey {
            let fit = self.fit_to(&survey.readings);
            said.push(format!(
                "Path loss is fitted to the survey, which is taken to be made at today's powers. Its cross-validated error is {:.1} dB.",
                fit.error_db
            ));
            Arc::make_mut(survey).fit = Some(fit);
        }
        if let Some(signals) = &listing.signals {
            self.take_in(signals, listing.survey.is_none());
            said.push(
                "The losses between APs are those of the signals, which are taken to be heard at today's powers. Their clients' paths \
                 are corrected by as much."
                    .to_owned(),
            );
        }
        if listing.radius_m.is_none() {
            let own = || self.wlans.iter().filter(|wlan| !wlan.is_locked).map(|wlan| wlan.ap.position);
            let nearest_m =
                |one: Position| own().map(|other| one.distance_m(other)).filter(|&m| m > 0.0).reduce(f64::min);
            let mut all = Vec::from_iter(own().filter_map(nearest_m));
            all.sort_by(f64::total_cmp);
            let radius_m = *listing.radius_m.insert(usual_radius_m(all.get(all.len() / 2).copied()));
            said.push(format!(
                "Clients stand anywhere within {radius_m} m of their AP where no other AP of the site is stronger."
            ));
        }
        listing.assumptions.extend(said.iter().cloned());
        self.listing = Some(listing);
        said
    }
}
