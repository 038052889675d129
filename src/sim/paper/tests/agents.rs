//! Policies that keep state.

use super::{Tweak, clockwork, frames, run, wlan};
use crate::radio::{BasicChannel, Width};
use crate::scenario::{Agent, Observation, Offer, Policy, Scenario};
use crate::sim::FrameKind::Rts;
use crate::sim::simulate;

/// Always asks for one width and one primary.
#[derive(Clone, Copy)]
struct Stubborn(Width, u8);

impl Agent for Stubborn {
    fn choose(&mut self, _: &Offer) -> Option<Width> {
        Some(self.0)
    }

    fn observe(&mut self, _: &Observation) -> Option<BasicChannel> {
        BasicChannel::new(self.1)
    }
}

fn stubborn(agent: Stubborn) -> Scenario {
    clockwork([wlan("A", 0.0, 1.0).on(1, Width::Mhz40, Policy::custom("STUBBORN", move |_| agent))], 0.02)
}

/// ```text
///       43    5000     6955        11955  11998
/// ch 1   |exchange.......|
///              asks       switching  |     |RTS on 2|
/// ```
#[test]
fn a_change_of_primary_waits_for_the_exchange_and_then_costs_the_switch_time() {
    let outcome = run(&stubborn(Stubborn(Width::Mhz20, 2)), 1);
    let sent: Vec<_> = frames(&outcome, 0, Rts).iter().map(|f| (f.starts_at.0, f.channel.first().number())).collect();
    assert_eq!(sent, [(43, 1), (11_998, 2), (18_953, 2)]);
    assert_eq!(outcome.wlans[0].switches, 1);
}

#[test]
fn an_agent_that_leaves_its_allocation_is_an_error() {
    let message = |agent| simulate(&stubborn(agent), 1).unwrap_err().to_string();
    assert!(message(Stubborn(Width::Mhz80, 1)).contains("STUBBORN of WLAN A: it chose 80 MHz"));
    assert!(message(Stubborn(Width::Mhz20, 3)).contains("primary 3, outside its allocation 1-2"));
}

/// B and C do not hear each other, so between them A's primary is nearly always busy.
#[test]
fn learn_leaves_a_starved_primary_for_the_free_part_of_its_allocation() {
    let outcome = |policy| {
        let a = wlan("A", 0.0, 1.0).on(1, Width::Mhz80, policy);
        let mut scenario = Scenario::new([a, wlan("B", -18.0, -19.0), wlan("C", 18.0, 19.0)]);
        simulate(scenario.set("duration_s", 10).unwrap(), 1).unwrap().wlans.remove(0)
    };
    let (learnt, fixed) = (outcome(Policy::Learn), outcome(Policy::AlwaysMax));
    assert!(learnt.throughput_mbps > 150.0 && fixed.throughput_mbps < 30.0, "{learnt:?} {fixed:?}");
}

/// At 11 m a frame of 160 MHz has too little power on each basic channel to be decoded.
#[test]
fn learn_limits_its_width_where_wide_frames_are_lost() {
    let throughput = |policy| {
        let mut scenario = Scenario::new([wlan("A", 0.0, 11.0).on(1, Width::Mhz160, policy)]);
        simulate(scenario.set("duration_s", 10).unwrap(), 1).unwrap().wlans[0].throughput_mbps
    };
    assert_eq!(throughput(Policy::AlwaysMax), 0.0);
    assert!(throughput(Policy::Learn) > throughput(Policy::OnlyPrimary));
}
