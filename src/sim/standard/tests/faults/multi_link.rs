//! STR and EMLSR.

use super::{NEAR, case, flows, says, total};
use crate::sim::standard::tests::{assert_near, run};
use crate::sim::trace::Kind;

const TWO_BANDS: &str = "links = [{ channel = 36, width_mhz = 40 }, { band_ghz = 6, channel = 1, width_mhz = 40 }]";

#[test]
fn an_emlsr_station_and_its_ap_both_get_their_turns() {
    for category in ["BE", "VO"] {
        let settings = format!("generation = 7; mcs = 7; multi_link = 'EMLSR'; access_category = '{category}'");
        let with = |uplink| {
            format!("{TWO_BANDS}; {NEAR}; flows = [{{ station = 1 }}, {{ station = 1, direction = 'up'{uplink} }}]")
        };
        assert_near(flows(&settings, &[&with(", traffic = 'constant', load_packets_per_s = 100")])[1], 1.2, 1.0);
        let saturated = flows(&settings, &[&with("")]);
        assert!(saturated.iter().all(|&mbps| mbps > 0.2 * saturated.iter().sum::<f64>()), "{category}: {saturated:?}");
    }
}

#[test]
fn a_wifi_6_station_gets_the_link_that_an_str_station_can_spare() {
    let mbps = flows(
        "generation = 7; mcs = 7",
        &[&format!("{TWO_BANDS}; ap = [0, 0]; stations = [[0, 2], {{ at = [2, 0], generation = 6 }}]")],
    );
    assert!(mbps.iter().all(|&mbps| mbps > 100.0), "{mbps:?}");
}

#[test]
fn each_station_has_its_own_multi_link_mode() {
    let wlan = format!("{TWO_BANDS}; ap = [0, 0]; stations = [[0, 2], {{ at = [2, 0], multi_link = 'EMLSR' }}]");
    let frames = run(&case("generation = 7; mcs = 7; rts_cts = false; duration_s = 0.5", &[&wlan])).trace;
    let called =
        |station| frames.iter().filter(|frame| frame.kind == Kind::Rts && frame.station == Some(station)).count();
    assert!(called(0) == 0 && called(1) > 20);
}

#[test]
fn links_too_close_for_str_are_warned_of() {
    let warns = |second, mode| {
        let wlan = format!("{NEAR}; links = [{{ channel = 36, width_mhz = 80 }}, {second}]");
        says(&format!("generation = 7; multi_link = '{mode}'"), &[&wlan], "too close for STR")
    };
    assert!(warns("{ channel = 52, width_mhz = 80 }", "STR") && !warns("{ channel = 52, width_mhz = 80 }", "EMLSR"));
    assert!(!warns("{ channel = 149 }", "STR") && !warns("{ band_ghz = 6, channel = 1 }", "STR"));
}

/// Their first frames collide. The control is the same pair with one of them starting later.
#[test]
fn two_multi_link_wlans_that_start_together_get_out_of_step() {
    for profile in ["standard", "ns3"] {
        for mode in ["multi_link = 'EMLSR'", "multi_link = 'STR'; block_ack_window = 5"] {
            for direction in ["down", "up"] {
                let settings = format!("profile = '{profile}'; {mode}; direction = '{direction}'");
                let settings = format!("{settings}; generation = 7; mcs = 6; access_category = 'VO'");
                let wlan = |x, start_s| format!("{TWO_BANDS}; ap = [{x}, 0]; stations = [[0, 2]]; start_s = {start_s}");
                let with = |start_s| total(&settings, &[&wlan(-0.25, 0.2), &wlan(0.25, start_s)]);
                let (together, apart) = (with(0.2), with(0.2137));
                assert!(apart > 100.0, "{apart} for {settings}");
                assert_near(together, apart, 3.0);
            }
        }
    }
}
