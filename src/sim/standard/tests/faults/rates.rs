//! Rate control, and what else sets the rate of a link.

use super::{NEAR, case, flows, outcome, says, total};
use crate::sim::standard::tests::{assert_near, ring, run, throughputs};
use crate::sim::trace::Kind;

/// So many uplink stations on a circle of 2 m.
fn crowd(stations: u32) -> String {
    format!("channel = 36; width_mhz = 80; direction = 'up'; {}", ring(stations, 2.0))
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

/// A wall hides two stations from each other, or two APs are too far apart to hear each other. They hold the medium
/// in turns of seconds, so the runs are long.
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
        let with = |mcs: &str| flows(&format!("duration_s = 60; warmup_s = 2; rts_cts = false; mcs = {mcs}"), wlans);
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
    for (settings, edge_m) in [
        ("generation = 7; block_ack_window = 64; coding = 'BCC'", 4.0),
        ("generation = 7; block_ack_window = 64", 4.55),
        ("generation = 7", 4.55),
        ("spatial_streams = 2", 18.06),
    ] {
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

/// The station is where BCC begins to lose packets.
#[test]
fn wifi_7_has_the_same_window_with_one_link_as_with_two() {
    let wlan = "channel = 36; width_mhz = 160; coding = 'BCC'; ap = [0, 0]; stations = [[4, 0]]";
    let with = |window| {
        total(&format!("path_loss = 'log-distance'; generation = 7; mcs = 13; block_ack_window = {window}"), &[wlan])
    };
    assert!(with("'auto'") == with("1_024") && with("64") < 0.9 * with("1_024"));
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

/// Fades take over half of the RTSs here, which says nothing against the MCS of the data that follows the others.
#[test]
fn rate_control_climbs_back_after_a_fade_at_the_edge_of_the_range() {
    let wlan = "generation = 7; band_ghz = 6; channel = 53; width_mhz = 80; policy = 'SCB'; ap = [0, 0]; stations = [[39.6, 0]]";
    let with = |mcs| throughputs(&format!("fading = 'rayleigh'; duration_s = 100; mcs = {mcs}"), &[wlan])[0];
    let share = with("'auto'") / ["1", "2", "3"].map(with).into_iter().fold(0.0, f64::max);
    assert!(share > 0.9, "{share}");
}
