//! No dead knob: every setting of the catalogue changes the result of some small scenario, under each set of rules that
//! takes it. And the catalogue is right about where a setting cannot act.

use super::{Outcome, simulate};
use crate::formats::Reader;
use crate::scenario::settings::{Reach, Setting};
use crate::scenario::{Effect, Given, Purpose, Scenario, Value};

/// WLANs of mixed widths, policies and loads that partly hear each other, on two floors and with a wall.
const MIXED: &str = "
    floor_height_m = 3; load_packets_per_s = 9_000
    [[wlan]]; channel = 36; width_mhz = 80; ap = [0, 0]; stations = [[0, 7], [3, 0]]
    [[wlan]]; channel = 44; width_mhz = 40; policy = 'SCB'; ap = [11, 0]; stations = [[8, 1]]
    [[wlan]]; channel = 36; width_mhz = 40; policy = 'LEARN'; ap = [0, 19]; stations = [[0, 12]]
    [[wlan]]; channel = 40; traffic = 'bursty'; ap = [-9, 0]; stations = [[-5, 0]]
    [[wlan]]; channel = 48; width_mhz = 80; ap = [20, 9, 4]; stations = [[17, 9, 4], [2, 9, 4]]
    [[wlan]]; channel = 36; width_mhz = 80; ap = [-14, 14]; stations = [[-11, 11]]
    [[wlan]]; channel = 48; ap = [27, 0]; stations = [[28, 0]]
    [[wall]]; from = [5, -9]; to = [5, 9]";
/// Every category and feature of the standard.
const FEATURED: &str = "
    generation = 8; obss_pd_dbm = -72
    [[wlan]]; channel = 36; width_mhz = 160; npca_channel = 'auto'; be_txop_us = 5_000; ap = [0, 0]; stations = [[0, 2]]
    [[wlan]]; channel = 36; width_mhz = 80; aggregation_packets = 30; be_txop_us = 3_000; ap = [5, 0]; stations = [[5, 2]]
    [[wlan]]; channel = 100; width_mhz = 80; access_category = 'VO'; direction = 'both'; ap = [0, 0]; stations = [[0, 2], [0, 300]]
    [[wlan]]; channel = 116; width_mhz = 80; access_category = 'VI'; ap = [90, 0]; stations = [[90, 2]]
    [[wlan]]; channel = 116; width_mhz = 80; access_category = 'BK'; ap = [101, 0]; stations = [[101, 2]]";
const SINGLE_RADIO: &str = "generation = 7; multi_link = 'EMLSR'
    [[wlan]]; links = [{ channel = 36 }, { band_ghz = 6, channel = 1 }]; ap = [0, 0]; stations = [[0, 2]]";
/// A wide channel with a narrow neighbour in it, in the band where countries limit the power most.
const WIDE: &str = "generation = 7; tx_power_dbm = 30
    [[wlan]]; band_ghz = 6; channel = 1; width_mhz = 80; direction = 'up'; ap = [0, 0]; stations = [[0, 15]]
    [[wlan]]; links = [{ band_ghz = 6, channel = 9 }, { channel = 36, width_mhz = 80 }]; ap = [4, 9]; stations = [[5, 9]]";
const OLDER: &str = "generation = 3; [[wlan]]; ap = [0, 0]; stations = [[0, 9]]; [[wlan]]; generation = 4; ap = [5, 0]; stations = [[5, 9]]";
/// Each kind of traffic, with beacons and fading.
const STREAMING: &str = "fading = 'rician'; beacon_interval_us = 20_480; load_mbps = 9; trace_file = 'arrivals.csv'
    [[wlan]]; traffic = 'frames'; ap = [0, 0]; stations = [[0, 12]]
    [[wlan]]; traffic = 'trace'; ap = [3, 0]; stations = [[3, 2]]
    [[wlan]]; traffic = 'tcp'; ap = [6, 0]; stations = [[6, 2]]";
/// Short packets in both directions, on resource units.
const SHARED: &str = "ofdma = 'both'; direction = 'both'; packet_bits = 800; mu_edca = true
    [[wlan]]; channel = 36; width_mhz = 80; ap = [0, 0]; stations = [[0, 2], [2, 0], [1, 1], { at = [0, 3], traffic = 'voice' }]
    [[wlan]]; ofdma_scheduler = 'round-robin'; direction = 'up'; channel = 64; ap = [9, 0]; stations = [[9, 2], [9, 1]]";
/// A group whose members would pair, one of which has service periods.
const GROUPED: &str = "generation = 8; group = 'g'; coordination = 'Co-SR'
    [[wlan]]; rtwt = '8192:512:0'; ap = [0, 0]; stations = [[-1, 0]]
    [[wlan]]; ap = [9, 0]; stations = [[9, 1]]
    [[wlan]]; ap = [16, 0]; stations = [[17, 0]]";
/// The paper's numbering, which `band_channels` limits.
const NUMBERED: &str = "[[wlan]]; primary = 5; allocation = [5, 8]; ap = [0, 0]; stations = [[0, 2]]";

/// With as little as can be.
const LONE: &str = "[[wlan]]; ap = [0, 0]; stations = [[0, 9]]";
/// With nothing but contention.
const CONTENDED: &str = "
    [[wlan]]; channel = 36; width_mhz = 80; ap = [0, 0]; stations = [[0, 9]]
    [[wlan]]; channel = 44; width_mhz = 40; ap = [11, 0]; stations = [[6, 1]]
    [[wlan]]; channel = 36; width_mhz = 40; ap = [0, 22]; stations = [[0, 14]]
    [[wlan]]; channel = 40; ap = [-9, 0]; stations = [[-5, 0]]
    [[wlan]]; channel = 48; ap = [0, -12]; stations = [[0, -13]]
    [[wlan]]; channel = 40; ap = [0, 35]; stations = [[0, 36]]
    [[wlan]]; channel = 48; ap = [27, 0]; stations = [[28, 0]]
    [[wlan]]; channel = 36; width_mhz = 80; ap = [-14, 14]; stations = [[-11, 11]]";

const CASES: &str = concat!(env!("CARGO_MANIFEST_DIR"), "/tests/cases");

const PAPER: [&str; 3] = [
    "profile = 'paper'",
    "profile = 'komondor-2020'",
    "profile = 'paper'; path_loss = 'log-distance'; shadowing_db = 4; frequency_ghz = 5",
];
const STANDARD: [&str; 3] =
    ["profile = 'standard'", "profile = 'ns3'", "profile = 'standard'; path_loss = 'log-distance'; shadowing_db = 4"];

/// Each setting is tried with those of these that it accepts.
fn values() -> Vec<Value> {
    let numbers =
        [0.0, 0.3, 1.0, 3.0, 3.2, 7.0, 8.0, 16.0, 20.0, 30.0, 64.0, 200.0, 2_048.0, 9_000.0, -65.0, -75.0, -82.0];
    let names = [
        "archive",
        "standard",
        "ns3",
        "tmb",
        "EU",
        "poisson",
        "up",
        "VO",
        "dynamic",
        "off",
        "ideal",
        "airtime-fair",
        "STR",
        "0.1:3",
        "rayleigh",
        "BCC",
        "LDPC",
        "round-robin",
        "2048:512:0",
        "none",
    ];
    let trace = crate::read_trace(format!("{CASES}/one-arrival.csv")).unwrap();
    numbers
        .map(Value::from)
        .into_iter()
        .chain([true, false].map(Value::from))
        .chain(names.map(Value::from))
        .chain([trace])
        .collect()
}

fn scenarios(profiles: &[&str], bodies: &[&str]) -> Vec<(Scenario, Outcome)> {
    let texts = bodies
        .iter()
        .flat_map(|body| profiles.iter().map(move |profile| format!("duration_s = 0.6; {profile}; {body}")));
    let by_frequency = format!("duration_s = 0.6; {}; path_loss = 'tgax-residential'; {MIXED}", profiles[0]);
    let read = |text: String| {
        Reader::new(false)
            .read(format!("{CASES}/test.toml").as_ref(), text.replace(';', "\n").as_bytes())
            .unwrap_or_else(|error| panic!("{error}"))
    };
    texts.chain([by_frequency]).map(read).map(|scenario| (scenario.clone(), simulate(&scenario, 1).unwrap())).collect()
}

fn acts(setting: Setting, scenarios: &[(Scenario, Outcome)]) -> bool {
    scenarios.iter().any(|(scenario, before)| {
        values().into_iter().any(|value| {
            match scenario.clone().set(setting.key(), value).map(|changed| simulate(changed, 1)) {
                Ok(Ok(after)) => after.wlans != before.wlans,
                // The size of the band acts by what it rules out, and by where a generator draws channels.
                Ok(Err(_)) => setting.key() == "band_channels",
                Err(_) => false,
            }
        })
    })
}

#[test]
fn every_setting_changes_some_result_under_each_set_of_rules_that_takes_it() {
    let paper = scenarios(&PAPER, &[MIXED, NUMBERED]);
    let mut standard = scenarios(&STANDARD, &[MIXED, FEATURED, SINGLE_RADIO, WIDE, NUMBERED, STREAMING, SHARED]);
    standard.extend(scenarios(&STANDARD[..1], &[GROUPED]));
    let city = crate::testing::city(700, "duration_s = 0.01");
    standard.push((city.clone(), simulate(&city, 1).unwrap()));
    for (scenarios, other) in [(paper, Reach::Standard), (standard, Reach::Paper)] {
        let dead = Setting::all().filter(|&setting| setting.reach() != other && !acts(setting, &scenarios));
        assert_eq!(
            dead.map(Setting::key).collect::<Vec<_>>(),
            [""; 0],
            "of the settings that are not only for {other:?}"
        );
    }
}

/// Each value that a scenario takes for a setting, with whether it would be reported as having no effect.
fn variants(scenario: &Scenario, setting: Setting) -> impl Iterator<Item = (Scenario, bool)> {
    values().into_iter().filter_map(move |value| {
        let (mut changed, assignment) = (scenario.clone(), setting.assign(&value).ok()?);
        changed.impose(&assignment);
        changed.validate().ok()?;
        let effect = changed.effects(&[&Given::everywhere(assignment)], Purpose::Simulation)[0];
        Some((changed, effect != Effect::Acts))
    })
}

#[test]
fn values_that_are_reported_as_having_no_effect_all_give_one_result() {
    let mut wrong = std::collections::BTreeSet::new();
    let bodies = [LONE, CONTENDED, MIXED, FEATURED, SINGLE_RADIO, WIDE, STREAMING, OLDER, SHARED];
    for (mut scenario, _) in scenarios(&PAPER[..2], &bodies[..3]).into_iter().chain(scenarios(&STANDARD[..2], &bodies))
    {
        scenario.set("duration_s", 0.1).unwrap();
        for setting in Setting::all() {
            let mut idle = Vec::from_iter(
                variants(&scenario, setting).filter(|&(_, is_reported)| is_reported).map(|(own, _)| own),
            );
            let is_own_idle = scenario
                .effects(&[&Given::everywhere(setting.assignment_in(&scenario.settings))], Purpose::Simulation)[0];
            idle.extend(matches!(is_own_idle, Effect::Lacks(_)).then(|| scenario.clone()));
            let ends = [idle.first(), idle.get(idle.len() / 2), idle.last()].into_iter().flatten();
            let outcomes = Vec::from_iter(ends.map(|own| simulate(own, 1).unwrap().wlans));
            wrong.extend(outcomes.iter().any(|outcome| *outcome != outcomes[0]).then(|| setting.key()));
        }
    }
    assert_eq!(Vec::from_iter(wrong), [""; 0]);
}

/// This is what makes a new setting say what it needs.
#[test]
fn among_plain_wlans_that_contend_every_setting_changes_the_result_or_is_reported() {
    // Limits must be reached: a PPDU's by long exchanges, and a country's by a high power. PIFS needs a rare coincidence,
    // and so many short exchanges.
    let bodies = ["", "tx_power_dbm = 26", "aggregation_packets = 8"].map(|head| format!("{head}{CONTENDED}"));
    for profiles in [&PAPER[..2], &STANDARD[..2]] {
        let plain = &scenarios(profiles, &bodies.each_ref().map(String::as_str))[..bodies.len() * profiles.len()];
        let is_reported = |setting| variants(&plain[0].0, setting).any(|(_, is_reported)| is_reported);
        let is_refused = |setting| variants(&plain[0].0, setting).all(|(changed, _)| changed == plain[0].0);
        let silent =
            Setting::all().filter(|&setting| !is_reported(setting) && !is_refused(setting) && !acts(setting, plain));
        assert_eq!(Vec::from_iter(silent.map(Setting::key)), [""; 0], "under {}", profiles[0]);
    }
}
