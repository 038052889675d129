//! An RTS and its CTS, which reserve the medium around both ends for the exchange that follows.
//!
//! ```text
//! initiator  RTS ====|              |the protected frame ...
//! responder          SIFS CTS ====| SIFS
//! ```
//!
//! The CTS needs a clear NAV, and covers only the subchannels that were idle at the responder in the PIFS before the RTS.

use super::{Exchange, Failure, FrameSequence, Progress, Responder, Sequence, Turn};
use crate::radio::{BasicRate, Ticks};
use crate::sim::standard::frame::Ppdu;
use crate::sim::standard::frame::timing::{ACK_BYTES, CTS, RTS_BYTES, SIFS, poll_bytes};
use crate::sim::standard::mac::flow::Flow;
use crate::sim::trace::Kind;

#[derive(Clone, Copy)]
pub(super) struct RtsCts;

/// The frame that opens the sequence.
#[derive(Clone, Copy)]
pub(crate) enum Opening {
    Rts,
    /// The initial control frame of EMLSR, whose padding gives the station time to turn to the link.
    MuRts {
        padding: Ticks,
    },
}

impl Opening {
    #[inline]
    fn bytes_and_duration(self) -> (u32, Ticks) {
        let (bytes, padding) = match self {
            Self::Rts => (RTS_BYTES, Ticks::ZERO),
            Self::MuRts { padding } => (poll_bytes(1), padding),
        };
        (bytes, BasicRate::Mbps6.duration(bytes) + padding)
    }

    /// From its start to that of the protected frame.
    #[inline]
    pub fn overhead(self) -> Ticks {
        self.bytes_and_duration().1 + SIFS + CTS + SIFS
    }
}

/// The RTS has the channel and the reservation of the exchange that it protects.
#[inline]
pub(in crate::sim::standard::mac) fn before(protected: &Exchange, opening: Opening) -> Exchange {
    let (Ppdu { user, vector, reserves_until, .. }, (bytes, duration)) =
        (protected.frame, opening.bytes_and_duration());
    let mut frame = Ppdu::control(Kind::Rts, user.to, user.flow, vector.channel, BasicRate::Mbps6, bytes);
    frame.vector.duration = duration;
    Exchange { frame: frame.reserving(reserves_until), response_time: SIFS + CTS, sequence: Sequence::RtsCts(RtsCts) }
}

#[inline]
pub(super) fn respond(rts: &Ppdu, responder: &Responder<'_>) -> Option<Ppdu> {
    let mut channel = responder.channel_for(rts);
    let is_partly_busy = channel.count() > 1 && !channel.used().without(responder.idle_before_rts).is_empty();
    if !responder.is_nav_clear || (is_partly_busy && !(responder.takes_narrower)()) {
        return None;
    } else if is_partly_busy {
        channel = responder
            .bonding
            .candidates(responder.channel, channel.used() & responder.idle_before_rts)
            .up_to(channel.width);
    }
    Some(Ppdu::control(Kind::Cts, responder.to, rts.user.flow, channel, BasicRate::Mbps6, ACK_BYTES))
}

impl FrameSequence for RtsCts {
    /// In ns-3 a CTS of 20 MHz clears the whole channel.
    #[inline]
    fn on_response(&self, rts: &Ppdu, cts: &Ppdu, _: &mut Flow, turn: &Turn<'_>) -> Progress {
        Progress::Cleared(if turn.ns3.narrow_responses { rts.vector.channel } else { cts.vector.channel })
    }

    /// An RTS holds nothing of the flow's. The protected exchange is told of the failure.
    fn on_failure(&self, _: &Ppdu, _: Failure, _: &mut Flow, _: &Turn<'_>) {}
}
