//! A PPDU: how it is sent, whom it is for, and what it reserves.

use super::{FlowId, OccupiedChannel, RadioId, ResourceUnit, Subchannel};
use crate::radio::{BasicRate, Db, Format, NON_HT_PREAMBLE, Scheme, Ticks};
use crate::sim::hints::rarely;
use crate::sim::trace::Kind;

/// The parameters that hold for a whole PPDU.
#[derive(Clone, Copy, Debug)]
pub(crate) struct TxVector {
    pub format: Format,
    pub channel: OccupiedChannel,
    pub preamble: Ticks,
    /// What follows the user's last data: any padding, and the packet extension.
    pub extension: Ticks,
    pub duration: Ticks,
    pub sharing: Sharing,
    /// How far uplink power control or Co-SR turns its sender down, in whole dB.
    pub backoff_db: u8,
    pub pair: Option<PairRole>,
}

impl TxVector {
    /// What its backoff leaves of a power.
    #[inline]
    pub fn turned_down(&self, power: f64) -> f64 {
        if rarely(self.backoff_db > 0) { power / Db(self.backoff_db.into()).ratio() } else { power }
    }
}

/// The side of a Co-SR pair that a data PPDU is.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum PairRole {
    Coordinating,
    /// Its station answers only on request.
    Coordinated,
}

/// How many radios a PPDU is from and for.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Sharing {
    Single,
    /// From an AP to several stations. Each gets a *part*: the same PPDU, with itself as the user.
    ToMany,
    /// One of the *answers* that several stations send at once, as their AP has asked. APs answer another in the same way.
    FromMany,
    /// From an AP to one or several others.
    BetweenAps,
}

/// The part of a PPDU's airtime that the results count for one of its users.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct AirShare(u16);

impl AirShare {
    pub const WHOLE: Self = Self(1 << 15);

    #[inline]
    pub fn new(part: u32, whole: u32) -> Self {
        Self((part * u32::from(Self::WHOLE.0) / whole) as u16)
    }

    #[inline]
    pub fn of(self, time: Ticks) -> Ticks {
        Ticks(time.0 * u64::from(self.0) / u64::from(Self::WHOLE.0))
    }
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
    /// A frame that is for several, or for all, names its own sender.
    pub to: RadioId,
    pub flow: FlowId,
    pub resource_unit: ResourceUnit,
    pub air_share: AirShare,
    pub modulation: Modulation,
    pub mpdus: u32,
    /// Their mean. Errors and arrival times take them as equally long.
    pub mpdu_bytes: u32,
    /// The length of the response that its reservation allows for. The longest block ack has 152.
    pub response_bytes: u8,
}

#[derive(Clone, Copy, Debug)]
pub(crate) struct Ppdu {
    pub kind: Kind,
    pub vector: TxVector,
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
        let (format, extension, sharing) = (Format::NonHt, Ticks::ZERO, Sharing::Single);
        Self {
            kind,
            vector: TxVector { format, channel, preamble, extension, duration, sharing, backoff_db: 0, pair: None },
            user: User {
                to,
                flow,
                resource_unit: ResourceUnit::whole(channel),
                air_share: AirShare::WHOLE,
                modulation: Modulation::Basic(rate),
                mpdus: 1,
                mpdu_bytes: bytes,
                response_bytes: 0,
            },
            reserves_until: Ticks::ZERO,
        }
    }

    #[must_use]
    #[inline]
    pub fn reserving(self, reserves_until: Ticks) -> Self {
        Self { reserves_until, ..self }
    }

    #[must_use]
    #[inline]
    pub fn shared(self, sharing: Sharing) -> Self {
        Self { vector: TxVector { sharing, ..self.vector }, ..self }
    }

    /// Whether its user has a resource unit of its own, in an MU or a trigger-based PPDU.
    #[inline]
    pub fn is_ofdma(&self) -> bool {
        (self.vector.sharing != Sharing::Single) & (self.vector.format != Format::NonHt)
    }

    /// Whether the results count its time as airtime.
    #[inline]
    pub fn counts_as_airtime(&self) -> bool {
        matches!(self.kind, Kind::Rts | Kind::Data)
    }

    #[inline]
    pub fn is_for(&self, radio: RadioId) -> bool {
        self.user.to == radio
    }

    /// Where a receiver with this primary decodes the payload. Of a duplicated frame it takes one copy.
    #[inline]
    pub fn decoded_on(&self, primary: Subchannel) -> OccupiedChannel {
        if self.vector.format == Format::NonHt {
            OccupiedChannel::single(primary)
        } else {
            self.user.resource_unit.channel
        }
    }
}
