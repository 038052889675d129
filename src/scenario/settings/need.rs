//! What a setting can need in order to have any effect. `scenario/effect.rs` tests each of these.

use std::fmt;

use super::choices::AccessCategory;
use crate::scenario::limits;

#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Need {
    Simulator,
    /// Another WLAN.
    Neighbours,
    /// Another WLAN, or a second link.
    Company,
    /// A network in which a far field is worth having.
    Large,
    Leakage,
    Wide,
    /// A channel that is wider than the node's `max_width_mhz`.
    WiderChannel,
    /// Channels that are counted from 1, as in the paper.
    Numbered,
    StaticBonding,
    /// A policy that observes.
    Agent,
    /// Anything that changes a WLAN's channel in mid-run.
    Mover,
    Carrier,
    LogDistance,
    Shadowing,
    /// A wall that has no loss of its own.
    PlainWall,
    Storeys,
    Pifs,
    Rts,
    Doubling,
    Aggregation,
    AutoMcs,
    HighMcs,
    Faded,
    Rician,
    /// The link is of 802.11n or later.
    Ht,
    /// The link is of Wi-Fi 6 or later.
    He,
    HeAp,
    Bcc,
    /// The link has block ack, or the setting decides how deep the flow's queue is beside others.
    BlockAckOrRivals,
    /// An A-MSDU has room for two of the flow's packets.
    TwoPackets,
    Beacons,
    /// The flow has a queue that can run empty or overflow.
    Queued,
    /// The flow's traffic [is offered](super::Traffic::is_offered).
    Offered,
    /// The flow's load is given by the user.
    Load,
    /// The flow has a load that `load_steps` can scale.
    SteppedLoad,
    /// No preset fixes the size of the flow's packets.
    OwnSizes,
    Frames,
    Traced,
    Tcp,
    Bursty,
    EarlyStop,
    EarlyStep,
    /// The node is the sender of the flow.
    Sender,
    /// The node is the flow's station.
    Station,
    /// The flow is in this category.
    In(AccessCategory),
    /// The flow is in VO or VI.
    Urgent,
    /// A window of the flow's category follows `cw_min`.
    InheritedWindow,
    /// The AP has other flows in the same category to choose from.
    Rivals,
    /// The flow is on a link of Wi-Fi 6 or later, and goes in a direction that `ofdma` names, if that names any.
    OfdmaFlow,
    OfdmaOn,
    /// The AP may trigger the flow.
    Triggered,
    Colour,
    ObssPd,
    Npca,
    SeveralLinks,
    Emlsr,
    PeerGeneration,
    PeerStreams,
    Grouped,
    /// The WLAN has `coordination`, or some WLAN has service periods.
    GroupInUse,
    Periods,
    /// The flow is in VI, or its sender lends time under Co-TDMA.
    VideoOrLoans,
}

/// Completes "it needs ...".
impl fmt::Display for Need {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(match self {
            Self::Simulator => "the simulator, since the Markov model has nothing like it",
            Self::Neighbours => "a second WLAN",
            Self::Company => "a second WLAN, or a second link",
            Self::Large => {
                return write!(f, "more than {} WLANs, since smaller networks are always exact", limits::EXACT_WLANS);
            }
            Self::Leakage => "`leakage = true`",
            Self::Wide => "a channel wider than 20 MHz, and a policy other than OP",
            Self::WiderChannel => "a channel that is wider than this",
            Self::Numbered => "channels that are counted from 1, not real `channels` or bands",
            Self::StaticBonding => "a WLAN with `policy = \"SCB\"`",
            Self::Agent | Self::Mover => "`policy = \"LEARN\"`, or a policy of your own",
            Self::Carrier => "a `path_loss` of free-space, residential or TGax, or a band other than 5 GHz",
            Self::LogDistance => "`path_loss = \"log-distance\"`",
            Self::Shadowing => "a `shadowing_db` above 0",
            Self::PlainWall => "a wall with no `loss_db` of its own",
            Self::Storeys => "nodes on different floors, or a wall that names its `floor`",
            Self::Pifs => "`pifs = true`",
            Self::Rts => "`rts_cts = true`",
            Self::Doubling => "`cw_doubling = true`",
            Self::Aggregation => "an `aggregation_packets` above 1, and a link of generation 4 or later",
            Self::AutoMcs => "`mcs = \"auto\"`",
            Self::HighMcs => "an `mcs` of 10 or more, or \"auto\"",
            Self::Faded => "a `fading` of \"rayleigh\" or \"rician\"",
            Self::Rician => "`fading = \"rician\"`",
            Self::Ht | Self::BlockAckOrRivals => "a link of generation 4 or later",
            Self::He => "a link of generation 6 or later",
            Self::HeAp => "an AP of generation 6 or later",
            Self::Bcc => "`coding = \"BCC\"`",
            Self::TwoPackets => "room for two packets, with 24 bytes more for each, on a link of generation 4 or later",
            Self::Beacons => "a `beacon_interval_us`",
            Self::Queued => "a `traffic` other than \"saturated\"",
            Self::Offered => "a `traffic` other than \"saturated\" and \"tcp\"",
            Self::Load | Self::SteppedLoad => {
                "a `traffic` of \"poisson\", \"constant\", \"bursty\" or \"frames\", or the video of a preset that it is given with"
            }
            Self::OwnSizes => "a `traffic` that does not fix the size of its packets, as voice and a preset's uplink do",
            Self::Frames => "`traffic = \"frames\"`, or the downlink of \"xr\" or \"cloud-gaming\"",
            Self::Traced => "`traffic = \"trace\"`",
            Self::Tcp => "`traffic = \"tcp\"`",
            Self::Bursty => "`traffic = \"bursty\"`",
            Self::EarlyStop => "a time before the end of `duration_s`",
            Self::EarlyStep => "a time before `stop_s` and the end of `duration_s`",
            Self::Sender => "a flow that the node sends: see `direction`",
            Self::Station => "a station, since APs do not have it",
            Self::In(category) => {
                return write!(f, "a flow with `access_category = \"{}\"` that the node sends", category.name());
            }
            Self::VideoOrLoans => return Self::In(AccessCategory::Video).fmt(f),
            Self::Grouped => "a `group`",
            Self::GroupInUse => "a `coordination` other than \"off\", or a member with `rtwt`",
            Self::Periods => "service periods in its WLAN, which `rtwt = { period_us = 8000, duration_us = 1000 }` would give",
            Self::Urgent => "a flow with an `access_category` of \"VO\" or \"VI\"",
            Self::InheritedWindow => "a category whose own windows, such as `be_cw_min`, are \"auto\"",
            Self::Rivals => "an AP that sends to several stations in one category",
            Self::OfdmaFlow => {
                "stations of generation 6 or later, with flows in the direction that `ofdma` names: see `direction`"
            }
            Self::OfdmaOn => "an `ofdma` other than \"off\"",
            Self::Triggered => "an `ofdma` of \"up\" or \"both\", and an uplink flow from a station of generation 6 or later",
            Self::Colour => "a `bss_color` other than 0",
            Self::ObssPd => "an `obss_pd_dbm`",
            Self::Npca => "an `npca_channel`, or `features = \"npca\"` and a channel of 80 MHz or more",
            Self::SeveralLinks => "several `links`, and stations of generation 7 or later",
            Self::Emlsr => "`multi_link = \"EMLSR\"`",
            Self::PeerGeneration => {
                "a later generation at the other end too, since a link has the lower of its two ends'"
            }
            Self::PeerStreams => "several streams at the other end too, since a link has the fewer of its two ends'",
        })
    }
}
