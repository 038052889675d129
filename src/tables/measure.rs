//! Works out a run's metrics from its WLANs.

use super::members::measure_members;
use super::traffic::{are_satisfied, drop_ratio, mean_delay, on_time_share, starves};
use super::usage::{coordinated_share, multi_user_share, share_of_exchanges, stations_per_multi_user};
use super::{mean, quantile};
use crate::plan::{Aspect, FlowKind, Metric, Plan};
use crate::runner::{FlowRecord, RunRecord, WlanRecord};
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
    let flows = || record.wlans.iter().flat_map(|wlan| &wlan.additions).map(|own| &own.flows);
    let upgraded = || record.wlans.iter().filter(|wlan| wlan.is_upgraded());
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
        Metric::StarvedShare => mean(
            record.wlans.iter().map(|wlan| f64::from(starves(wlan.throughput_mbps, wlan.traffic(), starvation_mbps))),
        ),
        Metric::TotalBandwidth => Some(record.wlans.iter().map(|wlan| wlan.bandwidth_mhz).sum()),
        Metric::CentralThroughput => throughputs.first().copied().filter(|_| has_centre),
        Metric::NeighbourThroughput => mean(throughputs.into_iter().skip(1)).filter(|_| has_centre),
        Metric::LossRatio => {
            let lost: u64 = simulated().flat_map(|sim| sim.losses).sum();
            ratio(lost as f64, simulated().map(|sim| sim.attempts).sum::<u64>() as f64)
        }
        Metric::MeanDelay => mean_delay(traffic()),
        Metric::WorstP99Delay => traffic().filter_map(|t| t.p99_delay_ms).reduce(f64::max),
        Metric::DropRatio => drop_ratio(traffic()),
        Metric::ServedShare => mean(traffic().map(|t| f64::from(t.served))),
        Metric::MeanAggregation => {
            mean(simulated().filter(|sim| sim.traffic.is_some()).filter_map(|sim| sim.mean_aggregation))
        }
        Metric::OnTimeShare => on_time_share(flows().flatten()),
        Metric::SatisfiedShare => mean(flows().flat_map(are_satisfied).map(f64::from)),
        Metric::PuncturedShare => share_of_exchanges(upgraded(), |usage| usage.punctured_exchanges),
        Metric::NpcaShare => share_of_exchanges(upgraded(), |usage| usage.npca_exchanges),
        Metric::OtherLinkShare => share_of_exchanges(upgraded(), |usage| usage.other_link_exchanges),
        Metric::MultiUserShare => multi_user_share(&record.wlans),
        Metric::StationsPerMultiUser => stations_per_multi_user(&record.wlans),
        Metric::CoordinatedShare => coordinated_share(record.wlans.iter().filter(|wlan| wlan.group().is_some())),
        Metric::RtwtShare => share_of_exchanges(upgraded(), |usage| usage.rtwt_exchanges),
        Metric::Of(own) => measure_members(own, record, starvation_mbps),
        _ => metric.of_class().and_then(|(class, aspect)| measure_class(record, class, aspect)),
    }
}

fn measure_class(record: &RunRecord, class: FlowKind, aspect: Aspect) -> Option<f64> {
    let own = |wlan: &WlanRecord| {
        let is_own = |flow: &&FlowRecord| {
            FlowKind::of(flow.direction, flow.access_category, wlan.is_upgraded(), wlan.group().is_some())
                .contains(&class)
        };
        Some(wlan.flows().iter().filter(is_own).cloned().collect::<Vec<_>>()).filter(|flows| !flows.is_empty())
    };
    let by_wlan: Vec<_> = record.wlans.iter().filter_map(own).collect();
    let traffic = || by_wlan.iter().flatten().filter_map(|flow| flow.traffic.as_ref());
    match aspect {
        Aspect::Throughput => mean(by_wlan.iter().map(|flows| flows.iter().map(|flow| flow.throughput_mbps).sum())),
        Aspect::MeanDelay => mean_delay(traffic()),
        Aspect::TailDelay => mean(traffic().filter_map(|traffic| traffic.p99_delay_ms)),
        Aspect::DropRatio => drop_ratio(traffic()),
    }
}
