//! What must leave a result as it is, in any scenario: the form of the medium, pauses, and features that are off.

use std::time::Duration;

use proptest::prelude::*;

use super::random::{CHANNELS, any_scenario, scenarios};
use super::{plain_run, run};
use crate::sim::trace::Contents;
use crate::sim::{Change, PausedRun, Simulation, VectorLevel, simulate};
use crate::testing::{assert_stock_is_right, seeded};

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

    #[test]
    fn taking_stock_changes_nothing_and_a_first_half_is_a_run_of_half_the_length(scenario in any_scenario()) {
        assert_stock_is_right(scenario);
    }

    #[test]
    fn a_capture_changes_nothing_and_has_every_mpdu(scenario in any_scenario()) {
        let mut captured = Simulation::new(&scenario, 1).with_trace(usize::MAX).with_capture(usize::MAX).run().unwrap();
        prop_assert_eq!(crate::report::pcap(&scenario, &captured.trace).1, None);
        for frame in &mut captured.trace {
            let listed = frame.capture.take().and_then(|own| if let Contents::Mpdus(mpdus) = own.contents { Some(mpdus.len()) } else { None });
            prop_assert_eq!(listed, frame.data.map(|(_, mpdus, _)| mpdus as usize));
        }
        prop_assert!(captured == run(&scenario));
    }

    /// Wi-Fi 8 is Wi-Fi 7 and NPCA.
    #[test]
    fn a_feature_that_is_off_changes_nothing(mut scenario in scenarios(CHANNELS.to_vec(), &["standard", "ns3"])) {
        prop_assume!(scenario.set("generation", 7).unwrap().validate().is_ok());
        let plain = run(&scenario);
        for (key, value) in [("generation", 8), ("npca_switch_us", 100), ("npca_initial_stage", 3), ("emlsr_padding_us", 256)] {
            scenario.set(key, value).unwrap();
        }
        prop_assert!(run(&scenario) == plain);
    }
}
