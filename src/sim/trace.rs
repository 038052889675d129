//! The frames of a run, in the one form that both engines give them to a table or a timeline.

use std::ops::Range;

use super::{Frame, FrameKind, Loss};
use crate::radio::{Band, Mcs, Milliwatts, Ticks};
use crate::scenario::Wlan;

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum Kind {
    Rts,
    Cts,
    Data,
    BlockAck,
    Ack,
    BlockAckRequest,
    CfEnd,
    /// No frame, but an AP's stay on its NPCA primary.
    Npca,
}

impl Kind {
    pub fn name(self) -> &'static str {
        ["RTS", "CTS", "DATA", "block ACK", "ACK", "BAR", "CF-End", "NPCA"][self as usize]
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
    /// The MCS, the MPDUs, and how many of those arrived.
    pub data: Option<(Mcs, u32, u32)>,
    pub power: Option<Milliwatts>,
}

impl Traced {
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
        }
    }
}
