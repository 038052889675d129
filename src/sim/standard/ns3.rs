//! Where ns-3.44 departs from the standard. The profile `ns3` follows it in each; `docs/standard.md` says what that costs.
//!
//! Those in the lengths of PPDUs are in [`Quirks`](crate::radio::Quirks), and that of antennas in
//! [`StreamGains`](crate::radio::StreamGains), since a scenario's checks need them too.

use crate::scenario::settings::{NetworkSettings, Profile};

/// Each field says whether a run follows ns-3 in one thing.
#[derive(Clone, Copy, Default)]
pub(crate) struct Departures {
    /// A CTS, an acknowledgment and a BlockAckReq take the primary 20 MHz, whatever they answer.
    pub narrow_responses: bool,
    /// The level for preambles applies to the sum of all power on the primary.
    pub summed_cca: bool,
    /// Secondary channels are tested only at events, each of which marks one of them busy.
    pub event_driven_cca: bool,
    /// There is one NAV. Only a decoded frame sets it, and only a payload keeps it from its reset.
    pub single_nav: bool,
    /// The power limit of OBSS-PD holds for the next PPDU of any kind, and not for a TXOP.
    pub obss_pd_one_ppdu: bool,
    /// VO and VI packets are dropped at the retry limit even under block ack, which spares BE and BK.
    pub lenient_retries: bool,
    /// MCS 10 and up follow an analytic error model.
    pub analytic_high_mcs: bool,
    /// A missed block ack is asked for again, before any retry.
    pub block_ack_requests: bool,
    /// A BSS has a colour only if it uses OBSS-PD.
    pub colour_only_for_obss_pd: bool,
    /// The block-ack window is one A-MPDU, unless a setting widens it.
    pub window_of_one_ampdu: bool,
    /// A block ack has the bitmap of the whole window, however little of that is in use.
    pub full_bitmap: bool,
    /// The holder of a TXOP and its responder start their backoffs without waiting for their reservation to run out.
    pub no_txnav: bool,
    /// A CTS does not count as the success of a TXOP's first exchange.
    pub cts_establishes_no_txop: bool,
    /// OBSS-PD ignores only PPDUs with a colour, so an RTS always sets the NAV.
    pub obss_pd_needs_colour: bool,
    /// The oldest packet goes first, however often its station has failed and however long others have waited.
    pub strict_fifo: bool,
    /// An EMLSR station senses all its links during a TXOP, and sends without waiting for its transition delay. It
    /// opens with an RTS on a link other than that of its last TXOP.
    pub emlsr_station_is_never_deaf: bool,
    /// The preamble of a duplicated frame needs its SINR over all the copies that a radio can hear, and not on the primary.
    pub duplicates_detected_whole: bool,
    /// Trigger-based PPDUs go at full power, and leak nothing into each other's resource units.
    pub ideal_answers: bool,
    /// A buffer report counts the MPDUs that are on the air too, and is forgotten after 20 ms whatever it says.
    pub coarse_reports: bool,
    /// A poll reserves 2 ms for the data, and its TXOP goes on only if every station has answered. A Basic trigger
    /// reserves the time for a bitmap for each station.
    pub generous_triggers: bool,
    /// An AP whose `trigger_interval_us` has passed draws no new backoff, even if the medium is busy.
    pub ticks_draw_no_backoff: bool,
    /// Block acks in trigger-based PPDUs go at up to MCS 5, and a Multi-STA block ack at the rate that answers the data,
    /// whatever the signal. Stations out of range are asked like any other.
    pub trusting_ofdma: bool,
    /// The end of an MU or a trigger-based PPDU that is for others prompts no test of CCA, though that of any other PPDU
    /// does. So a secondary channel that has turned busy meanwhile goes unnoticed.
    pub untested_after_ofdma: bool,
    /// A radio reads the header of trigger-based PPDUs beside its primary, if enough of their preambles leaks into that, and
    /// then defers to their end. For any other PPDU it must be on the primary.
    pub answers_read_from_leakage: bool,
    /// A lone MPDU in a trigger-based PPDU is handed up, and can be lost, until the end of its padding.
    pub lone_mpdu_lasts_through_padding: bool,
}

impl Departures {
    /// Those that have a setting of their name follow it, and the others the profile.
    pub fn new(settings: &NetworkSettings) -> Self {
        let is_ns3 = settings.profile == Profile::Ns3;
        Self {
            narrow_responses: settings.as_in_ns3(settings.narrow_responses),
            summed_cca: settings.as_in_ns3(settings.summed_cca),
            event_driven_cca: settings.as_in_ns3(settings.event_driven_cca),
            single_nav: settings.as_in_ns3(settings.single_nav),
            obss_pd_one_ppdu: settings.as_in_ns3(settings.obss_pd_one_ppdu),
            lenient_retries: settings.as_in_ns3(settings.lenient_retries),
            analytic_high_mcs: settings.as_in_ns3(settings.analytic_high_mcs),
            block_ack_requests: settings.as_in_ns3(settings.block_ack_requests),
            colour_only_for_obss_pd: is_ns3,
            window_of_one_ampdu: is_ns3,
            full_bitmap: is_ns3,
            no_txnav: is_ns3,
            cts_establishes_no_txop: is_ns3,
            obss_pd_needs_colour: is_ns3,
            strict_fifo: is_ns3,
            emlsr_station_is_never_deaf: is_ns3,
            duplicates_detected_whole: is_ns3,
            ideal_answers: is_ns3,
            coarse_reports: is_ns3,
            generous_triggers: is_ns3,
            ticks_draw_no_backoff: is_ns3,
            trusting_ofdma: is_ns3,
            untested_after_ofdma: settings.as_in_ns3(settings.event_driven_cca),
            answers_read_from_leakage: is_ns3,
            lone_mpdu_lasts_through_padding: is_ns3,
        }
    }

    /// Whether each PPDU that a radio notices makes it test its channel, as ns-3's two kinds of CCA need.
    #[inline]
    pub fn tests_at_each_ppdu(&self) -> bool {
        self.summed_cca || self.event_driven_cca
    }
}
