//! Scenarios that no reference covers, each with the value that arithmetic or a control gives. They have the default
//! path loss, under which a signal of 20 MHz arrives at -82 dBm from 24.8 m.

use super::{assert_near, read, ring, run};
use crate::scenario::Scenario;
use crate::sim::trace::Kind;
use crate::sim::{Outcome, simulate};

const NEAR: &str = "ap = [0, 0]; stations = [[0, 2]]";
const TWO_BANDS: &str = "links = [{ channel = 36, width_mhz = 40 }, { band_ghz = 6, channel = 1, width_mhz = 40 }]";

fn case(settings: &str, wlans: &[&str]) -> Scenario {
    let duration = if settings.contains("duration_s") { "" } else { "duration_s = 5" };
    read(&format!("{duration}; {settings}"), wlans)
}

fn outcome(settings: &str, wlans: &[&str]) -> Outcome {
    simulate(&case(settings, wlans), 1).unwrap()
}

/// Of each flow, in Mb/s.
fn flows(settings: &str, wlans: &[&str]) -> Vec<f64> {
    outcome(settings, wlans).wlans.iter().flat_map(|wlan| &wlan.flows).map(|flow| flow.throughput_mbps).collect()
}

fn total(settings: &str, wlans: &[&str]) -> f64 {
    flows(settings, wlans).iter().sum()
}

fn says(settings: &str, wlans: &[&str], words: &str) -> bool {
    case(settings, wlans).doubts().iter().any(|doubt| doubt.contains(words))
}

/// So many uplink stations on a circle of 2 m.
fn crowd(stations: u32) -> String {
    format!("channel = 36; width_mhz = 80; direction = 'up'; {}", ring(stations, 2.0))
}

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

#[test]
fn rate_control_keeps_the_width_that_a_policy_fixed() {
    let wlans = [
        "policy = 'SCB'; channel = 36; width_mhz = 160; ap = [0, 0]; stations = [[6, 0]]",
        "channel = 60; ap = [20, 0]; stations = [[21, 0]]",
    ];
    let own = outcome("warmup_s = 1", &wlans).wlans.remove(0);
    assert!(own.width_share(crate::Width::Mhz160) == 1.0 && own.throughput_mbps > 100.0);
}

#[test]
fn collisions_in_a_crowd_lower_neither_the_rate_nor_the_width() {
    for rts in [true, false] {
        let with = |mcs| total(&format!("warmup_s = 2; rts_cts = {rts}; mcs = {mcs}"), &[&crowd(20)]);
        assert_near(with("'auto'"), with("11"), 5.0);
    }
    let loaded = |mcs| {
        let settings =
            format!("warmup_s = 2; rts_cts = false; traffic = 'poisson'; load_packets_per_s = 6_000; mcs = {mcs}");
        outcome(&settings, &[&crowd(30)]).wlans.remove(0).traffic.unwrap()
    };
    let (adaptive, fixed) = (loaded("'auto'"), loaded("11"));
    assert!(adaptive.served && adaptive.mean_delay_ms < fixed.mean_delay_ms.map(|ms| 1.3 * ms));
}

/// A wall hides two stations from each other, or two APs are too far apart to hear each other.
#[test]
fn rate_control_does_not_sink_between_hidden_nodes() {
    let pair = [
        "channel = 36; width_mhz = 40; direction = 'up'; ap = [0, 0]; stations = [[-5, 2], [5, 2]]; [[wall]]; from = [0, 0.5]; to = [0, 20]; loss_db = 40",
    ];
    let neighbours = [
        "channel = 36; width_mhz = 80; ap = [0, 0]; stations = [[12, 0]]",
        "channel = 36; width_mhz = 80; ap = [26, 0]; stations = [[14, 0]]",
    ];
    for wlans in [&pair[..], &neighbours] {
        let with = |mcs: &str| flows(&format!("duration_s = 10; warmup_s = 2; rts_cts = false; mcs = {mcs}"), wlans);
        let best = (0..=11).map(|mcs| with(&mcs.to_string()).iter().sum()).fold(0.0, f64::max);
        assert!(with("'auto'").iter().all(|&mbps| mbps > 0.7 * best / 2.0), "{:?} for {best}", with("'auto'"));
    }
}

/// Four stations cannot hear each other, and at any fixed MCS next to nothing gets through.
#[test]
fn rate_control_shortens_its_frames_where_hidden_nodes_let_nothing_through() {
    let with = |mcs| total(&format!("warmup_s = 2; direction = 'up'; rts_cts = false; mcs = {mcs}"), &[&ring(4, 25.0)]);
    assert!(with("4") < 0.5 && with("'auto'") > 3.0, "{}", with("'auto'"));
}

/// Near the edge of an MCS a few losses stall the window, and the next lower one is better.
#[test]
fn rate_control_counts_what_losses_cost_the_window() {
    for (settings, edge_m) in
        [("generation = 7; block_ack_window = 64", 4.0), ("generation = 7", 4.0), ("spatial_streams = 2", 18.06)]
    {
        for distance_m in (-5..=5).map(|step| edge_m * (1.0 + 0.02 * f64::from(step))) {
            let wlan = format!("channel = 36; width_mhz = 160; ap = [0, 0]; stations = [[{distance_m}, 0]]");
            let with = |mcs: &str| {
                total(&format!("path_loss = 'log-distance'; duration_s = 1; {settings}; mcs = {mcs}"), &[&wlan])
            };
            let best = (0..=if edge_m < 5.0 { 13 } else { 11 }).map(|mcs| with(&mcs.to_string())).fold(0.0, f64::max);
            assert!(with("'auto'") > 0.95 * best, "{settings} at {distance_m} m: {} for {best}", with("'auto'"));
        }
    }
}

#[test]
fn obss_pd_ignores_a_weak_rts_and_its_cts_but_not_in_ns3() {
    let wlans = ["ap = [0, 0]; stations = [[-1, 0]]", "ap = [16, 0]; stations = [[17, 0]]"];
    let alone = total("mcs = 7", &wlans[..1]);
    flows("mcs = 7; obss_pd_dbm = -72", &wlans).into_iter().for_each(|mbps| assert_near(mbps, alone, 2.0));
    assert!(total("mcs = 7; obss_pd_dbm = -72; profile = 'ns3'", &wlans) < 1.2 * alone);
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
    assert_eq!(super::conservation::sent_against_carrier_sense(&scenario, &outcome.trace), None);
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

#[test]
fn wifi_7_has_the_same_window_with_one_link_as_with_two() {
    let wlan = "channel = 36; width_mhz = 160; ap = [0, 0]; stations = [[4, 0]]";
    let with = |window| {
        total(&format!("path_loss = 'log-distance'; generation = 7; mcs = 13; block_ack_window = {window}"), &[wlan])
    };
    assert!(with("'auto'") == with("1_024") && with("64") < 0.9 * with("1_024"));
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

#[test]
fn the_bands_differ_in_range_under_every_model_but_not_under_the_papers_rules() {
    use crate::radio::Band;
    for model in [
        "room-corridor",
        "free-space",
        "residential",
        "in-room",
        "tmb",
        "log-distance",
        "tgax-residential",
        "tgax-enterprise",
    ] {
        let loss = case(&format!("path_loss = '{model}'"), &[NEAR]).settings.network.loss();
        assert!(
            (-6.5..-6.0).contains(&loss.extra_in(Band::Ghz2_4).0) && (1.5..2.5).contains(&loss.extra_in(Band::Ghz6).0),
            "{model}"
        );
    }
    assert_eq!(case("profile = 'paper'", &[NEAR]).settings.network.loss().extra_in(Band::Ghz6).0, 0.0);
    let at_24_m = |channel| format!("{channel}; ap = [0, 0]; stations = [[0, 24]]");
    let mbps = flows(
        "",
        &[&at_24_m("band_ghz = 2.4; channel = 1"), &at_24_m("channel = 36"), &at_24_m("band_ghz = 6; channel = 1")],
    );
    assert!(mbps[0] > 1.2 * mbps[1] && mbps[1] > 1.2 * mbps[2], "{mbps:?}");
}

#[test]
fn the_rate_falls_step_by_step_with_the_snr_unless_the_sensitivity_ends_the_range() {
    let at = |settings, distance_m| total(settings, &[&format!("ap = [0, 0]; stations = [[0, {distance_m}]]")]);
    let slope = [24.5, 25.0, 30.0, 36.0, 44.0].map(|distance_m| at("", distance_m));
    assert!(slope.array_windows().all(|&[near, far]| (0.6 * near..near).contains(&far)), "{slope:?}");
    assert_eq!([at("", 55.0), at("profile = 'ns3'", 25.0), at("sensitivity_dbm = -82", 25.0)], [0.0; 3]);
    assert_eq!(at("cca_dbm = -62", 30.0), at("", 30.0));
}

/// The PPDU has 653,318 bits, and a symbol holds 6,533 of them, or in ns-3 a third more.
#[test]
fn a_symbol_holds_a_whole_number_of_bits() {
    for (profile, us) in [("standard", 1_416.8), ("ns3", 1_404.0)] {
        let settings = format!("profile = '{profile}'; mcs = 9; packet_bits = 9_856; duration_s = 0.01");
        let frames = run(&case(&settings, &[&format!("channel = 36; width_mhz = 80; {NEAR}")])).trace;
        let data = frames.iter().find(|frame| frame.kind == Kind::Data).unwrap();
        assert_eq!((data.ends_at - data.starts_at).as_micros(), us);
    }
}

#[test]
fn a_default_that_caps_a_link_is_named_with_the_value_that_lifts_it() {
    let wlan = ["band_ghz = 6; channel = 1; width_mhz = 320; ap = [0, 0]; stations = [[0, 1]]"];
    let fast = "generation = 7; mcs = 13; tx_power_dbm = 23; duration_s = 1";
    let full = format!("{fast}; aggregation_packets = 1_024");
    assert!(
        says(fast, &wlan, "`aggregation_packets = 1024`")
            && !says(&full, &wlan, "capped")
            && !says("", &[NEAR], "capped")
    );
    assert_near(total(fast, &wlan), 1_232.0, 1.0);
    assert_near(total(&full, &wlan), 2_576.0, 1.0);

    let loaded =
        |load, queue| format!("{full}; traffic = 'poisson'; load_packets_per_s = {load}; queue_packets = {queue}");
    assert!(
        says(&loaded(180_000, "'profile'"), &wlan, "`queue_packets = 4096`")
            && !says(&loaded(18_000, "'profile'"), &wlan, "capped")
    );
    assert_near(total(&loaded(180_000, "4_096"), &wlan), 2_160.0, 1.0);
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
