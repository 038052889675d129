//! Tells a dry run how long the real one would take.

use std::cell::Cell;
use std::time::{Duration, Instant};

use super::pool::{Progress, perform};
use crate::error::Result;
use crate::plan::{Engine, Plan, Run};
use crate::scenario::{Scenario, Wlan};

/// From about this size a run costs in proportion to its pairs of nodes, so a larger sample would tell no more.
const MOST_NODES: usize = 1_500;

/// Ends a sample that costs far more than its size suggests, as under a huge load.
struct Deadline(Instant);

impl Progress for Deadline {
    fn is_stopped(&self) -> bool {
        Instant::now() > self.0
    }
}

/// The time that the runs would take on one core, from the first part of a sample of them.
pub(crate) fn estimate(plan: &Plan, runs: &[Run]) -> Result<Duration> {
    const SAMPLES: usize = 24;
    /// The work, in the unit of [`Plan::weight`], that a sample is cut to: some hundredths of a second.
    const SAMPLE_WORK: f64 = 300.0;
    const PATIENCE: Duration = Duration::from_secs(2);

    let (mut seconds, mut sampled_work) = (0.0, 0.0);
    let began = Instant::now();
    // Steps of the golden ratio cover the sweep evenly, wherever patience runs out.
    let picks = (1..=SAMPLES.min(runs.len())).map(|step| (step as f64 * 0.618_034).fract() * runs.len() as f64);
    for run in picks.map(|index| runs[index as usize]).take_while(|_| began.elapsed() < PATIENCE) {
        let mut scenario = plan.scenario(run)?;
        let cost_kept = if plan.points[run.point].engine == Engine::Simulator { crop(&mut scenario) } else { 1.0 };
        let share = (SAMPLE_WORK / (plan.weight(run) * cost_kept)).min(1.0);
        let settings = &mut scenario.settings.network;
        (settings.duration_s, settings.warmup_s) = (((settings.duration_s + settings.warmup_s) * share).max(1e-6), 0.0);
        // The time up to the first report is set-up, which does not grow with the length of the run.
        let (started, set_up, done) = (Instant::now(), Cell::new(None), Cell::new(1.0));
        let report = |part| {
            set_up.set(set_up.get().or_else(|| Some(started.elapsed())));
            done.set(part);
        };
        let deadline = Deadline(started + PATIENCE);
        if let Err(error) = perform(plan, run, &scenario, &report, &deadline)
            && !deadline.is_stopped()
        {
            return Err(error);
        }
        let total = started.elapsed();
        let set_up = set_up.get().unwrap_or(total);
        seconds += (set_up.as_secs_f64() + (total - set_up).as_secs_f64() / (share * done.get())) / cost_kept;
        sampled_work += plan.weight(run);
    }
    let work: f64 = runs.iter().map(|&run| plan.weight(run)).sum();
    Ok(Duration::try_from_secs_f64(seconds * work / sampled_work).unwrap_or_default())
}

/// Cuts a large scenario down to the WLANs nearest its first, which keeps its density. Returns the share of its cost that
/// is left: that of its pairs of nodes or, if what is left still has a far field, that of its nodes.
fn crop(scenario: &mut Scenario) -> f64 {
    let all = scenario.nodes();
    if all <= MOST_NODES {
        return 1.0;
    }
    let centre = scenario.wlans[0].ap.position;
    let distance_m = |wlan: &Wlan| wlan.ap.position.distance_m(centre);
    scenario.wlans.sort_by(|one, other| distance_m(one).total_cmp(&distance_m(other)));
    scenario.wlans.truncate((scenario.wlans.len() * MOST_NODES).div_ceil(all));
    (scenario.nodes() as f64 / all as f64).powi(if scenario.may_have_far_field() { 1 } else { 2 })
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::radio::Position;

    #[test]
    fn a_crop_keeps_the_nearest_wlans_and_tells_their_share_of_the_pairs() {
        let row = |count: usize| {
            let at = |nth, y_m| Position::new((nth * 7 % count) as f64, y_m);
            Scenario::new((0..count).map(|nth| Wlan::new(format!("W{nth}"), at(nth, 0.0)).with_station(at(nth, 1.0))))
        };
        let (mut small, mut large) = (row(750), row(3_000));
        assert_eq!((crop(&mut small), &small), (1.0, &row(750)));
        assert_eq!((crop(&mut large), large.wlans.len()), (1.0 / 16.0, 750));
        assert!(large.wlans.iter().all(|wlan| wlan.ap.position.x_m < 750.0));
    }
}
