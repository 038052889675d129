//! Random scenarios that mix every feature. A new feature joins the lists here, and those of `behaviour`.

use proptest::prelude::*;
use proptest::sample::{select, subsequence};

use super::{is_possible, scenario};
use crate::scenario::Scenario;

pub(super) const CHANNELS: &[&str] = &[
    "channel = 36",
    "channel = 44; width_mhz = 40",
    "channel = 40; width_mhz = 80",
    "channel = 56; width_mhz = 160",
    "band_ghz = 2.4; channel = 1",
    "band_ghz = 2.4; channel = 3; width_mhz = 40; centre_channel = 5",
    "band_ghz = 6; channel = 37; width_mhz = 80",
];
pub(super) const FEATURES: &[&str] = &[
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
pub(super) const OLDER: &[&str] = &[
    "generation = 3; channel = 36",
    "generation = 4; channel = 44; width_mhz = 40",
    "generation = 4; band_ghz = 2.4; channel = 1",
    "generation = 5; channel = 40; width_mhz = 80",
];
/// For a whole scenario.
pub(super) const AIRS: &[&str] = &["", "", "fading = 'rayleigh'", "fading = 'rician'; coherence_us = 700"];
/// Half of the WLANs have none. The round robin makes sure that rounds happen.
pub(super) const OFDMA: &[&str] = &[
    "",
    "",
    "",
    "",
    "",
    "ofdma = 'both'",
    "ofdma = 'both'; mu_edca = true; buffer_reports = true",
    "ofdma = 'up'; mu_edca = true; trigger_interval_us = 700; ofdma_scheduler = 'adaptive'",
    "ofdma = 'both'; ofdma_scheduler = 'round-robin'; ofdma_max_stations = 9",
    "ofdma = 'both'; ofdma_scheduler = 'round-robin'; buffer_reports = true; mu_edca = true; trigger_interval_us = 2_000",
];
/// For the WLANs that can have them.
pub(super) const SHARING: &[&str] = &["group = 'g'; coordination = 'Co-SR'", "group = 'g'; coordination = 'Co-TDMA'"];
const PERIODS: &[&str] = &[
    "",
    "",
    "",
    "group_nearest = 1",
    "rtwt = '4096:512:0'; rtwt_served = true",
    "rtwt = '8192:1024:staggered'",
    "rtwt = '2048:512:768'; rtwt_served = true",
];
/// A WLAN has at most one of each group.
const OPTIONS: &[&[&str]] = &[
    &["policy = 'SCB'", "policy = 'PU'", "policy = 'OP'", "policy = 'LEARN'", "policy = { weights = [0, 1, 1] }"],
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
        "traffic = 'constant'; load_mbps = 9; deadline_ms = 2",
        "traffic = 'frames'; load_mbps = 50; frame_rate_hz = 200",
        "traffic = 'trace'; trace_file = 'arrivals.csv'; trace_repeats = true; deadline_ms = 3",
        "traffic = 'tcp'",
        "traffic = 'tcp'; queue_packets = 12; wired_rtt_ms = 0",
        "traffic = 'xr'",
        "traffic = 'voice'",
    ],
    &["mcs = 0", "mcs = 5", "mcs = 11", "rate_control = 'ideal'"],
    &["aggregation_packets = 1", "aggregation_packets = 256", "block_ack_window = 5"],
    &["retry_limit = 1", "cw_min = 2"],
    &["obss_pd_dbm = -66"],
    &["scheduler = 'airtime-fair'"],
    &["lifetime_ms = 3"],
    &["mid_packet_dbm = -82", "sensitivity_dbm = -70", "cca_dbm = -65"],
    &["be_aifsn = 1; vo_aifsn = 9; vi_cw_max = 512", "be_cw_min = 1; be_cw_max = 4; vo_cw_min = 3; bk_aifsn = 2"],
    &["start_s = 0.04", "stop_s = 0.09", "start_s = 0.02; stop_s = 0.1; load_steps = [[0.03, 0], [0.05, 20]]"],
    &["link = 1"],
    &[
        "spatial_streams = 3; guard_interval_us = 3.2; packet_extension_us = 16",
        "spatial_streams = 2; antennas = 4",
        "guard_interval_us = 0.4",
    ],
    &["coding = 'LDPC'", "coding = 'BCC'"],
    &["max_amsdu_bytes = 3_839", "max_amsdu_bytes = 11_398"],
    &["beacon_interval_us = 10_240", "beacon_interval_us = 2_048; beacon_bytes = 400"],
];

pub(super) const STATION_KINDS: &[&str] = &[
    "",
    "",
    "",
    ", generation = 6",
    ", max_width_mhz = 20",
    ", max_width_mhz = 80",
    ", spatial_streams = 1",
    ", multi_link = 'STR'",
    ", multi_link = 'off'",
    ", mcs = 6",
    ", generation = 3",
    ", generation = 4",
    ", generation = 5, antennas = 4",
];
/// These rank a station above others or below them, or leave it silent for a time.
const UNEQUAL_STATION_KINDS: &[&str] =
    &[", be_aifsn = 1, cw_min = 4", ", start_s = 0.03", ", traffic = 'poisson', load_packets_per_s = 3_000"];

/// Settings from up to six of the groups.
pub(super) fn at_most_one_of_each(groups: Vec<&'static [&'static str]>) -> impl Strategy<Value = String> {
    let most = groups.len().min(6);
    (subsequence(groups, 0..=most), any::<[u8; 6]>()).prop_map(|(groups, picks)| {
        groups
            .iter()
            .zip(picks)
            .map(|(group, pick)| group[usize::from(pick) % group.len()])
            .collect::<Vec<_>>()
            .join("; ")
    })
}

fn wlan(channels: Vec<&'static str>, side_m: f64) -> impl Strategy<Value = String> {
    let station = (
        select(vec![0.0, 3.0, 3.0, 15.0, 45.0]),
        -1.0..1.0,
        -1.0..1.0,
        select([STATION_KINDS, UNEQUAL_STATION_KINDS].concat()),
    );
    let stations = prop::collection::vec(station, 1..=4);
    // OFDMA has most to do where the traffic goes both ways.
    let options = (at_most_one_of_each(OPTIONS.to_vec()), select(OFDMA)).prop_map(|(options, ofdma)| {
        let direction = if ofdma.is_empty() || options.contains("direction") { "" } else { "direction = 'both'" };
        format!("{options}; {ofdma}; {direction}")
    });
    (select(channels), 0.0..=side_m, 0.0..=side_m, stations, options)
        .prop_map(|(channel, x, y, stations, options)| {
            let station = |&(reach, dx, dy, kind): &(f64, f64, f64, &str)| {
                format!("{{ at = [{}, {}]{kind} }}", x + reach * dx, y + reach * dy)
            };
            let stations: Vec<_> = stations.iter().map(station).collect();
            format!("{channel}; ap = [{x}, {y}]; stations = [{}]; {options}", stations.join(", "))
        })
        .prop_filter("its generations lack something", |wlan| is_possible(wlan))
}

/// Up to seven WLANs on these channels, under one of these profiles.
pub(super) fn scenarios(
    channels: Vec<&'static str>,
    profiles: &'static [&'static str],
) -> impl Strategy<Value = Scenario> {
    let wlans = select(vec![1.0, 20.0, 60.0])
        .prop_flat_map(move |side_m| prop::collection::vec(wlan(channels.clone(), side_m), 1..=7));
    (select(profiles), select(vec![0.0, 0.013]), select(AIRS), wlans).prop_map(|(profile, warmup_s, air, wlans)| {
        let settings =
            format!("profile = '{profile}'; duration_s = 0.15; warmup_s = {warmup_s}; switch_time_us = 500; {air}");
        scenario(&settings, &wlans.iter().map(String::as_str).collect::<Vec<_>>())
    })
}

/// A group of WLANs that mostly share a primary, among others that cannot join it.
pub(super) fn coordinated_scenario() -> impl Strategy<Value = Scenario> {
    let on_36 = |channel: &&str| channel.contains("channel = 36") && !channel.contains("EMLSR");
    let shared = Vec::from_iter([CHANNELS, FEATURES].concat().into_iter().filter(on_36));
    let channels = [&shared[..], &shared, &shared, &shared, FEATURES, OLDER].concat();
    let wlans = select(vec![10.0, 25.0, 60.0])
        .prop_flat_map(move |side_m| prop::collection::vec((wlan(channels.clone(), side_m), select(PERIODS)), 2..=7));
    (select(SHARING), select(AIRS), wlans).prop_map(|(sharing, air, wlans)| {
        let join = |(wlan, periods): &(String, &str)| {
            let member = as_member(wlan, &format!("{sharing}; {periods}"));
            if is_possible(&member) { member } else { wlan.clone() }
        };
        let wlans = Vec::from_iter(wlans.iter().map(join));
        let settings = format!("duration_s = 0.15; switch_time_us = 500; {air}");
        scenario(&settings, &Vec::from_iter(wlans.iter().map(String::as_str)))
    })
}

/// With these settings, and of Wi-Fi 8 unless it is older than Wi-Fi 6.
pub(super) fn as_member(wlan: &str, settings: &str) -> String {
    let generation = if wlan.starts_with("generation") { "" } else { "generation = 8; " };
    format!("{generation}{}; {settings}", wlan.replacen("generation = 7", "generation = 8", 1))
}

pub(super) fn any_scenario() -> impl Strategy<Value = Scenario> {
    prop_oneof![3 => scenarios([CHANNELS, FEATURES, OLDER].concat(), &["standard", "ns3"]), 1 => coordinated_scenario()]
}

pub(super) fn standard_scenario() -> impl Strategy<Value = Scenario> {
    prop_oneof![3 => scenarios([CHANNELS, FEATURES, OLDER].concat(), &["standard"]), 1 => coordinated_scenario()]
}
