//! The columns of a WLAN, a station, a flow and a link, the same in files and on standard output.

use super::traffic::on_time_share;
use super::usage::{coordinated_share, multi_user_share, stations_per_multi_user};
use super::{Cell, Row, row};
use crate::radio::Width;
use crate::runner::{FlowRecord, LinkRecord, StationRecord, TrafficRecord, WlanRecord};
use crate::scenario::Direction;

/// The groups of columns that a table has. Rows that lack a group's values leave it empty.
#[derive(Clone, Copy, Default)]
pub(crate) struct Groups {
    pub simulator: bool,
    pub traffic: bool,
    /// Real channels, and what only the standard's rules have.
    pub standard: bool,
    /// What only the standard's rules have, and a table of real channels under the paper's lacks.
    pub lifetimes: bool,
    /// The classes that WLANs and stations are in, and the names of flows.
    pub classes: bool,
    pub deadlines: bool,
    pub ofdma: bool,
    /// Groups of APs, and service periods.
    pub coordination: bool,
}

const LOSSES: [&str; 6] = ["lost_rts", "lost_nav", "lost_cts", "lost_data", "lost_packet_error", "lost_block_ack"];
const SHARES: [&str; Width::COUNT] = ["share_20mhz", "share_40mhz", "share_80mhz", "share_160mhz"];

pub(crate) fn of_wlan(wlan: &WlanRecord, groups: Groups) -> Row {
    let ([x_m, y_m, z_m], [first, last]) = (wlan.position_m, wlan.allocation);
    let mut row = row![
        "wlan" => wlan.name.as_str(),
        "policy" => wlan.policy.as_str(),
        "throughput_mbps" => wlan.throughput_mbps,
        "bandwidth_mhz" => wlan.bandwidth_mhz,
        "airtime" => wlan.airtime,
        "x_m" => x_m,
        "y_m" => y_m,
        "z_m" => z_m,
        "primary" => wlan.primary,
        "allocation_first" => first,
        "allocation_last" => last,
        "station_count" => wlan.station_count,
    ];
    row.extend(
        SHARES.iter().enumerate().map(|(index, &name)| (name.into(), wlan.width_shares.get(index).copied().into())),
    );
    if groups.simulator {
        let sim = wlan.simulated.as_ref();
        row.extend(row!["attempts" => sim.map(|sim| sim.attempts), "blocked" => sim.map(|sim| sim.blocked)]);
        row.extend(
            LOSSES.iter().enumerate().map(|(cause, &name)| (name.into(), sim.map(|sim| sim.losses[cause]).into())),
        );
        row.extend(row![
            "final_primary" => sim.map(|sim| sim.final_primary),
            "switches" => sim.map(|sim| sim.switches),
            "mean_aggregation" => sim.and_then(|sim| sim.mean_aggregation),
        ]);
    }
    if groups.traffic {
        row.extend(of_traffic(wlan.traffic()));
    }
    if groups.standard {
        row.extend(of_standard(wlan));
    }
    if groups.lifetimes {
        row.extend(row!["lifetime_drops" => wlan.additions.as_ref().map(|own| own.usage.lifetime_drops)]);
    }
    row.extend(of_classes(wlan, None, groups));
    row.extend(groups.deadlines.then(|| on_time(wlan.flows().iter())).into_iter().flatten());
    row.extend(groups.ofdma.then(|| of_ofdma(wlan)).into_iter().flatten());
    row.extend(groups.coordination.then(|| of_coordination(wlan)).into_iter().flatten());
    row
}

fn of_coordination(wlan: &WlanRecord) -> Row {
    let usage = wlan.additions.as_ref().map(|own| own.usage);
    row![
        "ap_group" => wlan.group().unwrap_or_default(),
        "coordinated_share" => coordinated_share([wlan]),
        "paired_exchanges" => usage.map(|usage| usage.paired_exchanges),
        "borrowed_exchanges" => usage.map(|usage| usage.borrowed_exchanges),
        "unanswered_invitations" => usage.map(|usage| usage.unanswered_invitations),
        "rtwt_exchanges" => usage.map(|usage| usage.rtwt_exchanges),
        "rtwt_deferrals" => usage.map(|usage| usage.rtwt_deferrals),
    ]
}

fn of_ofdma(wlan: &WlanRecord) -> Row {
    let usage = wlan.additions.as_ref().map(|own| own.usage);
    row![
        "multi_user_share" => multi_user_share([wlan]),
        "stations_per_multi_user" => stations_per_multi_user([wlan]),
        "multi_user_exchanges" => usage.map(|usage| usage.multi_user_exchanges),
        "multi_user_misses" => usage.map(|usage| usage.multi_user_misses),
        "triggered_exchanges" => usage.map(|usage| usage.triggered_exchanges),
        "polls" => usage.map(|usage| usage.polls),
    ]
}

fn of_standard(wlan: &WlanRecord) -> Row {
    let (own, flows) = (wlan.additions.as_ref(), wlan.flows());
    let usage = own.map(|own| own.usage);
    let mbps = |direction| {
        flows.iter().filter(|flow| flow.direction == direction).fold(0.0, |sum, flow| sum + flow.throughput_mbps)
    };
    row![
        "band_ghz" => own.map(|own| own.band_ghz),
        "channel" => own.map(|own| own.channel),
        "width_mhz" => own.map(|own| own.width_mhz),
        "final_channel" => own.map(|own| own.final_channel),
        "links" => own.map(|own| own.links),
        "generation" => own.map(|own| own.generation),
        "share_320mhz" => wlan.width_shares.get(Width::Mhz320.doublings()).copied().unwrap_or(0.0),
        "downlink_mbps" => wlan.simulated.as_ref().map(|_| mbps(Direction::Down)),
        "uplink_mbps" => wlan.simulated.as_ref().map(|_| mbps(Direction::Up)),
        "retry_drops" => usage.map(|usage| usage.retry_drops),
        "ignored_ppdus" => usage.map(|usage| usage.ignored_ppdus),
        "punctured_exchanges" => usage.map(|usage| usage.punctured_exchanges),
        "npca_switches" => usage.map(|usage| usage.npca_switches),
        "npca_exchanges" => usage.map(|usage| usage.npca_exchanges),
        "other_link_exchanges" => usage.map(|usage| usage.other_link_exchanges),
    ]
}

/// A row for each flow of a simulated WLAN. The columns of unsaturated traffic are always there.
pub(crate) fn of_flows(wlan: &WlanRecord, groups: Groups) -> Vec<Row> {
    let row = |flow: &FlowRecord| {
        let own = row!["throughput_mbps" => flow.throughput_mbps, "mean_aggregation" => flow.mean_aggregation];
        [which_flow(wlan, flow, groups), own, of_traffic(flow.traffic.as_ref()), on_time([flow])].concat()
    };
    wlan.flows().iter().map(row).collect()
}

/// A row for each link that a flow may use. Only the standard's rules give any.
pub(crate) fn of_links(wlan: &WlanRecord, groups: Groups) -> Vec<Row> {
    let row = |flow: &FlowRecord, link: &LinkRecord| {
        let own = row![
            "link" => link.link,
            "band_ghz" => link.band_ghz,
            "channel" => link.channel,
            "width_mhz" => link.width_mhz,
            "received_dbm" => link.received_dbm,
            "snr_db" => link.snr_db,
            "mean_sinr_db" => link.mean_sinr_db,
            "mean_mcs" => link.mean_mcs,
            "airtime" => link.airtime,
            "sent_ppdus" => link.sent_ppdus,
            "heard_ppdus" => link.heard_ppdus,
            "mean_streams" => link.mean_streams,
        ];
        [which_flow(wlan, flow, groups), own].concat()
    };
    wlan.flows().iter().flat_map(|flow| flow.links.iter().map(|link| row(flow, link))).collect()
}

fn which_flow(wlan: &WlanRecord, flow: &FlowRecord, groups: Groups) -> Row {
    let mut row = row![
        "wlan" => wlan.name.as_str(),
        "station" => flow.station,
        "direction" => flow.direction.name(),
        "access_category" => flow.access_category.name(),
    ];
    row.extend(of_classes(wlan, Some(flow.station), groups));
    row.extend(groups.classes.then(|| ("flow".into(), flow.name.clone().unwrap_or_default().into())));
    row
}

/// Those of a WLAN, and of one of its stations. Several have dots between them, as in a key.
fn of_classes(wlan: &WlanRecord, station: Option<u32>, groups: Groups) -> Row {
    let mut row = Row::new();
    if groups.classes {
        row.extend(row!["wlan_class" => wlan.details.classes.join(".")]);
        row.extend(station.map(|number| ("station_class".into(), wlan.details.classes_of(number).join(".").into())));
    }
    row
}

/// A row for each station of a simulated WLAN.
pub(crate) fn of_stations(wlan: &WlanRecord, groups: Groups) -> impl Iterator<Item = Row> {
    let row = move |(station, number): (&StationRecord, u32)| {
        let mut row = row![
            "wlan" => wlan.name.as_str(),
            "policy" => wlan.policy.as_str(),
            "station" => number,
            "throughput_mbps" => station.throughput_mbps,
            "mean_aggregation" => station.mean_aggregation,
        ];
        row.extend(groups.traffic.then(|| of_traffic(station.traffic.as_ref())).into_iter().flatten());
        row.extend(of_classes(wlan, Some(number), groups));
        if groups.deadlines {
            row.extend(on_time(wlan.flows().iter().filter(|flow| flow.station == number)));
        }
        row
    };
    wlan.simulated.iter().flat_map(|sim| &sim.stations).zip(1..).map(row)
}

fn on_time<'f>(flows: impl IntoIterator<Item = &'f FlowRecord>) -> Row {
    row!["on_time_share" => on_time_share(flows)]
}

fn of_traffic(traffic: Option<&TrafficRecord>) -> Row {
    let cell = |value: fn(&TrafficRecord) -> Option<f64>| Cell::from(traffic.and_then(value));
    row![
        "mean_delay_ms" => cell(|traffic| traffic.mean_delay_ms),
        "median_delay_ms" => cell(|traffic| traffic.median_delay_ms),
        "p99_delay_ms" => cell(|traffic| traffic.p99_delay_ms),
        "offered_packets" => traffic.map(|traffic| traffic.offered),
        "delivered_packets" => traffic.map(|traffic| traffic.delivered),
        "dropped_packets" => traffic.map(|traffic| traffic.dropped),
        "drop_ratio" => cell(|traffic| (traffic.offered > 0).then(|| traffic.dropped as f64 / traffic.offered as f64)),
        "served" => traffic.map(|traffic| traffic.served),
    ]
}
