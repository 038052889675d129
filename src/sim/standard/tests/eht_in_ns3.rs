//! Wi-Fi 7 against figures measured with ns-3.44. `docs/validation.md` gives the method.

use super::{assert_near, throughputs};

const AS_IN_THOSE_RUNS: &str = "profile = 'ns3'; noise_dbm = -93.97; generation = 7; aggregation_packets = 1_024";
const TOLERANCE_PERCENT: f64 = 5.0;

#[track_caller]
fn assert_agrees(settings: &str, wlans: &[&str], ns3_mbps: &[f64]) {
    let ours = throughputs(&format!("{AS_IN_THOSE_RUNS}; {settings}"), wlans);
    println!("{settings}: {ours:.1?} for {ns3_mbps:?}");
    ours.into_iter().zip(ns3_mbps).for_each(|(ours, &theirs)| assert_near(ours, theirs, TOLERANCE_PERCENT));
}

#[test]
fn one_link_agrees_at_each_width_that_ns3_has() {
    for (mhz, ns3_mbps) in [(20, 159.9), (40, 319.5), (80, 668.7), (160, 1_339.5)] {
        let wlan = format!("ap = [0, 0]; stations = [[1, 0]]; channel = 36; width_mhz = {mhz}");
        assert_agrees("mcs = 13; rts_cts = false", &[&wlan], &[ns3_mbps]);
    }
}

#[test]
fn two_links_agree_alone_and_beside_a_neighbour() {
    let neighbour = "ap = [0, 3]; stations = [[1, 3]]; channel = 36; width_mhz = 40";
    let links = "[{ channel = 36, width_mhz = 40 }, { band_ghz = 6, channel = 1, width_mhz = 40 }]";
    for (mode, alone, beside) in [("STR", [312.8], [229.2, 73.5]), ("EMLSR", [154.5], [153.9, 155.1])] {
        let wlan = format!("ap = [0, 0]; stations = [[1, 0]]; links = {links}; multi_link = '{mode}'");
        assert_agrees("mcs = 7", &[&wlan], &alone);
        assert_agrees("mcs = 7", &[&wlan, neighbour], &beside);
    }
}
