//! Turns the levels that APs hear of each other into the losses between them, and into places for those that have none.

use std::collections::BTreeMap;
use std::sync::Arc;

use super::layout::{Spring, lay_out};
use super::{FREE_SPACE_1M, mean, rounded};
use crate::radio::Db;
use crate::scenario::Scenario;

/// Levels become distances by this exponent where no position is known. It is that of an office with its walls (assumed).
const USUAL_EXPONENT: f64 = 3.3;
const EXPONENTS: [f64; 2] = [2.0, 5.0];
/// An AP that is not heard is taken to be this far below the weakest that is, and below a level that any scan shows.
const UNHEARD_MARGIN_DB: f64 = 5.0;
const SURELY_HEARD_DBM: f64 = -85.0;

/// What one AP has heard of another at its present power. Both go by the index of their WLAN.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Heard {
    pub from: usize,
    pub to: usize,
    pub level_dbm: f64,
}

#[derive(Clone, Debug, Default, PartialEq)]
pub(crate) struct Signals {
    pub heard: Vec<Heard>,
    /// By WLAN: whether its AP has listened, so that what it lacks was too weak to hear.
    pub has_listened: Vec<bool>,
    /// By WLAN: whether the list gives its position.
    pub is_placed: Vec<bool>,
}

impl Scenario {
    /// With `fits_law` the law of distance is fitted to the signals too.
    pub(in crate::scenario) fn take_in(&mut self, signals: &Signals, fits_law: bool) {
        let rx_gain_db = |wlan: usize| {
            let wlan = &self.wlans[wlan];
            self.settings.with(&wlan.overrides).with(&wlan.ap.overrides).node.rx_gain_db.0
        };
        let mut all = BTreeMap::<_, Vec<_>>::new();
        for &Heard { from, to, level_dbm } in &signals.heard {
            let loss_db = self.radiated_dbm(from) + rx_gain_db(to) - level_dbm;
            all.entry([from.min(to), from.max(to)]).or_default().push(loss_db);
        }
        let in_all = |own: Vec<f64>| rounded(mean(own.into_iter()).unwrap_or(0.0).clamp(0.0, 300.0));
        let losses = BTreeMap::from_iter(all.into_iter().map(|(pair, own)| (pair, in_all(own))));
        let weakest_dbm = signals.heard.iter().map(|heard| heard.level_dbm).fold(SURELY_HEARD_DBM, f64::min);
        let usual_dbm = mean((0..self.wlans.len()).map(|wlan| self.radiated_dbm(wlan) + rx_gain_db(wlan)));
        let unheard_db = rounded((usual_dbm.unwrap_or(0.0) - weakest_dbm + UNHEARD_MARGIN_DB).clamp(0.0, 300.0));

        if fits_law {
            self.set_law(FREE_SPACE_1M, self.exponent_of(&losses, &signals.is_placed));
        }
        if signals.is_placed.contains(&false) {
            self.place_by(signals, &losses, unheard_db);
        }
        for (&[one, other], &loss_db) in &losses {
            let name = self.wlans[other].name.clone();
            Arc::make_mut(self.wlans[one].measured.get_or_insert_default()).losses.insert(name, Db(loss_db));
        }
        for (wlan, _) in self.wlans.iter_mut().zip(&signals.has_listened).filter(|&(_, &has_listened)| has_listened) {
            Arc::make_mut(wlan.measured.get_or_insert_default()).unheard_loss = Some(Db(unheard_db));
        }
    }

    /// By least squares from free space at one metre. The paths between APs are long, so a line through them alone would say
    /// little of the short ones to their clients.
    fn exponent_of(&self, losses: &BTreeMap<[usize; 2], f64>, is_placed: &[bool]) -> f64 {
        let (building, mut sums) = (self.building(), [0.0; 2]);
        for (pair, loss_db) in losses.iter().filter(|(pair, _)| pair.iter().all(|&wlan| is_placed[wlan])) {
            let [one, other] = pair.map(|wlan| self.wlans[wlan].ap.position);
            let length_db = Db::of(one.distance_m(other).max(1.0)).0;
            sums[0] += length_db * (loss_db - building.loss(one, other).0 - FREE_SPACE_1M.0);
            sums[1] += length_db * length_db;
        }
        if sums[1] > 1.0 { rounded((sums[0] / sums[1]).clamp(EXPONENTS[0], EXPONENTS[1])) } else { USUAL_EXPONENT }
    }

    /// An AP without a position is on the floor of the placed one that hears it best.
    fn place_by(&mut self, signals: &Signals, losses: &BTreeMap<[usize; 2], f64>, unheard_db: f64) {
        let (network, count) = (&self.settings.network, self.wlans.len());
        let length_m = |loss_db: f64| {
            Db((loss_db - network.path_loss_1m_db.0) / network.path_loss_exponent).ratio().clamp(1.0, 1e3)
        };
        let spring = |ends: [usize; 2]| match losses.get(&ends) {
            Some(&loss_db) => Some(Spring { ends, length_m: length_m(loss_db), is_least: false }),
            None => (signals.has_listened[ends[0]] || signals.has_listened[ends[1]]).then(|| Spring {
                ends,
                length_m: length_m(unheard_db),
                is_least: true,
            }),
        };
        let springs = (0..count).flat_map(|other| (0..other).map(move |one| [one, other])).filter_map(spring).collect();
        let known = self
            .wlans
            .iter()
            .zip(&signals.is_placed)
            .map(|(wlan, &is_placed)| is_placed.then_some([wlan.ap.position.x_m, wlan.ap.position.y_m]));
        let places = lay_out(&Vec::from_iter(known), springs);
        for wlan in (0..count).filter(|&wlan| !signals.is_placed[wlan]) {
            let listeners = signals.heard.iter().filter(|heard| heard.from == wlan && signals.is_placed[heard.to]);
            let nearest = listeners.max_by(|a, b| a.level_dbm.total_cmp(&b.level_dbm)).map_or(wlan, |heard| heard.to);
            let ([x_m, y_m], z_m) =
                (places[wlan].map(|m| (m * 100.0).round() / 100.0), self.wlans[nearest].ap.position.z_m);
            self.wlans[wlan].ap.position = crate::radio::Position { x_m, y_m, z_m };
        }
    }
}
