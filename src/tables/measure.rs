//! Works out a run's metrics from its WLANs.

use super::quantile;
use crate::plan::Metric;
use crate::runner::{RunRecord, TrafficRecord};
use crate::scenario::{jain, proportional_fairness};

/// `None` where the metric is undefined. `has_centre` says whether the first WLAN is a central one.
pub(super) fn measure(metric: Metric, record: &RunRecord, has_centre: bool, starvation_mbps: f64) -> Option<f64> {
    let mut throughputs: Vec<_> = record.wlans.iter().map(|wlan| wlan.throughput_mbps).collect();
    let simulated = || record.wlans.iter().filter_map(|wlan| wlan.simulated.as_ref());
    let traffic = || record.wlans.iter().filter_map(|wlan| wlan.traffic());
    let total = |value: fn(&TrafficRecord) -> f64| traffic().map(value).sum::<f64>();
    let ratio = |part: f64, whole: f64| (whole > 0.0).then(|| part / whole);
    match metric {
        Metric::MeanThroughput => mean(throughputs),
        Metric::MinThroughput => throughputs.into_iter().reduce(f64::min),
        Metric::P5Throughput => {
            throughputs.sort_by(f64::total_cmp);
            quantile(&throughputs, 0.05)
        }
        Metric::TotalThroughput => Some(throughputs.iter().sum()),
        Metric::Jain => jain(&throughputs),
        Metric::ProportionalFairness => Some(proportional_fairness(&throughputs)),
        Metric::StarvedShare => mean(throughputs.iter().map(|&mbps| f64::from(mbps < starvation_mbps))),
        Metric::TotalBandwidth => Some(record.wlans.iter().map(|wlan| wlan.bandwidth_mhz).sum()),
        Metric::CentralThroughput => throughputs.first().copied().filter(|_| has_centre),
        Metric::NeighbourThroughput => mean(throughputs.into_iter().skip(1)).filter(|_| has_centre),
        Metric::LossRatio => {
            let lost: u64 = simulated().flat_map(|sim| sim.losses).sum();
            ratio(lost as f64, simulated().map(|sim| sim.attempts).sum::<u64>() as f64)
        }
        Metric::MeanDelay => {
            ratio(total(|t| t.mean_delay_ms.unwrap_or(0.0) * t.delivered as f64), total(|t| t.delivered as f64))
        }
        Metric::WorstP99Delay => traffic().filter_map(|t| t.p99_delay_ms).reduce(f64::max),
        Metric::DropRatio => ratio(total(|t| t.dropped as f64), total(|t| t.offered as f64)),
        Metric::ServedShare => mean(traffic().map(|t| f64::from(t.served))),
        Metric::MeanAggregation => {
            mean(simulated().filter(|sim| sim.traffic.is_some()).filter_map(|sim| sim.mean_aggregation))
        }
    }
}

fn mean(values: impl IntoIterator<Item = f64>) -> Option<f64> {
    let (sum, count) = values.into_iter().fold((0.0, 0.0), |(sum, count), value| (sum + value, count + 1.0));
    (count > 0.0).then(|| sum / count)
}
