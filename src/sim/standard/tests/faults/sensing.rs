//! Carrier sense, spatial reuse, and radios that move by NPCA.

use super::{NEAR, case, flows, total};
use crate::sim::standard::tests::{assert_near, conservation, ring, run};

#[test]
fn obss_pd_ignores_a_weak_rts_and_its_cts_but_not_in_ns3() {
    let wlans = ["ap = [0, 0]; stations = [[-1, 0]]", "ap = [16, 0]; stations = [[17, 0]]"];
    let alone = total("mcs = 7", &wlans[..1]);
    flows("mcs = 7; obss_pd_dbm = -72", &wlans).into_iter().for_each(|mbps| assert_near(mbps, alone, 2.0));
    assert!(total("mcs = 7; obss_pd_dbm = -72; profile = 'ns3'", &wlans) < 1.2 * alone);
}

/// C reaches A at -54 dBm, on the channel that A moves to by NPCA.
#[test]
fn a_radio_that_has_moved_senses_what_began_while_it_was_deaf() {
    let wlans = [
        "generation = 8; channel = 36; width_mhz = 80; npca_channel = 44; npca_switch_us = 252; ap = [0, 0]; stations = [[0, 1]]",
        "ap = [6, 0]; stations = [[6, 1]]",
        "channel = 44; traffic = 'poisson'; load_packets_per_s = 1_000; ap = [-4, 0]; stations = [[-4, 1]]",
    ];
    let scenario = case("mcs = 4; rts_cts = false; duration_s = 2", &wlans);
    let outcome = run(&scenario);
    assert!(outcome.wlans[0].usage.npca_exchanges > 50);
    assert_eq!(conservation::sent_against_carrier_sense(&scenario, &outcome.trace), None);
}

/// The APs reach each other at -80 dBm.
#[test]
fn nobody_defers_to_a_preamble_under_the_noise() {
    let wlans = ["ap = [0, 0]; stations = [[-1, 0]]", "ap = [21, 0]; stations = [[22, 0]]"];
    assert_near(total("mcs = 4; noise_dbm = -70", &wlans), 2.0 * total("mcs = 4", &wlans[..1]), 1.0);
}

/// The stations reach each other at under -62 dBm, so after a collision only their preambles keep them apart.
#[test]
fn a_wide_crowd_defers_to_preambles_that_collide() {
    let with = |radius_m| total("direction = 'up'; rts_cts = false; mcs = 4", &[&ring(20, radius_m)]);
    assert_near(with(11.0), with(1.0), 10.0);
}

/// Two neighbours are hidden from each other. The farther reaches the AP between them at -78 dBm, and often starts while
/// that is locked on the nearer.
#[test]
fn detection_in_mid_packet_makes_a_radio_defer_to_ppdus_whose_preambles_it_missed() {
    let wlans = [
        "ap = [0, 0]; stations = [[0, 1]]",
        "ap = [18, 0]; stations = [[19, 0]]",
        "ap = [-9, 0]; stations = [[-10, 0]]",
    ];
    let middle = |level| flows(&format!("mcs = 4; mid_packet_dbm = {level}"), &wlans)[0];
    let [off, keen] = ["'off'", "-82"].map(middle);
    assert!(keen < 0.1 * off, "{keen} for {off}");
}

/// The APs reach each other at -52 dBm. ns-3.44 gives 4.3 and 4.2 Mb/s.
#[test]
fn a_high_cca_threshold_leaves_the_energy_threshold_alone() {
    for profile in ["ns3", "standard"] {
        let settings =
            format!("profile = '{profile}'; path_loss = 'log-distance'; cca_dbm = -45; mcs = 0; rts_cts = false");
        let mbps = flows(&settings, &["ap = [0, 0]; stations = [[-1, 0]]", "ap = [5, 0]; stations = [[6, 0]]"]);
        mbps.into_iter().for_each(|mbps| assert_near(mbps, 4.25, 8.0));
    }
}

/// The neighbour's TXOPs end early, with a CF-End. In the control only its PPDUs count.
#[test]
fn an_ap_that_leaves_for_whole_txops_still_serves_a_station_that_cannot_follow() {
    let both = "generation = 8; channel = 44; width_mhz = 80; policy = 'OP'; access_category = 'VO'; mcs = 7";
    let neighbour = format!("{both}; {NEAR}");
    for follower in ["", ", [0, -2]"] {
        let own =
            format!("npca_channel = 'auto'; ap = [0.5, 0]; stations = [{{ at = [2, 0], generation = 6 }}{follower}]");
        let with = |uses_txop| flows("", &[&neighbour, &format!("{both}; {own}; npca_uses_txop = {uses_txop}")]);
        let (whole, control) = (with(true), with(false));
        assert!(control[1] > 1.0, "{control:?}");
        assert!(whole.iter().zip(&control).all(|(whole, control)| *whole > 0.7 * control), "{whole:?} for {control:?}");
    }
}
