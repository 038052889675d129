//! A metric of some class, such as `headset.p95_delay_ms`. With no class before it, it is of all WLANs.

use super::classes::Vocabulary;
use crate::error::{Error, Result};
use crate::intern::Pool;
use crate::scenario::{Class, Level, Scenario, Whom};

/// What is measured of the members, which are WLANs, stations or flows.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Quantity {
    MeanThroughput,
    MinThroughput,
    P5Throughput,
    TotalThroughput,
    Jain,
    StarvedShare,
    MeanAirtime,
    MeanDelay,
    /// In percent.
    DelayPercentile(f64),
    DropRatio,
    ServedShare,
    OnTimeShare,
    SatisfiedShare,
    MeanMcs,
    MeanSinr,
    MeanReceived,
}

impl Quantity {
    /// Each with its key, its label, and its meaning. In a label `#` stands for what the members are.
    pub const ALL: [(&str, Self, &str, &str); 16] = [
        ("mean_throughput_mbps", Self::MeanThroughput, "mean throughput per # (Mb/s)", "The mean over the members."),
        ("min_throughput_mbps", Self::MinThroughput, "lowest #'s throughput (Mb/s)", "The worst member."),
        (
            "p5_throughput_mbps",
            Self::P5Throughput,
            "5th-percentile throughput of a # (Mb/s)",
            "The 5th percentile of the members.",
        ),
        ("total_throughput_mbps", Self::TotalThroughput, "total throughput (Mb/s)", "The sum over the members."),
        ("jain", Self::Jain, "Jain's index among the #s", "Jain's index of the members' throughputs."),
        (
            "starved_share",
            Self::StarvedShare,
            "share of #s that starve",
            "The share of members below `starvation_mbps`, but for those whose load is served.",
        ),
        (
            "mean_airtime",
            Self::MeanAirtime,
            "mean airtime per #",
            "The share of time that a member's RTS and data frames take. For stations and flows it needs the standard's rules.",
        ),
        ("mean_delay_ms", Self::MeanDelay, "mean delay (ms)", "Over all of their delivered packets."),
        (
            "p99_delay_ms",
            Self::DelayPercentile(99.0),
            "percentile 99 of the packets' delays (ms)",
            "Any percentile of the delays of the members' delivered packets, such as `p50_delay_ms` or `p99.99_delay_ms`, correct to 1%. It is empty in a run with too few packets for one to lie beyond it.",
        ),
        ("drop_ratio", Self::DropRatio, "share of packets dropped", "Dropped over offered packets."),
        (
            "served_share",
            Self::ServedShare,
            "share of #s served",
            "The share of unsaturated members whose load was served.",
        ),
        (
            "on_time_share",
            Self::OnTimeShare,
            "share of frames on time",
            "*Standard.* Over the frames of their flows that have a deadline.",
        ),
        (
            "satisfied_share",
            Self::SatisfiedShare,
            "share of users with over 99% of frames on time",
            "*Standard.* Of their stations that have a deadline, those with over 99% of the frames on time on each such flow.",
        ),
        ("mean_mcs", Self::MeanMcs, "mean MCS of the data PPDUs", "*Standard.* Over their data PPDUs."),
        (
            "mean_sinr_db",
            Self::MeanSinr,
            "mean SINR of the data PPDUs (dB)",
            "*Standard.* Over those that were detected, of the lowest SINR that each had.",
        ),
        (
            "mean_received_dbm",
            Self::MeanReceived,
            "mean received power (dBm)",
            "*Standard.* The mean over their links, in dBm.",
        ),
    ];

    /// The quantity that a key ends with, its label, and the classes before it.
    fn ending(key: &str) -> Option<(Self, String, &str)> {
        let percentile = || {
            let rest = key.strip_suffix("_delay_ms")?;
            let (path, digits) = rest.rsplit_once(".p").or(rest.strip_prefix('p').map(|digits| ("", digits)))?;
            let percent: f64 = digits.parse().ok().filter(|percent| *percent > 0.0 && *percent <= 100.0)?;
            Some((Self::DelayPercentile(percent), format!("percentile {percent} of the packets' delays (ms)"), path))
        };
        let (path, word) = key.rsplit_once('.').unwrap_or(("", key));
        let named = Self::ALL.iter().find(|(own, ..)| *own == word);
        named.map(|&(_, quantity, label, _)| (quantity, label.to_owned(), path)).or_else(percentile)
    }
}

#[derive(Debug, PartialEq)]
pub(crate) struct ClassMetric {
    pub key: String,
    pub label: String,
    pub whom: Whom,
    pub quantity: Quantity,
    /// For a delay of a class, that class's `drop_ratio`.
    pub(super) drops: Option<&'static Self>,
}

impl ClassMetric {
    /// `None` if the key ends with no quantity.
    pub(super) fn named(key: &str, vocabulary: &Vocabulary) -> Result<Option<&'static Self>> {
        static KEPT: Pool<ClassMetric> = Pool::new();
        let Some((quantity, label, path)) = Quantity::ending(key) else { return Ok(None) };
        let whom = if path.is_empty() { Whom::default() } else { vocabulary.resolve(path)? };
        if whom.level() == Level::Node && whom.has_ap() {
            let help = if whom.0.contains(&Class::Ap) { "what APs send is `downlink`" } else { "use `station`" };
            return Err(Error::input(format!(
                "`{key}` cannot be measured, since results belong to WLANs, stations and flows"
            ))
            .help(help));
        }
        let label = label.replace('#', ["WLAN", "station", "flow"][whom.level() as usize]);
        let label = if path.is_empty() { label[..1].to_uppercase() + &label[1..] } else { format!("{path}: {label}") };
        let is_delay = matches!(quantity, Quantity::MeanDelay | Quantity::DelayPercentile(_));
        let drops =
            if is_delay && !path.is_empty() { Self::named(&format!("{path}.drop_ratio"), vocabulary)? } else { None };
        Ok(Some(KEPT.intern(Self { key: key.to_owned(), label, whom, quantity, drops })))
    }

    /// Whether a run of a scenario gives it.
    pub(super) fn applies_to(&self, scenario: &Scenario, is_simulated: bool) -> bool {
        use Quantity::*;
        let is_of_wlans = self.whom.level() == Level::Wlan;
        let needs_load = matches!(self.quantity, MeanDelay | DelayPercentile(_) | DropRatio | ServedShare);
        let needs_links = matches!(self.quantity, MeanMcs | MeanSinr | MeanReceived)
            || (self.quantity == MeanAirtime && !is_of_wlans);
        let has_member = |index: usize| {
            let wlan = &scenario.wlans[index];
            scenario.flows_of(wlan).iter().any(|flow| {
                self.whom.has_station(&wlan.stations[flow.station].classes)
                    && self.whom.has_flow(flow.direction, flow.settings.access_category, wlan.name_of(flow))
                    && (!needs_load || flow.settings.traffic.is_offered())
                    && (!matches!(self.quantity, OnTimeShare | SatisfiedShare) || flow.settings.has_deadline())
            })
        };
        (is_simulated || is_of_wlans)
            && (!needs_links || scenario.is_standard())
            && scenario.wlans_of(&self.whom).into_iter().any(has_member)
    }
}
