//! The numbers that sum up a run, by name.

use super::class_metric::{ClassMetric, Quantity};
use super::classes::Vocabulary;
use crate::error::{Error, Result};
use crate::formats::document::Item;
use crate::scenario::settings::rules::{OneOf, Rule};
use crate::scenario::{AccessCategory, Direction};

/// What a point must have for a metric to apply.
pub(super) enum Needs {
    Nothing,
    Centre,
    Simulator,
    Traffic,
    Deadlines,
    Ofdma,
    /// A group of APs, or service periods, at some point of the experiment.
    Coordination,
    /// Flows of this class, which must be unsaturated for a delay.
    Flows(FlowKind, Aspect),
    /// Members of its class, with all that its quantity needs.
    Members,
}

/// The values that a metric can take, as far as its interval depends on them.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Domain {
    Unbounded,
    /// From 0 to 1, or from -1 for a difference.
    Share {
        is_signed: bool,
    },
    /// The same, for a share of WLANs or packets to which something happens that may be rare.
    Events {
        is_signed: bool,
    },
}

impl Domain {
    pub fn bounds(self) -> Option<(f64, f64)> {
        match self {
            Self::Unbounded => None,
            Self::Share { is_signed } | Self::Events { is_signed } => Some((if is_signed { -1.0 } else { 0.0 }, 1.0)),
        }
    }

    pub fn of_differences(self) -> Self {
        match self {
            Self::Unbounded => self,
            Self::Share { .. } => Self::Share { is_signed: true },
            Self::Events { .. } => Self::Events { is_signed: true },
        }
    }
}

/// Some of a run's flows.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) enum FlowKind {
    Direction(Direction),
    Category(AccessCategory),
    /// Those of WLANs whose AP is of Wi-Fi 6, or older.
    Legacy,
    Upgraded,
    /// Those of WLANs that have a `group`.
    Grouped,
    Ungrouped,
}

impl FlowKind {
    /// The classes that a flow is in.
    pub fn of(direction: Direction, category: AccessCategory, is_upgraded: bool, is_grouped: bool) -> [Self; 4] {
        let generation = if is_upgraded { Self::Upgraded } else { Self::Legacy };
        [
            Self::Direction(direction),
            Self::Category(category),
            generation,
            if is_grouped { Self::Grouped } else { Self::Ungrouped },
        ]
    }
}

/// What is measured of a class.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Aspect {
    Throughput,
    MeanDelay,
    TailDelay,
    DropRatio,
}

/// The metrics of a whole run, and then four for each class.
macro_rules! metrics {
    ($($metric:ident: $key:literal, $label:literal, $doc:literal;)*
     $([$throughput:ident, $mean:ident, $tail:ident, $drops:ident]: $class:expr, $stem:literal, $name:literal, $whose:literal;)*) => {
        /// A column of `runs.csv`.
        #[derive(Clone, Copy, Debug, PartialEq)]
        pub(crate) enum Metric {
            $($metric,)*
            $($throughput, $mean, $tail, $drops,)*
            /// One that a manifest names, such as `headset.p95_delay_ms`.
            Of(&'static ClassMetric),
        }

        impl Metric {
            const NAMES: OneOf<Self> = OneOf(&[
                $(($key, Self::$metric),)*
                $(
                    (concat!($stem, "_throughput_mbps"), Self::$throughput),
                    (concat!($stem, "_mean_delay_ms"), Self::$mean),
                    (concat!($stem, "_p99_delay_ms"), Self::$tail),
                    (concat!($stem, "_drop_ratio"), Self::$drops),
                )*
            ]);

            /// For an axis.
            pub fn label(self) -> &'static str {
                match self {
                    $(Self::$metric => $label,)*
                    $(
                        Self::$throughput => concat!($name, " throughput per WLAN (Mb/s)"),
                        Self::$mean => concat!($name, " mean delay (ms)"),
                        Self::$tail => concat!("Mean of the flows' 99th-percentile delays, ", $name, " (ms)"),
                        Self::$drops => concat!($name, " share of packets dropped"),
                    )*
                    Self::Of(own) => &own.label,
                }
            }

            pub fn doc(self) -> &'static str {
                match self {
                    $(Self::$metric => $doc,)*
                    $(
                        Self::$throughput => concat!("Of ", $whose, ", per WLAN that has such flows."),
                        Self::$mean => concat!("Over the delivered packets of ", $whose, "."),
                        Self::$tail => concat!("The mean of the flows' 99th percentiles, for ", $whose, "."),
                        Self::$drops => concat!("Dropped over offered packets of ", $whose, "."),
                    )*
                    Self::Of(own) => &own.label,
                }
            }

            pub fn of_class(self) -> Option<(FlowKind, Aspect)> {
                match self {
                    $(
                        Self::$throughput => Some(($class, Aspect::Throughput)),
                        Self::$mean => Some(($class, Aspect::MeanDelay)),
                        Self::$tail => Some(($class, Aspect::TailDelay)),
                        Self::$drops => Some(($class, Aspect::DropRatio)),
                    )*
                    _ => None,
                }
            }
        }
    };
}

metrics! {
    MeanThroughput: "mean_throughput_mbps", "Mean throughput per WLAN (Mb/s)", "The mean over the WLANs.";
    MinThroughput: "min_throughput_mbps", "Lowest WLAN's throughput (Mb/s)", "The worst WLAN.";
    P5Throughput: "p5_throughput_mbps", "5th-percentile throughput (Mb/s)", "The 5th percentile of the run's WLANs.";
    TotalThroughput: "total_throughput_mbps", "Total throughput (Mb/s)", "The sum over the WLANs.";
    Jain: "jain", "Jain's fairness index", "Jain's index. Empty if all starve.";
    ProportionalFairness: "proportional_fairness", "Proportional fairness",
        "The sum of log10 of the throughputs. `-inf` if a WLAN delivers nothing.";
    StarvedShare: "starved_share", "Share of WLANs that starve", "The share of WLANs below `starvation_mbps`, but for those whose load is served.";
    TotalBandwidth: "total_bandwidth_mhz", "Total bandwidth in use (MHz)", "The sum of the WLANs' bandwidths.";
    CentralThroughput: "central_throughput_mbps", "Central WLAN's throughput (Mb/s)", "WLAN A of a central deployment.";
    NeighbourThroughput: "neighbour_throughput_mbps", "Mean throughput of the others (Mb/s)",
        "The mean of the other WLANs of a central deployment.";
    LossRatio: "loss_ratio", "Share of attempts lost", "Failed attempts over all attempts. Simulator only.";
    MeanDelay: "mean_delay_ms", "Mean delay (ms)", "Over all delivered packets of unsaturated WLANs.";
    WorstP99Delay: "worst_p99_delay_ms", "Worst WLAN's 99th-percentile delay (ms)", "The highest 99th percentile of delay that any WLAN has.";
    DropRatio: "drop_ratio", "Share of packets dropped", "Dropped over offered packets.";
    ServedShare: "served_share", "Share of WLANs served", "The share of unsaturated WLANs whose load was served.";
    MeanAggregation: "mean_aggregation", "Packets per A-MPDU", "The mean of the unsaturated WLANs' own means.";
    OnTimeShare: "on_time_share", "Share of frames on time", "Of the frames of all flows that have a deadline, those that met it.";
    SatisfiedShare: "satisfied_share", "Share of users with over 99% of frames on time",
        "Of the stations that have a deadline, those with over 99% of the frames on time on each such flow.";
    PuncturedShare: "punctured_share", "Share of exchanges with a hole", "Of the answered exchanges of Wi-Fi 7 and 8, those that were punctured.";
    NpcaShare: "npca_share", "Share of exchanges by NPCA", "Of the answered exchanges of Wi-Fi 7 and 8, those on an NPCA channel.";
    OtherLinkShare: "other_link_share", "Share of exchanges on other links", "Of the answered exchanges of Wi-Fi 7 and 8, those on any link but the first.";
    MultiUserShare: "multi_user_share", "Share of exchanges that are multi-user",
        "Of the answered exchanges of all WLANs, those in which OFDMA gave two or more stations a resource unit each.";
    StationsPerMultiUser: "stations_per_multi_user", "Stations per multi-user exchange", "The mean number of stations in a multi-user exchange. Empty if there is none.";
    CoordinatedShare: "coordinated_share", "Share of exchanges that are coordinated",
        "Of the answered exchanges of the WLANs in a group, those in a Co-SR pair or in a TXOP that Co-TDMA shared.";
    RtwtShare: "rtwt_share", "Share of exchanges in service periods",
        "Of the answered exchanges of Wi-Fi 7 and 8, those that began in a service period of their own WLAN.";
    [DownlinkThroughput, DownlinkDelay, DownlinkTail, DownlinkDrops]: FlowKind::Direction(Direction::Down), "downlink", "Downlink", "downlink flows";
    [UplinkThroughput, UplinkDelay, UplinkTail, UplinkDrops]: FlowKind::Direction(Direction::Up), "uplink", "Uplink", "uplink flows";
    [VoiceThroughput, VoiceDelay, VoiceTail, VoiceDrops]: FlowKind::Category(AccessCategory::Voice), "vo", "VO", "VO flows";
    [VideoThroughput, VideoDelay, VideoTail, VideoDrops]: FlowKind::Category(AccessCategory::Video), "vi", "VI", "VI flows";
    [BestEffortThroughput, BestEffortDelay, BestEffortTail, BestEffortDrops]: FlowKind::Category(AccessCategory::BestEffort), "be", "BE", "BE flows";
    [BackgroundThroughput, BackgroundDelay, BackgroundTail, BackgroundDrops]: FlowKind::Category(AccessCategory::Background), "bk", "BK", "BK flows";
    [LegacyThroughput, LegacyDelay, LegacyTail, LegacyDrops]: FlowKind::Legacy, "wifi6", "Wi-Fi 6", "the WLANs of Wi-Fi 6 or older";
    [UpgradedThroughput, UpgradedDelay, UpgradedTail, UpgradedDrops]: FlowKind::Upgraded, "upgraded", "Wi-Fi 7 or 8", "the WLANs of Wi-Fi 7 and 8";
    [GroupedThroughput, GroupedDelay, GroupedTail, GroupedDrops]: FlowKind::Grouped, "grouped", "Group's", "the WLANs that are in a `group`";
    [UngroupedThroughput, UngroupedDelay, UngroupedTail, UngroupedDrops]: FlowKind::Ungrouped, "ungrouped", "Outsiders'", "the WLANs in none, where others are";
}

impl Metric {
    pub fn all() -> impl Iterator<Item = Self> {
        Self::NAMES.0.iter().map(|&(_, metric)| metric)
    }

    pub fn key(self) -> &'static str {
        if let Self::Of(own) = self { &own.key } else { Self::NAMES.name(self) }
    }

    /// The usual ones are known in any letter case.
    pub fn is_named(self, name: &str) -> bool {
        self.key() == name || Self::NAMES.read(&name.into()) == Some(self)
    }

    pub(super) fn read(item: &Item, vocabulary: &Vocabulary) -> Result<Self> {
        let key = &*super::keys::unquoted(item.text()?);
        if let Some(usual) = Self::NAMES.read(&key.into()) {
            return Ok(usual);
        }
        let unknown = || match key.rsplit_once('.') {
            Some((_, word)) => Error::unknown("metric of a class", word, Quantity::ALL.map(|(key, ..)| key)),
            None => Error::unknown("metric", key, Self::all().map(Self::key).chain(Quantity::ALL.map(|(key, ..)| key))),
        };
        ClassMetric::named(key, vocabulary)
            .and_then(|own| own.map(Self::Of).ok_or_else(unknown))
            .map_err(|error| item.mark.blame(error))
    }

    /// Those that a class gets without being asked for.
    pub(super) fn usual_of(path: &str, vocabulary: &Vocabulary) -> Vec<Self> {
        let words = [
            "mean_throughput_mbps",
            "mean_airtime",
            "mean_delay_ms",
            "p99_delay_ms",
            "drop_ratio",
            "on_time_share",
            "satisfied_share",
        ];
        words
            .iter()
            .filter_map(|word| ClassMetric::named(&format!("{path}.{word}"), vocabulary).ok()?)
            .map(Self::Of)
            .collect()
    }

    fn quantity(self) -> Option<Quantity> {
        if let Self::Of(own) = self { Some(own.quantity) } else { None }
    }

    /// Whether it is worked out from the delays of single packets.
    pub fn is_percentile(self) -> bool {
        matches!(self.quantity(), Some(Quantity::DelayPercentile(_)))
    }

    pub fn is_throughput(self) -> bool {
        self.key().ends_with("_mbps")
    }

    /// Whether it is worked out from the throughputs of WLANs, stations or flows.
    pub fn is_of_throughputs(self) -> bool {
        self.is_throughput()
            || ["jain", "proportional_fairness", "starved_share"].iter().any(|end| self.key().ends_with(end))
    }

    pub fn is_delay(self) -> bool {
        self.key().ends_with("_delay_ms")
    }

    fn is_drop_ratio(self) -> bool {
        self.key().ends_with("drop_ratio")
    }

    /// For a delay, the share of packets that it leaves out because they were dropped.
    pub fn drops_beside(self) -> Option<Self> {
        if let Self::Of(own) = self {
            return self.is_delay().then(|| own.drops.map_or(Self::DropRatio, Self::Of));
        }
        let class = |metric: Self| metric.of_class().map(|(class, _)| class);
        Self::all().find(|&drops| self.is_delay() && drops.is_drop_ratio() && class(drops) == class(self))
    }

    pub fn is_better_lower(self) -> bool {
        self.is_delay() || self.is_drop_ratio() || self == Self::LossRatio || self.key().ends_with("starved_share")
    }

    pub fn domain(self) -> Domain {
        match self {
            _ if matches!(
                self.quantity(),
                Some(Quantity::StarvedShare | Quantity::ServedShare | Quantity::OnTimeShare | Quantity::SatisfiedShare)
            ) =>
            {
                Domain::Events { is_signed: false }
            }
            _ if self.quantity() == Some(Quantity::Jain) => Domain::Share { is_signed: false },
            Self::StarvedShare | Self::ServedShare | Self::OnTimeShare | Self::SatisfiedShare => {
                Domain::Events { is_signed: false }
            }
            _ if self.is_drop_ratio() => Domain::Events { is_signed: false },
            Self::Jain
            | Self::LossRatio
            | Self::PuncturedShare
            | Self::NpcaShare
            | Self::OtherLinkShare
            | Self::CoordinatedShare
            | Self::RtwtShare
            | Self::MultiUserShare => Domain::Share { is_signed: false },
            _ => Domain::Unbounded,
        }
    }

    pub(super) fn needs(self) -> Needs {
        match self {
            Self::CentralThroughput | Self::NeighbourThroughput => Needs::Centre,
            Self::Of(_) => Needs::Members,
            Self::LossRatio => Needs::Simulator,
            Self::MultiUserShare | Self::StationsPerMultiUser => Needs::Ofdma,
            Self::CoordinatedShare => Needs::Flows(FlowKind::Grouped, Aspect::Throughput),
            Self::RtwtShare => Needs::Coordination,
            Self::OnTimeShare | Self::SatisfiedShare => Needs::Deadlines,
            Self::MeanDelay | Self::WorstP99Delay | Self::DropRatio | Self::ServedShare | Self::MeanAggregation => {
                Needs::Traffic
            }
            Self::PuncturedShare | Self::NpcaShare | Self::OtherLinkShare => {
                Needs::Flows(FlowKind::Upgraded, Aspect::Throughput)
            }
            _ => self.of_class().map_or(Needs::Nothing, |(class, aspect)| Needs::Flows(class, aspect)),
        }
    }
}
