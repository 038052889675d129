//! Draws a picture with plotters, as SVG and as PNG.

use std::path::{Path, PathBuf};

use plotters::coord::Shift;
use plotters::prelude::*;
use plotters::style::text_anchor::{HPos, Pos, VPos};

use super::axis::Axis;
use super::layout::{BAR_WIDTH, KEY_WIDTH, LABEL, LEGEND_ROW, Layout, MARGIN, NOTE_ROW, TICK};
use super::picture::{Key, Mark, Picture};
use super::style::{FAINT, INK, Look, PAPER, tint};
use super::text::{SCALE, SMALL, dots, fit, font, has_glyphs, text_width};
use crate::error::{Error, Result, printable, shorten};
use crate::output::Outputs;

/// The shade of a heat map for a share of its scale.
pub(super) fn heat(share: f64) -> RGBColor {
    ViridisRGB::get_color(share.clamp(0.0, 1.0))
}

fn canvas_dots(layout: &Layout) -> (u32, u32) {
    let (width, height) = layout.canvas();
    (dots(width) as u32, dots(height) as u32)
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
    mesh.bold_line_style(stroke(FAINT, 0.7));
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
    draw_labels(root, layout)?;
    draw_legend(root, layout)?;
    picture.colour_bar.iter().try_for_each(|scale| draw_colour_bar(root, scale, layout))?;
    root.present()
}

type Mesh<'a, 'b, B> = plotters::chart::MeshStyle<'a, 'b, Axis, Axis, B>;

fn with_common_style<'m, 'a, 'b, B: DrawingBackend>(mesh: &'m mut Mesh<'a, 'b, B>) -> &'m mut Mesh<'a, 'b, B> {
    mesh.label_style(font(TICK).color(&INK)).axis_style(stroke(INK, 0.7)).set_all_tick_mark_size(dots(4.0))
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

/// The labels of the axes and the names of categories, which plotters cannot wrap.
fn draw_labels<B: DrawingBackend>(root: &DrawingArea<B, Shift>, layout: &Layout) -> Drawn<B> {
    let write = |lines: &[String], size: f64, (x, y): (f64, f64), is_upright: bool| {
        let turn = if is_upright { FontTransform::None } else { FontTransform::Rotate270 };
        let style = font(size).transform(turn).color(&INK).pos(Pos::new(HPos::Center, VPos::Center));
        lines.iter().zip(0..).try_for_each(|(line, index)| {
            let step = size * (f64::from(index) + 0.5);
            let (x, y) = if is_upright { (x, y + step) } else { (x + step, y) };
            root.draw_text(line, &style, (dots(x), dots(y)))
        })
    };
    let Layout { left, top, size, x, .. } = layout;
    for (at, lines) in &layout.categories {
        let share = (at - x.range.start) / (x.range.end - x.range.start);
        let (across, down) = (left + share * size.0, top + size.1 + 6.0);
        match layout.are_categories_turned {
            true => write(lines, TICK, (across - TICK / 2.0, down + 2.0 + text_width(&lines[0], TICK) / 2.0), false)?,
            false => write(lines, TICK, (across, down), true)?,
        }
    }
    let (width, height) = layout.canvas();
    let inward = |edge: f64, lines: &[String]| edge - MARGIN - LABEL * lines.len() as f64;
    write(&layout.x_label, LABEL, (left + size.0 / 2.0, inward(height, &layout.x_label)), true)?;
    write(&layout.y_label, LABEL, (MARGIN, top + size.1 / 2.0), false)?;
    write(&layout.bar_label, LABEL, (inward(width, &layout.bar_label), top + size.1 / 2.0), false)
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
        |from_last| (dots(layout.indent), dots(layout.top - 4.0 - LEGEND_ROW / 2.0 - NOTE_ROW * f64::from(from_last)));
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
    with_common_style(chart.configure_mesh().disable_mesh()).draw()?;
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

    /// Of the whole figure, in CSS pixels.
    pub(super) fn width(&self) -> f64 {
        Layout::new(self).canvas().0
    }

    pub fn svg(&self) -> Result<String> {
        self.svg_in(&Layout::new(self))
    }

    /// For a phone's screen, if the picture can be laid out for one.
    pub(super) fn narrow_svg(&self) -> Result<Option<String>> {
        Layout::narrow(self).map(|layout| self.svg_in(&layout)).transpose()
    }

    fn svg_in(&self, layout: &Layout) -> Result<String> {
        let ((width, height), mut svg) = (canvas_dots(layout), String::new());
        draw(&SVGBackend::with_string(&mut svg, (width, height)).into_drawing_area(), self, layout)
            .map_err(|cause| self.failed(cause))?;
        // Plotters places shapes on whole units, so it draws large and the view box scales that down.
        let size =
            |scale| format!("width=\"{:.0}\" height=\"{:.0}\"", f64::from(width) / scale, f64::from(height) / scale);
        Ok(svg.replacen(&size(1.0), &size(SCALE), 1))
    }

    /// Red, green and blue, row by row, with the width and the height.
    pub fn pixels(&self) -> Result<(Vec<u8>, u32, u32)> {
        let layout = Layout::new(self);
        let (width, height) = canvas_dots(&layout);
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
