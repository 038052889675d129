//! Sensing, widths, reception and spatial reuse.

use super::timeline::Timeline;

const WIDE: &str = "ap = [0, 0]; stations = [[1, 0]]; channel = 36; width_mhz = 80";
/// Its backoff is long after the first.
const ONCE: &str = "ap = [0, 0]; stations = [[-1, 0]]; cw_min = 4_096";

/// At 45 m A arrives at -81.6 dBm, and at 48 m at -82.4.
#[test]
fn a_preamble_is_sensed_from_82_dbm() {
    Timeline::of("", &[ONCE, "ap = [45, 0]; stations = [[46, 0]]"], &[0, 1], 830).is("
        µs   43 385.4 401.4 433.4 476.4 818.8
        A    D2=|
        A1            BA====|
        B                         D2====|
        ");
    Timeline::of("", &[ONCE, "ap = [48, 0]; stations = [[49, 0]]"], &[0, 1], 450).is("
        µs   43 52 385.4 394.4 401.4 410.4 433.4 442.4
        A    D2====|
        A1                     BA==========|
        B       D2=======|
        B1                           BA==========|
        ");
}

/// A leaks from the next channel, 25.6 dB down: -57.6 dBm at 1 m and -66.6 at 2 m. ns-3 stops for that too.
#[test]
fn other_energy_is_sensed_from_62_dbm() {
    Timeline::of("", &[ONCE, "ap = [1, 0]; stations = [[2, 0]]; channel = 40"], &[0, 1], 780).is("
        µs   43 385.4 401.4 428.4 433.4 770.8
        A    D2=|
        A1            BA==========|
        B                   D2==========|
        ");
    Timeline::of("", &[ONCE, "ap = [2, 0]; stations = [[3, 0]]; channel = 40"], &[0, 1], 400).is("
        µs   43 52 385.4 394.4
        A    D2====|
        B       D2=======|
        ");
    Timeline::of("summed_cca = true", &[ONCE, "ap = [2, 0]; stations = [[3, 0]]; channel = 40"], &[0, 1], 780).is("
        µs   43 385.4 401.4 433.4
        A    D2=|
        A1            BA====|
        ");
}

/// B, on the secondary 40, arrives at -71.0 dBm from 20 m and at -72.9 from 23 m.
#[test]
fn a_secondary_is_busy_from_72_dbm() {
    Timeline::of("", &[WIDE, "ap = [0, 20]; stations = [[0, 21]]; channel = 44"], &[2, 0], 390).is("
        µs   43 61    253.8 269.8 301.8 385.4
        A       D2@40=|
        A1                  BA@40=|
        B    D2=========================|
        ");
    Timeline::of("", &[WIDE, "ap = [0, 23]; stations = [[0, 24]]; channel = 44"], &[2, 0], 390).is("
        µs   43 61    185.8 201.8 233.8 385.4
        A       D2@80=|
        A1                  BA@80=|
        B    D2=========================|
        ");
}

#[test]
fn static_bonding_waits_for_all_its_channels() {
    Timeline::of(
        "",
        &[
            "ap = [0, 0]; stations = [[1, 0]]; channel = 36; width_mhz = 80; policy = 'SCB'",
            "ap = [0, 15]; stations = [[0, 16]]; channel = 44; cw_min = 4_096",
        ],
        &[2, 0],
        600,
    )
    .is("
        µs   43 385.4 401.4 433.4 466   590.8
        A                         D2@80=|
        B    D2=|
        B1            BA====|
        ");
}

/// Only A's station hears B. The narrow data fills the time that was reserved.
#[test]
fn a_cts_clears_only_what_is_idle_at_its_sender() {
    Timeline::of(
        "aggregation_packets = 4; mcs = 3",
        &[
            "ap = [0, 0]; stations = [[12, 0]]; channel = 36; width_mhz = 80; rts_cts = true",
            "ap = [28, 0]; stations = [[29, 0]]; channel = 44; mcs = 7; aggregation_packets = 2; cw_min = 4_096",
        ],
        &[2, 0],
        470,
    )
    .is("
        µs   43 61     113 129    173 189   385.4 401.4 422.6 433.4 438.6  466.6
        A       RTS@80=|              D1@40=============|
        A1                 CTS@40=|                                 ACK@40=|
        B    D2=============================|
        B1                                        BA==========|
        ");
}

#[test]
fn answers_are_as_wide_as_the_frame_but_not_in_ns3() {
    Timeline::of("rts_cts = true", &[WIDE], &[0], 350).is("
        µs   43     95 111    155 171   295.8 311.8 343.8
        A    RTS@80=|             D2@80=|
        A1             CTS@80=|               BA@80=|
        ");
    Timeline::of("rts_cts = true; profile = 'ns3'", &[WIDE], &[0], 350).is("
        µs   43     95 111 155 171   296.6 312.6 344.6
        A    RTS@80=|          D2@80=|
        A1             CTS=|               BA====|
        ");
}

/// The first has 20 MHz and one stream, and the second 80 MHz and two, with a second training field.
#[test]
fn each_station_gets_its_own_width_and_streams() {
    Timeline::of("spatial_streams = 2", &["channel = 36; width_mhz = 80; ap = [0, 0]; stations = [{ at = [1, 0], max_width_mhz = 20, spatial_streams = 1 }, [0, 1]]"], &[0], 630).is("
        µs   43 385.4 401.4 433.4 476.4 567.6 583.6 615.6
        A    D2=|                 D2@80=|
        A1            BA====|
        A2                                    BA@80=|
        ");
}

/// At MCS 0 a fourth packet would make it 5,796 µs. A longer guard interval makes each symbol 16 µs.
#[test]
fn a_ppdu_is_filled_up_to_5484_us() {
    Timeline::of("mcs = 0; aggregation_packets = 64", &[ONCE], &[0], 4500).is("
        µs   43 4397.4 4413.4 4481.4
        A    D3=|
        A1             BA=====|
        ");
    Timeline::of("guard_interval_us = 3.2; packet_extension_us = 8", &[ONCE], &[0], 470).is("
        µs   43 455
        A    D2=|
        ");
}

/// B, which A cannot hear, spoils two of the four MPDUs. The window then lets only one new packet follow them.
#[test]
fn only_the_mpdus_under_interference_are_lost_and_they_alone_are_retried() {
    Timeline::of(
        "aggregation_packets = 4",
        &[
            "ap = [0, 0]; stations = [[22, 0]]",
            "ap = [48, 0]; stations = [[49, 0]]; aggregation_packets = 1; mcs = 11; cw_min = 4_096",
        ],
        &[0, 24],
        1330,
    )
    .is("
        µs   43   259 397.4 413.4 441.4 671 687 719 762 1240.4 1256.4 1288.4
        A    D2/4=======================|           D3==|
        A1                                  BA==|              BA=====|
        B         D1==|
        B1                  ACK===|
        ");
}

/// A arrives at -76 dBm. B reads its colour after 32 µs, and may then use 21 - (82 - 72) dBm.
#[test]
fn obss_pd_ignores_a_weak_ppdu_at_the_price_of_power() {
    Timeline::of("obss_pd_dbm = -72; bss_color = 5", &[ONCE, "ap = [30, 0]; stations = [[31, 0]]"], &[0, 1], 830).is("
        µs   43 385.4 401.4 433.4 476.4 818.8
        A    D2=|
        A1            BA====|
        B                         D2====|
        ");
    let timeline = Timeline::of("obss_pd_dbm = -72", &[ONCE, "ap = [30, 0]; stations = [[31, 0]]"], &[0, 1], 900);
    timeline.is("
        µs   43 118 385.4 401.4 433.4 460.4 476.4 508.4 551.4 893.8
        A    D2=====|
        A1                BA====|
        B       D2====================|                 D2====|
        B1                                  BA====|
        ");
    let of_b = timeline.0.iter().filter(|frame| frame.wlan == 1);
    let dbm: Vec<_> = of_b.map(|frame| (10.0 * frame.power.unwrap().0.log10()).round()).collect();
    assert_eq!(dbm, [11.0, 15.0, 15.0]);
}

/// Half of A's power on channel 1 falls in channel 3, which from 11.5 m is enough to stop B. Channel 6 is clear.
#[test]
fn channels_of_2_4_ghz_overlap() {
    Timeline::of(
        "",
        &[
            "ap = [0, 0]; stations = [[-2, 0]]; band_ghz = 2.4; channel = 1; cw_min = 4_096",
            "ap = [11.5, 0]; stations = [[12.5, 0]]; band_ghz = 2.4; channel = 3",
        ],
        &[0, 1],
        780,
    )
    .is("
        µs   43 385.4 401.4 428.4 433.4 770.8
        A    D2=|
        A1            BA==========|
        B                   D2==========|
        ");
    Timeline::of(
        "",
        &[
            "ap = [0, 0]; stations = [[-2, 0]]; band_ghz = 2.4; channel = 1; cw_min = 4_096",
            "ap = [11.5, 0]; stations = [[12.5, 0]]; band_ghz = 2.4; channel = 6",
        ],
        &[0, 1],
        400,
    )
    .is("
        µs   43 52 385.4 394.4
        A    D2====|
        B       D2=======|
        ");
}
