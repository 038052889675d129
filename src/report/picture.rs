//! A figure as shapes on two axes, before it is drawn. Sizes are in CSS pixels.

use plotters::style::RGBColor;

use super::axis::Axis;
use super::style::{INK, Look, PAPER, tint};

/// A place on the axes.
pub(super) type At = (f64, f64);

pub(super) enum Mark {
    Line {
        through: Vec<At>,
        colour: RGBColor,
        width: f64,
    },
    Area {
        corners: [At; 2],
        fill: RGBColor,
        edge: Option<RGBColor>,
    },
    Point {
        at: At,
        look: Look,
        radius: f64,
    },
    /// Centred on its place, and then moved right and down by `shift`.
    Text {
        at: At,
        shift: (f64, f64),
        text: String,
        colour: RGBColor,
    },
}

/// How a series appears in the legend.
#[derive(Clone, Copy)]
pub(super) enum Key {
    Line(Look),
    Box(Look),
    Point(Look),
    Area(RGBColor),
}

pub(crate) struct Picture {
    /// The stem of its files.
    pub name: String,
    /// For the report. The figure itself has no title, as in a paper.
    pub caption: String,
    pub(super) x: Axis,
    pub(super) y: Axis,
    /// Of the area inside the axes.
    pub(super) size: (f64, f64),
    pub(super) marks: Vec<Mark>,
    pub(super) legend: Vec<(Key, String)>,
    /// What the legend's entries are values of.
    pub(super) legend_title: Option<String>,
    /// What is held fixed and what is left out, in small print above the axes.
    pub(super) notes: Vec<String>,
    /// The scale of a heat map.
    pub(super) colour_bar: Option<Axis>,
}

impl Picture {
    pub(super) const USUAL_SIZE: (f64, f64) = (600.0, 330.0);

    pub(super) fn new(caption: String, x: Axis, y: Axis) -> Self {
        let (marks, legend) = (Vec::new(), Vec::new());
        Self {
            name: String::new(),
            caption,
            x,
            y,
            size: Self::USUAL_SIZE,
            marks,
            legend,
            legend_title: None,
            notes: Vec::new(),
            colour_bar: None,
        }
    }

    pub(super) fn line(&mut self, through: impl Into<Vec<At>>, colour: RGBColor, width: f64) {
        self.marks.push(Mark::Line { through: through.into(), colour, width });
    }

    pub(super) fn area(&mut self, corners: [At; 2], fill: RGBColor, edge: Option<RGBColor>) {
        self.marks.push(Mark::Area { corners, fill, edge });
    }

    /// A tinted box with an edge in the series' colour.
    pub(super) fn panel(&mut self, corners: [At; 2], look: Look) {
        self.area(corners, tint(look.colour), Some(look.colour));
    }

    pub(super) fn point(&mut self, at: At, look: Look, radius: f64) {
        self.marks.push(Mark::Point { at, look, radius });
    }

    /// For a mean that leaves some deployments out.
    pub(super) fn hollow_point(&mut self, at: At, look: Look, radius: f64) {
        self.point(at, look, radius * 1.25);
        self.point(at, Look { colour: PAPER, ..look }, radius * 0.7);
    }

    pub(super) fn text(&mut self, at: At, shift: (f64, f64), text: String) {
        self.marks.push(Mark::Text { at, shift, text, colour: INK });
    }

    /// A vertical line from `from` to `to`, with a cap at `to` that reaches `reach` either side.
    pub(super) fn whisker(&mut self, x: f64, [from, to]: [f64; 2], reach: f64, colour: RGBColor) {
        self.line([(x, from), (x, to)], colour, 1.0);
        self.line([(x - reach, to), (x + reach, to)], colour, 1.0);
    }

    /// Whether it can be drawn narrower. Text inside the axes would collide, and a map would lose its one scale.
    pub(super) fn can_shrink(&self) -> bool {
        self.size == Self::USUAL_SIZE && !self.marks.iter().any(|mark| matches!(mark, Mark::Text { .. }))
    }

    /// The stretch of the x axis that one pixel covers.
    pub(super) fn x_per_pixel(&self) -> f64 {
        (self.x.range.end - self.x.range.start) / self.size.0
    }
}
