//! One timeline per rule of `komondor-2020`. Times are in µs: RTS 52, CTS 44, block ACK 32.

use super::{Tweak, clockwork, frames, run, wlan};
use crate::radio::{Position, Width};
use crate::scenario::{Policy, Scenario, Wlan};
use crate::sim::FrameKind::{self, Cts, Data, Rts};
use crate::sim::{Loss, Outcome};

fn later(wlans: impl IntoIterator<Item = Wlan>, seconds: f64) -> Scenario {
    let mut scenario = clockwork(wlans, seconds);
    scenario.set("profile", "komondor-2020").unwrap().set("leakage", false).unwrap().set("capture_db", 10).unwrap();
    scenario
}

/// With the rule, and without it.
fn both_ways(scenario: &Scenario, rule: &str) -> [Outcome; 2] {
    [run(scenario, 1), run(scenario.clone().set(rule, false).unwrap(), 1)]
}

/// Its first frame is at 943, in the middle of the DATA of any WLAN that is not held back.
fn late(wlan: Wlan) -> Wlan {
    wlan.with("backoff_offset_slots", 100).with("aggregation_packets", 1)
}

fn first_width(outcome: &Outcome, wlan: usize, kind: FrameKind) -> u32 {
    frames(outcome, wlan, kind)[0].channel.width().mhz()
}

/// ```text
///    43   111   171          5663
/// A   |RTS| |CTS| |53 packets| |ACK|
/// ```
#[test]
fn frames_are_shorter_and_data_is_cut_to_the_limit() {
    let outcome = run(&later([wlan("A", 0.0, 1.0)], 0.0057), 1);
    let timeline: Vec<_> = outcome.frames.iter().map(|frame| (frame.starts_at.0, frame.ends_at.0)).collect();
    assert_eq!(timeline, [(43, 95), (111, 155), (171, 5647), (5663, 5695)]);
    assert_eq!(outcome.wlans[0].mean_aggregation, Some(53.0));
}

/// B senses A on its secondary at -76 dBm: above `cca_dbm`, and below -72.
#[test]
fn a_secondary_is_free_below_its_own_threshold() {
    let b = late(wlan("B", 15.0, 16.0)).on(1, Width::Mhz40, Policy::AlwaysMax);
    let scenario = later([wlan("A", 0.0, -1.0).on(2, Width::Mhz20, Policy::AlwaysMax), b], 0.003);
    assert_eq!(both_ways(&scenario, "width_thresholds").map(|outcome| first_width(&outcome, 1, Rts)), [40, 20]);
}

/// B's station, but not its AP, is close to A, which is on their secondary.
fn beside_the_secondary(b: Policy) -> Scenario {
    let b = late(wlan("B", 15.0, 8.0)).on(1, Width::Mhz40, b).with("cca_dbm", -75);
    later([wlan("A", 0.0, -1.0).on(2, Width::Mhz20, Policy::AlwaysMax), b], 0.003)
}

#[test]
fn a_station_narrows_the_exchange_and_the_data_lasts_longer() {
    let [with, without] = both_ways(&beside_the_secondary(Policy::AlwaysMax), "narrowing_cts");
    assert_eq!([Rts, Cts, Data].map(|kind| first_width(&with, 1, kind)), [40, 20, 20]);
    assert_eq!(first_width(&without, 1, Data), 40);
    let end = |outcome| frames(outcome, 1, Data)[0].ends_at;
    assert!(end(&with) > end(&without));
}

#[test]
fn interference_on_a_secondary_counts_only_when_another_frame_starts() {
    let [with, without] = both_ways(&beside_the_secondary(Policy::Static), "lazy_capture");
    assert_eq!(frames(&with, 1, Data)[0].loss, None);
    assert_eq!(frames(&without, 1, Rts)[0].loss, Some(Loss::Undecoded(Rts)));
}

/// A's station is 8 m from B's, which hears its own AP from 4 m: 10.8 dB apart if A's CTS is split, and else 7.8.
#[test]
fn a_response_has_its_whole_power_on_each_channel() {
    let a = late(wlan("A", -6.0, 0.0)).on(1, Width::Mhz40, Policy::Static).with("cca_dbm", -68);
    let b = wlan("B", 12.0, 8.0).on(2, Width::Mhz20, Policy::AlwaysMax);
    let losses = both_ways(&later([a, b], 0.006), "unsplit_responses").map(|outcome| frames(&outcome, 1, Data)[0].loss);
    assert_eq!(losses, [Some(Loss::Undecoded(Data)), None]);
}

/// Every DATA is corrupt, so the AP is back before the NAV that its other station took from the RTS has run out.
#[test]
fn a_station_takes_a_nav_from_its_own_ap() {
    let a = wlan("A", 0.0, 1.0).with_station(Position::new(0.0, 1.0)).with("packet_error_rate", 1);
    let mut scenario = later([a.with("aggregation_packets", 1)], 0.02);
    scenario.set("block_ack_bits", 432).unwrap();
    let lost = both_ways(&scenario, "first_frame_nav").map(|outcome| outcome.wlans[0].losses.nav > 0);
    assert_eq!(lost, [true, false]);
}

#[test]
fn the_queue_holds_a_hundred_packets_unless_it_is_set() {
    let mut scenario = later([wlan("A", 0.0, 1.0)], 1.0);
    let capacity = |scenario: &Scenario| scenario.settings.wlan.queue_capacity(scenario.settings.network.profile);
    assert_eq!(capacity(&scenario), 100);
    scenario.set("queue_packets", 150).unwrap();
    assert_eq!(capacity(&Scenario::from_toml(&scenario.to_toml()).unwrap()), 150);
}
