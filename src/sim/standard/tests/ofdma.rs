//! OFDMA: a drawn timeline for each sequence, and what its PHY and its schedulers must do.

use super::timeline::Timeline;
use super::{assert_near, ring, run, scenario, throughputs};
use crate::radio::{Db, RuSize, Ticks};
use crate::scenario::Direction;
use crate::sim::trace::{Kind, Traced};
use crate::{Allocation, OfdmaScheduler, Simulation, Usage};

const TWO: &str = "ap = [0, 0]; stations = [[1, 0], [0, 1]]";
const DOWN: &str = "ofdma = 'down'; ofdma_scheduler = 'round-robin'";
const UP: &str = "ofdma = 'up'; ofdma_scheduler = 'round-robin'; direction = 'up'; trigger_interval_us = 1";

fn usage(settings: &str, wlan: &str) -> Usage {
    crate::simulate(&scenario(settings, &[wlan]), 1).unwrap().wlans[0].usage
}

/// The entries of a trace that are data on a resource unit.
fn on_units(settings: &str, wlans: &[&str]) -> Vec<Traced> {
    let mut frames = run(&scenario(settings, wlans)).trace;
    frames.retain(|frame| frame.kind == Kind::Data && frame.unit().is_some() && frame.wlan == 0);
    assert!(!frames.is_empty());
    frames
}

#[test]
fn an_mu_ppdu_is_answered_by_block_acks_on_the_same_units() {
    Timeline::of(DOWN, &[TWO], &[0], 900).is("
        µs   43     770.2 786.2  863
        A1                BA:106=|
        A2                BA:106=|
        A>1  D2:106=|
        A>2  D2:106=|
    ");
}

#[test]
fn an_mu_rts_is_answered_by_all_at_once() {
    Timeline::of(&format!("{DOWN}; rts_cts = true"), &[TWO], &[0], 1_050).is("
        µs   43     119 135 179 195    922.2 938.2  1015
        A    MU-RTS=|
        A1              CTS=|                BA:106=|
        A2              CTS=|                BA:106=|
        A>1                     D2:106=|
        A>2                     D2:106=|
    ");
}

/// The second station is out of reach. In ns-3 it is then asked for its block ack, before the scheduler runs again.
#[test]
fn one_block_ack_makes_a_success_and_a_missing_one_is_asked_for() {
    Timeline::of("profile = 'ns3'; ofdma = 'down'", &["ap = [0, 0]; stations = [[1, 0], [300, 0]]"], &[0], 1_000).is("
        µs   43      771 787    849.4 892.4 924.4
        A                             BAR!==|
        A1               BA:106=|
        A>1  D2:106==|
        A>2  D2:106!=|
    ");
}

/// The first trigger knows of no queue, and allows for 500 bytes. Under MU EDCA the stations then stay quiet.
#[test]
fn a_trigger_is_answered_with_reports_or_data_and_one_block_ack_confirms_all() {
    Timeline::of(&format!("{UP}; mu_edca = true"), &[TWO], &[0, 30, 30], 1_600).is("
        µs   43      123 139      302.2 393.2   473.2 489.2  1242.8 1258.8 1290.8 1333.8  1413.8
        A    trigger=|                  trigger=|                   M-BA===|      trigger=|
        A1               null:106=|                   D2:106=|
        A2               null:106=|                   D2:106=|
    ");
}

#[test]
fn a_poll_is_followed_by_a_trigger_after_a_sifs() {
    Timeline::of(&format!("{UP}; buffer_reports = true"), &[TWO], &[0, 30, 30], 1_200).is("
        µs   43   119 135      197.4 213.4   293.4 309.4  1063 1079 1111
        A    BSRP=|                  trigger=|                 M-BA=|
        A1            null:106=|                   D2:106=|
        A2            null:106=|                   D2:106=|
    ");
}

#[test]
fn in_ns3_a_poll_that_finds_nothing_is_followed_by_a_cf_end() {
    let idle = "profile = 'ns3'; buffer_reports = true; traffic = 'poisson'; load_packets_per_s = 0.01";
    Timeline::of(&format!("{UP}; {idle}"), &[TWO], &[0, 0, 0], 300).is("
        µs   43   119 135      197.4 213.4  265.4
        A    BSRP=|                  CF-End=|
        A1            null:106=|
        A2            null:106=|
    ");
}

/// B begins together with the trigger. The first station hears it at -63 dBm, and the second at -59.
#[test]
fn a_station_that_senses_a_busy_medium_does_not_answer() {
    let own = format!("{UP}; ap = [0, 0]; stations = [[-1, 0], [2, 0]]");
    Timeline::of("cca_dbm = -62", &[&own, "ap = [10, 0]; stations = [[11, 0]]"], &[0, 30, 30, 0], 390).is("
        µs   43      123 139      302.2 385.4
        A    trigger=|
        A1               null:106=|
        B    D2=========================|
    ");
}

/// Both stations are called to the first link, and the AP's second link finds nobody to serve meanwhile.
#[test]
fn an_mu_rts_calls_emlsr_stations() {
    let links = "generation = 7; multi_link = 'EMLSR'; links = [{ channel = 36 }, { band_ghz = 6, channel = 1 }]";
    Timeline::of(DOWN, &[&format!("{links}; {TWO}")], &[0, 5], 1_100).is("
        µs   43     151 167 211 227    954.2 970.2  1047
        A    MU-RTS=|
        A1              CTS=|                BA:106=|
        A2              CTS=|                BA:106=|
        A>1                     D2:106=|
        A>2                     D2:106=|
    ");
}

/// Four units of 52 tones at MCS 7 carry seven packets each in a cycle of 5,174.5 µs. Triggered every millisecond they take 6 ms.
#[test]
fn saturated_stations_get_what_arithmetic_gives() {
    let with = |own: &str| {
        throughputs(&format!("profile = 'ns3'; mcs = 7; rts_cts = false; warmup_s = 0.5; {own}"), &[&ring(4, 1.0)])[0]
    };
    assert_near(with("ofdma = 'down'"), 28.0 * 12_000.0 / 5_174.5, 0.1);
    assert_near(with("ofdma = 'up'; direction = 'up'; mu_edca = true; trigger_interval_us = 1_000"), 56.0, 0.1);
}

#[test]
fn the_round_robin_divides_each_width_into_every_size() {
    for (mhz, stations, size) in [
        (20, 9, RuSize::Tones26),
        (80, 37, RuSize::Tones26),
        (160, 74, RuSize::Tones26),
        (40, 9, RuSize::Tones52),
        (160, 3, RuSize::Tones996),
    ] {
        for direction in ["down", "up"] {
            let settings = format!(
                "duration_s = 0.1; warmup_s = 0.3; mcs = 7; ofdma = 'both'; ofdma_scheduler = 'round-robin'; mu_edca = true; ofdma_max_stations = 74; direction = '{direction}'"
            );
            let frames = on_units(&settings, &[&format!("channel = 36; width_mhz = {mhz}; {}", ring(stations, 1.0))]);
            let is_whole = |frame: &Traced| {
                frame.unit().unwrap().size == size && frame.data.is_some_and(|(_, sent, arrived)| sent == arrived)
            };
            assert!(frames.iter().all(is_whole), "{stations} stations on {mhz} MHz, {direction}");
        }
    }
}

/// B is too faint to defer to, and leaves an SINR of 7 dB on A's secondary channel.
#[test]
fn a_narrow_interferer_spoils_only_the_units_under_it() {
    let own = format!(
        "channel = 36; width_mhz = 40; mcs = 7; {DOWN}; ap = [0, 0]; stations = [[14, -1], [14, 0], [14, 1], [14, 2]]"
    );
    let frames = on_units(
        "duration_s = 1; rts_cts = false; cca_dbm = -70",
        &[&own, "channel = 40; mcs = 0; ap = [43, 0]; stations = [[44, 0]]"],
    );
    let arrived = |channel: u8| {
        let there =
            frames.iter().filter(|frame| frame.unit().unwrap().channels == [channel]).filter_map(|frame| frame.data);
        let [sent, arrived] = there.fold([0, 0], |sums, (_, sent, arrived)| [sums[0] + sent, sums[1] + arrived]);
        f64::from(arrived) / f64::from(sent)
    };
    assert!(arrived(36) > 0.99 && arrived(40) < 0.05, "{} and {}", arrived(36), arrived(40));
}

/// At 35 m the SNR over 20 MHz is 16.7 dB, which MCS 7 does not survive. On 52 tones it is 7 dB more.
#[test]
fn a_station_that_puts_all_its_power_on_a_unit_reaches_further() {
    let with = |ofdma: &str| {
        throughputs(&format!("duration_s = 2; warmup_s = 1; mcs = 7; direction = 'up'; {ofdma}"), &[&ring(4, 35.0)])[0]
    };
    assert!(with("") < 0.1 && with("ofdma = 'up'; mu_edca = true") > 50.0, "{}", with("ofdma = 'up'; mu_edca = true"));
}

/// The near station would arrive 48 dB above the far one, and leak more than that one's whole signal.
#[test]
fn power_control_turns_a_near_station_down_so_that_a_far_one_is_heard() {
    let settings = format!("duration_s = 0.5; warmup_s = 0.5; mu_edca = true; {UP}");
    let frames = on_units(&settings, &["ap = [0, 0]; stations = [[1, 0], [40, 0]]"]);
    for frame in frames.iter().filter(|frame| frame.shared.as_ref().unwrap().stations == 2) {
        let (dbm, (scheme, sent, arrived)) = (Db::of(frame.power.unwrap().0).0, frame.data.unwrap());
        let is_right =
            if frame.station == Some(0) { dbm < -10.0 && scheme.mcs.0 == 11 } else { dbm > 14.9 && scheme.mcs.0 >= 4 };
        assert!(is_right && arrived + 1 >= sent, "{frame:?}");
    }
}

#[test]
fn no_unit_lies_in_a_hole_and_wifi_7_joins_what_is_left_over() {
    let small = "duration_s = 0.2; packet_bits = 1_600; ofdma = 'down'; generation = 7";
    let punctured = on_units(small, &[&format!("channel = 36; width_mhz = 80; puncturing = [44]; {}", ring(6, 2.0))]);
    assert!(punctured.iter().all(|frame| !frame.unit().unwrap().channels.contains(&44) && frame.channels.len() == 4));
    assert!(on_units(small, &[TWO]).iter().any(|frame| frame.unit().unwrap().size == RuSize::Tones106And26));
}

#[test]
fn older_stations_are_served_singly_and_a_narrow_one_within_its_channel() {
    let stations = "[[1, 0], [0, 1], [1, 1], { at = [2, 0], max_width_mhz = 20 }, { at = [0, 2], generation = 5 }]";
    let wlan = format!("channel = 44; width_mhz = 80; ap = [0, 0]; stations = {stations}");
    let settings = "duration_s = 0.5; packet_bits = 800; ofdma = 'down'";
    let frames = on_units(settings, &[&wlan]);
    let narrow = Vec::from_iter(frames.iter().filter(|frame| frame.station == Some(3)));
    assert!(
        narrow.iter().any(|frame| frame.channels.len() == 4)
            && narrow.iter().all(|frame| frame.unit().unwrap().channels == [44])
    );
    assert!(frames.iter().all(|frame| frame.station != Some(4)));
    assert!(run(&scenario(settings, &[&wlan])).wlans[0].stations[4].throughput_mbps > 5.0);
}

#[test]
fn the_adaptive_scheduler_mixes_sizes_for_short_packets_and_sends_long_ones_singly() {
    let three = ring(3, 2.0);
    let frames = on_units(
        "duration_s = 0.1; ofdma = 'down'; packet_bits = 800",
        &[&format!("channel = 36; width_mhz = 80; {three}")],
    );
    assert_eq!(
        Vec::from_iter(frames[..3].iter().map(|frame| frame.unit().unwrap().size)),
        [RuSize::Tones484, RuSize::Tones242, RuSize::Tones242]
    );
    assert_eq!(usage("duration_s = 1; ofdma = 'down'", &ring(4, 2.0)).multi_user_exchanges, 0);
}

#[test]
fn short_packets_gain_in_both_directions() {
    let wlan = format!("channel = 36; width_mhz = 80; {}", ring(8, 2.0));
    for direction in ["down", "up"] {
        let with = |ofdma: &str| {
            throughputs(&format!("duration_s = 1; packet_bits = 800; direction = '{direction}'; {ofdma}"), &[&wlan])[0]
        };
        assert!(with("ofdma = 'both'; mu_edca = true") > 1.8 * with(""), "{direction}");
    }
}

/// The packets are short for a second. Then one station alone is left, for which a trigger does not pay.
#[test]
fn a_station_is_released_from_mu_edca_once_triggers_no_longer_pay() {
    let stations = "[[1, 0], { at = [0, 1], stop_s = 1 }, { at = [1, 1], stop_s = 1 }, { at = [2, 0], stop_s = 1 }]";
    let settings = "duration_s = 3; packet_bits = 800; direction = 'up'; ofdma = 'up'; mu_edca = true; rts_cts = false";
    let frames =
        run(&scenario(settings, &[&format!("channel = 36; width_mhz = 80; ap = [0, 0]; stations = {stations}")])).trace;
    let triggered_share = |from_s: f64, to_s: f64| {
        let data = frames
            .iter()
            .filter(|frame| frame.kind == Kind::Data && (from_s..to_s).contains(&(frame.starts_at.as_micros() / 1e6)));
        data.clone().filter(|frame| frame.unit().is_some()).count() as f64 / data.count() as f64
    };
    assert!(triggered_share(0.1, 1.0) > 0.99 && triggered_share(1.5, 3.0) < 0.1, "{}", triggered_share(1.5, 3.0));
}

#[test]
fn a_scheduler_of_ones_own_gets_nothing_illegal() {
    struct Greedy;

    impl OfdmaScheduler for Greedy {
        fn allocate(&mut self, allocation: &mut Allocation) {
            use RuSize::*;
            let tries = [
                (0, Tones484),
                (0, Tones106And26),
                (7, Tones26),
                (0, Tones106),
                (0, Tones26),
                (1, Tones242),
                (1, Tones106),
            ];
            assert_eq!(
                tries.map(|(index, size)| allocation.add(index, size)),
                [false, false, false, true, false, false, true]
            );
            assert!(!allocation.add(2, Tones52) && allocation.add(2, Tones26));
        }
    }

    let three = scenario("duration_s = 0.2; ofdma = 'down'", &[&ring(3, 1.0)]);
    let usage =
        Simulation::new(&three, 1).with_ofdma_scheduler(&|_| Some(Box::new(Greedy))).run().unwrap().wlans[0].usage;
    assert!(usage.multi_user_exchanges > 30 && usage.multi_user_stations == 3 * usage.multi_user_exchanges);
}

/// The AP's short packets gain from OFDMA, and so must the stations', though they are not held.
#[test]
fn an_ap_that_is_busy_itself_triggers_the_stations_that_it_has_left_behind() {
    let with = |ofdma: &str| {
        let settings = format!("duration_s = 1; packet_bits = 800; direction = 'both'; ofdma = '{ofdma}'");
        let wlan =
            run(&scenario(&settings, &[&format!("channel = 36; width_mhz = 80; {}", ring(5, 3.0))])).wlans.remove(0);
        [Direction::Down, Direction::Up].map(|direction| {
            wlan.flows.iter().filter(|flow| flow.direction == direction).map(|flow| flow.throughput_mbps).sum::<f64>()
        })
    };
    let (off, on) = (with("off"), with("both"));
    assert!(on[0] > off[0] && on[1] > off[1], "{off:?} and {on:?}");
}

#[test]
fn tcp_to_a_near_and_a_far_station_keeps_its_throughput() {
    let with = |ofdma: &str| {
        let settings = format!("warmup_s = 1; duration_s = 5; traffic = 'tcp'; direction = 'both'; {ofdma}");
        let wlan = "channel = 36; width_mhz = 80; ap = [0, 0]; stations = [[2, 0], [0, 20]]";
        throughputs(&settings, &[wlan])[0]
    };
    assert!(with("ofdma = 'both'; mu_edca = true") > 0.95 * with(""));
}

/// Four stations on the next channel leak -72 dBm into B's. In ns-3 its AP waits for the end of their data.
#[test]
fn in_ns3_a_neighbour_defers_to_the_leakage_of_triggered_preambles() {
    let own = format!("{UP}; mu_edca = true; {}", ring(4, 1.0));
    let beside = |profile: &str| {
        let neighbour = "channel = 40; traffic = 'poisson'; load_packets_per_s = 100; ap = [6, 0]; stations = [[7, 0]]";
        let settings = format!("profile = '{profile}'; duration_s = 2; warmup_s = 0.5; mcs = 7; rts_cts = false");
        let frames = run(&scenario(&settings, &[&own, neighbour])).trace;
        let answers = Vec::from_iter(frames.iter().filter(|frame| frame.wlan == 0 && frame.kind == Kind::Data));
        let is_within = |at| answers.iter().any(|own| own.starts_at + Ticks::micros(9) < at && at < own.ends_at);
        let own = frames.iter().filter(|frame| frame.wlan == 1 && frame.kind == Kind::Data);
        own.clone().filter(|frame| is_within(frame.starts_at)).count() as f64 / own.count() as f64
    };
    assert!(beside("ns3") < 0.3 && beside("standard") > 0.8, "{} and {}", beside("ns3"), beside("standard"));
}

/// The polls are for a station of 20 MHz, and the other is served only on 80.
#[test]
fn a_txop_that_a_poll_has_narrowed_leaves_the_downlink_to_the_next() {
    let settings = "duration_s = 0.5; ofdma = 'both'; ofdma_scheduler = 'round-robin'; buffer_reports = true";
    let wlan = "channel = 36; width_mhz = 80; policy = 'SCB'; ap = [0, 0]; stations = [[1, 0], { at = [0, 1], max_width_mhz = 20 }]
        flows = [{ station = 1 }, { station = 2 }, { station = 2, direction = 'up', traffic = 'voice' }]";
    let mbps = run(&scenario(settings, &[wlan])).wlans[0].flows[0].throughput_mbps;
    assert!(mbps > 50.0, "{mbps}");
}

#[test]
fn mu_edca_does_not_hold_stations_that_seldom_send() {
    let settings = "duration_s = 5; direction = 'up'; traffic = 'poisson'; load_mbps = 1; ofdma = 'up'; mu_edca = true";
    let wlan = run(&scenario(settings, &[&ring(8, 2.0)])).wlans.remove(0);
    let delay_ms = wlan.traffic.and_then(|traffic| traffic.mean_delay_ms).unwrap();
    assert!(delay_ms < 0.5, "{delay_ms}");
}

/// The uplink fills each TXOP so far that no A-MSDU fits behind it.
#[test]
fn the_rest_of_a_txop_is_not_the_downlinks_turn() {
    let settings = "duration_s = 1; mcs = 4; access_category = 'VI'; packet_bits = 4_000; max_amsdu_bytes = 7_935; direction = 'both'
        ofdma = 'both'; ofdma_scheduler = 'round-robin'; buffer_reports = true; mu_edca = true";
    let flows = run(&scenario(settings, &[&ring(1, 2.0)])).wlans.remove(0).flows;
    assert!(flows.iter().all(|flow| flow.throughput_mbps > 10.0), "{flows:?}");
}
