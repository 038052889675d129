//! Every setting of a scenario. The defaults are those of the paper's Appendix C.
//!
//! Each entry ends with what it [needs](Need) to have any effect. A user who gives it where those are not met is warned.

use super::choices::AccessCategory::{Background, BestEffort, Video, Voice};
use super::choices::*;
use super::group::settings_with_needs;
use super::load_steps::{LoadSteps, Steps};
use super::need::Need::{self, *};
use super::rtwt::{Schedule, Schedules};
use super::rules::{Names, OneOf, Or, Real, Stepped, Switch, Whole};
use super::trace::{Trace, Traces};
use crate::radio::{
    BasicChannel, Code, CodingRates, Country, Db, Dbm, Generation, Mcs, Micros, PathLossModel, Ticks, Width,
};
use crate::scenario::limits;

settings_with_needs! {
    /// Settings that hold for a whole scenario.
    struct NetworkSettings needs Need {
        /// Simulated time that is measured. In a manifest, `"auto"` lets [a pilot choose it](lengths.md).
        duration_s: f64 = 20.0, Real(0.000_001, limits::DURATION_S) => [Simulator];
        /// Simulated time before the measuring starts, on top of `duration_s`. In a manifest it may be `"auto"` too.
        warmup_s: f64 = 0.0, Real(0.0, limits::DURATION_S) => [Simulator];
        /// The rules. `paper` follows the paper's text, and `archive` its authors' runs. `standard` follows IEEE 802.11, and `ns3` ns-3's version of that. `komondor-2020` follows Komondor of that year.
        profile: Profile = Profile::Paper, PROFILES => [];
        /// Whether a frame on n basic channels puts 1/n of its power on each. Off in `archive`.
        power_split: Option<bool> = None, Or(Switch, "profile") => [Wide];
        /// The table of coding rates. That of `archive` and `komondor-2020` has lower rates for MCS 5 to 7 than the standard's.
        coding_rates: Option<CodingRates> = None,
            Or(OneOf(&[("standard", CodingRates::Standard), ("archive", CodingRates::Archive)]), "profile") => [];
        /// Whether a WLAN with static bonding (SCB), whose channels do not include channel 1, stops for good once it finds them busy. On in `archive`.
        scb_lockup: Option<bool> = None, Or(Switch, "profile") => [Simulator, StaticBonding];
        /// How many basic channels, of 20 MHz each, the band has. It is for WLANs whose `primary` and `allocation` count channels from 1.
        band_channels: u32 = 8, Whole(1, BasicChannel::LIMIT as u64) => [Numbered];
        /// Noise on each basic channel.
        noise_dbm: Dbm = Dbm(-95.0), Real(-200.0, 0.0) => [];
        /// Whether a frame leaks into the channels on either side.
        leakage: bool = true, Switch => [Company];
        /// The leaked power, relative to a basic channel inside the frame.
        leakage_db: Db = Db(-20.0), Real(-200.0, 0.0) => [Company, Leakage];
        /// The path-loss model. `residential` is Komondor's variant of TGax, which guesses walls and floors from the distance.
        path_loss: PathLossModel = PathLossModel::RoomCorridor, OneOf(&[
            ("room-corridor", PathLossModel::RoomCorridor),
            ("free-space", PathLossModel::FreeSpace),
            ("residential", PathLossModel::Residential),
            ("in-room", PathLossModel::InRoom),
            ("tmb", PathLossModel::Tmb),
            ("log-distance", PathLossModel::LogDistance),
            ("tgax-residential", PathLossModel::TgaxResidential),
            ("tgax-enterprise", PathLossModel::TgaxEnterprise),
        ]) => [];
        /// The carrier of the 5 GHz band, for `free-space`, `residential` and the TGax models, and for the loss of other bands relative to it.
        frequency_ghz: f64 = 5.0, Real(0.1, 100.0) => [Carrier];
        /// The loss at one metre, for `log-distance`.
        path_loss_1m_db: Db = Db(46.4), Real(0.0, 200.0) => [LogDistance];
        /// The exponent, for `log-distance`.
        path_loss_exponent: f64 = 3.0, Real(0.0, 10.0) => [LogDistance];
        /// The deviation of log-normal shadowing, drawn once for each pair of nodes.
        shadowing_db: Db = Db(0.0), Real(0.0, 30.0) => [];
        /// The seed of the shadowing. An experiment derives one per deployment from it.
        shadowing_seed: u64 = 0, Whole::SEED => [Shadowing];
        /// Nodes of different WLANs farther apart than this ignore each other. Far signals add up, so
        /// this makes throughput too high.
        interference_range_m: Option<f64> = None, Or(Real(1.0, limits::COORDINATE_M), "unlimited") => [Neighbours];
        /// A backoff slot.
        slot_us: Micros = Micros(9), Whole(1, 1_000) => [];
        /// The gap between the frames of an exchange. Shorter than DIFS.
        sifs_us: Micros = Micros(16), Whole(1, 1_000) => [];
        /// How long a secondary channel must have been idle. Shorter than DIFS.
        pifs_us: Micros = Micros(25), Whole(0, 1_000) => [Simulator, Wide, Neighbours, Pifs];
        /// How long the primary channel must be idle before the countdown.
        difs_us: Micros = Micros(34), Whole(2, 10_000) => [];
        /// The preamble of a control frame.
        legacy_preamble_us: Micros = Micros(20), Whole(1, 1_000) => [];
        /// An OFDM symbol of a control frame.
        legacy_symbol_us: Micros = Micros(4), Whole(1, 1_000) => [];
        /// The preamble of a data frame: 164, or 100 in `komondor-2020`.
        he_preamble_us: Option<Micros> = None, Or(Whole(1, 1_000), "profile") => [];
        /// An OFDM symbol of a data frame.
        he_symbol_us: Micros = Micros(16), Whole(1, 1_000) => [];
        /// The length of an RTS.
        rts_bits: u32 = 160, Whole(0, 100_000) => [Rts];
        /// The length of a CTS.
        cts_bits: u32 = 112, Whole(0, 100_000) => [Rts];
        /// The length of a block ACK: 432, or 50 in `komondor-2020`, where it lasts 32 µs.
        block_ack_bits: Option<u32> = None, Or(Whole(0, 100_000), "profile") => [];
        /// The service field of every frame.
        service_bits: u32 = 16, Whole(0, 100_000) => [];
        /// The tail of every frame: 18, or 6 in `komondor-2020`.
        tail_bits: Option<u32> = None, Or(Whole(0, 100_000), "profile") => [];
        /// The delimiter of each packet in an A-MPDU.
        delimiter_bits: u32 = 32, Whole(0, 100_000) => [];
        /// The MAC header of each packet.
        mac_header_bits: u32 = 320, Whole(0, 100_000) => [];
        /// Whether an A-MPDU is cut to last 5,484 µs at most. On in `komondor-2020`.
        ppdu_limit: Option<bool> = None, Or(Switch, "profile") => [];
        /// Whether AM takes its width from fixed thresholds that rise with the width, not from `cca_dbm`. On in `komondor-2020`.
        width_thresholds: Option<bool> = None, Or(Switch, "profile") => [Simulator, Wide];
        /// Whether a station that senses too much by those thresholds answers an RTS of AM on a narrower channel. On in `komondor-2020`.
        narrowing_cts: Option<bool> = None, Or(Switch, "profile") => [Simulator, Wide, Rts];
        /// Whether a frame is judged only when another starts, and the opening one at its own start, on the primary. On in `komondor-2020`.
        lazy_capture: Option<bool> = None, Or(Switch, "profile") => [Simulator];
        /// Whether a CTS or block ACK puts its whole power on each basic channel, in spite of `power_split`. On in `komondor-2020`.
        unsplit_responses: Option<bool> = None, Or(Switch, "profile") => [Simulator, Wide];
        /// Whether any frame sets a NAV, one of the own WLAN too, and none extends it. On in `komondor-2020`.
        first_frame_nav: Option<bool> = None, Or(Switch, "profile") => [Simulator];
        /// How often `LEARN` or a policy of your own observes.
        observation_interval_us: Micros = Micros(5_000), Whole(100, 100_000_000) => [Agent];
        /// How long a change of primary channel silences a WLAN.
        switch_time_us: Micros = Micros(5_000), Whole(0, 100_000_000) => [Mover];
        /// The loss of a wall that names none. By default it is 7 dB under `tgax-enterprise`, and else 5 dB.
        wall_loss_db: Option<Db> = None, Or(Real(0.0, 200.0), "model") => [PlainWall];
        /// The height of a storey. A signal that crosses floors loses power as in TGax's model.
        floor_height_m: Option<f64> = None, Or(Real(1.0, 1_000.0), "none") => [Storeys];
        /// Limits the channels and the transmit power.
        country: Option<Country> = None, Or(COUNTRIES, "none") => [];
        /// Whether a network of more than 400 WLANs treats far signals as [a sum that is refreshed every 3 ms](standard.md#large-networks). `false` follows every signal exactly.
        far_field: bool = true, Switch => [Large];
        /// Fast fading, drawn for each pair of nodes, channel of 20 MHz and block of time. Its mean gain is 1.
        fading: Fading = Fading::Off, FADING => [];
        /// The power of the direct path over that of the scattered ones.
        rician_k_db: Db = Db(3.0), Real(-30.0, 30.0) => [Rician];
        /// How long a block of fading lasts. The default is that of a walker, in 5 GHz.
        coherence_us: Micros = Micros(29_000), Whole(1, 100_000_000_000) => [Faded];
        /// Whether CTS, Ack, block ack and its request are 20 MHz wide, whatever they answer. On in `ns3`.
        narrow_responses: Option<bool> = None, Or(Switch, "profile") => [Wide];
        /// Whether `cca_dbm` applies to the sum of all power on the primary, not just to the start of a PPDU. On in `ns3`.
        summed_cca: Option<bool> = None, Or(Switch, "profile") => [];
        /// Whether secondary channels are tested only at events, each of which marks one band busy. On in `ns3`.
        event_driven_cca: Option<bool> = None, Or(Switch, "profile") => [Wide];
        /// Whether there is one NAV, which only a decoded frame sets and only a payload keeps from its reset. On in `ns3`.
        single_nav: Option<bool> = None, Or(Switch, "profile") => [];
        /// Whether the power limit of OBSS-PD holds for one PPDU, not to the end of the TXOP. On in `ns3`.
        obss_pd_one_ppdu: Option<bool> = None, Or(Switch, "profile") => [Neighbours, ObssPd];
        /// Whether `retry_limit` drops VO and VI packets under block ack, and spares only BE and BK. On in `ns3`.
        lenient_retries: Option<bool> = None, Or(Switch, "profile") => [Urgent];
        /// Whether a long training field lasts 8 µs at any guard interval. On in `ns3`.
        fixed_ltf: Option<bool> = None, Or(Switch, "profile") => [He];
        /// Whether MCS 10 and up follow ns-3's analytic error model, which asks 4 dB more. It is for BCC. On in `ns3`.
        analytic_high_mcs: Option<bool> = None, Or(Switch, "profile") => [He, HighMcs, Bcc];
        /// Whether a missed block ack is asked for again, before any retry. On in `ns3`.
        block_ack_requests: Option<bool> = None, Or(Switch, "profile") => [Aggregation];
    }
}

settings_with_needs! {
    /// Settings that each WLAN may have its own value of.
    struct WlanSettings needs Need {
        /// The contention window at stage 0: a backoff is 0 to `cw_min` - 1 slots. VI has half of it, and VO a quarter.
        cw_min: u32 = 16, Whole(1, 32_768) => [Sender, InheritedWindow];
        /// Slots added to every backoff that is drawn.
        backoff_offset_slots: u32 = 0, Whole(0, 32_768) => [];
        /// How many times losses can double the window.
        backoff_stages: u32 = 5, Whole(0, 16) => [Simulator, Doubling];
        /// Whether losses double the window.
        cw_doubling: bool = true, Switch => [Simulator, Sender];
        /// Whether a secondary channel must have been idle for longer than PIFS, or only be idle now.
        pifs: bool = true, Switch => [Simulator, Wide, Neighbours];
        /// Whether an exchange opens with RTS and CTS.
        rts_cts: bool = true, Switch => [];
        /// The payload of a packet.
        packet_bits: u32 = 12_000, Whole(1, 1_000_000) => [OwnSizes];
        /// The most packets in an A-MPDU. With `max_amsdu_bytes` it counts MPDUs, each of which may hold several packets.
        aggregation_packets: u32 = 64, Whole(1, 1_024) => [BlockAckOrRivals];
        /// The chance that DATA which would arrive is lost whole: the paper's η.
        packet_error_rate: f64 = 0.1, Real(0.0, 1.0) => [];
        /// A fixed MCS, up to 7 in generations 3 and 4, 9 in 5, 11 in 6, and 13 from 7 on. It is for each stream, so 802.11n's MCS 15 is 7 with two `spatial_streams`. `auto` goes by the sensitivities under the paper's rules, and adapts under the standard's.
        mcs: Option<Mcs> = None, Or(Whole(0, Mcs::HIGHEST_EHT.0 as u64), "auto") => [];
        /// How packets reach their sender. Those after `constant` need the standard's rules, and [have their own page](traffic.md).
        traffic: Traffic = Traffic::Saturated, TRAFFIC => [];
        /// The mean load of the whole WLAN, or of a station, shared by its flows that have none of their own. Poisson, bursty and constant traffic and frames need a load.
        load_packets_per_s: Option<f64> = None, Or(Real(0.0, 10_000_000.0), "none") => [Load];
        /// The mean load in Mb/s of payload, as an alternative to `load_packets_per_s`. Either key takes the place of the other.
        load_mbps: Option<f64> = None, Or(Real(0.0, 100_000.0), "none") => [Load];
        /// The packets in each burst of `bursty` traffic.
        burst_packets: u32 = 10, Whole(1, 10_000) => [Bursty];
        /// The packets that an AP can hold, or under the standard's rules a flow, those on the air included: 150, or 500 for TCP, or 100 in `komondor-2020`.
        queue_packets: Option<u32> = None, Or(Whole(1, 100_000), "profile") => [Queued];
        /// Which way each station's traffic goes.
        direction: &'static [Direction] = &[Direction::Down], DIRECTIONS => [];
        /// The EDCA access category of the traffic.
        access_category: AccessCategory = AccessCategory::BestEffort, CATEGORIES => [];
        /// The frames of video in a second.
        frame_rate_hz: f64 = 60.0, Real(0.1, 10_000.0) => [Frames];
        /// The standard deviation of the video frames' sizes, over their mean. Sizes stay within 50 and 150% of the mean.
        frame_size_deviation: f64 = 0.105, Real(0.0, 1.0) => [Frames];
        /// The standard deviation of the video frames' arrivals around the regular instants. Arrivals stay within twice that, and within half a period.
        frame_jitter_ms: f64 = 2.0, Real(0.0, 1_000.0) => [Frames];
        /// A frame or a burst is on time if all its packets are handed up within this. `auto` is 10 for frames, the preset's, or else none.
        deadline_ms: Option<f64> = None, Or(Real(0.001, 100_000.0), "auto") => [Offered];
        /// The CSV of arrivals that `traffic = "trace"` plays.
        trace_file: Option<&'static Trace> = None, Or(Traces, "none") => [Traced];
        /// Whether the trace repeats, each flow starting at a point of its own. If not, it plays once from `start_s`.
        trace_repeats: bool = false, Switch => [Traced];
        /// The round trip between the AP and the far end of TCP.
        wired_rtt_ms: f64 = 2.0, Real(0.0, 10_000.0) => [Tcp];
        /// The guard interval of data symbols: 0.4 is for generations 4 and 5, and 1.6 and 3.2 for later ones. A link that lacks it takes 0.8.
        guard_interval_us: Ticks = Ticks(8), GUARDS => [];
        /// The code of data. `auto` is LDPC where Wi-Fi 6 and later require it, and else BCC. In `ns3` it is always BCC.
        coding: Option<Code> = None, Or(CODES, "auto") => [Ht];
        /// The packet extension after the last data symbol.
        packet_extension_us: Micros = Micros(0), Stepped(0, 20, 4) => [He];
        /// The longest A-MSDU, which puts several packets into one MPDU. 0 is none. 802.11n allows 7,935.
        max_amsdu_bytes: u32 = 0, Whole(0, 11_398) => [TwoPackets];
        /// How often an AP sends a beacon on each link. Real ones mostly take 102,400.
        beacon_interval_us: Option<Micros> = None, Or(Whole(1_024, 67_107_840), "off") => [];
        /// The length of a beacon, which goes at 6 Mb/s. The default is ns-3's, and real ones are longer.
        beacon_bytes: u32 = 199, Whole(80, 2_304) => [Beacons];
        /// The longest A-MPDU, if less than the generation allows. One MPDU is always sent.
        max_ampdu_bytes: Option<u32> = None, Or(Whole(1, 15_523_200), "unlimited") => [Aggregation];
        /// How far past the oldest unconfirmed packet a sender may go. `auto` is `aggregation_packets`, or 1,024 for Wi-Fi 7 in `standard`.
        block_ack_window: Option<u32> = None, Or(Whole(1, 1_024), "auto") => [Ht];
        /// The failures in a row after which the contention window starts over. Without aggregation the packet is then dropped.
        retry_limit: u32 = 7, Whole(1, 255) => [];
        /// A packet that has waited this long is dropped, unless it is on the air: 500, or unlimited in `ns3`. Saturated traffic has none.
        lifetime_ms: Lifetime = Lifetime::ByProfile, LIFETIME => [Queued];
        /// What `mcs = "auto"` follows. `ideal` is told the SINR at its peer, which no real sender is.
        rate_control: RateControlKind = RateControlKind::SnrGuided, RATE_CONTROLS => [AutoMcs];
        /// Whom an AP serves next: the station with the oldest packet, or the one that has had the least airtime.
        scheduler: SchedulerKind = SchedulerKind::OldestFirst, SCHEDULERS => [Rivals];
        /// In which directions the AP may serve several stations at once, each on a resource unit. It [has its own page](ofdma.md).
        ofdma: Ofdma = Ofdma::Off, OFDMA => [OfdmaFlow];
        /// The most stations in one PPDU or trigger: 16, or 4 in `ns3`.
        ofdma_max_stations: Option<u32> = None, Or(Whole(1, 144), "profile") => [OfdmaOn, OfdmaFlow];
        /// Who gets which resource unit. `adaptive` mixes sizes, and uses OFDMA only where it saves airtime. `round-robin`, the default in `ns3`, uses it whenever a packet fits, with equal units.
        ofdma_scheduler: Option<OfdmaSchedulerKind> = None, Or(OFDMA_SCHEDULERS, "profile") => [OfdmaOn, OfdmaFlow];
        /// Whether the AP polls its stations for their queues before it triggers them.
        buffer_reports: bool = false, Switch => [Triggered];
        /// Whether a station whose triggered data was confirmed stops contending, for 2,088.96 ms or until its AP releases it.
        mu_edca: bool = false, Switch => [Triggered];
        /// How often the AP asks for the channel to trigger its stations, even with an empty queue. 0 is never. `auto` is 5,000 with `buffer_reports`, `mu_edca` or the round robin, and else never.
        trigger_interval_us: Option<Micros> = None, Or(Whole(0, 10_000_000), "auto") => [Triggered];
        /// The TXOP limit of VO. 0 is one exchange.
        vo_txop_us: Micros = Micros(2_080), Whole(0, 32_767) => [Sender, In(Voice)];
        /// The TXOP limit of VI. Under Co-TDMA an AP lends no more than this of any TXOP.
        vi_txop_us: Micros = Micros(4_096), Whole(0, 32_767) => [Sender, VideoOrLoans];
        /// The TXOP limit of BE.
        be_txop_us: Micros = Micros(0), Whole(0, 32_767) => [Sender, In(BestEffort)];
        /// The TXOP limit of BK.
        bk_txop_us: Micros = Micros(0), Whole(0, 32_767) => [Sender, In(Background)];
        /// The slots that VO waits after a SIFS, before its backoff counts. The standard allows 1 only to an AP.
        vo_aifsn: u32 = 2, Whole(1, 15) => [Sender, In(Voice)];
        /// The least window of VO, as CWmin + 1. `auto` is a quarter of `cw_min`.
        vo_cw_min: Option<u32> = None, Or(Whole(1, 32_768), "auto") => [Sender, In(Voice)];
        /// The largest window of VO, as CWmax + 1. `auto` is half of `cw_min`.
        vo_cw_max: Option<u32> = None, Or(Whole(1, 32_768), "auto") => [Sender, In(Voice), Doubling];
        /// The slots that VI waits after a SIFS, before its backoff counts.
        vi_aifsn: u32 = 2, Whole(1, 15) => [Sender, In(Video)];
        /// The least window of VI, as CWmin + 1. `auto` is half of `cw_min`.
        vi_cw_min: Option<u32> = None, Or(Whole(1, 32_768), "auto") => [Sender, In(Video)];
        /// The largest window of VI, as CWmax + 1. `auto` is `cw_min`.
        vi_cw_max: Option<u32> = None, Or(Whole(1, 32_768), "auto") => [Sender, In(Video), Doubling];
        /// The slots that BE waits after a SIFS, before its backoff counts.
        be_aifsn: u32 = 3, Whole(1, 15) => [Sender, In(BestEffort)];
        /// The least window of BE, as CWmin + 1. `auto` is `cw_min`.
        be_cw_min: Option<u32> = None, Or(Whole(1, 32_768), "auto") => [Sender, In(BestEffort)];
        /// The largest window of BE, as CWmax + 1. `auto` is 1,024.
        be_cw_max: Option<u32> = None, Or(Whole(1, 32_768), "auto") => [Sender, In(BestEffort), Doubling];
        /// The slots that BK waits after a SIFS, before its backoff counts.
        bk_aifsn: u32 = 7, Whole(1, 15) => [Sender, In(Background)];
        /// The least window of BK, as CWmin + 1. `auto` is `cw_min`.
        bk_cw_min: Option<u32> = None, Or(Whole(1, 32_768), "auto") => [Sender, In(Background)];
        /// The largest window of BK, as CWmax + 1. `auto` is 1,024.
        bk_cw_max: Option<u32> = None, Or(Whole(1, 32_768), "auto") => [Sender, In(Background), Doubling];
        /// When the traffic starts, counted from the end of the warm-up. Traffic that starts at 0 runs during the warm-up too.
        start_s: f64 = 0.0, Real(0.0, limits::DURATION_S) => [];
        /// When the traffic stops, counted from the end of the warm-up.
        stop_s: Option<f64> = None, Or(Real(0.0, limits::DURATION_S), "never") => [EarlyStop];
        /// From each of these times the load is multiplied by its factor: `[[2, 3], [5, 1]]` triples it from 2 s to 5 s.
        load_steps: Option<LoadSteps> = None, Or(Steps, "none") => [SteppedLoad, EarlyStep];
        /// The one link that a flow is bound to, counted from 1.
        link: Option<u32> = None, Or(Whole(1, limits::LINKS as u64), "any") => [SeveralLinks];
        /// The BSS colour; 0 is none. `auto` gives the WLANs 1 to 63 in turn, but none in `ns3` without OBSS-PD.
        bss_color: Option<u32> = None, Or(Whole(0, 63), "auto") => [Neighbours, HeAp];
        /// A PPDU of another colour below this level is ignored, at the price of a limit on power.
        obss_pd_dbm: Option<Dbm> = None, Or(Real(-82.0, -62.0), "off") => [Neighbours, HeAp, Colour];
        /// Preamble puncturing. `dynamic` leaves out the 20 MHz channels that are busy, and a list always leaves out those that it names. It needs generation 7 and 80 MHz.
        puncturing: Puncturing = Puncturing::Off, PUNCTURING => [];
        /// The channel that non-primary channel access (NPCA) moves to while another BSS holds the primary; `auto` is the same place in the other half. It needs generation 8, a draft, and 80 MHz.
        npca_channel: NpcaChannel = NpcaChannel::Off, NPCA_CHANNEL => [];
        /// A WLAN moves to its NPCA channel only if this much is left of the other BSS's PPDU or TXOP.
        npca_min_duration_us: Micros = Micros(512), Stepped(512, 2_432, 128) => [Neighbours, Npca];
        /// How long a move to the NPCA channel takes.
        npca_switch_us: Micros = Micros(16), Stepped(0, 252, 4) => [Neighbours, Npca];
        /// How long the move back from the NPCA channel takes.
        npca_switch_back_us: Micros = Micros(16), Stepped(0, 252, 4) => [Neighbours, Npca];
        /// How often the contention window is doubled on arrival at the NPCA channel: the initial QSRC.
        npca_initial_stage: u32 = 0, Whole(0, 3) => [Neighbours, Npca];
        /// Whether NPCA goes by the TXOP that the other BSS announces, and not just by its PPDU. The draft calls this MOPLEN.
        npca_uses_txop: bool = false, Switch => [Neighbours, Npca];
        /// APs of one name [coordinate](coordination.md), where they share a primary and decode each other. It needs generation 8, a draft.
        group: Option<&'static str> = None, Or(Names, "none") => [Neighbours, GroupInUse];
        /// Each AP makes agreements only with so many of its group, those that it hears best, and with any that count it among theirs.
        group_nearest: Option<u32> = None, Or(Whole(1, limits::WLANS as u64), "all") => [Neighbours, Grouped, GroupInUse];
        /// How the APs of a group share a TXOP: two at once, or one after another.
        coordination: CoordinationKind = CoordinationKind::Off, COORDINATION => [Neighbours, Grouped];
        /// The service periods of [restricted TWT](coordination.md#restricted-twt), which the WLAN's group respects too. It needs generation 7.
        rtwt: Option<Schedule> = None, Schedules => [];
        /// Whether a flow is served in its WLAN's restricted TWT periods. On a flow or a station it may be written `rtwt = true`.
        rtwt_served: bool = false, Switch => [Periods];
    }
}

settings_with_needs! {
    /// Settings that each AP and station may have its own value of.
    struct NodeSettings needs Need {
        /// The transmit power.
        tx_power_dbm: Dbm = Dbm(15.0), Real(-100.0, 100.0) => [];
        /// The CCA threshold, from which a node defers to a frame. Under the paper's rules it is the threshold for decoding too.
        cca_dbm: Dbm = Dbm(-82.0), Real(-150.0, 0.0) => [];
        /// The antenna gain when sending.
        tx_gain_db: Db = Db(0.0), Real(-50.0, 50.0) => [];
        /// The antenna gain when receiving.
        rx_gain_db: Db = Db(0.0), Real(-50.0, 50.0) => [];
        /// The capture threshold: the least SINR at which a frame is decoded.
        capture_db: Db = Db(20.0), Real(-30.0, 100.0) => [];
        /// 3 is 802.11a/g, 4 is n, 5 is ac, 6 is ax, 7 is be, and 8 the draft of bn. A link has the lower of its two ends'.
        generation: Generation = Generation::WiFi6, GENERATIONS => [PeerGeneration];
        /// The most spatial streams that the node sends and receives. A link has the fewer of its two ends', and rate control may use fewer still.
        spatial_streams: u8 = 1, Whole(1, 8) => [PeerStreams];
        /// The node's antennas. Those beyond a frame's streams raise the frame's SINR at this node. `auto` is `spatial_streams`.
        antennas: Option<u8> = None, Or(Whole(1, 8), "auto") => [];
        /// The widest channel that the node can use.
        max_width_mhz: Option<Width> = None, Or(WIDTHS, "unlimited") => [WiderChannel];
        /// The weakest PPDU that the node can decode. In `standard` only the SNR limits that, and in `ns3` it is `cca_dbm`.
        sensitivity_dbm: Option<Dbm> = None, Or(Real(-150.0, 0.0), "profile") => [];
        /// From this level a PPDU whose preamble the node missed keeps the node's primary busy. With `off`, only energy of -62 dBm does.
        mid_packet_dbm: Option<Dbm> = None, Or(Real(-100.0, -62.0), "off") => [];
        /// How a station uses several `links`: all at once, listening on all and exchanging on one, or with `off` only the first.
        multi_link: MultiLink = MultiLink::Str, MULTI_LINK => [Station, SeveralLinks];
        /// The padding of the frame that calls an EMLSR station to a link.
        emlsr_padding_us: Ticks = Ticks::micros(32), PADDINGS => [Station, SeveralLinks, Emlsr];
        /// How long an EMLSR station needs after a TXOP to listen on all links again.
        emlsr_transition_us: Ticks = Ticks::micros(128), TRANSITIONS => [Station, SeveralLinks, Emlsr];
    }
}
