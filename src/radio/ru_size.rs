//! The sizes of OFDMA's resource units (RUs).

use std::fmt;

use super::Width;

/// The size of a resource unit, in tones. Those with `And`, and those above 2×996, are Wi-Fi 7's.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
#[non_exhaustive]
pub enum RuSize {
    /// Nine fit 20 MHz.
    Tones26,
    /// Four fit 20 MHz.
    Tones52,
    /// A multiple RU within 20 MHz.
    Tones52And26,
    /// Two fit 20 MHz.
    Tones106,
    /// A multiple RU within 20 MHz.
    Tones106And26,
    /// 20 MHz.
    Tones242,
    /// 40 MHz.
    Tones484,
    /// 60 of 80 MHz.
    Tones484And242,
    /// 80 MHz.
    Tones996,
    /// 120 of 160 MHz.
    Tones996And484,
    /// 140 of 160 MHz.
    Tones996And484And242,
    /// 160 MHz.
    Tones2x996,
    /// 200 of 320 MHz.
    Tones2x996And484,
    /// 240 of 320 MHz.
    Tones3x996,
    /// 280 of 320 MHz.
    Tones3x996And484,
    /// 320 MHz.
    Tones4x996,
}

/// A value for each size, in the order of [`RuSize::ALL`].
pub(crate) type PerRuSize<T> = [T; RuSize::ALL.len()];

impl RuSize {
    /// Smallest first.
    pub const ALL: [Self; 16] = [
        Self::Tones26,
        Self::Tones52,
        Self::Tones52And26,
        Self::Tones106,
        Self::Tones106And26,
        Self::Tones242,
        Self::Tones484,
        Self::Tones484And242,
        Self::Tones996,
        Self::Tones996And484,
        Self::Tones996And484And242,
        Self::Tones2x996,
        Self::Tones2x996And484,
        Self::Tones3x996,
        Self::Tones3x996And484,
        Self::Tones4x996,
    ];

    /// Those that are no multiple RU, smallest first. Each holds two of the one before.
    pub const PLAIN: [Self; 8] = [
        Self::Tones26,
        Self::Tones52,
        Self::Tones106,
        Self::Tones242,
        Self::Tones484,
        Self::Tones996,
        Self::Tones2x996,
        Self::Tones4x996,
    ];

    const DATA_TONES: &PerRuSize<u32> =
        &[24, 48, 72, 102, 126, 234, 468, 702, 980, 1_448, 1_682, 1_960, 2_428, 2_940, 3_408, 3_920];

    /// The tones that carry data, without the pilots.
    #[inline]
    pub fn data_tones(self) -> u32 {
        Self::DATA_TONES[self as usize]
    }

    /// The bandwidth whose noise it takes in.
    #[inline]
    pub(crate) fn mhz(self) -> u32 {
        const MHZ: &PerRuSize<u32> = &[2, 4, 6, 8, 10, 20, 40, 60, 80, 120, 140, 160, 200, 240, 280, 320];
        MHZ[self as usize]
    }

    /// The narrowest channel that holds it.
    #[inline]
    pub(crate) const fn width(self) -> Width {
        use RuSize::*;
        match self {
            Tones26 | Tones52 | Tones52And26 | Tones106 | Tones106And26 | Tones242 => Width::Mhz20,
            Tones484 => Width::Mhz40,
            Tones484And242 | Tones996 => Width::Mhz80,
            Tones996And484 | Tones996And484And242 | Tones2x996 => Width::Mhz160,
            Tones2x996And484 | Tones3x996 | Tones3x996And484 | Tones4x996 => Width::Mhz320,
        }
    }

    #[inline]
    pub(crate) const fn needs_eht(self) -> bool {
        use RuSize::*;
        !matches!(self, Tones26 | Tones52 | Tones106 | Tones242 | Tones484 | Tones996 | Tones2x996)
    }

    /// The data tones of each size, or zero for those that a station of this width and generation lacks.
    #[inline]
    pub(crate) fn tones_within(width: Width, has_eht: bool) -> &'static PerRuSize<f32> {
        static TONES: [[PerRuSize<f32>; 2]; Width::EVERY.len()] = {
            let (mut all, mut nth) = ([[[0.0; _]; _]; _], 0);
            while nth < Width::EVERY.len() * RuSize::ALL.len() {
                let (width, size) = (nth / RuSize::ALL.len(), RuSize::ALL[nth % RuSize::ALL.len()]);
                if size.width() as usize <= Width::EVERY[width] as usize {
                    let tones = RuSize::DATA_TONES[size as usize] as f32;
                    all[width][1][size as usize] = tones;
                    all[width][0][size as usize] = if size.needs_eht() { 0.0 } else { tones };
                }
                nth += 1;
            }
            all
        };
        &TONES[width.doublings()][usize::from(has_eht)]
    }
}

/// As the standard writes it, such as `106` or `996+484`.
impl fmt::Display for RuSize {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        const NAMES: PerRuSize<&str> = [
            "26",
            "52",
            "52+26",
            "106",
            "106+26",
            "242",
            "484",
            "484+242",
            "996",
            "996+484",
            "996+484+242",
            "2x996",
            "2x996+484",
            "3x996",
            "3x996+484",
            "4x996",
        ];
        f.write_str(NAMES[*self as usize])
    }
}
