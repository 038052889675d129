//! Channel access and frame exchanges. AIFS is 43 µs for BE and 34 for VO, a slot 9, SIFS 16, and a timeout 45.

use super::timeline::Timeline;

const HERE: &str = "ap = [0, 0]; stations = [[1, 0]]";
const BESIDE: &str = "ap = [0, 1]; stations = [[1, 1]]";
/// Its station never hears it.
const UNHEARD: &str = "ap = [0, 0]; stations = [[500, 0]]";
/// The stations are 60 m apart, and cannot hear each other.
const HIDDEN: &str = "ap = [0, 0]; stations = [[30, 0], [-30, 0]]; direction = 'up'; mcs = 3";

#[test]
fn an_exchange_follows_aifs_and_the_backoff() {
    Timeline::of("rts_cts = true", &[HERE], &[2], 700).is("
        µs   61  113 129 173 189 531.4 547.4 579.4 622.4 674.4
        A    RTS=|           D2==|                 RTS===|
        A1           CTS=|             BA====|
        ");
    Timeline::of("aggregation_packets = 1", &[HERE], &[0], 600).is("
        µs   43 235.8 251.8 279.8 322.8 515.6 531.6 559.6
        A    D1=|                 D1====|
        A1            ACK===|                 ACK===|
        ");
}

/// B has 2 slots. Each of A's accesses takes one, so B meets A at the third.
#[test]
fn a_frozen_backoff_counts_the_broken_slot() {
    Timeline::of("", &[HERE, BESIDE], &[0, 2], 1300).is("
        µs   43 385.4 401.4 433.4 476.4 818.8 834.8 866.8 909.8 1252.2
        A    D2=|                 D2====|                 D2!===|
        A1            BA====|                 BA====|
        B                                                 D2!===|
        ");
}

#[test]
fn frames_in_one_slot_collide_and_are_retried_after_the_timeout() {
    Timeline::of("rts_cts = true", &[HERE, "ap = [2, 0]; stations = [[1, 0]]"], &[1, 1], 250).is("
        µs   52   104 192  244
        A    RTS!=|   RTS!=|
        B    RTS!=|   RTS!=|
        ");
}

/// The second station would send at 223 µs. Without RTS it does, and spoils the first's data.
#[test]
fn a_cts_holds_back_a_hidden_station() {
    Timeline::of("rts_cts = true; aggregation_packets = 1", &[HIDDEN], &[0, 20], 700).is("
        µs   43  95 111 155 171 581.4 597.4 625.4
        A           CTS=|             ACK===|
        A1   RTS=|          D1==|
        ");
    Timeline::of("aggregation_packets = 1", &[HIDDEN], &[0, 20], 700).is("
        µs   43  223 453.4 633.4
        A1   D1!=====|
        A2       D1!=======|
        ");
}

/// The NAV ends 114 µs after the RTS, not with the exchange that it announced. Then comes the AIFS of VO.
#[test]
fn the_nav_of_an_unanswered_rts_is_reset() {
    Timeline::of(
        "rts_cts = true",
        &[
            "ap = [0, 0]; stations = [[500, 0]]; access_category = 'BK'; cw_min = 4_096",
            "ap = [0, 1]; stations = [[1, 1]]; access_category = 'VO'",
        ],
        &[0, 6],
        340,
    )
    .is("
        µs   79   131 279 331
        A    RTS!=|
        B             RTS=|
        ");
}

/// B reads A's header at -78 dBm, but not its MCS 11. With one NAV nothing else holds it: it waits 60 + 43 µs.
#[test]
fn eifs_follows_a_frame_whose_header_alone_was_read() {
    Timeline::of(
        "single_nav = true; bss_color = 0",
        &["ap = [0, 0]; stations = [[-15, 0]]; mcs = 11; cw_min = 4_096", "ap = [35, 0]; stations = [[36, 0]]"],
        &[0, 1],
        730,
    )
    .is("
        µs   43  263 366 708.4
        A    D2!=|
        B            D2==|
        ");
}

/// B cannot hear A's station. With two NAVs it waits for the end of its block ack, and with one for A's data only.
#[test]
fn the_header_of_another_bss_sets_the_basic_nav() {
    Timeline::of(
        "",
        &["ap = [0, 0]; stations = [[-15, 0]]; cw_min = 4_096", "ap = [35, 0]; stations = [[36, 0]]"],
        &[0, 1],
        830,
    )
    .is("
        µs   43 385.4 401.4 433.4 476.4 818.8
        A    D2=|
        A1            BA====|
        B                         D2====|
        ");
    Timeline::of(
        "profile = 'standard'; single_nav = true",
        &["ap = [0, 0]; stations = [[-15, 0]]; cw_min = 4_096", "ap = [35, 0]; stations = [[36, 0]]"],
        &[0, 1],
        780,
    )
    .is("
        µs   43 385.4 401.4 428.4 433.4 770.8
        A    D2=|
        A1            BA==========|
        B                   D2==========|
        ");
}

/// B's station hears A's exchange, which B does not.
#[test]
fn no_cts_is_sent_under_the_nav_of_another_bss() {
    let timeline = Timeline::of(
        "rts_cts = true; mcs = 0; aggregation_packets = 1",
        &["ap = [-35, 0]; stations = [[0, 0]]", "ap = [60, 0]; stations = [[40, 0]]"],
        &[0, 20],
        280,
    );
    timeline.is("
        µs   43  95 111 155 223  275
        A    RTS=|
        A1          CTS=|
        B                   RTS!=|
        ");
    assert_eq!(timeline.0[2].loss, Some("nav"));
}

/// The TXOP ends at 34 + 900 µs, and no third exchange fits.
#[test]
fn a_txop_holds_several_exchanges_and_gives_back_the_rest() {
    Timeline::of("access_category = 'VO'; vo_txop_us = 900", &[HERE], &[0], 930).is("
        µs   34 376.4 392.4 424.4 440.4 782.8 798.8 830.8 846.8  898.8
        A    D2=|                 D2====|                 CF-End=|
        A1            BA====|                 BA====|
        ");
}

/// VI with one slot and BE with none are both due at 43 µs. VI has single packets here, by its TXOP limit.
#[test]
fn the_more_urgent_category_of_a_node_wins_its_slot() {
    Timeline::of("vi_txop_us = 250", &["ap = [0, 0]; stations = [[1, 0], [0, 1]]; flows = [{ station = 1 }, { station = 2, access_category = 'VI' }]"], &[1, 0], 300).is("
        µs   43 235.8 251.8 279.8
        A    D1=|
        A2            ACK===|
        ");
}

#[test]
fn a_missed_block_ack_brings_a_retry_or_as_in_ns3_a_request() {
    Timeline::of("", &[UNHEARD], &[0], 830).is("
        µs   43  385.4 473.4 815.8
        A    D2!=|     D2!===|
        ");
    Timeline::of("block_ack_requests = true", &[UNHEARD], &[0], 550).is("
        µs   43  385.4 473.4 505.4
        A    D2!=|     BAR!==|
        ");
}

#[test]
fn an_ap_serves_its_stations_in_turn_and_they_contend_with_it() {
    Timeline::of("", &["ap = [0, 0]; stations = [[1, 0], [0, 1]]"], &[0], 880).is("
        µs   43 385.4 401.4 433.4 476.4 818.8 834.8 866.8
        A    D2=|                 D2====|
        A1            BA====|
        A2                                    BA====|
        ");
    Timeline::of("direction = 'both'", &[HERE], &[5, 0], 450).is("
        µs   43 385.4 401.4 433.4
        A             BA====|
        A1   D2=|
        ");
}
