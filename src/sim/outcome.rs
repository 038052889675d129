//! What a simulation reports.

use super::stock::Stock;
use super::trace::Traced;
use super::traffic::DelayCounts;
use super::{Frame, FrameKind, Loss};
use crate::radio::{Band, BasicChannel, Width};
use crate::scenario::{AccessCategory, Direction, jain, proportional_fairness};

/// The result of one simulation.
#[derive(Clone, Debug, PartialEq)]
pub struct Outcome {
    /// In the order of the scenario.
    pub wlans: Vec<WlanOutcome>,
    /// One line for each link that loses frames even with no other WLAN about.
    pub warnings: Vec<String>,
    /// From the paper's engine.
    pub(crate) frames: Vec<Frame>,
    /// From the standard's.
    pub(crate) trace: Vec<Traced>,
    pub(crate) interim: Interim,
}

/// What a run has told of the time before its end. What was not asked for is empty.
#[derive(Clone, Debug, Default, PartialEq)]
pub(crate) struct Interim {
    pub first_half: Vec<WlanOutcome>,
    pub series: Vec<Stock>,
}

impl Outcome {
    /// Jain's index of the WLANs' throughputs, or `None` if all starve.
    pub fn jain(&self) -> Option<f64> {
        jain(&self.throughputs_mbps())
    }

    /// The sum of log10 of the throughputs in Mb/s: minus infinity if a WLAN starves.
    pub fn proportional_fairness(&self) -> f64 {
        proportional_fairness(&self.throughputs_mbps())
    }

    fn throughputs_mbps(&self) -> Vec<f64> {
        self.wlans.iter().map(|wlan| wlan.throughput_mbps).collect()
    }
}

/// How one WLAN fared.
#[derive(Clone, Debug, PartialEq)]
pub struct WlanOutcome {
    /// Its name in the scenario.
    pub name: String,
    /// Delivered payload over the run's time.
    pub throughput_mbps: f64,
    /// The time that its nodes send RTS and DATA, times their width, over the run's time.
    pub bandwidth_mhz: f64,
    /// The time that its nodes send RTS and DATA, over the run's time.
    pub airtime: f64,
    /// Exchanges that ended, well or badly.
    pub attempts: u64,
    /// Backoffs that ended with no channel that the policy would use.
    pub blocked: u64,
    /// Failed attempts, by cause.
    pub losses: Losses,
    /// Packets per acknowledged A-MPDU, if there was one.
    pub mean_aggregation: Option<f64>,
    /// The primary channel at the end of the run.
    pub final_primary: BasicChannel,
    /// Changes of primary channel.
    pub switches: u64,
    /// Delay and drops, under unsaturated traffic.
    pub traffic: Option<TrafficOutcome>,
    /// In the order of the scenario.
    pub stations: Vec<StationOutcome>,
    /// In the order of the scenario. Under the paper's rules each station has one.
    pub flows: Vec<FlowOutcome>,
    /// How often the standard's features came into play.
    pub usage: Usage,
    /// From 20 MHz up.
    pub(crate) width_shares: Vec<f64>,
}

impl WlanOutcome {
    /// The share of its airtime that was spent at this width.
    pub fn width_share(&self, width: Width) -> f64 {
        self.width_shares.get(width.doublings()).copied().unwrap_or(0.0)
    }
}

/// How one station fared.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct StationOutcome {
    /// Delivered payload over the run's time.
    pub throughput_mbps: f64,
    /// Packets per acknowledged A-MPDU, if there was one.
    pub mean_aggregation: Option<f64>,
    /// Delay and drops, under unsaturated traffic.
    pub traffic: Option<TrafficOutcome>,
}

/// How one flow fared.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct FlowOutcome {
    /// Counted from 1.
    pub station: usize,
    /// Which way it goes.
    pub direction: Direction,
    /// Its EDCA category.
    pub access_category: AccessCategory,
    /// Delivered payload over the run's time.
    pub throughput_mbps: f64,
    /// Packets per acknowledged A-MPDU, if there was one.
    pub mean_aggregation: Option<f64>,
    /// Delay and drops, under unsaturated traffic.
    pub traffic: Option<TrafficOutcome>,
    /// Under the standard's rules, what it met on each link that it may use.
    pub links: Vec<LinkOutcome>,
}

/// What one flow met on one link.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct LinkOutcome {
    /// Among the links of its WLAN, counted from 1.
    pub link: usize,
    /// The link's band.
    pub band: Band,
    /// Its primary channel at the end of the run.
    pub channel: u8,
    /// The widest channel that both ends can use.
    pub width: Width,
    /// The whole power with which a frame of that width reaches the receiver, with the gains of both antennas.
    pub received_dbm: f64,
    /// The same over the noise of that width.
    pub snr_db: f64,
    /// The time of the flow's RTS and data frames, and under TCP of its acks', over the run's time.
    pub airtime: f64,
    /// The data PPDUs that were sent.
    pub sent_ppdus: u64,
    /// Their mean MCS, if there was one.
    pub mean_mcs: Option<f64>,
    /// Their mean number of spatial streams.
    pub mean_streams: Option<f64>,
    /// Those of them whose preamble the receiver detected.
    pub heard_ppdus: u64,
    /// The mean, over those, of the lowest SINR that each had, with the gains of fading and of antennas.
    pub mean_sinr_db: Option<f64>,
}

impl FlowOutcome {
    pub(super) fn new(
        station: usize,
        direction: Direction,
        access_category: AccessCategory,
        total: StationOutcome,
    ) -> Self {
        let StationOutcome { throughput_mbps, mean_aggregation, traffic } = total;
        Self { station, direction, access_category, throughput_mbps, mean_aggregation, traffic, links: Vec::new() }
    }
}

/// Counts of a WLAN that only the standard's rules have. The exchanges are those that were answered.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, serde::Serialize, serde::Deserialize)]
#[serde(default)]
#[non_exhaustive]
pub struct Usage {
    /// Packets given up at the retry limit, which those under block ack do not have.
    pub retry_drops: u64,
    /// Packets given up at the end of `lifetime_ms`.
    pub lifetime_drops: u64,
    /// PPDUs that one of its nodes ignored by OBSS-PD.
    pub ignored_ppdus: u64,
    /// Exchanges with a hole in their channel.
    pub punctured_exchanges: u64,
    /// Moves of the AP to its NPCA channel.
    pub npca_switches: u64,
    /// Exchanges there.
    pub npca_exchanges: u64,
    /// Exchanges on any link but the first.
    pub other_link_exchanges: u64,
    /// Exchanges in which two or more stations had a resource unit each.
    pub multi_user_exchanges: u64,
    /// Those stations, summed over those exchanges.
    pub multi_user_stations: u64,
    /// Those of them that gave no answer which the AP could decode. An exchange counts as answered if any station did.
    pub multi_user_misses: u64,
    /// Exchanges of uplink data that the AP triggered, from one station or from several.
    pub triggered_exchanges: u64,
    /// Polls for buffer reports, answered or not, and triggers that brought only reports. They are not among the `attempts`.
    pub polls: u64,
    /// Exchanges in a Co-SR pair, on either side.
    pub paired_exchanges: u64,
    /// Exchanges in a TXOP that another AP had won, by Co-SR or Co-TDMA.
    pub borrowed_exchanges: u64,
    /// Exchanges that are either of those, or in a TXOP of which the AP lent a part.
    pub coordinated_exchanges: u64,
    /// Invites and polls that no other AP answered. They are among the `attempts`, and lost as an RTS is.
    pub unanswered_invitations: u64,
    /// Exchanges that began within one of its own service periods.
    pub rtwt_exchanges: u64,
    /// Backoffs that ended too close to a service period for one packet.
    pub rtwt_deferrals: u64,
}

/// What became of the packets. `queued_at_start + offered = delivered + dropped + queued_at_end`.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct TrafficOutcome {
    /// Packets left in the queue by the warm-up.
    pub queued_at_start: u64,
    /// Packets that reached the AP.
    pub offered: u64,
    /// Packets acknowledged.
    pub delivered: u64,
    /// Packets that found the queue full, whose station is out of reach, or that reached the retry limit or the end of their lifetime.
    pub dropped: u64,
    /// Packets still in the queue.
    pub queued_at_end: u64,
    /// From arrival to the end of the block ACK or, under the standard's rules, until it is handed up; if any packet was delivered.
    pub mean_delay_ms: Option<f64>,
    /// Correct to 1%.
    pub median_delay_ms: Option<f64>,
    /// The 99th percentile, correct to 1%.
    pub p99_delay_ms: Option<f64>,
    /// Whether at most 1% of the offered packets were dropped, or left waiting for over 0.1 s.
    pub served: bool,
    /// The frames of flows that have a deadline, but for those whose deadline falls after the run. Packets that arrive
    /// together are one frame.
    pub due_frames: u64,
    /// Those of which every packet was handed up by the deadline.
    pub on_time_frames: u64,
    pub(crate) delays: DelayCounts,
}

impl TrafficOutcome {
    /// The share of the due frames that were on time, if any was due.
    pub fn on_time_share(&self) -> Option<f64> {
        (self.due_frames > 0).then(|| self.on_time_frames as f64 / self.due_frames as f64)
    }

    /// Any percentile of the delay, from 0 to 100, correct to 1%. There is none if too few packets were delivered for one
    /// to lie beyond it: the 99.9th needs 1,000.
    pub fn delay_percentile_ms(&self, percent: f64) -> Option<f64> {
        DelayCounts::percentile_ms([&self.delays], percent)
    }
}

/// Failed attempts, by cause.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct Losses {
    /// The station could not decode the RTS.
    pub rts: u64,
    /// The station's NAV kept it from answering the RTS.
    pub nav: u64,
    /// The AP could not decode the CTS.
    pub cts: u64,
    /// The station could not decode the DATA.
    pub data: u64,
    /// The DATA fell to the packet error rate.
    pub packet_error: u64,
    /// The AP could not decode the block ACK.
    pub block_ack: u64,
}

impl Losses {
    /// Of all causes.
    pub fn total(&self) -> u64 {
        self.rts + self.nav + self.cts + self.data + self.packet_error + self.block_ack
    }

    #[inline]
    pub(super) fn count(&mut self, loss: Loss) {
        *match loss {
            Loss::Undecoded(FrameKind::Rts) => &mut self.rts,
            Loss::Undecoded(FrameKind::Cts) => &mut self.cts,
            Loss::Undecoded(FrameKind::Data) => &mut self.data,
            Loss::Undecoded(FrameKind::BlockAck) => &mut self.block_ack,
            Loss::Nav => &mut self.nav,
            Loss::PacketError => &mut self.packet_error,
        } += 1;
    }
}
