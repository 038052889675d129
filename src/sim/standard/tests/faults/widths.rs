//! Bonding policies, and stations or responses that are narrower than their channel.

use super::{flows, outcome};
use crate::sim::standard::tests::assert_near;

#[test]
fn a_policy_serves_a_station_that_lacks_its_width_at_the_stations_own() {
    for (policy, rest) in [
        ("'SCB'", "generation = 7; puncturing = [48]; stations = [[0, 2], { at = [2, 0], generation = 6 }]"),
        ("{ weights = [0, 1, 1] }", "stations = [[0, 2], { at = [2, 0], max_width_mhz = 20 }]"),
    ] {
        let of = |policy| {
            flows("mcs = 7", &[&format!("policy = {policy}; channel = 36; width_mhz = 80; ap = [0, 0]; {rest}")])
        };
        of(policy).into_iter().zip(of("'AM'")).for_each(|(own, widest)| assert_near(own, widest, 12.0));
    }
}

/// Two neighbours, hidden from each other, never leave the secondary 40 MHz idle for long.
#[test]
fn a_station_that_waits_for_a_wide_channel_does_not_hold_up_a_narrow_one() {
    let own = "policy = 'SCB'; channel = 36; width_mhz = 80; ap = [0, 0]; stations = [[0, 1], { at = [1, 0], max_width_mhz = 20 }]";
    let mbps = flows(
        "mcs = 7",
        &[own, "channel = 44; ap = [9, 0]; stations = [[9, 1]]", "channel = 48; ap = [-9, 0]; stations = [[-9, 1]]"],
    );
    assert!(mbps[0] < 20.0 && mbps[1] > 60.0, "{mbps:?}");
}

/// The AP hears a neighbour on the secondary 40 MHz of its station's 80.
#[test]
fn a_cts_is_narrowed_alike_in_both_halves_of_the_channel() {
    let [lower, upper] = [36, 52].map(|primary| {
        let own = format!("channel = {primary}; width_mhz = 160; direction = 'up'; ap = [0, 0]; stations = [{{ at = [6, 0], max_width_mhz = 80 }}]");
        flows("mcs = 4", &[&own, &format!("channel = {}; rts_cts = false; ap = [-9, 0]; stations = [[-10, 0]]", primary + 8)])[0]
    });
    assert_near(upper, lower, 2.0);
    assert_near(upper, 92.0, 2.0);
}

/// A neighbour that the AP cannot hear, and that never defers, often keeps the secondary channel busy at the station. A CTS
/// for the primary alone would be of no use, and would silence the AP for the time that it had reserved.
#[test]
fn weights_that_allow_only_the_whole_channel_fare_as_static_bonding_does() {
    let neighbour = "channel = 40; ap = [25, 0]; stations = [[26, 0]]; cca_dbm = -60";
    let neighbour = format!("{neighbour}; traffic = 'poisson'; load_packets_per_s = 300");
    let with = |policy| {
        let own = format!("policy = {policy}; channel = 36; width_mhz = 40; ap = [0, 0]; stations = [[10, 0]]");
        outcome("path_loss = 'log-distance'; path_loss_1m_db = 47; mcs = 0", &[&own, &neighbour]).wlans.remove(0)
    };
    let (scb, weighted) = (with("'SCB'"), with("{ weights = [0, 1] }"));
    assert!(scb.losses.nav > 500 && weighted.losses.nav > 500, "{scb:?} {weighted:?}");
    assert_near(weighted.throughput_mbps, scb.throughput_mbps, 5.0);
}
