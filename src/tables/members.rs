//! Works out a metric of a class from the run's WLANs, stations or flows that are in it.

use super::statistics::{mean, quantile};
use super::traffic::{are_satisfied, drop_ratio, mean_delay, on_time_share, starves};
use crate::plan::{ClassMetric, Quantity};
use crate::runner::{FlowRecord, LinkRecord, RunRecord, TrafficRecord, WlanRecord};
use crate::scenario::{Level, Whom, WlanFacts, jain};
use crate::sim::DelayCounts;

/// A WLAN, a station or a flow.
struct Member<'r> {
    throughput_mbps: f64,
    airtime: f64,
    traffic: Option<&'r TrafficRecord>,
    flows: Vec<&'r FlowRecord>,
    delays: Vec<&'r DelayCounts>,
}

pub(super) fn measure_members(metric: &ClassMetric, record: &RunRecord, starvation_mbps: f64) -> Option<f64> {
    let has = |(index, wlan): &(usize, &WlanRecord)| {
        let (name, classes) = (&wlan.name, &wlan.details.classes);
        metric.whom.has_wlan(&WlanFacts { index: *index, name, classes, is_upgraded: wlan.is_upgraded() })
    };
    let wlans: Vec<_> = record.wlans.iter().enumerate().filter(has).map(|(_, wlan)| (wlan, wlan.flows())).collect();
    let members: Vec<_> = wlans.iter().flat_map(|(wlan, flows)| members_of(&metric.whom, wlan, flows)).collect();
    members.first()?;

    let mut throughputs: Vec<_> = members.iter().map(|member| member.throughput_mbps).collect();
    let traffic = || members.iter().filter_map(|member| member.traffic);
    let flows = || members.iter().flat_map(|member| member.flows.iter().copied());
    let links = || flows().flat_map(|flow| &flow.links);
    let over_ppdus = |value: fn(&LinkRecord) -> (Option<f64>, u64)| {
        let weighted = links().map(value).map(|(mean, ppdus)| (mean.unwrap_or(0.0) * ppdus as f64, ppdus as f64));
        let (sum, ppdus) = weighted.fold((0.0, 0.0), |total, next| (total.0 + next.0, total.1 + next.1));
        (ppdus > 0.0).then(|| sum / ppdus)
    };
    match metric.quantity {
        Quantity::MeanThroughput => mean(throughputs),
        Quantity::MinThroughput => throughputs.into_iter().reduce(f64::min),
        Quantity::P5Throughput => {
            throughputs.sort_by(f64::total_cmp);
            quantile(&throughputs, 0.05)
        }
        Quantity::TotalThroughput => Some(throughputs.iter().sum()),
        Quantity::Jain => jain(&throughputs),
        Quantity::StarvedShare => {
            mean(members.iter().map(|own| f64::from(starves(own.throughput_mbps, own.traffic, starvation_mbps))))
        }
        Quantity::MeanAirtime => mean(members.iter().map(|member| member.airtime))
            .filter(|_| metric.whom.level() == Level::Wlan || links().next().is_some()),
        Quantity::MeanDelay => mean_delay(traffic()),
        Quantity::DelayPercentile(percent) => {
            DelayCounts::percentile_ms(members.iter().flat_map(|member| member.delays.iter().copied()), percent)
        }
        Quantity::DropRatio => drop_ratio(traffic()),
        Quantity::ServedShare => mean(traffic().map(|traffic| f64::from(traffic.served))),
        Quantity::OnTimeShare => on_time_share(flows()),
        Quantity::SatisfiedShare => {
            let stations = wlans
                .iter()
                .flat_map(|(wlan, flows)| are_satisfied(flows.iter().filter(|flow| is_in(&metric.whom, wlan, flow))));
            mean(stations.map(f64::from))
        }
        Quantity::MeanMcs => over_ppdus(|link| (link.mean_mcs, link.sent_ppdus)),
        Quantity::MeanSinr => over_ppdus(|link| (link.mean_sinr_db, link.heard_ppdus)),
        Quantity::MeanReceived => mean(links().map(|link| link.received_dbm)),
    }
}

fn is_in(whom: &Whom, wlan: &WlanRecord, flow: &FlowRecord) -> bool {
    whom.has_station(wlan.details.classes_of(flow.station))
        && whom.has_flow(flow.direction, flow.access_category, flow.name.as_deref())
}

/// Those of a WLAN that is in the set. A station with no flow is no member.
fn members_of<'r>(whom: &Whom, wlan: &'r WlanRecord, flows: &'r [FlowRecord]) -> Vec<Member<'r>> {
    let mut own: Vec<_> = (0..flows.len()).filter(|&index| is_in(whom, wlan, &flows[index])).collect();
    own.sort_by_key(|&index| flows[index].station);
    let member = |indices: &[usize], throughput_mbps, traffic| {
        let flows: Vec<_> = indices.iter().map(|&index| &flows[index]).collect();
        let airtime = flows.iter().flat_map(|flow| &flow.links).map(|link| link.airtime).sum();
        let delays = indices.iter().filter_map(|&index| wlan.details.delays.get(index)).collect();
        Member { throughput_mbps, airtime, traffic, flows, delays }
    };
    match whom.level() {
        Level::Wlan => vec![Member { airtime: wlan.airtime, ..member(&own, wlan.throughput_mbps, wlan.traffic()) }],
        Level::Node => {
            let station = |indices: &[usize]| {
                let station = wlan.simulated.as_ref()?.stations.get(flows[indices[0]].station as usize - 1)?;
                Some(member(indices, station.throughput_mbps, station.traffic.as_ref()))
            };
            own.chunk_by(|&one, &other| flows[one].station == flows[other].station).filter_map(station).collect()
        }
        Level::Flow => own
            .iter()
            .map(|&index| member(&[index], flows[index].throughput_mbps, flows[index].traffic.as_ref()))
            .collect(),
    }
}
