//! The frames of a run, in the one form that both engines give them to a table or a timeline.

use std::ops::Range;

use super::{Frame, FrameKind, Loss};
use crate::radio::{Band, Format, Micros, Milliwatts, Mpdu, RuSize, Scheme, Ticks, Width};
use crate::scenario::{AccessCategory, Wlan};

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum Kind {
    Rts,
    Cts,
    Data,
    BlockAck,
    Ack,
    BlockAckRequest,
    CfEnd,
    Beacon,
    /// A Basic trigger.
    Trigger,
    /// A buffer status report poll.
    BufferPoll,
    QosNull,
    MultiStaBlockAck,
    /// These six go between APs. An Invite and a Trigger open a Co-SR pair.
    Invite,
    ApTrigger,
    /// The poll of Co-TDMA.
    ApPoll,
    /// It answers an Invite or a poll.
    ApResponse,
    /// An MU-RTS TXS Trigger, which lends time. A CTS answers it.
    TxopShare,
    TxopReturn,
    /// No frame, but an AP's stay on its NPCA primary.
    Npca,
}

impl Kind {
    pub fn name(self) -> &'static str {
        [
            "RTS",
            "CTS",
            "DATA",
            "block ACK",
            "ACK",
            "BAR",
            "CF-End",
            "beacon",
            "trigger",
            "BSRP",
            "QoS null",
            "Multi-STA block ACK",
            "Co-SR Invite",
            "Co-SR Trigger",
            "Co-TDMA poll",
            "AP's response",
            "MU-RTS TXS",
            "TXOP Return",
            "NPCA",
        ][self as usize]
    }

    pub fn is_broadcast(self) -> bool {
        matches!(self, Self::CfEnd | Self::Beacon)
    }

    /// Whether a NAV that it has set is reset if no PPDU follows.
    #[inline]
    pub fn may_be_reset(self) -> bool {
        matches!(self, Self::Rts | Self::Invite)
    }

    #[inline]
    pub fn is_response(self) -> bool {
        matches!(self, Self::Cts | Self::Ack | Self::BlockAck)
    }
}

#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Traced {
    pub wlan: usize,
    pub station: Option<usize>,
    pub is_from_ap: bool,
    pub link: usize,
    pub kind: Kind,
    pub starts_at: Ticks,
    pub ends_at: Ticks,
    /// Each channel of 20 MHz from edge to edge: its band if the number is a real one, and whether it is in use.
    pub channels: Vec<(Option<Band>, u8, bool)>,
    /// Why it had no effect.
    pub loss: Option<&'static str>,
    /// The scheme, the MPDUs, and how many of those arrived.
    pub data: Option<(Scheme, u32, u32)>,
    pub power: Option<Milliwatts>,
    /// Only in a round of OFDMA. An MU PPDU has an entry for each of its users.
    pub shared: Option<Shared>,
    /// For a frame to another AP, and for the data of a Co-SR pair: the other WLAN and its link.
    pub partner: Option<(usize, usize)>,
    /// Only where it was asked for.
    pub capture: Option<Box<Capture>>,
}

/// A frame's place in a round of OFDMA.
#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Shared {
    /// Those that the frame is for, or that answer at once.
    pub stations: u32,
    /// A control frame from the AP has none, nor has a CTS.
    pub unit: Option<TracedUnit>,
}

#[derive(Clone, Debug, PartialEq)]
pub(crate) struct TracedUnit {
    pub size: RuSize,
    /// The numbers of the channels of 20 MHz that it is on.
    pub channels: Vec<u8>,
    /// If it is smaller than one of those, which of their nine units of 26 tones it takes, counted from 0. The unit at the
    /// centre of 80 MHz counts as a tenth.
    pub slots: Option<Range<u32>>,
    /// Of the whole PPDU or its trigger, and the place of the unit's first channel in that.
    pub width: Width,
    pub offset: u8,
    pub scheme: Scheme,
}

/// What a packet capture shows of a PPDU, beyond its row in a trace.
#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Capture {
    pub format: Format,
    pub preamble: Ticks,
    pub guard: Ticks,
    /// The rate of any frame but data.
    pub basic_mbps: Option<u32>,
    /// The number of its sender's primary channel.
    pub primary: u8,
    pub colour: u8,
    pub category: AccessCategory,
    /// From its end.
    pub reserves: Ticks,
    /// The length of any frame but data or a QoS null.
    pub bytes: u32,
    pub contents: Contents,
    /// In an MU PPDU: the length and the scheme of the block ack that the MU-BAR asks for.
    pub block_ack: Option<(Ticks, Scheme)>,
}

#[derive(Clone, Debug, PartialEq)]
pub(crate) enum Contents {
    /// Nothing but addresses.
    Plain,
    Mpdus(Vec<CapturedMpdu>),
    Bitmap(Bitmap),
    Beacon {
        interval: Micros,
    },
    /// Of a trigger of any kind: how long the answers last, and each station that it asks, counted from 0.
    Trigger {
        answers: Ticks,
        stations: Vec<(usize, TracedUnit)>,
    },
    /// Of a Multi-STA block ack: each station, with its bitmap unless all has arrived.
    Acks(Vec<(usize, Option<Bitmap>)>),
}

/// Of a block ack. A request for one has only the start.
#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Bitmap {
    pub start: u64,
    pub arrived: Vec<bool>,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct CapturedMpdu {
    pub number: u64,
    pub is_retry: bool,
    pub mpdu: Mpdu,
}

/// How much of a run is to be kept.
#[derive(Clone, Copy, Default)]
pub(crate) struct Keep {
    pub frames: usize,
    /// The frames have their [`Capture`] until those hold this many MPDUs.
    pub captured_mpdus: usize,
    pub stocktaking: super::Stocktaking,
}

impl Traced {
    pub fn unit(&self) -> Option<&TracedUnit> {
        self.shared.as_ref()?.unit.as_ref()
    }

    pub fn stay(wlan: usize, link: usize, kind: Kind, time: Range<Ticks>, band: Band, number: u8) -> Self {
        let (starts_at, ends_at, channels) = (time.start, time.end, vec![(Some(band), number, true)]);
        Self {
            wlan,
            station: None,
            is_from_ap: true,
            link,
            kind,
            starts_at,
            ends_at,
            channels,
            loss: None,
            data: None,
            power: None,
            shared: None,
            partner: None,
            capture: None,
        }
    }

    pub fn of_paper(frame: &Frame, wlan: &Wlan) -> Self {
        let channel = |basic: crate::radio::BasicChannel| match wlan.links.first() {
            Some(link) => (Some(link.band), link.number_at(basic.number() - wlan.allocation.first().number()), true),
            None => (None, basic.number(), true),
        };
        Self {
            wlan: frame.wlan,
            station: Some(frame.station),
            is_from_ap: matches!(frame.kind, FrameKind::Rts | FrameKind::Data),
            link: 0,
            kind: [Kind::Rts, Kind::Cts, Kind::Data, Kind::BlockAck][frame.kind as usize],
            starts_at: frame.starts_at.into(),
            ends_at: frame.ends_at.into(),
            channels: frame.channel.basics().map(channel).collect(),
            loss: frame.loss.map(Loss::name),
            data: None,
            power: None,
            shared: None,
            partner: None,
            capture: None,
        }
    }
}
