//! Whether lower powers open holes in the coverage.

use super::buildings::Building;
use super::site::{Plan, Site, Tuning};
use crate::radio::Width;
use crate::scenario::Scenario;

/// The level that designs usually ask for, for voice and video.
pub(super) const COVERED_DBM: f64 = -67.0;
/// Along the longer side of a floor.
const CELLS: usize = 50;

/// Places that are covered today, and would not be.
pub(super) struct Hole<'s> {
    pub building: &'s Building,
    /// Of the area that is covered today.
    pub share: f64,
    /// Those that serve them today.
    pub aps: Vec<usize>,
}

/// By how much the plan changes each AP's beacon, in dB. A country's limit on a new channel can lower that too.
pub(super) fn changes_db(site: &Site, plan: &Plan) -> Vec<f64> {
    let of_beacon =
        |ap, own: Tuning| site.legal_power_dbm(ap, Tuning { channel: own.channel.narrowed(Width::Mhz20), ..own });
    (0..plan.len()).map(|ap| of_beacon(ap, plan[ap]) - of_beacon(ap, site.given[ap])).collect()
}

/// In the building where it is the largest.
pub(super) fn largest_hole<'s>(site: &'s Site, changes_db: &[f64]) -> Option<Hole<'s>> {
    let holes = site
        .buildings
        .iter()
        .filter_map(|building| hole_in(site, building, &building.make(&site.scenario), changes_db));
    holes.max_by(|a, b| a.share.total_cmp(&b.share))
}

fn hole_in<'s>(site: &Site, building: &'s Building, scenario: &Scenario, changes_db: &[f64]) -> Option<Hole<'s>> {
    let (mut covered, mut aps) = (0, Vec::new());
    let mut floors = Vec::from_iter(site.planned().map(|ap| scenario.floor_at(scenario.wlans[ap].ap.position.z_m)));
    floors.sort_unstable();
    floors.dedup();
    for place in floors.into_iter().flat_map(|floor| scenario.grid_on(floor, &[], CELLS).places) {
        let levels = Vec::from_iter(site.planned().map(|ap| (ap, scenario.level_dbm(ap, place))));
        let best = levels.iter().max_by(|a, b| a.1.total_cmp(&b.1)).filter(|best| best.1 >= COVERED_DBM);
        covered += usize::from(best.is_some());
        aps.extend(
            best.filter(|_| levels.iter().all(|&(ap, dbm)| dbm + changes_db[ap] < COVERED_DBM)).map(|best| best.0),
        );
    }
    let share = aps.len() as f64 / covered as f64;
    aps.sort_unstable();
    aps.dedup();
    (!aps.is_empty()).then_some(Hole { building, share, aps })
}
