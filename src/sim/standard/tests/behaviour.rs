//! Liveness, symmetry, isolation, no harm alone and hindsight, on random WLANs that mix the features.
//!
//! The nodes here hear each other unless a test says otherwise, since hidden nodes may starve under any rules.

use proptest::prelude::*;
use proptest::sample::select;

use super::random::{AIRS, CHANNELS, FEATURES, OFDMA, OLDER, SHARING, STATION_KINDS, as_member, at_most_one_of_each};
use super::{is_possible, ring, scenario};
use crate::sim::{Outcome, TrafficOutcome, simulate};
use crate::testing::seeded;

/// None of these ranks one flow above another.
const OPTIONS: &[&[&str]] = &[
    &["rts_cts = false"],
    &["access_category = 'VO'", "access_category = 'VI'", "access_category = 'BK'", "be_txop_us = 3_000"],
    &["aggregation_packets = 1", "aggregation_packets = 256", "block_ack_window = 5", "max_ampdu_bytes = 20_000"],
    &["retry_limit = 4"],
    &["be_aifsn = 2; be_cw_min = 32; be_cw_max = 256; vo_cw_max = 32; vi_aifsn = 4", "start_s = 0.2"],
    &["packet_bits = 4_000", "packet_bits = 9_856"],
    &[
        "spatial_streams = 2; guard_interval_us = 3.2; packet_extension_us = 16",
        "spatial_streams = 2; antennas = 3",
        "guard_interval_us = 0.4",
    ],
    &["coding = 'LDPC'", "max_amsdu_bytes = 7_935"],
    &["beacon_interval_us = 51_200"],
];
const RATES: &[&str] = &["mcs = 4", "mcs = 7", "mcs = 9", "mcs = 11", "rate_control = 'ideal'"];
const POLICIES: &[&str] = &["policy = 'SCB'", "policy = 'PU'", "policy = 'OP'", "policy = { weights = [0.001, 0, 1] }"];
const EXTRAS: &[&[&str]] =
    &[RATES, POLICIES, &["scheduler = 'airtime-fair'"], &["obss_pd_dbm = -66"], &["mid_packet_dbm = -82"]];
const LIGHT: &str = ", traffic = 'constant', load_packets_per_s = 20";
const VIDEO: &str = ", traffic = 'frames', frame_rate_hz = 10, load_packets_per_s = 20";
const TCP: &str = ", traffic = 'tcp'";

/// A WLAN whose stations stand 2 m from its AP.
#[derive(Clone, Debug)]
struct Cell {
    settings: String,
    /// The settings of each station, and of each of its flows.
    stations: Vec<(&'static str, Vec<String>)>,
}

impl Cell {
    /// With its AP at `x`, and perhaps a station out of range that has this downlink flow.
    fn at(&self, x: f64, lost: Option<&str>) -> String {
        let (mut stations, mut flows) = (Vec::new(), Vec::new());
        for ((kind, own), number) in self.stations.iter().zip(1_u8..) {
            let (y, z) = (2.1 * f64::from(number)).sin_cos();
            stations.push(format!("{{ at = [{x}, {}, {}]{kind} }}", 2.0 * y, 2.0 * z));
            flows.extend(own.iter().map(|flow| format!("{{ station = {number}, {flow} }}")));
        }
        if let Some(flow) = lost {
            stations.push("[900, 0]".to_owned());
            flows.push(format!("{{ station = {}{flow} }}", stations.len()));
        }
        format!(
            "{}; ap = [{x}, 0]; stations = [{}]; flows = [{}]",
            self.settings,
            stations.join(", "),
            flows.join(", ")
        )
    }
}

fn cell(
    channels: Vec<&'static str>,
    options: Vec<&'static [&'static str]>,
    loads: &'static [&'static str],
) -> impl Strategy<Value = Cell> {
    let directions = select(vec![&["down"][..], &["down"], &["up"], &["down", "up"]]);
    let station =
        (select(STATION_KINDS), directions, [select(loads), select(loads)]).prop_map(|(kind, directions, loads)| {
            (
                kind,
                directions
                    .iter()
                    .zip(loads)
                    .map(|(direction, load)| format!("direction = '{direction}'{load}"))
                    .collect(),
            )
        });
    (select(channels), at_most_one_of_each(options), prop::collection::vec(station, 1..=3))
        .prop_map(|(channel, options, stations)| Cell { settings: format!("{channel}; {options}"), stations })
        .prop_filter("its generations lack something", |cell| is_possible(&cell.at(0.0, None)))
}

fn any_cell(loads: &'static [&'static str]) -> impl Strategy<Value = Cell> {
    (cell([CHANNELS, FEATURES, OLDER].concat(), [OPTIONS, EXTRAS].concat(), loads), select(OFDMA)).prop_map(
        |(cell, ofdma)| {
            let shared = Cell { settings: format!("{}; {ofdma}", cell.settings), ..cell.clone() };
            if is_possible(&shared.at(0.0, None)) { shared } else { cell }
        },
    )
}

/// One of Wi-Fi 8 that coordinates with its twin, and may have service periods for all its flows.
fn member_cell(loads: &'static [&'static str]) -> impl Strategy<Value = Cell> {
    let periods = select(vec!["", "", "rtwt = '16384:1024:0'; rtwt_served = true"]);
    (any_cell(loads), select(SHARING), periods).prop_map(|(cell, sharing, periods)| {
        let member = Cell { settings: as_member(&cell.settings, &format!("{sharing}; {periods}")), ..cell.clone() };
        if is_possible(&member.at(0.0, None)) && is_possible(&member.at(0.0, Some(""))) { member } else { cell }
    })
}

fn cell_or_member(loads: &'static [&'static str]) -> impl Strategy<Value = Cell> {
    prop_oneof![3 => any_cell(loads), 1 => member_cell(loads)]
}

fn outcome(seconds: u32, wlans: &[String], seed: u64) -> Outcome {
    outcome_in("", seconds, wlans, seed)
}

fn outcome_in(air: &str, seconds: u32, wlans: &[String], seed: u64) -> Outcome {
    let wlans: Vec<_> = wlans.iter().map(String::as_str).collect();
    simulate(&scenario(&format!("warmup_s = 1; duration_s = {seconds}; {air}"), &wlans), seed).unwrap()
}

fn total(outcome: &Outcome) -> f64 {
    outcome.wlans.iter().map(|wlan| wlan.throughput_mbps).sum()
}

/// A lone WLAN of up to twelve stations, which may be near or far, with any traffic.
fn crowd() -> impl Strategy<Value = String> {
    const TRAFFIC: &[&str] = &["traffic = 'tcp'", "traffic = 'poisson'; load_mbps = 40", "traffic = 'xr'"];
    const SIZES: &[&str] = &["packet_bits = 800", "packet_bits = 1_600"];
    let options = at_most_one_of_each([OPTIONS, EXTRAS, &[TRAFFIC, TRAFFIC, SIZES, SIZES]].concat());
    let stations =
        prop::collection::vec((-1.0..1.0, -1.0..1.0, prop_oneof![3 => Just(""), 1 => select(STATION_KINDS)]), 1..=12);
    (
        select([CHANNELS, FEATURES].concat()),
        options,
        select(vec!["down", "up", "both"]),
        select(vec![2.0, 8.0, 20.0]),
        stations,
    )
        .prop_map(|(channel, options, direction, reach_m, stations): (_, _, _, f64, _)| {
            let station =
                |&(x, y, kind): &(f64, f64, &str)| format!("{{ at = [{}, {}]{kind} }}", reach_m * x, reach_m * y);
            let stations = Vec::from_iter(stations.iter().map(station)).join(", ");
            format!("{channel}; {options}; direction = '{direction}'; ap = [0, 0]; stations = [{stations}]")
        })
        .prop_filter("a key comes twice", |wlan| {
            ["traffic =", "packet_bits ="].iter().all(|key| wlan.matches(key).count() < 2)
        })
        .prop_filter("its generations lack something", |wlan| is_possible(wlan))
}

/// The total of a WLAN with rate control, over that at its best fixed MCS.
fn hindsight(air: &str, wlan: &str, rest: &str, seconds: u32) -> f64 {
    let with = |mcs: &str| Some(format!("mcs = {mcs}; {wlan}; {rest}")).filter(|wlan| is_possible(wlan));
    let mbps = |wlan| total(&outcome_in(air, seconds, &[wlan], 1));
    let best = (0..=13).filter_map(|mcs| with(&mcs.to_string())).map(mbps).fold(0.01, f64::max);
    (mbps(with("'auto'").unwrap()) + 0.01) / best
}

fn hindsight_wlan() -> impl Strategy<Value = String> {
    let options = at_most_one_of_each([OPTIONS, &[POLICIES]].concat());
    let one_link = [CHANNELS, FEATURES, OLDER].concat().into_iter().filter(|channel| !channel.contains("links"));
    (select(one_link.collect::<Vec<_>>()), options)
        .prop_map(|(channel, options)| format!("{channel}; {options}"))
        .prop_filter("its generation lacks something", |wlan| is_possible(&format!("{wlan}; {}", ring(1, 1.0))))
}

proptest! {
    #![proptest_config(seeded(100))]

    /// A station out of range, or a twin WLAN, changes nothing about that. After a run of collisions a backoff can last
    /// over a second, so packets have no lifetime here, and part of a light load may still wait at the end.
    #[test]
    fn liveness_every_flow_delivers_and_a_light_one_its_load(cell in cell_or_member(&["", LIGHT, VIDEO, TCP]), air in select(AIRS), has_lost: bool, has_twin: bool) {
        let cell = Cell { settings: format!("{}; lifetime_ms = 'unlimited'", cell.settings), ..cell };
        let mut wlans = vec![cell.at(0.0, has_lost.then_some(""))];
        wlans.extend(has_twin.then(|| cell.at(0.3, None)));
        let outcome = outcome_in(air, 4, &wlans, 1);
        for flow in outcome.wlans.iter().flat_map(|wlan| &wlan.flows).filter(|flow| flow.station <= cell.stations.len()) {
            // Without block ack, collisions take some packets to the retry limit.
            let may_drop = ["aggregation_packets = 1", "generation = 3"].iter().any(|own| wlans[0].contains(own));
            let is_served = |traffic: &TrafficOutcome| (may_drop || traffic.dropped == 0) && 3 * traffic.delivered > traffic.offered;
            let is_served = flow.traffic.as_ref().is_none_or(is_served);
            prop_assert!(flow.throughput_mbps > 0.0 && is_served, "{flow:?} of {wlans:?} in {air}");
        }
    }

    /// Links on adjacent channels are moved apart. There one twin can settle on the link whose primary gets the other's
    /// leakage, and stay for many seconds, so that the two are no longer alike.
    ///
    /// With six contenders the share of 8 s has a standard deviation of 0.03, so about one such case in a thousand misses
    /// by chance. A miss counts if a longer run repeats it.
    #[test]
    fn symmetry_twins_get_the_same(cell in cell_or_member(&[""]), air in select(AIRS)) {
        let cell = Cell { settings: cell.settings.replace("{ channel = 52", "{ channel = 149"), ..cell };
        let twins = [cell.at(0.0, None), cell.at(0.5, None)];
        let share = |seconds| {
            let outcome = outcome_in(air, seconds, &twins, 1);
            outcome.wlans[0].throughput_mbps / total(&outcome)
        };
        let is_even = |seconds| (0.4..0.6).contains(&share(seconds));
        prop_assert!(is_even(8) || is_even(32), "{} for the first of {twins:?} in {air}", share(32));
    }

    /// The noise is measured over the seeds.
    #[test]
    fn symmetry_renumbering_changes_nothing_but_noise(one in any_cell(&["", LIGHT, VIDEO, TCP]), other in any_cell(&[""]), is_cochannel: bool, x in 0.0..25.0) {
        const SEEDS: u64 = 6;
        let channel = |cell: &Cell| [CHANNELS, FEATURES, OLDER].concat().into_iter().filter(|channel| cell.settings.starts_with(channel)).max_by_key(|channel| channel.len()).unwrap();
        let moved = Cell { settings: other.settings.replacen(channel(&other), channel(&one), 1), ..other.clone() };
        let other = if is_cochannel && is_possible(&moved.at(x, None)) { moved } else { other };
        let wlans = [one.at(0.0, None), other.at(x, None)];
        let [(mean, variance), (swapped_mean, swapped_variance)] = [0, 1].map(|first| {
            let order = [wlans[first].clone(), wlans[1 - first].clone()];
            let mbps: Vec<_> = (0..SEEDS).map(|seed| outcome(1, &order, seed).wlans[first].throughput_mbps).collect();
            let mean = mbps.iter().sum::<f64>() / SEEDS as f64;
            (mean, mbps.iter().map(|mbps| (mbps - mean).powi(2)).sum::<f64>() / (SEEDS * (SEEDS - 1)) as f64)
        });
        let noise = 6.0 * (variance + swapped_variance).sqrt() + 0.03 * mean + 0.1;
        prop_assert!((mean - swapped_mean).abs() <= noise, "{mean} or {swapped_mean} for the first of {wlans:?}");
    }

    #[test]
    fn isolation_a_station_out_of_range_leaves_the_others_most_of_the_air(cell in cell_or_member(&["", "", LIGHT, TCP]), load in select(&["", LIGHT, TCP][..]), air in select(AIRS), has_twin: bool) {
        let with = |lost| [Some(cell.at(0.0, lost)), has_twin.then(|| cell.at(0.3, None))].into_iter().flatten().collect::<Vec<_>>();
        let [without, beside] = [None, Some(load)].map(|lost| total(&outcome_in(air, 3, &with(lost), 1)));
        prop_assert!(beside > 0.7 * without, "{beside} for {without} in {:?} in {air}", with(Some(load)));
    }

    /// Each feature comes with what it adds to an exchange, in µs. Under STR one that would have gone on within a TXOP may
    /// need an access of its own, if the window is small. EMLSR adds its call, its transition and a backoff.
    ///
    /// Where a fast station shares the air with very slow ones, the total of 4 s varies by a tenth. A miss counts if a longer
    /// run repeats it.
    #[test]
    fn no_harm_alone_a_feature_costs_no_more_than_its_overhead(
        cell in cell(vec!["generation = 8"], [OPTIONS, &[RATES, POLICIES]].concat(), &[""]),
        (feature, overhead_us) in select(vec![
            ("obss_pd_dbm = -66", 0.0),
            ("mid_packet_dbm = -82", 0.0),
            ("npca_channel = 'auto'", 0.0),
            ("puncturing = 'dynamic'", 0.0),
            ("lifetime_ms = 5", 0.0),
            ("antennas = 4", 0.0),
            (SHARING[0], 0.0),
            (SHARING[1], 0.0),
            ("max_amsdu_bytes = 3_839", 0.0),
            ("beacon_interval_us = 102_400", 0.0),
            ("multi_link = 'STR'", 110.0 + 128.0),
            ("multi_link = 'EMLSR'", 176.0 + 128.0 + 70.0),
        ]),
    ) {
        let second = if feature.starts_with("multi_link") { ", { band_ghz = 6, channel = 1, width_mhz = 80 }" } else { "" };
        let with = |feature, second| [format!("{feature}; links = [{{ channel = 36, width_mhz = 80 }}{second}]; {}", cell.at(0.0, None))];
        let key = feature.split(' ').next().unwrap();
        prop_assume!(!cell.settings.contains(key) && is_possible(&with("", "")[0]) && is_possible(&with(feature, second)[0]));
        let kept = |seconds| {
            let (plain, featured) = (outcome(seconds, &with("", ""), 1), outcome(seconds, &with(feature, second), 1));
            let stretch = 1.0 + overhead_us * plain.wlans[0].attempts as f64 / (1e6 * f64::from(seconds));
            total(&featured) * stretch / total(&plain)
        };
        prop_assert!(kept(4) > 0.9 || kept(100) > 0.9, "{} in {:?}", kept(100), with(feature, second));
    }

    /// The total of a few seconds varies by more than that. A miss counts if a longer run repeats it.
    #[test]
    fn no_harm_alone_ofdma_costs_at_most_5_percent(
        wlan in crowd(),
        air in select(AIRS),
        ofdma in select(vec!["'down'", "'up'", "'both'", "'both'; mu_edca = true", "'both'; buffer_reports = true", "'both'; mu_edca = true; buffer_reports = true; trigger_interval_us = 500"]),
    ) {
        let both = [format!("ofdma = 'off'; {wlan}"), format!("ofdma = {ofdma}; {wlan}")];
        let kept = |seconds| {
            let [off, on] = both.clone().map(|wlan| total(&outcome_in(air, seconds, &[wlan], 1)));
            (on + 0.01) / (off + 0.01)
        };
        prop_assert!(kept(2) >= 0.95 || kept(60) >= 0.95, "{} in {} in {air}", kept(60), both[1]);
    }
}

proptest! {
    #![proptest_config(seeded(40))]

    /// At the edge of the range, 10 s meet few good blocks of fading. A miss counts if a longer run repeats it.
    #[test]
    fn hindsight_rate_control_gets_most_of_the_best_mcs_on_a_lone_link(wlan in hindsight_wlan(), decades in 0.0..2.0, is_up: bool, air in select(AIRS)) {
        let rest = format!("direction = '{}'; ap = [0, 0]; stations = [[{}, 0]]", if is_up { "up" } else { "down" }, 10_f64.powf(decades));
        let share = |times: u32| hindsight(air, &wlan, &rest, times * if air.is_empty() { 1 } else { 10 });
        prop_assert!(share(1) >= 0.85 || share(10) >= 0.85, "{} for {wlan}; {rest} in {air}", share(10));
    }

    /// In 3 s each station of a large crowd sends a few dozen A-MPDUs, so here too a miss must repeat.
    #[test]
    fn hindsight_rate_control_gets_most_of_the_best_mcs_in_a_crowd(channel in select(CHANNELS), rts: bool, stations in 2..25_u32, radius_m in 1.0..18.0) {
        let share = |seconds| hindsight("", channel, &format!("rts_cts = {rts}; direction = 'up'; {}", ring(stations, radius_m)), seconds);
        prop_assert!(share(3) >= 0.85 || share(30) >= 0.85, "{} for {stations} stations at {radius_m} m on {channel}, with RTS: {rts}", share(30));
    }

    /// In trigger-based PPDUs the AP sets the MCS.
    #[test]
    fn hindsight_resource_units_get_most_of_the_best_mcs(channel in select(CHANNELS), direction in select(vec!["down", "up"]), stations in 2..10_u32, radius_m in 1.0..25.0) {
        let ofdma = "ofdma = 'both'; ofdma_scheduler = 'round-robin'; mu_edca = true; trigger_interval_us = 100";
        let share = hindsight("", channel, &format!("{ofdma}; direction = '{direction}'; {}", ring(stations, radius_m)), 2);
        prop_assert!(share >= 0.8, "{share} for {stations} stations at {radius_m} m, {direction} on {channel}");
    }

    #[test]
    fn hindsight_rate_control_gets_much_of_the_best_mcs_between_hidden_nodes(channel in select(CHANNELS), rts: bool, x in 2.0..25.0) {
        let rest = format!("rts_cts = {rts}; direction = 'up'; ap = [0, 0]; stations = [[-{x}, 2], [{x}, 2]]; [[wall]]; from = [0, 0.5]; to = [0, 20]; loss_db = 80");
        let share = hindsight("", channel, &rest, 10);
        prop_assert!(share >= 0.7, "{share} for {channel}; {rest}");
    }
}
