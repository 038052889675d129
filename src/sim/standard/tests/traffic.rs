//! Video frames, traces, TCP and the presets, against arithmetic.

use super::{assert_near, scenario};
use crate::scenario::Direction;
use crate::sim::{FlowOutcome, TrafficOutcome, simulate};

fn flows(settings: &str, wlan: &str) -> Vec<FlowOutcome> {
    let wlan = format!("channel = 36; ap = [0, 0]; stations = [[1, 0]]; {wlan}");
    simulate(&scenario(&format!("mcs = 7; {settings}"), &[&wlan]), 1).unwrap().wlans.remove(0).flows
}

fn books(settings: &str, wlan: &str) -> TrafficOutcome {
    flows(settings, wlan).remove(0).traffic.unwrap()
}

/// A mean frame is 42 packets, which take 6.6 ms on 20 MHz and 1.6 on 80.
#[test]
fn frames_are_on_time_as_often_as_their_airtime_allows() {
    let share = |deadline_ms, mhz| {
        let books = books(
            &format!("traffic = 'frames'; load_mbps = 30; deadline_ms = {deadline_ms}"),
            &format!("width_mhz = {mhz}"),
        );
        assert!((1_198..=1_200).contains(&books.due_frames));
        books.on_time_share().unwrap()
    };
    assert!((0.4..0.6).contains(&share(6.5, 20)) && share(10.0, 20) > 0.999 && share(3.0, 20) == 0.0);
    assert!((0.4..0.6).contains(&share(1.6, 80)), "{}", share(1.6, 80));
    assert_near(flows("traffic = 'frames'; load_mbps = 30", "")[0].throughput_mbps, 30.0, 1.0);
}

#[test]
fn a_frame_that_loses_one_packet_is_late() {
    let with = |queue| {
        books(
            &format!("traffic = 'frames'; load_packets_per_s = 600; frame_size_deviation = 0; queue_packets = {queue}"),
            "",
        )
    };
    assert_eq!([9, 10].map(|queue| with(queue).on_time_share()), [Some(0.0), Some(1.0)]);
}

/// The trace has 41,260 bytes in 29 packets in five arrivals, and repeats every 25 ms. Its 20 packets at once take 3.2 ms.
#[test]
fn a_trace_is_played_once_or_in_a_loop() {
    let trace = "traffic = 'trace'; trace_file = 'arrivals.csv'; deadline_ms = 2";
    let once = flows(&format!("{trace}; duration_s = 1"), "").remove(0);
    assert_near(once.throughput_mbps, 41_260.0 * 8e-6, 1e-9);
    let books = once.traffic.unwrap();
    assert_eq!((books.delivered, books.due_frames, books.on_time_frames), (29, 5, 4));
    assert_near(flows(&format!("{trace}; trace_repeats = true"), "")[0].throughput_mbps, 41_260.0 * 8e-6 / 0.025, 0.2);
}

#[test]
fn what_arrives_in_the_first_instant_is_offered_with_or_without_a_warm_up() {
    for warmup_s in [0.0, 0.1] {
        let books = books(&format!("traffic = 'trace'; trace_file = 'arrivals.csv'; warmup_s = {warmup_s}"), "");
        assert_eq!((books.queued_at_start, books.offered), (0, 29));
    }
}

/// ns-3.44 gave these shares of UDP's throughput, with CUBIC and 1,472 bytes in a packet of UDP.
#[test]
fn tcp_gets_most_of_a_saturated_flow() {
    for (wlan, of_ns3) in [
        ("rts_cts = false; aggregation_packets = 1", 0.79),
        ("rts_cts = false", 0.90),
        ("", 0.92),
        ("width_mhz = 80; rts_cts = false", 0.84),
        ("width_mhz = 80", 0.89),
    ] {
        for direction in ["down", "up"] {
            let with = |traffic| {
                flows(&format!("warmup_s = 1; direction = '{direction}'; traffic = '{traffic}'"), wlan)[0]
                    .throughput_mbps
            };
            let share = with("tcp") / with("saturated");
            println!("{wlan}, {direction}: {share:.3} of a saturated flow, where ns-3 has {of_ns3} of UDP");
            assert!(wlan.contains("aggregation") || (0.8..=0.97).contains(&share));
            assert_near(share * 1_500.0 / 1_472.0, of_ns3, 10.0);
        }
    }
}

/// Slow start doubles a window of 10 in each round trip, so four of them carry 150 segments.
#[test]
fn tcp_starts_slowly() {
    let mbps = flows("traffic = 'tcp'; wired_rtt_ms = 200; duration_s = 0.8", "width_mhz = 80")[0].throughput_mbps;
    assert_near(mbps * 0.8e6 / (8.0 * 1_448.0), 150.0, 1e-6);
}

#[test]
fn presets_give_their_loads_in_each_direction() {
    // Voice talks for half of the time, with 36 bytes every 20 ms, and else sends 10 every 160 ms.
    let voice_mbps = 8e-6 * (36.0 / 0.02 + 10.0 / 0.16) / 2.0;
    for (preset, down_mbps, up_mbps) in
        [("xr", 30.0, 0.2), ("cloud-gaming", 8.0, 0.2), ("voice", voice_mbps, voice_mbps)]
    {
        let seconds = if preset == "voice" { 3_000 } else { 20 };
        for flow in
            flows(&format!("traffic = '{preset}'; direction = 'both'; duration_s = {seconds}"), "width_mhz = 80")
        {
            assert_near(flow.throughput_mbps, if flow.direction == Direction::Down { down_mbps } else { up_mbps }, 4.0);
            assert_eq!(flow.traffic.unwrap().on_time_share(), Some(1.0));
        }
    }
}
