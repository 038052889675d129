//! An MU-RTS, which all stations of a round answer with the same CTS at once. It also calls those that use EMLSR.
//!
//! ```text
//! AP         MU-RTS ====|             |SIFS the round ...
//! station 1             SIFS CTS =====|
//! station 2             SIFS CTS =====|
//! ```
//!
//! The AP cannot tell who has answered, so one CTS is enough. Each is just wide enough to cover its station's unit.

use super::Exchange;
use super::round::{Member, Round, to_many};
use crate::radio::{BasicRate, Ticks, Width};
use crate::sim::standard::frame::timing::{ACK_BYTES, CTS, SIFS, poll_bytes};
use crate::sim::standard::frame::{OccupiedChannel, Ppdu, Sharing, Subchannel};
use crate::sim::trace::Kind;

/// From its start to that of the round.
#[inline]
pub(in crate::sim::standard::mac) fn overhead(stations: usize, padding: Ticks) -> Ticks {
    BasicRate::Mbps6.duration(poll_bytes(stations as u32)) + padding + SIFS + CTS + SIFS
}

/// It has the channel and the reservation of the round.
pub(in crate::sim::standard::mac) fn before(round: &Round, padding: Ticks) -> Exchange {
    let Ppdu { user, vector, reserves_until, .. } = round.exchange.frame;
    let mut frame =
        to_many(Kind::Rts, user.to, vector.channel, BasicRate::Mbps6, poll_bytes(round.members.len() as u32));
    frame.vector.duration += padding;
    Exchange::shared(frame.reserving(reserves_until), SIFS + CTS)
}

/// In ns-3 every CTS `is_narrow`.
pub(in crate::sim::standard::mac) fn answer(
    mu_rts: &Ppdu,
    member: &Member,
    primary: Subchannel,
    is_narrow: bool,
) -> Ppdu {
    let mut around_primary = Width::EVERY.into_iter().map(|width| mu_rts.vector.channel.around(primary, width));
    let covering = around_primary.find(|own| is_narrow || own.encloses(member.user.resource_unit.channel));
    let channel = covering.unwrap_or(OccupiedChannel::single(primary));
    let cts = Ppdu::control(Kind::Cts, mu_rts.user.to, member.user.flow, channel, BasicRate::Mbps6, ACK_BYTES);
    cts.shared(Sharing::FromMany).reserving(mu_rts.reserves_until)
}
