//! The frames of an exchange, and the ways to lose one.

use crate::radio::{Channel, Micros};

/// In the order of an exchange (rule 4).
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum FrameKind {
    Rts,
    Cts,
    Data,
    BlockAck,
}

impl FrameKind {
    pub const ALL: [Self; 4] = [Self::Rts, Self::Cts, Self::Data, Self::BlockAck];

    pub fn first(rts_cts: bool) -> Self {
        if rts_cts { Self::Rts } else { Self::Data }
    }
}

/// Why an attempt failed.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Loss {
    /// The addressee could not decode the frame from its first instant to its last.
    Undecoded(FrameKind),
    /// The station's NAV was running when the RTS started.
    Nav,
    /// DATA that would have arrived fell to the packet error rate.
    PacketError,
}

impl Loss {
    pub fn name(self) -> &'static str {
        match self {
            Self::Undecoded(_) => "undecoded",
            Self::Nav => "nav",
            Self::PacketError => "packet error",
        }
    }
}

/// One frame in a trace.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Frame {
    pub wlan: usize,
    pub station: usize,
    pub kind: FrameKind,
    pub channel: Channel,
    pub starts_at: Micros,
    pub ends_at: Micros,
    pub loss: Option<Loss>,
}
