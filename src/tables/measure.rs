//! Works out a run's metrics from its WLANs.

use super::{mean, quantile};
use crate::plan::{Metric, Plan};
use crate::runner::{RunRecord, TrafficRecord, WlanRecord};
use crate::scenario::{jain, proportional_fairness};

/// `None` where the metric is undefined, or the run was refused.
pub(super) fn measure(plan: &Plan, point: usize, metric: Metric, record: &RunRecord) -> Option<f64> {
    if record.is_refused() {
        return None;
    }
    let (has_centre, starvation_mbps) = (plan.points[point].has_centre(), plan.manifest.head.starvation_mbps);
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
        Metric::StarvedShare => mean(record.wlans.iter().map(|wlan| f64::from(starves(wlan, starvation_mbps)))),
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

/// A WLAN that gets all that it asks for does not starve, however little that is.
fn starves(wlan: &WlanRecord, starvation_mbps: f64) -> bool {
    let is_content = |traffic: &TrafficRecord| traffic.served && (traffic.delivered > 0 || traffic.offered == 0);
    wlan.throughput_mbps < starvation_mbps && !wlan.traffic().is_some_and(is_content)
}
