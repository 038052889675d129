//! One timeline per rule. Times are in µs: RTS 56, CTS 48, block ACK 100, SIFS 16, DIFS 34, slot 9.
//! DATA at MCS 11 on 20 MHz takes 6,660 for 64 packets and 276 for one.
//!
//! At 15 dBm a frame is decoded up to 14 m away and sensed up to 24 m away.

use super::{Tweak, clockwork, frames, run, starts, wlan};
use crate::radio::{Position, Width};
use crate::scenario::{Network, Policy, Scenario, Wlan};
use crate::sim::FrameKind::{BlockAck, Cts, Data, Rts};
use crate::sim::paper::sender::Sender;
use crate::sim::{Loss, Outcome};

fn brief(wlan: Wlan) -> Wlan {
    wlan.with("aggregation_packets", 1)
}

fn widths(outcome: &Outcome, wlan: usize) -> Vec<u32> {
    frames(outcome, wlan, Rts).iter().map(|frame| frame.channel.width().mhz()).collect()
}

/// Gives a WLAN a first backoff of exactly `slots`, by finding a seed that draws it.
fn seed_for(scenario: &Scenario, wlan: usize, slots: u32) -> u64 {
    let network = Network::new(scenario).unwrap();
    (0..).find(|&seed| Sender::new(&network, wlan, seed).draw_backoff() + 1 == slots).unwrap()
}

/// Runs with WLAN 1 first counting `slots`, while the others count one.
fn run_with_late_second(mut scenario: Scenario, slots: u32) -> Outcome {
    scenario.wlans[1] = scenario.wlans[1].clone().with("cw_min", 32);
    run(&scenario, seed_for(&scenario, 1, slots))
}

/// ```text
///    43    115    179         6855     6955   6998
/// A   |RTS| |CTS|  |DATA ....| |block ACK|      |RTS|
/// ```
#[test]
fn an_exchange_is_four_frames_a_sifs_apart_and_the_next_waits_difs_and_one_slot() {
    let outcome = run(&clockwork([wlan("A", 0.0, 1.0)], 0.0071), 1);
    let timeline: Vec<_> = outcome.frames.iter().map(|f| (f.kind, f.starts_at.0, f.ends_at.0)).collect();
    let expected = [(Rts, 43, 99), (Cts, 115, 163), (Data, 179, 6839), (BlockAck, 6855, 6955), (Rts, 6998, 7054)];
    assert_eq!(timeline, expected);
    assert_eq!(outcome.wlans[0].throughput_mbps, 768_000.0 / 7_100.0);
    assert_eq!(outcome.wlans[0].bandwidth_mhz, 20.0 * (56.0 + 6_660.0 + 56.0) / 7_100.0);
}

#[test]
fn one_wlan_alone_gets_the_throughput_of_the_closed_form() {
    let mut scenario = Scenario::new([wlan("A", 0.0, 1.0)]);
    scenario.set("packet_error_rate", 0).unwrap().set("duration_s", 100).unwrap();
    let expected = 768_000.0 / (6_912.0 + 34.0 + 8.5 * 9.0);
    assert!((run(&scenario, 1).wlans[0].throughput_mbps - expected).abs() < 0.02);
}

/// B senses A but is too far to decode it. It has counted one of its 2 slots when A starts.
/// ```text
///      34 43                  571   605 614
/// A        |RTS CTS DATA ACK|
/// B   DIFS 1|                  DIFS  2 |RTS|
/// ```
#[test]
fn an_interrupted_countdown_keeps_its_slots_and_needs_a_new_difs() {
    let scenario = clockwork([brief(wlan("A", 0.0, 1.0)), wlan("B", 20.0, 21.0)], 0.001);
    assert_eq!(starts(&run_with_late_second(scenario, 2), 1, Rts)[0], 571 + 34 + 9);
}

/// Slots last 10 here, and B hears only A's station. The CTS cuts B's ninth slot of ten short.
/// ```text
///     34        114 116   164  198      218
/// A                  |CTS|
/// B    8 slots     |x      DIFS  2 slots |RTS|
/// ```
#[test]
fn a_part_of_a_slot_does_not_count() {
    let mut scenario = clockwork([wlan("A", 0.0, 5.0), wlan("B", 27.0, 28.0)], 0.001);
    scenario.set("slot_us", 10).unwrap();
    assert_eq!(starts(&run_with_late_second(scenario, 10), 1, Rts)[0], 164 + 34 + 2 * 10);
}

/// Both count one slot, so both start at 43, and each station is 1 m from the other AP.
/// ```text
///    43   99        163    206
/// A  |RTS|  no CTS   |      |RTS|
/// B  |RTS|  no CTS   |      |RTS|
/// ```
#[test]
fn backoffs_that_end_together_collide_and_the_aps_wait_for_the_missing_cts() {
    let outcome = run(&clockwork([wlan("A", 0.0, 1.0), wlan("B", 2.0, 1.0)], 0.0003), 1);
    for wlan in 0..2 {
        assert_eq!(starts(&outcome, wlan, Rts), [43, 99 + 16 + 48 + 43]);
        assert_eq!(outcome.wlans[wlan].losses.rts, 2);
    }
}

#[test]
fn a_frame_that_is_twenty_decibels_stronger_is_captured() {
    let losses =
        |other_ap_m| run(&clockwork([wlan("A", 0.0, 1.0), wlan("B", other_ap_m, 8.0)], 0.0001), 1).wlans[0].losses;
    // Path loss rises by 20 dB from 1 m to 5.96 m.
    assert_eq!((losses(7.0).rts, losses(6.9).rts), (0, 1));
}

/// A and C are 28 m either side of B. Neither alone reaches B's threshold; both together do.
#[test]
fn powers_add_up_to_make_a_channel_busy() {
    let (a, b, c) = (wlan("A", -28.0, -27.9), wlan("B", 0.0, 1.0), wlan("C", 28.0, 27.9));
    let first_rts = |wlans: &[&Wlan]| {
        let scenario = clockwork(wlans.iter().map(|&wlan| wlan.clone()), 0.008);
        starts(&run_with_late_second(scenario, 2), 1, Rts)[0]
    };
    assert_eq!(first_rts(&[&a, &b]), 34 + 2 * 9);
    assert_eq!(first_rts(&[&a, &b, &c]), 6_955 + 34 + 9);
}

/// B is 3 m from A, where A's -50 dBm less 20 dB is still over the threshold.
#[test]
fn a_frame_leaks_into_the_next_channel_and_no_further() {
    let first_rts = |channel, leakage| {
        let b = wlan("B", 3.0, 4.0).on(channel, Width::Mhz20, Policy::OnlyPrimary);
        let mut scenario = clockwork([brief(wlan("A", 0.0, 1.0)), b], 0.001);
        scenario.set("leakage", leakage).unwrap();
        starts(&run_with_late_second(scenario, 2), 1, Rts)[0]
    };
    assert_eq!([first_rts(2, true), first_rts(3, true), first_rts(2, false)], [571 + 43, 52, 52]);
}

/// At 20 m A's whole power is 2.7 dB over B's threshold, so half of it is not.
#[test]
fn a_wide_frame_splits_its_power_except_in_the_archive() {
    let first_rts = |profile| {
        let a = wlan("A", 0.0, -1.0).on(1, Width::Mhz40, Policy::AlwaysMax);
        let mut scenario = clockwork([a, wlan("B", 20.0, 21.0)], 0.005);
        scenario.set("profile", profile).unwrap();
        starts(&run_with_late_second(scenario, 2), 1, Rts)[0]
    };
    assert_eq!(first_rts("paper"), 52);
    assert!(first_rts("archive") > 3_500);
}

/// A, on channel 2, ends an RTS at 99 that nobody answers. B's primary is 1.
/// ```text
///       43    99   124  133
/// ch 2   |RTS|      :    :      idle for 25, then for 34
/// B                 20   40 MHz
/// ```
#[test]
fn a_secondary_channel_must_be_idle_for_longer_than_pifs() {
    let width = |slots, pifs| {
        let a = wlan("A", 0.0, -18.0).on(2, Width::Mhz20, Policy::OnlyPrimary);
        let b = wlan("B", 18.0, 19.0).on(1, Width::Mhz40, Policy::AlwaysMax).with("pifs", pifs);
        widths(&run_with_late_second(clockwork([a, b], 0.0002), slots), 1)[0]
    };
    assert_eq!([width(10, true), width(11, true), width(10, false), width(5, false)], [20, 40, 40, 20]);
}

#[test]
fn each_policy_picks_its_widths_around_a_busy_channel() {
    let used = |policy| {
        let a = wlan("A", 0.0, -1.0).on(4, Width::Mhz20, Policy::OnlyPrimary).with("aggregation_packets", 1_024);
        let b = brief(wlan("B", 18.0, 19.0)).on(1, Width::Mhz80, policy);
        let mut used = widths(&run_with_late_second(clockwork([a, b], 0.05), 20), 1);
        used.sort_unstable();
        used.dedup();
        used
    };
    assert_eq!(Policy::PAPER.map(used), [vec![20], vec![], vec![40], vec![20, 40]]);
}

/// B needs channels 1 and 2, and A holds 2. B draws no slot after being blocked.
/// ```text
///       43  52   99        133
/// ch 2   |RTS.....|
/// B          x     DIFS     |RTS on 1-2|
/// ```
#[test]
fn a_blocked_scb_waits_for_a_channel_to_turn_idle_and_adds_no_slot() {
    let a = wlan("A", 0.0, -18.0).on(2, Width::Mhz20, Policy::OnlyPrimary);
    let b = wlan("B", 18.0, 19.0).on(1, Width::Mhz40, Policy::Static).with("cw_min", 2);
    let scenario = clockwork([a, b], 0.0002);
    let network = Network::new(&scenario).unwrap();
    let draws_one_then_none = |&seed: &u64| {
        let mut sender = Sender::new(&network, 1, seed);
        [sender.draw_backoff(), sender.draw_backoff()] == [1, 0]
    };
    let outcome = run(&scenario, (0..).find(draws_one_then_none).unwrap());
    assert_eq!((outcome.wlans[1].blocked, starts(&outcome, 1, Rts)), (1, vec![99 + 34]));
}

#[test]
fn in_the_archive_a_blocked_scb_without_channel_one_never_sends_again() {
    let attempts = |primary, profile| {
        let a = wlan("A", 0.0, -18.0).on(primary + 1, Width::Mhz20, Policy::OnlyPrimary);
        let mut scenario = clockwork([a, wlan("B", 18.0, 19.0).on(primary, Width::Mhz40, Policy::Static)], 0.1);
        scenario.set("profile", profile).unwrap();
        run_with_late_second(scenario, 2).wlans[1].attempts
    };
    assert_eq!(attempts(3, "archive"), 0);
    assert!(attempts(1, "archive") > 0 && attempts(3, "paper") > 0);
}

/// ```text
///    179     455 471    514
/// A   |DATA x|  SIFS|    |RTS|
/// ```
#[test]
fn corrupt_data_gets_no_block_ack_and_the_ap_learns_it_a_sifs_later() {
    let outcome = run(&clockwork([brief(wlan("A", 0.0, 1.0)).with("packet_error_rate", 1)], 0.0006), 1);
    assert_eq!(starts(&outcome, 0, Rts), [43, 455 + 16 + 43]);
    assert_eq!((outcome.wlans[0].losses.packet_error, outcome.wlans[0].throughput_mbps), (1, 0.0));
}

/// The station sends too weakly for its AP to decode it.
#[test]
fn a_lost_cts_or_block_ack_is_known_when_it_ends() {
    let outcome = |rts_cts| {
        let mut a = brief(wlan("A", 0.0, 1.0)).with("rts_cts", rts_cts);
        a.stations[0].overrides = wlan("", 0.0, 0.0).with("tx_power_dbm", -40).overrides;
        run(&clockwork([a], 0.0008), 1)
    };
    let (with, without) = (outcome(true), outcome(false));
    assert_eq!((starts(&with, 0, Rts)[1], with.wlans[0].losses.cts), (163 + 43, 4));
    assert_eq!((starts(&without, 0, Data)[1], without.wlans[0].losses.block_ack), (43 + 276 + 116 + 43, 1));
    assert_eq!(with.warnings.len(), 1);
}

#[test]
fn losses_double_the_window_up_to_the_last_stage() {
    let longest_backoff = |doubling| {
        let a = brief(wlan("A", 0.0, 1.0)).with("packet_error_rate", 1).with("cw_min", 2).with("backoff_stages", 2);
        let starts = starts(&run(&clockwork([a.with("cw_doubling", doubling)], 0.1), 1), 0, Rts);
        starts.windows(2).map(|pair| (pair[1] - pair[0] - (471 - 43) - 34) / 9).max()
    };
    assert_eq!((longest_backoff(true), longest_backoff(false)), (Some(8), Some(2)));
}

#[test]
fn a_block_ack_resets_the_window() {
    let a = brief(wlan("A", 0.0, 1.0)).with("packet_error_rate", 0.5).with("cw_doubling", true);
    let outcome = run(&clockwork([a], 0.1), 1);
    let after_acks = outcome.frames.windows(2).filter(|pair| pair[0].kind == BlockAck);
    let waits: Vec<_> = after_acks.map(|pair| (pair[1].starts_at - pair[0].ends_at).0).collect();
    assert!(waits.len() > 50 && waits.iter().all(|&wait| wait == 43));
}

/// B is hidden from A, and cannot decode A's station. It starts in the middle of A's DATA.
/// ```text
///    179   277
/// A   |DATA ....x.......|
/// B        |RTS|
/// ```
#[test]
fn a_frame_must_be_decodable_to_its_last_instant() {
    let b = wlan("B", 34.5, 35.5);
    let outcome = run_with_late_second(clockwork([wlan("A", 0.0, 9.0), b], 0.02), 27);
    assert_eq!(starts(&outcome, 1, Rts)[0], 277);
    assert_eq!(frames(&outcome, 0, Data)[0].loss, Some(Loss::Undecoded(Data)));
}

/// B decodes the RTS of A, whose DATA is then corrupt. The NAV runs on to where the block ACK would
/// have ended, while A sleeps.
/// ```text
///    43            455      571      614
/// A  |RTS CTS DATA x|
/// B   NAV ...................| DIFS  |RTS|
/// ```
#[test]
fn the_nav_runs_to_the_planned_end_even_if_the_exchange_fails() {
    for (rts_cts, planned_end) in [(true, 571), (false, 435)] {
        let a = brief(wlan("A", 0.0, 1.0)).with("packet_error_rate", 1).with("rts_cts", rts_cts);
        let mut scenario =
            clockwork([a.with("cw_doubling", true).with("backoff_stages", 16), wlan("B", 10.0, 11.0)], 0.001);
        scenario.wlans[0] = scenario.wlans[0].clone().with("cw_min", 64);
        scenario.wlans[1] = scenario.wlans[1].clone().with("cw_min", 2);
        let network = Network::new(&scenario).unwrap();
        let a_goes_first_then_pauses = |&seed: &u64| {
            let mut both = [0, 1].map(|wlan| Sender::new(&network, wlan, seed));
            both.each_mut().map(Sender::draw_backoff) == [0, 1]
                && run(&scenario, seed).frames.iter().filter(|f| f.wlan == 0 && f.starts_at.0 < 700).count()
                    == if rts_cts { 3 } else { 1 }
        };
        let outcome = run(&scenario, (0..10_000).find(a_goes_first_then_pauses).unwrap());
        assert_eq!(starts(&outcome, 1, Rts)[0], planned_end + 43);
    }
}

/// B's AP is out of A's range, but B's station has decoded A's RTS.
#[test]
fn a_station_under_nav_does_not_answer() {
    let mut b = wlan("B", 25.0, 13.0);
    b.stations[0].overrides = wlan("", 0.0, 0.0).with("capture_db", 0).overrides;
    let outcome = run_with_late_second(clockwork([wlan("A", 0.0, -1.0), b], 0.0003), 20);
    assert_eq!(frames(&outcome, 1, Rts)[0].loss, Some(Loss::Nav));
    assert!(frames(&outcome, 1, Cts).is_empty());
}

/// A's RTS on channel 2 is never answered. B decodes it only if its own primary is 2.
#[test]
fn only_a_node_whose_primary_is_in_the_frame_takes_the_nav() {
    let sends = |primary| {
        let a = wlan("A", 0.0, -18.0).on(2, Width::Mhz20, Policy::OnlyPrimary);
        let b = wlan("B", 10.0, 11.0).on(primary, Width::Mhz40, Policy::AlwaysMax);
        !starts(&run_with_late_second(clockwork([a, b], 0.005), 2), 1, Rts).is_empty()
    };
    assert_eq!((sends(1), sends(2)), (true, false));
}

#[test]
fn destinations_are_drawn_evenly_and_a_station_out_of_reach_earns_a_warning() {
    let a = brief(wlan("A", 0.0, 1.0)).with_station(Position::new(0.0, 1.0)).with_station(Position::new(90.0, 0.0));
    let outcome = run(&clockwork([a], 2.0), 1);
    let shares: Vec<_> =
        outcome.wlans[0].stations.iter().map(|s| s.throughput_mbps / outcome.wlans[0].throughput_mbps).collect();
    assert!((shares[0] - 0.5).abs() < 0.03 && shares[2] == 0.0, "{shares:?}");
    assert!(outcome.warnings[0].contains("station 3"));
}

/// At 6 m the link has -58.3 dBm: MCS 8 at 20 MHz, and MCS 7 at 40 MHz.
#[test]
fn a_fixed_mcs_rules_out_the_widths_that_cannot_carry_it() {
    let a = wlan("A", 0.0, 6.0).on(1, Width::Mhz40, Policy::AlwaysMax);
    let width = |a: Wlan| widths(&run(&clockwork([a], 0.0001), 1), 0);
    assert_eq!(
        [width(a.clone()), width(a.clone().with("mcs", 8)), width(a.with("mcs", 9))],
        [vec![40], vec![20], vec![]]
    );
}

#[test]
fn the_warm_up_is_simulated_and_not_counted() {
    let mut scenario = clockwork([wlan("A", 0.0, 1.0)], 0.007);
    scenario.set("warmup_s", 0.007).unwrap();
    let outcome = run(&scenario, 1);
    assert_eq!((outcome.wlans[0].attempts, starts(&outcome, 0, BlockAck)), (1, vec![6_855 + 6_955]));
    assert_eq!(outcome.wlans[0].airtime, (54.0 + 6_660.0 + 47.0) / 7_000.0);
}
