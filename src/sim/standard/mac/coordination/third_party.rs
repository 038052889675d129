//! Whose reservation the basic NAV is. That of the AP which shares its TXOP holds nobody whom it takes in.

use crate::radio::Ticks;
use crate::sim::standard::frame::timing::NAV_TIMEOUT;
use crate::sim::standard::frame::{Ppdu, RadioId};
use crate::sim::standard::mac::Mac;
use crate::sim::trace::Kind;

/// The BSS that has reserved the medium for longest, and for how long any other has.
#[derive(Clone, Copy, Default)]
pub(crate) struct Reservers {
    first: u32,
    first_until: Ticks,
    others_until: Ticks,
}

impl Reservers {
    /// A frame of a BSS has ended. An RTS counts only until its NAV would be reset, since what follows it reserves anew.
    fn on_frame(&mut self, bss: u32, ppdu: &Ppdu, now: Ticks) {
        let until =
            if ppdu.kind.may_be_reset() { ppdu.reserves_until.min(now + NAV_TIMEOUT) } else { ppdu.reserves_until };
        match () {
            () if ppdu.kind == Kind::CfEnd => *self = Self::default(),
            () if bss == self.first => self.first_until = self.first_until.max(until),
            () if until > self.first_until => {
                *self = Self { first: bss, first_until: until, others_until: self.first_until }
            }
            () => self.others_until = self.others_until.max(until),
        }
    }

    fn has_other_than(&self, bss: u32, now: Ticks) -> bool {
        now < if bss == self.first { self.others_until } else { self.first_until }
    }
}

impl Mac<'_> {
    /// A frame of another BSS has set the NAV, or cleared it.
    #[inline(never)]
    pub(in crate::sim::standard::mac) fn note_reserver(&mut self, sender: RadioId, ppdu: &Ppdu) {
        let bss = self.phy.config(sender).party.bss.into();
        self.own.reservers.iter_mut().for_each(|reservers| reservers.on_frame(bss, ppdu, self.now));
    }

    /// Whether the basic NAV is set, and by another BSS than this one, if there is one.
    #[inline]
    pub(in crate::sim::standard::mac) fn is_held_by_other_than(&self, sharer: Option<u32>) -> bool {
        let is_other = |(reservers, bss): (&Reservers, u32)| reservers.has_other_than(bss, self.now);
        self.own.access.nav.is_held_by_other_bss(self.now)
            && self.own.reservers.as_deref().zip(sharer).is_none_or(is_other)
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::radio::BasicRate;
    use crate::sim::standard::frame::{FlowId, OccupiedChannel};

    #[test]
    fn a_third_party_is_remembered_beneath_a_longer_reservation() {
        let (mut reservers, us) = (Reservers::default(), Ticks::micros);
        let frame = |kind, until| {
            Ppdu::control(kind, RadioId(0), FlowId(0), OccupiedChannel::single(16), BasicRate::Mbps6, 14)
                .reserving(until)
        };
        reservers.on_frame(2, &frame(Kind::Cts, us(500)), us(0));
        reservers.on_frame(1, &frame(Kind::Data, us(900)), us(100));
        reservers.on_frame(3, &frame(Kind::Rts, us(3_000)), us(200));
        assert_eq!([499, 500].map(|now| reservers.has_other_than(1, us(now))), [true, false]);
        assert!(reservers.has_other_than(2, us(899)));
    }
}
