//! Rate control and schedulers of a user's own, and the ideal controller.

use std::time::Duration;

use super::{assert_near, scenario, throughputs};
use crate::{Attempt, Backlog, RateChoice, RateControl, Scheduler, Simulation, Width};

const TWO: &str = "ap = [0, 0]; stations = [[1, 0], [0, 1]]";

struct Always(u8);

impl RateControl for Always {
    fn choose(&mut self, _: Duration, _: Width) -> RateChoice {
        RateChoice::new(self.0)
    }

    fn on_attempt(&mut self, attempt: &Attempt) {
        assert_eq!((attempt.mcs, attempt.confirmed), (self.0, attempt.packets));
    }
}

impl Scheduler for Always {
    fn pick(&mut self, _: Duration, _: &[Backlog]) -> usize {
        self.0.into()
    }
}

#[test]
fn a_rate_control_that_keeps_one_mcs_gives_the_result_of_that_mcs() {
    let adaptive = scenario("duration_s = 1", &[TWO]);
    let own = Simulation::new(&adaptive, 1).with_rate_control(&|_| Some(Box::new(Always(4)))).run().unwrap();
    assert_eq!(own.wlans[0].throughput_mbps, throughputs("duration_s = 1; mcs = 4", &[TWO])[0]);
}

#[test]
fn a_controller_that_picks_what_it_may_not_fails_the_run() {
    let [standard, paper] =
        ["standard", "paper"].map(|profile| scenario(&format!("profile = '{profile}'; duration_s = 0.1"), &[TWO]));
    for (failed, said) in [
        (Simulation::new(&standard, 1).with_rate_control(&|_| Some(Box::new(Always(12)))).run(), "MCS 12"),
        (Simulation::new(&standard, 1).with_scheduler(&|_| Some(Box::new(Always(2)))).run(), "not offered"),
        (Simulation::new(&paper, 1).with_scheduler(&|_| None).run(), "the paper's rules"),
    ] {
        assert!(failed.unwrap_err().to_string().contains(said), "{said}");
    }
}

/// B cannot hear A, and leaves an SINR of 10 dB at A's station, where the SNR is 24.
#[test]
fn the_ideal_controller_gets_the_best_fixed_rate_under_interference() {
    let wlans = ["ap = [0, 0]; stations = [[20, 0]]", "ap = [68, 0]; stations = [[69, 0]]; mcs = 0"];
    let with = |rate: &str| throughputs(&format!("duration_s = 5; {rate}"), &wlans)[0];
    let best = (0..=11).map(|mcs| with(&format!("mcs = {mcs}"))).fold(0.0, f64::max);
    assert_near(with("rate_control = 'ideal'"), best, 3.0);
    assert!(with("rate_control = 'ideal'") > with("rate_control = 'snr-guided'"));
}

/// B's short frames each spoil whole packets of A's, and so cost more than their share of the time.
#[test]
fn the_ideal_controller_counts_what_short_bursts_of_interference_cost() {
    let wlans = [
        "ap = [0, 0]; stations = [[10, 0]]",
        "ap = [42, 0]; stations = [[44, 0]]; traffic = 'poisson'; load_packets_per_s = 1_500",
    ];
    let with = |rate: &str| {
        crate::simulate(&super::read(&format!("warmup_s = 1; {rate}"), &wlans), 1).unwrap().wlans[0].throughput_mbps
    };
    assert!(with("rate_control = 'ideal'") > 0.97 * with("mcs = 4"), "{}", with("rate_control = 'ideal'"));
}
