//! Settings that a single node or flow has of its own, and the results of single links.

use super::scenario;
use crate::sim::{WlanOutcome, simulate};

fn lone(settings: &str, wlan: &str) -> WlanOutcome {
    let wlan = format!("ap = [0, 0]; {wlan}");
    simulate(&scenario(&format!("duration_s = 4; {settings}"), &[&wlan]), 1).unwrap().wlans.remove(0)
}

fn assert_near(found: f64, expected: f64, share: f64) {
    assert!((found / expected - 1.0).abs() <= share, "{found} for {expected}");
}

/// A lone sender waits a SIFS, its AIFSN, and half of its window less one, in slots of 9 µs.
#[test]
fn the_aifsn_and_the_least_window_lengthen_each_exchange_by_their_slots() {
    let exchange_us = |own: &str| {
        let wlan = format!("direction = 'up'; stations = [{{ at = [0, 2]{own} }}]");
        4e6 / lone("mcs = 7; aggregation_packets = 1", &wlan).attempts as f64
    };
    let usual = exchange_us("");
    assert_near(exchange_us(", be_aifsn = 13") - usual, 10.0 * 9.0, 0.02);
    assert_near(exchange_us(", be_cw_min = 64") - usual, 24.0 * 9.0, 0.03);
    assert_eq!(exchange_us(", cw_min = 64"), exchange_us(", be_cw_min = 64"));
    assert_eq!(exchange_us(", vo_aifsn = 13"), usual);
}

/// With windows that never grow, each gets the medium in proportion to 1 / (window - 1), but for collisions.
#[test]
fn a_station_with_a_smaller_window_takes_more() {
    let stations =
        "[{ at = [0, 2], be_cw_min = 64, be_cw_max = 64 }, { at = [2, 0], be_cw_min = 128, be_cw_max = 128 }]";
    let wlan = lone("mcs = 7; aggregation_packets = 1", &format!("direction = 'up'; stations = {stations}"));
    assert_near(wlan.stations[0].throughput_mbps / wlan.stations[1].throughput_mbps, 127.0 / 63.0, 0.06);
}

#[test]
fn each_link_reports_its_own_mcs_power_and_sinr() {
    let wlan = lone("rx_gain_db = 2", "channel = 36; width_mhz = 40; stations = [{ at = [0, 10], mcs = 3 }, [1, 0]]");
    let [slow, fast] = [0, 1].map(|flow| &wlan.flows[flow].links[0]);
    assert_eq!(slow.mean_mcs, Some(3.0));
    assert_near(fast.mean_mcs.unwrap(), 11.0, 0.01);
    assert_near(slow.received_dbm, 15.0 - 47.0 - 30.0 + 2.0, 1e-5);
    assert_near(slow.snr_db, -60.0 + 95.0 - 3.0103, 1e-5);
    assert_near(slow.mean_sinr_db.unwrap(), slow.snr_db, 1e-5);
    assert!(slow.airtime > 1.5 * fast.airtime);
}

#[test]
fn a_hidden_neighbour_lowers_the_sinr_and_not_the_snr() {
    let wlans = ["ap = [0, 0]; stations = [[5, 0]]", "ap = [40, 0]; stations = [[41, 0]]"];
    let settings = "duration_s = 1; cca_dbm = -62";
    let link = &simulate(&scenario(settings, &wlans), 1).unwrap().wlans[0].flows[0].links[0];
    // The other AP is seven times as far from the station, and nearly always on the air.
    assert_near(link.mean_sinr_db.unwrap(), 30.0 * 7_f64.log10(), 0.02);
    assert!(link.snr_db > 40.0);
}

#[test]
fn a_load_starts_steps_and_stops_at_its_times() {
    let settings = "warmup_s = 1; traffic = 'constant'; load_packets_per_s = 100";
    let offered = |own: &str| lone(settings, &format!("stations = [[0, 2]]; {own}")).traffic.unwrap().offered;
    assert_eq!(offered("start_s = 1; stop_s = 3"), 200);
    assert_eq!(offered("load_steps = [[1, 5], [2, 0], [3, 2]]"), 100 + 500 + 200);
}

#[test]
fn a_saturated_flow_has_the_air_only_from_its_start_to_its_stop() {
    let whole = lone("mcs = 7", "stations = [[0, 2]]").throughput_mbps;
    let wlan = lone("mcs = 7", "stations = [[0, 2], { at = [2, 0], start_s = 1, stop_s = 3 }]");
    assert_near(wlan.stations[0].throughput_mbps, 0.75 * whole, 0.01);
    assert_near(wlan.stations[1].throughput_mbps, 0.25 * whole, 0.02);
    assert_near(lone("mcs = 7; start_s = 3", "stations = [[0, 2]]").throughput_mbps, 0.25 * whole, 0.02);
}

#[test]
fn a_flow_keeps_to_its_link_and_a_station_without_multi_link_to_the_first() {
    let wlan = lone(
        "generation = 7; scheduler = 'airtime-fair'",
        "links = [{ channel = 36 }, { band_ghz = 6, channel = 1, width_mhz = 80 }]
         stations = [{ at = [0, 2], link = 2 }, { at = [2, 0], multi_link = 'off' }, [0, -2]]",
    );
    let used = |flow: usize| {
        Vec::from_iter(wlan.flows[flow].links.iter().filter(|own| own.sent_ppdus > 0).map(|own| own.link))
    };
    assert_eq!([used(0), used(1), used(2)], [vec![2], vec![1], vec![1, 2]]);
    let airtime: f64 = wlan.flows.iter().flat_map(|flow| &flow.links).map(|link| link.airtime).sum();
    assert_near(airtime, wlan.airtime, 1e-9);
}

#[test]
fn a_stations_own_load_is_shared_by_its_flows_and_leaves_the_wlans_to_the_others() {
    let stations = "[{ at = [0, 2], load_packets_per_s = 50, direction = 'both' }, [2, 0], [0, -2]]";
    let wlan = lone("traffic = 'constant'; load_packets_per_s = 400", &format!("stations = {stations}"));
    let offered: Vec<_> = wlan.flows.iter().map(|flow| flow.traffic.as_ref().unwrap().offered).collect();
    assert_eq!(offered, [100, 100, 800, 800]);
}
