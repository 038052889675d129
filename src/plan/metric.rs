//! The numbers that sum up a run, by name.

use crate::scenario::settings::rules::OneOf;

/// What a point must have for a metric to apply.
pub(super) enum Needs {
    Nothing,
    Centre,
    Simulator,
    Traffic,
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

macro_rules! metrics {
    ($($metric:ident: $key:literal, $label:literal, $doc:literal;)*) => {
        /// A column of `runs.csv`.
        #[derive(Clone, Copy, Debug, PartialEq, Eq)]
        pub(crate) enum Metric {
            $($metric,)*
        }

        impl Metric {
            pub const NAMES: OneOf<Self> = OneOf(&[$(($key, Self::$metric),)*]);

            /// For an axis.
            pub fn label(self) -> &'static str {
                [$($label,)*][self as usize]
            }

            pub fn doc(self) -> &'static str {
                [$($doc,)*][self as usize]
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
        matches!(self, Self::MeanDelay | Self::WorstP99Delay)
    }

    pub fn is_better_lower(self) -> bool {
        self.is_delay() || matches!(self, Self::StarvedShare | Self::LossRatio | Self::DropRatio)
    }

    pub fn domain(self) -> Domain {
        match self {
            Self::StarvedShare | Self::DropRatio | Self::ServedShare => Domain::Events { is_signed: false },
            Self::Jain | Self::LossRatio => Domain::Share { is_signed: false },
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
            _ => Needs::Nothing,
        }
    }
}
