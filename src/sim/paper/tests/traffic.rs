//! Unsaturated traffic.

use proptest::prelude::*;

use super::{Tweak, clockwork, run, wlan};
use crate::scenario::{Policy, Wlan};
use crate::sim::{TrafficOutcome, simulate};
use crate::testing::{Recipe, seeded, values};

fn loaded(traffic: &str, packets_per_s: u32) -> Wlan {
    wlan("A", 0.0, 1.0).with("traffic", traffic).with("load_packets_per_s", packets_per_s)
}

fn books(wlan: Wlan, seconds: f64) -> TrafficOutcome {
    simulate(&clockwork([wlan], seconds), 1).unwrap().wlans[0].traffic.clone().unwrap()
}

/// ```text
/// arrival   +43                    +571
///    |  DIFS, slot |RTS CTS DATA ACK|
/// ```
#[test]
fn a_lone_packet_waits_for_difs_a_backoff_and_its_own_exchange() {
    let traffic = books(loaded("constant", 100), 1.0);
    assert_eq!((traffic.offered, traffic.mean_delay_ms, traffic.served), (100, Some(0.571), true));
    for quantile in [traffic.median_delay_ms, traffic.p99_delay_ms] {
        assert!((quantile.unwrap() / 0.571 - 1.0).abs() < 0.01);
    }
}

#[test]
fn a_burst_goes_in_one_ampdu() {
    let outcome = run(&clockwork([loaded("bursty", 20)], 5.0), 1);
    assert_eq!(outcome.wlans[0].mean_aggregation, Some(10.0));
}

#[test]
fn every_kind_of_traffic_offers_its_load() {
    for traffic in ["poisson", "bursty", "constant"] {
        let offered = books(loaded(traffic, 5_000), 100.0).offered;
        assert!(offered.abs_diff(500_000) < 8_000, "{traffic}: {offered}");
    }
}

/// With room for one, the packets that arrive during its exchange are dropped.
#[test]
fn a_packet_on_the_air_still_takes_its_place_in_the_queue() {
    let traffic = books(loaded("constant", 2_000).with("queue_packets", 1), 1.0);
    assert_eq!((traffic.offered, traffic.dropped, traffic.served), (2_000, 1_000, false));
}

#[test]
fn a_light_load_that_is_never_delivered_is_not_served() {
    let traffic = books(loaded("constant", 10).with("packet_error_rate", 1), 1.0);
    assert_eq!((traffic.dropped, traffic.mean_delay_ms, traffic.served), (0, None, false));
}

proptest! {
    #![proptest_config(seeded(100))]

    #[test]
    fn packets_are_conserved(mut scenario in Recipe {
        most_wlans: 5,
        most_stations: 4,
        policies: Policy::PAPER.to_vec(),
        for_scenario: vec![("warmup_s", values([0.05]))],
        for_wlans: vec![
            ("traffic", values(["bursty", "constant"])),
            ("load_packets_per_s", values([0, 50, 100_000])),
            ("queue_packets", values([1, 20])),
        ],
        ..Recipe::default()
    }.scenarios(), seed: u64) {
        scenario.settings.network.duration_s = 0.5;
        scenario.settings.wlan.traffic = crate::scenario::settings::Traffic::Poisson;
        scenario.settings.wlan.load_packets_per_s = Some(4_000.0);
        for wlan in simulate(&scenario, seed).unwrap().wlans {
            let stations = wlan.stations.iter().map(|station| (&station.traffic, station.throughput_mbps));
            for (traffic, mbps) in stations.chain([(&wlan.traffic, wlan.throughput_mbps)]) {
                let t = traffic.as_ref().unwrap();
                prop_assert_eq!(t.queued_at_start + t.offered, t.delivered + t.dropped + t.queued_at_end);
                prop_assert_eq!(t.delivered as f64 * 12_000.0 / 500_000.0, mbps);
                prop_assert!(t.queued_at_end <= 150);
            }
        }
    }
}
