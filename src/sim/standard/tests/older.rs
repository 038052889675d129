//! Stations before Wi-Fi 6, A-MSDUs and beacons.

use super::timeline::Timeline;
use super::{assert_near, run, scenario, throughputs, try_read};
use crate::sim::trace::Kind;

const HERE: &str = "ap = [0, 0]; stations = [[1, 0]]";

/// 1,538 bytes at 54 Mb/s are 58 symbols after 20 µs, and the ACK goes at 24 Mb/s.
#[test]
fn an_802_11a_station_gets_one_packet_at_a_time() {
    Timeline::of("", &["ap = [0, 0]; stations = [{ at = [1, 0], generation = 3 }]"], &[0], 800).is("
        µs   43 295 311 339 382 634 650 678
        A    D1=|           D1==|
        A1          ACK=|           ACK=|
        ");
}

/// Two MPDUs of two packets each take 6,158 bytes, which are 43 symbols at MCS 7.
#[test]
fn an_amsdu_puts_several_packets_into_each_mpdu() {
    Timeline::of("max_amsdu_bytes = 3_839", &[HERE], &[0], 750).is("
        µs   43 671 687 719
        A    D2=|
        A1          BA==|
        ");
    let cycle_us = 43.0 + 67.5 + 43.2 + 43.0 * 13.6 + 16.0 + 32.0;
    let mbps = throughputs("max_amsdu_bytes = 3_839; mcs = 7; aggregation_packets = 2; rts_cts = false", &[HERE])[0];
    assert_near(mbps, 4.0 * 12_000.0 / cycle_us, 0.3);
}

/// One that is due during an exchange goes a PIFS after it, ahead of any backoff, and lasts 292 µs.
#[test]
fn a_beacon_waits_for_a_pifs_and_gets_no_answer() {
    Timeline::of("beacon_interval_us = 1_024", &[HERE], &[0], 1_700).is("
        µs   43 385.4 401.4 433.4 476.4 818.8 834.8 866.8 891.8  1183.8 1226.8 1569.2 1585.2 1617.2
        A    D2=|                 D2====|                 beacon=|      D2=====|
        A1            BA====|                 BA====|                                 BA=====|
        ");
}

#[test]
fn an_idle_ap_sends_a_beacon_in_each_interval_on_each_link() {
    let wlan = "generation = 7; links = [{ channel = 36, width_mhz = 80 }, { band_ghz = 6, channel = 1 }]; ap = [0, 0]; stations = [[1, 0]]";
    let frames =
        run(&scenario("beacon_interval_us = 100_000; duration_s = 2.001; traffic = 'poisson'; load_mbps = 0", &[wlan]))
            .trace;
    assert!(frames.iter().all(|frame| frame.kind == Kind::Beacon && frame.channels.len() == 1));
    assert_eq!([0, 1].map(|link| frames.iter().filter(|frame| frame.link == link).count()), [20, 20]);
}

/// Each hears the other at -71 dBm, which is below the level for mere energy.
#[test]
fn an_older_wlan_defers_to_the_preamble_of_a_newer_one() {
    let wlans = ["generation = 5; ap = [0, 0]; stations = [[0, 1]]", "ap = [20, 0]; stations = [[20, 1]]"];
    let outcome = run(&scenario("rts_cts = false; mcs = 7; duration_s = 5", &wlans));
    assert!(outcome.wlans.iter().all(|wlan| (0.45..0.6).contains(&wlan.airtime)), "{:?}", outcome.wlans);
}

/// To ignore only the RTS would limit its power, so that the neighbour no longer deferred to it.
#[test]
fn spatial_reuse_changes_nothing_beside_data_without_another_colour() {
    for (wlan, station) in [("generation = 5", 5), ("", 4), ("bss_color = 0", 6), ("bss_color = 1", 6)] {
        let neighbour = format!("{wlan}; ap = [30, 0]; stations = [{{ at = [30, 2], generation = {station} }}]");
        let with = |level| throughputs("duration_s = 2", &[&format!("obss_pd_dbm = {level}; {HERE}"), &neighbour]);
        assert_eq!(with("-62"), with("'off'"), "{neighbour}");
    }
}

#[test]
fn what_a_generation_lacks_is_refused_with_what_it_has() {
    for (wlan, legal) in [
        ("generation = 4; channel = 36; width_mhz = 80", "802.11n has 20 and 40 MHz"),
        ("generation = 5; band_ghz = 2.4; channel = 1", "802.11ac has 5 GHz"),
        ("generation = 3; spatial_streams = 2", "at most 1"),
        ("generation = 4; mcs = 8", "0 to 7"),
        ("generation = 5; mcs = 9", "MCS 0, 1, 2, 3, 4, 5, 6, 7 and 8 there"),
        ("generation = 5; guard_interval_us = 3.2", "0.4 and 0.8"),
        ("guard_interval_us = 0.4", "0.8, 1.6 and 3.2"),
        ("generation = 4; max_amsdu_bytes = 11_398", "7935 at most"),
        ("generation = 5; aggregation_packets = 256", "64 at most"),
        ("generation = 3; coding = 'LDPC'", "BCC"),
        ("antennas = 1; spatial_streams = 2", "2 antennas"),
    ] {
        let error = try_read("", &[&format!("{wlan}; {HERE}")]).unwrap_err().to_string();
        assert!(error.contains(legal), "{error}");
    }
}

#[test]
fn what_only_the_ap_has_earns_a_warning() {
    let wlan = |own: &str, second| {
        format!(
            "{own}; ap = [0, 0]; stations = [{{ at = [1, 0], generation = 4 }}, {{ at = [0, 1], generation = {second} }}]"
        )
    };
    for wish in ["mcs = 11", "guard_interval_us = 3.2", "aggregation_packets = 256", "max_amsdu_bytes = 11_398"] {
        for (for_all, own) in [(wish, ""), ("", wish)] {
            let warns = |second| scenario(for_all, &[&wlan(own, second)]).doubts().concat().contains("no station has");
            assert_eq!([4, 6].map(warns), [true, false], "{wish}");
        }
    }
}

#[test]
fn npca_warns_where_older_nodes_keep_it_from_carrying_anything() {
    for (station, neighbour, lacking) in [(8, 5, Some("a neighbour")), (7, 6, Some("a station")), (8, 6, None)] {
        let wlans = [
            format!(
                "generation = 8; npca_channel = 'auto'; channel = 36; width_mhz = 80; ap = [0, 0]; stations = [{{ at = [1, 0], generation = {station} }}]"
            ),
            format!("generation = {neighbour}; channel = 36; ap = [5, 0]; stations = [[5, 1]]"),
        ];
        let scenario = scenario("duration_s = 0.5", &[&wlans[0], &wlans[1]]);
        let doubt = scenario.doubts().into_iter().find(|doubt| doubt.contains("NPCA"));
        assert_eq!(doubt.is_some(), lacking.is_some());
        assert!(doubt.unwrap_or_default().contains(lacking.unwrap_or_default()));
        assert_eq!(run(&scenario).wlans[0].usage.npca_exchanges == 0, lacking.is_some());
    }
}

/// The hole at channel 44 leaves a station that cannot puncture 40 MHz, and so 1.8 dB more SNR than on 60.
#[test]
fn a_link_reports_the_width_that_a_hole_leaves_it() {
    let wlan = "generation = 7; channel = 36; width_mhz = 80; puncturing = [44]; ap = [0, 0]; \
                stations = [{ at = [5, 0], generation = 5 }, [0, 5]]";
    let flows = run(&scenario("duration_s = 0.1", &[wlan])).wlans.remove(0).flows;
    let [older, newer] = [&flows[0].links[0], &flows[1].links[0]];
    assert_eq!([older.width.mhz(), newer.width.mhz()], [40, 80]);
    assert_near(older.snr_db - newer.snr_db, 10.0 * 1.5_f64.log10(), 0.1);
}
