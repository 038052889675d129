//! Draws a picture with plotters, as SVG and as PNG. Margins are measured from the text, so that
//! nothing is clipped and the legend never covers the data.

use std::path::{Path, PathBuf};

use plotters::coord::Shift;
use plotters::prelude::*;
use plotters::style::text_anchor::{HPos, Pos, VPos};

use super::axis::Axis;
use super::picture::{Key, Mark, Picture};
use super::style::{FAINT, INK, Look, PAPER, tint};
use super::text::{SCALE, SMALL, dots, fit, font, has_glyphs, text_width, wrap};
use crate::error::{Error, Result, printable, shorten};
use crate::output::Outputs;

const LABEL: f64 = 16.0;
const TICK: f64 = 14.0;
const NOTE_ROW: f64 = 15.0;
const MARGIN: f64 = 10.0;
const LEGEND_ROW: f64 = 20.0;
const KEY_WIDTH: f64 = 30.0;
const BAR_WIDTH: f64 = 14.0;

/// The shade of a heat map for a share of its scale.
pub(super) fn heat(share: f64) -> RGBColor {
    ViridisRGB::get_color(share.clamp(0.0, 1.0))
}

/// Where everything goes.
struct Layout {
    x: Axis,
    y: Axis,
    size: (f64, f64),
    /// From the edges of the canvas to the axes.
    left: f64,
    top: f64,
    right: f64,
    bottom: f64,
    /// Each entry's key, text and top left corner.
    legend: Vec<(Option<Key>, String, (f64, f64))>,
    notes: Vec<String>,
}

fn widest_tick(axis: &Axis) -> f64 {
    axis.ticks.iter().map(|(_, name)| text_width(name, TICK)).fold(0.0, f64::max)
}

impl Layout {
    fn new(picture: &Picture) -> Self {
        let (mut x, mut y, mut size) = (picture.x.clone(), picture.y.clone(), picture.size);
        y.thin_out((size.1 / (TICK - 1.0)) as usize);
        x.thin_out(60);
        for (_, name) in x.ticks.iter_mut().chain(&mut y.ticks) {
            *name = fit(name, TICK, 170.0);
        }
        // Long names first widen the figure, and only then lose neighbours.
        let pitch = widest_tick(&x) + 16.0;
        if !x.has_grid {
            size.0 = size.0.max((pitch * x.ticks.len() as f64).min(1_000.0));
        }
        x.thin_out((size.0 / pitch + 0.01) as usize);
        x.space_out((pitch - 10.0) / size.0);
        size.1 = size.1.max(text_width(&y.label, LABEL).min(500.0));
        (x.label, y.label) = (fit(&x.label, LABEL, size.0), fit(&y.label, LABEL, size.1));

        let left = MARGIN + LABEL + 18.0 + widest_tick(&y);
        let bar = picture.colour_bar.as_ref().map(|bar| 14.0 + BAR_WIDTH + 18.0 + widest_tick(bar) + LABEL);
        let right = MARGIN + bar.unwrap_or(if x.has_grid { pitch / 2.0 } else { 0.0 });

        let title =
            picture.legend_title.iter().filter(|_| !picture.legend.is_empty()).map(|title| (None, format!("{title}:")));
        let (mut legend, mut at) = (Vec::new(), (left, MARGIN));
        for (key, text) in title.chain(picture.legend.iter().map(|(key, text)| (Some(*key), text.clone()))) {
            let text = fit(&text, TICK, size.0 - KEY_WIDTH);
            let width = key.map_or(0.0, |_| KEY_WIDTH) + text_width(&text, TICK);
            if at.0 > left && at.0 + width > left + size.0 {
                at = (left, at.1 + LEGEND_ROW);
            }
            legend.push((key, text, at));
            at.0 += width + 16.0;
        }
        let notes: Vec<_> = picture.notes.iter().flat_map(|note| wrap(note, size.0)).collect();
        let rows = [!legend.is_empty(), !notes.is_empty()].into_iter().filter(|&is_there| is_there).count();
        Self {
            x,
            y,
            size,
            left,
            top: at.1 + LEGEND_ROW * rows as f64 + NOTE_ROW * notes.len().saturating_sub(1) as f64 + 4.0,
            right,
            bottom: MARGIN + TICK + LABEL + 18.0,
            legend,
            notes,
        }
    }

    fn canvas(&self) -> (u32, u32) {
        (dots(self.left + self.size.0 + self.right) as u32, dots(self.top + self.size.1 + self.bottom) as u32)
    }
}

type Drawn<B> = std::result::Result<(), DrawingAreaErrorKind<<B as DrawingBackend>::ErrorType>>;

fn stroke(colour: RGBColor, width: f64) -> ShapeStyle {
    colour.stroke_width(dots(width) as u32)
}

fn draw<B: DrawingBackend>(root: &DrawingArea<B, Shift>, picture: &Picture, layout: &Layout) -> Drawn<B> {
    root.fill(&PAPER)?;
    let mut chart = ChartBuilder::on(root)
        .margin(dots(MARGIN))
        .margin_top(dots(layout.top))
        .margin_right(dots(layout.right))
        .y_label_area_size(dots(layout.left - MARGIN))
        .x_label_area_size(dots(layout.bottom - MARGIN))
        .build_cartesian_2d(layout.x.clone(), layout.y.clone())?;
    let mut mesh = chart.configure_mesh();
    mesh.x_desc(&layout.x.label).y_desc(&layout.y.label).bold_line_style(stroke(FAINT, 0.7));
    if !layout.x.has_grid {
        mesh.disable_x_mesh();
    }
    if !layout.y.has_grid {
        mesh.disable_y_mesh();
    }
    with_common_style(&mut mesh).draw()?;

    let dot = |at: &(f64, f64)| chart.backend_coord(at);
    for mark in &picture.marks {
        match mark {
            Mark::Line { through, colour, width } => {
                draw_line(root, through.iter().map(dot).collect(), stroke(*colour, *width))?
            }
            Mark::Area { corners, fill, edge } => draw_area(root, corners.each_ref().map(dot), *fill, *edge)?,
            Mark::Point { at, look, radius } => draw_marker(root, dot(at), *look, *radius)?,
            Mark::Text { at, shift, text, colour } => {
                let (x, y) = dot(at);
                let style = font(SMALL).color(colour).pos(Pos::new(HPos::Center, VPos::Center));
                root.draw_text(&fit(text, SMALL, 200.0), &style, (x + dots(shift.0), y + dots(shift.1)))?;
            }
        }
    }
    draw_legend(root, layout)?;
    picture.colour_bar.iter().try_for_each(|scale| draw_colour_bar(root, scale, layout))?;
    root.present()
}

type Mesh<'a, 'b, B> = plotters::chart::MeshStyle<'a, 'b, Axis, Axis, B>;

fn with_common_style<'m, 'a, 'b, B: DrawingBackend>(mesh: &'m mut Mesh<'a, 'b, B>) -> &'m mut Mesh<'a, 'b, B> {
    mesh.label_style(font(TICK).color(&INK))
        .axis_desc_style(font(LABEL).color(&INK))
        .axis_style(stroke(INK, 0.7))
        .set_all_tick_mark_size(dots(4.0))
}

fn draw_line<B: DrawingBackend>(
    root: &DrawingArea<B, Shift>,
    mut through: Vec<(i32, i32)>,
    style: ShapeStyle,
) -> Drawn<B> {
    through.dedup();
    root.draw(&PathElement::new(through, style))
}

fn draw_area<B: DrawingBackend>(
    root: &DrawingArea<B, Shift>,
    corners: [(i32, i32); 2],
    fill: RGBColor,
    edge: Option<RGBColor>,
) -> Drawn<B> {
    root.draw(&Rectangle::new(corners, fill.filled()))?;
    edge.into_iter().try_for_each(|edge| root.draw(&Rectangle::new(corners, stroke(edge, 1.0))))
}

fn draw_marker<B: DrawingBackend>(
    root: &DrawingArea<B, Shift>,
    (x, y): (i32, i32),
    look: Look,
    radius: f64,
) -> Drawn<B> {
    let corners: Vec<_> =
        look.marker.outline().into_iter().map(|(dx, dy)| (x + dots(dx * radius), y + dots(dy * radius))).collect();
    root.draw(&Polygon::new(corners, look.colour.filled()))
}

fn draw_legend<B: DrawingBackend>(root: &DrawingArea<B, Shift>, layout: &Layout) -> Drawn<B> {
    let from_left = |size| font(size).color(&INK).pos(Pos::new(HPos::Left, VPos::Center));
    for (key, text, (left, top)) in &layout.legend {
        let at = |dx: f64, dy: f64| (dots(left + dx), dots(top + LEGEND_ROW / 2.0 + dy));
        let swatch = [at(2.0, -6.0), at(22.0, 6.0)];
        match *key {
            Some(Key::Line(look)) => draw_line(root, vec![at(0.0, 0.0), at(24.0, 0.0)], stroke(look.colour, 1.7))?,
            Some(Key::Box(look)) => draw_area(root, swatch, tint(look.colour), Some(look.colour))?,
            Some(Key::Area(fill)) => draw_area(root, swatch, fill, None)?,
            _ => {}
        }
        if let Some(Key::Line(look) | Key::Box(look) | Key::Point(look)) = *key {
            draw_marker(root, at(12.0, 0.0), look, 3.6)?;
        }
        root.draw_text(text, &from_left(TICK), at(key.map_or(0.0, |_| KEY_WIDTH - 2.0), 0.0))?;
    }
    let at =
        |from_last| (dots(layout.left), dots(layout.top - 4.0 - LEGEND_ROW / 2.0 - NOTE_ROW * f64::from(from_last)));
    (layout.notes.iter().rev().zip(0..))
        .try_for_each(|(note, from_last)| root.draw_text(note, &from_left(SMALL), at(from_last)))
}

fn draw_colour_bar<B: DrawingBackend>(root: &DrawingArea<B, Shift>, scale: &Axis, layout: &Layout) -> Drawn<B> {
    const SHADES: u32 = 64;
    let mut chart = ChartBuilder::on(root)
        .margin_left(dots(layout.left + layout.size.0 + 14.0))
        .margin_right(dots(MARGIN))
        .margin_top(dots(layout.top))
        .margin_bottom(dots(layout.bottom))
        .right_y_label_area_size(dots(layout.right - MARGIN - 14.0 - BAR_WIDTH))
        .build_cartesian_2d(Axis::categories("", []), scale.clone())?;
    with_common_style(chart.configure_mesh().disable_mesh().y_desc(fit(&scale.label, LABEL, layout.size.1 + 30.0)))
        .draw()?;
    let share = |shade| f64::from(shade) / f64::from(SHADES);
    let level = |shade| scale.range.start + (scale.range.end - scale.range.start) * share(shade);
    let shades = (0..SHADES)
        .map(|shade| Rectangle::new([(-0.5, level(shade)), (0.5, level(shade + 1))], heat(share(shade)).filled()));
    chart.draw_series(shades).map(drop)
}

impl Picture {
    /// `NAME.svg` and `NAME.png`.
    pub fn files(&self, folder: &Path) -> [PathBuf; 2] {
        ["svg", "png"].map(|form| folder.join(format!("{}.{form}", self.name)))
    }

    /// A note if the PNG cannot show some text. A viewer of the SVG brings fonts of its own.
    pub fn missing_glyphs(&self) -> Option<String> {
        let marks =
            self.marks.iter().filter_map(|mark| if let Mark::Text { text, .. } = mark { Some(text) } else { None });
        let ticks = self.x.ticks.iter().chain(&self.y.ticks).map(|(_, name)| name);
        let mut all = marks.chain(ticks).chain(self.legend.iter().map(|(_, text)| text)).chain(&self.notes);
        let text = printable(&shorten(all.find(|text| !has_glyphs(text))?));
        Some(format!("the font of {0}.png lacks glyphs for \"{text}\"; use {0}.svg", self.name))
    }

    fn failed(&self, cause: impl std::fmt::Display) -> Error {
        Error::failure(format!("cannot draw the figure {}: {cause}", self.name))
    }

    pub fn svg(&self) -> Result<String> {
        let (layout, mut svg) = (Layout::new(self), String::new());
        let (width, height) = layout.canvas();
        draw(&SVGBackend::with_string(&mut svg, (width, height)).into_drawing_area(), self, &layout)
            .map_err(|cause| self.failed(cause))?;
        // Plotters places shapes on whole units, so it draws large and the view box scales that down.
        let size =
            |scale| format!("width=\"{:.0}\" height=\"{:.0}\"", f64::from(width) / scale, f64::from(height) / scale);
        Ok(svg.replacen(&size(1.0), &size(SCALE), 1))
    }

    /// Red, green and blue, row by row, with the width and the height.
    pub fn pixels(&self) -> Result<(Vec<u8>, u32, u32)> {
        let layout = Layout::new(self);
        let (width, height) = layout.canvas();
        let mut pixels = vec![0; width as usize * height as usize * 3];
        draw(&BitMapBackend::with_buffer(&mut pixels, (width, height)).into_drawing_area(), self, &layout)
            .map_err(|cause| self.failed(cause))?;
        Ok((pixels, width, height))
    }

    /// Writes its [`Self::files`], and returns the SVG.
    pub fn save(&self, outputs: &Outputs, folder: &Path) -> Result<String> {
        let ([svg_file, png_file], svg, (pixels, width, height)) = (self.files(folder), self.svg()?, self.pixels()?);
        outputs.write(&svg_file, &svg)?;
        outputs.write(&png_file, encode_png(&pixels, width, height).map_err(|cause| self.failed(cause))?)?;
        Ok(svg)
    }
}

fn encode_png(pixels: &[u8], width: u32, height: u32) -> std::result::Result<Vec<u8>, png::EncodingError> {
    const DOTS_PER_METRE: u32 = (SCALE * 96.0 / 0.0254) as u32;
    let mut bytes = Vec::new();
    let mut encoder = png::Encoder::new(&mut bytes, width, height);
    encoder.set_color(png::ColorType::Rgb);
    encoder.set_compression(png::Compression::Fast);
    encoder.set_pixel_dims(Some(png::PixelDimensions {
        xppu: DOTS_PER_METRE,
        yppu: DOTS_PER_METRE,
        unit: png::Unit::Meter,
    }));
    let mut writer = encoder.write_header()?;
    writer.write_image_data(pixels)?;
    writer.finish()?;
    Ok(bytes)
}
