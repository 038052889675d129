//! The buildings that a site might be, given what is known of it. A plan is judged in all of them.

use crate::radio::{Db, PathLossModel};
use crate::scenario::Scenario;
use crate::scenario::measured::FREE_SPACE_1M;

/// Any so many buildings in a row, from a multiple of this, run from an open one to a closed one.
pub(super) const STRIDE: usize = 3;
/// Of the paths that nobody has measured (assumed).
const SHADOWING: Db = Db(4.0);
/// How far the exponent may be from that which was fitted (assumed).
const DOUBT_OF_SIGNALS: f64 = 0.6;
const DOUBT_OF_SURVEY: f64 = 0.2;

/// The best that is known of the path loss.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Knowledge {
    /// Distances, and perhaps walls.
    Guess,
    Signals,
    Survey,
    /// The user has named a model.
    Stated,
}

#[derive(Clone, Copy)]
enum Law {
    Unchanged,
    Model(PathLossModel),
    Distance { at_one_metre: Db, exponent: f64 },
}

pub(super) struct Building {
    /// In plain words.
    pub name: &'static str,
    /// From the most open.
    pub rank: usize,
    law: Law,
    shadowing: Db,
}

impl Building {
    pub fn make(&self, site: &Scenario) -> Scenario {
        let mut scenario = site.clone();
        match self.law {
            Law::Unchanged => {}
            Law::Model(model) => scenario.set_model(model),
            Law::Distance { at_one_metre, exponent } => scenario.set_law(at_one_metre, exponent),
        }
        let shadowing = &mut scenario.settings.network.shadowing_db;
        shadowing.0 = shadowing.0.max(self.shadowing.0);
        scenario
    }

    /// In the terms of the settings.
    pub fn describe(&self) -> String {
        let law = match self.law {
            Law::Unchanged => "as it is set".to_owned(),
            Law::Model(PathLossModel::TgaxEnterprise) => "tgax-enterprise".to_owned(),
            Law::Model(_) => "room-corridor".to_owned(),
            Law::Distance { exponent, .. } => format!("exponent {exponent:.1}"),
        };
        if self.shadowing.0 > 0.0 { format!("{law}, shadowing {:.0} dB", self.shadowing.0) } else { law }
    }
}

/// There is one, or a multiple of [`STRIDE`].
pub(super) fn plausible(site: &Scenario, names_path_loss: bool) -> (Knowledge, Vec<Building>) {
    let (listing, network) = (site.listing.as_ref(), &site.settings.network);
    let around_the_fit = |doubt: f64, shadowing: Db| {
        let all = [("more open than fitted", -doubt), ("as fitted", 0.0), ("more closed than fitted", doubt)];
        let law = |change: f64| Law::Distance {
            at_one_metre: network.path_loss_1m_db,
            exponent: network.path_loss_exponent + change,
        };
        Vec::from_iter(all.into_iter().zip(0..).map(|((name, change), rank)| Building {
            name,
            rank,
            law: law(change),
            shadowing,
        }))
    };
    match listing.and_then(|own| own.survey.as_ref()?.fit.as_ref()) {
        Some(fit) => (Knowledge::Survey, around_the_fit(DOUBT_OF_SURVEY, Db(fit.error_db.min(30.0)))),
        None if listing.is_some_and(|own| own.signals.is_some()) => {
            (Knowledge::Signals, around_the_fit(DOUBT_OF_SIGNALS, SHADOWING))
        }
        None if names_path_loss => (
            Knowledge::Stated,
            vec![Building { name: "the stated one", rank: 0, law: Law::Unchanged, shadowing: Db(0.0) }],
        ),
        None => (Knowledge::Guess, guesses(site)),
    }
}

/// Exponents of 2.5 to 4 span indoor measurements, with the walls in them. The walls that are given account for a part of
/// that, so the range then sinks, as far as 2 to 3.
fn guesses(site: &Scenario) -> Vec<Building> {
    let explained = exponent_of_walls(site);
    let by_exponent = |name, rank, whole: f64| {
        let exponent = (whole - explained).max(2.0 + (whole - 2.5) / 1.5);
        Building { name, rank, law: Law::Distance { at_one_metre: FREE_SPACE_1M, exponent }, shadowing: SHADOWING }
    };
    let by_model = |name, rank, model| Building { name, rank, law: Law::Model(model), shadowing: Db(0.0) };
    // That model has the mean effect of walls in it.
    let rooms = match explained < 0.25 {
        true => by_model("rooms off a corridor", 4, PathLossModel::RoomCorridor),
        false => by_exponent("more closed", 4, 3.75),
    };
    vec![
        by_model(
            if explained < 0.25 { "an open-plan office" } else { "a standard office" },
            0,
            PathLossModel::TgaxEnterprise,
        ),
        by_exponent("middling", 2, 3.0),
        by_exponent("very closed", 5, 4.0),
        by_exponent("open", 1, 2.5),
        by_exponent("closed", 3, 3.5),
        rooms,
    ]
}

/// How much of an exponent the walls add, on the paths between APs that are near each other on a floor.
fn exponent_of_walls(site: &Scenario) -> f64 {
    const NEAREST: usize = 6;
    let (building, mut sums) = (site.building(), [0.0; 2]);
    for one in site.wlans.iter().map(|wlan| wlan.ap.position).filter(|_| !site.walls.is_empty()) {
        let mut others = Vec::from_iter(site.wlans.iter().map(|wlan| wlan.ap.position));
        others.retain(|&other| site.floor_at(other.z_m) == site.floor_at(one.z_m) && one.distance_m(other) > 1.0);
        others.sort_by(|&a, &b| one.distance_m(a).total_cmp(&one.distance_m(b)));
        for &other in others.iter().take(NEAREST) {
            sums = [sums[0] + building.loss(one, other).0, sums[1] + Db::of(one.distance_m(other)).0];
        }
    }
    if sums[1] > 0.0 { sums[0] / sums[1] } else { 0.0 }
}
