//! The frames of a run, on a row for each basic channel and WLAN.

use std::collections::BTreeSet;

use plotters::style::RGBColor;

use crate::radio::{Band, Ticks};
use crate::report::axis::Axis;
use crate::report::picture::{Key, Mark, Picture};
use crate::report::style::{FAINT, GREY, INK, Look, Marker, PAPER, VIOLET, YELLOW, shade, tint};
use crate::scenario::Scenario;
use crate::sim::trace::{Kind, Traced, TracedUnit};

/// A larger scenario shows its first WLAN with the nearest others.
const MOST_WLANS: usize = 10;
const ROW: f64 = 17.0;
/// Rows that are split into resource units are taller, as far as all fit this height.
const TALLEST: f64 = 700.0;
/// In pixels: the least that a resource unit needs to be given its station's number, and its size too.
const LABEL_HEIGHT: f64 = 11.0;
const NUMBER_WIDTH: f64 = 16.0;
const LABEL_WIDTH: f64 = 140.0;

/// Shows the frames between two instants.
pub(crate) fn timeline(scenario: &Scenario, frames: &[Traced], from: Ticks, to: Ticks) -> Picture {
    let mut wlans: Vec<_> = (0..scenario.wlans.len()).collect();
    let distance_m = |wlan: usize| scenario.wlans[wlan].ap.position.distance_m(scenario.wlans[0].ap.position);
    wlans.sort_by(|&a, &b| distance_m(a).total_cmp(&distance_m(b)));
    wlans.truncate(MOST_WLANS);
    let frames: Vec<_> = frames.iter().filter(|frame| frame.starts_at < to && wlans.contains(&frame.wlan)).collect();
    let used: BTreeSet<_> = frames
        .iter()
        .flat_map(|frame| frame.channels.iter().map(|&(band, number, _)| (band, number, frame.wlan)))
        .collect();
    let rows: Vec<_> = used.into_iter().rev().collect();

    let ms = |time: Ticks| time.as_micros() / 1e3;
    let has_bands = rows.iter().any(|&(band, ..)| band.is_some_and(|band| band != Band::Ghz5));
    let names = rows.iter().map(|&(band, number, wlan)| {
        let band = band.filter(|_| has_bands).map(|band| format!("{band} ")).unwrap_or_default();
        format!("{band}{number} · {}", scenario.wlans[wlan].name)
    });
    let caption = "The frames on each basic channel.".to_owned();
    let mut picture =
        Picture::new(caption, Axis::linear("Time (ms)", ms(from)..ms(to)), Axis::categories("Channel · WLAN", names));
    picture.name = "timeline".to_owned();
    let has_small_units = frames.iter().any(|frame| frame.unit().is_some_and(|unit| unit.slots.is_some()));
    let row_height = if has_small_units { (TALLEST / rows.len() as f64).clamp(2.0 * ROW, 10.0 * ROW) } else { ROW };
    picture.size = (900.0, (row_height * rows.len() as f64).max(140.0));
    let row_height = picture.size.1 / rows.len().max(1) as f64;
    if wlans.len() < scenario.wlans.len() {
        picture.notes.push(format!("WLAN {} and the {} nearest to it", scenario.wlans[0].name, wlans.len() - 1));
    }
    let mut top = 0.0;
    for (nth, same) in rows.chunk_by(|a, b| (a.0, a.1) == (b.0, b.1)).enumerate() {
        let bottom = top;
        top += same.len() as f64;
        if nth % 2 == 1 {
            picture.area([(ms(from), top - 0.5), (ms(to), bottom - 0.5)], tint(FAINT), None);
        }
    }

    let mut shown = BTreeSet::new();
    for (row, &(.., wlan)) in rows.iter().enumerate() {
        let (row, style) = (row as f64, Style::Period);
        for [start, end] in scenario.periods_of(wlan).into_iter().flat_map(|periods| periods.between(from, to)) {
            let reach = style.half_height();
            picture.area([(ms(start), row + reach), (ms(end), row - reach)], style.colour(), None);
            shown.insert(style);
        }
    }
    let (lost, least_width) = (Look { colour: INK, marker: Marker::Cross }, picture.x_per_pixel());
    let (mut losses, mut partial_losses, mut labels) = (Vec::new(), Vec::new(), Vec::new());
    for frame in frames {
        let (start, end) = (ms(frame.starts_at), ms(frame.ends_at));
        for &(band, number, is_used) in &frame.channels {
            if is_used && frame.unit().is_some_and(|unit| !unit.channels.contains(&number)) {
                continue;
            }
            let row = rows.iter().position(|&row| row == (band, number, frame.wlan)).unwrap_or_default() as f64;
            let style = Style::of(frame, is_used);
            let (reach, end) = (style.half_height(), end.max(start + least_width));
            let [low, high] = frame.unit().filter(|_| is_used).map_or([-reach, reach], |unit| extent(unit, reach));
            // Higher frequencies are further up.
            picture.area([(start, row - low), (end, row - high)], style.colour(), None);
            let (row, end) = (row - (low + high) / 2.0, ms(frame.ends_at));
            if let Some((unit, station)) = frame.unit().zip(frame.station).filter(|_| frame.kind == Kind::Data) {
                let is_middle = unit.channels[unit.channels.len() / 2] == number;
                let (left, right) = (start.max(ms(from)), end.min(ms(to)));
                let (at, width) = (((left + right) / 2.0, row), (right - left) / least_width);
                let has_room = (high - low) * row_height >= LABEL_HEIGHT && width >= NUMBER_WIDTH;
                labels.extend((is_middle && has_room).then(|| {
                    let text = match width >= LABEL_WIDTH {
                        true => format!("station {}, {} tones", station + 1, unit.size),
                        false => (station + 1).to_string(),
                    };
                    let colour = if frame.is_from_ap { INK } else { PAPER };
                    Mark::Text { at, shift: (0.0, 0.0), text, colour }
                }));
            }
            shown.insert(style);
            if is_used && frame.ends_at <= to {
                losses.extend(frame.loss.map(|_| (end, row)));
                partial_losses
                    .extend(frame.data.filter(|&(_, sent, arrived)| (1..sent).contains(&arrived)).map(|_| (end, row)));
            }
        }
    }
    if !labels.is_empty() {
        picture.notes.push("A number on a resource unit is that of its station".to_owned());
    }
    picture.marks.extend(labels);
    picture.legend = shown.into_iter().map(|style| (Key::Area(style.colour()), style.name().to_owned())).collect();
    for (places, look, name) in
        [(losses, lost, "Lost"), (partial_losses, Look { marker: Marker::Wedge, ..lost }, "Partly lost")]
    {
        picture.legend.extend((!places.is_empty()).then(|| (Key::Point(look), name.to_owned())));
        places.into_iter().for_each(|at| picture.point(at, look, 3.0));
    }
    picture
}

/// From where to where a resource unit is drawn in a row, whose frames reach so far either way. A gap parts it from the next.
fn extent(unit: &TracedUnit, reach: f64) -> [f64; 2] {
    const GAP: f64 = 0.012;
    let at = |slot: u32| reach * (2.0 * f64::from(slot) / 9.0 - 1.0);
    unit.slots.as_ref().map_or([-reach, reach], |slots| [at(slots.start) + GAP, at(slots.end) - GAP])
}

/// How a frame is drawn on one channel.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Style {
    Frame(Kind),
    Uplink,
    Hole,
    Period,
}

impl Style {
    fn of(frame: &Traced, is_used: bool) -> Self {
        match frame.kind {
            _ if !is_used => Self::Hole,
            Kind::Data if !frame.is_from_ap => Self::Uplink,
            kind => Self::Frame(kind),
        }
    }

    fn name(self) -> &'static str {
        match self {
            Self::Frame(Kind::Npca) => "AP on its NPCA primary",
            Self::Frame(kind) => kind.name(),
            Self::Uplink => "Uplink DATA",
            Self::Hole => "Punctured",
            Self::Period => "Service period",
        }
    }

    fn colour(self) -> RGBColor {
        match self {
            Self::Frame(Kind::Npca) => tint(Look::nth(3).colour),
            Self::Frame(Kind::Invite) => VIOLET,
            Self::Frame(Kind::ApResponse) => YELLOW,
            Self::Frame(Kind::ApTrigger) => Look::nth(3).colour,
            Self::Frame(Kind::ApPoll) => Look::nth(7).colour,
            Self::Frame(Kind::TxopShare) => tint(VIOLET),
            Self::Frame(Kind::TxopReturn) => shade(Self::Frame(Kind::ApPoll).colour()),
            Self::Frame(kind) => Look::nth([4, 1, 5, 2, 14, 8, 12, 6, 10, 9, 15, 11][kind as usize]).colour,
            Self::Uplink => Look::nth(0).colour,
            Self::Hole => GREY,
            Self::Period => tint(Look::nth(2).colour),
        }
    }

    fn half_height(self) -> f64 {
        match self {
            Self::Frame(Kind::Npca) | Self::Period => 0.5,
            Self::Hole => 0.08,
            _ => 0.38,
        }
    }
}
