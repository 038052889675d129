//! The channels of 20 MHz that an EHT PPDU may leave out, and the tones that remain.

use super::Width;

/// A bit for each channel of 20 MHz that is left out, with bit 0 for the lowest.
pub(crate) type Holes = u16;

/// The legal patterns of a width, those with the fewest holes first.
pub(crate) fn patterns(width: Width) -> &'static [Holes] {
    match width {
        Width::Mhz20 | Width::Mhz40 => &[0],
        Width::Mhz80 => &[0, 1, 2, 4, 8],
        Width::Mhz160 => &[0, 1, 2, 4, 8, 0x10, 0x20, 0x40, 0x80, 0x03, 0x0C, 0x30, 0xC0],
        Width::Mhz320 => &[
            0, 0x0003, 0x000C, 0x0030, 0x00C0, 0x0300, 0x0C00, 0x3000, 0xC000, 0x000F, 0x00F0, 0x0F00, 0xF000, 0x003F,
            0x00CF, 0x030F, 0x0C0F, 0x300F, 0xC00F, 0xF003, 0xF00C, 0xF030, 0xF0C0, 0xF300, 0xFC00,
        ],
    }
}

/// The smallest legal pattern that leaves out all of `unusable`, and keeps the primary at this place.
#[inline]
pub(crate) fn covering(width: Width, unusable: Holes, primary_place: u8) -> Option<Holes> {
    patterns(width).iter().copied().find(|holes| unusable & !holes == 0 && holes >> primary_place & 1 == 0)
}

/// The data tones of one stream. A whole 80 MHz has more than four channels of 20 MHz do.
#[inline]
pub(crate) fn data_tones(width: Width, holes: Holes) -> u32 {
    const PER_20_MHZ: u32 = 234;
    const PER_80_MHZ: u32 = 980;
    let of_quarter = |quarter: u8| match holes >> (4 * quarter) & 0xF {
        0 => PER_80_MHZ,
        holes => PER_20_MHZ * (4 - holes.count_ones()),
    };
    if width < Width::Mhz80 { PER_20_MHZ << width.doublings() } else { (0..width.channels() / 4).map(of_quarter).sum() }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_patterns_leave_the_tones_of_the_standard() {
        let tones = |width| {
            let mut all: Vec<_> = patterns(width).iter().map(|&holes| data_tones(width, holes)).collect();
            all.dedup();
            all
        };
        assert_eq!(
            Width::EVERY.map(tones),
            [&[234][..], &[468], &[980, 702], &[1960, 1682, 1448], &[3920, 3408, 2940, 2428]]
        );
    }

    #[test]
    fn a_busy_channel_takes_its_pair_along_at_320_mhz_unless_that_is_the_primary() {
        assert_eq!([0, 5].map(|primary| covering(Width::Mhz320, 0x10, primary)), [Some(0x30), None]);
        assert_eq!(covering(Width::Mhz80, 0b0110, 0), None);
    }
}
