//! Sums up what became of the packets of several WLANs, stations or flows.

use crate::runner::TrafficRecord;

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
