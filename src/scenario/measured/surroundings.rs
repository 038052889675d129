//! The loss of a path: by the model, through the building, and as it was measured.

use super::Measured;
use crate::radio::{Building, Db, PathLoss, Position};
use crate::scenario::{Scenario, Wlan};

/// One end of a path.
#[derive(Clone, Copy)]
pub(crate) struct End {
    pub wlan: usize,
    pub position: Position,
    pub is_ap: bool,
}

impl End {
    pub fn client(wlan: usize, position: Position) -> Self {
        Self { wlan, position, is_ap: false }
    }
}

pub(crate) struct Surroundings<'s> {
    pub model: PathLoss,
    building: Building<'s>,
    wlans: &'s [Wlan],
}

impl Scenario {
    pub(crate) fn surroundings(&self) -> Surroundings<'_> {
        Surroundings { model: self.settings.network.loss(), building: self.building(), wlans: &self.wlans }
    }

    /// What an AP's antenna radiates at its full power, less what its band loses beyond the model's 5 GHz.
    pub(super) fn radiated_dbm(&self, wlan: usize) -> f64 {
        let wlan = &self.wlans[wlan];
        let node = self.settings.with(&wlan.overrides).with(&wlan.ap.overrides).node;
        node.tx_power_dbm.0 + node.tx_gain_db.0 - self.settings.network.loss().extra_in(wlan.real_links()[0].band).0
    }

    /// The level of an AP at a place, without shadowing.
    pub(crate) fn level_dbm(&self, wlan: usize, at: Position) -> f64 {
        let surroundings = self.surroundings();
        self.radiated_dbm(wlan) - surroundings.loss(surroundings.ap(wlan), End::client(wlan, at)).0
    }
}

impl Surroundings<'_> {
    pub fn ap(&self, wlan: usize) -> End {
        End { wlan, position: self.wlans[wlan].ap.position, is_ap: true }
    }

    /// Without shadowing.
    pub fn loss(&self, one: End, other: End) -> Db {
        Db(self.model.over(one.position.distance_m(other.position)).0 - self.offset(one, other, Db(0.0)).0)
    }

    /// What a path gains over the model's loss at its length, with this draw of shadowing. A path that was measured has none.
    #[inline]
    pub fn offset(&self, one: End, other: End, shadow: Db) -> Db {
        let plain = shadow.0 - self.building.loss(one.position, other.position).0;
        if self.wlans[one.wlan].measured.is_none() && self.wlans[other.wlan].measured.is_none() {
            return Db(plain);
        }
        let offset = plain - self.surveyed(one, other) - self.between_wlans(one.wlan, other.wlan);
        let is_measured = one.is_ap && other.is_ap && self.measured_loss(one.wlan, other.wlan).is_some();
        Db(if is_measured { offset - shadow.0 } else { offset })
    }

    fn of(&self, wlan: usize) -> Option<&Measured> {
        self.wlans[wlan].measured.as_deref()
    }

    /// The extra loss that a survey has found. Between two APs it is the mean of what each has at the other's place.
    fn surveyed(&self, one: End, other: End) -> f64 {
        let from =
            |from: End, to: End| Some(self.of(from.wlan).filter(|_| from.is_ap)?.field.as_ref()?.at(to.position).0);
        match (from(one, other), from(other, one)) {
            (Some(there), Some(back)) => (there + back) / 2.0,
            (there, back) => there.or(back).unwrap_or(0.0),
        }
    }

    fn measured_loss(&self, one: usize, other: usize) -> Option<f64> {
        let from = |from: usize, to: usize| Some(self.of(from)?.losses.get(&self.wlans[to].name)?.0);
        match (from(one, other), from(other, one)) {
            (Some(there), Some(back)) => Some((there + back) / 2.0),
            (there, back) => there.or(back),
        }
    }

    /// What the path between two APs loses beyond the model. Their clients' paths cross about the same walls, so every
    /// path between the two WLANs is taken to lose as much.
    fn between_wlans(&self, one: usize, other: usize) -> f64 {
        let least = [one, other].into_iter().filter_map(|wlan| Some(self.of(wlan)?.unheard_loss?.0)).reduce(f64::max);
        let modelled = || {
            let [one, other] = [self.ap(one), self.ap(other)];
            self.model.over(one.position.distance_m(other.position)).0
                + self.building.loss(one.position, other.position).0
                + self.surveyed(one, other)
        };
        match (self.measured_loss(one, other), least) {
            _ if one == other => 0.0,
            (Some(loss), _) => loss - modelled(),
            (None, Some(least)) => (least - modelled()).max(0.0),
            (None, None) => 0.0,
        }
    }
}
