//! Simulated annealing on sketches.

use rand::RngExt;
use rand::seq::IndexedRandom;

use super::ensemble::Ensemble;
use super::site::{Plan, Site};
use super::sketch::Menu;
use crate::seed::Stream;

const MOVES_PER_AP: usize = 1_200;
/// In a sketch's own unit.
const FIRST_HEAT: f32 = 0.15;
const LAST_HEAT: f32 = 0.003;

/// The plan never has more changes than the site allows. At that limit a move first takes another change back.
pub(super) fn anneal(
    site: &Site,
    menu: &Menu,
    mut sketch: Ensemble<'_>,
    random: &mut Stream,
    is_stopped: &dyn Fn() -> bool,
) -> Plan {
    let planned: Vec<_> = site.planned().collect();
    let most = site.request.max_changes.map_or(usize::MAX, |most| most as usize);
    let is_changed = |sketch: &Ensemble<'_>, ap: usize| sketch.setting(ap).tuning != site.given[ap];
    let homes: Vec<_> = menu
        .settings
        .iter()
        .zip(&site.given)
        .map(|(all, given)| all.iter().find(|own| own.tuning == *given).copied())
        .collect();
    for round in (0..MOVES_PER_AP).take_while(|_| !is_stopped()) {
        let heat = sketch.unit() * FIRST_HEAT * (LAST_HEAT / FIRST_HEAT).powf(round as f32 / MOVES_PER_AP as f32);
        for &ap in &planned {
            let Some(&new) = menu.settings[ap].choose(random) else { continue };
            let least_gain = heat * random.random::<f32>().ln();
            let is_at_limit = most < planned.len()
                && !is_changed(&sketch, ap)
                && planned.iter().filter(|&&own| is_changed(&sketch, own)).count() >= most;
            if !is_at_limit {
                if sketch.gain(ap, new) > least_gain {
                    sketch.set(ap, new);
                }
                continue;
            }
            let undoable: Vec<_> = planned
                .iter()
                .filter(|&&own| is_changed(&sketch, own))
                .filter_map(|&own| Some((own, homes[own]?)))
                .collect();
            let Some(&(other, home)) = undoable.choose(random) else { continue };
            let (was, first_gain) = (sketch.setting(other), sketch.gain(other, home));
            sketch.set(other, home);
            if first_gain + sketch.gain(ap, new) > least_gain { sketch.set(ap, new) } else { sketch.set(other, was) }
        }
    }
    sketch.plan()
}
