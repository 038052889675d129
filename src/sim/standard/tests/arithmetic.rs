//! Long runs against what can be worked out by hand.

use super::{assert_near, run, scenario, throughputs};
use crate::radio::Width;
use crate::scenario::{Agent, Offer, Policy};
use crate::sim::trace::Kind;

/// Bianchi's fixed point (IEEE JSAC 18(3), 2000) for windows of 16 to 1,024, and the throughput in Mb/s that follows.
fn bianchi(stations: i32, success_us: f64, collision_us: f64, bits: f64) -> f64 {
    let mut attempt = 0.05_f64;
    for _ in 0..1_000 {
        let collides = 1.0 - (1.0 - attempt).powi(stations - 1);
        let stages: f64 = (0..6).map(|stage| (2.0 * collides).powi(stage)).sum();
        attempt = 0.9 * attempt + 0.1 * 2.0 / (17.0 + 16.0 * collides * stages);
    }
    let (idle, success) =
        ((1.0 - attempt).powi(stations), f64::from(stations) * attempt * (1.0 - attempt).powi(stations - 1));
    success * bits / (9.0 * idle + success * success_us + (1.0 - idle - success) * collision_us)
}

/// The stations are on one spot, so none can capture the AP, and those that see a collision wait just AIFS.
#[test]
fn saturated_uplink_follows_bianchis_model() {
    for stations in [2, 5, 10, 30] {
        let wlan = format!("ap = [0, 0]; stations = [{}]", "[3, 0], ".repeat(stations as usize));
        let settings = "direction = 'up'; mcs = 7; retry_limit = 255; duration_s = 10";
        let single = throughputs(&format!("{settings}; rts_cts = false; aggregation_packets = 1"), &[&wlan])[0];
        assert_near(single, bianchi(stations, 43.0 + 192.8 + 16.0 + 28.0, 43.0 + 192.8, 12_000.0), 4.0);
        let protected = throughputs(&format!("{settings}; aggregation_packets = 2"), &[&wlan])[0];
        assert_near(protected, bianchi(stations, 43.0 + 128.0 + 342.4 + 16.0 + 32.0, 43.0 + 52.0, 24_000.0), 4.0);
    }
}

#[test]
fn a_packet_is_dropped_at_the_retry_limit() {
    let settings = "rts_cts = false; mcs = 7; aggregation_packets = 1; retry_limit = 3; duration_s = 1";
    let wlan = run(&scenario(settings, &["ap = [0, 0]; stations = [[500, 0]]"])).wlans.remove(0);
    assert!(wlan.attempts > 100 && wlan.usage.retry_drops == wlan.attempts / 3, "{wlan:?}");
}

#[test]
fn rate_control_gets_most_of_the_best_fixed_rate_at_any_distance() {
    for (width, rts) in [(20, true), (80, false), (160, true)] {
        for step in 0..24 {
            let wlan = format!(
                "ap = [0, 0]; stations = [[{}, 0]]; channel = 36; width_mhz = {width}",
                1.0 + 1.93 * f64::from(step)
            );
            let with = |mcs: &str| throughputs(&format!("duration_s = 1; rts_cts = {rts}; mcs = {mcs}"), &[&wlan])[0];
            let (adaptive, best) = (with("'auto'"), (0..=11).map(|mcs| with(&mcs.to_string())).fold(0.0, f64::max));
            // Far off, only a narrower channel is detected at all.
            assert!(adaptive >= 0.85 * best && adaptive > 5.0, "{wlan}: {adaptive} for {best}");
        }
    }
}

/// B cannot hear A, and never pauses for long. At A's station it leaves an SINR of 10 dB, where the SNR is 24.
#[test]
fn rate_control_comes_down_under_interference_that_the_snr_does_not_show() {
    let wlans = ["ap = [0, 0]; stations = [[20, 0]]", "ap = [68, 0]; stations = [[69, 0]]; mcs = 0"];
    let with = |mcs: &str| throughputs(&format!("duration_s = 5; mcs = {mcs}"), &wlans)[0];
    let best = (0..=11).map(|mcs| with(&mcs.to_string())).fold(0.0, f64::max);
    assert!(with("7") < 0.1 * best && with("'auto'") > 0.85 * best, "{} for {best}", with("'auto'"));
}

#[test]
fn each_policy_takes_its_widths() {
    struct Modest;
    impl Agent for Modest {
        fn choose(&mut self, offer: &Offer) -> Option<Width> {
            Some(offer.widest().min(Width::Mhz40))
        }
    }
    let widths = |policy| {
        let mut scenario =
            scenario("duration_s = 1", &["ap = [0, 0]; stations = [[1, 0]]; channel = 44; width_mhz = 80"]);
        scenario.wlans[0].policy = policy;
        let frames = run(&scenario).trace.into_iter().filter(|frame| frame.kind == Kind::Data);
        Vec::from_iter(frames.map(|frame| 20 * frame.channels.len()).collect::<std::collections::BTreeSet<_>>())
    };
    assert_eq!([Policy::OnlyPrimary, Policy::Static, Policy::AlwaysMax].map(widths), [[20], [80], [80]]);
    assert_eq!(widths(Policy::Uniform), [20, 40, 80]);
    assert_eq!(widths(Policy::custom("MODEST", |_| Modest)), [40]);
}

#[test]
fn learn_moves_its_primary_off_a_busy_channel() {
    let of = |policy| {
        let wlan = format!("ap = [0, 0]; stations = [[1, 0]]; channel = 36; width_mhz = 80; policy = '{policy}'");
        throughputs("duration_s = 5; warmup_s = 5", &[&wlan, "ap = [0, 9]; stations = [[0, 10]]; mcs = 0"])[0]
    };
    assert!(of("LEARN") > 1.3 * of("AM"), "{} for {}", of("LEARN"), of("AM"));
}

const FIVE: &str = "{ channel = 36, width_mhz = 80 }";
const SIX: &str = "{ band_ghz = 6, channel = 5, width_mhz = 160 }";

#[test]
fn str_gives_the_sum_of_its_links_and_emlsr_one_link_at_most() {
    let of = |links: &str, mode| {
        let wlan = format!("ap = [0, 0]; stations = [[1, 0]]; links = [{links}]; multi_link = '{mode}'");
        throughputs("generation = 7; mcs = 9; aggregation_packets = 1_024; duration_s = 5", &[&wlan])[0]
    };
    let (five, six, both) = (of(FIVE, "STR"), of(SIX, "STR"), format!("{FIVE}, {SIX}"));
    assert_near(of(&both, "STR"), five + six, 0.5);
    assert!((0.85 * five..six).contains(&of(&both, "EMLSR")));
}

/// A has 160 MHz, and B its primary 80. B's PPDU lasts 2,246.4 µs. A loses the header (32), two switches (32),
/// AIFS and a mean backoff (110.5), RTS and CTS (128), the block ack (48) and a preamble (51.2). That leaves
/// 135.6 symbols of 4,900 bits, or 53.3 packets once the last is rounded down.
#[test]
fn npca_adds_what_fits_in_the_neighbours_time_and_leaves_the_neighbour_alone() {
    let of = |npca| {
        let a = format!(
            "ap = [0, 0]; stations = [[0.5, 0]]; channel = 36; width_mhz = 160; generation = 8; npca_channel = '{npca}'"
        );
        run(&scenario("mcs = 7", &[&a, "ap = [0, 5]; stations = [[0.5, 5]]; channel = 36; width_mhz = 80"])).wlans
    };
    let (without, with) = (of("off"), of("auto"));
    assert_near(with[1].throughput_mbps, without[1].throughput_mbps, 2.0);
    // Of B's accesses, about one in eight is in the same slot as one of A's.
    let stays = with[0].usage.npca_switches as f64;
    assert_near(stays, 7.0 / 8.0 * with[1].attempts as f64, 3.0);
    assert_near(with[0].throughput_mbps, without[0].throughput_mbps + stays * 53.3 * 12_000.0 / 20e6, 2.0);
}

/// With 702 tones of 980, and frames that fill the PPDU either way.
#[test]
fn a_hole_costs_its_tones() {
    let of = |holes| {
        let wlan = format!("ap = [0, 0]; stations = [[1, 0]]; channel = 36; width_mhz = 80; puncturing = {holes}");
        throughputs("generation = 7; mcs = 7; aggregation_packets = 256; duration_s = 5", &[&wlan])[0]
    };
    assert_near(of("[48]") / of("'off'"), 702.0 / 980.0, 1.0);
}
