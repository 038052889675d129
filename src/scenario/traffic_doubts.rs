//! Traffic that is valid, but will not do what its author meant.

use super::Scenario;
use super::settings::{Direction, NetworkSettings, OfdmaSchedulerKind, Traffic, WlanSettings};
use crate::radio::Micros;

type Doubt = fn(&WlanSettings, &NetworkSettings) -> Option<String>;

impl Scenario {
    /// Of each kind, the warning on the first flow that earns it.
    pub(super) fn doubts_about_traffic(&self) -> Vec<String> {
        let doubts: [Doubt; 5] =
            [late_start, frames_beyond_queue, trace_of_other_length, held_for_long, tcp_is_not_triggered];
        let mut found = [const { None }; 5];
        for wlan in &self.wlans {
            for flow in self.flows_of(wlan) {
                for (found, doubt) in found.iter_mut().zip(doubts).filter(|(found, _)| found.is_none()) {
                    *found =
                        doubt(&flow.settings, &self.settings.network).map(|text| format!("WLAN {}: {text}", wlan.name));
                }
            }
        }
        found.into_iter().flatten().collect()
    }
}

fn late_start(flow: &WlanSettings, network: &NetworkSettings) -> Option<String> {
    (flow.start_s >= network.duration_s)
        .then(|| "a flow never starts, since its `start_s` is not before the end of `duration_s`".to_owned())
}

fn held_for_long(flow: &WlanSettings, network: &NetworkSettings) -> Option<String> {
    const LONG_WAIT: Micros = Micros(50_000);
    let is_long = flow.trigger_interval(network.profile).is_none_or(|interval| interval > LONG_WAIT);
    (flow.ofdma.has(Direction::Up) && flow.mu_edca && is_long).then(|| {
        "under `mu_edca` a station waits to be triggered, and with this `trigger_interval_us` its packets may wait for up to two \
         seconds; give an interval of some milliseconds, or remove the key"
            .to_owned()
    })
}

fn tcp_is_not_triggered(flow: &WlanSettings, network: &NetworkSettings) -> Option<String> {
    let is_adaptive = flow.ofdma_scheduler(network.profile) == OfdmaSchedulerKind::Adaptive;
    (flow.ofdma.has(Direction::Up) && flow.traffic == Traffic::Tcp && is_adaptive).then(|| {
        "the adaptive scheduler of OFDMA triggers no TCP, and does without `mu_edca` beside it, since either can lower the \
         throughput; `ofdma_scheduler = \"round-robin\"` does both"
            .to_owned()
    })
}

/// A frame reaches its queue all at once, so one that is larger is late on any link. Three deviations cover nearly all sizes.
fn frames_beyond_queue(flow: &WlanSettings, network: &NetworkSettings) -> Option<String> {
    let packets = match flow.traffic {
        Traffic::Frames => {
            let factor = flow.load_steps.unwrap_or_default().iter().map(|step| step.factor).fold(1.0, f64::max);
            factor * flow.load()? / flow.frame_rate_hz * (1.0 + 3.0 * flow.frame_size_deviation).min(1.5)
        }
        Traffic::Trace => {
            8.0 * f64::from(flow.trace_file?.arrivals.iter().map(|arrival| arrival.bytes).max()?)
                / f64::from(flow.packet_bits)
        }
        _ => return None,
    };
    let (packets, queue) = (packets.ceil(), flow.queue_capacity(network.profile));
    (packets > queue.into()).then(|| {
        format!("frames of up to {packets} packets overflow a queue of {queue} on any link; raise `queue_packets`")
    })
}

/// Throughput is over the whole run, so a trace that ends early lowers it.
fn trace_of_other_length(flow: &WlanSettings, network: &NetworkSettings) -> Option<String> {
    let trace = flow.trace_file.filter(|_| flow.traffic == Traffic::Trace && !flow.trace_repeats)?;
    let (first_s, run_s) = (flow.start_s + trace.arrivals[0].at.seconds(), network.duration_s);
    let ends_s = first_s + trace.period().seconds();
    if first_s >= run_s {
        return Some(format!(
            "its trace begins at {first_s} s, when the run is over; raise `duration_s`, or count its times from 0"
        ));
    }
    (ends_s < 0.9 * flow.stop_s.unwrap_or(run_s).min(run_s)).then(|| {
        format!(
            "its trace ends after {ends_s:.3} s, and throughput is over all {run_s} s of the run; lower `duration_s`, or set \
             `trace_repeats = true`"
        )
    })
}
