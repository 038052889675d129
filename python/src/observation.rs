//! Turns a reading into the numbers that an agent gets.

use bondlab::Reading;

use crate::task::Task;

const OWN: [&str; 7] = ["throughput", "airtime", "failure_share", "delay", "tx_power", "obss_pd", "weakest_station"];
const PER_CHANNEL: [&str; 4] = ["busy", "strongest", "own", "primary"];

/// The fields of [`measures`].
pub const MEASURES: [&str; 9] = [
    "throughput_mbps",
    "airtime",
    "failure_share",
    "delay_ms",
    "channel",
    "width_mhz",
    "tx_power_dbm",
    "obss_pd_dbm",
    "dropped_packets",
];

pub fn names(task: &Task) -> Vec<String> {
    let of_channels = PER_CHANNEL
        .iter()
        .flat_map(|name| task.deployments.channels().iter().map(move |number| format!("{name}_{number}")));
    OWN.map(str::to_owned).into_iter().chain(of_channels).collect()
}

fn failure_share(reading: &Reading) -> f64 {
    reading.failures as f64 / reading.attempts.max(1) as f64
}

/// Appends one number from 0 to 1 for each of the [`names`]. It has nothing to go by but the AP's own reading.
pub fn observe(task: &Task, reading: &Reading, into: &mut Vec<f32>) {
    let squashed = |value: f64, half_at: f64| value / (value + half_at);
    let level = |dbm: f64| (dbm + 100.0) / 80.0;
    let mut push = |value: f64| into.push(value.clamp(0.0, 1.0) as f32);
    let own = [
        squashed(reading.throughput_mbps, 100.0),
        reading.airtime,
        failure_share(reading),
        reading.delay_ms.map_or(0.0, |ms| squashed(ms, 10.0)),
        (reading.tx_power_dbm + 10.0) / 40.0,
        reading.obss_pd_dbm.map_or(0.0, |dbm| (dbm + 82.0) / 20.0),
        level(reading.weakest_station_dbm),
    ];
    own.into_iter().for_each(&mut push);
    let channels: Vec<_> =
        reading.channels.iter().filter(|own| task.deployments.channels().contains(&own.channel)).collect();
    let known = || channels.iter().map(|own| Some(own).filter(|own| task.scans || own.is_own));
    known().for_each(|own| push(own.and_then(|own| own.busy_share).unwrap_or(0.0)));
    known().for_each(|own| push(own.and_then(|own| own.strongest_dbm).map_or(0.0, level)));
    channels.iter().for_each(|own| push(own.is_own.into()));
    channels.iter().for_each(|own| push((own.channel == reading.channel).into()));
}

/// In their own units, for rewards and logs. NaN stands for none.
pub fn measures(reading: &Reading) -> [f64; MEASURES.len()] {
    [
        reading.throughput_mbps,
        reading.airtime,
        failure_share(reading),
        reading.delay_ms.unwrap_or(f64::NAN),
        reading.channel.into(),
        reading.width.mhz().into(),
        reading.tx_power_dbm,
        reading.obss_pd_dbm.unwrap_or(f64::NAN),
        reading.dropped_packets as f64,
    ]
}
