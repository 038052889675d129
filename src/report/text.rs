//! The font, and text that is measured, cut and wrapped in it. Sizes are in CSS pixels.

use std::sync::Once;

use ab_glyph::{Font, FontRef};
use plotters::prelude::*;

use crate::error::printable;

/// Device pixels per CSS pixel: 288 dots per inch.
pub(super) const SCALE: f64 = 3.0;
pub(super) const SMALL: f64 = 12.0;
const FAMILY: &str = "DejaVu Sans, Verdana, sans-serif";

pub(super) fn dots(pixels: f64) -> i32 {
    (pixels * SCALE).round() as i32
}

pub(super) fn font(size: f64) -> FontDesc<'static> {
    static REGISTERED: Once = Once::new();
    REGISTERED.call_once(|| {
        let registered = plotters::style::register_font(FAMILY, FontStyle::Normal, dejavu::sans::regular());
        assert!(registered.is_ok(), "the embedded font is valid");
    });
    (FAMILY, size * SCALE).into_font()
}

pub(super) fn text_width(text: &str, size: f64) -> f64 {
    font(size).box_size(text).map_or(0.0, |(width, _)| f64::from(width) / SCALE)
}

/// Cuts the middle out of text that is wider than `room`.
pub(super) fn fit(text: &str, size: f64, room: f64) -> String {
    let chars: Vec<_> = printable(text).chars().filter(|c| !matches!(c, '\u{FFFE}' | '\u{FFFF}')).collect();
    let cut = |kept: usize| {
        [&chars[..kept / 2], &['…'], &chars[chars.len() - kept.div_ceil(2)..]].concat().into_iter().collect()
    };
    let mut forms = std::iter::once(chars.iter().collect::<String>()).chain((0..chars.len().min(200)).rev().map(cut));
    forms.find(|form| text_width(form, size) <= room).unwrap_or_default()
}

/// Lines that are no wider than `room`, broken at spaces and, in a word too long for a line, after hyphens.
pub(super) fn wrap(text: &str, size: f64, room: f64) -> Vec<String> {
    let fits = |text: &str| text_width(text.trim_end(), size) <= room;
    if fits(text) {
        return vec![fit(text, size, room)];
    }
    let mut lines: Vec<String> = Vec::new();
    for word in text.split_inclusive(' ') {
        for part in if fits(word) { vec![word] } else { word.split_inclusive('-').collect() } {
            match lines.last_mut() {
                Some(line) if fits(&format!("{line}{part}")) => *line += part,
                _ => lines.push(part.to_owned()),
            }
        }
    }
    lines.iter().map(|line| fit(line.trim_end(), size, room)).collect()
}

/// Whether the embedded font can draw all of it.
pub(super) fn has_glyphs(text: &str) -> bool {
    let font = FontRef::try_from_slice(dejavu::sans::regular());
    text.is_ascii() || font.is_ok_and(|font| printable(text).chars().all(|c| font.glyph_id(c).0 != 0))
}
