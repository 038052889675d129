//! Sums up what became of the packets of several WLANs, stations or flows.

use crate::runner::{FlowRecord, TrafficRecord};

pub(super) fn drop_ratio<'t>(traffic: impl Iterator<Item = &'t TrafficRecord>) -> Option<f64> {
    let (dropped, offered) =
        traffic.fold((0, 0), |(dropped, offered), traffic| (dropped + traffic.dropped, offered + traffic.offered));
    (offered > 0).then(|| dropped as f64 / offered as f64)
}

pub(super) fn mean_delay<'t>(traffic: impl Iterator<Item = &'t TrafficRecord>) -> Option<f64> {
    let weighted = traffic.map(|traffic| (traffic.mean_delay_ms.unwrap_or(0.0), traffic.delivered as f64));
    let (sum, count) =
        weighted.fold((0.0, 0.0), |(sum, count), (delay, packets)| (sum + delay * packets, count + packets));
    (count > 0.0).then(|| sum / count)
}

/// Whoever gets all that they ask for does not starve, however little that is.
pub(super) fn starves(throughput_mbps: f64, traffic: Option<&TrafficRecord>, starvation_mbps: f64) -> bool {
    let is_content = |traffic: &TrafficRecord| traffic.served && (traffic.delivered > 0 || traffic.offered == 0);
    throughput_mbps < starvation_mbps && !traffic.is_some_and(is_content)
}

/// Over all frames of the flows that have a deadline.
pub(super) fn on_time_share<'f>(flows: impl IntoIterator<Item = &'f FlowRecord>) -> Option<f64> {
    let counts = flows.into_iter().filter_map(|flow| flow.frames);
    let (on_time, due) = counts.fold((0, 0), |(on_time, due), own| (on_time + own.on_time, due + own.due));
    (due > 0).then(|| on_time as f64 / due as f64)
}

/// For each station that has a deadline among some flows of one WLAN: whether each such flow had over 99% of its frames
/// on time. That is the rule of 3GPP TR 38.838.
pub(super) fn are_satisfied<'f>(flows: impl IntoIterator<Item = &'f FlowRecord>) -> impl Iterator<Item = bool> {
    let mut stations = std::collections::BTreeMap::new();
    for (station, frames) in flows.into_iter().filter_map(|flow| Some((flow.station, flow.frames?))) {
        *stations.entry(station).or_insert(true) &= 100 * frames.on_time > 99 * frames.due;
    }
    stations.into_values()
}
