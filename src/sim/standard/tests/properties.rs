//! What holds in any scenario.

use std::time::Duration;

use proptest::prelude::*;
use proptest::sample::{select, subsequence};

use super::{plain_run, run, scenario};
use crate::radio::{LONGEST_PPDU, Width, puncturing};
use crate::scenario::Scenario;
use crate::sim::trace::{Kind, Traced};
use crate::sim::{Change, PausedRun, Simulation, VectorLevel, simulate};
use crate::testing::seeded;

const CHANNELS: &[&str] = &[
    "channel = 36",
    "channel = 44; width_mhz = 40",
    "channel = 40; width_mhz = 80",
    "channel = 56; width_mhz = 160",
    "band_ghz = 2.4; channel = 1",
    "band_ghz = 2.4; channel = 3; width_mhz = 40; centre_channel = 5",
    "band_ghz = 6; channel = 37; width_mhz = 80",
];
const FEATURES: &[&str] = &[
    "generation = 7; channel = 48; width_mhz = 160; puncturing = 'dynamic'",
    "generation = 7; channel = 36; width_mhz = 80; puncturing = [44]",
    "generation = 7; band_ghz = 6; channel = 53; width_mhz = 320; centre_channel = 31; puncturing = 'dynamic'",
    "generation = 8; band_ghz = 6; channel = 37; width_mhz = 320; centre_channel = 63; npca_channel = 'auto'",
    "generation = 8; channel = 36; width_mhz = 160; npca_channel = 'auto'; puncturing = 'dynamic'",
    "generation = 8; channel = 44; width_mhz = 80; npca_channel = 'auto'; npca_uses_txop = true; npca_switch_us = 252",
    "generation = 7; links = [{ channel = 36, width_mhz = 80 }, { band_ghz = 6, channel = 37, width_mhz = 160 }]",
    "generation = 7; links = [{ channel = 40 }, { band_ghz = 6, channel = 33 }, { band_ghz = 2.4, channel = 1 }]; multi_link = 'EMLSR'",
    "generation = 8; links = [{ channel = 36, width_mhz = 80 }, { channel = 52, width_mhz = 80 }]; multi_link = 'EMLSR'; npca_channel = 'auto'",
];
/// A WLAN has at most one of each group.
const OPTIONS: &[&[&str]] = &[
    &["policy = 'SCB'", "policy = 'PU'", "policy = 'OP'", "policy = 'LEARN'"],
    &["rts_cts = false"],
    &[
        "direction = 'up'",
        "direction = 'both'",
        "flows = [{ station = 1, access_category = 'VO' }, { station = 1, access_category = 'BK' }, { station = 1, direction = 'up' }]",
    ],
    &["access_category = 'VO'", "access_category = 'VI'", "be_txop_us = 9_000"],
    &[
        "traffic = 'poisson'; load_packets_per_s = 900",
        "traffic = 'bursty'; load_packets_per_s = 40_000; queue_packets = 40",
    ],
    &["mcs = 0", "mcs = 5", "mcs = 11"],
    &["aggregation_packets = 1", "aggregation_packets = 256", "block_ack_window = 5"],
    &["retry_limit = 1", "cw_min = 2"],
    &["obss_pd_dbm = -66"],
    &["spatial_streams = 3; guard_interval_us = 3.2; packet_extension_us = 16"],
];

fn wlan(channels: Vec<&'static str>, side_m: f64) -> impl Strategy<Value = String> {
    let kind = select(vec!["", "", "", ", generation = 6", ", max_width_mhz = 20", ", spatial_streams = 1"]);
    let stations = prop::collection::vec((select(vec![0.0, 3.0, 3.0, 15.0, 45.0]), -1.0..1.0, -1.0..1.0, kind), 1..=3);
    let options = (subsequence(OPTIONS, 0..=6), any::<[u8; 6]>());
    (select(channels), 0.0..=side_m, 0.0..=side_m, stations, options).prop_map(
        |(channel, x, y, stations, (groups, picks))| {
            let station = |&(reach, dx, dy, kind): &(f64, f64, f64, &str)| {
                format!("{{ at = [{}, {}]{kind} }}", x + reach * dx, y + reach * dy)
            };
            let stations: Vec<_> = stations.iter().map(station).collect();
            let options: Vec<_> =
                groups.iter().zip(picks).map(|(group, pick)| group[usize::from(pick) % group.len()]).collect();
            format!("{channel}; ap = [{x}, {y}]; stations = [{}]; {}", stations.join(", "), options.join("; "))
        },
    )
}

fn scenarios(channels: Vec<&'static str>) -> impl Strategy<Value = Scenario> {
    let wlans = select(vec![1.0, 20.0, 60.0])
        .prop_flat_map(move |side_m| prop::collection::vec(wlan(channels.clone(), side_m), 1..=7));
    (select(vec!["standard", "ns3"]), select(vec![0.0, 0.013]), wlans).prop_map(|(profile, warmup_s, wlans)| {
        let settings = format!("profile = '{profile}'; duration_s = 0.15; warmup_s = {warmup_s}; switch_time_us = 500");
        scenario(&settings, &wlans.iter().map(String::as_str).collect::<Vec<_>>())
    })
}

fn any_scenario() -> impl Strategy<Value = Scenario> {
    scenarios([CHANNELS, FEATURES].concat())
}

fn has_legal_pattern(frame: &Traced) -> bool {
    let width = Width::EVERY.into_iter().find(|width| usize::from(width.channels()) == frame.channels.len());
    let holes: u16 = frame.channels.iter().enumerate().map(|(place, channel)| u16::from(!channel.2) << place).sum();
    width.is_some_and(|width| holes == 0 || puncturing::patterns(width).contains(&holes))
}

proptest! {
    #![proptest_config(seeded(200))]

    #[test]
    fn the_plain_and_the_fast_medium_agree_at_every_vector_level(scenario in any_scenario()) {
        let plain = plain_run(&scenario);
        for level in VectorLevel::available() {
            let fast = Simulation::new(&scenario, 1).with_vector_level(level).with_trace(usize::MAX).run().unwrap();
            let first = fast.trace.iter().zip(&plain.trace).find(|(fast, plain)| fast != plain);
            prop_assert!(fast == plain, "{level} differs, first in the frames {first:?} of\n{}", scenario.to_toml());
        }
    }

    #[test]
    fn packets_are_conserved(scenario in any_scenario()) {
        let outcome = run(&scenario);
        for (index, wlan) in outcome.wlans.iter().enumerate() {
            for books in wlan.flows.iter().filter_map(|flow| flow.traffic.as_ref()) {
                prop_assert_eq!(books.queued_at_start + books.offered, books.delivered + books.dropped + books.queued_at_end);
            }
            // Nothing is handed up that did not cross the air.
            let arrived: u32 = outcome.trace.iter().filter(|frame| frame.wlan == index).filter_map(|frame| Some(frame.data?.2)).sum();
            let delivered = wlan.throughput_mbps * 0.15e6 / 12_000.0;
            prop_assert!(scenario.settings.network.warmup_s > 0.0 || delivered.round() <= f64::from(arrived));
        }
    }

    #[test]
    fn every_frame_is_legal_and_a_radio_sends_one_at_a_time(scenario in any_scenario()) {
        let mut free_at = std::collections::HashMap::new();
        for frame in run(&scenario).trace.iter().filter(|frame| frame.kind != Kind::Npca) {
            prop_assert!(has_legal_pattern(frame) && frame.ends_at - frame.starts_at <= LONGEST_PPDU, "{frame:?}");
            let radio = (frame.wlan, frame.link, frame.station.filter(|_| !frame.is_from_ap));
            prop_assert!(free_at.insert(radio, frame.ends_at).is_none_or(|free_at| free_at <= frame.starts_at), "{frame:?}");
        }
    }

    #[test]
    fn a_paused_run_equals_an_unpaused_one(scenario in any_scenario(), steps in prop::collection::vec(0..30_000_u64, 0..12)) {
        let mut paused = PausedRun::new(&scenario, 1).unwrap();
        for step in steps {
            paused.advance(Duration::from_micros(step)).read();
            _ = paused.change(0, Change::new()).unwrap().outcome();
        }
        prop_assert!(paused.advance(Duration::MAX).outcome().unwrap() == simulate(&scenario, 1).unwrap());
    }

    #[test]
    fn packets_are_conserved_through_any_changes(
        scenario in any_scenario(),
        changes in prop::collection::vec((0..9_000_u64, 0..4_usize, select(vec![1, 5, 36, 44, 120]), 0..4_usize, -10.0..20.0), 20),
    ) {
        let mut paused = PausedRun::new(&scenario, 1).unwrap();
        for (step, wlan, channel, width, dbm) in changes {
            let change = Change::new().with_channel(channel).with_width(Width::ALL[width]).with_tx_power_dbm(dbm);
            // Some are illegal, and refused.
            _ = paused.advance(Duration::from_micros(step)).change(wlan, change);
        }
        for books in paused.advance(Duration::MAX).outcome().unwrap().wlans.iter().filter_map(|wlan| wlan.traffic.as_ref()) {
            prop_assert_eq!(books.queued_at_start + books.offered, books.delivered + books.dropped + books.queued_at_end);
        }
    }

    /// Wi-Fi 8 is Wi-Fi 7 and NPCA.
    #[test]
    fn a_feature_that_is_off_changes_nothing(mut scenario in scenarios(CHANNELS.to_vec())) {
        let plain = run(scenario.set("generation", 7).unwrap());
        for (key, value) in [("generation", 8), ("npca_switch_us", 100), ("npca_initial_stage", 3), ("emlsr_padding_us", 256)] {
            scenario.set(key, value).unwrap();
        }
        prop_assert!(run(&scenario) == plain);
    }
}
