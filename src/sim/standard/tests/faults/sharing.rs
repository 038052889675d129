//! Who gets the air, and what becomes of packets that wait.

use super::{NEAR, case, flows, outcome, total};
use crate::sim::simulate;
use crate::sim::standard::tests::assert_near;

/// Whether the rest of a TXOP has room for a CF-End depends on the lengths of the frames.
#[test]
fn twins_with_a_txop_limit_share_equally_whatever_their_frames_last() {
    for (mcs, mhz, rts) in [4, 7, 9, 11]
        .into_iter()
        .flat_map(|mcs| [20, 40, 80].map(|mhz| [(mcs, mhz, true), (mcs, mhz, false)]))
        .flatten()
    {
        let twin = |x| format!("channel = 36; width_mhz = {mhz}; ap = [{x}, 0]; stations = [[{x}, 1]]");
        let mbps = flows(&format!("access_category = 'VO'; mcs = {mcs}; rts_cts = {rts}"), &[&twin(0), &twin(2)]);
        assert_near(mbps[0], mbps[1], 15.0);
    }
}

/// The second station is out of range by its distance, or by its receiver.
#[test]
fn a_station_out_of_range_costs_the_others_little() {
    for settings in ["", "rts_cts = false", "mcs = 7", "scheduler = 'airtime-fair'"] {
        let with = |lost| {
            flows(settings, &[&format!("channel = 36; width_mhz = 40; ap = [0, 0]; stations = [[0, 2], {lost}]")])
        };
        for lost in ["[0, 300]", "{ at = [0, 30], sensitivity_dbm = -82 }", "[0, 300], [0, 400], [0, 500], [0, 600]"] {
            assert!(with(lost)[0] > 0.88 * with("")[0], "{settings}: {:?}", with(lost));
        }
    }
}

#[test]
fn a_call_that_nobody_answers_does_not_silence_the_neighbours() {
    let call =
        "ap = [1, 0]; stations = [[300, 0]]; access_category = 'VO'; traffic = 'constant'; load_packets_per_s = 50";
    for rts in ["rts_cts = true", "rts_cts = false"] {
        assert!(total(rts, &[NEAR, call]) > 0.85 * total(rts, &[NEAR]));
    }
}

#[test]
fn a_slow_station_sets_the_packet_rate_of_all_unless_airtime_is_shared_fairly() {
    let of = |scheduler, stations| {
        flows(&format!("scheduler = '{scheduler}'"), &[&format!("ap = [0, 0]; stations = [{stations}]")])
    };
    let (oldest, fair) = (of("oldest-first", "[0, 2], [0, 30]"), of("airtime-fair", "[0, 2], [0, 30]"));
    // A turn takes up to a third of a saturated queue at once.
    assert_near(oldest[0], oldest[1], 34.0);
    assert_near(fair[0], of("oldest-first", "[0, 2]")[0] / 2.0, 3.0);
    assert_near(fair[1], of("oldest-first", "[0, 30]")[0] / 2.0, 3.0);
}

/// The station does not hear the neighbour and stays at home, so every RTS on the NPCA channel fails.
#[test]
fn a_packet_under_block_ack_outlasts_the_retry_limit() {
    let own = "generation = 8; channel = 36; width_mhz = 80; npca_channel = 'auto'; traffic = 'poisson'; load_packets_per_s = 100; ap = [0, 0]; stations = [[-6, 0]]";
    let own = outcome("mcs = 4; duration_s = 20", &[own, "ap = [20, 0]; stations = [[21, 0]]"]).wlans.remove(0);
    let traffic = own.traffic.unwrap();
    assert!(own.losses.rts > 2_000 && traffic.dropped == 0 && traffic.p99_delay_ms > Some(30.0), "{traffic:?}");
}

#[test]
fn an_overloaded_link_keeps_its_throughput_and_its_packets_wait_for_their_lifetime() {
    let load = "mcs = 7; traffic = 'poisson'; load_packets_per_s = 12_000; queue_packets = 10_000; warmup_s = 2";
    for (lifetime, ms) in [("'profile'", 500.0), ("20", 20.0)] {
        let own = outcome(&format!("{load}; lifetime_ms = {lifetime}"), &[NEAR]).wlans.remove(0);
        let traffic = own.traffic.unwrap();
        assert_near(own.throughput_mbps, total("mcs = 7", &[NEAR]), 1.0);
        assert!((ms - 2.0..ms + 4.0).contains(&traffic.mean_delay_ms.unwrap()), "{traffic:?}");
        assert_eq!((own.usage.lifetime_drops, own.usage.retry_drops), (traffic.dropped, 0));
    }
}

#[test]
fn the_order_of_the_wlans_does_not_matter() {
    let (a, b) = (
        "direction = 'both'; rts_cts = false; ap = [2, 3]; stations = [[-3, 5]]",
        "direction = 'up'; ap = [0, 0]; stations = [[-1, 3]]",
    );
    let [first, second] =
        [[a, b], [b, a]].map(|wlans| outcome("duration_s = 100; mcs = 4; tx_power_dbm = 6", &wlans).wlans);
    (0..2).for_each(|index| assert_near(first[index].throughput_mbps, second[1 - index].throughput_mbps, 5.0));
}

#[test]
fn a_flow_keeps_its_own_load_when_that_of_the_wlan_is_set() {
    let wlan = "ap = [0, 0]; stations = [[2, 0], [0, 2]]; traffic = 'constant'; load_packets_per_s = 1; flows = [{ station = 1, load_packets_per_s = 50 }, { station = 2 }]";
    let own = simulate(case("", &[wlan]).set("load_packets_per_s", 3_000).unwrap(), 1).unwrap().wlans.remove(0);
    own.flows.iter().zip([0.6, 36.0]).for_each(|(flow, mbps)| assert_near(flow.throughput_mbps, mbps, 1.0));
}

/// ns-3.44 gives 35.0 Mb/s in all.
#[test]
fn a_station_within_a_metre_does_not_win_every_collision() {
    let settings = "profile = 'ns3'; path_loss = 'log-distance'; duration_s = 60; direction = 'up'; mcs = 7; rts_cts = false; aggregation_packets = 1";
    let mbps = flows(settings, &["ap = [0, 0]; stations = [[0.1, 0], [-1, 0], [0, 1], [0, -1]]"]);
    mbps.into_iter().for_each(|mbps| assert_near(mbps, 35.0 / 4.0, 12.0));
}

/// MU EDCA holds the station, so it sends only when the AP asks.
#[test]
fn a_light_downlink_does_not_leave_a_held_station_waiting() {
    let wlan = |ofdma: &str| {
        format!(
            "{ofdma}; generation = 7; band_ghz = 6; channel = 53; width_mhz = 320; centre_channel = 31; guard_interval_us = 3.2; \
             packet_extension_us = 16; ap = [0, 0]; stations = [[0, 2], [2, 0]]; \
             flows = [{{ station = 1, direction = 'up' }}, {{ station = 2, traffic = 'constant', load_packets_per_s = 200 }}]"
        )
    };
    let [plain, triggered] = ["ofdma = 'off'", "ofdma = 'both'; mu_edca = true; buffer_reports = true"]
        .map(|ofdma| flows("fading = 'rician'; coherence_us = 700; spatial_streams = 2", &[&wlan(ofdma)])[0]);
    assert!(triggered > 0.95 * plain, "{triggered} for {plain}");
}
