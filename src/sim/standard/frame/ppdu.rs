//! A PPDU: how it is sent, whom it is for, and what it reserves.

use super::{FlowId, OccupiedChannel, RadioId, Subchannel};
use crate::radio::{BasicRate, Format, NON_HT_PREAMBLE, Scheme, Ticks};
use crate::sim::trace::Kind;

/// The parameters that hold for a whole PPDU.
#[derive(Clone, Copy, Debug)]
pub(crate) struct TxVector {
    pub format: Format,
    pub channel: OccupiedChannel,
    pub preamble: Ticks,
    /// The packet extension, after the last data symbol.
    pub extension: Ticks,
    pub duration: Ticks,
}

#[derive(Clone, Copy, Debug)]
pub(crate) enum Modulation {
    Basic(BasicRate),
    Data(Scheme),
}

impl Modulation {
    #[inline]
    pub fn streams(self) -> u8 {
        if let Self::Data(scheme) = self { scheme.streams } else { 1 }
    }
}

/// The part of a PPDU that is for one addressee.
#[derive(Clone, Copy, Debug)]
pub(crate) struct User {
    /// A CF-End or a beacon names its own sender.
    pub to: RadioId,
    pub flow: FlowId,
    /// The subchannels that carry its MPDUs.
    pub resource_unit: OccupiedChannel,
    pub modulation: Modulation,
    pub mpdus: u32,
    /// Their mean. Errors and arrival times take them as equally long.
    pub mpdu_bytes: u32,
    /// The length of the response that its reservation allows for.
    pub response_bytes: u32,
}

#[derive(Clone, Copy, Debug)]
pub(crate) struct Ppdu {
    pub kind: Kind,
    pub vector: TxVector,
    /// Every frame sequence so far has one user, whose resource unit is the whole channel.
    pub user: User,
    /// The end of the time that its Duration field reserves.
    pub reserves_until: Ticks,
}

impl Ppdu {
    /// A control frame that reserves nothing.
    #[inline]
    pub fn control(
        kind: Kind,
        to: RadioId,
        flow: FlowId,
        channel: OccupiedChannel,
        rate: BasicRate,
        bytes: u32,
    ) -> Self {
        let (preamble, duration) = (NON_HT_PREAMBLE, rate.duration(bytes));
        let modulation = Modulation::Basic(rate);
        Self {
            kind,
            vector: TxVector { format: Format::NonHt, channel, preamble, extension: Ticks::ZERO, duration },
            user: User { to, flow, resource_unit: channel, modulation, mpdus: 1, mpdu_bytes: bytes, response_bytes: 0 },
            reserves_until: Ticks::ZERO,
        }
    }

    #[must_use]
    #[inline]
    pub fn reserving(self, reserves_until: Ticks) -> Self {
        Self { reserves_until, ..self }
    }

    #[inline]
    pub fn is_for(&self, radio: RadioId) -> bool {
        self.user.to == radio
    }

    /// Where a receiver with this primary decodes the payload. Of a duplicated frame it takes one copy.
    #[inline]
    pub fn decoded_on(&self, primary: Subchannel) -> OccupiedChannel {
        if self.vector.format == Format::NonHt { OccupiedChannel::single(primary) } else { self.user.resource_unit }
    }
}
