//! Colours and markers. The colours are Okabe and Ito's, then Paul Tol's, which stay apart under colour blindness.

use plotters::style::RGBColor;

use crate::scenario::Policy;

pub(super) const INK: RGBColor = RGBColor(34, 34, 34);
pub(super) const GREY: RGBColor = RGBColor(153, 153, 153);
pub(super) const FAINT: RGBColor = RGBColor(228, 228, 228);
pub(super) const BRICK: RGBColor = RGBColor(217, 196, 160);
pub(super) const PAPER: RGBColor = RGBColor(255, 255, 255);
/// These two are for a timeline, which has more kinds of frames than there are looks.
pub(super) const VIOLET: RGBColor = RGBColor(136, 68, 221);
pub(super) const YELLOW: RGBColor = RGBColor(230, 210, 0);

#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) enum Marker {
    Circle,
    Square,
    Triangle,
    Diamond,
    Wedge,
    Plus,
    Cross,
    Star,
    Dot,
}

/// How one series is told from the others.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) struct Look {
    pub colour: RGBColor,
    pub marker: Marker,
}

/// The first five belong to OP, SCB, AM, PU and LEARN wherever policies are shown.
const LOOKS: [Look; 8] = [
    Look { colour: RGBColor(0, 114, 178), marker: Marker::Circle },
    Look { colour: RGBColor(230, 159, 0), marker: Marker::Square },
    Look { colour: RGBColor(0, 158, 115), marker: Marker::Triangle },
    Look { colour: RGBColor(204, 121, 167), marker: Marker::Diamond },
    Look { colour: RGBColor(213, 94, 0), marker: Marker::Wedge },
    Look { colour: RGBColor(86, 180, 233), marker: Marker::Plus },
    Look { colour: INK, marker: Marker::Star },
    Look { colour: GREY, marker: Marker::Cross },
];

const MORE_COLOURS: [RGBColor; 8] = [
    RGBColor(136, 34, 85),
    RGBColor(153, 153, 51),
    RGBColor(51, 34, 136),
    RGBColor(238, 51, 119),
    RGBColor(102, 51, 0),
    RGBColor(153, 221, 255),
    RGBColor(34, 85, 34),
    RGBColor(221, 204, 119),
];

impl Look {
    /// Past sixteen, colours come round again with other markers.
    pub fn nth(index: usize) -> Self {
        let colour = if index % 16 < 8 { LOOKS[index % 8].colour } else { MORE_COLOURS[index % 8] };
        Self { colour, marker: LOOKS[(index + index / 8) % 8].marker }
    }

    /// A look for each name. A policy keeps its own, and the others take what is left.
    pub fn of_all<'n>(names: impl IntoIterator<Item = &'n str>) -> Vec<Self> {
        let fixed: Vec<_> =
            names.into_iter().map(|name| Policy::NAMES.iter().position(|&policy| policy == name)).collect();
        let first_free = if fixed.iter().any(Option::is_some) { Policy::NAMES.len() } else { 0 };
        let mut free = first_free..;
        fixed.into_iter().filter_map(|index| index.or_else(|| free.next())).map(Self::nth).collect()
    }
}

/// A lighter shade, for fills.
pub(super) fn tint(RGBColor(red, green, blue): RGBColor) -> RGBColor {
    let lighten = |part: u8| 255 - ((255 - u16::from(part)) * 2 / 5) as u8;
    RGBColor(lighten(red), lighten(green), lighten(blue))
}

/// A darker one.
pub(super) fn shade(RGBColor(red, green, blue): RGBColor) -> RGBColor {
    RGBColor(red / 2, green / 2, blue / 2)
}

impl Marker {
    /// The outline, around the origin and about one unit in radius, with y pointing down.
    pub fn outline(self) -> Vec<(f64, f64)> {
        let ring = |corners: u32, turn: f64, radius: &dyn Fn(u32) -> f64| {
            let angle = |corner| (f64::from(corner) / f64::from(corners) + turn) * std::f64::consts::TAU;
            (0..corners)
                .map(|corner| (radius(corner) * angle(corner).sin(), -radius(corner) * angle(corner).cos()))
                .collect()
        };
        let arms = |corner| if corner % 3 == 2 { 0.45 } else { 1.3 };
        match self {
            Self::Circle => ring(20, 0.0, &|_| 1.0),
            Self::Dot => ring(12, 0.0, &|_| 0.45),
            Self::Square => ring(4, 0.125, &|_| 1.25),
            Self::Triangle => ring(3, 0.0, &|_| 1.35),
            Self::Wedge => ring(3, 0.5, &|_| 1.35),
            Self::Diamond => ring(4, 0.0, &|_| 1.3),
            Self::Plus => ring(12, -1.0 / 24.0, &arms),
            Self::Cross => ring(12, 1.0 / 12.0, &arms),
            Self::Star => ring(10, 0.0, &|corner| if corner % 2 == 0 { 1.45 } else { 0.6 }),
        }
    }
}
