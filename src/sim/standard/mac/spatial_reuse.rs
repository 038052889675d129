//! Spatial reuse by OBSS-PD (IEEE 802.11ax, 26.10.2): a radio ignores weak PPDUs of other BSSs, and pays with a limit on
//! its power.
//!
//! A PPDU with a colour is ignored after its header. An RTS has none, so it is decoded to its end, and is then ignored
//! by its addresses (Wilhelmi and others, "Spatial Reuse in IEEE 802.11ax WLANs"). It is assumed that a weak CTS within
//! a PIFS of that RTS is ignored too, and no other response. It is also assumed that a radio knows which neighbours' data
//! shows no other colour, and heeds their RTS: to ignore it would cost the limit and free no airtime.

use super::Mac;
use crate::radio::Ticks;
use crate::sim::standard::frame::Sharing;
use crate::sim::standard::frame::timing::PIFS;
use crate::sim::standard::phy::{Header, PowerLimited, Transmission};
use crate::sim::trace::Kind;

#[derive(Clone, Copy)]
enum PowerLimit {
    Lifted,
    /// It holds for a TXOP that begins before this instant.
    Pending {
        lapses_at: Ticks,
    },
    /// A TXOP has begun under it.
    InUse,
}

/// What one radio has ignored, and what it owes for that. The limit holds for a whole TXOP, and spares responses.
#[derive(Clone)]
pub(super) struct SpatialReuse {
    limit: PowerLimit,
    /// Whether the limit holds for the next PPDU of any kind instead, as in ns-3.
    is_for_one_ppdu: bool,
    /// A CTS that starts before this belongs to an RTS that was ignored.
    cts_due_before: Ticks,
}

impl SpatialReuse {
    pub fn new(is_for_one_ppdu: bool) -> Self {
        Self { limit: PowerLimit::Lifted, is_for_one_ppdu, cts_due_before: Ticks::ZERO }
    }

    /// A weak frame of another BSS, without a colour, has been decoded. Says whether it is ignored.
    fn on_weak_frame(&mut self, kind: Kind, starts_at: Ticks, ends_at: Ticks) -> bool {
        if kind == Kind::Rts {
            self.cts_due_before = ends_at + PIFS;
        }
        kind == Kind::Rts || (kind == Kind::Cts && starts_at < self.cts_due_before)
    }

    /// A limit that is already owed stays owed.
    fn on_ppdu_ignored(&mut self, lapses_at: Ticks) {
        self.limit = match self.limit {
            PowerLimit::Pending { lapses_at: owed } => PowerLimit::Pending { lapses_at: owed.max(lapses_at) },
            _ => PowerLimit::Pending { lapses_at },
        };
    }

    /// Whether a TXOP that the radio holds, or begins now, is under the limit.
    pub fn is_limited(&self, now: Ticks) -> bool {
        match self.limit {
            PowerLimit::Lifted => false,
            PowerLimit::Pending { lapses_at } => now < lapses_at,
            PowerLimit::InUse => true,
        }
    }

    /// Says whether a PPDU that starts now is limited.
    #[inline]
    pub fn on_sending(&mut self, now: Ticks, holds_txop: bool) -> PowerLimited {
        self.limit = match self.limit {
            PowerLimit::Lifted => return PowerLimited::No,
            PowerLimit::Pending { lapses_at } if now >= lapses_at => return PowerLimited::No,
            _ if self.is_for_one_ppdu => PowerLimit::Lifted,
            _ if holds_txop => PowerLimit::InUse,
            _ => return PowerLimited::No,
        };
        PowerLimited::Yes
    }

    #[inline]
    pub fn on_txop_end(&mut self) {
        if matches!(self.limit, PowerLimit::InUse) {
            self.limit = PowerLimit::Lifted;
        }
    }
}

impl Mac<'_> {
    /// Takes the primary for idle at the end of a header.
    pub(super) fn ignore_ppdu(&mut self, header: &Header) {
        self.own.access.on_cca_reset(self.now);
        self.accept_power_limit(header.ends_at);
        let busy_until = self.phy.reset_cca(self.id, self.now);
        self.note_cca(busy_until);
    }

    /// A frame of another BSS has been decoded below the level. Says whether it is ignored, and so sets no NAV.
    pub(super) fn ignores_weak_frame(&mut self, ended: &Transmission) -> bool {
        let is_ignored = !self.ns3.obss_pd_needs_colour
            && (ended.ppdu.kind != Kind::Rts || self.announces_other_colour(ended))
            && self.own.spatial_reuse.on_weak_frame(ended.ppdu.kind, ended.starts_at(), self.now);
        if is_ignored {
            self.accept_power_limit(ended.ppdu.reserves_until);
        }
        is_ignored
    }

    fn announces_other_colour(&self, rts: &Transmission) -> bool {
        self.phy.config(self.id).is_other_colour(self.phy.config(rts.sender()).colour)
            && (rts.ppdu.vector.sharing == Sharing::ToMany
                || self.flows[rts.ppdu.user.flow].links[0].mode.generation.has_he())
    }

    /// The limit lapses with the time that the radio would have waited, unless a packet is ready by then.
    fn accept_power_limit(&mut self, ignored_until: Ticks) {
        let is_wanting = self.own.access.edcafs.iter().any(|edcaf| edcaf.has_packet_before(ignored_until));
        self.own.spatial_reuse.on_ppdu_ignored(if is_wanting { Ticks::NEVER } else { ignored_until });
        self.bss.counts.usage.ignored_ppdus += 1;
    }
}

#[cfg(test)]
mod tests {
    use super::PowerLimited::{No, Yes};
    use super::*;

    #[test]
    fn the_limit_spares_a_response_and_holds_for_one_txop_or_as_in_ns3_for_one_ppdu() {
        for (is_for_one_ppdu, expected) in [(false, [No, Yes, Yes]), (true, [Yes, No, No])] {
            let mut reuse = SpatialReuse::new(is_for_one_ppdu);
            reuse.on_ppdu_ignored(Ticks::NEVER);
            assert_eq!([false, true, true].map(|holds_txop| reuse.on_sending(Ticks::ZERO, holds_txop)), expected);
            reuse.on_txop_end();
            assert_eq!(reuse.on_sending(Ticks::ZERO, true), No);
        }
    }

    #[test]
    fn only_the_cts_of_an_ignored_rts_is_ignored() {
        let mut reuse = SpatialReuse::new(false);
        let frames = [(Kind::Cts, 0), (Kind::Rts, 100), (Kind::Cts, 166), (Kind::BlockAck, 166), (Kind::Cts, 300)];
        let ignored = frames.map(|(kind, at)| reuse.on_weak_frame(kind, Ticks::micros(at), Ticks::micros(at + 50)));
        assert_eq!(ignored, [false, true, true, false, false]);
    }
}
