//! The numbers that sum up a run, by name.

use crate::scenario::settings::rules::OneOf;
use crate::scenario::{AccessCategory, Direction};

/// What a point must have for a metric to apply.
pub(super) enum Needs {
    Nothing,
    Centre,
    Simulator,
    Traffic,
    /// Flows of this class, which must be unsaturated for a delay.
    Flows(Class, Aspect),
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
pub(crate) enum Class {
    Direction(Direction),
    Category(AccessCategory),
    /// Those of WLANs whose AP is of Wi-Fi 6.
    Legacy,
    Upgraded,
}

impl Class {
    /// The classes that a flow is in.
    pub fn of(direction: Direction, category: AccessCategory, is_upgraded: bool) -> [Self; 3] {
        [Self::Direction(direction), Self::Category(category), if is_upgraded { Self::Upgraded } else { Self::Legacy }]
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
        #[derive(Clone, Copy, Debug, PartialEq, Eq)]
        pub(crate) enum Metric {
            $($metric,)*
            $($throughput, $mean, $tail, $drops,)*
        }

        impl Metric {
            pub const NAMES: OneOf<Self> = OneOf(&[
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
                [
                    $($label,)*
                    $(concat!($name, " throughput per WLAN (Mb/s)"), concat!($name, " mean delay (ms)"), concat!($name, " 99th-percentile delay (ms)"), concat!($name, " share of packets dropped"),)*
                ][self as usize]
            }

            pub fn doc(self) -> &'static str {
                [
                    $($doc,)*
                    $(
                        concat!("Of ", $whose, ", per WLAN that has such flows."),
                        concat!("Over the delivered packets of ", $whose, "."),
                        concat!("The mean of the flows' 99th percentiles, for ", $whose, "."),
                        concat!("Dropped over offered packets of ", $whose, "."),
                    )*
                ][self as usize]
            }

            pub fn of_class(self) -> Option<(Class, Aspect)> {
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
        "The mean of the other WLANs there.";
    LossRatio: "loss_ratio", "Share of attempts lost", "Failed attempts over all attempts. Simulator only.";
    MeanDelay: "mean_delay_ms", "Mean delay (ms)", "Over all delivered packets of unsaturated WLANs.";
    WorstP99Delay: "worst_p99_delay_ms", "Worst WLAN's 99th-percentile delay (ms)", "The highest such percentile of a WLAN.";
    DropRatio: "drop_ratio", "Share of packets dropped", "Dropped over offered packets.";
    ServedShare: "served_share", "Share of WLANs served", "The share of unsaturated WLANs whose load was served.";
    MeanAggregation: "mean_aggregation", "Packets per A-MPDU", "The mean of the unsaturated WLANs' own means.";
    PuncturedShare: "punctured_share", "Share of exchanges with a hole", "Of the answered exchanges of Wi-Fi 7 and 8, those that were punctured.";
    NpcaShare: "npca_share", "Share of exchanges by NPCA", "Of the same, those on an NPCA channel.";
    OtherLinkShare: "other_link_share", "Share of exchanges on other links", "Of the same, those on any link but the first.";
    [DownlinkThroughput, DownlinkDelay, DownlinkTail, DownlinkDrops]: Class::Direction(Direction::Down), "downlink", "Downlink", "downlink flows";
    [UplinkThroughput, UplinkDelay, UplinkTail, UplinkDrops]: Class::Direction(Direction::Up), "uplink", "Uplink", "uplink flows";
    [VoiceThroughput, VoiceDelay, VoiceTail, VoiceDrops]: Class::Category(AccessCategory::Voice), "vo", "VO", "VO flows";
    [VideoThroughput, VideoDelay, VideoTail, VideoDrops]: Class::Category(AccessCategory::Video), "vi", "VI", "VI flows";
    [BestEffortThroughput, BestEffortDelay, BestEffortTail, BestEffortDrops]: Class::Category(AccessCategory::BestEffort), "be", "BE", "BE flows";
    [BackgroundThroughput, BackgroundDelay, BackgroundTail, BackgroundDrops]: Class::Category(AccessCategory::Background), "bk", "BK", "BK flows";
    [LegacyThroughput, LegacyDelay, LegacyTail, LegacyDrops]: Class::Legacy, "wifi6", "Wi-Fi 6", "the WLANs of Wi-Fi 6";
    [UpgradedThroughput, UpgradedDelay, UpgradedTail, UpgradedDrops]: Class::Upgraded, "upgraded", "Wi-Fi 7 or 8", "the WLANs of Wi-Fi 7 and 8";
}

impl Metric {
    pub fn all() -> impl Iterator<Item = Self> {
        Self::NAMES.0.iter().map(|&(_, metric)| metric)
    }

    pub fn key(self) -> &'static str {
        Self::NAMES.name(self)
    }

    pub fn is_throughput(self) -> bool {
        self.key().ends_with("_mbps")
    }

    pub fn is_delay(self) -> bool {
        self.key().ends_with("_delay_ms")
    }

    fn is_drop_ratio(self) -> bool {
        self.key().ends_with("drop_ratio")
    }

    /// For a delay, the share of packets that it leaves out because they were dropped.
    pub fn drops_beside(self) -> Option<Self> {
        let class = |metric: Self| metric.of_class().map(|(class, _)| class);
        Self::all().find(|&drops| self.is_delay() && drops.is_drop_ratio() && class(drops) == class(self))
    }

    pub fn is_better_lower(self) -> bool {
        self.is_delay() || self.is_drop_ratio() || matches!(self, Self::StarvedShare | Self::LossRatio)
    }

    pub fn domain(self) -> Domain {
        match self {
            Self::StarvedShare | Self::ServedShare => Domain::Events { is_signed: false },
            _ if self.is_drop_ratio() => Domain::Events { is_signed: false },
            Self::Jain | Self::LossRatio | Self::PuncturedShare | Self::NpcaShare | Self::OtherLinkShare => {
                Domain::Share { is_signed: false }
            }
            _ => Domain::Unbounded,
        }
    }

    pub(super) fn needs(self) -> Needs {
        match self {
            Self::CentralThroughput | Self::NeighbourThroughput => Needs::Centre,
            Self::LossRatio => Needs::Simulator,
            Self::MeanDelay | Self::WorstP99Delay | Self::DropRatio | Self::ServedShare | Self::MeanAggregation => {
                Needs::Traffic
            }
            Self::PuncturedShare | Self::NpcaShare | Self::OtherLinkShare => {
                Needs::Flows(Class::Upgraded, Aspect::Throughput)
            }
            _ => self.of_class().map_or(Needs::Nothing, |(class, aspect)| Needs::Flows(class, aspect)),
        }
    }
}
