//! The frames of a run, on a row for each basic channel and WLAN.

use std::collections::BTreeSet;

use crate::radio::Micros;
use crate::report::axis::Axis;
use crate::report::picture::{Key, Picture};
use crate::report::style::{FAINT, INK, Look, Marker, tint};
use crate::scenario::Scenario;
use crate::sim::{Frame, FrameKind};

/// A larger scenario shows its first WLAN with the nearest others.
const MOST_WLANS: usize = 10;
const ROW: f64 = 17.0;

/// Shows the frames between two instants.
pub(crate) fn timeline(scenario: &Scenario, frames: &[Frame], from: Micros, to: Micros) -> Picture {
    let mut wlans: Vec<_> = (0..scenario.wlans.len()).collect();
    let distance_m = |wlan: usize| scenario.wlans[wlan].ap.position.distance_m(scenario.wlans[0].ap.position);
    wlans.sort_by(|&a, &b| distance_m(a).total_cmp(&distance_m(b)));
    wlans.truncate(MOST_WLANS);
    let frames: Vec<_> = frames.iter().filter(|frame| frame.starts_at < to && wlans.contains(&frame.wlan)).collect();
    let used: BTreeSet<_> =
        frames.iter().flat_map(|frame| frame.channel.basics().map(|basic| (basic, frame.wlan))).collect();
    let rows: Vec<_> = used.into_iter().rev().collect();

    let ms = |time: Micros| time.seconds() * 1e3;
    let names = rows.iter().map(|&(basic, wlan)| format!("{basic} · {}", scenario.wlans[wlan].name));
    let caption = "The frames on each basic channel.".to_owned();
    let mut picture =
        Picture::new(caption, Axis::linear("Time (ms)", ms(from)..ms(to)), Axis::categories("Channel · WLAN", names));
    picture.name = "timeline".to_owned();
    picture.size = (900.0, (ROW * rows.len() as f64).max(140.0));
    if wlans.len() < scenario.wlans.len() {
        picture.notes.push(format!("WLAN {} and the {} nearest to it", scenario.wlans[0].name, wlans.len() - 1));
    }
    for (row, _) in rows.iter().enumerate().filter(|(_, (basic, _))| basic.number() % 2 == 1) {
        picture.area([(ms(from), row as f64 + 0.5), (ms(to), row as f64 - 0.5)], tint(FAINT), None);
    }

    let colour = |kind: FrameKind| Look::nth([4, 1, 5, 2][kind as usize]).colour;
    let (lost, least_width) = (Look { colour: INK, marker: Marker::Cross }, picture.x_per_pixel());
    let mut losses = Vec::new();
    for frame in frames {
        let (start, end) = (ms(frame.starts_at), ms(frame.ends_at));
        for (row, _) in
            rows.iter().enumerate().filter(|(_, (basic, wlan))| *wlan == frame.wlan && frame.channel.contains(*basic))
        {
            picture.area(
                [(start, row as f64 + 0.38), (end.max(start + least_width), row as f64 - 0.38)],
                colour(frame.kind),
                None,
            );
            losses.extend(frame.loss.filter(|_| frame.ends_at <= to).map(|_| (end, row as f64)));
        }
    }
    losses.into_iter().for_each(|at| picture.point(at, lost, 3.0));
    picture.legend = FrameKind::ALL.map(|kind| (Key::Area(colour(kind)), kind.name().to_owned())).to_vec();
    picture.legend.push((Key::Point(lost), "Lost".to_owned()));
    picture
}
