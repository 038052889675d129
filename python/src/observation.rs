//! Turns a reading into the numbers that an agent gets.

use bondlab::Reading;

use crate::setting::Setting;
use crate::task::Task;

const OWN: [&str; 7] = ["throughput", "airtime", "failure_share", "delay", "tx_power", "obss_pd", "weakest_station"];
const PER_CHANNEL: [&str; 4] = ["busy", "strongest", "own", "primary"];
/// Each of these comes last, and only if its setting is among the actions.
const CHOSEN: [(Setting, &str, Scale); 3] = [
    (Setting::Cca, "cca", |own| level(own.cca_dbm)),
    (Setting::CwMin, "cw_min", |own| f64::from(own.cw_min).log2() / 15.0),
    (Setting::Mcs, "mcs", |own| own.mcs.map_or(0.0, |mcs| f64::from(mcs + 1) / 14.0)),
];

type Scale = fn(&Reading) -> f64;

/// The fields of [`measures`].
pub const MEASURES: [&str; 12] = [
    "throughput_mbps",
    "airtime",
    "failure_share",
    "delay_ms",
    "channel",
    "width_mhz",
    "tx_power_dbm",
    "obss_pd_dbm",
    "dropped_packets",
    "cca_dbm",
    "cw_min",
    "mcs",
];

pub fn names(task: &Task) -> Vec<String> {
    let of_channels =
        PER_CHANNEL.iter().flat_map(|name| task.arena.channels().iter().map(move |number| format!("{name}_{number}")));
    let chosen = CHOSEN.iter().filter(|(setting, ..)| task.sets(*setting)).map(|&(_, name, _)| name.to_owned());
    OWN.map(str::to_owned).into_iter().chain(of_channels).chain(chosen).collect()
}

fn share(failures: u64, attempts: u64) -> f64 {
    failures as f64 / attempts.max(1) as f64
}

fn level(dbm: f64) -> f64 {
    (dbm + 100.0) / 80.0
}

/// Appends one number from 0 to 1 for each of the [`names`]. They hold only what the AP sent or heard.
pub fn observe(task: &Task, reading: &Reading, into: &mut Vec<f32>) {
    let squashed = |value: f64, half_at: f64| value / (value + half_at);
    let mut push = |value: f64| into.push(value.clamp(0.0, 1.0) as f32);
    let own = [
        squashed(reading.throughput_mbps, 100.0),
        reading.at_ap.airtime,
        share(reading.at_ap.failures, reading.at_ap.attempts),
        reading.at_ap.delay_ms.map_or(0.0, |ms| squashed(ms, 10.0)),
        (reading.tx_power_dbm + 10.0) / 40.0,
        reading.obss_pd_dbm.map_or(0.0, |dbm| (dbm + 82.0) / 20.0),
        level(reading.weakest_station_dbm),
    ];
    own.into_iter().for_each(&mut push);
    let channels: Vec<_> = reading.channels.iter().filter(|own| task.arena.channels().contains(&own.channel)).collect();
    let known = || channels.iter().map(|own| Some(own).filter(|own| task.scans || own.is_own));
    known().for_each(|own| push(own.and_then(|own| own.busy_share).unwrap_or(0.0)));
    known().for_each(|own| push(own.and_then(|own| own.strongest_dbm).map_or(0.0, level)));
    channels.iter().for_each(|own| push(own.is_own.into()));
    channels.iter().for_each(|own| push((own.channel == reading.channel).into()));
    CHOSEN.iter().filter(|(setting, ..)| task.sets(*setting)).for_each(|(.., scale)| push(scale(reading)));
}

/// In their own units, for rewards and logs. NaN stands for none.
pub fn measures(reading: &Reading) -> [f64; MEASURES.len()] {
    [
        reading.throughput_mbps,
        reading.airtime,
        share(reading.failures, reading.attempts),
        reading.delay_ms.unwrap_or(f64::NAN),
        reading.channel.into(),
        reading.width.mhz().into(),
        reading.tx_power_dbm,
        reading.obss_pd_dbm.unwrap_or(f64::NAN),
        reading.dropped_packets as f64,
        reading.cca_dbm,
        reading.cw_min.into(),
        reading.mcs.map_or(f64::NAN, f64::from),
    ]
}
