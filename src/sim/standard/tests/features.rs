//! Puncturing, NPCA and multi-link. The preamble of EHT is 8 µs longer than that of HE.

use super::timeline::Timeline;
use super::{run, scenario};
use crate::radio::Width;
use crate::scenario::{Agent, Offer, Policy};

/// One frame on channel 44, at -67 dBm.
const ON_44: &str = "ap = [0, 15]; stations = [[0, 16]]; channel = 44; generation = 6; cw_min = 4_096";
/// One frame of 1,485 µs on channel 36.
const ON_36: &str = "ap = [0, 15]; stations = [[0, 16]]; mcs = 0; aggregation_packets = 1; cw_min = 4_096";
const TWO_LINKS: &str = "ap = [0, 0]; stations = [[1, 0]]; links = [{ channel = 36 }, { band_ghz = 6, channel = 5 }]";

/// Without it, and for a station of Wi-Fi 6, A falls back to 40 MHz.
#[test]
fn dynamic_puncturing_leaves_out_the_busy_channel() {
    Timeline::of(
        "generation = 7",
        &["ap = [0, 0]; stations = [[1, 0]]; width_mhz = 80; channel = 36; puncturing = 'dynamic'", ON_44],
        &[2, 0],
        300,
    )
    .is("
        µs   61       221 237      269
        A    D2@80-20=|
        A1                BA@80-20=|
        ");
    Timeline::of(
        "generation = 7",
        &["ap = [0, 0]; stations = [[1, 0]]; width_mhz = 80; channel = 36; puncturing = 'off'", ON_44],
        &[2, 0],
        300,
    )
    .is("
        µs   61    261.8
        A    D2@40=|
        ");
    Timeline::of("generation = 7", &["ap = [0, 0]; stations = [{ at = [1, 0], generation = 6 }]; width_mhz = 80; channel = 36; puncturing = 'dynamic'", ON_44], &[2, 0], 300).is("
        µs   61    253.8
        A    D2@40=|
        ");
}

/// With channel 40 left out there is no 40 MHz.
#[test]
fn an_agent_that_chooses_a_width_in_a_gap_gets_the_next_narrower() {
    struct AtMost40;
    impl Agent for AtMost40 {
        fn choose(&mut self, offer: &Offer) -> Option<Width> {
            assert!(offer.widths().eq([Width::Mhz20, Width::Mhz80]));
            Some(offer.widest().min(Width::Mhz40))
        }
    }
    let wlan = "ap = [0, 0]; stations = [[1, 0]]; width_mhz = 80; channel = 36; puncturing = [40]";
    let mut scenario = scenario("generation = 7; duration_s = 0.01", &[wlan]);
    scenario.wlans_mut()[0].policy = Policy::custom("at-most-40", |_| AtMost40);
    let frames = run(&scenario).trace;
    assert!(!frames.is_empty() && frames.iter().all(|frame| frame.channels.len() == 1));
}

#[test]
fn an_agent_that_holds_back_is_asked_once_in_a_backoff_and_still_serves_whom_it_will() {
    struct Only80(Option<std::time::Duration>);
    impl Agent for Only80 {
        fn choose(&mut self, offer: &Offer) -> Option<Width> {
            assert!(self.0.replace(offer.time()) < Some(offer.time()), "it was asked twice at {:?}", offer.time());
            Some(offer.widest()).filter(|&width| width == Width::Mhz80)
        }
    }
    let wlan = "ap = [0, 0]; stations = [{ at = [1, 0], max_width_mhz = 20 }, [0, 1]]; width_mhz = 80; channel = 36";
    let mut scenario = scenario("duration_s = 0.2", &[wlan]);
    scenario.wlans_mut()[0].policy = Policy::custom("only-80", |_| Only80(None));
    let stations = run(&scenario).wlans.remove(0).stations;
    assert!(stations[0].throughput_mbps == 0.0 && stations[1].throughput_mbps > 200.0, "{stations:?}");
}

#[test]
fn static_puncturing_leaves_out_its_hole_though_it_is_idle() {
    Timeline::of(
        "generation = 7",
        &["ap = [0, 0]; stations = [[1, 0]]; width_mhz = 80; channel = 36; puncturing = [44]"],
        &[0],
        260,
    )
    .is("
        µs   43       203 219      251
        A    D2@80-20=|
        A1                BA@80-20=|
        ");
}

/// 1,024 packets take 323 symbols, and their block ack has 152 bytes.
#[test]
fn wifi_7_has_320_mhz_mcs_13_and_windows_of_1024() {
    Timeline::of("generation = 7; mcs = 13; aggregation_packets = 1_024", &["ap = [0, 0]; stations = [[0.5, 0]]; band_ghz = 6; channel = 37; width_mhz = 320; centre_channel = 63; tx_power_dbm = 25"], &[0], 4600).is("
        µs   43        4487 4503   4575
        A    D1024@320=|
        A1                  BA@320=|
        ");
}

/// `A~` is A's stay. It opens with a control frame, and cuts its A-MPDU to be back 16 µs before B ends.
#[test]
fn npca_uses_the_other_half_and_is_back_in_time() {
    Timeline::of(
        "aggregation_packets = 64",
        &[
            "ap = [0, 0]; stations = [[1, 0]]; width_mhz = 80; channel = 36; generation = 8; npca_channel = 'auto'",
            ON_36,
        ],
        &[5, 0],
        1600,
    )
    .is("
        µs   43 75   134    186 202    246 262    1401.2 1417.2 1449.2 1527.8 1543.8 1587.8
        A            RTS@40=|              D15@40=|
        A1                      CTS@40=|                 BA@40==|
        A~      NPCA===================================================|
        B    D1========================================================|
        B1                                                                    ACK====|
        ");
}

#[test]
fn npca_stays_for_a_short_ppdu() {
    Timeline::of(
        "",
        &[
            "ap = [0, 0]; stations = [[1, 0]]; width_mhz = 80; channel = 36; generation = 8; npca_channel = 'auto'",
            "ap = [0, 15]; stations = [[0, 16]]; cw_min = 4_096",
        ],
        &[1, 0],
        610,
    )
    .is("
        µs   43 385.4 401.4 433.4 476.4 609.2
        A                         D2@80=|
        B    D2=|
        B1            BA====|
        ");
}

#[test]
fn a_station_that_does_not_hear_the_other_bss_is_absent() {
    Timeline::of(
        "mcs = 0",
        &[
            "ap = [0, -20]; stations = [[0, -35]]; width_mhz = 80; channel = 36; generation = 8; npca_channel = 'auto'",
            ON_36,
        ],
        &[5, 0],
        340,
    )
    .is("
        µs   75   134     186 274     326 1527.8
        A         RTS@40!=|   RTS@40!=|
        A~   NPCA=========================|
        ");
}

#[test]
fn str_links_take_the_next_packets_side_by_side() {
    Timeline::of("generation = 7", &[TWO_LINKS], &[0, 3], 510).is("
        µs   43 70 393.4 409.4 420.4 436.4 441.4 468.4
        A    D2====|
        A'      D2=============|
        A1               BA================|
        A1'                          BA==========|
        ");
}

/// The first link takes all that the window allows.
#[test]
fn the_links_share_one_window() {
    Timeline::of("generation = 7; block_ack_window = 2", &[TWO_LINKS], &[0, 3], 850).is("
        µs   43 393.4 409.4 441.4 448 798.4 814.4 846.4
        A    D2=|
        A'                        D2==|
        A1            BA====|
        A1'                                 BA====|
        ");
}

/// The MU-RTS lasts 68 + 32 µs, and the next one waits for the transition of 128 µs.
#[test]
fn emlsr_is_called_with_padding_and_uses_one_link_at_a_time() {
    Timeline::of("generation = 7; multi_link = 'EMLSR'", &[TWO_LINKS], &[3, 0], 900).is("
        µs   43  143 159 203 219 569.4 585.4 617.4 745.4 845.4
        A                                          RTS===|
        A'   RTS=|           D2==|
        A1'          CTS=|             BA====|
        ");
}
