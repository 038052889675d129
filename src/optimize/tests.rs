//! What the program's tests cannot reach: a stop at a chosen point, and sites drawn at random.

use std::sync::atomic::{AtomicUsize, Ordering};

use proptest::prelude::*;

use super::Planner;
use super::baselines::Baseline;
use super::paths::Paths;
use crate::runner::Progress;
use crate::seed;
use crate::testing::seeded;

/// Asks for a stop after this many pieces of work.
struct StopAfter(AtomicUsize);

impl Progress for StopAfter {
    fn advance(&self, _: f64) {
        _ = self.0.fetch_update(Ordering::Relaxed, Ordering::Relaxed, |left| left.checked_sub(1));
    }

    fn is_stopped(&self) -> bool {
        self.0.load(Ordering::Relaxed) == 0
    }
}

fn site(places: &[(f64, f64)]) -> Planner {
    let wlan = |(x, y): &(f64, f64)| {
        format!("[[wlan]]\nchannel = 36\nap = [{x:?}, {y:?}]\nstations = [[{x:?}, {:?}]]\n", y + 2.0)
    };
    Planner::from_toml(&format!("profile = 'standard'\n{}", places.iter().map(wlan).collect::<String>()))
}

#[test]
fn a_search_that_is_stopped_hands_over_its_best_plan_so_far() {
    let folder = tempfile::tempdir().unwrap();
    let planner = site(&[(0.0, 0.0), (5.0, 0.0)]).with_change("channels=36,149").with_change("effort=0.1").with_jobs(1);
    for (pieces, is_parted) in [(0, false), (20, true)] {
        let plan = planner.prepare(folder.path()).unwrap().run(&StopAfter(pieces.into())).unwrap();
        assert!(plan.conclusions.last().unwrap().contains("stopped early"));
        assert_eq!(plan.aps[0].channel != plan.aps[1].channel, is_parted);
        assert!(plan.folder.join("plan.csv").exists());
    }
}

proptest! {
    #![proptest_config(seeded(20))]

    #[test]
    fn every_baseline_gives_a_plan_that_the_site_allows(
        places in prop::collection::vec((0.0..60.0, 0.0..60.0), 1..8),
        limit in prop::sample::select(vec!["country=US", "country=EU", "dfs=false", "channels=100-116,165"]),
    ) {
        let folder = tempfile::tempdir().unwrap();
        let site = site(&places).with_change(limit).prepare(folder.path()).unwrap().site;
        let paths = Paths::new(&site, &site.scenario);
        for baseline in Baseline::all(&site) {
            let plan = baseline.plan(&site, &paths, &mut seed::stream(1, "baseline", 0));
            prop_assert!(site.allows(&plan) && plan.iter().all(|own| own.channel.width == baseline.width));
        }
    }
}
