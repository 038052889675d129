//! The profile `ns3` against figures in ns-3's own examples and tests (github.com/nsnam/ns-3-dev-git, commit 140646449a).

use super::{assert_near, read, run, throughputs};
use crate::sim::simulate;
use crate::sim::trace::Kind;

/// Bianchi's model as `wifi-bianchi.cc` tabulates it, in Mb/s for 5, 20 and 50 stations together.
#[test]
fn saturated_uplink_meets_the_tabulated_figures() {
    for (mcs, mhz, published) in [
        (0, 20, [6.37, 5.37, 4.70]),
        (4, 20, [26.35, 22.96, 20.40]),
        (7, 20, [34.97, 30.93, 27.70]),
        (11, 20, [43.00, 38.59, 34.82]),
        (7, 80, [55.84, 51.29, 46.86]),
        (11, 160, [65.63, 61.39, 56.65]),
    ] {
        for (stations, published) in [5, 20, 50].into_iter().zip(published) {
            let settings = format!(
                "profile = 'ns3'; direction = 'up'; rts_cts = false; aggregation_packets = 1; retry_limit = 255; warmup_s = 1; mcs = {mcs}"
            );
            let wlan =
                format!("channel = 36; width_mhz = {mhz}; ap = [0, 0]; stations = [{}]", "[1, 0], ".repeat(stations));
            assert_near(throughputs(&settings, &[&wlan])[0], published, 3.0);
        }
    }
}

fn data_us(settings: &str, mhz: u32, bytes: u32) -> f64 {
    let settings = format!(
        "profile = 'ns3'; duration_s = 0.01; aggregation_packets = 1; packet_bits = {}; {settings}",
        8 * (bytes - 42)
    );
    let wlan = format!("band_ghz = 6; channel = 1; width_mhz = {mhz}; ap = [0, 0]; stations = [[0.2, 0]]");
    let frames = run(&read(&settings, &[&wlan])).trace;
    frames
        .iter()
        .find(|frame| frame.kind == Kind::Data)
        .map(|data| (data.ends_at - data.starts_at).as_micros())
        .unwrap()
}

/// From `tx-duration-test.cc`, in µs at 20, 40, 80 and 160 MHz.
#[test]
fn he_ppdus_last_as_long_as_tabulated() {
    for (bytes, mcs, guard, published) in [
        (1_536, 0, 0.8, [1_485.6, 764.8, 397.6, 220.8]),
        (1_536, 0, 1.6, [1_570.4, 807.2, 418.4, 231.2]),
        (1_536, 0, 3.2, [1_740.0, 892.0, 460.0, 252.0]),
        (1_536, 11, 0.8, [139.2, 98.4, 71.2, 57.6]),
        (1_536, 11, 1.6, [144.8, 101.6, 72.8, 58.4]),
        (1_536, 11, 3.2, [156.0, 108.0, 76.0, 60.0]),
        (76, 0, 0.8, [125.6, 84.8, 71.2, 57.6]),
        (76, 0, 1.6, [130.4, 87.2, 72.8, 58.4]),
        (76, 0, 3.2, [140.0, 92.0, 76.0, 60.0]),
        (76, 11, 0.8, [57.6; 4]),
        (76, 11, 1.6, [58.4; 4]),
        (76, 11, 3.2, [60.0; 4]),
    ] {
        assert_eq!(
            [20, 40, 80, 160].map(|mhz| data_us(&format!("mcs = {mcs}; guard_interval_us = {guard}"), mhz, bytes)),
            published
        );
    }
}

/// An EHT PPDU is as long as an HE one, and its EHT-SIG.
#[test]
fn eht_sig_lasts_as_long_as_in_ns3() {
    for (mcs, published) in [(0, [8.0, 8.0, 12.0, 12.0]), (1, [4.0, 4.0, 8.0, 8.0]), (2, [4.0; 4]), (11, [4.0; 4])] {
        let of = |generation, mhz| data_us(&format!("mcs = {mcs}; generation = {generation}"), mhz, 1_536);
        assert_eq!([20, 40, 80, 160].map(|mhz| (of(7, mhz) - of(6, mhz)).round()), published);
    }
}

/// `wifi-spatial-reuse.cc` gives about 3.5 Mb/s for each WLAN without OBSS-PD, and about 6.5 with it.
#[test]
fn the_spatial_reuse_example_gains_what_it_says() {
    let wlan = |x| {
        format!("ap = {{ at = [{x}, 0], tx_power_dbm = 21 }}; stations = [{{ at = [{x}, 30], tx_power_dbm = 10 }}]")
    };
    for (level, published) in [("'off'", 3.5), ("-72", 6.5)] {
        let settings = format!(
            "profile = 'ns3'; path_loss = 'free-space'; frequency_ghz = 5.15; noise_dbm = -93.97; guard_interval_us = 3.2; rts_cts = false; mcs = 0; \
             max_ampdu_bytes = 65_535; direction = 'up'; traffic = 'constant'; load_packets_per_s = 1_000; queue_packets = 500; obss_pd_dbm = {level}"
        );
        let outcome = simulate(&read(&settings, &[&wlan(0), &wlan(150)]), 1).unwrap();
        outcome.wlans.iter().for_each(|wlan| assert_near(wlan.throughput_mbps, published, 8.0));
    }
}
