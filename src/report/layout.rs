//! Where the parts of a figure go. Margins are measured from the text, so that nothing is clipped and the legend never
//! covers the data. Sizes are in CSS pixels.

use super::axis::Axis;
use super::picture::{Key, Picture};
use super::text::{SMALL, fit, text_width, wrap};

pub(super) const LABEL: f64 = 16.0;
pub(super) const TICK: f64 = 14.0;
pub(super) const NOTE_ROW: f64 = 15.0;
pub(super) const MARGIN: f64 = 10.0;
pub(super) const LEGEND_ROW: f64 = 20.0;
pub(super) const KEY_WIDTH: f64 = 30.0;
pub(super) const BAR_WIDTH: f64 = 14.0;
/// The most width of a tick's name, and of the area inside the axes where names widen it.
const WIDEST_TICK: f64 = 170.0;
const WIDEST: f64 = 1_000.0;

pub(super) struct Layout {
    pub x: Axis,
    pub y: Axis,
    /// Of the area inside the axes.
    pub size: (f64, f64),
    /// From the edges of the canvas to the axes.
    pub left: f64,
    pub top: f64,
    pub right: f64,
    pub bottom: f64,
    /// The lines of the axes' labels, and of the colour bar's.
    pub x_label: Vec<String>,
    pub y_label: Vec<String>,
    pub bar_label: Vec<String>,
    /// The place and the lines of each name on an x axis of categories. That axis itself then has no names.
    pub categories: Vec<(f64, Vec<String>)>,
    /// Whether those names run up the page, for lack of width.
    pub are_categories_turned: bool,
    /// Each entry's key, text and top left corner.
    pub legend: Vec<(Option<Key>, String, (f64, f64))>,
    pub notes: Vec<String>,
    /// Where the legend and the notes start.
    pub indent: f64,
}

fn widest<'t>(texts: impl IntoIterator<Item = &'t str>) -> f64 {
    texts.into_iter().map(|text| text_width(text, TICK)).fold(0.0, f64::max)
}

fn widest_tick(axis: &Axis) -> f64 {
    widest(axis.ticks.iter().map(|(_, name)| name.as_str()))
}

fn height_of(label: &[String]) -> f64 {
    LABEL * label.len() as f64
}

impl Layout {
    pub fn new(picture: &Picture) -> Self {
        Self::within(picture, picture.size, WIDEST)
    }

    /// For a phone's screen, unless the picture needs its width for text inside it or for its categories.
    pub fn narrow(picture: &Picture) -> Option<Self> {
        const SIZE: (f64, f64) = (280.0, 260.0);
        if !picture.can_shrink() {
            return None;
        }
        let layout = Self::within(picture, SIZE, SIZE.0);
        (picture.x.has_grid || layout.categories.len() == picture.x.ticks.len()).then_some(layout)
    }

    fn within(picture: &Picture, mut size: (f64, f64), most_width: f64) -> Self {
        let (mut x, mut y) = (picture.x.clone(), picture.y.clone());
        y.thin_out((size.1 / (TICK - 1.0)) as usize);
        x.thin_out(60);
        y.ticks.iter_mut().for_each(|(_, name)| *name = fit(name, TICK, WIDEST_TICK));
        let (mut categories, mut are_categories_turned) = (Vec::new(), false);
        let pitch = if x.has_grid {
            x.ticks.iter_mut().for_each(|(_, name)| *name = fit(name, TICK, WIDEST_TICK));
            let pitch = widest_tick(&x) + 16.0;
            x.thin_out((size.0 / pitch + 0.01) as usize);
            x.space_out((pitch - 10.0) / size.0);
            pitch
        } else {
            // Long names first wrap, then widen the figure, then turn, and only then lose neighbours.
            let words = x.ticks.iter().flat_map(|(_, name)| name.split_inclusive([' ', '-']));
            let pitch = widest(words).min(WIDEST_TICK) + 8.0;
            size.0 = size.0.max((pitch * x.ticks.len() as f64).min(most_width));
            are_categories_turned = (pitch * x.ticks.len() as f64) > size.0 + 0.01;
            x.thin_out((size.0 / if are_categories_turned { TICK } else { pitch } + 0.01) as usize);
            let room = (size.0 / x.ticks.len().max(1) as f64 - 7.0).min(2.0 * WIDEST_TICK);
            let lines = |name: &str| match are_categories_turned {
                true => vec![fit(name, TICK, WIDEST_TICK)],
                false => wrap(name, TICK, room),
            };
            categories.extend(x.ticks.iter_mut().map(|(at, name)| (*at, lines(&std::mem::take(name)))));
            0.0
        };
        let (x_label, y_label) = (wrap(&x.label, LABEL, size.0), wrap(&y.label, LABEL, size.1));
        let bar_label = picture.colour_bar.as_ref().map_or(Vec::new(), |bar| wrap(&bar.label, LABEL, size.1));
        let left = MARGIN + height_of(&y_label) + 18.0 + widest_tick(&y);
        let bar = picture.colour_bar.as_ref().map(|bar| 14.0 + BAR_WIDTH + 18.0 + widest_tick(bar));
        let right = MARGIN + bar.unwrap_or(pitch / 2.0) + height_of(&bar_label);

        // In a narrow figure the text above the axes takes the whole width.
        let indent = if most_width < WIDEST { MARGIN } else { left };
        let room = left + size.0 - indent;
        let title = picture.legend_title.iter().filter(|_| !picture.legend.is_empty());
        let title = title.flat_map(|title| wrap(&format!("{title}:"), TICK, room)).map(|line| (None, line));
        let (mut legend, mut at) = (Vec::new(), (indent, MARGIN));
        for (key, text) in title.chain(picture.legend.iter().map(|(key, text)| (Some(*key), text.clone()))) {
            let key_width = key.map_or(0.0, |_| KEY_WIDTH);
            let text = fit(&text, TICK, room - key_width);
            let width = key_width + text_width(&text, TICK);
            if at.0 > indent && at.0 + width > indent + room {
                at = (indent, at.1 + LEGEND_ROW);
            }
            legend.push((key, text, at));
            at.0 += width + 16.0;
        }
        let notes: Vec<_> = picture.notes.iter().flat_map(|note| wrap(note, SMALL, room)).collect();
        let rows = [!legend.is_empty(), !notes.is_empty()].into_iter().filter(|&is_there| is_there).count();
        let top = at.1 + LEGEND_ROW * rows as f64 + NOTE_ROW * notes.len().saturating_sub(1) as f64 + 4.0;
        let ticks_height = match are_categories_turned {
            true => widest(categories.iter().map(|(_, lines)| lines[0].as_str())),
            false => TICK * categories.iter().map(|(_, lines)| lines.len()).fold(1, usize::max) as f64,
        };
        let bottom = MARGIN + ticks_height + height_of(&x_label) + 18.0;
        Self {
            x,
            y,
            size,
            left,
            top,
            right,
            bottom,
            x_label,
            y_label,
            bar_label,
            categories,
            are_categories_turned,
            legend,
            notes,
            indent,
        }
    }

    /// The width and the height of the whole figure.
    pub fn canvas(&self) -> (f64, f64) {
        (self.left + self.size.0 + self.right, self.top + self.size.1 + self.bottom)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn long_labels_and_names_wrap_and_lose_no_word() {
        let label = "Mean of the flows' 99th-percentile delays (ms) of the upgraded neighbours, paired difference";
        let names = ["50% puncturing vs wifi7", "EMLSR-halves", "npca", "STR-halves"];
        let picture = Picture::new(
            String::new(),
            Axis::categories(label, names.map(str::to_owned)),
            Axis::linear(label, 0.0..1.0),
        );
        let letters = |text: &str| text.replace(' ', "");
        for layout in [Layout::new(&picture), Layout::narrow(&picture).unwrap()] {
            for (lines, room) in [(&layout.x_label, layout.size.0), (&layout.y_label, layout.size.1)] {
                assert_eq!(letters(&lines.concat()), letters(label));
                assert!(lines.iter().all(|line| text_width(line, LABEL) <= room));
            }
            let shown: Vec<_> = layout.categories.iter().map(|(_, lines)| letters(&lines.concat())).collect();
            assert_eq!(shown, names.map(letters));
        }
    }
}
