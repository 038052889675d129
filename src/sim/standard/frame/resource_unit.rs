//! Resource units: where in a channel those of each size may lie.

use std::ops::ControlFlow;

use super::OccupiedChannel;
use crate::radio::{RuSize, Width, puncturing};

/// Neighbours among the nine units of 26 tones in a subchannel, counted from the lowest frequency. The tenth is the unit at
/// the centre of 80 MHz, which counts to the second subchannel of those.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Slots {
    pub first: u8,
    pub count: u8,
}

impl Slots {
    pub const ALL: Self = Self { first: 0, count: 10 };
    const CENTRE_OF_80: Self = Self { first: 9, count: 1 };

    /// A bit for each.
    #[inline]
    pub fn bits(self) -> u16 {
        ((1 << self.count) - 1) << self.first
    }

    #[inline]
    pub fn shared_with(self, other: Self) -> u8 {
        (self.first + self.count).min(other.first + other.count).saturating_sub(self.first.max(other.first))
    }
}

/// The tones that carry one user's MPDUs.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct ResourceUnit {
    pub channel: OccupiedChannel,
    /// All of them, unless it is smaller than one subchannel.
    pub slots: Slots,
}

impl ResourceUnit {
    #[inline]
    pub const fn whole(channel: OccupiedChannel) -> Self {
        Self { channel, slots: Slots::ALL }
    }

    #[inline]
    pub fn is_partial(self) -> bool {
        self.slots.count != Slots::ALL.count
    }

    #[inline]
    pub fn size(self) -> RuSize {
        use RuSize::*;
        if self.is_partial() {
            return [Tones26, Tones52, Tones52And26, Tones106, Tones106And26][usize::from(self.slots.count) - 1];
        }
        let mhz = 20 * self.channel.count();
        RuSize::ALL[Tones242 as usize..].iter().copied().find(|size| size.mhz() >= mhz).unwrap_or(Tones4x996)
    }

    /// Its part of the power of a signal that fills its subchannels.
    #[inline]
    pub fn share_of_tones(self) -> f64 {
        match self.slots.count {
            _ if !self.is_partial() => 1.0,
            slots => f64::from(26 * slots + if slots >= 4 { 2 } else { 0 }) * (1.0 / 242.0),
        }
    }

    /// Whether all of `other` is part of it.
    pub fn covers(self, other: Self) -> bool {
        other.channel.used().without(self.channel.used()).is_empty()
            && other.slots.shared_with(self.slots) == other.slots.count
    }

    /// The first unit of a size within a channel that passes a test, from the lowest frequency up.
    #[inline]
    pub fn find(size: RuSize, within: OccupiedChannel, has_eht: bool, test: impl Fn(Self) -> bool) -> Option<Self> {
        let visit = |unit| if test(unit) { ControlFlow::Break(unit) } else { ControlFlow::Continue(()) };
        Self::each(size, within, has_eht, visit).break_value()
    }

    /// How many places a channel has for a size. Those of multiple RUs overlap.
    #[inline]
    pub fn places(size: RuSize, within: OccupiedChannel, has_eht: bool) -> u32 {
        let mut count = 0;
        _ = Self::each(size, within, has_eht, |_| {
            count += 1;
            ControlFlow::Continue(())
        });
        count
    }

    /// The large multiple RUs are the punctured channels of IEEE 802.11be.
    #[inline(always)]
    fn each(
        size: RuSize,
        within: OccupiedChannel,
        has_eht: bool,
        mut visit: impl FnMut(Self) -> ControlFlow<Self>,
    ) -> ControlFlow<Self> {
        let width = size.width();
        if width > within.width || (size.needs_eht() && !has_eht) {
            return ControlFlow::Continue(());
        }
        let Some((count, firsts)) = small_places(size) else {
            let left_out = (width.mhz() - size.mhz()) / 20;
            let patterns = if left_out == 0 { &[0] } else { puncturing::patterns(width) };
            for nth in 0..within.width.channels() >> width.doublings() {
                let block = within.around(within.first + (nth << width.doublings()), width);
                let is_legal =
                    |&&own: &&u16| block.punctured & !own == 0 && (left_out == 0 || own.count_ones() == left_out);
                patterns
                    .iter()
                    .filter(is_legal)
                    .try_for_each(|&punctured| visit(Self::whole(OccupiedChannel { punctured, ..block })))?;
            }
            return ControlFlow::Continue(());
        };
        for offset in (0..within.width.channels()).filter(|offset| within.punctured >> offset & 1 == 0) {
            let channel = OccupiedChannel::single(within.first + offset);
            firsts.iter().try_for_each(|&first| visit(Self { channel, slots: Slots { first, count } }))?;
            if size == RuSize::Tones26 && !has_eht && within.width >= Width::Mhz80 && offset % 4 == 1 {
                visit(Self { channel, slots: Slots::CENTRE_OF_80 })?;
            }
        }
        ControlFlow::Continue(())
    }
}

/// For a size below one subchannel: its slots, and at which it may begin. Those of the multiple RUs are from memory.
#[inline]
fn small_places(size: RuSize) -> Option<(u8, &'static [u8])> {
    Some(match size {
        RuSize::Tones26 => (1, &[0, 1, 2, 3, 4, 5, 6, 7, 8]),
        RuSize::Tones52 => (2, &[0, 2, 5, 7]),
        RuSize::Tones52And26 => (3, &[1, 2, 5]),
        RuSize::Tones106 => (4, &[0, 5]),
        RuSize::Tones106And26 => (5, &[0, 4]),
        _ => return None,
    })
}

#[cfg(test)]
mod tests {
    use super::*;

    fn channel(width: Width, punctured: u16) -> OccupiedChannel {
        OccupiedChannel { first: 64, width, punctured }
    }

    #[test]
    fn a_channel_has_as_many_units_of_each_size_as_the_standard_gives_it() {
        let counts = |channel, has_eht| RuSize::PLAIN.map(|size| ResourceUnit::places(size, channel, has_eht));
        assert_eq!(
            Width::ALL.map(|width| counts(channel(width, 0), false)),
            [
                [9, 4, 2, 1, 0, 0, 0, 0],
                [18, 8, 4, 2, 1, 0, 0, 0],
                [37, 16, 8, 4, 2, 1, 0, 0],
                [74, 32, 16, 8, 4, 2, 1, 0]
            ]
        );
        assert_eq!(counts(channel(Width::Mhz320, 0), true), [144, 64, 32, 16, 8, 4, 2, 1]);
        assert_eq!(counts(channel(Width::Mhz80, 0b0100), true), [27, 12, 6, 3, 1, 0, 0, 0]);
    }

    #[test]
    fn a_unit_knows_its_size_and_a_large_one_has_the_tones_of_its_channel() {
        for size in RuSize::ALL {
            let unit = ResourceUnit::find(size, channel(Width::Mhz320, 0), true, |_| true).unwrap();
            assert_eq!(unit.size(), size);
            let tones = puncturing::data_tones(unit.channel.width, unit.channel.punctured);
            assert!(unit.is_partial() || tones == size.data_tones(), "{size}");
        }
    }
}
