//! The radios' MACs.
//!
//! The *parts* own their state, and can be tested alone. The *procedures* are methods of [`Mac`], which sees one radio.
//! They pass events between its parts, and reach other radios only through [`News`].
//!
//! | Files | Their job |
//! | --- | --- |
//! | `flow`, `queue`, `packing`, `block_ack`, `peer_link`, `bonding`, `category`, `buffer_report` | Parts: what a flow has to send, and how it may go |
//! | `edca`, `nav`, `channel_access`, `txop` | Parts: when a radio may send, and for how long |
//! | `sequence` | The frame sequences, one to a file |
//! | `contention`, `selection`, `initiator`, `recipient`, `retuning` | Procedures: winning a TXOP, choosing whom to serve, the exchanges, receiving, and moving |
//! | `beacon`, `spatial_reuse`, `npca`, `multi_link`, `emlsr`, `twt` | Those features, each with its part and its procedure |
//! | `ofdma` | An AP's rounds with several stations, and their answers |
//! | `coordination` | The TXOPs that APs share: Co-SR and Co-TDMA |
//! | `radio`, `role`, `bss` | What one radio holds, where it belongs, and what the radios of a BSS share |

mod beacon;
mod block_ack;
mod bonding;
mod bss;
mod buffer_report;
mod category;
mod channel_access;
mod contention;
mod coordination;
mod edca;
mod emlsr;
mod flow;
mod initiator;
mod link_tally;
mod multi_link;
mod nav;
mod npca;
mod ofdma;
mod packing;
mod peer_link;
mod queue;
mod radio;
mod recipient;
mod retuning;
mod role;
mod selection;
mod sequence;
mod spatial_reuse;
mod twt;
mod txop;

pub(crate) use bonding::Bonding;
pub(crate) use bss::{ApCounts, Bss, Counts};
pub(crate) use category::Category;
pub(crate) use coordination::{CoordinatedLink, Coordination, Partner, PartnerFlow};
pub(crate) use emlsr::EmlsrStation;
pub(crate) use flow::Flow;
pub(crate) use link_tally::LinkTally;
pub(crate) use ofdma::{Got, Ofdma, SharedQueues};
pub(crate) use peer_link::{OfdmaLink, PeerLink, RateRule};
pub(crate) use queue::Queue;
pub(crate) use radio::Radio;
pub(crate) use recipient::Reaction;
pub(crate) use role::Role;
pub(crate) use sequence::basic_trigger::ack_bytes;
pub(crate) use sequence::round::Member;

use super::calendar::Calendar;
use super::frame::{FlowId, OperatingChannel, RadioId};
use super::ns3::Departures;
use super::phy::{Indication, Phy};
use crate::radio::Ticks;
use crate::sim::hints::rarely;
use crate::sim::schedule::Window;

/// Every MAC of a run, with the PHY below them.
#[derive(Clone)]
pub(crate) struct MacLayer {
    pub now: Ticks,
    pub calendar: Calendar,
    pub phy: Phy,
    pub radios: Vec<Radio>,
    pub flows: Vec<Flow>,
    pub bsss: Vec<Bss>,
    pub ns3: Departures,
    /// The part of the run that is measured.
    pub window: Window,
}

/// One radio's MAC, while it handles an event.
pub(crate) struct Mac<'l> {
    id: RadioId,
    now: Ticks,
    own: &'l mut Radio,
    bss: &'l mut Bss,
    flows: &'l mut Vec<Flow>,
    phy: &'l mut Phy,
    calendar: &'l mut Calendar,
    ns3: &'l Departures,
    window: &'l Window,
    news: News,
}

/// What one radio has done that concerns the other radios of its BSS.
#[derive(Clone, Copy, Default)]
pub(crate) struct News {
    /// It has begun a TXOP for this flow.
    txop_began: Option<FlowId>,
    /// An exchange has moved a block-ack window, or given packets back.
    packets_settled: bool,
    /// That exchange got no answer.
    was_unanswered: bool,
    /// It is about to answer an RTS for this flow.
    answered_rts: Option<FlowId>,
    /// It has ended a TXOP, whose last exchange was for this flow.
    txop_ended: Option<FlowId>,
    /// It has ended a beacon, or an answer to another AP.
    has_finished_aside: bool,
    /// It has released stations from MU EDCA.
    has_released: bool,
}

impl News {
    /// Whether it has ended a TXOP, or anything else that kept it from rest.
    #[inline]
    pub fn has_come_to_rest(&self) -> bool {
        self.txop_ended.is_some() || self.has_finished_aside
    }
}

impl Mac<'_> {
    /// A copy, for a rare call that brings no [`News`]. Handing out the original would make the compiler keep that in memory
    /// on the common path too.
    #[inline(always)]
    fn aside(&mut self) -> Mac<'_> {
        let Self { id, now, own, bss, flows, phy, calendar, ns3, window, .. } = self;
        Mac { id: *id, now: *now, own, bss, flows, phy, calendar, ns3, window, news: News::default() }
    }
}

impl MacLayer {
    /// For an event that can bring no [`News`].
    #[inline(always)]
    pub fn radio(&mut self, id: RadioId) -> Mac<'_> {
        let own = &mut self.radios[id];
        Mac {
            id,
            now: self.now,
            bss: &mut self.bsss[own.role.bss],
            own,
            flows: &mut self.flows,
            phy: &mut self.phy,
            calendar: &mut self.calendar,
            ns3: &self.ns3,
            window: &self.window,
            news: News::default(),
        }
    }

    /// Lets one radio handle an event, and then tells the other links of its device what it did.
    #[inline(always)]
    pub fn handle<T>(&mut self, id: RadioId, event: impl FnOnce(&mut Mac<'_>) -> T) -> (T, News) {
        let mut mac = self.radio(id);
        let (result, news) = (event(&mut mac), mac.news);
        if rarely(self.radios[id].role.device.len() > 1) {
            self.tell_other_links(id, news);
        }
        if rarely(news.has_released) {
            self.wake_stations_of(id);
        }
        (result, news)
    }

    #[cold]
    fn wake_stations_of(&mut self, ap: RadioId) {
        let Role { bss, link, .. } = self.radios[ap].role;
        for radio in self.bsss[bss].radios.iter() {
            if radio != ap && self.radios[radio].role.link == link {
                self.radio(radio).look_again(None);
            }
        }
    }

    /// The channel of a radio, or the one that it has left for its NPCA channel.
    pub fn home_channel_of(&self, radio: RadioId) -> OperatingChannel {
        self.radios[radio].npca.home_channel().unwrap_or(self.phy.config(radio).channel)
    }

    pub fn npca_channel_of(&self, radio: RadioId) -> Option<OperatingChannel> {
        self.radios[radio].npca.channel()
    }

    /// Packets have come, or will come sooner than a flow's radios were told.
    pub fn wake_senders_of(&mut self, flow: FlowId) {
        for link in 0..self.flows[flow].links.len() {
            self.radio(self.flows[flow].links[link].sender).look_again(None);
        }
    }

    /// A sender's PPDU can be detected from now on. Says whether any radio wants its header.
    #[inline]
    pub fn detect(&mut self, sender: RadioId) -> bool {
        let (now, radios, calendar) = (self.now, &mut self.radios, &mut self.calendar);
        self.phy.detect(
            sender,
            now,
            #[inline(always)]
            |id, indication| {
                let own = &mut radios[id];
                match indication {
                    Indication::RxStart { ends_at, payload_at } => own.access.on_rx_start(now, ends_at, payload_at),
                    Indication::CcaBusy { until } => own.access.on_cca_busy(now, until),
                }
                own.schedule_access(id, now, calendar);
            },
        )
    }
}
