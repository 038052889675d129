//! What a list of APs leaves open, and the clients that are drawn for it.

use std::collections::BTreeMap;
use std::f64::consts::TAU;

use rand::RngExt;

use super::Wlan;
use super::settings::{Assignment, Settings};
use crate::radio::{Building, PathLoss, Position};
use crate::seed::Stream;

/// Above the floor.
pub(crate) const CLIENT_HEIGHT_M: f64 = 1.0;
/// After this many places that another AP would serve better, a client takes the last.
const TRIES: u32 = 20;

#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Listing {
    /// Clients stand within this of their AP, seen from above.
    pub radius_m: f64,
    /// Whether the list gave every AP a channel.
    pub has_channels: bool,
    /// What the list did not say, in sentences.
    pub assumptions: Vec<String>,
    /// What the list calls each storey.
    pub floors: BTreeMap<i32, String>,
    /// For each WLAN, its load if that was given in Mb/s.
    pub loads: Vec<Option<ListedLoad>>,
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

    /// A place for a client of the AP at `own`: uniform over the part of its disc where no `rival` is stronger.
    pub(super) fn place(
        &self,
        own: Position,
        floor_m: f64,
        rivals: &[Position],
        (loss, building): (&PathLoss, &Building<'_>),
        random: &mut Stream,
    ) -> Position {
        let loss = |ap: Position, client| loss.over(ap.distance_m(client)).0 + building.loss(ap, client).0;
        let mut client = own;
        for _ in 0..TRIES {
            let (angle, reach_m) = (TAU * random.random::<f64>(), self.radius_m * random.random::<f64>().sqrt());
            let [x_m, y_m] =
                [own.x_m + reach_m * angle.cos(), own.y_m + reach_m * angle.sin()].map(|m| (m * 100.0).round() / 100.0);
            client = Position { x_m, y_m, z_m: floor_m + CLIENT_HEIGHT_M };
            let from_own = loss(own, client);
            if rivals.iter().all(|&rival| loss(rival, client) >= from_own) {
                break;
            }
        }
        client
    }
}
