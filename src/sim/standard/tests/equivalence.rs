//! What must leave a result as it is, in any scenario: the form of the medium, pauses, and features that are off.

use std::time::Duration;

use proptest::prelude::*;

use super::random::{CHANNELS, any_scenario, scenarios};
use super::{plain_run, run};
use crate::sim::{Change, PausedRun, Simulation, VectorLevel, simulate};
use crate::testing::seeded;

proptest! {
    #![proptest_config(seeded(200))]

    #[test]
    fn the_plain_and_the_fast_medium_agree_at_every_vector_level(scenario in any_scenario()) {
        let plain = plain_run(&scenario);
        for level in VectorLevel::available() {
            let fast = Simulation::new(&scenario, 1).with_vector_level(level).with_trace(usize::MAX).run().unwrap();
            let first = fast.trace.iter().zip(&plain.trace).find(|(fast, plain)| fast != plain);
            prop_assert!(fast == plain, "{level} differs, first in the frames {first:?} of\n{}", scenario.to_toml());
        }
    }

    #[test]
    fn a_paused_run_equals_an_unpaused_one(scenario in any_scenario(), steps in prop::collection::vec(0..30_000_u64, 0..12)) {
        let mut paused = PausedRun::new(&scenario, 1).unwrap();
        for step in steps {
            paused.advance(Duration::from_micros(step)).read();
            _ = paused.change(0, Change::new()).unwrap().outcome();
        }
        prop_assert!(paused.advance(Duration::MAX).outcome().unwrap() == simulate(&scenario, 1).unwrap());
    }

    /// Wi-Fi 8 is Wi-Fi 7 and NPCA.
    #[test]
    fn a_feature_that_is_off_changes_nothing(mut scenario in scenarios(CHANNELS.to_vec(), &["standard", "ns3"])) {
        let plain = run(scenario.set("generation", 7).unwrap());
        for (key, value) in [("generation", 8), ("npca_switch_us", 100), ("npca_initial_stage", 3), ("emlsr_padding_us", 256)] {
            scenario.set(key, value).unwrap();
        }
        prop_assert!(run(&scenario) == plain);
    }
}
